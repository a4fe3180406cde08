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

#include "algebra/byte_tables.hpp"
#include "algebra/words.hpp"
#include "dense/dense_problem.hpp"
#include "lists/list_search.hpp"
#include "search/costs.hpp"
#include "search/trail.hpp"
#include "symmetry/colour_kernel.hpp"

namespace enspace {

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

// A list of points that the kernels can write past the end of, and so fill without branching.
class Points {
  public:
    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    u32* begin() { return storage_.data(); }
    const u32* begin() const { return storage_.data(); }
    const u32* end() const { return begin() + size_; }
    u32 operator[](size_t i) const { return storage_[i]; }
    void truncate(size_t size) { size_ = size; }

    // Where to write, with room for `more` points. `end_at` keeps those that were written.
    u32* tail(size_t more) {
        if (storage_.size() < size_ + more) storage_.resize(2 * (size_ + more));
        return begin() + size_;
    }
    void end_at(const u32* end) { size_ = end - begin(); }

  private:
    std::vector<u32> storage_;
    size_t size_ = 0;
};

// A basis of a node's space, lowest coordinate first, with a spare entry for shifted reads.
using Axes = std::array<u32, 33>;

inline constexpr Axes kUnitAxes = [] {
    Axes axes{};
    for (int i = 0; i < 32; i++) axes[i] = u32{1} << i;
    return axes;
}();

// The coordinates of x in the quotient by a.
inline u64 project(u64 x, u64 a) { return drop_bit(std::min(x, x ^ a), top_bit(a)); }

// The coordinates of the unit vectors over the first `count` axes.
Axes inverse_of(Axes axes, int count);

// The root of a search. `bits` is in coordinates over `axes`; the axes, and all vectors outside a
// node, are in coordinates over the span's echelon basis.
struct DenseSet {
    int rank = 0;
    Bitset bits;
    Axes axes = kUnitAxes;
    std::vector<u64> kernel;  // A basis of the translations that map the set onto itself.
    Bitset raising;           // For a tally by rank: all points that have rank 1. Otherwise empty.
};

// A filter cannot be suspended, so one that would take more steps than this is skipped.
inline constexpr u64 kMostFilterWork = u64{1} << 26;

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
    void (*prepare)(DenseSet& set, const DenseOptions& options, const std::optional<Axes>& chain);
    void (*search_linear)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
    void (*search_flats)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
    ColourKernel colours;
};

Kernel portable_kernel();
Kernel avx2_kernel();
Kernel avx512_kernel();

}  // namespace enspace
