#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "algebra/field.hpp"

namespace enspace {

// Vectors laid end to end, Ambient::width() words each.
using Rows = std::vector<u64>;
using RowsView = std::span<const u64>;

// The space GF(q)^length and the layout of its vectors. A row is one unsigned number, most
// significant word first, with 1, 2, 4, 8 or 16 bits a coordinate and zeros as padding on the
// left. Position 0 is the rightmost coordinate, so rows compare as their vectors do.
class Ambient {
  public:
    Ambient(std::shared_ptr<const Field> field, size_t length);

    const Field& field() const { return *field_; }
    bool binary() const { return digit_shift_ == 0; }
    size_t length() const { return length_; }
    size_t width() const { return width_; }
    int digit_bits() const { return 1 << digit_shift_; }
    size_t count(RowsView rows) const { return rows.size() / width_; }

    u32 digit(const u64* row, size_t position) const {
        const size_t offset = position << digit_shift_;
        return (row[width_ - 1 - offset / 64] >> (offset % 64)) & digit_mask_;
    }
    // The coordinate must be zero beforehand.
    void put_digit(u64* row, size_t position, u64 value) const {
        const size_t offset = position << digit_shift_;
        row[width_ - 1 - offset / 64] |= value << (offset % 64);
    }
    // Position of the leftmost nonzero coordinate, or -1 for the zero vector.
    int lead(const u64* row) const {
        for (size_t w = 0; w < width_; w++) {
            if (row[w] != 0) {
                return (static_cast<int>(width_ - 1 - w) * 64 + top_bit(row[w])) >> digit_shift_;
            }
        }
        return -1;
    }

    void add_multiple(u64* target, const u64* source, u32 factor) const {
        if (factor == 0) return;
        if (factor == 1 && field_->characteristic() == 2) {
            for (size_t w = 0; w < width_; w++) target[w] ^= source[w];
        } else {
            add_multiple_by_digit(target, source, factor);
        }
    }
    void subtract(u64* target, const u64* source) const {
        add_multiple(target, source, field_->negate(1));
    }
    void scale(u64* row, u32 factor) const;
    // Scales the row so that its leading coordinate is 1.
    void normalise(u64* row) const;
    // Clears the row at the pivots of a reduced echelon basis.
    void reduce(u64* row, RowsView basis) const;
    // Puts the reduced echelon basis of the rows' span first, and returns how many words it takes.
    // Gives up, with the basis so far, once the rank passes `most`.
    size_t echelon(std::span<u64> rows, size_t most = SIZE_MAX) const;
    // Does that for many spaces, each given by an offset if affine and `dim` independent vectors.
    void make_canonical(std::span<u64> spaces, size_t dim, bool affine) const;

  private:
    void add_multiple_by_digit(u64* target, const u64* source, u32 factor) const;

    std::shared_ptr<const Field> field_;
    size_t length_;
    int digit_shift_;
    u64 digit_mask_;
    size_t width_;
};

}  // namespace enspace
