// The passes of colour refinement over a table of the whole space: hashing colours, and the Walsh-
// Hadamard transforms that convolve them. refiner.hpp says how they are used.
#pragma once

#include "symmetry/colour_kernel.hpp"

namespace enspace {

// Plain loops, which the compiler vectorises for the instruction set that Lanes stands for.
template <class Lanes>
struct ColourLoops {
    static u32 hash(u32 first, u32 second) {
        u32 x = first * 0x9e3779b1 + second;
        x = (x ^ (x >> 15)) * 0x85ebca6b;
        x = (x ^ (x >> 13)) * 0xc2b2ae35;
        return x ^ (x >> 16);
    }

    static u32 shift(const u32* in, const u32* from, u32* __restrict out, std::span<const u32> high,
                     std::span<const u32> low) {
        const u32* __restrict offsets = low.data();
        const size_t run = low.size();
        u32 sum = 0;
        for (size_t h = 0; h < high.size(); h++) {
            const u32* __restrict own = from + h * run;
            const u32* __restrict moved = in + high[h];
            u32* __restrict next = out + h * run;
            // The run is read out of order, which the processor would not foresee.
            for (size_t i = 0; i < run; i += kLineValues) __builtin_prefetch(moved + i);
            for (size_t i = 0; i < run; i++) next[i] = moved[offsets[i]];
            for (size_t i = 0; i < run; i++) sum += next[i] = hash(own[i], next[i]);
        }
        return sum;
    }

    static u32 merge(const u32* first, const u32* second, u32* out, size_t size) {
        u32 sum = 0;
#ifdef __clang__
#pragma clang loop vectorize(assume_safety)
#else
#pragma GCC ivdep
#endif
        for (size_t i = 0; i < size; i++) sum += out[i] = hash(first[i], second[i]);
        return sum;
    }

    // Sums wrap around, which loses nothing that a hash needs.
    static void binary_transform(u32* values, int n) {
        if (n < kBlockBits) {
            for (int done = 0; done < n; done++) one_step(values, bit(n), bit(done));
            return;
        }
        if (n > kCachedBits) {
            for (size_t part = 0; part < 8; part++)
                binary_transform(values + (part << (n - 3)), n - 3);
            three_steps(values, bit(n), bit(n - 3));
            return;
        }
        for (size_t at = 0; at < bit(n); at += bit(kBlockBits)) first_steps(values + at);
        int done = kBlockBits;
        for (; done + 3 <= n; done += 3) three_steps(values, bit(n), bit(done));
        for (; done < n; done++) one_step(values, bit(n), bit(done));
    }

    static void join_eighths(u32* values, int n, size_t begin, size_t end) {
        three_steps_on<Line>(values + begin, values + end, bit(n - 3));
    }

    static void odd_transform(u32* values, u32* spare, int n, const Roots& roots) {
        size_t size = 1;
        for (int i = 0; i < n; i++) size *= roots.p;
        for (size_t i = 0; i < size; i++) values[i] >>= 32 - Roots::kPrimeBits;
        u32 *from = values, *to = spare;
        for (int i = 0; i < n; i++, std::swap(from, to)) {
            switch (roots.p) {
                case 3: odd_step<3>(from, to, size / 3, roots); break;
                case 5: odd_step<5>(from, to, size / 5, roots); break;
                default: odd_step<0>(from, to, size / roots.p, roots);
            }
        }
        for (size_t i = 0; i < size; i++) {
            u32 x = from[i];
            for (int k = 0; k < 3; k++) x -= x >= roots.prime ? roots.prime : 0;
            values[i] = x;
        }
    }

    static constexpr ColourKernel kernel() {
        return {shift, merge, binary_transform, join_eighths, odd_transform};
    }

  private:
    using HalfLine [[gnu::vector_size(32)]] = u32;
    using Line [[gnu::vector_size(64)]] = u32;
    static constexpr size_t kLineValues = 16;
    static constexpr int kBlockBits = 3;
    static constexpr int kCachedBits = 12;

    static void first_steps(u32* values) {
        using Block = HalfLine;
        constexpr u32 kMinus = ~0U;
        Block x;
        std::memcpy(&x, values, sizeof x);
        const Block signs[] = {{0, kMinus, 0, kMinus, 0, kMinus, 0, kMinus},
                               {0, 0, kMinus, kMinus, 0, 0, kMinus, kMinus},
                               {0, 0, 0, 0, kMinus, kMinus, kMinus, kMinus}};
        x = (x ^ signs[0]) - signs[0] + __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
        x = (x ^ signs[1]) - signs[1] + __builtin_shufflevector(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
        x = (x ^ signs[2]) - signs[2] + __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
        std::memcpy(values, &x, sizeof x);
    }

    static void one_step(u32* values, size_t size, size_t gap) {
        for (size_t at = 0; at < size; at += 2 * gap) {
            u32* __restrict low = values + at;
            u32* __restrict high = low + gap;
            for (size_t i = 0; i < gap; i++) {
                const u32 sum = low[i] + high[i];
                high[i] = low[i] - high[i];
                low[i] = sum;
            }
        }
    }

    // The eight rows are a power of two apart, so they compete for one set of the cache. Each
    // cache line is therefore finished in one visit.
    static void three_steps(u32* values, size_t size, size_t gap) {
        for (u32* v = values; v < values + size; v += 8 * gap) {
            if (gap < kLineValues) {
                three_steps_on<HalfLine>(v, v + gap, gap);
            } else {
                three_steps_on<Line>(v, v + gap, gap);
            }
        }
    }

    template <class Block>
    static void three_steps_on(u32* v, const u32* end, size_t gap) {
        for (; v < end; v += sizeof(Block) / sizeof(u32)) {
            Block x[8];
            for (size_t k = 0; k < 8; k++) std::memcpy(&x[k], v + k * gap, sizeof(Block));
#pragma GCC unroll 3
            for (size_t step = 1; step < 8; step *= 2) {
#pragma GCC unroll 8
                for (size_t k = 0; k < 8; k++) {
                    if ((k & step) != 0) continue;
                    const Block sum = x[k] + x[k + step];
                    x[k + step] = x[k] - x[k + step];
                    x[k] = sum;
                }
            }
            for (size_t k = 0; k < 8; k++) std::memcpy(v + k * gap, &x[k], sizeof(Block));
        }
    }

    // Transforms the top digit and makes it the lowest. Montgomery's reduction keeps each value
    // below 2^24, and scales all alike.
    template <u32 Fixed>
    static void odd_step(const u32* __restrict from, u32* __restrict to, size_t part,
                         const Roots& roots) {
        const u32 p = Fixed != 0 ? Fixed : roots.p;
        const u32 prime = roots.prime, minus_inverse = roots.minus_inverse;
        const u32* __restrict powers = roots.powers;
        for (size_t i = 0; i < part; i++) {
#pragma GCC unroll 5
            for (u32 k = 0; k < p; k++) {
                u64 sum = 0;
#pragma GCC unroll 5
                for (u32 j = 0; j < p; j++) sum += u64{from[j * part + i]} * powers[j * k % p];
                to[i * p + k] = (sum + u64{static_cast<u32>(sum) * minus_inverse} * prime) >> 32;
            }
        }
    }
};

}  // namespace enspace
