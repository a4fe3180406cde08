// Where a vector over GF(q) lies in a bitset, for q above 2.
//
// A vector is a string of digits modulo p. The lowest few choose a bit of a word, or "cell", and
// the others, read in base p, choose the cell. Adding a vector therefore permutes the cells, and
// rotates the bits within each. Only vectors with leading coordinate 1 are stored. Those with one
// lead fill a run of whole cells, but for the few lowest, which share cell 0.
#pragma once

#include "algebra/word_space.hpp"

namespace enspace {

class Layout {
  public:
    // One digit's rotation within a cell is (x >> down & low) | (x << up & high).
    struct Rotation {
        u64 low = ~u64{0};
        u64 high = 0;
        int down = 0;
        int up = 0;
    };
    static constexpr int kMostOddDigits = 3;
    using Rotations = std::array<Rotation, kMostOddDigits>;

    // How the cells of a result come from those of a source, a chunk at a time. Row t of `sources`
    // gives each cell's place in the source's chunk, under a shift by the cell number t.
    struct Gathering {
        u32 span = 0;  // The source's cells for one chunk.
        std::vector<u16> sources;
    };
    // Rows of `sources` are this much longer than a chunk, so that whole vectors may be read.
    static constexpr u32 kOverrun = 8;

    static bool suits(const Field& field);
    // The cells that a layer takes, or more than any bitset has.
    static u64 cells_for(const Field& field, int lead);

    Layout(const std::shared_ptr<const Field>& field, int n);

    const WordSpace& space() const { return space_; }
    u32 q() const { return q_; }
    bool is_even() const { return is_even_; }
    u64 power(int exponent) const { return powers_[exponent]; }
    u32 chunk() const { return chunk_; }

    // The layers below this one share cell 0.
    int head() const { return head_; }
    // A layer starts at the cell whose number is its length.
    u32 cells(int lead) const { return cells_[lead]; }
    u64 head_mask(int lead) const { return (bit(powers_[lead]) - 1) << powers_[lead]; }
    size_t bitset_cells(int m) const;

    // 64 times the cell, plus the bit.
    u64 address(u64 x) const { return is_even_ ? x : addresses_(x); }
    u64 word_at(u32 cell, int place) const { return cell_words_[cell] | bit_words_[place]; }
    // The bits of a cell whose vectors may be zero at a position.
    u64 zero_at(int position) const { return zero_at_[position]; }

    u64 whole_cell() const { return ~u64{0} >> (64 - bit_words_.size()); }

    // Calls visit(x) on every vector of a layer, in order.
    template <class Visit>
    void each_vector(int lead, Visit&& visit) const {
        for (u64 i = 0; lead < head_ && i < powers_[lead]; i++)
            visit(bit_words_[powers_[lead] + i]);
        for (u32 cell = cells_[lead]; cell < 2 * cells_[lead]; cell++) {
            for (const u64 low : bit_words_) visit(cell_words_[cell] | low);
        }
    }

    const Rotations& rotations(u64 place) const { return rotations_[place]; }
    // For the vectors that are zero at a pivot, or with no pivot, for all of a layer.
    const Gathering& gathering(int pivot) const {
        return pivot >= head_ && cells_[pivot] < chunk_ ? gatherings_[pivot - head_ + 1]
                                                        : gatherings_[0];
    }

    // Calls visit(y) on each nonzero multiple y of x, x first, until it returns false.
    template <class Visit>
    [[gnu::always_inline]] bool each_multiple(u64 x, Visit&& visit) const {
        if (!visit(x)) return false;
        std::array<u64, kMostDegree> basis;  // NOLINT(*-member-init): only `degree_` are used.
        basis[0] = x;
        for (int i = 1; i < degree_; i++) basis[i] = times_root_(basis[i - 1]);
        for (u32 count = 2; count < q_; count++) {
            x = space_.add(x, basis[gray_steps_[count]]);
            if (!visit(x)) return false;
        }
        return true;
    }

  private:
    static constexpr int kMostDegree = 8;

    Vectors lane_addresses() const;
    Matrix root_multiples() const;
    Gathering gathering_for(u32 run) const;
    void fill_words();
    void fill_rotations();

    WordSpace space_;
    u32 q_;
    u32 p_;
    int degree_;
    bool is_even_;
    int cell_digits_;
    int head_;
    u32 chunk_ = 1;
    LaneTables addresses_;
    LaneTables times_root_;
    Vectors powers_;
    std::vector<u32> cells_;
    Vectors cell_words_;
    Vectors bit_words_;
    Vectors zero_at_;
    std::vector<u8> gray_steps_;
    std::vector<Rotations> rotations_;
    std::vector<Gathering> gatherings_;
};

}  // namespace enspace
