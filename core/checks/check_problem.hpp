// The search for a large space in a nearly full set, by its parity checks.
//
// A space of codimension r is the null space of an r-row matrix, which must give every forbidden
// vector a nonzero syndrome. The matrix is filled a column at a time by backtracking, as in the
// Gilbert-Varshamov construction of codes. So the tree is as wide as q^r, however large the space
// is.
#pragma once

#include <memory>

#include "search/problem.hpp"

namespace enspace {

// The most syndromes, q^checks, that the search may have to try for one column.
inline constexpr u64 kMostSyndromes = u64{1} << 24;

// Prepares the search for linear spaces of few parity checks that miss the nonzero `forbidden`
// vectors. It is quickest when the low coordinates span many of them. Unless `functional` is
// empty, spaces on which it vanishes are left out. Maximality is not supported.
std::unique_ptr<Problem> make_check_problem(const Ambient& ambient, RowsView forbidden,
                                            RowsView functional);

}  // namespace enspace
