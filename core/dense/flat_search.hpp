// The search for affine spaces in a bitset, by direction, over any field. It is the search of
// linear_search.hpp, applied to the directions of flats.
//
// A node is a linear space, and each point of its `full` bitset is one translate of it inside the
// set, so all translates are carried at once. Directions are taken in ascending order, so those
// below a branch's leading coordinate are done with.
#pragma once

#include "dense/descent.hpp"

namespace enspace {

// `Nodes` has the arithmetic. Besides what `descend_to` uses, it has:
//   translates, translates_quotient   count a node's translates; build a child's, and count them
//   first_to_look_ahead, refutes      rule a child out before it is built
//   each_translate     visits them; or only those that are maximal flats
//   open_from, is_all_open, open_quotient   for the open directions from a floor up
//   choose_directions  adds, in ascending order, those from the floor up to the blocking layer
//                      that may lead to `need` dimensions, whether they are open or not
template <class Nodes>
class FlatSearch {
  public:
    FlatSearch(const typename Nodes::Set& set, Trail<u64>& trail)
        : trail_(trail), maximal_(trail.goal().maximal), nodes_(set, trail) {
        nodes_.open_from(nodes_.root(), 0);
    }

    void resume(DenseUnit unit) {
        trail_.push(0);  // The place of the offset.
        if (auto* level = descend_to(nodes_, unit, trail_); level != nullptr) {
            const u64 size = nodes_.translates(*level);
            const int floor = nodes_.floor(*level);
            level->bounds = {floor, nodes_.is_all_open(*level, floor)};
            if (unit.choices.empty()) {
                report_translates(*level, size);
                choose(*level, size, trail_.need(), trail_.room());
                keep_open(*level);
            }
            if (trail_.room() > 0) branch(*level, size, unit.choices.empty());
        }
        for (auto& part : trail_.rest()) part.held.erase(part.held.begin());
    }

  private:
    using Level = typename Nodes::Level;

    void report_translates(const Level& level, u64 size) {
        if (trail_.need() > 0) return;
        if (trail_.counts_only() && !maximal_) return trail_.count(trail_.dim(), size);
        nodes_.each_translate(level, maximal_, [&](u64 x) {
            if (!trail_.counts_only()) trail_.offset() = nodes_.lift(level, x);
            trail_.report();
        });
    }

    void choose(Level& level, u64 size, int need, int room) {
        level.branches.truncate(0);
        need = std::max(need, 1);
        // A flat of dimension d has q^d points. Its directions meet every subspace of dimension
        // m - d + 1, so the lowest one will do.
        if (room <= 0 || level.bounds.floor > level.m - need || size < nodes_.vectors_in(need))
            return;
        nodes_.choose_directions(level, size, need);
    }

    void keep_open(Level& level) {
        if (level.bounds.is_all_open) return;
        level.branches.keep_if(0, [&](u64 a) { return nodes_.is_open(level, a); });
    }

    // Unless the branches are `exhaustive`, they came with the unit, and the directions between
    // them are still open.
    void branch(Level& level, u64 size, bool exhaustive) {
        if (level.branches.empty()) return;
        Level& child = nodes_.below(level);
        const int need = trail_.need() - 1;
        if (need >= level.m) return;
        const u64 enough = nodes_.vectors_in(std::max(need, 0));
        const u64 first_ahead =
            exhaustive ? nodes_.first_to_look_ahead(level, size, need + 1) : UINT64_MAX;
        size_t begun = 0;
        for (; begun < level.branches.size() && !trail_.spent(); begun++) {
            const u64 a = level.branches[begun];
            trail_.charge(cost::kFlatBranch);
            if (a >= first_ahead && nodes_.refutes(level, a)) continue;
            const u64 lines = nodes_.translates_quotient(level, a, child);
            if (!exhaustive) nodes_.close(level, a);
            if (lines < enough) continue;
            choose_below(level, a, child, lines, exhaustive);
            if (need <= 0 && trail_.counts_only() && !maximal_ && child.branches.empty()) {
                trail_.count(trail_.dim() + 1, lines);
            } else if (need <= 0 || !child.branches.empty()) {
                nodes_.inherit(child, level, a);
                trail_.push(nodes_.lift(level, a));
                report_translates(child, lines);
                branch(child, lines, true);
                trail_.pop();
            }
            // If a fixes the whole node, any flat without it extends by it.
            if (maximal_ && nodes_.vectors_in(1) * lines == size)
                level.branches.truncate(begun + 1);
        }
        if (trail_.spent()) {
            trail_.leave(level.branches, begun, [&](u64 x) { return nodes_.lift(level, x); });
        }
    }

    // Most children have no branch, so their open directions are worked out last, if at all.
    void choose_below(const Level& level, u64 a, Level& child, u64 lines, bool exhaustive) {
        if (!exhaustive) nodes_.open_quotient(level, a, child);
        const int floor = exhaustive ? nodes_.lead(a) : std::min(nodes_.floor(child), child.m);
        child.bounds = {floor, exhaustive && level.bounds.is_all_open};
        choose(child, lines, trail_.need() - 1, trail_.room() - 1);
        if (child.bounds.is_all_open || child.branches.empty()) return;
        if (exhaustive) nodes_.open_quotient(level, a, child);
        child.bounds.is_all_open = nodes_.is_all_open(child, floor);
        keep_open(child);
    }

    Trail<u64>& trail_;
    bool maximal_;
    Nodes nodes_;
};

}  // namespace enspace
