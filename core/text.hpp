#pragma once

#include <string>

#include "algebra/ambient.hpp"

namespace enspace {

// One line for each space: `dim 2  0100 + <0010, 0001>`, or a JSON object.
std::string format_spaces(const Ambient& ambient, std::span<const u32> dims, RowsView rows,
                          bool affine, bool json);

}  // namespace enspace
