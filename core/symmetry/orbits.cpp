#include "symmetry/orbits.hpp"

#include <numeric>
#include <stdexcept>

#include "levels/moves.hpp"
#include "levels/orbit_walk.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr auto kImage = [](const LaneTables& move, u64 x) { return move(x); };

Cosets cosets_of(const WordSpace& whole, const Vectors& basis) {
    Cosets cosets(whole, whole.n(), false);
    for (const u64 x : basis) cosets.divide_by(x);
    return cosets;
}

}  // namespace

Orbits::Orbits(const WordSpace& space, const PointSet& vectors,
               const std::vector<LaneTables>& moves)
    : numbering_(&vectors.numbering()),
      by_table_(space.count(space.n()) <= tuning::kVectorsPerLabelledVector * vectors.size()),
      labels_(by_table_ ? space.count(space.n()) : vectors.size(), kAbsent) {
    PointSet seen(*numbering_, space.n(), vectors.size());
    seen.add(0);
    std::vector<std::pair<u64, u64>> found;  // Sizes and representatives.
    OrbitWalk walk;
    vectors.each([&](u64 seed) {
        const u64 size = walk(seed, moves, kImage, seen, [&](u64 x) {
            if (!vectors.holds(x)) throw std::invalid_argument("a map moves the set");
            labels_[by_table_ ? numbering_->number(x) : places_.add(x)] = found.size();
        });
        if (size != 0) found.emplace_back(size, space.normalise(seed));
    });
    std::vector<u32> sorted(found.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::ranges::sort(sorted, {}, [&](u32 label) { return found[label]; });
    ranks_.resize(found.size());
    for (const u32 label : sorted) {
        ranks_[label] = sizes_.size();
        sizes_.push_back(found[label].first);
        representatives_.push_back(found[label].second);
    }
}

OrbitUnion::OrbitUnion(const WordSpace& whole, const Vectors& basis,
                       const std::vector<Matrix>& generators, const Vectors& vectors, u64 expected)
    : whole_(whole),
      numbering_(whole_),
      cosets_(cosets_of(whole_, basis)),
      vectors_(numbering_, cosets_.space().n(), expected) {
    const auto moves = linear_moves_on(cosets_, generators);
    OrbitWalk walk;
    for (const u64 x : vectors) walk(cosets_.project(x), moves, kImage, vectors_, [](u64 /*y*/) {});
}

Vectors OrbitUnion::lines() const {
    Vectors lines;
    lines.reserve(vectors_.size() / (whole_.order() - 1));
    vectors_.each([&](u64 x) {
        if (whole_.is_normalised(x)) lines.push_back(cosets_.lift(x));
    });
    return lines;
}

std::vector<u64> OrbitUnion::meetings(const Vectors& spaces, size_t dim) const {
    const WordSpace& space = cosets_.space();
    std::vector<u64> counts;
    for (size_t at = 0; at < spaces.size(); at += dim) {
        Echelon basis(space);
        for (size_t i = 0; i < dim; i++) basis.insert(cosets_.project(spaces[at + i]));
        counts.push_back(std::ranges::count_if(space.coset(0, basis.rows()),
                                               [&](u64 x) { return vectors_.holds(x); }));
    }
    return counts;
}

}  // namespace enspace
