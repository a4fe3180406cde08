// The arithmetic of linear_search.hpp over fields above GF(2). A node holds one bit for each line
// through zero, and a quotient keeps the lines whose plane with the chosen one is whole.
#pragma once

#include "fields/field_levels.hpp"
#include "search/pivots.hpp"
#include "tuning.hpp"

namespace enspace {

// The comment on LinearSearch says what each member is for.
template <class Lanes>
class FieldNodes : public FieldLevels<Lanes> {
    using Base = FieldLevels<Lanes>;
    using Base::append_layer, Base::cells_, Base::layout_, Base::space_, Base::trail_;

  public:
    using Level = typename Base::Level;
    using Words = PackedWords<u64>;
    static constexpr bool kHasRanks = false;

    FieldNodes(const FieldSet& set, Trail<u64>& trail) : Base(set, trail, false) {}

    const Words& words() const { return space_; }
    u64 lines_in(int dim) const { return (layout_.power(dim) - 1) / (layout_.q() - 1); }
    u64 full_size(const Level& level) const { return level.full.size(level.m); }

    static void plan(Level& /*level*/, u64 /*size*/, int /*need*/) {}

    u64 open_quotient(const Level& level, u64 a, Level& child, int need) {
        return this->quotient(level.open, level.m, a, child.open, need);
    }
    u64 top_quotient_size(const Level& level, u64 a, Level& child) {
        cells_.aim(a);
        return this->layer(level.open, level.m - 1, a, child.open);
    }
    void full_quotient(const Level& level, u64 a, Level& child) {
        this->quotient(level.full, level.m, a, child.full);
    }
    // The layers above the pivot are quick to try. Of the others, the small ones come first.
    bool has_empty_quotient(const Level& level, u64 a, Level& child) {
        cells_.aim(a);
        for (int step = 1; step < level.m; step++) {
            const int from = (this->lead(a) + step) % level.m;
            if (this->layer(level.full, from, a, child.full) != 0) return false;
        }
        return true;
    }

    void append_layers(Level& level, int first, int end) const {
        for (int lead = first; lead < end; lead++) append_layer(level.open, lead, level.branches);
    }

    bool is_thin(const Level& level, u64 size) const {
        const u64 cells = layout_.cells(level.m - 1);
        return tuning::kFieldWordsForList * size < cells &&
               (!trail_.goal().maximal || tuning::kFieldWordsForList * full_size(level) < cells);
    }

    template <class Node>
    void fill(const Level& level, Node& node) {
        const LineSet& listed = trail_.goal().maximal ? level.full : level.open;
        for (int lead = 0; lead < level.m; lead++) {
            cells_.each_point(listed, lead, [&](u64 x) { node.add(x, this->is_open(level, x)); });
        }
        trail_.charge(layout_.cells(level.m - 1));
    }

    // Handing out a result's pivots from the top, each to the highest layer large enough, leaves
    // the last one no lower than any result has it. So every result meets the layers up to there.
    void choose_blocking_set(Level& level, int need) const {
        for (int lead = level.m - 1; lead >= 0; lead--) {
            if (level.open.sizes[lead] >= layout_.power(need - 1)) need--;
            if (need == 0) return append_layers(level, 0, lead + 1);
        }
    }

    bool may_sweep(const Level& level) const {
        const u64 lower = level.full.size(level.m - 1);
        return lower * layout_.cells(level.m - 1) * layout_.q() <= tuning::kFilterSteps;
    }

    // Only 1 point in q is below the top layer, so a pivot must spare nearly all to beat a sweep.
    u64 choose_pivot(Level& level, u64 size) {
        const bool must = !may_sweep(level);
        if (!must && (size < tuning::kFieldPointsForPivot || this->floor(level) == level.m - 1))
            return 0;
        Level& child = this->below(level);
        append_layers(level, 0, level.m);
        const u64 whole = full_size(level);
        const auto [pivot, most] = best_pivot(
            level.branches, size, tuning::kFieldPivots,
            [&](u64 u) { return layout_.q() * this->quotient(level.full, level.m, u, child.full); },
            [&](u64 joined) { return tuning::kPointsPerJoinedPoint * joined > whole; });
        trail_.charge(size);
        return must || layout_.q() * (whole - most) < 2 * whole - most ? pivot : 0;
    }

    bool joins(const Level& level, u64 x, u64 u) const {
        if (x < u) std::swap(x, u);
        if (this->lead(x) == this->lead(u)) {
            // The lowest point of the line stands in for u.
            u = space_.normalise(space_.subtract(x, u));
            if (u == 0 || !level.full.holds(layout_, u)) return false;
        }
        trail_.charge(cost::kJoinTest);
        return cells_.completes(level.full.bits.data(), x, u);
    }

    // A point of the top layer lies on a whole line just if it does in the direction of a lower
    // point. Each direction is tried on the whole layer, unless that has few points left open.
    void append_maximal_top(Level& level) {
        const int top = level.m - 1;
        u64 left = level.open.sizes[top];
        if (top < layout_.head() || tuning::kPointsPerOpenPoint * left < level.full.sizes[top]) {
            append_layers(level, top, level.m);
            if (top == 0) return;
            Level& child = this->below(level);
            level.branches.keep_if(0, [&](u64 a) { return has_empty_quotient(level, a, child); });
            return;
        }
        const u32 count = layout_.cells(top);
        u64* alone = &level.open.bits[count];
        u64* joined = cells_.marks(top);
        for (int lead = 0; lead < top && left > 0; lead++) {
            cells_.each_point(level.full, lead, [&](u64 x) {
                if (left == 0) return;
                cells_.aim(x);
                trail_.charge(cost::field_layer(2 * count, 0));
                if (cells_.mark_joined(level.full, top, joined) == 0) return;
                left = 0;
                for (u32 i = 0; i < count; i++) left += Lanes::ones(alone[i] &= ~joined[i]);
            });
        }
        level.open.sizes[top] = left;
        append_layers(level, top, level.m);
    }
};

}  // namespace enspace
