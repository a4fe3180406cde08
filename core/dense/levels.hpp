#pragma once

#include "dense/bitsets.hpp"

namespace enspace {

// The one open node that has m coordinates.
template <class Lanes>
struct Level {
    alignas(64) Axes axes{};
    int m = 0;
    Bitset open;  // What results may still take: points, or for flats, directions.
    // The whole quotient of the set, where the search needs it. For a tally by rank, the points
    // that would raise the rank: a coset does if all its points do, which is a quotient too.
    Bitset full;
    int rank = 0;
    Points branches;

    // These two loops have a fixed length and no branch, so they become a few vector operations.
    u64 lift(u32 x) const {
        u32 sum = 0;
        for (int i = 0; i < 32; i++) sum ^= axes[i] & ((x & kUnitAxes[i]) != 0 ? ~0U : 0U);
        return sum;
    }

    void inherit_axes(const Level& parent, u64 a) {
        const int p = top_bit(a);
        const u32* __restrict from = parent.axes.data();
        u32* __restrict to = axes.data();
        for (int i = 0; i < 32; i++) {
            const u32 below = i < p ? ~0U : 0U;
            to[i] = (from[i] & below) | (from[i + 1] & ~below);
        }
    }
};

// One level for each number of coordinates, given memory when the search first gets there.
template <class Lanes>
class Levels {
  public:
    using Level = enspace::Level<Lanes>;

    explicit Levels(const DenseSet& set) : levels_(set.rank + 1) {
        Level& top = levels_.back();
        top.m = set.rank;
        top.open = set.bits;
        top.full = set.raising.empty() ? set.bits : set.raising;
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
            child.inherit_axes(*level, a);
            child.rank = level->rank + (has(level->full.data(), a) ? 1 : 0);
            trail.push(level->lift(a));
            for (u64& x : unit.held) x = project(x, a);
            for (u64& x : unit.choices) x = project(x, a);
            level = &child;
        }
        Points& branches = level->branches;
        branches.end_at(std::ranges::copy(unit.choices, branches.tail(unit.choices.size())).out);
        Bitsets<Lanes>::keep_if(branches, 0, [&](u32 x) { return has(level->open.data(), x); });
        trail.start();
        return level;
    }

  private:
    std::vector<Level> levels_;
};

}  // namespace enspace
