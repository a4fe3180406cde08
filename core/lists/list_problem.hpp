#pragma once

#include <memory>

#include "search/problem.hpp"

namespace enspace {

// Prepares any set, over any field and of any length. `points` must be distinct: when affine, the
// whole set; otherwise one nonzero point of each line that lies wholly in it.
// All vectors in its units are points of the set.
std::unique_ptr<Problem> make_list_problem(const Ambient& ambient, RowsView points, bool affine);

}  // namespace enspace
