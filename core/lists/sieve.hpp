// Tests many sums x + a against a list at once.
//
// A point's digest is two runs of its lanes, so the digest of a sum is the sum of the digests. It
// gives a home in a table, and a 16-bit mark that is stored within a window of that home. One
// vector comparison therefore settles a sum. In characteristic 2 the home is the point's top bits,
// so a pass over sorted points reads the table in blocks, and works in the first cache.
#pragma once

#include <algorithm>
#include <vector>

#include "algebra/bits.hpp"

namespace enspace {

struct Digest {
    u32 high;
    u32 low;
};

struct Digests {
    std::vector<u32> highs;
    std::vector<u32> lows;

    void grow_to(size_t size) {
        if (highs.size() >= size) return;
        highs.resize(size);
        lows.resize(size);
    }
    void set(size_t at, Digest digest) {
        highs[at] = digest.high;
        lows[at] = digest.low;
    }
};

// All that a pass needs, in values that stay in registers.
struct SieveTable {
    static constexpr u32 kWindow = 8;

    const u16* marks = nullptr;
    u32 home_shift = 0;
    // For adding lanes modulo an odd prime. No spare bits means characteristic 2.
    u32 primes = 0;
    u32 spare_bits = 0;
    u32 spare_shift = 0;

    [[gnu::always_inline]] u32 odd_sum(u32 x, u32 y) const {
        const u32 over = (x + y + (spare_bits - primes)) & spare_bits;
        return x + y - ((over - (over >> spare_shift)) & primes);
    }

    // The home, and the mark twice over. In characteristic 2 a digest is that already.
    [[gnu::always_inline]] Digest hashed(u32 high, u32 low) const {
        const u32 mixed = low * 0x85ebca6b;
        return {((high ^ mixed) * 0x9e3779b1) >> home_shift, (mixed >> 16) | (mixed & 0xffff0000)};
    }
};

// Writes to `passed` each k in [begin, end) for which digest k plus `shift` may be a point's, and
// returns their number. No point is missed, and few other sums pass.
using SiftLoop = size_t (*)(const SieveTable& table, const Digests& digests, u32 begin, u32 end,
                            Digest shift, u32* passed);

class Sieve {
  public:
    // The last point must have the highest leading position. Fails if the points bunch up.
    template <class Words>
    bool build(const Words& words, const std::vector<typename Words::Word>& points) {
        const int least = top_bit(u64{points.size()}) + 2;
        const int top = words.digits_end(points.back());
        for (int bits = least; bits < std::min(least + kDoublings, kMostHomeBits); bits++) {
            lay_out(words.characteristic(), words.lane_bits(), top, bits);
            if (fill(points, bit(bits))) return true;
        }
        return false;
    }

    const SieveTable& table() const { return table_; }

    template <class Word>
    Digest digest(Word x) const {
        const u32 low = static_cast<u32>(x >> low_shift_) & low_mask_;
        return {static_cast<u32>(x >> high_shift_) & high_mask_, is_odd() ? low : low | low << 16};
    }

  private:
    static constexpr int kDoublings = 3;
    static constexpr int kMostHomeBits = 31;

    bool is_odd() const { return table_.spare_bits != 0; }

    // Digests are taken from below bit `top`, where the chart has mixed all the coordinates.
    void lay_out(u32 p, int lane_bits, int top, int home_bits) {
        const int whole_lanes = 32 / lane_bits * lane_bits;
        const int high_bits = p == 2 ? home_bits : whole_lanes;
        const int low_bits = p == 2 ? 16 : whole_lanes;
        high_shift_ = std::max(0, top - high_bits);
        low_shift_ = std::max(0, high_shift_ - low_bits);
        high_mask_ = bit(high_bits) - 1;
        low_mask_ = bit(low_bits) - 1;
        table_ = {.home_shift = 32U - home_bits, .spare_shift = lane_bits - 1U};
        for (int at = 0; p != 2 && at < whole_lanes; at += lane_bits) {
            table_.primes |= p << at;
            table_.spare_bits |= 1U << (at + lane_bits - 1);
        }
    }

    // Stores the marks in the order of their homes, each as near to its home as it can be.
    template <class Word>
    bool fill(const std::vector<Word>& points, size_t homes) {
        const auto entry = [&](Word x) {
            const Digest own = digest(x);
            return is_odd() ? table_.hashed(own.high, own.low) : own;
        };
        // For each home, first its number of points, and then how far past it they end.
        std::vector<u8> ends(homes);
        for (const Word x : points) {
            if (++ends[entry(x).high] > SieveTable::kWindow) return false;
        }
        for (size_t home = 1; home < homes; home++) {
            ends[home] += std::max<u8>(ends[home - 1], 1) - 1;
            if (ends[home] > SieveTable::kWindow) return false;
        }
        marks_.assign(homes + SieveTable::kWindow, 0);
        for (const Word x : points) {
            const auto [home, mark] = entry(x);
            marks_[home + --ends[home]] = static_cast<u16>(mark);
        }
        table_.marks = marks_.data();
        return true;
    }

    std::vector<u16> marks_;
    SieveTable table_;
    int high_shift_ = 0;
    int low_shift_ = 0;
    u32 high_mask_ = 0;
    u32 low_mask_ = 0;
};

}  // namespace enspace
