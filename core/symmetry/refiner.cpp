#include "symmetry/refiner.hpp"

#include <numeric>

#include "algebra/pacing.hpp"
#include "algebra/passes.hpp"
#include "symmetry/colour_loops.hpp"
#include "symmetry/dual.hpp"
#include "symmetry/word_index.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

// In steps: a look-up in a hash table, and this many digits of a binary transform.
constexpr i64 kLookUpWork = 4;
constexpr i64 kBinaryDigitsInStep = 16;

bool fits_table(const WordSpace& space) {
    return space.characteristic() <= tuning::kTransformCharacteristic &&
           space.count(space.n()) <= tuning::kColouredVectors;
}

struct Scalar {};
u32 hash(u32 first, u32 second) { return ColourLoops<Scalar>::hash(first, second); }
u32 first_colour(u32 mark) { return hash(mark + 3, 1); }

u32 power(u64 base, u32 exponent, u32 modulus) {
    u64 result = 1;
    for (; exponent != 0; exponent /= 2, base = base * base % modulus) {
        if (exponent % 2 != 0) result = result * base % modulus;
    }
    return result;
}

bool is_prime(u32 n) {
    for (u32 d = 2; d * d <= n; d++) {
        if (n % d == 0) return false;
    }
    return true;
}

// Colours the linear forms by a transform of the vectors' colours, and the vectors by a transform
// of those.
class TableRefiner final : public Refiner {
  public:
    TableRefiner(const WordSpace& space, const MarkedSet& set, const ColourKernel& kernel)
        : space_(space),
          set_(set),
          kernel_(kernel),
          p_(space.field().characteristic()),
          size_(space.count(space.n())),
          place_(space, Echelon(space, space.identity())) {
        const Matrix units = space.identity();
        const std::span<const u64> all(units);
        low_ = space.coset(0, all.first((space.n() + 1) / 2));
        high_ = space.coset(0, all.subspan((space.n() + 1) / 2));
        if (p_ != 2) find_roots();
    }

    u64 vector_at(u32 place) const override {
        return p_ == 2 ? place : high_[place / low_.size()] | low_[place % low_.size()];
    }
    u32 place_of(u64 vector) const override { return p_ == 2 ? vector : place_(vector); }

    Colours first_colours() const override {
        Colours colours(size_, hash(1, 1));
        colours[0] = hash(2, 1);
        for (size_t i = 0; i < set_.points.size(); i++) {
            colours[place_of(set_.points[i])] = first_colour(set_.marks[i]);
        }
        return colours;
    }

    // Each vector gets the colours of its whole line along v, in order. Zero's colour is its own,
    // so the span of the fixed vectors ends up in single cells.
    u32 single_out(const Colours& in, const Vectors& fixed, Colours& out) override {
        out.resize(size_);
        const u32* from = in.data();
        u32 trace = 0;
        for (u64 step : space_.additive_basis(fixed.back())) {
            for (u32 reach = 1; reach < p_; reach *= 2, step = space_.add(step, step)) {
                if (from == out.data()) {
                    spare_.swap(out);
                    out.resize(size_);
                }
                trace = shift(from, step, out.data());
                from = out.data();
            }
        }
        return trace;
    }

    u32 refine(const Colours& in, Colours& out, std::optional<u32> expected) override {
        out.resize(size_);
        in_parts(parts_for(size_), size_, [&](size_t /*part*/, size_t begin, size_t end) {
            std::copy(&in[begin], in.data() + end, &out[begin]);
        });
        transform(out);
        const u32 trace = merge(out, out);
        if (expected && trace != *expected) return trace;
        transform(out);
        merge(in, out);
        return trace;
    }

  private:
    void find_roots() {
        u32 prime = (bit(Roots::kPrimeBits) - 2) / p_ * p_ + 1;
        while (!is_prime(prime)) prime -= p_;
        u32 root = 1;
        for (u32 base = 2; root == 1; base++) root = power(base, (prime - 1) / p_, prime);
        for (u32 k = 0; k < p_; k++) powers_.push_back(power(root, k, prime));
        u32 inverse = prime;  // Newton's method doubles the bits that are right, from three.
        for (int i = 0; i < 4; i++) inverse *= 2 - prime * inverse;
        roots_ = {p_, prime, -inverse, powers_.data()};
    }

    u32 shift(const u32* in, u64 step, u32* out) {
        const u32 place = place_of(step);
        const u64 low = low_[place % low_.size()];
        const u64 high = high_[place / low_.size()];
        moved_low_.clear();
        moved_high_.clear();
        for (const u64 x : low_) moved_low_.push_back(place_of(space_.add(x, low)));
        for (const u64 x : high_) moved_high_.push_back(place_of(space_.add(x, high)));
        work += static_cast<i64>(size_ / 2 + kLookUpWork * low_.size());
        return sum_over(high_.size(), [&](size_t begin, size_t end) {
            const size_t at = begin * low_.size();
            const auto high = std::span(moved_high_).subspan(begin, end - begin);
            return kernel_.shift(in, in + at, out + at, high, moved_low_);
        });
    }

    u32 merge(const Colours& first, Colours& second) const {
        return sum_over(size_, [&](size_t begin, size_t end) {
            return kernel_.merge(&first[begin], &second[begin], &second[begin], end - begin);
        });
    }

    template <class Work>
    u32 sum_over(size_t count, const Work& work) const {
        std::atomic<u32> sum = 0;
        in_parts(std::min(count, parts_for(size_)), count,
                 [&](size_t /*part*/, size_t begin, size_t end) { sum += work(begin, end); });
        return sum;
    }

    void binary_transform(u32* values) const {
        const int n = space_.lanes();
        const size_t parts = parts_for(size_);
        if (parts == 1) return kernel_.binary_transform(values, n);
        in_parts(std::min<size_t>(parts, 8), 8, [&](size_t /*part*/, size_t begin, size_t end) {
            for (size_t i = begin; i < end; i++)
                kernel_.binary_transform(values + (i << (n - 3)), n - 3);
        });
        in_parts(parts, size_ / 8 / 16, [&](size_t /*part*/, size_t begin, size_t end) {
            kernel_.join_eighths(values, n, 16 * begin, 16 * end);
        });
    }

    void transform(Colours& values) {
        if (p_ == 2) {
            binary_transform(values.data());
            work += static_cast<i64>(size_) * space_.lanes() / kBinaryDigitsInStep;
            return;
        }
        spare_.resize(size_);
        kernel_.odd_transform(values.data(), spare_.data(), space_.lanes(), roots_);
        work += static_cast<i64>(size_) * space_.lanes() * p_ / 4;
    }

    const WordSpace& space_;
    const MarkedSet& set_;
    ColourKernel kernel_;
    u32 p_;
    size_t size_;
    LaneTables place_;
    Vectors low_;
    Vectors high_;
    Colours moved_low_;
    Colours moved_high_;
    Colours spare_;
    std::vector<u32> powers_;
    Roots roots_{};
};

// Each word learns who shares its coset of the fixed words' span, and in that span, where it is.
Colours by_cosets(const WordSpace& space, const Vectors& words, const Vectors& fixed,
                  const Colours& in) {
    Echelon span(space);
    Vectors basis;
    for (const u64 x : fixed) {
        if (span.insert(x)) basis.push_back(x);
    }
    Matrix units = space.identity();
    units.resize(basis.size());
    // Large tables would take longer to fill than a few words take to map.
    const int bits = std::min(top_bit(u64{words.size()}), LaneTables::kUsualBits);
    const LaneTables coordinates(space, space.map_between(basis, units), bits);
    const LaneTables reduced(space, span.reduction(), bits);
    WordIndex cosets;
    Colours sums(in.size());
    for (size_t i = 0; i < in.size(); i++) sums[cosets.add(reduced(words[i]))] += in[i];
    Colours out(in.size());
    for (size_t i = 0; i < in.size(); i++) {
        const u64 own = reduced(words[i]) == 0 ? coordinates(words[i]) : 0;
        out[i] = hash(hash(in[i], sums[cosets.find(reduced(words[i]))]), hash(own, own >> 32));
    }
    return out;
}

// Colours the points of a sparse set by the linear relations among them.
class ListRefiner final : public Refiner {
  public:
    ListRefiner(const WordSpace& space, const MarkedSet& set)
        : space_(space), set_(set), dual_(dual_of(space, set.points)) {
        for (const u64 x : set.points) places_.add(x);
    }

    u64 vector_at(u32 place) const override { return set_.points[place]; }
    u32 place_of(u64 vector) const override { return places_.find(vector); }

    Colours first_colours() const override {
        Colours colours;
        for (const u8 mark : set_.marks) colours.push_back(first_colour(mark));
        return colours;
    }

    u32 single_out(const Colours& in, const Vectors& fixed, Colours& out) override {
        out = by_cosets(space_, set_.points, fixed, in);
        if (dual_) {
            Vectors duals;
            for (const u64 x : fixed) duals.push_back(dual_->words[place_of(x)]);
            out = by_cosets(dual_->space, dual_->words, duals, out);
        }
        u32 trace = 0;
        for (size_t i = 0; i < in.size(); i++) {
            const u64 x = set_.points[i];
            const u32 colour = hash(out[i], colour_of(in, space_.add(x, fixed.back())));
            trace += out[i] = hash(colour, colour_of(in, space_.subtract(x, fixed.back())));
        }
        work += static_cast<i64>(kLookUpWork * (8 * in.size() + bit(10)));
        return trace;
    }

    u32 refine(const Colours& in, Colours& out, std::optional<u32> /*expected*/) override {
        const size_t size = in.size();
        const size_t partners = size <= tuning::kPointsRefinedByPairs ? size : 0;
        const bool by_sums = size <= tuning::kPointsRefinedBySums;
        if (by_sums && pair_sums_.empty()) number_sums();
        Colours shared(by_sums ? sum_places_.size() : 0);
        for (size_t at = 0; by_sums && at < size * size; at++) {
            shared[pair_sums_[at]] += hash(in[at / size], in[at % size]);
        }
        out.resize(size);
        for (size_t i = 0; i < size; i++) {
            u32 sum = 0;
            for (size_t j = 0; j < partners; j++) {
                if (by_sums) {
                    const u32 number = pair_sums_[i * size + j];
                    const u32 place = sum_places_[number];
                    sum += hash(hash(in[j], shared[number]), place != kAbsent ? in[place] : 0);
                } else if (const u32 third = colour_of(in, sum_of(i, j)); third != 0) {
                    sum += hash(in[j], third);
                }
            }
            out[i] = hash(in[i], sum);
            pace(partners);
        }
        work += static_cast<i64>(kLookUpWork * size * (partners + 1));
        return std::accumulate(out.begin(), out.end(), u32{0});
    }

  private:
    u64 sum_of(size_t i, size_t j) const { return space_.subtract(set_.points[i], set_.points[j]); }

    u32 colour_of(const Colours& colours, u64 x) const {
        const u32 place = places_.find(x);
        return place != kAbsent ? colours[place] : 0;
    }

    void number_sums() {
        WordIndex sums;
        const size_t size = set_.points.size();
        for (size_t at = 0; at < size * size; at++) {
            pair_sums_.push_back(sums.add(sum_of(at / size, at % size)));
        }
        for (const u64 x : sums.words()) sum_places_.push_back(places_.find(x));
        work += static_cast<i64>(4 * kLookUpWork * size * size);
    }

    const WordSpace& space_;
    const MarkedSet& set_;
    std::optional<Dual> dual_;
    WordIndex places_;
    std::vector<u32> pair_sums_;
    std::vector<u32> sum_places_;
};

// The distinct colours whose low bits are zero, for the fewest such bits that leave few enough.
class ColourSample {
  public:
    u64 estimate() const { return count_ * (u64{mask_} + 1); }

    void add(std::span<const u32> colours) {
        for (const u32 colour : colours) {
            if ((colour & mask_) != 0) continue;
            insert(colour);
            while (count_ > kCountedColours) thin(2 * mask_ + 1);
        }
    }

    void join(const ColourSample& other) {
        thin(std::max(mask_, other.mask_));
        add(other.table_);
    }

  private:
    static constexpr size_t kSlots = 4 * kCountedColours;

    void insert(u32 colour) {
        size_t slot = colour >> (32 - top_bit(u64{kSlots}));
        while (table_[slot] != 0 && table_[slot] != colour) slot = (slot + 1) % kSlots;
        if (table_[slot] == 0 && colour != 0) table_[slot] = colour, count_++;
    }

    void thin(u32 mask) {
        table_.swap(spare_);
        std::ranges::fill(table_, 0);
        mask_ = mask, count_ = 0;
        for (const u32 colour : spare_) {
            if ((colour & mask) == 0) insert(colour);
        }
    }

    std::vector<u32> table_ = std::vector<u32>(kSlots);
    std::vector<u32> spare_ = std::vector<u32>(kSlots);
    u32 mask_ = 0;
    u64 count_ = 0;
};

}  // namespace

bool suits_table(const WordSpace& space, size_t points) {
    // A list of more points is not refined by the sums of its pairs, which an S-box's graph needs.
    const u64 most = points > tuning::kPointsRefinedBySums
                         ? tuning::kColouredVectors
                         : tuning::kColouredVectorsPerPoint * points;
    return fits_table(space) && space.count(space.n()) <= most;
}

bool needs_table(const WordSpace& space, const Vectors& points) {
    if (suits_table(space, points.size())) return true;
    if (!fits_table(space)) return false;
    WordIndex distinct;
    for (const u64 x : points) distinct.add(space.normalise(x));
    const auto lines = static_cast<int>(distinct.size());
    if (lines >= 2 * space.n()) return true;
    // A list's colours tell little until so many points are fixed that the others share cosets in
    // the dual. Up to that depth, every path is tried.
    u64 paths = 1;
    for (int depth = lines - space.n(); space.count(depth) > static_cast<u64>(lines); depth--) {
        paths *= lines;
        if (paths * tuning::kVectorsPerListPath > space.count(space.n())) return true;
    }
    return false;
}

u64 count_colours(const Colours& colours) {
    std::vector<ColourSample> samples(parts_for(colours.size()));
    in_parts(samples.size(), colours.size(), [&](size_t part, size_t begin, size_t end) {
        samples[part].add(std::span(colours).subspan(begin, end - begin));
    });
    for (size_t part = 1; part < samples.size(); part++) samples.front().join(samples[part]);
    return samples.front().estimate();
}

bool has_grown(u64 count, u64 later) {
    return later > count + (count > kCountedColours ? count / tuning::kColoursPerChanceColour : 0);
}

std::unique_ptr<Refiner> make_refiner(const WordSpace& space, const MarkedSet& set,
                                      const ColourKernel& kernel, bool by_table) {
    if (by_table) return std::make_unique<TableRefiner>(space, set, kernel);
    return std::make_unique<ListRefiner>(space, set);
}

}  // namespace enspace
