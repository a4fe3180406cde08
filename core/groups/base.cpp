// Chooses base vectors with short orbits. Besides the unit vectors it tries vectors that random
// elements fix, as Murray and O'Brien suggest, since those have large stabilisers.
#include "algebra/pacing.hpp"
#include "groups/random_elements.hpp"
#include "groups/stabiliser_chain.hpp"
#include "symmetry/word_index.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

Vectors fixed_vectors(const WordSpace& space, const Matrix& matrix) {
    // Each pair is a vector's displacement and the vector. Elimination leaves some with none.
    std::vector<std::pair<u64, u64>> pivots;
    Vectors fixed;
    for (u64 x : space.identity()) {
        u64 moved = space.subtract(space.apply(matrix, x), x);
        for (const auto& [pivot, source] : pivots) {
            const u32 excess = space.digit(moved, space.lead(pivot));
            moved = space.subtract(moved, space.scale(pivot, excess));
            x = space.subtract(x, space.scale(source, excess));
        }
        if (moved == 0) {
            fixed.push_back(x);
            continue;
        }
        const u32 factor = space.field().invert(space.digit(moved, space.lead(moved)));
        pivots.emplace_back(space.scale(moved, factor), space.scale(x, factor));
    }
    return fixed;
}

// Empty if the orbit has more than `most` vectors.
Vectors orbit_within(u64 x, const std::vector<LaneTables>& moves, u64 most) {
    WordIndex orbit;
    orbit.add(x);
    for (size_t at = 0; at < orbit.size(); at++) {
        for (const LaneTables& move : moves) orbit.add(move(orbit.words()[at]));
        if (orbit.size() > most) return {};
        pace(4 * moves.size());
    }
    return orbit.words();
}

}  // namespace

Base::Base(const WordSpace& space, const std::vector<Matrix>& generators, const Vectors& hints)
    : space(space) {
    Echelon span(space);
    const auto take = [&](const Vectors& candidates) {
        for (size_t i = 0; i < candidates.size() && span.size() < space.n(); i++) {
            if (span.insert(candidates[i])) vectors.push_back(candidates[i]);
        }
    };
    const u64 longest =
        std::min(tuning::kShortOrbitVectors, space.count(space.n()) / tuning::kShortOrbitGain);
    if (longest >= tuning::kShortOrbitGain && !generators.empty()) {
        RandomElements random(space, generators);
        Vectors candidates = space.identity();
        std::vector<LaneTables> moves;
        for (int i = 0; i < tuning::kElementsForBase; i++) {
            const Vectors fixed = fixed_vectors(space, random.next());
            candidates.insert(candidates.end(), fixed.begin(), fixed.end());
        }
        while (moves.size() < tuning::kGeneratorsForBase) moves.emplace_back(space, random.next());
        for (u64 most = tuning::kShortOrbitGain; most <= longest; most *= 4) {
            for (const u64 x : candidates) {
                if (span.reduce(x) != 0) take(orbit_within(x, moves, most));
            }
        }
    }
    take(hints);
    take(space.identity());
    coordinates = space.inverse(vectors);
}

}  // namespace enspace
