// The generators of a space's stabiliser, as look-up tables that map the cosets of that space.
#pragma once

#include "levels/cosets.hpp"
#include "naming/namer.hpp"

namespace enspace {

// An affine map of the quotient, over the prime field.
struct Move {
    LaneTables linear;
    u64 shift;
};

// The generators that move some coset. They must keep the space. With `on_points`, the cosets are
// the points of a quotient for flats, and otherwise every shift is zero.
std::vector<Move> moves_on(const Cosets& cosets, const std::vector<Semilinear>& generators,
                           bool on_points, int table_bits);

// The same for linear generators, with the scalars added.
std::vector<LaneTables> linear_moves_on(const Cosets& cosets,
                                        const std::vector<Matrix>& generators);

// A few random words in the moves, of both parities.
std::vector<Move> random_products(const WordSpace& space, const std::vector<Move>& moves);

}  // namespace enspace
