// Chooses a blocking subspace for a node with a small group.
//
// In n dimensions, every space of dimension d meets any subspace of dimension n - d + 1, so the
// search needs only the orbits that meet one such subspace. The candidates are sums of subspaces
// that the group keeps, found by spinning vectors, and a chain that grows greedily.
#pragma once

#include "symmetry/orbits.hpp"

namespace enspace {

struct Blocking {
    Vectors chain;
    std::vector<u32> orbits;  // Those that the chain's span meets, in the order in which it does.
    u64 cost = 0;
};

// A subspace of `span`, of this dimension, whose orbits cost little. Any would be sound.
Blocking choose_blocking(const WordSpace& space, const Echelon& span, int dim, const Orbits& orbits,
                         const std::vector<u64>& costs, const std::vector<LaneTables>& moves);

}  // namespace enspace
