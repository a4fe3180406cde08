// The search for flats by their directions, as in dense/flat_search.hpp, for sets that are too
// sparse or fields that are too large for a bitset. A node lists the translates of its space that
// lie in the set, and finds its directions among their differences.
#pragma once

#include <memory>

#include "search/problem.hpp"

namespace enspace {

// The units of this search list directions, so the ambient space must not be too large.
inline constexpr u64 kMostDirectedPoints = u64{1} << 24;

// Prepares the search for flats, over any field, in a set of ascending points that fills a fair
// part of its ambient space. The vectors in its units are directions. It runs only units that it
// made itself, or parts of them: their choices are a range, and all below that is missed.
std::unique_ptr<Problem> make_direction_problem(const Ambient& ambient, RowsView points);

}  // namespace enspace
