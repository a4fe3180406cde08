// The search of sparse sets. Linear spaces are found by list_search.hpp. Flats are found from each
// point in turn, which is moved to zero and then left out of the later searches, so each flat is
// met once.
#pragma once

#include <memory>
#include <string>

#include "search/problem.hpp"

namespace enspace {

struct ListOptions {
    std::string kernel;
    bool affine = false;
    // Whether to pair all the points first, which pays in any whole search for binary planes.
    bool finds_parallels = false;
};

// Prepares any set, over any field and of any length. `points` must be distinct: when affine, the
// whole set; otherwise one nonzero point of each line that lies wholly in it.
// All vectors in its units are points of the set.
std::unique_ptr<Problem> make_list_problem(const Ambient& ambient, RowsView points,
                                           const ListOptions& options);

}  // namespace enspace
