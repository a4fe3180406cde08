#pragma once

#include "dense/dense_problem.hpp"

namespace enspace {

// Prepares a set over a field above GF(2) as bitsets over its span. `points` are as for a list
// problem. Null if the field is too large, or the span needs more than `most_cells` words.
// When affine, the vectors in its units are directions, not points.
std::unique_ptr<Problem> make_field_problem(const Ambient& ambient, RowsView points, u64 most_cells,
                                            const DenseOptions& options);

}  // namespace enspace
