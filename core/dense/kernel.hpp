#pragma once

#include "dense/flat_search.hpp"
#include "dense/linear_search.hpp"
#include "dense/root.hpp"
#include "symmetry/colour_loops.hpp"

namespace enspace {

template <class Lanes>
void search_linear(const DenseSet& set, DenseUnit unit, Trail<u64>& trail) {
    LinearSearch<Lanes>(set, trail).resume(std::move(unit));
}

template <class Lanes>
void search_flats(const DenseSet& set, DenseUnit unit, Trail<u64>& trail) {
    FlatSearch<Lanes>(set, trail).resume(std::move(unit));
}

template <class Lanes>
constexpr Kernel kernel_for() {
    return {Root<Lanes>::prepare, search_linear<Lanes>, search_flats<Lanes>,
            ColourLoops<Lanes>::kernel()};
}

}  // namespace enspace
