// The arithmetic of linear_search.hpp over GF(2), where a quotient is the AND of a bitset with its
// translate. The points with one leading coordinate form a *layer*, which is a contiguous range of
// bits.
#pragma once

#include "dense/chains.hpp"
#include "dense/levels.hpp"
#include "dense/low_layers.hpp"
#include "search/pivots.hpp"
#include "tuning.hpp"

namespace enspace {

// The comment on LinearSearch says what each member is for.
template <class Lanes>
class BinaryNodes : public BinaryLevels<Lanes> {
    using Base = BinaryLevels<Lanes>;
    using Sets = Bitsets<Lanes>;
    using Chain = Chains<Lanes>;
    using Base::keeps_full_;
    using Base::trail_;

  public:
    using Level = typename Base::Level;
    using Words = BinaryWords;
    static constexpr bool kHasRanks = true;

    BinaryNodes(const DenseSet& set, Trail<u64>& trail)
        : Base(set, trail, !set.raising.empty() || trail.goal().maximal),
          by_rank_(!set.raising.empty()) {}

    static Words words() { return {}; }
    static u64 lines_in(int dim) { return bit(dim) - 1; }
    static u64 full_size(const Level& level) {
        return Sets::size(level.full.data(), word_count(level.m));
    }

    bool tallies_by_rank() const { return by_rank_; }
    static bool raises_rank(const Level& level, u64 a) { return has(level.full.data(), a); }
    static u64 raising_points(const Level& level) {
        return Sets::overlap(level.open.data(), level.full.data(), level.m);
    }

    u64 open_quotient(const Level& level, u64 a, Level& child, int need) {
        if (level.looks_ahead && need > 0 &&
            low_layers_.refutes(level.open.data(), level.m, a, level.m - 1 - need, trail_))
            return 0;
        trail_.charge(cost::quotient(word_count(level.m) * (trail_.goal().maximal ? 2 : 1)));
        return Sets::quotient(level.open.data(), level.m, a, child.open.data());
    }
    u64 top_quotient_size(const Level& level, u64 a, Level& child) {
        const int c = level.m - 2;
        if (c < 6) return open_quotient(level, a, child, 0);
        trail_.charge(cost::quotient(2 * word_count(c)));
        const u64* top = level.open.data() + 2 * word_count(c);
        return Sets::meetings(top, top + word_count(c), c, a - bit(c));
    }
    static void full_quotient(const Level& level, u64 a, Level& child) {
        Sets::quotient(level.full.data(), level.m, a, child.full.data());
    }
    static bool has_empty_quotient(const Level& level, u64 a, Level& /*child*/) {
        return Sets::quotient_is_empty(level.full.data(), level.m, a);
    }

    static void append_layers(Level& level, int first, int end) {
        Sets::append_points(level.open.data(), first == 0 ? 0 : bit(first), bit(end),
                            level.branches);
    }

    bool is_thin(const Level& level, u64 size) const {
        const u64 words = word_count(level.m);
        return tuning::kBinaryWordsForList * size < words && !by_rank_ &&
               (!keeps_full_ || tuning::kBinaryWordsForList * full_size(level) < words);
    }

    template <class Node>
    void fill(const Level& level, Node& node) {
        Sets::each_point((keeps_full_ ? level.full : level.open).data(), 0, bit(level.m),
                         [&](u64 x) { node.add(x, has(level.open.data(), x)); });
        trail_.charge(word_count(level.m));
    }

    void plan(Level& level, u64 size, int need) const {
        level.looks_ahead =
            trail_.goal().looks_ahead && LowLayers<Lanes>::suits(level.m, need, size);
    }

    // With c = m - need, a result meets every subspace of dimension c + 1. So it is enough to
    // branch on the low c coordinates, and then on any one coset of them: the emptiest.
    void choose_blocking_set(Level& level, int need) {
        const int m = level.m;
        const int c = m - need;
        const int floor = Sets::floor(level.open.data(), m);
        if (floor > c) return;
        // Whole words move cheaply, so the chain is chosen afresh above the sixth coordinate.
        if (const int g = std::max(floor, 6); g < c && need >= 3) {
            Sets::coset_sizes(level.open.data(), m, g, counts_);
            change_coordinates(
                level, g,
                Chain::from_below(counts_.data(), m - g, c - g + (level.looks_ahead ? 3 : 0)));
        }
        Sets::coset_sizes(level.open.data(), m, c, counts_);
        const u64 coset = Chain::least(counts_.data(), bit(m - c));
        if (floor < c) Sets::append_points(level.open.data(), 0, bit(c), level.branches);
        const size_t low = level.branches.size();
        Sets::append_points(level.open.data(), coset << c, (coset + 1) << c, level.branches);
        trail_.charge(cost::blocking_set(word_count(m)));
        if (c >= 6 && need >= 3) drop_dead_branches(level, c, coset, low);
    }

    static bool may_sweep(const Level& level) { return level.m <= tuning::kSweptCoordinates; }

    u64 choose_pivot(Level& level, u64 size) {
        const int m = level.m;
        if (may_sweep(level) &&
            (size < tuning::kBinaryPointsPerPivot || Base::floor(level) == m - 1))
            return 0;
        append_layers(level, 0, m);
        const size_t tries =
            std::min<size_t>(tuning::kBinaryPivots, 1 + size / tuning::kBinaryPointsPerPivot);
        const u64 whole = full_size(level);
        const auto [pivot, most] = best_pivot(
            level.branches, size, tries,
            [&](u64 u) { return Sets::quotient_size(level.full.data(), m, u); },
            [](u64 /*pairs*/) { return true; });
        trail_.charge(size + cost::quotient(tries * word_count(m)));
        return may_sweep(level) && tuning::kPointsPerPivotPair * most < whole ? 0 : pivot;
    }

    static bool joins(const Level& level, u64 x, u64 u) { return has(level.full.data(), x ^ u); }

    void append_maximal_top(Level& level) {
        const int c = level.m - 1;
        const u64* full = level.full.data();
        append_layers(level, c, level.m);
        trail_.charge(level.branches.size() * cost::meeting(word_count(c)));
        level.branches.keep_if(0, [&](u32 a) {
            return c >= 6 ? !Sets::meet(full, full + word_count(c), c, a - bit(c))
                          : Sets::quotient_is_empty(full, level.m, a);
        });
    }

  private:
    // The branches from index `low` on are taken once the low c coordinates are closed. A result
    // then has exactly one point in each of their cosets, so the branch's point is a difference
    // between each coset and its partner. Most branches fail that on the first few sparse cosets.
    void drop_dead_branches(Level& level, int c, u64 coset, size_t low) {
        const u64* bits = level.open.data();
        if ((level.branches.size() - low) * word_count(c) > tuning::kFilterSteps) return;
        for (u64 i = 1; i < bit(level.m - c - 1) && level.branches.size() > low; i++) {
            const u64 y = insert_zero(i, top_bit(coset));
            if (i64{counts_[y]} * counts_[y ^ coset] > tuning::kPairsPerShift << c) continue;
            const u64* first = bits + (y << (c - 6));
            const u64* second = bits + ((y ^ coset) << (c - 6));
            trail_.charge(cost::kCosetPair +
                          (level.branches.size() - low) * cost::meeting(word_count(c)));
            level.branches.keep_if(
                low, [&](u32 a) { return Sets::meet(first, second, c, a & (bit(c) - 1)); });
        }
    }

    void change_coordinates(Level& level, int g, const Axes& chain) {
        spare_.resize(std::max(spare_.size(), level.open.size()));
        for (Bitset* bits : {&level.open, &level.full}) {
            std::copy_n(bits->begin(), word_count(level.m), spare_.begin());
            Chain::rewrite(spare_.data(), level.m, g, chain, bits->data());
            if (!keeps_full_) break;
        }
        Chain::compose(level.axes, level.m, g, chain);
        trail_.charge(cost::new_coordinates(word_count(level.m)));
    }

    bool by_rank_;
    LowLayers<Lanes> low_layers_;
    Counts counts_;
    Bitset spare_;
};

}  // namespace enspace
