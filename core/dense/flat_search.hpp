#pragma once

#include "dense/levels.hpp"

namespace enspace {

// The search for affine spaces in a bitset, by direction. A node is a linear space, and each
// point of its `full` bitset is one translate of it inside the set, so all are carried at once.
template <class Lanes>
class FlatSearch {
  public:
    FlatSearch(const DenseSet& set, Trail<u64>& trail)
        : trail_(trail), maximal_(trail.goal().maximal), levels_(set) {
        auto& root = levels_.root();
        std::fill_n(root.open.begin(), word_count(root.m),
                    root.m < 6 ? bit(1 << root.m) - 1 : ~u64{0});
        erase(root.open.data(), 0);
    }

    void resume(DenseUnit unit) {
        trail_.push(0);  // The place of the offset.
        auto* level = levels_.descend(unit, trail_);
        if (level != nullptr) {
            const u64 size = Sets::size(level->full.data(), word_count(level->m));
            if (unit.choices.empty()) {
                visit(*level, size);
            } else if (trail_.room() > 0) {
                branch(*level, size, nullptr);
            }
        }
        for (auto& part : trail_.rest()) part.held.erase(part.held.begin());
    }

  private:
    using Sets = Bitsets<Lanes>;
    using Level = enspace::Level<Lanes>;

    // Counting this many pairs costs as much as eight words of a quotient.
    static constexpr u64 kPairsForWord = 4;
    static constexpr u64 kMostPairsForDirection = 16;
    static constexpr u64 kFilterWordsInStep = 16;

    void visit(Level& level, u64 size) {
        report_translates(level, size);
        const int need = std::max(trail_.need(), 1);
        // A flat of dimension d has 2^d points.
        if (trail_.room() <= 0 || need > level.m || size < bit(need)) return;
        // The flat's directions meet every subspace of dimension c + 1, so the low one will do.
        const int c = level.m - need;
        const int floor = Sets::floor(level.open.data(), level.m);
        if (floor > c) return;
        Bitset& likely = likely_[level.m];
        likely.resize(word_count(c + 1) + 8);
        std::copy_n(level.open.begin(), word_count(c + 1), likely.begin());
        const bool by_cosets = c >= 6 && need > 1;
        if (by_cosets) keep_common_differences(level, size, c, likely.data() + word_count(c));
        // Compare the pairs that share a coset with the cost of trying every direction.
        const int low = by_cosets ? c : c + 1;
        if (floor < low && size * size < kPairsForWord * bit(level.m) * word_count(level.m - 3) &&
            size * size >> (level.m - low + 1) < kMostFilterWork) {
            keep_frequent_differences(level, low, need, likely.data());
        }
        level.branches.truncate(0);
        Sets::append_points(likely.data(), 0, bit(c + 1), level.branches);
        trail_.charge(cost::kFlatNode + word_count(c + 1));
        branch(level, size, likely.data());
    }

    void report_translates(const Level& level, u64 size) {
        // Any two translates make a larger flat, so a flat is maximal when it is the only one.
        if (trail_.need() > 0 || (maximal_ && size != 1)) return;
        if (trail_.counts_only()) {
            trail_.count(trail_.dim(), size);
            return;
        }
        Sets::each_point(level.full.data(), 0, bit(level.m), [&](u64 x) {
            trail_.offset() = level.lift(x);
            trail_.report();
        });
    }

    // A direction of a flat of dimension d is the difference of 2^(d-1) pairs of points. In a thin
    // node it is cheapest to count the differences of all pairs that share the high coordinates.
    void keep_frequent_differences(const Level& level, int low, int need, u64* likely) {
        points_.truncate(0);
        Sets::append_points(level.full.data(), 0, bit(level.m), points_);
        const size_t size = points_.size();
        *points_.tail(1) = UINT32_MAX;
        pairs_.assign(bit(low), 0);
        const u32* points = points_.begin();
        i32* __restrict pairs = pairs_.data();
        i64 work = 0;
        for (size_t begin = 0, end = 1; begin < size; begin = end++) {
            for (; (points[end] ^ points[begin]) < bit(low); end++) {
                for (size_t i = begin; i < end; i++) pairs[points[i] ^ points[end]]++;
            }
            work += (end - begin) * (end - begin + cost::kPairedPoint) / 2;
        }
        trail_.charge(work + bit(low) / cost::kCountsInStep);
        const i32 enough = bit(need - 1);
        for (size_t w = 0; w < word_count(low); w++) {
            u64 frequent = 0;
            for (size_t i = 0; i < std::min<size_t>(64, bit(low)); i++) {
                frequent |= u64{pairs[64 * w + i] >= enough} << i;
            }
            likely[w] &= frequent;
        }
    }

    // A direction with top coordinate c is only tried once all lower ones are closed. Then a flat
    // has two points in each coset of the low c + 1 coordinates, so the direction is a difference
    // between the two halves of every coset. A few cosets rule out nearly all.
    void keep_common_differences(const Level& level, u64 size, int c, u64* likely) {
        // In a node this full, nearly every direction is such a difference.
        if (size * size > kMostPairsForDirection * bit(2 * level.m - c)) return;
        const size_t words = word_count(c);
        if (size * words / kFilterWordsInStep > kMostFilterWork) return;
        const u32 in_use = bit(std::min(words, Sets::kStep)) - 1;
        for (size_t at = 0; at < word_count(level.m); at += 2 * words) {
            const u64* upper = level.full.data() + at + words;
            points_.truncate(0);
            Sets::append_points(upper - words, 0, bit(c), points_);
            u32 any = 0;
            for (size_t w = 0; w < words; w += Sets::kStep) {
                typename Lanes::Block differences{};
                for (const u32 x : points_) {
                    differences |=
                        typename Lanes::Translate(x)(Lanes::load(upper + Sets::partner(w, x)));
                }
                differences &= Lanes::load(likely + w);
                Lanes::store(likely + w, differences);
                any |= Lanes::occupied(differences);
            }
            trail_.charge(cost::kCosetHalves + points_.size() * cost::meeting(words));
            if ((any & in_use) == 0) return;
        }
    }

    // `likely` is null if the branches came with the unit. Otherwise they ascend, and the open
    // directions between them are known to lead nowhere.
    void branch(Level& level, u64 size, const u64* likely) {
        if (level.branches.empty()) return;
        Level& child = levels_.below(level);
        const int need = trail_.need() - 1;
        const u64 enough = bit(std::clamp(need, 0, 62));
        size_t begun = 0;
        u64 closed_below = 0;
        for (; begun < level.branches.size() && !trail_.spent(); begun++) {
            const u64 a = level.branches[begun];
            trail_.charge(cost::kFlatBranch + cost::quotient(word_count(level.m)));
            const u64 pairs = Sets::quotient(level.full.data(), level.m, a, child.full.data());
            erase(level.open.data(), a);
            if (pairs < enough) continue;
            if (likely != nullptr) close_between(level, std::exchange(closed_below, a), a);
            if (pairs > 1 && trail_.room() > 1) {
                Sets::quotient(level.open.data(), level.m, a, child.open.data());
            }
            child.inherit_axes(level, a);
            trail_.push(level.lift(a));
            visit(child, pairs);
            trail_.pop();
            // If a fixes the whole node, any flat without it extends by it.
            if (maximal_ && 2 * pairs == size) level.branches.truncate(begun + 1);
        }
        if (trail_.spent()) leave(level, begun);
    }

    static void close_between(Level& level, u64 begin, u64 end) {
        std::fill(&level.open[begin / 64], &level.open[end / 64], 0);
        level.open[end / 64] &= ~(bit(end % 64) - 1);
    }

    void leave(Level& level, size_t begun) {
        trail_.leave(level.branches, begun, [&](u64 x) { return level.lift(x); });
    }

    Trail<u64>& trail_;
    bool maximal_;
    Levels<Lanes> levels_;
    std::array<Bitset, kMostDenseRank + 1> likely_;
    Points points_;
    Counts pairs_;
};

}  // namespace enspace
