#pragma once

#include "fields/field_set.hpp"

namespace enspace {

// The loops over the cells of a LineSet, written once over Lanes.
template <class Lanes>
class Cells {
  public:
    explicit Cells(const Layout& layout) : layout_(layout), space_(layout.space()) {}

    // Calls visit(x) on the points of a layer, in order.
    template <class Visit>
    [[gnu::always_inline]] void each_point(const LineSet& set, int lead, Visit&& visit) const {
        if (set.sizes[lead] == 0) return;
        if (lead < layout_.head()) return each_in(0, set.bits[0] & layout_.head_mask(lead), visit);
        each_marked(&set.bits[layout_.cells(lead)], lead, ~u64{0}, visit);
    }

    // Calls visit(x) on the bits of `marks`, which are laid out as a layer is, within `mask`.
    template <class Visit>
    [[gnu::always_inline]] void each_marked(const u64* marks, int lead, u64 mask,
                                            Visit&& visit) const {
        const u32 count = layout_.cells(lead);
        for (u32 at = 0; at < count; at += kGroup) {
            u64 some = 0;
            const u32 cells = std::min(kGroup, count - at);
            for (u32 i = 0; i < cells; i += kStep) {
                some |= u64{Lanes::occupied(Lanes::load(marks + at + i) & mask)} << i;
            }
            for (some &= bit(cells) - 1; some != 0; some &= some - 1) {
                const u32 cell = at + __builtin_ctzll(some);
                each_in(count + cell, marks[cell] & mask, visit);
            }
        }
    }

    // Makes `a` the vector that the next quotients and lines are for.
    void aim(u64 a) {
        a_ = a;
        pivot_ = space_.lead(a);
        multiples_ = 0;
    }

    // Builds the child's layer that comes from the parent's layer `lead`, and returns its size.
    // Lower layers must be built first, since this may write zeros a little past its end.
    u32 quotient_layer(const LineSet& parent, int lead, LineSet& child) {
        if (parent.sizes[lead] == 0) return 0;
        if (lead > pivot_ && pivot_ >= layout_.head()) {
            return intersect(parent, lead, pivot_, layout_.q(),
                             &child.bits[layout_.cells(lead - 1)]);
        }
        const int target = lead > pivot_ ? lead - 1 : lead;
        if (target < layout_.head()) {
            child.bits[0] &= ~layout_.head_mask(target);
        } else {
            std::fill_n(&child.bits[layout_.cells(target)], layout_.cells(target), 0);
        }
        u32 size = 0;
        each_whole_line(parent, lead, [&](u64 x) {
            insert(child.bits.data(), layout_.address(space_.without(x, pivot_)));
            size++;
        });
        return size;
    }

    // Marks the points of a layer above the pivot whose line to `a` is whole, and counts them.
    // The layer must not be in the head.
    u32 mark_joined(const LineSet& set, int lead, u64* marks) {
        return intersect(set, lead, -1, layout_.q(), marks);
    }

    // Whether high + c low is in the bitset for every nonzero c.
    bool completes(const u64* bits, u64 high, u64 low) const {
        return layout_.each_multiple(
            low, [&](u64 step) { return has(bits, layout_.address(space_.add(high, step))); });
    }

    // Room for one layer's marks.
    u64* marks(int lead) {
        const size_t needed = layout_.cells(lead) + Layout::kOverrun;
        if (marks_.size() < needed) marks_.resize(needed);
        return marks_.data();
    }

  private:
    using Block = typename Lanes::Block;
    static constexpr u32 kStep = word_count(Lanes::kCoordinates);
    static constexpr u32 kGroup = 32;
    static constexpr std::array<u64, 16> kTailMasks = {~0ULL, ~0ULL, ~0ULL, ~0ULL,
                                                       ~0ULL, ~0ULL, ~0ULL, ~0ULL};

    class Rotate {
      public:
        explicit Rotate(const Layout::Rotations& rotations) : rotations_(rotations) {}
        Block operator()(Block block) const {
            for (const auto& [low, high, down, up] : rotations_) {
                block = (block >> down & low) | (block << up & high);
            }
            return block;
        }

      private:
        Layout::Rotations rotations_;
    };

    template <class Visit>
    [[gnu::always_inline]] void each_in(u32 cell, u64 bits, Visit& visit) const {
        for (; bits != 0; bits &= bits - 1) visit(layout_.word_at(cell, __builtin_ctzll(bits)));
    }

    // Calls visit(x) on the layer's points that are zero at the pivot and join `a` by a whole line.
    template <class Visit>
    [[gnu::always_inline]] void each_whole_line(const LineSet& set, int lead, Visit&& visit) {
        const u64* bits = set.bits.data();
        const u64 at_pivot = space_.mask(pivot_);
        if (lead < layout_.head()) {
            each_point(set, lead, [&](u64 x) {
                if ((x & at_pivot) == 0 && completes(bits, std::max(x, a_), std::min(x, a_)))
                    visit(x);
            });
        } else if (lead > pivot_) {
            if (mark_joined(set, lead, marks(lead)) == 0) return;
            each_marked(marks_.data(), lead, layout_.zero_at(pivot_), [&](u64 x) {
                if ((x & at_pivot) == 0) visit(x);
            });
        } else if (intersect(set, lead, -1, 2, marks(lead)) != 0) {
            // The line's other points are a + c x. Only for c = 1 is that a translation.
            each_marked(marks_.data(), lead, ~u64{0}, [&](u64 x) {
                if (completes(bits, a_, x)) visit(x);
            });
        }
    }

    // Marks the x of a layer for which x + c a is in the set, for the first `factors` c, from 0.
    // With a pivot, only the x that are zero there are taken, and the marks close up.
    u32 intersect(const LineSet& set, int lead, int pivot, u32 factors, u64* marks) {
        const u32 first = layout_.cells(lead);
        const u32 count = pivot < 0 ? first : first / layout_.q();
        const u32 run = pivot < 0 ? count : layout_.cells(pivot);
        const u32 chunk = std::min(count, layout_.chunk());
        const Layout::Gathering& gathering = layout_.gathering(pivot);
        const u32 row = layout_.chunk() + Layout::kOverrun;
        // A layer shorter than a chunk is a part of the first one.
        const u32 skipped = pivot < 0 && first < layout_.chunk() ? first : 0;
        const u64* bits = set.bits.data();
        if (multiples_ < factors) find_multiples();
        Block weights{};
        for (u32 at = 0, cell = first, in_run = 0; at < count; at += chunk) {
            u64* out = marks + at;
            const u64* own = bits + cell;
            const u64 start = layout_.word_at(cell - skipped, 0);
            u32 some = 1;
            for (u32 c = 1; c < factors && some != 0; c++) {
                // The shift's low cell digits choose a row, and its others another chunk.
                const u32 shift_cell = shifts_[c] / 64;
                const u32 low =
                    shift_cell < gathering.span ? shift_cell : shift_cell % gathering.span;
                const u64* from = own;
                if (low != shift_cell || count == first) {
                    const u64 high = steps_[c] - layout_.word_at(low, shifts_[c] % 64);
                    from = bits + layout_.address(space_.add(start, high)) / 64;
                }
                const Pass pass{c == 1 ? own : nullptr,
                                gathering.sources.data(),
                                from,
                                &gathering.sources[size_t{low} * row + skipped],
                                chunk,
                                out};
                some = layout_.is_even() ? apply(pass, typename Lanes::Translate(shifts_[c] % 64))
                                         : apply(pass, Rotate(layout_.rotations(shifts_[c] % 64)));
            }
            for (u32 i = 0; some != 0 && i < chunk; i += kStep) {
                weights += Lanes::weights(Lanes::load(out + i));
            }
            cell += gathering.span;
            in_run += chunk;
            if (run >= layout_.chunk() && in_run == run) {
                cell += (layout_.q() - 1) * run;
                in_run = 0;
            }
        }
        return Lanes::sum(weights);
    }

    // One chunk of marks, and one translate to intersect them with.
    struct Pass {
        const u64* own;  // In the first pass, the marks come from here.
        const u16* own_cells;
        const u64* from;
        const u16* from_cells;
        u32 count;
        u64* marks;
    };

    // The innermost loop. Returns 0 if no mark is left.
    template <class Move>
    [[gnu::always_inline]] static u32 apply(const Pass& pass, const Move& move) {
        Block any{};
        const auto step = [&](u32 i, Block marks) __attribute__((always_inline)) {
            marks &= move(Lanes::gather(pass.from, pass.from_cells + i));
            Lanes::store(pass.marks + i, marks);
            any |= marks;
        };
        u32 i = 0;
        if (pass.own == nullptr) {
            for (; i < pass.count; i += kStep) step(i, Lanes::load(pass.marks + i));
        } else {
            for (; i + kStep <= pass.count; i += kStep) {
                step(i, Lanes::gather(pass.own, pass.own_cells + i));
            }
            if (i < pass.count) {
                const Block in_use = Lanes::load(&kTailMasks[8 - (pass.count - i)]);
                step(i, Lanes::gather(pass.own, pass.own_cells + i) & in_use);
            }
        }
        return Lanes::occupied(any);
    }

    void find_multiples() {
        multiples_ = 1;
        layout_.each_multiple(a_, [&](u64 step) {
            steps_[multiples_] = step;
            shifts_[multiples_++] = layout_.address(step);
            return true;
        });
    }

    const Layout& layout_;
    const WordSpace& space_;
    u64 a_ = 0;
    int pivot_ = 0;
    u32 multiples_ = 0;
    Vectors steps_ = Vectors(layout_.q());
    Vectors shifts_ = Vectors(layout_.q());
    Bitset marks_;
};

}  // namespace enspace
