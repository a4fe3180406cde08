#pragma once

#include "dense/chains.hpp"

namespace enspace {

// A translation fixes a set exactly when it is orthogonal to the support of its transform.
template <class Lanes>
std::vector<u64> kernel_of(const Counts& spectrum, int m, i32 at_zero) {
    std::vector<u64> kernel;
    kernel.reserve(m);
    for (int i = 0; i < m; i++) kernel.push_back(bit(i));
    for (u64 form = 1; form < bit(m) && !kernel.empty(); form++) {
        if (spectrum[form] + at_zero == 0) continue;
        u64 first = 0;
        for (u64& k : kernel) {
            if (Lanes::ones(k & form) % 2 == 0) continue;
            if (first == 0) first = k;
            k ^= first;
        }
        std::erase(kernel, 0);
    }
    return kernel;
}

// Finds the set's kernel and the coordinates that its search starts in.
template <class Lanes>
void prepare_root(DenseSet& set, const DenseOptions& options) {
    using Sets = Bitsets<Lanes>;
    using Chain = Chains<Lanes>;
    const int m = set.rank;
    const int c = m - options.focus;
    // The transform takes 32 times the bitset's memory, and is no help on small sets.
    const u64 size = Sets::size(set.bits.data(), word_count(m));
    if (size < 100 || m > 24 || 64 * size < bit(m)) return;
    Counts counts(bit(m));
    const auto count = [&] {
        for (size_t at = 0; at < bit(m); at += 32) {
            const auto half = static_cast<u32>(set.bits[at / 64] >> (at % 64));
            i32* __restrict cells = &counts[at];
            for (int i = 0; i < 32; i++) cells[i] = (half & kUnitAxes[i]) != 0 ? 1 : 0;
        }
    };
    count();
    Chain::walsh_hadamard(counts.data(), m);
    set.kernel = kernel_of<Lanes>(counts, m, options.affine ? 0 : 1);
    if (options.affine || options.focus < 3 || c < 2) return;

    const auto cost = [&](const Axes& chain) {
        u64 total = 0;
        u32 x = 0;
        for (u64 i = 1; i < bit(c); i++) {
            x ^= chain[__builtin_ctzll(i)];
            if (has(set.bits.data(), x)) total += 1 + c - top_bit(i);
        }
        return total;
    };
    std::vector<Axes> chains{kUnitAxes, kUnitAxes, Chain::from_above(counts.data(), m)};
    std::reverse(chains[1].begin(), chains[1].begin() + m);
    count();
    chains.push_back(Chain::from_below(counts.data(), m, m - 1));
    set.axes = *std::ranges::min_element(chains, {}, cost);
    Bitset bits = make_bitset(m);
    Chain::rewrite(set.bits.data(), m, 0, set.axes, bits.data());
    set.bits = std::move(bits);
}

}  // namespace enspace
