// The boundary of the core: every engine runs one unit of work for a limited time, and hands back
// what it found and the units that remain. Threads, checkpoints and clusters are built on that.
#pragma once

#include <atomic>
#include <vector>

#include "algebra/ambient.hpp"

namespace enspace {

struct Goal {
    int min_dim = 1;
    int max_dim = 1;
    bool maximal = false;
    bool keep = false;   // Return the spaces, besides counting them.
    bool first = false;  // Stop at the first one.
    u64 rank_mask = 0;   // If set, tally by the rank of these coordinates and not by dimension.
};

// The spaces that hold all of `held`, none of `missed`, and, unless it is empty, at least one of
// `choices`. This says nothing of how they are searched, so a stored unit outlives any heuristic.
template <class Vectors>
struct BasicUnit {
    Vectors held;
    Vectors missed;
    Vectors choices;
    double share = 1;  // Estimated part of the whole search.
};
using Unit = BasicUnit<Rows>;

struct Allowance {
    // Counted in steps of roughly a nanosecond, never by a clock, so every machine cuts alike.
    i64 work = INT64_MAX;
    const std::atomic<bool>* stop = nullptr;
};

struct Outcome {
    std::vector<u64> tally;
    std::vector<u32> dims;   // Of each space kept.
    Rows spaces;             // Canonical bases, each after its offset when affine.
    std::vector<Unit> rest;  // In the order in which the search would have gone on.
    i64 work = 0;            // Not counting the rebuilding of the unit's node.
};

// A set prepared for searching. Immutable, so any number of threads may run units on it.
class Problem {
  public:
    Problem() = default;
    Problem(const Problem&) = delete;
    Problem& operator=(const Problem&) = delete;
    virtual ~Problem() = default;

    virtual Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const = 0;
};

// Makes canonical the spanning vectors of each space, and the offset before them when affine.
inline void make_canonical(const Ambient& ambient, bool affine, Outcome& outcome) {
    const size_t width = ambient.width();
    u64* next = outcome.spaces.data();
    for (const u32 dim : outcome.dims) {
        const std::span<u64> basis(affine ? next + width : next, dim * width);
        if (ambient.binary() && width == 1) {
            binary_echelon(basis);
        } else {
            ambient.echelon(basis);
        }
        if (affine) ambient.reduce(next, basis);
        next = basis.data() + basis.size();
    }
}

}  // namespace enspace
