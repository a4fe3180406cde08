// Prepares a binary bitset for its search. Its *invariant shifts* are the translations that map it
// onto itself; they are orthogonal to the support of its Walsh spectrum. Its coordinates are chosen
// so that the lowest ones span few points, since the search branches on those.
#pragma once

#include "dense/chains.hpp"
#include "tuning.hpp"

namespace enspace {

template <class Lanes>
class Root {
  public:
    static void prepare(DenseSet& set, const DenseOptions& options,
                        const std::optional<Axes>& given) {
        if (given) return adopt(set, *given);
        const int m = set.rank;
        const u64 size = Bitsets<Lanes>::size(set.bits.data(), word_count(m));
        if (size < tuning::kPointsToChooseCoordinates) return;
        const int c = m - options.focus;
        const bool has_blocking_set = !options.affine && options.focus >= 3 && c >= 2;
        std::vector<Axes> chains{kUnitAxes, kUnitAxes, mixed_axes(m)};
        std::reverse(chains[1].begin(), chains[1].begin() + m);
        const bool few_branches =
            has_blocking_set && size >> (options.focus - 1) < tuning::kBranchesForTransform;
        if (m <= tuning::kTransformRank && tuning::kTransformSpread * size >= bit(m) &&
            !few_branches) {
            Counts counts(bit(m));
            expand(set, counts);
            Chain::walsh_hadamard(counts.data(), m);
            set.invariant_shifts = invariant_shifts_of(counts, m, options.affine ? 0 : 1);
            if (!has_blocking_set) return;
            chains.push_back(Chain::from_above(counts.data(), m));
            expand(set, counts);
            chains.push_back(Chain::from_below(counts.data(), m, c));
        }
        if (!has_blocking_set) return;
        std::vector<u64> costs;
        costs.reserve(chains.size());
        for (const Axes& chain : chains) costs.push_back(cost(set, chain, c));
        adopt(set, chains[std::ranges::min_element(costs) - costs.begin()]);
    }

  private:
    using Chain = Chains<Lanes>;

    static void adopt(DenseSet& set, const Axes& axes) {
        set.axes = axes;
        Bitset bits = make_bitset(set.rank);
        Chain::rewrite(set.bits.data(), set.rank, 0, set.axes, bits.data());
        set.bits = std::move(bits);
    }

    static void expand(const DenseSet& set, Counts& counts) {
        for (size_t at = 0; at < bit(set.rank); at += 32) {
            const auto half = static_cast<u32>(set.bits[at / 64] >> (at % 64));
            i32* __restrict cells = &counts[at];
            for (int i = 0; i < 32; i++) cells[i] = (half & kUnitAxes[i]) != 0 ? 1 : 0;
        }
    }

    // An arbitrary basis, for sets whose own low coordinates are unusually full.
    static Axes mixed_axes(int m) {
        Axes axes = kUnitAxes;
        Random random(1);
        for (int i = 0; i < m; i++) axes[i] |= random.next() & (bit(m) - bit(i + 1));
        return axes;
    }

    // The points in the chain's low c coordinates. The lower a point, the larger its subtree.
    static u64 cost(const DenseSet& set, const Axes& chain, int c) {
        u64 total = 0;
        u32 x = 0;
        for (u64 i = 1; i < bit(c); i++) {
            x ^= chain[__builtin_ctzll(i)];
            total += has(set.bits.data(), x) ? 1 + c - top_bit(i) : 0;
        }
        return total;
    }

    // A translation fixes a set exactly when it is orthogonal to the support of its transform.
    static std::vector<u64> invariant_shifts_of(const Counts& spectrum, int m, i32 at_zero) {
        std::vector<u64> shifts(kUnitAxes.begin(), kUnitAxes.begin() + m);
        const auto restrict_to = [&](u64 form) {
            if (spectrum[form] + at_zero == 0) return;
            u64 first = 0;
            for (u64& k : shifts) {
                if (Lanes::ones(k & form) % 2 == 0) continue;
                if (first == 0) first = k;
                k ^= first;
            }
            if (first != 0) std::erase(shifts, 0);
        };
        // An odd stride meets every form, and independent ones early.
        for (u64 i = 1; i < bit(m) && !shifts.empty(); i++) {
            restrict_to(i * 0x9e3779b1 & (bit(m) - 1));
        }
        return shifts;
    }
};

}  // namespace enspace
