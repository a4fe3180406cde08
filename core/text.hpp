#pragma once

#include <string>

#include "algebra/ambient.hpp"

namespace enspace {

// One line for each of `count` spaces: `dim 2  0100 + <0010, 0001>`, or a JSON object.
std::string format_spaces(const Ambient& ambient, size_t count, size_t dim, RowsView rows,
                          bool affine, bool json);

}  // namespace enspace
