#pragma once

#include "dense/bitsets.hpp"

namespace enspace {

// The one open node that has m coordinates.
struct Level {
    int m = 0;
    Bitset open;  // What results may still take: points, or for flats, directions.
    Bitset full;  // The whole quotient of the set, where the search needs it.
    Axes axes{};
    std::vector<u32> branches;
    std::array<u32, 4> killers{};  // The cosets that ruled out the latest children.

    u64 lift(u64 x) const { return xor_of(axes.data(), x); }
};

// One level for each number of coordinates, given memory when the search first gets there.
template <class Lanes>
class Levels {
  public:
    explicit Levels(const DenseSet& set) : levels_(set.rank + 1) {
        Level& top = levels_.back();
        top.m = set.rank;
        top.open = top.full = set.bits;
        top.axes = set.axes;
    }

    Level& root() { return levels_.back(); }

    Level& below(const Level& level) {
        Level& child = levels_[level.m - 1];
        if (child.open.empty()) {
            child.m = level.m - 1;
            child.open = child.full = make_bitset(child.m);
        }
        return child;
    }

    // Rebuilds a unit's node, with its choices as branches. Null if the unit is empty.
    Level* descend(DenseUnit& unit, Trail<u64>& trail) {
        Level* level = &root();
        const ByteTables<u32> coordinates(inverse_of(level->axes, level->m).data(), level->m);
        for (u64& x : unit.held) x = coordinates(x);
        for (u64& x : unit.choices) x = coordinates(x);
        for (const u64 x : unit.missed) erase(level->open.data(), coordinates(x));
        for (const u64& held : unit.held) {
            const u64 a = held;
            if (!has(level->open.data(), a)) return nullptr;
            Level& child = below(*level);
            erase(level->open.data(), a);
            Bitsets<Lanes>::quotient(level->open.data(), level->m, a, child.open.data());
            Bitsets<Lanes>::quotient(level->full.data(), level->m, a, child.full.data());
            drop_axis(level->axes, top_bit(a), child.axes);
            trail.push(level->lift(a));
            for (u64& x : unit.held) x = project(x, a);
            for (u64& x : unit.choices) x = project(x, a);
            level = &child;
        }
        level->branches.clear();
        for (const u64 x : unit.choices) {
            if (has(level->open.data(), x)) level->branches.push_back(x);
        }
        trail.start();
        return level;
    }

  private:
    std::vector<Level> levels_;
};

}  // namespace enspace
