#pragma once

#include <memory>
#include <string>
#include <vector>

#include "search/problem.hpp"

namespace enspace {

// A bitset of 2^kMostDenseRank bits takes 128 MB.
inline constexpr int kMostDenseRank = 30;

// The instruction sets that this processor can run, fastest first.
std::vector<std::string> available_kernels();

struct DenseOptions {
    std::string kernel;
    bool affine = false;
    int focus = 0;  // The least dimension that will be asked for; it guides speed alone.
    // If set, spaces are tallied by the rank of these bits of a row's last word. The goal must
    // then be to count the linear spaces of one dimension.
    u64 rank_mask = 0;
    // Independent vectors of the span, to be its lowest coordinates. This too guides speed alone.
    Rows chain{};  // NOLINT(readability-redundant-member-init): callers may omit it.
};

// Prepares a set over GF(2) as a bitset over its span. Null if that has no dimension, or more
// than `most_rank`. When affine, the vectors in its units are directions, not points.
std::unique_ptr<Problem> make_dense_problem(const Ambient& ambient, RowsView points, int most_rank,
                                            const DenseOptions& options);

}  // namespace enspace
