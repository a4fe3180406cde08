#pragma once

#include "dense/chains.hpp"
#include "dense/levels.hpp"

namespace enspace {

// The search for linear spaces in a bitset. A node is the quotient of the set by the vectors
// chosen so far, without zero: the same problem again, with fewer coordinates.
template <class Lanes>
class LinearSearch {
  public:
    LinearSearch(const DenseSet& set, Trail<u64>& trail)
        : trail_(trail),
          maximal_(trail.goal().maximal),
          by_rank_(!set.raising.empty()),
          levels_(set) {}

    void resume(DenseUnit unit) {
        auto* level = levels_.descend(unit, trail_);
        if (level == nullptr) return;
        if (!unit.choices.empty()) {
            if (trail_.room() > 0) branch(*level);
            return;
        }
        const size_t words = word_count(level->m);
        if (!maximal_ || Sets::size(level->full.data(), words) == 0) report(*level);
        extend(*level, Sets::size(level->open.data(), words));
    }

  private:
    using Sets = Bitsets<Lanes>;
    using Chain = Chains<Lanes>;
    using Level = enspace::Level<Lanes>;

    // Up to here, testing half a node's points for maximality is too quick to need suspending.
    static constexpr int kMostBulkCoordinates = 16;
    // A list beats a bitset once that has this many words for each point.
    static constexpr u64 kThinSpread = 32;

    // One pivot is tried for each this many points, up to kMostPivots.
    static constexpr u64 kPointsForPivot = 32;
    static constexpr size_t kMostPivots = 8;
    // A pivot beats a sweep if its pairs number one in this many of the points.
    static constexpr u64 kPivotPart = 4;
    // Two cosets with more pairs than this for each shift meet under nearly every shift.
    static constexpr i64 kMostPairsForShift = 4;

    // Searches the spaces above the trail's. The node has `size` open points.
    void extend(Level& level, u64 size) {
        const int need = trail_.need();
        if (size == 0 || trail_.room() <= 0 || need > level.m) return;
        // A space of dimension d has 2^d - 1 nonzero points.
        if (need > 1 && size + 1 < bit(need)) return;
        level.branches.truncate(0);
        if (!maximal_ && trail_.room() == 1) {
            report_points(level, 0, size);
        } else if (!by_rank_ && is_thin(level, size)) {
            extend_as_list(level);
        } else if (need > 1) {
            choose_blocking_set(level);
            branch(level);
        } else if (maximal_ && choose_by_pivot(level, size)) {
            branch(level);
        } else {
            sweep(level, size);
        }
    }

    bool is_thin(const Level& level, u64 size) const {
        const u64 words = word_count(level.m);
        return kThinSpread * size < words &&
               (!maximal_ || kThinSpread * Sets::size(level.full.data(), words) < words);
    }

    void extend_as_list(Level& level) {
        if (!lists_) lists_.emplace(BinaryWords{}, host_, trail_);
        auto& node = lists_->node(0);
        node.clear();
        Sets::each_point((maximal_ ? level.full : level.open).data(), 0, bit(level.m),
                         [&](u64 x) { node.add(x, has(level.open.data(), x)); });
        host_.axes = &level.axes;
        trail_.charge(word_count(level.m));
        lists_->extend(0);
    }

    // Reports one space for each of the `size` open points from `begin` on.
    void report_points(Level& level, u64 begin, u64 size) {
        if (by_rank_) {
            const u64 raising = Sets::overlap(level.open.data(), level.full.data(), level.m);
            trail_.count(level.rank, size - raising);
            trail_.count(level.rank + 1, raising);
        } else if (trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, size);
        } else {
            level.branches.truncate(0);
            Sets::append_points(level.open.data(), begin, bit(level.m), level.branches);
            report_branches(level);
        }
    }

    void report_branches(const Level& level) {
        if (trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, level.branches.size());
        } else {
            trail_.report_each(level.branches, [&](u32 a) { return level.lift(a); });
        }
    }

    void report(const Level& level) {
        if (!by_rank_) {
            trail_.report();
        } else if (trail_.room() == 0) {
            trail_.count(level.rank, 1);
        }
    }

    // Branches on every point. The sum of two points of the upper half is in the lower, so once
    // that is closed, the upper half's points lead to nothing more and are taken together.
    void sweep(Level& level, u64 size) {
        const u64 half = bit(level.m - 1);
        Sets::append_points(level.open.data(), 0, half, level.branches);
        const size_t lower = level.branches.size();
        const size_t begun = take_branches(level);
        if (trail_.spent()) {
            Sets::append_points(level.open.data(), half, 2 * half, level.branches);
            leave(level, begun);
        } else if (maximal_) {
            report_maximal_points(level);
        } else {
            report_points(level, half, size - lower);
        }
    }

    void report_maximal_points(Level& level) {
        const int c = level.m - 1;
        const u64* full = level.full.data();
        level.branches.truncate(0);
        Sets::append_points(level.open.data(), bit(c), bit(level.m), level.branches);
        trail_.charge(level.branches.size() * cost::meeting(word_count(c)));
        Sets::keep_if(level.branches, 0, [&](u32 a) {
            return c >= 6 ? !Sets::meet(full, full + word_count(c), c, a - bit(c))
                          : Sets::quotient_is_empty(full, level.m, a);
        });
        report_branches(level);
    }

    // If x + u is in the set for every x of a space, the space extends by u. So a maximal space
    // holds u or some x with x + u outside the set, and the others need no branch.
    // Returns false if a sweep would do as well.
    bool choose_by_pivot(Level& level, u64 size) {
        const int m = level.m;
        const bool may_sweep = m <= kMostBulkCoordinates;
        if (may_sweep && (size < kPointsForPivot || Sets::floor(level.open.data(), m) == m - 1))
            return false;
        Sets::append_points(level.open.data(), 0, bit(m), level.branches);
        const size_t tries = std::min<size_t>(kMostPivots, 1 + size / kPointsForPivot);
        u64 pivot = 0;
        u64 most = 0;
        for (size_t t = 0; t < tries; t++) {
            const u64 u = level.branches[t * size / tries];
            const u64 pairs = Sets::quotient_size(level.full.data(), m, u);
            if (pairs >= most) most = pairs, pivot = u;
        }
        trail_.charge(size + cost::quotient(tries * word_count(m)));
        if (may_sweep && kPivotPart * most < Sets::size(level.full.data(), word_count(m))) {
            level.branches.truncate(0);
            return false;
        }
        Sets::keep_if(level.branches, 0, [&](u32 x) { return !has(level.full.data(), x ^ pivot); });
        return true;
    }

    // With c = m - need, a result meets every subspace of dimension c + 1. So it is enough to
    // branch on the low c coordinates, and then on any one coset of them: the emptiest.
    void choose_blocking_set(Level& level) {
        const int m = level.m;
        const int c = m - trail_.need();
        const int floor = Sets::floor(level.open.data(), m);
        if (floor > c) return;
        // Whole words move cheaply, so the chain is chosen afresh above the sixth coordinate.
        if (const int g = std::max(floor, 6); g < c && trail_.need() >= 3) {
            Sets::coset_sizes(level.open.data(), m, g, counts_);
            change_coordinates(level, g, Chain::from_below(counts_.data(), m - g, c - g));
        }
        Sets::coset_sizes(level.open.data(), m, c, counts_);
        const u64 coset = Chain::least(counts_.data(), bit(m - c));
        if (floor < c) Sets::append_points(level.open.data(), 0, bit(c), level.branches);
        const size_t low = level.branches.size();
        Sets::append_points(level.open.data(), coset << c, (coset + 1) << c, level.branches);
        trail_.charge(cost::blocking_set(word_count(m)));
        if (c >= 6 && trail_.need() >= 3) drop_dead_branches(level, c, coset, low);
    }

    // The branches from index `low` on are taken once the low c coordinates are closed. A result
    // then has exactly one point in each of their cosets, so the branch's point is a difference
    // between each coset and its partner. Most branches fail that on the first few sparse cosets.
    void drop_dead_branches(Level& level, int c, u64 coset, size_t low) {
        const u64* bits = level.open.data();
        if ((level.branches.size() - low) * word_count(c) > kMostFilterWork) return;
        for (u64 i = 1; i < bit(level.m - c - 1) && level.branches.size() > low; i++) {
            const u64 y = insert_zero(i, top_bit(coset));
            if (i64{counts_[y]} * counts_[y ^ coset] > kMostPairsForShift << c) continue;
            const u64* first = bits + (y << (c - 6));
            const u64* second = bits + ((y ^ coset) << (c - 6));
            trail_.charge(cost::kCosetPair +
                          (level.branches.size() - low) * cost::meeting(word_count(c)));
            Sets::keep_if(level.branches, low,
                          [&](u32 a) { return Sets::meet(first, second, c, a & (bit(c) - 1)); });
        }
    }

    void change_coordinates(Level& level, int g, const Axes& chain) {
        spare_.resize(std::max(spare_.size(), level.open.size()));
        for (Bitset* bits : {&level.open, &level.full}) {
            std::copy_n(bits->begin(), word_count(level.m), spare_.begin());
            Chain::rewrite(spare_.data(), level.m, g, chain, bits->data());
            if (!maximal_ && !by_rank_) break;
        }
        Chain::compose(level.axes, level.m, g, chain);
        trail_.charge(cost::new_coordinates(word_count(level.m)));
    }

    void branch(Level& level) {
        const size_t begun = take_branches(level);
        if (trail_.spent()) leave(level, begun);
    }

    void leave(const Level& level, size_t begun) {
        trail_.leave(level.branches, begun, [&](u64 x) { return level.lift(x); });
    }

    // Returns how many branches were begun before the allowance ran out.
    size_t take_branches(Level& level) {
        if (level.branches.empty()) return 0;
        Level& child = levels_.below(level);
        size_t begun = 0;
        for (; begun < level.branches.size() && !trail_.spent(); begun++) {
            erase(level.open.data(), level.branches[begun]);
            enter(level, level.branches[begun], child);
        }
        return begun;
    }

    void enter(const Level& level, u64 a, Level& child) {
        const int m = level.m;
        trail_.charge(cost::kLinearBranch + cost::quotient(word_count(m) * (maximal_ ? 2 : 1)));
        const u64 size = Sets::quotient(level.open.data(), m, a, child.open.data());
        const int need = trail_.need() - 1;
        if (need > 0 && (need >= m || size + 1 < bit(need))) return;
        bool is_result = need <= 0;
        if (maximal_) {
            // A space is maximal exactly when its whole quotient is empty.
            is_result = size == 0 && Sets::quotient_is_empty(level.full.data(), m, a);
            if (size != 0) Sets::quotient(level.full.data(), m, a, child.full.data());
        }
        if (by_rank_) {
            Sets::quotient(level.full.data(), m, a, child.full.data());
            child.rank = level.rank + (has(level.full.data(), a) ? 1 : 0);
        } else if (trail_.counts_only() && (size == 0 || (!maximal_ && trail_.room() == 2))) {
            trail_.count(trail_.dim() + 1, is_result ? 1 : 0);
            if (size != 0) trail_.count(trail_.dim() + 2, size);
            return;
        }
        trail_.push(level.lift(a));
        if (is_result) report(child);
        child.inherit_axes(level, a);
        extend(child, size);
        trail_.pop();
    }

    Trail<u64>& trail_;
    bool maximal_;
    bool by_rank_;
    Levels<Lanes> levels_;
    Counts counts_;
    Bitset spare_;
    ThinNodeHost host_;
    std::optional<ListSearch<BinaryWords, ThinNodeHost>> lists_;
};

}  // namespace enspace
