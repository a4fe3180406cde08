#include "lists/list_problem.hpp"

#include <numeric>

#include "lists/list_search.hpp"
#include "lists/listed_set.hpp"

namespace enspace {
namespace {

// One unit's search. A flat is found once, from the first of its points to be an anchor.
template <class Words>
class ListRun {
  public:
    using Word = typename Words::Word;

    ListRun(const ListedSet<Words>& listed, const Goal& goal, const Allowance& allowance)
        : listed_(listed),
          set_(listed.charted),
          affine_(listed.affine),
          anchor_(set_, affine_),
          trail_(goal, allowance, affine_,
                 cost::kKeepRow + cost::kKeepDigit * static_cast<i64>(anchor_.digit_work())),
          search_(set_.words(), anchor_, trail_, listed.sift),
          open_(set_.list().points.size(), 1) {}

    Outcome run(const Unit& unit) {
        for (const Word x : set_.to_words(unit.missed)) open_[set_.list().find(x)] = 0;
        std::vector<Word> held = set_.to_words(unit.held);
        std::vector<Word> choices = set_.to_words(unit.choices);
        const size_t named = unit.missed.size() + unit.choices.size();
        trail_.charge(static_cast<i64>(open_.size() + cost::kNamedRow * named));
        if (!affine_) {
            search_.node(0).shared = &set_.list();
            search_.node(0).open = std::move(open_);
            search_.resume(std::move(held), std::move(choices));
        } else if (held.empty()) {
            trail_.start();
            branch_on_anchors(choices.empty() ? set_.list().points : choices);
        } else {
            const Word anchor = held.front();
            held.erase(held.begin());
            enter(set_.list().find(anchor), has_parallels_for(trail_.goal().min_dim));
            search_.resume(directions(held, anchor), directions(choices, anchor));
        }
        Outcome outcome = trail_.finish(unit, [&](const auto& x) { return set_.to_rows(x); });
        if (affine_) subtract_offsets(outcome);
        make_canonical(set_.ambient(), affine_, outcome);
        return outcome;
    }

  private:
    std::vector<Word> directions(std::vector<Word> points, Word anchor) const {
        for (Word& x : points) x = set_.words().add(x, set_.words().negate(anchor));
        return points;
    }

    bool has_parallels_for(int dim) const {
        return listed_.parallels != nullptr && listed_.parallels->least_dim() <= dim;
    }

    void branch_on_anchors(const std::vector<Word>& anchors) {
        const bool by_parallels = has_parallels_for(std::max(trail_.goal().min_dim, 2));
        u64 open_count = std::ranges::count(open_, u8{1});
        size_t begun = 0;
        for (; begun < anchors.size() && !trail_.spent(); begun++) {
            const u32 index = set_.list().find(anchors[begun]);
            if (std::exchange(open_[index], 0) == 0) continue;
            open_count--;
            enter(index, by_parallels);
            if (by_parallels) {
                // Any other point makes a line with the anchor.
                if (!trail_.goal().maximal || open_.size() == 1) trail_.report();
                if (trail_.need() <= 1 && trail_.room() >= 1) report_lone_lines(index, open_count);
                search_.extend(0);
            } else {
                search_.visit(0);
            }
            trail_.pop();
        }
        if (trail_.spent()) trail_.leave(anchors, begun, std::identity{});
    }

    // A line that has no parallel lies in no plane, so it is maximal and leads to nothing more.
    void report_lone_lines(u32 index, u64 open_count) {
        std::vector<u8> is_lone = trail_.counts_only() ? std::vector<u8>() : open_;
        for (const auto& partner : listed_.parallels->partners(index)) {
            open_count -= open_[partner.index];
            if (!is_lone.empty()) is_lone[partner.index] = 0;
        }
        if (trail_.counts_only()) return trail_.count(1, open_count);
        for (size_t i = 0; i < is_lone.size(); i++) {
            if (is_lone[i] != 0) trail_.report_with(set_.list().points[i]);
        }
    }

    // Lists the directions of the whole lines through a point; or of those that have parallels.
    void enter(u32 index, bool by_parallels) {
        const Words& words = set_.words();
        const Word anchor = set_.list().points[index];
        anchor_.move_to(anchor);
        trail_.push(anchor);
        lines_.clear();
        const bool wants_lines = trail_.room() > 0 || trail_.goal().maximal;
        for (const u32 i : wants_lines ? partners(index, by_parallels) : std::span<u32>()) {
            if (i != index) add_line(anchor, i);
        }
        const auto lead = [&](const auto& line) { return words.lead(line.first); };
        if (!std::ranges::is_sorted(lines_, {}, lead)) std::ranges::sort(lines_);
        search_.node(0).clear();
        for (const auto& [direction, open] : lines_) search_.node(0).add(direction, open);
        trail_.charge(static_cast<i64>(cost::kListBranch + cost::kAnchoredLine * lines_.size() *
                                                               anchor_.confirm_cost()));
    }

    // The points that may share a line with this one.
    std::span<u32> partners(u32 index, bool by_parallels) {
        const Words& words = set_.words();
        const u32 count = open_.size();
        partners_.resize(count);
        size_t size = 0;
        if (by_parallels) {
            for (const auto& [other, most_dim] : listed_.parallels->partners(index)) {
                if (most_dim >= trail_.goal().min_dim) partners_[size++] = other;
            }
        } else if (listed_.doubles.lows.empty()) {
            std::iota(partners_.begin(), partners_.end(), 0);
            size = count;
        } else {
            const Word anchor = set_.list().points[index];
            const Word shift = words.add(anchor, words.negate(words.scale(anchor, 2)));
            size = listed_.sift(listed_.sieve.table(), listed_.doubles, 0, count,
                                listed_.sieve.digest(shift), partners_.data());
            trail_.charge(cost::sieve(count));
        }
        trail_.charge(cost::kLookUp * static_cast<i64>(size));
        return std::span(partners_).first(size);
    }

    // A line is listed by its point that differs from the anchor by a leading 1.
    void add_line(Word anchor, u32 i) {
        const Words& words = set_.words();
        const auto& list = set_.list();
        const bool maximal = trail_.goal().maximal;
        bool open = open_[i] != 0;
        if (!open && !maximal) return;
        const Word direction = words.add(list.points[i], words.negate(anchor));
        if (words.digit(direction, words.lead(direction)) != 1) return;
        for (u32 factor = 2; factor < words.order(); factor++) {
            const u32 j = list.find(words.add(anchor, words.scale(direction, factor)));
            if (j == list.kAbsent || !anchor_.confirms(0, factor, direction)) return;
            open = open && open_[j] != 0;
        }
        if (open || maximal) lines_.emplace_back(direction, open);
    }

    void subtract_offsets(Outcome& outcome) const {
        const size_t width = set_.ambient().width();
        for (size_t dim = 1; dim < outcome.spaces.size(); dim++) {
            Rows& rows = outcome.spaces[dim];
            for (size_t at = 0; at < rows.size(); at += (dim + 1) * width) {
                for (size_t i = 1; i <= dim; i++) {
                    set_.ambient().subtract(&rows[at + i * width], &rows[at]);
                }
            }
        }
    }

    const ListedSet<Words>& listed_;
    const ChartedSet<Words>& set_;
    bool affine_;
    Anchor<Words> anchor_;
    Trail<Word> trail_;
    ListSearch<Words, Anchor<Words>> search_;
    std::vector<u8> open_;
    std::vector<u32> partners_;
    std::vector<std::pair<Word, bool>> lines_;
};

template <class Words>
class ListProblem final : public Problem {
  public:
    ListProblem(const Ambient& ambient, RowsView points, const ListOptions& options)
        : set_(ambient, points, options) {}

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        return ListRun<Words>(set_, goal, allowance).run(unit);
    }

  private:
    ListedSet<Words> set_;
};

}  // namespace

std::unique_ptr<Problem> make_list_problem(const Ambient& ambient, RowsView points,
                                           const ListOptions& options) {
    if (ambient.binary()) {
        return std::make_unique<ListProblem<BinaryWords>>(ambient, points, options);
    }
    if (ambient.length() <= static_cast<size_t>(PackedWords<u64>(ambient.field()).capacity())) {
        return std::make_unique<ListProblem<PackedWords<u64>>>(ambient, points, options);
    }
    return std::make_unique<ListProblem<PackedWords<u128>>>(ambient, points, options);
}

}  // namespace enspace
