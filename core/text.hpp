#pragma once

#include <string>

#include "algebra/ambient.hpp"

namespace enspace {

// One line for each of `count` spaces: `dim 2  0100 + <0010, 0001>`, or a JSON object.
// Unless `columns` is 0, the vectors are matrices of that width: `[1 0; 0 1]`.
std::string format_spaces(const Ambient& ambient, size_t count, size_t dim, RowsView rows,
                          bool affine, bool json, size_t columns = 0);

}  // namespace enspace
