// The arithmetic of flat_search.hpp over fields above GF(2). A quotient keeps the cosets of a
// direction whose q points are all present.
#pragma once

#include "fields/field_levels.hpp"
#include "tuning.hpp"

namespace enspace {

// The comment on FlatSearch says what each member is for.
template <class Lanes>
class FieldFlats : public FieldLevels<Lanes> {
    using Base = FieldLevels<Lanes>;
    using Base::append_layer, Base::cells_, Base::layout_, Base::space_, Base::trail_;

  public:
    using Level = typename Base::Level;

    FieldFlats(const FieldSet& set, Trail<u64>& trail) : Base(set, trail, true) {}

    u64 translates(const Level& level) const { return level.full.sizes[level.m]; }

    void open_from(Level& level, int floor) const {
        LineSet& open = level.open;
        open.bits.resize(layout_.bitset_cells(level.m));
        open.bits[0] = 0;
        for (int lead = 0; lead < level.m; lead++) {
            open.sizes[lead] = lead < floor ? 0 : layout_.power(lead);
            if (lead < floor) continue;
            if (lead < layout_.head()) open.bits[0] |= layout_.head_mask(lead);
            std::fill_n(&open.bits[layout_.cells(lead)], layout_.cells(lead), layout_.whole_cell());
        }
    }

    bool is_all_open(const Level& level, int floor) const {
        for (int lead = floor; lead < level.m; lead++) {
            if (level.open.sizes[lead] != layout_.power(lead)) return false;
        }
        return true;
    }

    static u64 first_to_look_ahead(const Level& /*level*/, u64 /*size*/, int /*need*/) {
        return UINT64_MAX;
    }
    static bool refutes(const Level& /*level*/, u64 /*a*/) { return false; }

    u64 translates_quotient(const Level& level, u64 a, Level& child) {
        cells_.aim(a);
        return child.full.sizes[child.m] = this->layer(level.full, level.m, a, child.full);
    }
    void open_quotient(const Level& level, u64 a, Level& child) {
        this->quotient(level.open, level.m, a, child.open);
    }

    // A translate is a maximal flat exactly when it is on no line of translates.
    template <class Visit>
    void each_translate(const Level& level, bool maximal, Visit&& visit) {
        points_.truncate(0);
        append_layer(level.full, level.m, points_);
        const u64 top = space_.unit(level.m, 1);
        for (const u64 x : points_) {
            const auto joins = [&](u64 y) {
                trail_.charge(cost::kLookUp);
                return y != x && cells_.completes(level.full.bits.data(), x, space_.subtract(y, x));
            };
            if (!maximal || std::ranges::none_of(points_, joins)) visit(x - top);
        }
    }

    void choose_directions(Level& level, u64 size, int need) {
        const int c = level.m - need;
        const int floor = level.bounds.floor;
        const u64 pairs = size * size / layout_.power(need - 1);
        const u64 directions = layout_.power(c + 1) / (layout_.q() - 1);
        if (pairs < tuning::kFilterSteps &&
            pairs < directions * (tuning::kPairsPerFieldBranch +
                                  layout_.cells(level.m) / tuning::kFieldWordsPerPair)) {
            return choose_by_pairs(level, c, layout_.power(need - 1));
        }
        const size_t count = (layout_.power(c + 1) - layout_.power(floor)) / (layout_.q() - 1);
        u64* next = level.branches.tail(count);
        for (int lead = floor; lead <= c; lead++) {
            layout_.each_vector(lead, [&](u64 x) { *next++ = x; });
        }
        level.branches.end_at(next);
        trail_.charge(cost::kFlatNode + count);
    }

  private:
    // A direction of a flat of dimension d is that of q^(d-1) of its lines. Each line has one pair
    // of points with 0 and 1 at the direction's lead, and they agree above it.
    void choose_by_pairs(Level& level, int c, u64 enough) {
        points_.truncate(0);
        append_layer(level.full, level.m, points_);
        auto& found = level.branches;
        i64 work = cost::kFlatNode + layout_.cells(level.m) / cost::kCountsInStep;
        for (const u64* x = points_.begin(); x != points_.end(); x++) {
            for (const u64* y = x + 1; y != points_.end(); y++, work += cost::kPairedPoint) {
                const int lead = space_.lead(*x ^ *y);
                if (lead > c) break;
                const u64 mask = space_.mask(lead);
                if (lead < level.bounds.floor || ((*x | *y) & mask) != (mask & -mask)) continue;
                const u64 direction = space_.subtract(*y, *x);
                if (cells_.completes(level.full.bits.data(), *x, direction)) found.add(direction);
            }
        }
        std::sort(found.begin(), found.end());
        u64* next = found.begin();
        for (size_t begin = 0, end = 0; begin < found.size(); begin = end) {
            while (end < found.size() && found[end] == found[begin]) end++;
            if (end - begin >= enough) *next++ = found[begin];
        }
        trail_.charge(work + cost::kSortLine * static_cast<i64>(found.size()));
        found.end_at(next);
    }

    Growing<u64> points_;
};

}  // namespace enspace
