// All that the bitset searches need and that does not depend on the instruction set.
//
// Each kernel_*.cpp includes this file, then switches its instruction set on, and then includes
// only templates over its own Lanes type. Anything else defined after the switch could be picked
// by the linker for every caller, and crash an older processor.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <climits>
#include <cstring>
#include <functional>
#include <new>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "algebra/words.hpp"
#include "dense/dense_problem.hpp"
#include "lists/list_search.hpp"
#include "search/trail.hpp"

namespace enspace {

// TUNE
inline long knob(int i, long fallback) { static long values[16]; static bool known[16]; if (!known[i]) { char n[8]; snprintf(n, 8, "K%d", i); const char* v = getenv(n); values[i] = v ? atol(v) : LONG_MIN; known[i] = true; } return values[i] == LONG_MIN ? fallback : values[i]; }
template <class T>
struct CacheAligned {
    using value_type = T;
    static constexpr std::align_val_t kLine{64};

    CacheAligned() = default;
    template <class Other>
    explicit CacheAligned(const CacheAligned<Other>& /*other*/) {}
    T* allocate(size_t count) { return static_cast<T*>(operator new(count * sizeof(T), kLine)); }
    void deallocate(T* memory, size_t /*count*/) { operator delete(memory, kLine); }
    bool operator==(const CacheAligned&) const = default;
};

// Bit x says whether point x is present. Zeros follow, so a kernel may read two whole vectors
// of any bitset, and one past its end.
using Bitset = std::vector<u64, CacheAligned<u64>>;
using Counts = std::vector<i32, CacheAligned<i32>>;

constexpr size_t word_count(int coordinates) { return coordinates > 6 ? bit(coordinates - 6) : 1; }
inline Bitset make_bitset(int coordinates) { return Bitset(word_count(coordinates) + 16); }
inline bool has(const u64* bits, u64 x) { return ((bits[x / 64] >> (x % 64)) & 1) != 0; }
inline void insert(u64* bits, u64 x) { bits[x / 64] |= u64{1} << (x % 64); }
inline void erase(u64* bits, u64 x) { bits[x / 64] &= ~(u64{1} << (x % 64)); }

// A basis of a node's space, lowest coordinate first.
using Axes = std::array<u32, 32>;

inline Axes unit_axes() {
    Axes axes;
    for (size_t i = 0; i < axes.size(); i++) axes[i] = u32{1} << i;
    return axes;
}

inline void drop_axis(const Axes& axes, int p, Axes& rest) {
    for (int i = 0; i < 31; i++) rest[i] = i < p ? axes[i] : axes[i + 1];
}

// The coordinates of x in the quotient by a.
inline u64 project(u64 x, u64 a) { return drop_bit(std::min(x, x ^ a), top_bit(a)); }

// The coordinates of the unit vectors over the first `count` axes.
Axes inverse_of(Axes axes, int count);

// A linear map of at most 32 bits, by one table for each byte.
template <class Word>
class ByteTables {
  public:
    ByteTables(const Word* images, int count) {
        for (auto& table : tables_) table[0] = 0;
        for (int i = 0; i < count; i++) {
            auto& table = tables_[i / 8];
            const size_t step = bit(i % 8);
            for (size_t j = 0; j < step; j++) table[step + j] = table[j] ^ images[i];
        }
    }
    Word operator()(u64 x) const {
        return tables_[0][x & 255] ^ tables_[1][(x >> 8) & 255] ^ tables_[2][(x >> 16) & 255] ^
               tables_[3][(x >> 24) & 255];
    }

  private:
    std::array<std::array<Word, 256>, 4> tables_;
};

// The root of a search. `bits` is in coordinates over `axes`; the axes, and all vectors outside a
// node, are in coordinates over the span's echelon basis.
struct DenseSet {
    int rank = 0;
    Bitset bits;
    Axes axes = unit_axes();
    std::vector<u64> kernel;  // A basis of the translations that map the set onto itself.
};

using DenseUnit = BasicUnit<std::vector<u64>>;

// Lets a list search finish a node that has grown too thin for a bitset.
struct ThinNodeHost {
    const Axes* axes = nullptr;

    u64 lift(u64 x) const { return xor_of(axes->data(), x); }
    static bool confirms(u64 /*x*/, u32 /*factor*/, u64 /*y*/) { return true; }
    static size_t confirm_cost() { return 1; }
};

// The searches, as compiled for one instruction set. All kernels make the same decisions.
struct Kernel {
    void (*prepare)(DenseSet& set, const DenseOptions& options);
    void (*search_linear)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
    void (*search_flats)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
};

Kernel portable_kernel();
Kernel avx2_kernel();
Kernel avx512_kernel();

}  // namespace enspace
