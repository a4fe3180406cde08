#pragma once

#include "algebra/bits.hpp"

namespace enspace {

// A linear map of at most 32 bits, by one table for each byte.
template <class Word>
class ByteTables {
  public:
    ByteTables(const Word* images, int count) {
        for (auto& table : tables_) table[0] = 0;
        for (int i = 0; i < count; i++) {
            auto& table = tables_[i / 8];
            const size_t step = bit(i % 8);
            for (size_t j = 0; j < step; j++) table[step + j] = table[j] ^ images[i];
        }
    }
    Word operator()(u64 x) const {
        return tables_[0][x & 255] ^ tables_[1][(x >> 8) & 255] ^ tables_[2][(x >> 16) & 255] ^
               tables_[3][(x >> 24) & 255];
    }

  private:
    std::array<std::array<Word, 256>, 4> tables_;
};

}  // namespace enspace
