#pragma once

#include "fields/cells.hpp"

namespace enspace {

// The nodes on the way down a search over another field, one for each number of coordinates.
template <class Lanes>
class FieldLevels {
  public:
    using Set = FieldSet;
    using Branches = Growing<u64>;

    struct Level {
        int m = 0;
        LineSet open;  // What results may still take: points, or for flats, directions.
        LineSet full;  // The whole quotient of the set, where the search needs it.
        Branches branches;
        FlatBounds bounds;
        const Level* parent = nullptr;
        int pivot = 0;  // The parent's coordinate that is left out.
    };

    FieldLevels(const FieldSet& set, Trail<u64>& trail, bool affine)
        : layout_(set.layout),
          space_(layout_.space()),
          cells_(layout_),
          trail_(trail),
          top_(affine ? 1 : 0),
          levels_(set.rank + 1) {
        Level& root = levels_.back();
        root.m = set.rank;
        if (affine || trail.goal().maximal) root.full = set.lines;
        if (!affine) root.open = set.lines;
    }

    Level& root() { return levels_.back(); }

    Level& below(const Level& level) {
        Level& child = levels_[level.m - 1];
        if (child.parent == nullptr) {
            child.parent = &level;
            child.m = level.m - 1;
            child.open.bits.resize(layout_.bitset_cells(child.m));
            child.full.bits.resize(level.full.bits.empty() ? 0
                                                           : layout_.bitset_cells(child.m + top_));
        }
        return child;
    }

    u64 lift(const Level& level, u64 x) const {
        for (const Level* at = &level; at->parent != nullptr; at = at->parent) {
            x = space_.with_zero(x, at->pivot);
        }
        return x;
    }

    void inherit(Level& child, const Level& /*level*/, u64 a) const { child.pivot = lead(a); }
    int lead(u64 a) const { return space_.lead(a); }
    bool is_open(const Level& level, u64 a) const { return a != 0 && level.open.holds(layout_, a); }
    void close(Level& level, u64 a) const { level.open.close(layout_, a); }
    int floor(const Level& level) const { return level.open.floor(level.m); }
    u64 open_size(const Level& level) const { return level.open.size(level.m); }
    u64 vectors_in(int dim) const { return layout_.power(dim); }

    // A unit's vectors, as points of the root or of a quotient.
    void to_root(Vectors& vectors) const {
        for (u64& x : vectors) x = space_.normalise(x);
    }
    u64 project(u64 x, u64 a) const {
        x = space_.subtract(x, space_.scale(a, space_.digit(x, lead(a))));
        return space_.normalise(space_.without(x, lead(a)));
    }

    void divide(const Level& level, u64 a, Level& child) {
        quotient(level.open, level.m, a, child.open);
        if (!level.full.bits.empty()) quotient(level.full, level.m + top_, a, child.full);
    }

  protected:
    // The lines through `a` that are whole. Returns their number; or 0, as soon as the layers built
    // show that they hold no space of `need` dimensions. Its k-th lowest pivot puts q^(k-1) of such
    // a space's points in one layer.
    u64 quotient(const LineSet& parent, int m, u64 a, LineSet& child, int need = 0) {
        cells_.aim(a);
        u64 total = 0;
        for (int target = 0, dim = 0; target + 1 < m; target++) {
            const u32 size = layer(parent, target + (target >= lead(a) ? 1 : 0), a, child);
            child.sizes[target] = size;
            total += size;
            dim += size >= layout_.power(dim) ? 1 : 0;
            if (dim + m - 2 - target < need) return 0;
        }
        return total;
    }

    u32 layer(const LineSet& parent, int from, u64 a, LineSet& child) {
        if (parent.sizes[from] == 0) return 0;
        const u32 size = cells_.quotient_layer(parent, from, child);
        const bool by_cells = from > lead(a) && lead(a) >= layout_.head();
        trail_.charge(cost::field_layer(by_cells ? layout_.cells(from) / 2 : layout_.cells(from),
                                        by_cells ? 0 : size));
        return size;
    }

    void append_layer(const LineSet& set, int lead, Branches& points) const {
        u64* next = points.tail(set.sizes[lead]);
        cells_.each_point(set, lead, [&](u64 x) { *next++ = x; });
        points.end_at(next);
    }

    const Layout& layout_;
    const WordSpace& space_;
    Cells<Lanes> cells_;
    Trail<u64>& trail_;

  private:
    int top_;  // The coordinates that `full` has beyond `open`.
    std::vector<Level> levels_;
};

}  // namespace enspace
