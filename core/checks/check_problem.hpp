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
