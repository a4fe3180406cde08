#include "levels/moves.hpp"

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

Vectors lane_units(const WordSpace& space) {
    Vectors units(space.lanes());
    for (int i = 0; i < space.lanes(); i++) units[i] = bit(i * space.lane_bits());
    return units;
}

}  // namespace

std::vector<Move> moves_on(const Cosets& cosets, const std::vector<Semilinear>& generators,
                           bool on_points, int table_bits) {
    const WordSpace& space = cosets.space();
    const WordSpace& whole = cosets.whole();
    const Vectors units = lane_units(space);
    Vectors lifted = units;
    for (u64& x : lifted) x = cosets.lift(x);
    std::vector<Move> moves;
    for (const Semilinear& generator : generators) {
        Vectors images = lifted;
        for (u64& x : images) x = cosets.project(generator(whole, x));
        const u64 shift = on_points ? cosets.project(generator(whole, cosets.lift_point(0))) : 0;
        // The cosets may be those in some of the coordinates, which not every generator keeps.
        const auto leaves = [&](u64 x) { return x != 0 && space.lead(x) >= space.n(); };
        if ((images != units || shift != 0) && std::ranges::none_of(images, leaves))
            moves.push_back({LaneTables::additive(space, images, table_bits), shift});
        pace(200 + 20 * units.size());
    }
    return moves;
}

std::vector<LaneTables> linear_moves_on(const Cosets& cosets,
                                        const std::vector<Matrix>& generators) {
    std::vector<Semilinear> maps;
    maps.reserve(generators.size());
    for (const Matrix& generator : generators) maps.push_back({generator});
    std::vector<LaneTables> moves;
    for (Move& move : moves_on(cosets, maps, false, LaneTables::kUsualBits))
        moves.push_back(std::move(move.linear));
    const WordSpace& space = cosets.space();
    if (space.order() > 2) moves.emplace_back(space, space.scalar());
    return moves;
}

std::vector<Move> random_products(const WordSpace& space, const std::vector<Move>& moves) {
    Random random(moves.size());
    std::vector<Move> products;
    while (products.size() < tuning::kGeneratorsForWalk) {
        Vectors images = lane_units(space);
        u64 shift = 0;
        for (size_t i = 0; i < 2 * moves.size() + products.size() % 2; i++) {
            const Move& move = moves[random.next() % moves.size()];
            for (u64& x : images) x = move.linear(x);
            shift = space.add(move.linear(shift), move.shift);
        }
        products.push_back({LaneTables::additive(space, images), shift});
    }
    return products;
}

}  // namespace enspace
