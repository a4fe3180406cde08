#pragma once

#include <vector>

#include "algebra/bits.hpp"

namespace enspace {

// Numbers distinct words in the order in which they are added.
class WordIndex {
  public:
    static constexpr u32 kAbsent = UINT32_MAX;

    const std::vector<u64>& words() const { return words_; }
    size_t size() const { return words_.size(); }
    u32 find(u64 x) const { return slots_[slot_of(x)]; }

    // The word's number, old or new.
    u32 add(u64 x) {
        u32& slot = slots_[slot_of(x)];
        if (slot != kAbsent) return slot;
        slot = words_.size();
        words_.push_back(x);
        if (2 * words_.size() > slots_.size()) grow();
        return words_.size() - 1;
    }

  private:
    size_t slot_of(u64 x) const {
        size_t slot = x * 0x9e3779b97f4a7c15 >> (64 - bits_);
        while (slots_[slot] != kAbsent && words_[slots_[slot]] != x) {
            slot = (slot + 1) & (slots_.size() - 1);
        }
        return slot;
    }

    void grow() {
        bits_ += 2;
        slots_.assign(bit(bits_), kAbsent);
        for (u32 i = 0; i < words_.size(); i++) slots_[slot_of(words_[i])] = i;
    }

    int bits_ = 4;
    std::vector<u32> slots_ = std::vector<u32>(16, kAbsent);
    std::vector<u64> words_;
};

}  // namespace enspace
