#include "algebra/ambient.hpp"

#include <utility>

#include "algebra/pacing.hpp"

namespace enspace {
namespace {

// One-word vectors over GF(2). With a fixed Dim this unrolls, and no branch depends on the data.
template <size_t Dim>
void make_canonical_binary(std::span<u64> spaces, bool affine) {
    const size_t start = affine ? 1 : 0;
    for (size_t at = start; at < spaces.size(); at += start + Dim) {
        std::array<u64, Dim> basis;
        for (size_t i = 0; i < Dim; i++) basis[i] = spaces[at + i];
#pragma GCC unroll 8
        for (size_t i = 0; i < Dim; i++) {
            u64 largest = basis[i];
            for (size_t j = i + 1; j < Dim; j++) {
                const u64 smaller = std::min(largest, basis[j]);
                largest ^= basis[j] ^ smaller;
                basis[j] = smaller;
            }
            for (u64& row : basis) row = std::min(row, row ^ largest);
            basis[i] = largest;
        }
        for (size_t i = 0; i < Dim; i++) spaces[at + i] = basis[i];
        if (!affine) continue;
        for (const u64 row : basis) spaces[at - 1] = std::min(spaces[at - 1], spaces[at - 1] ^ row);
    }
}

template <size_t... Dims>
constexpr auto unrolled(std::index_sequence<Dims...> /*dims*/) {
    return std::array{make_canonical_binary<Dims + 1>...};
}

}  // namespace

Ambient::Ambient(std::shared_ptr<const Field> field, size_t length)
    : field_(std::move(field)),
      length_(length),
      digit_shift_(top_bit(std::bit_ceil<u32>(std::bit_width(field_->order() - 1)))),
      digit_mask_(bit(1 << digit_shift_) - 1),
      width_(std::max<size_t>(1, ((length << digit_shift_) + 63) / 64)) {}

void Ambient::add_multiple_by_digit(u64* target, const u64* source, u32 factor) const {
    for (size_t w = 0; w < width_; w++) {
        int offset = 0;
        for (u64 rest = source[w]; rest != 0; rest >>= digit_bits(), offset += digit_bits()) {
            const u32 old = (target[w] >> offset) & digit_mask_;
            const u32 sum = field_->add(old, field_->multiply(rest & digit_mask_, factor));
            target[w] ^= u64{old ^ sum} << offset;
        }
    }
}

void Ambient::scale(u64* row, u32 factor) const {
    if (factor == 1) return;
    for (size_t w = 0; w < width_; w++) {
        u64 rest = std::exchange(row[w], 0);
        for (int offset = 0; rest != 0; rest >>= digit_bits(), offset += digit_bits()) {
            row[w] |= u64{field_->multiply(rest & digit_mask_, factor)} << offset;
        }
    }
}

void Ambient::normalise(u64* row) const {
    if (const int pivot = lead(row); pivot >= 0) scale(row, field_->invert(digit(row, pivot)));
}

void Ambient::reduce(u64* row, RowsView basis) const {
    if (binary() && width_ == 1) {
        for (const u64 vector : basis) *row = std::min(*row, *row ^ vector);
        return;
    }
    for (size_t at = 0; at < basis.size(); at += width_) {
        add_multiple(row, &basis[at], field_->negate(digit(row, lead(&basis[at]))));
    }
}

size_t Ambient::echelon(std::span<u64> rows, size_t most) const {
    size_t filled = 0;
    const size_t enough = width_ * (most < length_ ? most + 1 : length_);
    for (size_t at = 0; at < rows.size() && filled < enough; at += width_) {
        u64* row = &rows[at];
        if (width_ > 1 || at % kPacedRows == kPacedRows - 1) {
            pace(width_ > 1 ? filled : kPacedRows * filled);
        }
        reduce(row, rows.first(filled));
        const int pivot = lead(row);
        if (pivot < 0) continue;
        normalise(row);
        size_t place = 0;
        for (size_t other = 0; other < filled; other += width_) {
            add_multiple(&rows[other], row, field_->negate(digit(&rows[other], pivot)));
            if (lead(&rows[other]) > pivot) place = other + width_;
        }
        if (at != filled) std::copy_n(row, width_, &rows[filled]);
        std::rotate(&rows[place], &rows[filled], &rows[filled] + width_);
        filled += width_;
    }
    return filled;
}

void Ambient::make_canonical(std::span<u64> spaces, size_t dim, bool affine) const {
    static constexpr auto kUnrolled = unrolled(std::make_index_sequence<10>{});
    if (binary() && width_ == 1 && dim <= kUnrolled.size()) {
        kUnrolled[dim - 1](spaces, affine);
        return;
    }
    const size_t start = affine ? width_ : 0;
    for (size_t at = 0; at < spaces.size(); at += start + dim * width_) {
        const std::span<u64> basis = spaces.subspan(at + start, dim * width_);
        echelon(basis);
        if (affine) reduce(&spaces[at], basis);
    }
}

}  // namespace enspace
