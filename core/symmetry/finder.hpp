// Finds the linear maps that keep a marked set, by singling out vectors and refining colours.
#pragma once

#include "search/problem.hpp"
#include "symmetry/refiner.hpp"

namespace enspace {

struct FoundGroup {
    std::vector<Matrix> generators;
    std::vector<u64> orbit_sizes;  // Their product is the order of what the generators generate.
    bool complete = false;
    bool maps_to_other = false;
    i64 work = 0;
};

// Every generator has been checked on every point. If the set has an `other`, also says whether a
// map was found from the set onto that.
FoundGroup find_group(const WordSpace& space, const MarkedSet& set, const MarkedSet* other,
                      const ColourKernel& kernel, const Allowance& allowance);

}  // namespace enspace
