#include "lists/list_problem.hpp"

#include <numeric>

#include "lists/charted_set.hpp"
#include "lists/list_search.hpp"

namespace enspace {
namespace {

// Relates the words of a linear search to the set. They are directions from an anchor point when
// the search is for flats.
template <class Words>
class Anchor {
  public:
    using Word = Words::Word;

    Anchor(const ChartedSet<Words>& set, bool affine)
        : set_(set), affine_(affine), sum_(set.ambient().width()) {}

    void move_to(Word point) { point_ = point; }
    Word lift(Word x) const { return set_.words().add(point_, x); }
    size_t confirm_cost() const { return set_.exact() ? 1 : cost::kLookUp + digit_work(); }

    bool confirms(Word x, u32 factor, Word y) const {
        if (set_.exact()) return true;
        const Ambient& ambient = set_.ambient();
        std::copy_n(set_.row(lift(x)), sum_.size(), sum_.begin());
        ambient.add_multiple(sum_.data(), set_.row(lift(y)), factor);
        if (affine_) {
            ambient.add_multiple(sum_.data(), set_.row(point_), ambient.field().negate(factor));
        }
        const Word found = lift(set_.words().add(x, set_.words().scale(y, factor)));
        return std::equal(sum_.begin(), sum_.end(), set_.row(found));
    }

    size_t digit_work() const {
        return set_.ambient().binary() ? set_.ambient().width() / 8 : set_.ambient().length();
    }

  private:
    const ChartedSet<Words>& set_;
    bool affine_;
    Word point_ = 0;
    mutable Rows sum_;
};

// One unit's search. A flat is found once, from the first of its points to be an anchor.
template <class Words>
class ListRun {
  public:
    using Word = Words::Word;

    ListRun(const ChartedSet<Words>& set, bool affine, const Goal& goal, const Allowance& allowance)
        : set_(set),
          affine_(affine),
          anchor_(set, affine),
          trail_(goal, allowance, affine,
                 cost::kKeepRow + cost::kKeepDigit * static_cast<i64>(anchor_.digit_work())),
          search_(set.words(), anchor_, trail_),
          open_(set.list().points.size(), 1) {}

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
            enter(anchor);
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

    void branch_on_anchors(const std::vector<Word>& anchors) {
        size_t begun = 0;
        for (; begun < anchors.size() && !trail_.spent(); begun++) {
            if (std::exchange(open_[set_.list().find(anchors[begun])], 0) == 0) continue;
            enter(anchors[begun]);
            search_.visit(0);
            trail_.pop();
        }
        if (trail_.spent()) trail_.leave(anchors, begun, std::identity{});
    }

    // Lists the directions of the whole lines through the anchor.
    void enter(Word anchor) {
        const Words& words = set_.words();
        const auto& list = set_.list();
        const bool maximal = trail_.goal().maximal;
        anchor_.move_to(anchor);
        trail_.push(anchor);
        lines_.clear();
        const Word back = words.negate(anchor);
        for (size_t i = 0; trail_.room() + (maximal ? 1 : 0) > 0 && i < open_.size(); i++) {
            const Word direction = words.add(list.points[i], back);
            bool open = open_[i] != 0;
            if (direction == 0 || !(open || maximal)) continue;
            bool whole = words.digit(direction, words.lead(direction)) == 1;
            for (u32 factor = 2; whole && factor < words.order(); factor++) {
                const u32 j = list.find(words.add(anchor, words.scale(direction, factor)));
                whole = j != list.kAbsent && anchor_.confirms(0, factor, direction);
                open = whole && open && open_[j] != 0;
            }
            if (whole && (open || maximal)) lines_.emplace_back(direction, open);
        }
        const auto lead = [&](const auto& line) { return words.lead(line.first); };
        if (!std::ranges::is_sorted(lines_, {}, lead)) std::ranges::sort(lines_);
        search_.node(0).clear();
        for (const auto& [direction, open] : lines_) search_.node(0).add(direction, open);
        trail_.charge(
            static_cast<i64>(cost::kLookUp * open_.size() +
                             cost::kAnchoredLine * lines_.size() * anchor_.confirm_cost()));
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

    const ChartedSet<Words>& set_;
    bool affine_;
    Anchor<Words> anchor_;
    Trail<Word> trail_;
    ListSearch<Words, Anchor<Words>> search_;
    std::vector<u8> open_;
    std::vector<std::pair<Word, bool>> lines_;
};

template <class Words>
class ListProblem final : public Problem {
  public:
    ListProblem(const Ambient& ambient, RowsView points, bool affine)
        : set_(ambient, points, !affine), affine_(affine) {}

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        return ListRun<Words>(set_, affine_, goal, allowance).run(unit);
    }

  private:
    ChartedSet<Words> set_;
    bool affine_;
};

}  // namespace

std::unique_ptr<Problem> make_list_problem(const Ambient& ambient, RowsView points, bool affine) {
    if (ambient.binary()) {
        return std::make_unique<ListProblem<BinaryWords>>(ambient, points, affine);
    }
    if (ambient.length() <= static_cast<size_t>(PackedWords<u64>(ambient.field()).capacity())) {
        return std::make_unique<ListProblem<PackedWords<u64>>>(ambient, points, affine);
    }
    return std::make_unique<ListProblem<PackedWords<u128>>>(ambient, points, affine);
}

}  // namespace enspace
