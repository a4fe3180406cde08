// Collects the searches for one instruction set, which `Lanes` stands for, into a Kernel.
#pragma once

#include "dense/binary_flats.hpp"
#include "dense/binary_nodes.hpp"
#include "dense/flat_search.hpp"
#include "dense/linear_search.hpp"
#include "dense/root.hpp"
#include "fields/field_flats.hpp"
#include "fields/field_nodes.hpp"
#include "symmetry/colour_loops.hpp"

namespace enspace {

template <template <class> class Search, class Nodes>
void search(const typename Nodes::Set& set, DenseUnit unit, Trail<u64>& trail) {
    Search<Nodes>(set, trail).resume(std::move(unit));
}

template <class Lanes>
constexpr Kernel kernel_for() {
    return {Root<Lanes>::prepare,
            search<LinearSearch, BinaryNodes<Lanes>>,
            search<FlatSearch, BinaryFlats<Lanes>>,
            search<LinearSearch, FieldNodes<Lanes>>,
            search<FlatSearch, FieldFlats<Lanes>>,
            Bitsets<Lanes>::quotient,
            SiftLoops<Lanes>::sift,
            ColourLoops<Lanes>::kernel()};
}

}  // namespace enspace
