// The first path singles out vectors until the colours tell a basis apart. A symmetry takes it to
// another path with the same traces, and is fixed by where that basis goes. So the levels are taken
// from the bottom up, each asking which vectors of its cell can stand in for its own.
#include "symmetry/finder.hpp"

#include <ranges>
#include <unordered_map>

#include "algebra/pacing.hpp"
#include "algebra/passes.hpp"
#include "levels/point_set.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr i64 kImageWork = 3;

// A place in the smallest cell that has several, and that cell's size.
std::pair<u32, u64> smallest_cell(const Colours& colours) {
    std::unordered_map<u32, std::pair<u32, u64>> cells;
    for (u32 place = 0; place < colours.size(); place++) {
        cells.try_emplace(colours[place], place, 0).first->second.second++;
    }
    std::pair<u64, u32> least{UINT64_MAX, 0};
    for (const auto& [colour, cell] : cells) {
        const auto [place, size] = cell;
        if (size > 1) least = std::min(least, {size, place});
    }
    return {least.second, least.first};
}

// How often each of a few colours occurs, and where last.
class Sightings {
  public:
    struct Entry {
        u32 colour = 0;
        u32 count = 0;
        u32 place = 0;
        bool used = false;
    };

    Sightings(const Colours& colours, const Colours& wanted) {
        for (const u32 colour : wanted) table_[slot_of(colour)] = {colour, 0, 0, true};
        std::vector<std::vector<Entry>> tables(parts_for(colours.size()), table_);
        in_parts(tables.size(), colours.size(), [&](size_t part, size_t begin, size_t end) {
            for (size_t place = begin; place < end; place++) {
                Entry& entry = tables[part][slot_of(colours[place])];
                if (entry.used) entry.count++, entry.place = place;
            }
        });
        for (const auto& table : tables) {
            for (size_t slot = 0; slot < table.size(); slot++) {
                table_[slot].count += table[slot].count;
                table_[slot].place = std::max(table_[slot].place, table[slot].place);
            }
        }
    }

    const Entry& operator[](u32 colour) const { return table_[slot_of(colour)]; }

  private:
    static constexpr int kBits = 12;

    size_t slot_of(u32 colour) const {
        size_t slot = colour >> (32 - kBits);
        while (table_[slot].used && table_[slot].colour != colour) slot = (slot + 1) % bit(kBits);
        return slot;
    }

    std::vector<Entry> table_ = std::vector<Entry>(bit(kBits));
};

// A marked set in the least memory that lets a map be checked on it.
class CompactSet {
  public:
    CompactSet(const Numbering& numbering, const MarkedSet& set)
        : points_(numbering, numbering.space().n(), set.points.size()) {
        for (size_t i = 0; i < set.points.size(); i++) {
            points_.add(set.points[i]);
            if (set.marks[i] != 0) marked_.add(set.points[i]), marks_.push_back(set.marks[i]);
        }
    }

    size_t size() const { return points_.size(); }

    // For an invertible map, and a set of the same size.
    bool maps_onto(const CompactSet& other, const LaneTables& move) const {
        if (marks_.size() != other.marks_.size()) return false;
        for (size_t i = 0; i < marks_.size(); i++) {
            const u32 image = other.marked_.find(move(marked_.words()[i]));
            if (image == WordIndex::kAbsent || other.marks_[image] != marks_[i]) return false;
        }
        return points_.all_of([&](u64 x) { return other.points_.holds(move(x)); });
    }

  private:
    PointSet points_;
    WordIndex marked_;  // The points whose marks are not zero.
    std::vector<u8> marks_;
};

// Places that the generators so far reach from some starting places.
struct Reached {
    Vectors vectors;
    std::vector<size_t> done;  // For each generator, how many of them it has moved.
};

class Finder final : public GroupFinder {
  public:
    Finder(WordSpace space, MarkedSet set, std::optional<MarkedSet> other,
           const ColourKernel& kernel, bool by_table)
        : space_(std::move(space)),
          set_(std::move(set)),
          other_(std::move(other)),
          kernel_(kernel),
          by_table_(by_table),
          refiner_(make_refiner(space_, set_, kernel, by_table_)),
          numbering_(space_),
          own_(numbering_, set_) {
        levels_.emplace_back().colours = refiner_->first_colours();
        places_ = levels_.back().colours.size();
        choose_sample();
        // A table's refiner needs the list for its first colours alone.
        if (by_table_) set_ = {};
    }

    FoundGroup advance(const Allowance& allowance) override {
        allowance_ = {work() + std::min(allowance.work, INT64_MAX - work()), allowance.stop};
        gave_up_ = false;
        if (!has_path_ && follow_first_path() && shorten_first_path()) {
            has_path_ = true;
            unsettled_ = levels_.size() - 1;
        }
        while (has_path_ && unsettled_ > 0 && settle(unsettled_ - 1)) unsettled_--;
        group_.complete = has_path_ && unsettled_ == 0;
        if (group_.complete && other_ && !std::exchange(has_tried_other_, true)) {
            // This trial is made only once, so it may not be left with the last of an allowance.
            allowance_.work = std::max(allowance_.work, 2 * work());
            gave_up_ = false;
            group_.maps_to_other = maps_to(*other_);
        }
        group_.orbit_sizes.clear();
        for (const Level& level : levels_) group_.orbit_sizes.push_back(level.orbit);
        group_.work = work();
        return group_;
    }

  private:
    struct Level {
        Colours colours;
        u32 first_trace = 0;
        std::vector<u32> traces;  // Of the rounds that made the colours finer.
        u32 idle_trace = 0;       // Of the next round, which did not.
        u64 vector = 0;           // That is singled out next.
        u32 colour = 0;           // Its colour, cell and orbit.
        u64 cell = 0;
        u64 orbit = 1;
    };

    i64 work() const { return work_ + refiner_->work; }

    bool spent() {
        pace(work() - std::exchange(paced_, work()));
        const bool stopped = allowance_.stop != nullptr && allowance_.stop->load();
        return gave_up_ = gave_up_ || stopped || work() > allowance_.work;
    }

    // False if it gives up, or comes to a cell of more than `most` vectors.
    bool follow_first_path(u64 most = UINT64_MAX) {
        while (!spent()) {
            if (refine_until_stable(levels_.back())) return true;
            if (gave_up_ || levels_.back().cell > most) break;
            descend();
        }
        return false;
    }

    void descend() {
        fixed_.resize(levels_.size() - 1);
        fixed_.push_back(levels_.back().vector);
        Level next;
        next.first_trace = refiner_->single_out(levels_.back().colours, fixed_, next.colours);
        levels_.push_back(std::move(next));
    }

    // Large cells make a path short, but each orbit in one takes a trial, and the last may hold
    // hundreds. The path then goes through the smallest cell there, if that soon ends it.
    // False if it gives up; the path is then whole or a start of one, so it can be followed later.
    bool shorten_first_path() {
        if (levels_.size() < 2 || has_shortened_) return true;
        const size_t k = levels_.size() - 2;
        const u64 most = levels_[k].cell / tuning::kGainForLongerBase;
        if (most < tuning::kGainForLongerBase) return true;
        // Trials overwrite the leaf's colours, so they are made again if the path is.
        const bool has_many = has_many_orbits(k);
        if (gave_up_) levels_.pop_back(), descend();
        if (!has_many) return !gave_up_;
        has_shortened_ = true;
        const auto [place, size] = smallest_cell(levels_[k].colours);
        work_ += static_cast<i64>(2 * places_);
        if (size > most) return true;
        const auto follow_from = [&](u64 vector, u64 cell, u64 limit) {
            levels_.resize(k + 1);
            Level& level = levels_[k];
            level.vector = vector, level.cell = cell;
            level.colour = level.colours[refiner_->place_of(vector)];
            descend();
            return follow_first_path(limit);
        };
        const auto [vector, cell] = std::pair(levels_[k].vector, levels_[k].cell);
        return follow_from(refiner_->vector_at(place), size, most) ||
               (!gave_up_ && follow_from(vector, cell, UINT64_MAX));
    }

    bool has_many_orbits(size_t k) {
        is_reached_.assign(places_, false);
        for (int i = 0; i < tuning::kFailuresForManyOrbits; i++) {
            if (follows(k, refiner_->vector_at(next_place(levels_[k], 0)))) return false;
        }
        return !gave_up_ && count_colours(levels_[k].colours) <= kCountedColours;
    }

    // The sample holds a basis, so that a path cannot go on for ever.
    void choose_sample() {
        Echelon span(space_);
        const size_t count = set_.points.size();
        for (size_t i = 0; i < tuning::kSampledVectors; i++) {
            const u64 x = set_.points[random_.next() % count];
            if (span.insert(x)) sample_.push_back(refiner_->place_of(x));
            sample_.push_back(random_.next() % places_);
        }
        for (size_t i = 0; span.size() < space_.n(); i++) {
            if (span.insert(set_.points[i])) sample_.push_back(refiner_->place_of(set_.points[i]));
        }
    }

    // True if the level is a leaf. Otherwise it is left with a vector of a large cell.
    bool refine_until_stable(Level& level) {
        for (u64 count = 0; !tells_a_basis_apart(level); level.colours.swap(spare_)) {
            count = count != 0 ? count : count_colours(level.colours);
            level.idle_trace = refiner_->refine(level.colours, spare_, {});
            const u64 finer = count_colours(spare_);
            work_ += static_cast<i64>(2 * spare_.size());
            if (!has_grown(count, finer)) return false;
            level.traces.push_back(level.idle_trace);
            if (spent()) return level.colours.swap(spare_), false;
            count = finer;
        }
        return true;
    }

    bool tells_a_basis_apart(Level& level) {
        Colours wanted;
        for (const u32 place : sample_) wanted.push_back(level.colours[place]);
        const Sightings seen(level.colours, wanted);
        work_ += static_cast<i64>(level.colours.size());
        Echelon span(space_);
        basis_.clear();
        basis_colours_.clear();
        level.cell = 0;
        for (const u32 place : sample_) {
            const auto& entry = seen[level.colours[place]];
            const u64 x = refiner_->vector_at(place);
            if (entry.count == 1 && span.insert(x)) {
                basis_.push_back(x);
                basis_colours_.push_back(entry.colour);
            }
            if (entry.count > level.cell && x != 0) {
                level.vector = x, level.colour = entry.colour, level.cell = entry.count;
            }
        }
        return span.size() == space_.n();
    }

    // Finds the orbit of the level's vector under all that fixes the vectors above it. If one
    // vector of the cell cannot stand in for it, nor can any that the generators take that one to.
    // False if it gives up.
    bool settle(size_t k) {
        Level& level = levels_[k];
        if (orbit_.vectors.empty()) {
            is_reached_.assign(places_, false);
            work_ += static_cast<i64>(places_);
            reach(level.vector, orbit_);
        }
        const auto left = [&] {
            return level.cell - orbit_.vectors.size() - others_.vectors.size();
        };
        u32 place = 0;
        while (close(orbit_, left), close(others_, left), left() != 0 && !spent()) {
            place = next_place(level, place);
            const u64 candidate = refiner_->vector_at(place);
            const bool found = follows(k, candidate);
            if (found) moves_.emplace_back(space_, group_.generators.emplace_back(map_));
            if (!found && !gave_up_) reach(candidate, others_);
        }
        level.orbit = orbit_.vectors.size();
        if (left() != 0) return false;
        orbit_ = others_ = {};
        return true;
    }

    // The first few are taken at random, since random maps soon generate a group.
    u32 next_place(const Level& level, u32 place) {
        const size_t size = places_;
        const u32 start = place = tries_++ % 64 < 32 ? random_.next() % size : place;
        while (level.colours[place] != level.colour || is_reached_[place])
            place = (place + 1) % size;
        work_ += static_cast<i64>((place + size - start) % size);
        return place;
    }

    void reach(u64 vector, Reached& reached) {
        auto mark = is_reached_[refiner_->place_of(vector)];
        if (!mark) reached.vectors.push_back(vector);
        mark = true;
    }

    // The newest generators go first, as they move most, and the cell may be full long before the
    // others are tried.
    template <class Left>
    void close(Reached& reached, const Left& left) {
        reached.done.resize(moves_.size());
        for (size_t g = moves_.size(); g-- > 0 && left() != 0;) {
            const size_t before = reached.vectors.size();
            size_t& done = reached.done[g];
            work_ += kImageWork * static_cast<i64>(before - done);
            for (; done < before; done++) reach(moves_[g](reached.vectors[done]), reached);
            if (reached.vectors.size() > before) g = moves_.size();
        }
    }

    // Whether a map takes the first path to the one that singles out `candidate` at level k.
    bool follows(size_t k, u64 candidate) {
        fixed_.resize(k);
        fixed_.push_back(candidate);
        Level& next = levels_[k + 1];
        return !spent() &&
               refiner_->single_out(levels_[k].colours, fixed_, next.colours) == next.first_trace &&
               goes_on(k + 1);
    }

    bool goes_on(size_t k) {
        Level& level = levels_[k];
        for (const u32 trace : level.traces) {
            if (refiner_->refine(level.colours, spare_, trace) != trace) return false;
            level.colours.swap(spare_);
        }
        if (k + 1 == levels_.size()) return leaf_is_a_map(level.colours);
        // If any vector of this cell leads to a map, a whole orbit of them does.
        const size_t size = level.colours.size();
        const size_t start = random_.next() % size;
        u64 tried = 0;
        for (size_t i = 0; i < size && tried <= level.cell - level.orbit && !gave_up_; i++) {
            const u32 place = start + i < size ? start + i : start + i - size;
            if (level.colours[place] != level.colour) continue;
            if (tried++ == 1 && !passes_idle_round(level)) return false;
            if (follows(k, refiner_->vector_at(place))) return true;
        }
        work_ += static_cast<i64>(size / 2);
        return false;
    }

    bool passes_idle_round(const Level& level) {
        return refiner_->refine(level.colours, spare_, level.idle_trace) == level.idle_trace;
    }

    bool leaf_is_a_map(const Colours& colours) {
        const Sightings seen(colours, basis_colours_);
        work_ += static_cast<i64>(colours.size() + own_.size());
        Echelon span(space_);
        Vectors images;
        for (const u32 colour : basis_colours_) {
            images.push_back(refiner_->vector_at(seen[colour].place));
            if (seen[colour].count != 1 || !span.insert(images.back())) return false;
        }
        map_ = space_.map_between(basis_, images);
        return own_.maps_onto(goal_ ? *goal_ : own_, LaneTables(space_, map_));
    }

    bool maps_to(const MarkedSet& other) {
        if (other.points.size() != own_.size()) return false;
        work_ = work();
        refiner_ = make_refiner(space_, other, kernel_, by_table_);
        levels_.front().colours = refiner_->first_colours();
        goal_.emplace(numbering_, other);
        return goes_on(0);
    }

    WordSpace space_;
    MarkedSet set_;
    std::optional<MarkedSet> other_;
    ColourKernel kernel_;
    Allowance allowance_;
    bool by_table_;
    std::unique_ptr<Refiner> refiner_;
    Numbering numbering_;
    CompactSet own_;
    std::optional<CompactSet> goal_;  // The set that a map must reach, if that is another.
    size_t places_ = 0;
    Colours spare_;
    std::vector<Level> levels_;
    std::vector<u32> sample_;
    Vectors fixed_;
    Vectors basis_;
    Colours basis_colours_;
    Matrix map_;
    std::vector<LaneTables> moves_;
    std::vector<bool> is_reached_;
    // Of the level that is being settled: its vector's orbit, and those known to differ from it.
    Reached orbit_;
    Reached others_;
    size_t unsettled_ = 0;  // The levels from this one down are settled.
    bool has_path_ = false;
    bool has_shortened_ = false;
    bool has_tried_other_ = false;
    FoundGroup group_;
    Random random_{1};
    u64 tries_ = 0;
    i64 work_ = 0;
    i64 paced_ = 0;
    bool gave_up_ = false;
};

}  // namespace

std::unique_ptr<GroupFinder> make_group_finder(const WordSpace& space, MarkedSet set,
                                               std::optional<MarkedSet> other,
                                               const ColourKernel& kernel, bool by_table) {
    return std::make_unique<Finder>(space, std::move(set), std::move(other), kernel, by_table);
}

}  // namespace enspace
