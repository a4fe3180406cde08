// The fast Walsh-Hadamard transform of a table over GF(2)^n, in place.
#pragma once

#include <span>

#include "algebra/pacing.hpp"

namespace enspace {

// For a size known in advance, whose loops unroll.
template <size_t Size, class T>
void small_hadamard(T* table) {
    if constexpr (Size > 1) {
        small_hadamard<Size / 2>(table);
        small_hadamard<Size / 2>(table + Size / 2);
        for (size_t i = 0; i < Size / 2; i++) {
            const T sum = table[i] + table[i + Size / 2];
            table[i + Size / 2] = table[i] - table[i + Size / 2];
            table[i] = sum;
        }
    }
}

// The Walsh-Hadamard transform in place, two bits at a time. Quarters come first, so that the
// small steps stay in cache.
template <class T>
void hadamard(std::span<T> table) {
    static constexpr size_t kPacedSize = 1 << 12;
    const size_t quarter = table.size() / 4;
    switch (table.size()) {
        case 1: return;
        case 2: return small_hadamard<2>(table.data());
        case 16: return small_hadamard<16>(table.data());
        case 32: return small_hadamard<32>(table.data());
        default: break;
    }
    for (size_t i = 0; i < 4; i++) hadamard(table.subspan(i * quarter, quarter));
    if (quarter >= kPacedSize) pace(table.size());
    T* __restrict a = table.data();
    T* __restrict b = a + quarter;
    T* __restrict c = b + quarter;
    T* __restrict d = c + quarter;
    for (size_t i = 0; i < quarter; i++) {
        const T low_sum = a[i] + b[i];
        const T low_difference = a[i] - b[i];
        const T high_sum = c[i] + d[i];
        const T high_difference = c[i] - d[i];
        a[i] = low_sum + high_sum;
        b[i] = low_difference + high_difference;
        c[i] = low_sum - high_sum;
        d[i] = low_difference - high_difference;
    }
}

}  // namespace enspace
