// The loops over tables of colours. Each returns or leaves the same numbers on every kernel.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string>
#include <utility>

#include "algebra/bits.hpp"

namespace enspace {

// A prime with a p-th root of unity, for transforms over GF(p).
struct Roots {
    static constexpr int kPrimeBits = 23;

    u32 p;
    u32 prime;
    u32 minus_inverse;  // Of the prime, modulo 2^32.
    const u32* powers;  // Of the root.
};

// The passes over colours. A pass that returns a number returns the sum of the new colours.
struct ColourKernel {
    // out[x] = hash(own[x], in[x + v]), where x + v is at high[x / low.size()] + low[x %
    // low.size()]. `own` and `out` start at the run of high[0].
    u32 (*shift)(const u32* in, const u32* own, u32* out, std::span<const u32> high,
                 std::span<const u32> low);
    // out[x] = hash(first[x], second[x]). `out` may be either.
    u32 (*merge)(const u32* first, const u32* second, u32* out, size_t size);
    // The Fourier transform of 2^n values, in place.
    void (*binary_transform)(u32* values, int n);
    // Finishes it once each eighth is transformed, for the places from `begin` to `end` of every
    // eighth. Those are multiples of 16.
    void (*join_eighths)(u32* values, int n, size_t begin, size_t end);
    // The transform of p^n values. The result ends in `values`, and overwrites `spare`.
    void (*odd_transform)(u32* values, u32* spare, int n, const Roots& roots);
};

ColourKernel colour_kernel_named(const std::string& name);

}  // namespace enspace
