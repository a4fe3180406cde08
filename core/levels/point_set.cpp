#include "levels/point_set.hpp"

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr u64 kMostLowWords = 4096;
constexpr u64 kMostBits = u64{1} << 32;
constexpr size_t kPaddingWords = 16;
constexpr size_t kMembershipWork = 3;

bool suits_bitset(const Numbering& numbering, int dim, u64 size) {
    const u64 places = numbering.space().count(dim);
    return places <= kMostBits && places / tuning::kQuotientSpread <= size;
}

}  // namespace

Numbering::Numbering(const WordSpace& space)
    : space_(space),
      is_identity_(space.characteristic() == 2),
      numbers_(space_, Echelon(space_, space_.identity())) {
    const u64 p = space.characteristic();
    for (; low_bits_ == 0 || low_words_.size() * p <= kMostLowWords;
         low_bits_ += space.lane_bits()) {
        const size_t size = low_words_.size();
        for (size_t i = size; i < p * size; i++)
            low_words_.push_back(low_words_[i - size] + bit(low_bits_));
    }
}

u64 Numbering::word(u64 number) const {
    if (is_identity_) return number;
    u64 x = 0;
    for (int at = 0; number != 0; number /= block_size(), at += low_bits_)
        x |= low_words_[number % block_size()] << at;
    return x;
}

PointSet::PointSet(const Numbering& numbering, int dim, u64 expected)
    : numbering_(&numbering), dim_(dim) {
    if (!suits_bitset(numbering, dim, expected)) return;
    words_ = (numbering.space().count(dim) + 63) / 64;
    bits_.resize(words_ + kPaddingWords);
    pace(words_ / 8);
}

PointSet PointSet::whole(const Numbering& numbering, int dim) {
    const u64 size = numbering.space().count(dim);
    PointSet set(numbering, dim, size);
    if (!set.is_dense()) throw std::length_error("the space is too large to write out");
    std::fill_n(set.bits_.begin(), size / 64, UINT64_MAX);
    set.bits_[size / 64] = bit(size % 64) - 1;
    set.size_ = size;
    return set;
}

void PointSet::pace_block() const {
    const size_t words = std::min(words_, kPacedWords);
    pace(words / 2 + kMembershipWork * words * size_ / words_);
}

PointSet PointSet::thinned() && {
    if (suits_bitset(*numbering_, dim_, size_) == is_dense()) return std::move(*this);
    PointSet other(*numbering_, dim_, size_);
    each([&](u64 x) { other.add(x); });
    return other;
}

template <class Visit>
bool PointSet::all_cosets(u64 a, const Visit& visit) const {
    const WordSpace& space = numbering_->space();
    const Vectors line = space.coset(0, std::span(&a, 1));
    const int pivot = space.lead(a);
    const u64 mask = space.mask(pivot);
    if (!is_dense()) pace(kMembershipWork * size_);
    return all_of([&](u64 x) {
        return (x & mask) != 0 || !holds_line(x, std::span(line).subspan(1)) ||
               visit(space.without(x, pivot));
    });
}

PointSet PointSet::quotient(u64 a, Halve halve) const {
    const WordSpace& space = numbering_->space();
    if (!is_dense() || !numbering_->is_identity()) {
        PointSet child(*numbering_, dim_ - 1, size_ / space.order());
        all_cosets(a, [&](u64 x) { return child.add(x); });
        return std::move(child).thinned();
    }
    // The line has one vector with each bit of the leading digit. Dividing by the highest first
    // leaves the others as they are.
    const Vectors steps = space.additive_basis(a);
    PointSet child(*numbering_, dim_ - 1, UINT64_MAX);
    const u64* from = bits_.data();
    Bitset between;
    for (int i = static_cast<int>(steps.size()) - 1; i >= 0; i--) {
        const int coordinates = child.dim_ * space.field().degree() + i + 1;
        Bitset next = i > 0 ? make_bitset(coordinates - 1) : Bitset();
        child.size_ = halve(from, coordinates, steps[i], i > 0 ? next.data() : child.bits_.data());
        between = std::move(next);
        from = between.data();
    }
    pace(50 + words_ / 4);
    return std::move(child).thinned();
}

bool PointSet::has_quotient_of(u64 a, u64 least, Halve halve) const {
    // Where most words hold a vector, a few look-ups nearly always show enough cosets.
    const bool is_quick =
        is_dense() && numbering_->is_identity() && numbering_->space().order() == 2;
    const double density = static_cast<double>(size_) / (64.0 * static_cast<double>(words_ + 1));
    if (is_quick && 16.0 * static_cast<double>(least) > density * static_cast<double>(words_)) {
        thread_local Bitset scratch;
        if (scratch.size() < words_ + kPaddingWords) scratch.resize(words_ + kPaddingWords);
        pace(20 + words_ / 4);
        return halve(bits_.data(), dim_, a, scratch.data()) >= least;
    }
    return !all_cosets(a, [&](u64 /*x*/) { return --least > 0; });
}

}  // namespace enspace
