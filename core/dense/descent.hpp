#pragma once

#include "dense/dense_set.hpp"

namespace enspace {

// Rebuilds a unit's node, with its choices as branches. Null if the unit is empty.
template <class Nodes>
typename Nodes::Level* descend_to(Nodes& nodes, DenseUnit& unit, Trail<u64>& trail) {
    auto* level = &nodes.root();
    for (auto* vectors : {&unit.held, &unit.missed, &unit.choices}) nodes.to_root(*vectors);
    if constexpr (requires { nodes.close_all(*level, unit.closed); }) {
        if (unit.closed != nullptr) nodes.close_all(*level, unit.closed);
    }
    for (const u64 x : unit.missed) {
        if (nodes.is_open(*level, x)) nodes.close(*level, x);
    }
    for (const u64& held : unit.held) {
        const u64 a = held;
        if (!nodes.is_open(*level, a)) return nullptr;
        auto& child = nodes.below(*level);
        nodes.close(*level, a);
        nodes.divide(*level, a, child);
        nodes.inherit(child, *level, a);
        trail.push(nodes.lift(*level, a));
        for (u64& x : unit.held) x = nodes.project(x, a);
        for (u64& x : unit.choices) x = nodes.project(x, a);
        level = &child;
    }
    // Any order gives the same spaces, and closing the low layers first leaves the least work.
    std::ranges::sort(unit.choices);
    for (size_t i = 0; i < unit.choices.size(); i++) {
        const u64 x = unit.choices[i];
        if (nodes.is_open(*level, x) && (i == 0 || x != unit.choices[i - 1]))
            level->branches.add(x);
    }
    trail.start();
    return level;
}

}  // namespace enspace
