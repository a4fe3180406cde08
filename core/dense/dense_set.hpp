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
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "algebra/byte_tables.hpp"
#include "algebra/words.hpp"
#include "dense/dense_problem.hpp"
#include "dense/storage.hpp"
#include "fields/field_set.hpp"
#include "lists/sieve.hpp"
#include "lists/thin_nodes.hpp"
#include "search/costs.hpp"
#include "search/trail.hpp"
#include "symmetry/colour_kernel.hpp"

namespace enspace {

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

// The echelon basis of the span, or enough of it to show that the rank passes `most`.
Rows basis_of(const Ambient& ambient, RowsView points, size_t most);

// The root of a search. `bits` is in coordinates over `axes`; the axes, and all vectors outside a
// node, are in coordinates over the span's echelon basis.
struct DenseSet {
    int rank = 0;
    Bitset bits;
    Axes axes = kUnitAxes;
    // A basis of the translations that map the set onto itself.
    std::vector<u64> invariant_shifts;
    Bitset raising;  // For a tally by rank: all points that have rank 1. Otherwise empty.
};

struct DenseUnit : BasicUnit<std::vector<u64>> {
    const u64* closed = nullptr;  // More missed vectors, as a bitset of the root's coordinates.
};

// The searches, as compiled for one instruction set. All kernels make the same decisions.
struct Kernel {
    void (*prepare)(DenseSet& set, const DenseOptions& options, const std::optional<Axes>& chain);
    void (*search_linear)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
    void (*search_flats)(const DenseSet& set, DenseUnit unit, Trail<u64>& trail);
    void (*search_field)(const FieldSet& set, DenseUnit unit, Trail<u64>& trail);
    void (*search_field_flats)(const FieldSet& set, DenseUnit unit, Trail<u64>& trail);
    u64 (*quotient)(const u64* bits, int coordinates, u64 a, u64* child);
    SiftLoop sift;
    ColourKernel colours;
};

Kernel kernel_named(const std::string& name);
Kernel portable_kernel();
Kernel kernel_128();
Kernel avx2_kernel();
Kernel avx512_kernel();

}  // namespace enspace
