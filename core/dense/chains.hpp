// Chooses coordinates. The search branches on the points of a low subspace, so it wants a chain of
// subspaces with few points each. Any chain is correct: this is all a matter of speed.
//
// The functions take the numbers of points in 2^k cells, overwrite them, and return k axes.
#pragma once

#include "dense/bitsets.hpp"

namespace enspace {

template <class Lanes>
struct Chains {
    // The first index after 0 of the least value.
    static u32 least(const i32* values, size_t size) {
        i32 low = INT32_MAX;
        for (size_t i = 1; i < size; i++) low = std::min(low, values[i]);
        u32 at = 1;
        for (; at + 16 <= size; at += 16) {
            i32 hits = 0;
            for (size_t i = at; i < size_t{at} + 16; i++) hits |= values[i] == low ? 1 : 0;
            if (hits != 0) break;
        }
        while (values[at] != low) at++;
        return at;
    }

    static void walsh_hadamard(i32* values, int k) {
        const size_t size = bit(k);
        size_t half = 1;
        if (k >= 4) {
            for (size_t at = 0; at < size; at += 16) Lanes::walsh_hadamard_16(values + at);
            half = 16;
        }
        for (; half < size; half *= 2) {
            for (size_t at = 0; at < size; at += 2 * half) {
                i32* __restrict low = values + at;
                i32* __restrict high = low + half;
                for (size_t i = 0; i < half; i++) {
                    const i32 sum = low[i] + high[i];
                    high[i] = low[i] - high[i];
                    low[i] = sum;
                }
            }
        }
    }

    // Adds up the pairs of cells {x, x ^ a}, in place, and shifts the sums right.
    static void fold(i32* values, int k, u32 a, int shift) {
        const int p = top_bit(a);
        if (p < 4) {
            for (size_t i = 0; i < bit(k - 1); i++) {
                const size_t x = insert_zero(i, p);
                values[i] = (values[x] + values[x ^ a]) >> shift;
            }
            return;
        }
        for (size_t at = 0; at < bit(k - 1); at += 16) {
            const size_t x = insert_zero(at, p);
            Lanes::fold_16(values + x, values + (x ^ (a & ~15U)), a & 15, shift, values + at);
        }
    }

    // Grows the chain by the emptiest coset of the subspace so far, `steps` times.
    static Axes from_below(i32* counts, int k, int steps) {
        Axes axes = kUnitAxes;
        for (int done = 0; done < steps; done++) {
            const u32 y = least(counts, bit(k - done));
            if (done + 1 < steps) fold(counts, k - done, y, 0);
            u32* rest = &axes[done];
            const u32 axis = xor_of(rest, y);
            for (int i = top_bit(y); i > 0; i--) rest[i] = rest[i - 1];
            rest[0] = axis;
        }
        return axes;
    }

    // Shrinks the chain by the emptiest hyperplane of the subspace so far, given the transform of
    // the counts. Folding the transform gives that of the counts inside the hyperplane.
    static Axes from_above(i32* spectrum, int k) {
        Axes axes = kUnitAxes;
        for (; k > 1; k--) {
            const u32 form = least(spectrum, bit(k));
            const int p = top_bit(form);
            const u32 outside = axes[p];
            for (int i = 0; i < p; i++) axes[i] ^= ((form >> i) & 1) != 0 ? outside : 0;
            for (int i = p; i + 1 < k; i++) axes[i] = axes[i + 1];
            axes[k - 1] = outside;
            fold(spectrum, k, form, 1);
        }
        return axes;
    }

    // Writes `bits` in new coordinates. The low g stay; `chain` has the others, over the old ones.
    // g is 0, or at least 6, when whole words move.
    static void rewrite(const u64* bits, int m, int g, const Axes& chain, u64* target) {
        if (g == 0) {
            const ByteTables<u32> coordinates(inverse_of(chain, m).data(), m);
            std::fill_n(target, word_count(m), 0);
            Bitsets<Lanes>::each_point(bits, 0, bit(m),
                                       [&](u64 x) { insert(target, coordinates(x)); });
            return;
        }
        Axes words = kUnitAxes;
        for (int i = g; i < m; i++) words[i - 6] = chain[i - g] << (g - 6);
        const int inner = std::min(m - 6, 4);
        std::array<u32, 16> offsets{};
        for (size_t i = 1; i < bit(inner); i++) offsets[i] = xor_of(words.data(), i);
        for (size_t at = 0; at < word_count(m); at += bit(inner)) {
            const u32 base = xor_of(words.data(), at);
            for (size_t i = 0; i < bit(inner); i++) target[at + i] = bits[base ^ offsets[i]];
        }
    }

    static void compose(Axes& axes, int m, int g, const Axes& chain) {
        const Axes old = axes;
        for (int i = g; i < m; i++) axes[i] = xor_of(&old[g], chain[i - g]);
    }
};

}  // namespace enspace
