#include "symmetry/orbit_branches.hpp"

#include <map>
#include <numeric>

#include "algebra/pacing.hpp"
#include "levels/moves.hpp"
#include "symmetry/blocking.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr i64 kChance = 8;

// The span of the points, or for flats of their differences.
Echelon span_of(const Quotient& quotient) {
    const WordSpace& space = quotient.space();
    if (quotient.points().size() > space.count(std::max(space.n() - 1, 0)))
        return {space, space.identity()};
    Echelon span(space);
    LaneTables reduced(space, span.reduction());
    std::optional<u64> origin;
    quotient.points().all_of([&](u64 x) {
        origin = origin.value_or(quotient.is_affine() ? x : 0);
        if (const u64 rest = reduced(space.subtract(x, *origin)); rest != 0) {
            span.insert(rest);
            reduced = LaneTables(space, span.reduction());
        }
        return span.size() < space.n();
    });
    return span;
}

PointSet points_of(const WordSpace& space, const Numbering& numbering, const Echelon& span) {
    if (span.size() == space.n()) return PointSet::whole(numbering, space.n());
    PointSet points(numbering, space.n(), space.count(span.size()));
    for (const u64 x : space.coset(0, span.rows())) points.add(x);
    return points;
}

// A guess at the work of each orbit's branch, as a multiple of the usual. It grows steeply with the
// density of the branch's quotient, which a sample of the points shows.
std::vector<u64> costs_of(const Quotient& quotient, const Orbits& orbits) {
    const PointSet& points = quotient.points();
    std::vector<u64> costs(orbits.sizes().size(), 1);
    if (costs.size() > tuning::kWeighedOrbits || points.size() < tuning::kPointsToWeighOrbits)
        return costs;
    Vectors sample;
    Random random(1);
    points.each([&](u64 x) {
        if (random.next() % points.size() < tuning::kPointsToWeighOrbits) sample.push_back(x);
    });
    std::vector<i64> kept;
    kept.reserve(costs.size());
    for (const u64 a : orbits.representatives()) {
        const Vectors line = quotient.space().coset(0, std::span(&a, 1));
        kept.push_back(std::ranges::count_if(
            sample, [&](u64 x) { return points.holds_line(x, std::span(line).subspan(1)); }));
        pace(2 * tuning::kPointsToWeighOrbits);
    }
    std::vector<i64> sorted = kept;
    std::ranges::sort(sorted);
    const i64 usual = sorted[sorted.size() / 4] + kChance;
    for (size_t i = 0; i < costs.size(); i++) {
        for (i64 size = 3 * usual / 2; size < kept[i] && costs[i] < tuning::kMostOrbitCost;
             size *= 2)
            costs[i] *= tuning::kCostOfDoubling;
    }
    return costs;
}

}  // namespace

OrbitBranches orbit_branches_of(const Quotient& quotient, const std::vector<Matrix>& generators,
                                int need) {
    const WordSpace& space = quotient.space();
    const Echelon span = span_of(quotient);
    const auto moves = linear_moves_on(quotient, generators);
    const Orbits orbits =
        quotient.is_affine()
            ? Orbits(space, points_of(space, quotient.points().numbering(), span), moves)
            : Orbits(space, quotient.points(), moves);
    const auto& sizes = orbits.sizes();
    OrbitBranches branches{
        {}, {}, std::reduce(sizes.begin(), sizes.end()) / (space.order() - 1), {}};
    // A space of `need` dimensions meets every subspace of this dimension.
    const int dim = span.size() - need + 1;
    if (dim <= 0) return branches;
    Blocking blocking{{}, std::vector<u32>(sizes.size())};
    std::iota(blocking.orbits.begin(), blocking.orbits.end(), 0);
    if (need > 1 && sizes.size() > 1 && space.count(dim) <= tuning::kBlockingVectors) {
        const std::vector<u64> costs = costs_of(quotient, orbits);
        blocking = choose_blocking(space, span, dim, orbits, costs, moves);
        // Closing a long orbit thins every later branch, so short and costly ones wait.
        std::multimap<std::pair<u64, bool>, u32> in_turn;
        for (const u32 orbit : blocking.orbits)
            in_turn.emplace(
                std::pair(costs[orbit], tuning::kLongOverShortOrbit * sizes[orbit] < sizes.back()),
                orbit);
        std::ranges::transform(in_turn, blocking.orbits.begin(),
                               [](auto& entry) { return entry.second; });
    }
    for (const u64 x : blocking.chain) branches.chain.push_back(quotient.lift(x));
    for (const u32 orbit : blocking.orbits) {
        branches.representatives.push_back(quotient.lift(orbits.representatives()[orbit]));
        branches.sizes.push_back(sizes[orbit]);
    }
    return branches;
}

}  // namespace enspace
