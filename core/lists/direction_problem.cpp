// A node is a linear space, and lists its translates that lie in the set, so all are carried at
// once. Directions have leading coordinate 1 and are taken in ascending order, which builds each
// space once, from the last row of its echelon basis up.
#include "lists/direction_problem.hpp"

#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "algebra/words.hpp"
#include "lists/point_list.hpp"
#include "search/costs.hpp"
#include "search/trail.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

using Words = PackedWords<u64>;
using List = PointList<u64>;

std::vector<u64> to_words(const Ambient& ambient, const Words& words, RowsView rows) {
    std::vector<u64> vectors(ambient.count(rows));
    for (size_t i = 0; i < vectors.size(); i++) {
        for (int at = 0; std::cmp_less(at, ambient.length()); at++) {
            vectors[i] |= words.unit(at, ambient.digit(&rows[i * ambient.width()], at));
        }
    }
    return vectors;
}

Rows to_rows(const Ambient& ambient, const Words& words, const std::vector<u64>& vectors) {
    Rows rows(vectors.size() * ambient.width());
    for (size_t i = 0; i < vectors.size(); i++) {
        for (int at = 0; std::cmp_less(at, ambient.length()); at++) {
            ambient.put_digit(&rows[i * ambient.width()], at, words.digit(vectors[i], at));
        }
    }
    return rows;
}

class DirectionRun {
  public:
    DirectionRun(const Ambient& ambient, const List& root, const Goal& goal,
                 const Allowance& allowance)
        : ambient_(ambient),
          words_(ambient.field()),
          length_(static_cast<int>(ambient.length())),
          root_(root),
          trail_(goal, allowance, true,
                 cost::kKeepFlat + cost::kConvertDigit * static_cast<i64>(length_)),
          nodes_(length_ + 1) {}

    Outcome run(const Unit& unit) {
        trail_.push(0);  // The place of the offset.
        for (const u64 held : to_words(ambient_, words_, unit.held)) {
            const u64 direction = lowered(held);
            collect(direction, 0, direction, direction + 1);
            enter(node().lines);
            pivots_.push_back(words_.lead(direction));
            trail_.push(held);
        }
        const std::vector<u64> choices = to_words(ambient_, words_, unit.choices);
        trail_.charge(static_cast<i64>(choices.size() * cost::kConvertDigit * length_));
        trail_.start();
        if (choices.empty()) {
            visit(0);
        } else {
            branch(lowered(choices.front()), successor(lowered(choices.back()), 0));
        }
        for (auto& part : trail_.rest()) part.held.erase(part.held.begin());
        Outcome outcome =
            trail_.finish(unit, [&](const auto& each) { return to_rows(ambient_, words_, each); });
        make_canonical(ambient_, true, outcome);
        return outcome;
    }

  private:
    // A line inside a node: its direction, and its point that is zero at the direction's lead.
    using Line = std::pair<u64, u64>;

    struct Node {
        List translates;
        std::vector<Line> lines;
    };

    Node& node() { return nodes_[pivots_.size()]; }
    const List& translates() { return pivots_.empty() ? root_ : node().translates; }
    int coordinates() const { return length_ - static_cast<int>(pivots_.size()); }

    u64 power(int exponent) const {
        u64 product = 1;
        for (int i = 0; i < exponent; i++) product *= words_.order();
        return product;
    }

    // Between the set's coordinates and the node's, which lack the pivots.
    u64 lowered(u64 x) const {
        for (const int pivot : pivots_) x = words_.without(x, pivot);
        return x;
    }
    u64 lifted(u64 x) const {
        for (size_t i = pivots_.size(); i-- > 0;) x = words_.with_zero(x, pivots_[i]);
        return x;
    }

    u64 high(u64 x, int low) const { return x & ~(words_.unit(low, 1) - 1); }

    // The next direction that is zero in the `low` lowest coordinates, as this one is.
    u64 successor(u64 direction, int low) const {
        const int lead = words_.lead(direction);
        for (int at = low; at < lead; at++) {
            const u32 digit = words_.digit(direction, at) + 1;
            direction &= ~words_.mask(at);
            if (digit < words_.order()) return direction | words_.unit(at, digit);
        }
        return words_.unit(lead + 1, 1);
    }

    // Given x and x + direction, whether the rest of their line is in the node.
    bool completes(const List& list, u64 x, u64 direction) const {
        for (u32 factor = 2; factor < words_.order(); factor++) {
            const u64 point = words_.add(x, words_.scale(direction, factor));
            if (list.find(point) == List::kAbsent) return false;
        }
        return true;
    }

    // A flat is maximal exactly when it is on no line of translates, in whatever direction.
    bool is_alone(u64 x) {
        const List& list = translates();
        const u64 back = words_.negate(x);
        return std::ranges::none_of(list.points, [&](u64 y) {
            trail_.charge(cost::kLookUp);
            return y != x && completes(list, x, words_.add(y, back));
        });
    }

    void visit(int floor) {
        const auto& points = translates().points;
        if (trail_.need() <= 0 && trail_.counts_only() && !trail_.goal().maximal) {
            trail_.count(trail_.dim(), points.size());
        } else if (trail_.need() <= 0) {
            for (const u64 x : points) {
                trail_.offset() = lifted(x);
                if (!trail_.goal().maximal || is_alone(x)) trail_.report();
            }
        }
        // A flat of dimension d has q^d points, and its directions meet every subspace of
        // dimension m - d + 1, so the lowest one will do.
        const int need = std::max(trail_.need(), 1);
        const int top = coordinates() - need;
        if (trail_.room() <= 0 || floor > top || points.size() < power(need)) return;
        branch(words_.unit(floor, 1), words_.unit(top + 1, 1));
    }

    // Finds the lines whose direction is in [from, stop) and differs from `base` only in the
    // `low` lowest coordinates. Only points that agree above those need to be paired.
    void collect(u64 base, int low, u64 from, u64 stop) {
        const List& list = translates();
        const u64 lead = words_.mask(words_.lead(base));
        auto& lines = node().lines;
        lines.clear();
        i64 work = cost::kIndex;
        for (auto x = list.points.begin(), end = list.points.end(); x != end;
             work += cost::kLayer) {
            const u64 group = high(*x, low);
            if ((group & lead) != 0) {
                ++x;
                continue;
            }
            const u64 target = words_.add(group, base);
            const auto partners = std::lower_bound(x, end, target);
            for (work += cost::kPair; x != end && high(*x, low) == group; ++x) {
                const u64 back = words_.negate(*x);
                for (auto y = partners; y != end && high(*y, low) == target;
                     ++y, work += cost::kPair) {
                    const u64 direction = words_.add(*y, back);
                    if (from <= direction && direction < stop && completes(list, *x, direction)) {
                        lines.emplace_back(direction, *x);
                    }
                }
            }
        }
        trail_.charge(work);
    }

    // Fills the node below with lines of one direction, in order.
    void enter(std::span<const Line> lines) {
        List& child = nodes_[pivots_.size() + 1].translates;
        child.points.clear();
        for (const auto& [direction, x] : lines) {
            child.points.push_back(words_.without(x, words_.lead(direction)));
        }
        child.index();
        trail_.charge(cost::kIndex + cost::kEnterLine * static_cast<i64>(lines.size()));
    }

    void branch(u64 first, u64 stop) {
        const u64 size = translates().points.size();
        u64 from = first;
        while (from < stop) {
            const int lead = words_.lead(from);
            int low = lead;
            while (low > 0 &&
                   (size * size > tuning::kLinesPerBatch * power(coordinates() - low + 1) ||
                    successor(high(from, low - 1), low - 1) >= stop)) {
                low--;
            }
            collect(high(from, low), low, from, stop);
            from = take_lines(lead, stop).value_or(successor(high(from, low), low));
            if (trail_.spent()) {
                leave(first, from, stop);
                return;
            }
        }
    }

    // Branches on the lines collected. If it ends early, returns the first direction not begun.
    std::optional<u64> take_lines(int lead, u64& stop) {
        auto& lines = node().lines;
        const bool maximal = trail_.goal().maximal;
        const bool last = trail_.room() == 1 || lead == coordinates() - 1;
        if (last && trail_.need() <= 1 && trail_.counts_only() && !maximal) {
            trail_.count(trail_.dim() + 1, lines.size());
            return {};
        }
        const u64 size = translates().points.size();
        const u64 enough = power(trail_.need() - 1);
        std::ranges::sort(lines);
        trail_.charge(cost::kSortLine * static_cast<i64>(lines.size()));
        for (size_t begin = 0, end = 0; begin < lines.size(); begin = end) {
            const u64 direction = lines[begin].first;
            while (end < lines.size() && lines[end].first == direction) end++;
            if (end - begin < enough) continue;
            enter(std::span(lines).subspan(begin, end - begin));
            trail_.push(lifted(direction));
            pivots_.push_back(lead);
            visit(lead);
            pivots_.pop_back();
            trail_.pop();
            // If the direction fixes the whole node, any flat without it extends by it.
            if (maximal && (end - begin) * words_.order() == size) {
                return stop = successor(direction, 0);
            }
            if (trail_.spent()) return successor(direction, 0);
        }
        return {};
    }

    void leave(u64 first, u64 next, u64 stop) {
        if (trail_.satisfied()) return;
        std::vector<u64> directions;
        for (u64 v = first; v < stop; v = successor(v, 0)) directions.push_back(v);
        const size_t begun = std::ranges::lower_bound(directions, next) - directions.begin();
        trail_.leave(directions, begun, [&](u64 v) { return lifted(v); });
    }

    const Ambient& ambient_;
    Words words_;
    int length_;
    const List& root_;
    Trail<u64> trail_;
    std::vector<Node> nodes_;
    std::vector<int> pivots_;  // Each in the coordinates of its own node.
};

class DirectionProblem final : public Problem {
  public:
    DirectionProblem(const Ambient& ambient, RowsView points) : ambient_(ambient) {
        if (std::pow(ambient.field().order(), ambient.length()) > kMostDirectedPoints) {
            throw std::invalid_argument("too many directions");
        }
        root_.points = to_words(ambient, Words(ambient.field()), points);
        root_.index();
    }

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        return DirectionRun(ambient_, root_, goal, allowance).run(unit);
    }

  private:
    Ambient ambient_;
    List root_;
};

}  // namespace

std::unique_ptr<Problem> make_direction_problem(const Ambient& ambient, RowsView points) {
    return std::make_unique<DirectionProblem>(ambient, points);
}

}  // namespace enspace
