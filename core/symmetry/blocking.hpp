#pragma once

#include "symmetry/locator.hpp"

namespace enspace {

// The open choices of a node, sorted into orbits, smallest first.
struct Orbits {
    const Locator& locate;
    std::vector<u32> orbit_of;  // For each choice.
    Vectors representatives;
    std::vector<u64> sizes;
};

struct Blocking {
    Vectors chain;
    std::vector<u32> orbits;  // Those that the chain's span meets, in the order in which it does.
};

// A subspace of `span`, of this dimension, that meets few orbits. Any would be sound.
Blocking choose_blocking(const WordSpace& space, const Echelon& span, int dim, const Orbits& orbits,
                         const std::vector<LaneTables>& moves);

}  // namespace enspace
