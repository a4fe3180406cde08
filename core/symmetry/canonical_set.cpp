// McKay's individualisation and refinement, with the group finder's colours. A node singles out
// each vector of its smallest cell in turn. At a leaf the vectors that are alone in their cells
// span the space, and give a basis. The least leaf is the canonical form, and two leaves over whose
// bases the set has the same coordinates differ by a symmetry.
//
// The finder goes first. Its generators prune the search, and the lengths of their orbits colour
// the root, which spares a regular structure such as an almost bent function many trials.
//
// Unlike the finder's, every choice here depends on the colours alone. A collision of colours is
// then the same for all equivalent sets, so it may cost time but never a wrong answer.
#include "symmetry/canonical_set.hpp"

#include "algebra/pacing.hpp"
#include "naming/spanning_set.hpp"
#include "symmetry/finder.hpp"
#include "symmetry/word_index.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr u64 kLeafTrace = 0;

class SetSearch {
  public:
    SetSearch(const WordSpace& space, const MarkedSet& set, const ColourKernel& kernel,
              bool by_table, const Allowance& allowance)
        : space_(space),
          set_(set),
          allowance_(allowance),
          refiner_(make_refiner(space, set, kernel, by_table)),
          original_(refiner_->first_colours()) {
        if (original_.size() <= tuning::kVectorsForAnyCell) {
            for (u32 place = 0; place < original_.size(); place++) {
                if (refiner_->vector_at(place) != 0) places_.push_back(place);
            }
        } else {
            for (const u64 x : set.points) places_.push_back(refiner_->place_of(x));
        }
    }

    // The generators must be those of the set's whole group.
    CanonicalSet run(const std::vector<Matrix>& generators) {
        for (const Matrix& matrix : generators) symmetries_.emplace_back(space_, matrix);
        Colours colours = original_;
        Orbits orbits(*this, {});
        for (const u32 place : places_) {
            const size_t before = orbits.size();
            orbits.add(refiner_->vector_at(place));
            for (const u64 x : orbits.from(before))
                colours[refiner_->place_of(x)] += scatter(orbits.size() - before) >> 32;
        }
        visit(std::move(colours), 0);
        const Leaf& best = leaves_.front();
        CanonicalSet form{best.basis, best.hash, {}};
        // No leaf that equals the best was skipped unless a known symmetry led to it. So those that
        // fix the best path's first vectors move its next one over its whole orbit.
        for (size_t depth = 0; depth < best.path.size(); depth++) {
            Orbits orbit(*this, std::span(best.path).first(depth));
            orbit.add(best.path[depth]);
            form.orbit_sizes.push_back(orbit.size());
        }
        return form;
    }

  private:
    struct Leaf {
        Vectors basis;
        u64 hash;
        Vectors path;
    };

    // The orbits of some vectors under the known symmetries that fix a path.
    class Orbits {
      public:
        Orbits(const SetSearch& search, std::span<const u64> fixed)
            : search_(search), fixed_(fixed.begin(), fixed.end()) {}

        size_t size() const { return reached_.size(); }
        std::span<const u64> from(size_t first) const {
            return std::span(reached_.words()).subspan(first);
        }
        bool holds(u64 x) const { return reached_.find(x) != WordIndex::kAbsent; }

        // Also takes in the symmetries that have been found since the last call.
        void add(u64 x) {
            size_t from = reached_.size();
            for (; known_ < search_.symmetries_.size(); known_++) {
                const LaneTables& move = search_.symmetries_[known_];
                if (std::ranges::all_of(fixed_, [&](u64 y) { return move(y) == y; }))
                    usable_.push_back(known_), from = 0;
            }
            reached_.add(x);
            for (size_t at = from; at < reached_.size(); at++) {
                for (const size_t i : usable_)
                    reached_.add(search_.symmetries_[i](reached_.words()[at]));
            }
            pace(4 * (reached_.size() - from) * usable_.size());
        }

      private:
        const SetSearch& search_;
        Vectors fixed_;
        std::vector<size_t> usable_;
        size_t known_ = 0;
        WordIndex reached_;
    };

    void check_allowance() {
        pace(refiner_->work - std::exchange(paced_, refiner_->work));
        const bool is_stopped = allowance_.stop != nullptr && allowance_.stop->load();
        if (is_stopped || refiner_->work > allowance_.work) throw Stopped();
    }

    // Leaves are ordered by their paths' traces first, so a node with a higher trace than the best
    // path's has only higher leaves.
    bool admits(size_t round, u64 trace) {
        if (round < traces_.size() && trace >= traces_[round]) return trace == traces_[round];
        traces_.resize(round);
        traces_.push_back(trace);
        leaves_.clear();
        return true;
    }

    // One round of refinement, which is left unfinished if its trace rules the node out.
    bool refine(size_t round, const Colours& colours, Colours& finer) {
        std::optional<u32> best;
        if (round < traces_.size() && traces_[round] != kLeafTrace) best = traces_[round] - 1;
        const u32 trace = refiner_->refine(colours, finer, best);
        if (!admits(round, u64{trace} + 1)) return false;
        if (best && trace != *best) refiner_->refine(colours, finer, {});
        return true;
    }

    // Returns the depth at which the search goes on. `round` counts the traces on the way here.
    size_t visit(Colours colours, size_t round) {
        const size_t depth = path_.size();
        Vectors basis;
        Vectors cell;
        for (u64 count = 0; true;) {
            check_allowance();
            look_at_cells(colours, basis, cell);
            if (std::ssize(basis) == space_.n())
                return admits(round, kLeafTrace) ? reach_leaf(std::move(basis)) : depth;
            if (!refine(round++, colours, spare_)) return depth;
            count = count != 0 ? count : count_colours(colours);
            const u64 finer = count_colours(spare_);
            refiner_->work += static_cast<i64>(2 * colours.size());
            if (!has_grown(count, finer)) break;
            count = finer;
            colours.swap(spare_);
        }
        // A symmetry that fixes the path takes one child's leaves to another's, so one child of
        // each orbit is enough.
        Orbits done(*this, path_);
        Colours child;
        for (const u64 x : cell) {
            if (done.holds(x)) continue;
            check_allowance();
            path_.push_back(x);
            const u32 trace = refiner_->single_out(colours, path_, child);
            const size_t resume_at =
                admits(round, u64{trace} + 1) ? visit(std::move(child), round + 1) : depth;
            path_.pop_back();
            if (resume_at < depth) return resume_at;
            done.add(x);
            child = {};
        }
        return depth;
    }

    // Gives a basis of the span of the path and of the vectors that are alone in their cells, and
    // the smallest cell's vectors outside that span. Each branch so adds a dimension.
    void look_at_cells(const Colours& colours, Vectors& basis, Vectors& cell) {
        labels_.clear();
        for (const u32 place : places_) labels_.push_back(colours[place]);
        auto& cells = cells_.sort_into_cells(labels_);
        const auto is_later = [](const Cells::Cell& a, const Cells::Cell& b) { return b < a; };
        std::ranges::make_heap(cells, is_later);
        refiner_->work += static_cast<i64>(4 * places_.size());
        basis.clear(), cell.clear();
        Echelon span(space_);
        for (const u64 x : path_) {
            if (span.insert(x)) basis.push_back(x);
        }
        const size_t fixed = basis.size();
        for (; span.size() < space_.n() && cell.empty(); cells.pop_back()) {
            std::ranges::pop_heap(cells, is_later);
            for (u32 at = cells.back().first; at != Cells::kEnd; at = cells_.next(at)) {
                const u64 x = refiner_->vector_at(places_[at]);
                if (cells.back().size == 1 ? span.insert(x) : span.reduce(x) != 0)
                    (cells.back().size == 1 ? basis : cell).push_back(x);
            }
        }
        // Singling out a vector that is alone already is no choice, but it does refine the colours.
        if (basis.size() > fixed) cell = {basis[fixed]};
    }

    size_t reach_leaf(Vectors basis) {
        const LaneTables coordinates(space_, space_.inverse(basis));
        Leaf leaf{std::move(basis), 0, path_};
        for (size_t i = 0; i < set_.points.size(); i++)
            leaf.hash += scatter(scatter(coordinates(set_.points[i])) + set_.marks[i]);
        refiner_->work += static_cast<i64>(2 * set_.points.size());
        for (const Leaf& other : leaves_) {
            if (other.hash != leaf.hash || other.path.size() != path_.size()) continue;
            // A basis starts with its path, so this map takes the one path to the other.
            LaneTables move(space_, space_.map_between(other.basis, leaf.basis));
            if (!is_symmetry(move)) continue;
            symmetries_.push_back(std::move(move));
            // This symmetry takes a finished branch to the one in which the two paths part.
            return std::ranges::mismatch(path_, other.path).in1 - path_.begin();
        }
        leaves_.push_back(std::move(leaf));
        if (is_lower(leaves_.back(), leaves_.front())) std::swap(leaves_.front(), leaves_.back());
        if (leaves_.size() > tuning::kKeptLeaves) leaves_.pop_back();
        return path_.size();
    }

    bool is_symmetry(const LaneTables& move) const {
        return std::ranges::all_of(set_.points, [&](u64 x) {
            const u32 image = refiner_->place_of(move(x));
            return image != Refiner::kAbsent &&
                   original_[image] == original_[refiner_->place_of(x)];
        });
    }

    // The coordinates themselves decide if their hashes collide.
    bool is_lower(const Leaf& leaf, const Leaf& other) const {
        if (leaf.hash != other.hash || &leaf == &other) return leaf.hash < other.hash;
        const auto image = [&](const Leaf& each) {
            const LaneTables coordinates(space_, space_.inverse(each.basis));
            std::vector<std::pair<u64, u8>> points;
            points.reserve(set_.points.size());
            for (size_t i = 0; i < set_.points.size(); i++)
                points.emplace_back(coordinates(set_.points[i]), set_.marks[i]);
            std::ranges::sort(points);
            return std::pair(each.path.size(), points);
        };
        return image(leaf) < image(other);
    }

    const WordSpace& space_;
    const MarkedSet& set_;
    Allowance allowance_;
    std::unique_ptr<Refiner> refiner_;
    Colours original_;
    std::vector<u32> places_;  // Among which cells are looked for.
    Vectors path_;
    Vectors traces_;
    std::vector<Leaf> leaves_;  // The best is first.
    std::vector<LaneTables> symmetries_;
    i64 paced_ = 0;
    // Scratch space for one node.
    Colours spare_;
    Vectors labels_;
    Cells cells_;
};

// A table's transform sees only the relations over the prime field. The points' multiples, under a
// mark of their own, turn the other relations into such ones.
MarkedSet with_multiples(const WordSpace& space, MarkedSet set) {
    const u8 last_mark = std::ranges::max(set.marks);
    if (last_mark == UINT8_MAX || space.order() == space.characteristic()) return set;
    WordIndex points;
    for (const u64 x : set.points) points.add(x);
    for (const u64 x : set.points) {
        for (const u64 multiple : space.additive_basis(x)) points.add(multiple);
    }
    set.points = points.words();
    set.marks.resize(set.points.size(), last_mark + 1);
    return set;
}

}  // namespace

std::optional<CanonicalSet> canonical_set(const WordSpace& space, const MarkedSet& set,
                                          const ColourKernel& kernel, const Allowance& allowance) {
    try {
        const bool by_table = needs_table(space, set.points);
        const MarkedSet marked = by_table ? with_multiples(space, set) : set;
        const FoundGroup group =
            make_group_finder(space, marked, {}, kernel, by_table)->advance(allowance);
        if (!group.complete) return std::nullopt;
        return SetSearch(space, marked, kernel, by_table, allowance).run(group.generators);
    } catch (const Stopped&) {
        return std::nullopt;
    }
}

}  // namespace enspace
