// Splits a node of the plain search by the orbits of its stabiliser, as in orbital branching. One
// vector of each orbit is searched, and the whole orbit is then closed to the later branches.
#pragma once

#include "levels/quotient.hpp"

namespace enspace {

// The orbits that a node's search branches on. Its vectors are those of the whole space.
struct OrbitBranches {
    Vectors representatives;
    std::vector<u64> sizes;  // In vectors.
    u64 lines = 0;           // In all orbits, whether they are taken or not.
    Vectors chain;           // A basis of the subspace that the orbits meet, if one was chosen.
};

// The orbits on a quotient's points, or for flats on its directions. If `need` is above 1, only
// enough of them that every space of that many more dimensions meets one.
OrbitBranches orbit_branches_of(const Quotient& quotient, const std::vector<Matrix>& generators,
                                int need);

}  // namespace enspace
