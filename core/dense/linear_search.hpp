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
        : trail_(trail), maximal_(trail.goal().maximal), levels_(set) {}

    void resume(DenseUnit unit) {
        Level* level = levels_.descend(unit, trail_);
        if (level == nullptr) return;
        if (!unit.choices.empty()) {
            if (trail_.room() > 0) branch(*level, level->branches.size());
            return;
        }
        const size_t words = word_count(level->m);
        if (!maximal_ || Sets::size(level->full.data(), words) == 0) trail_.report();
        extend(*level, Sets::size(level->open.data(), words));
    }

  private:
    using Sets = Bitsets<Lanes>;
    using Chain = Chains<Lanes>;

    // Searches the spaces above the trail's. The node has `size` open points.
    void extend(Level& level, u64 size) {
        const int need = trail_.need();
        if (size == 0 || trail_.room() <= 0 || need > level.m) return;
        // A space of dimension d has 2^d - 1 nonzero points.
        if (need > 1 && size + 1 < bit(need)) return;
        level.branches.clear();
        if (!maximal_ && trail_.room() == 1) {
            report_points(level, 0, size);
        } else if (is_thin(level, size)) {
            extend_as_list(level);
        } else if (need > 1) {
            choose_blocking_set(level, size);
            branch(level, level.branches.size());
        } else if (maximal_) {
            choose_by_pivot(level, size);
            branch(level, level.branches.size());
        } else {
            sweep(level, size);
        }
    }

    bool is_thin(const Level& level, u64 size) const {
        const u64 words = word_count(level.m);
        return knob(0, 16) * size < words && (!maximal_ || knob(0, 16) * Sets::size(level.full.data(), words) < words);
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
    void report_points(const Level& level, u64 begin, u64 size) {
        if (trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, size);
        } else if (!trail_.goal().keep) {
            count_by_rank(level, begin, size);
        } else {
            Sets::each_point(level.open.data(), begin, bit(level.m),
                             [&](u64 x) { trail_.report_with(level.lift(x)); });
        }
    }

    // A last point adds to the rank unless its shadow is in the span of the trail's.
    void count_by_rank(const Level& level, u64 begin, u64 size) {
        std::array<u64, 64> basis;
        const int rank = trail_.shadow_basis(basis);
        std::array<u64, 32> residues;
        for (int i = 0; i < level.m; i++) residues[i] = trail_.shadow(level.axes[i]);
        for (int k = 0; k < rank; k++) {
            for (int i = 0; i < level.m; i++) {
                residues[i] = std::min(residues[i], residues[i] ^ basis[k]);
            }
        }
        u64 level_with = 0;
        Sets::each_point(level.open.data(), begin, bit(level.m),
                         [&](u64 x) { level_with += xor_of(residues.data(), x) == 0 ? 1 : 0; });
        trail_.count(rank, level_with);
        trail_.count(rank + 1, size - level_with);
        trail_.charge(100 + 5 * size);
    }

    // Branches on every point. The sum of two points of the upper half is in the lower, so once
    // that is closed, the upper half's points lead to nothing more and are counted together.
    void sweep(Level& level, u64 size) {
        const u64 half = bit(level.m - 1);
        Sets::append_points(level.open.data(), 0, half, level.branches);
        const size_t lower = level.branches.size();
        const size_t begun = take_branches(level, lower);
        if (!trail_.spent()) {
            report_points(level, half, size - lower);
            return;
        }
        Sets::append_points(level.open.data(), half, 2 * half, level.branches);
        leave(level, begun);
    }

    // If x + u is in the set for every x of a space, the space extends by u. So a maximal space
    // holds u or some x with x + u outside the set, and the others need no branch.
    void choose_by_pivot(Level& level, u64 size) {
        Sets::append_points(level.open.data(), 0, bit(level.m), level.branches);
        if (size < 4) return;
        const size_t tries = std::min<size_t>(8, size / 4);
        u64 pivot = 0;
        u64 most = 0;
        for (size_t t = 0; t < tries; t++) {
            const u64 u = level.branches[t * size / tries];
            const u64 pairs = Sets::quotient_size(level.full.data(), level.m, u);
            if (pairs > most) most = pairs, pivot = u;
        }
        if (knob(1, 6) * most < size) return;
        std::erase_if(level.branches, [&](u32 x) { return has(level.full.data(), x ^ pivot); });
    }

    // With c = m - need, a result meets every subspace of dimension c + 1. So it is enough to
    // branch on the low c coordinates, and then on any one coset of them: the emptiest.
    void choose_blocking_set(Level& level, u64 size) {
        const int m = level.m;
        const int c = m - trail_.need();
        int floor = Sets::floor(level.open.data(), m);
        if (floor > c) return;
        if (floor < c && trail_.need() >= 3) {
            if (knob(2, 0) && &level != &levels_.root() && size * size > (u64)knob(2, 0) * m * bit(m)) {
                Sets::coset_sizes(level.open.data(), m, 0, counts_);
                Chain::walsh_hadamard(counts_.data(), m);
                change_coordinates(level, 0, Chain::from_above(counts_.data(), m));
                floor = Sets::floor(level.open.data(), m);
                if (floor > c) return;
            }
            const int g = std::max(floor, 6);
            if (g < c && knob(3, 1) == 1) {
                Sets::coset_sizes(level.open.data(), m, g, counts_);
                change_coordinates(level, g, Chain::from_below(counts_.data(), m - g, c - g));
            }
            if (g < c && knob(3, 1) == 2) {
                Sets::coset_sizes(level.open.data(), m, g, counts_);
                Chain::walsh_hadamard(counts_.data(), m - g);
                change_coordinates(level, g, Chain::from_above(counts_.data(), m - g));
            }
        }
        Sets::coset_sizes(level.open.data(), m, c, counts_);
        const u64 coset = Chain::least(counts_.data(), bit(m - c));
        if (floor < c) Sets::append_points(level.open.data(), 0, bit(c), level.branches);
        Sets::append_points(level.open.data(), coset << c, (coset + 1) << c, level.branches);
        trail_.charge(40 + word_count(m));
    }

    void change_coordinates(Level& level, int g, const Axes& chain) {
        spare_.resize(std::max(spare_.size(), level.open.size()));
        for (Bitset* bits : {&level.open, &level.full}) {
            std::copy_n(bits->begin(), word_count(level.m), spare_.begin());
            Chain::rewrite(spare_.data(), level.m, g, chain, bits->data());
            if (!maximal_) break;
        }
        Chain::compose(level.axes, level.m, g, chain);
        trail_.charge(100 + (g == 0 ? bit(level.m) : 2 * word_count(level.m)));
    }

    void branch(Level& level, size_t count) {
        const size_t begun = take_branches(level, count);
        if (trail_.spent()) leave(level, begun);
    }

    void leave(const Level& level, size_t begun) {
        trail_.leave(level.branches, begun, [&](u64 x) { return level.lift(x); });
    }

    // Returns how many branches were begun before the allowance ran out.
    size_t take_branches(Level& level, size_t count) {
        if (count == 0) return 0;
        Level& child = levels_.below(level);
        const int c = level.m - trail_.need();
        bool graph = false;
        level.killers = {1, 2, 3, 4};
        size_t begun = 0;
        for (; begun < count && !trail_.spent(); begun++) {
            const u64 a = level.branches[begun];
            graph = graph || (c >= 6 && trail_.need() >= 3 && a >= bit(c) &&
                              Sets::floor(level.open.data(), level.m) >= c);
            erase(level.open.data(), a);
            if (!graph || covers_every_coset(level, a, c)) enter(level, a, child);
        }
        return begun;
    }

    // When the low c coordinates hold no open point, a result has exactly one point in each of
    // their cosets. So the child by a is dead if any of its cosets is empty. The cosets that
    // showed this for its siblings are tried first.
    bool covers_every_coset(Level& level, u64 a, int c) {
        const u64* bits = level.open.data();
        const u64 partner = a >> c;
        const u64 shift = a & (bit(c) - 1);
        const int p = top_bit(partner);
        const u32 cosets = bit(level.m - c - 1);
        const typename Lanes::Translate translate(shift);
        const auto is_empty = [&](u32 coset) {
            const u64 y = insert_zero(coset, p);
            trail_.charge(3 + word_count(c) / 4);
            return !Sets::meet(bits + (y << (c - 6)), bits + ((y ^ partner) << (c - 6)), c,
                               translate, shift);
        };
        if (cosets > level.killers.size() * 2 && knob(4, 1)) {
            for (const u32 coset : level.killers) {
                if (is_empty(coset)) return false;
            }
        }
        for (u32 coset = 1; coset < cosets; coset++) {
            if (is_empty(coset)) {
                level.killers = {coset, level.killers[0], level.killers[1], level.killers[2]};
                return false;
            }
        }
        return true;
    }

    void enter(const Level& level, u64 a, Level& child) {
        const int m = level.m;
        trail_.charge(15 + word_count(m) / (maximal_ ? 2 : 4));
        const u64 size = Sets::quotient(level.open.data(), m, a, child.open.data());
        const int need = trail_.need() - 1;
        if (need > 0 && (need >= m || size + 1 < bit(need))) return;
        bool is_result = need <= 0;
        if (maximal_) {
            // A space is maximal exactly when its whole quotient is empty.
            is_result = size == 0 && Sets::quotient_is_empty(level.full.data(), m, a);
            if (size != 0) Sets::quotient(level.full.data(), m, a, child.full.data());
        }
        if (size == 0 && trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, is_result ? 1 : 0);
            return;
        }
        trail_.push(level.lift(a));
        if (is_result) trail_.report();
        drop_axis(level.axes, top_bit(a), child.axes);
        extend(child, size);
        trail_.pop();
    }

    Trail<u64>& trail_;
    bool maximal_;
    Levels<Lanes> levels_;
    Counts counts_;
    Bitset spare_;
    ThinNodeHost host_;
    std::optional<ListSearch<BinaryWords, ThinNodeHost>> lists_;
};

}  // namespace enspace
