// Operands for the byte shuffles of the vector kernels.
#pragma once

#include "algebra/bits.hpp"

namespace enspace {

using ByteShuffle = std::array<u8, 16>;

// kNibbleMoves[s][h][v]: the byte whose half h is v, after each bit x has moved to x ^ s.
inline constexpr auto kNibbleMoves = [] {
    std::array<std::array<ByteShuffle, 2>, 8> moves{};
    for (int shift = 0; shift < 8; shift++) {
        for (int x = 0; x < 8; x++) {
            for (int value = 0; value < 16; value++) {
                moves[shift][x / 4][value] |= ((value >> (x % 4)) & 1) << (x ^ shift);
            }
        }
    }
    return moves;
}();

// kByteMoves[s] moves byte i of sixteen to i ^ s.
inline constexpr auto kByteMoves = [] {
    std::array<ByteShuffle, 16> moves{};
    for (int shift = 0; shift < 16; shift++) {
        for (int i = 0; i < 16; i++) moves[shift][i] = i ^ shift;
    }
    return moves;
}();

inline constexpr ByteShuffle kNibbleWeights = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};

// kWordMoves<Index, N>[s] moves element i of N to i ^ s.
template <class Index, int N>
alignas(64) inline constexpr auto kWordMoves = [] {
    std::array<std::array<Index, N>, N> moves{};
    for (int shift = 0; shift < N; shift++) {
        for (int i = 0; i < N; i++) moves[shift][i] = i ^ shift;
    }
    return moves;
}();

// kPicks<Index>[p][side] lists the first eight indices whose bit p equals `side`.
template <class Index>
alignas(64) inline constexpr auto kPicks = [] {
    std::array<std::array<std::array<Index, 8>, 2>, 4> picks{};
    for (int p = 0; p < 4; p++) {
        for (int i = 0; i < 16; i++) picks[p][i / 8][i % 8] = insert_zero(i % 8, p) | (i / 8) << p;
    }
    return picks;
}();

}  // namespace enspace
