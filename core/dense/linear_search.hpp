// The search for linear spaces in a bitset, over any field. It is the binary partition of
// Bernasconi, Ciriani, Conte, L'Episcopo and Punzi, run on quotients.
//
// A node is the quotient of the set by the vectors chosen so far, without zero: the same problem
// again, with fewer coordinates. A point is *open* while no earlier branch has taken it. A node
// that needs several more dimensions branches only on a blocking set, which is a subspace that
// every space of that many dimensions must meet.
#pragma once

#include "dense/descent.hpp"
#include "lists/sift_loop.hpp"
#include "search/pivots.hpp"

namespace enspace {

// `Nodes` has the arithmetic. Besides what `descend_to` uses, it has:
//   plan                 decides how a node of this size will build its children
//   open_quotient        builds the child's open points and counts them; or gives 0 if they are
//                        seen to hold no space of `need` dimensions
//   top_quotient_size    their number, if only the top two layers are open
//   full_quotient, has_empty_quotient   the same for the whole set
//   append_layers        adds the open points of some layers to the branches
//   choose_blocking_set  adds points that every space of `need` dimensions meets
//   choose_pivot         a point that many others join, with all open points as branches; or 0
//   append_maximal_top   adds the open points of the top layer that lie on no whole line
//   may_sweep            whether that is too quick to need suspending
//   is_thin, fill        for handing a node to a list search
template <class Nodes>
class LinearSearch {
  public:
    LinearSearch(const typename Nodes::Set& set, Trail<u64>& trail)
        : trail_(trail), maximal_(trail.goal().maximal), nodes_(set, trail) {}

    void resume(DenseUnit unit) {
        auto* level = descend_to(nodes_, unit, trail_);
        if (level == nullptr) return;
        if (!unit.choices.empty()) {
            nodes_.plan(*level, nodes_.open_size(*level), trail_.need());
            if (trail_.room() > 0) take_choices(*level);
            return;
        }
        if (!maximal_ || nodes_.full_size(*level) == 0) report(*level);
        extend(*level, nodes_.open_size(*level));
    }

  private:
    using Level = typename Nodes::Level;

    bool by_rank() const {
        if constexpr (Nodes::kHasRanks) return nodes_.tallies_by_rank();
        return false;
    }

    // Searches the spaces above the trail's. The node has `size` open points.
    void extend(Level& level, u64 size) {
        const int need = trail_.need();
        if (size == 0 || trail_.room() <= 0 || need > level.m) return;
        if (need > 1 && size < nodes_.lines_in(need)) return;
        level.branches.truncate(0);
        nodes_.plan(level, size, need);
        if (!maximal_ && trail_.room() == 1) {
            report_points(level, 0, size);
        } else if (nodes_.is_thin(level, size)) {
            extend_as_list(level);
        } else if (need > 1) {
            nodes_.choose_blocking_set(level, need);
            branch(level);
        } else if (const u64 pivot = maximal_ ? nodes_.choose_pivot(level, size) : 0; pivot != 0) {
            const auto joins = [&](u64 x, u64 u) { return nodes_.joins(level, x, u); };
            level.branches.keep_if(0, [&](u64 x) { return needs_branch(x, pivot, joins); });
            branch(level);
        } else {
            sweep(level, size);
        }
    }

    void extend_as_list(Level& level) {
        if (!lists_) lists_.emplace(nodes_.words(), trail_, SiftLoops<Nodes>::sift);
        nodes_.fill(level, lists_->start());
        lists_->extend({lift, &nodes_, &level});
    }

    static u64 lift(const void* nodes, const void* level, u64 x) {
        return static_cast<const Nodes*>(nodes)->lift(*static_cast<const Level*>(level), x);
    }

    // Reports one space for each of the `size` open points, which are in the layers from `first`.
    void report_points(Level& level, int first, u64 size) {
        if constexpr (Nodes::kHasRanks) {
            if (by_rank()) {
                const u64 raising = nodes_.raising_points(level);
                trail_.count(level.rank, size - raising);
                trail_.count(level.rank + 1, raising);
                return;
            }
        }
        if (trail_.counts_only()) return trail_.count(trail_.dim() + 1, size);
        level.branches.truncate(0);
        nodes_.append_layers(level, first, level.m);
        report_branches(level);
    }

    void report_branches(const Level& level) {
        if (trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, level.branches.size());
        } else {
            trail_.report_each(level.branches, [&](u64 a) { return nodes_.lift(level, a); });
        }
    }

    void report(const Level& level) {
        if (!by_rank()) {
            trail_.report();
        } else if constexpr (Nodes::kHasRanks) {
            if (trail_.room() == 0) trail_.count(level.rank, 1);
        }
    }

    // Branches on every point. Two points of the top layer differ by a lower one, so once those are
    // closed, the top layer's points lead to nothing more and are taken together.
    void sweep(Level& level, u64 size) {
        const int top = level.m - 1;
        level.branches.truncate(0);
        nodes_.append_layers(level, 0, top);
        const size_t lower = level.branches.size();
        const size_t begun = take_branches(level);
        if (!trail_.spent()) return report_top(level, size - lower);
        nodes_.append_layers(level, top, level.m);
        leave(level, begun);
    }

    void report_top(Level& level, u64 size) {
        if (!maximal_) return report_points(level, level.m - 1, size);
        level.branches.truncate(0);
        nodes_.append_maximal_top(level);
        report_branches(level);
    }

    // A sweep that was suspended is taken up as a sweep, with the choices that it has in the top.
    void take_choices(Level& level) {
        const int top = level.m - 1;
        const std::vector<u64> choices(level.branches.begin(), level.branches.end());
        const auto in_top = [&](u64 x) { return nodes_.lead(x) == top; };
        const std::span<const u64> tops(std::ranges::find_if(choices, in_top), choices.end());
        level.branches.truncate(0);
        nodes_.append_layers(level, 0, top);
        const bool is_sweep = level.branches.size() + tops.size() == choices.size() &&
                              tops.size() > 1 && trail_.need() <= 1 && trail_.room() > 1 &&
                              (!maximal_ || nodes_.may_sweep(level));
        if (!is_sweep) {
            level.branches.truncate(0);
            for (const u64 x : choices) level.branches.add(x);
            return branch(level);
        }
        const size_t begun = take_branches(level);
        if (trail_.spent()) {
            for (const u64 x : tops) level.branches.add(x);
            return leave(level, begun);
        }
        level.branches.truncate(0);
        nodes_.append_layers(level, top, level.m);
        for (const u64 x : level.branches) {
            if (!std::ranges::binary_search(tops, x)) nodes_.close(level, x);
        }
        report_top(level, tops.size());
    }

    void branch(Level& level) {
        const size_t begun = take_branches(level);
        if (trail_.spent()) leave(level, begun);
    }

    [[gnu::cold, gnu::noinline]] void leave(const Level& level, size_t begun) {
        trail_.leave(level.branches, begun, [&](u64 x) { return nodes_.lift(level, x); });
    }

    // Returns how many branches were begun before the allowance ran out.
    size_t take_branches(Level& level) {
        if (level.branches.empty()) return 0;
        Level& child = nodes_.below(level);
        const bool only_counts = trail_.counts_only() && !maximal_ && !by_rank() &&
                                 trail_.need() <= 2 && trail_.room() > 1;
        // Whether a branch leaves only a top layer, whose points are results and lead no further.
        enum : u8 { kUnknown, kYes, kNo } leaves_top = only_counts ? kUnknown : kNo;
        size_t begun = 0;
        for (; begun < level.branches.size() && !trail_.spent(); begun++) {
            const u64 a = level.branches[begun];
            const bool is_second = nodes_.lead(a) == level.m - 2;
            if (leaves_top == kUnknown && is_second) {
                leaves_top = nodes_.floor(level) == level.m - 2 ? kYes : kNo;
            }
            nodes_.close(level, a);
            trail_.charge(cost::kLinearBranch);
            if (leaves_top == kYes && is_second) {
                trail_.count(trail_.dim() + 1, trail_.need() <= 1 ? 1 : 0);
                trail_.count(trail_.dim() + 2, nodes_.top_quotient_size(level, a, child));
            } else {
                enter(level, a, child);
            }
        }
        return begun;
    }

    void enter(const Level& level, u64 a, Level& child) {
        const int need = trail_.need() - 1;
        if (need >= level.m) return;
        const u64 size = nodes_.open_quotient(level, a, child, need);
        if (need > 0 && size < nodes_.lines_in(need)) return;
        bool is_result = need <= 0;
        if (maximal_) {
            // A space is maximal exactly when its whole quotient is empty.
            is_result = size == 0 && nodes_.has_empty_quotient(level, a, child);
            if (size != 0) nodes_.full_quotient(level, a, child);
        }
        if (by_rank()) {
            if constexpr (Nodes::kHasRanks) {
                nodes_.full_quotient(level, a, child);
                child.rank = level.rank + (nodes_.raises_rank(level, a) ? 1 : 0);
            }
        } else if (trail_.counts_only() && (size == 0 || (!maximal_ && trail_.room() == 2))) {
            trail_.count(trail_.dim() + 1, is_result ? 1 : 0);
            if (size != 0) trail_.count(trail_.dim() + 2, size);
            return;
        }
        trail_.push(nodes_.lift(level, a));
        if (is_result) report(child);
        nodes_.inherit(child, level, a);
        extend(child, size);
        trail_.pop();
    }

    Trail<u64>& trail_;
    bool maximal_;
    Nodes nodes_;
    std::optional<ThinNodes<typename Nodes::Words>> lists_;
};

}  // namespace enspace
