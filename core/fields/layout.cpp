#include "fields/layout.hpp"

namespace enspace {
namespace {

// A cell of the largest prime still leaves its top bit clear, so signed shifts do no harm.
constexpr u32 kMostPrime = 61;
constexpr u32 kMostOrder = 256;
constexpr u32 kMostChunk = 128;

int digits_in_cell(u32 p) {
    int digits = 0;
    for (u32 bits = p; bits <= 64; bits *= p) digits++;
    return digits;
}

u64 power_of(u64 base, int exponent) {
    u64 product = 1;
    for (int i = 0; i < exponent && product <= UINT32_MAX; i++) product *= base;
    return product;
}

// The sum of two numbers in base p, with no carries.
std::vector<u16> sum_table(u32 p, u32 size) {
    std::vector<u16> sums(size_t{size} * size);
    for (u32 x = 0; x < size; x++) {
        for (u32 y = x == 0 ? 1 : 0; y < size; y++) {
            sums[x * size + y] = (x % p + y % p) % p + p * sums[x / p * size + y / p];
        }
    }
    return sums;
}

}  // namespace

bool Layout::suits(const Field& field) {
    return field.order() > 2 && field.order() <= kMostOrder && field.characteristic() <= kMostPrime;
}

u64 Layout::cells_for(const Field& field, int lead) {
    const u32 p = field.characteristic();
    return power_of(p, lead * field.degree() - digits_in_cell(p));
}

Layout::Layout(const std::shared_ptr<const Field>& field, int n)
    : space_(field, n),
      q_(field->order()),
      p_(field->characteristic()),
      degree_(field->degree()),
      is_even_(p_ == 2),
      cell_digits_(digits_in_cell(p_)),
      head_((cell_digits_ + degree_ - 1) / degree_),
      addresses_(LaneTables::weighing(space_, lane_addresses())),
      times_root_(space_, root_multiples()),
      gray_steps_(q_) {
    while (chunk_ * p_ <= kMostChunk) chunk_ *= p_;
    for (int i = 0; i <= std::max(n, head_); i++) {
        powers_.push_back(power_of(q_, i));
        cells_.push_back(i < head_ ? 0 : cells_for(*field, i));
    }
    // A Gray code in base p changes the digit at which a count stops being divisible.
    for (u32 count = p_; count < q_; count += p_) gray_steps_[count] = gray_steps_[count / p_] + 1;
    fill_words();
    if (!is_even_) fill_rotations();
    gatherings_.push_back(gathering_for(chunk_));
    for (int pivot = head_; pivot < n && cells_[pivot] < chunk_; pivot++) {
        gatherings_.push_back(gathering_for(cells_[pivot]));
    }
}

size_t Layout::bitset_cells(int m) const {
    const size_t top = cells_[std::max(m - 1, 0)];
    // The last vector of a gathering may reach into the run after a layer's end.
    return 2 * top + std::min(top, size_t{chunk_} * q_) + size_t{2} * kOverrun * q_ + chunk_;
}

Vectors Layout::lane_addresses() const {
    Vectors weights;
    for (int lane = 0; lane < space_.lanes(); lane++) {
        weights.push_back(lane < cell_digits_ ? power_of(p_, lane)
                                              : 64 * power_of(p_, lane - cell_digits_));
    }
    return weights;
}

Matrix Layout::root_multiples() const {
    Matrix matrix = space_.identity();
    for (u64& x : matrix) x = space_.scale(x, degree_ > 1 ? p_ : 1);
    return matrix;
}

void Layout::fill_words() {
    const int lane_bits = space_.lane_bits();
    const auto count_up = [&](Vectors& words, size_t size, int first_lane) {
        words.assign(size, 0);
        for (size_t x = 1; x < size; x++) {
            words[x] = words[x / p_] << lane_bits | (x % p_) << (first_lane * lane_bits);
        }
    };
    count_up(bit_words_, power_of(p_, cell_digits_), 0);
    count_up(cell_words_, std::max(2 * size_t{cells_[space_.n() - 1]}, size_t{1}), cell_digits_);
    zero_at_.resize(space_.n());
    for (int position = 0; position < space_.n(); position++) {
        for (size_t place = 0; place < bit_words_.size(); place++) {
            if ((bit_words_[place] & space_.mask(position)) == 0) zero_at_[position] |= bit(place);
        }
    }
}

void Layout::fill_rotations() {
    const size_t places = bit_words_.size();
    rotations_.resize(places);
    for (size_t shift = 0; shift < places; shift++) {
        for (u32 i = 0, weight = 1; std::cmp_less(i, cell_digits_); i++, weight *= p_) {
            const u32 step = shift / weight % p_;
            Rotation& rotation = rotations_[shift][i];
            rotation = {0, 0, static_cast<int>(step * weight),
                        static_cast<int>((p_ - step) * weight)};
            for (size_t place = 0; place < places; place++) {
                (place / weight % p_ + step < p_ ? rotation.low : rotation.high) |= bit(place);
            }
        }
    }
}

// The result takes the first `run` cells of every q runs; or all, if a run is a whole chunk.
Layout::Gathering Layout::gathering_for(u32 run) const {
    const bool is_whole = run == chunk_;
    const u32 shifts = is_whole ? chunk_ : run * q_;
    const u32 row = chunk_ + kOverrun;
    const std::vector<u16> sums = sum_table(p_, run);
    Gathering gathering{is_whole ? chunk_ : chunk_ * q_, std::vector<u16>(size_t{shifts} * row)};
    for (u32 shift = 0; shift < shifts; shift++) {
        u16* next = &gathering.sources[size_t{shift} * row];
        for (u32 start = 0; start < chunk_; start += run) {
            const u32 base = start * q_ + shift / run * run;
            for (u32 i = 0; i < run; i++) *next++ = base + sums[shift % run * run + i];
        }
    }
    return gathering;
}

}  // namespace enspace
