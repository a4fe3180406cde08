// Tabu search for a parity-check matrix under which no forbidden vector has syndrome zero.
#pragma once

#include <optional>

#include "algebra/ambient.hpp"
#include "algebra/word_space.hpp"

namespace enspace {

// A move gives one column, of those that a vector with syndrome zero uses, its best other value.
class ColumnSearch {
  public:
    ColumnSearch(const Ambient& ambient, RowsView forbidden, int checks);

    // Once there is a matrix: its columns as numbers in base q, the leftmost first.
    std::optional<std::vector<u64>> advance(i64 work);

  private:
    struct Entry {
        u32 vector;
        u16 digit;
        u16 cancelling;  // -1 / digit.
    };
    struct Move {
        size_t column = 0;
        u64 change = 0;  // Its number.
        i64 gain = INT64_MIN;
    };

    void step();
    void weigh(size_t column, Move& best);
    void apply(const Move& move);
    u64 number(u64 syndrome) const { return is_own_number_ ? syndrome : numbers_(syndrome); }

    WordSpace space_;
    LaneTables numbers_;
    bool is_own_number_;
    Vectors by_number_;
    std::vector<std::vector<Entry>> entries_;  // Of each column.
    std::vector<std::vector<u32>> supports_;   // Of each vector.
    Vectors columns_;
    Vectors syndromes_;
    std::vector<u32> zeroed_;  // How many vectors each change of one column would leave at zero.
    std::vector<u64> frozen_until_;
    Random random_{0};
    u64 moves_ = 0;
    i64 work_ = 0;
    size_t violated_;
};

}  // namespace enspace
