#pragma once

#include <optional>

#include "algebra/word_space.hpp"
#include "symmetry/word_index.hpp"

namespace enspace {

// Finds vectors in a list: by a table of their span if they fill enough of it, or else by hashing.
class Locator {
  public:
    static constexpr u32 kAbsent = WordIndex::kAbsent;

    Locator(const WordSpace& space, const Vectors& vectors) : vectors_(vectors) {
        const Echelon span(space, vectors);
        if (space.count(span.size()) > kMostSpread * vectors.size()) {
            for (const u64 x : vectors) hashed_.add(x);
            return;
        }
        number_.emplace(space, span);
        table_.assign(space.count(span.size()), kAbsent);
        for (u32 i = 0; i < vectors.size(); i++) table_[(*number_)(vectors[i])] = i;
    }

    u32 operator()(u64 x) const {
        if (!number_) return hashed_.find(x);
        const u32 i = table_[(*number_)(x)];
        return i != kAbsent && vectors_[i] == x ? i : kAbsent;
    }

    // For a vector known to be in the list's span.
    u32 within_span(u64 x) const { return number_ ? table_[(*number_)(x)] : hashed_.find(x); }

  private:
    static constexpr u64 kMostSpread = 16;

    const Vectors& vectors_;
    std::optional<LaneTables> number_;
    std::vector<u32> table_;
    WordIndex hashed_;
};

}  // namespace enspace
