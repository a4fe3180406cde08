// Distinct words, and a hash index of them. Nearly all look-ups of a search miss, so a bit filter
// small enough to stay in cache answers first.
#pragma once

#include <vector>

#include "algebra/bits.hpp"

namespace enspace {

template <class Word>
class PointList {
  public:
    static constexpr u32 kAbsent = UINT32_MAX;

    std::vector<Word> points;

    // Call after changing `points`, before any look-up.
    void index() {
        // While the table stays in cache, extra room is cheaper than collisions.
        const int bits = top_bit(u64{points.size() | 1}) + (points.size() < 4096 ? 3 : 2);
        slot_shift_ = 64 - bits;
        slots_.assign(bit(bits), kAbsent);
        filter_.assign(bit(bits + kFilterBits) / 64 + 1, 0);
        for (u32 i = 0; i < points.size(); i++) {
            const u64 hashed = hash(points[i]);
            const u64 mark = hashed >> (slot_shift_ - kFilterBits);
            filter_[mark / 64] |= bit(static_cast<int>(mark % 64));
            size_t slot = hashed >> slot_shift_;
            while (slots_[slot] != kAbsent) slot = (slot + 1) & (slots_.size() - 1);
            slots_[slot] = i;
        }
    }

    // A function that is 1 for every point, and for about one other word in 50.
    auto filter() const {
        return [marks = filter_.data(), shift = slot_shift_ - kFilterBits](Word x) {
            const u64 mark = hash(x) >> shift;
            return (marks[mark / 64] >> (mark % 64)) & 1;
        };
    }

    u32 find(Word x) const {
        for (size_t slot = hash(x) >> slot_shift_;; slot = (slot + 1) & (slots_.size() - 1)) {
            if (slots_[slot] == kAbsent || points[slots_[slot]] == x) return slots_[slot];
        }
    }

  private:
    static constexpr int kFilterBits = 4;

    static u64 hash(u64 x) { return x * 0x9e3779b97f4a7c15; }
    static u64 hash(u128 x) {
        return hash(static_cast<u64>(x) + std::rotl(hash(static_cast<u64>(x >> 64)), 32));
    }

    int slot_shift_ = 0;
    std::vector<u32> slots_;
    std::vector<u64> filter_;
};

}  // namespace enspace
