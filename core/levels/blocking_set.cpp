#include "levels/blocking_set.hpp"

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

int table_bits(const PointSet& points) {
    return points.size() < tuning::kVectorsForLargeTables ? 5 : LaneTables::kUsualBits;
}

// The unit vectors that are not at a subspace's pivots. They give coordinates to its cosets.
Vectors free_units(const WordSpace& space, const Echelon& subspace) {
    Vectors units = space.identity();
    for (const u64 row : subspace.rows()) units[space.lead(row)] = 0;
    std::erase(units, 0);
    return units;
}

// Adds unit vectors, the lowest first, until the subspace has this dimension.
void pad(const WordSpace& space, Echelon& subspace, int dim) {
    for (int i = 0; subspace.size() < dim; i++) subspace.insert(space.unit(i, 1));
}

void count_points(const PointSet& points, const LaneTables& coset_of, std::vector<u32>& counts) {
    const Numbering& numbering = points.numbering();
    bool has_whole_words = points.is_dense() && numbering.is_identity() && points.dim() >= 6;
    for (int i = 0; has_whole_words && i < 6; i++) has_whole_words = coset_of(bit(i)) == 0;
    if (!has_whole_words)
        return points.each([&](u64 x) { counts[numbering.number(coset_of(x))]++; });
    // All 64 vectors of a bitset's word lie in one coset, as they do for codes.
    const auto words = points.words();
    for (size_t at = 0; at < words.size(); at++) {
        if (words[at] != 0) counts[coset_of(64 * at)] += count_ones(words[at]);
    }
    pace(2 * words.size());
}

// Unlike std::min_element, this loop is vectorised.
u32 least_of(std::span<const u32> counts) {
    u32 least = UINT32_MAX;
    for (const u32 count : counts) least = std::min(least, count);
    return least;
}

// Adds up the counts along each line parallel to a normalised vector. Each sum reads only places
// at or after its own, so this is done in place.
void fold(const Numbering& numbering, u64 along, std::vector<u32>& counts) {
    const WordSpace& space = numbering.space();
    const int pivot = space.lead(along);
    const size_t cosets = counts.size() / space.order();
    const Vectors line = space.coset(0, std::span(&along, 1));
    for (size_t i = 0; space.order() == 2 && i < cosets; i++) {
        const u64 x = insert_zero(i, pivot);
        counts[i] = counts[x] + counts[x ^ along];
    }
    for (size_t i = 0; space.order() > 2 && i < cosets; i++) {
        const u64 x = space.with_zero(numbering.word(i), pivot);
        u32 sum = 0;
        for (const u64 y : line) sum += counts[numbering.number(space.add(x, y))];
        counts[i] = sum;
    }
    pace(counts.size());
    counts.resize(cosets);
}

// Where there are too many cosets to count, this adds the emptiest of the lowest ones.
void start_with_gaps(const Quotient& quotient, Echelon& subspace, int dim) {
    const WordSpace& space = quotient.space();
    const PointSet& points = quotient.points();
    while (subspace.size() < dim && space.count(subspace.size()) <= tuning::kVectorsChosenByTrial) {
        const Vectors inside = space.coset(0, subspace.rows());
        const Vectors units = free_units(space, subspace);
        const u64 tries = std::min(tuning::kLookUpsPerBlockingStep / inside.size(),
                                   space.count(std::ssize(units)) - 1);
        std::pair<size_t, u64> best{SIZE_MAX, 0};
        for (u64 i = 1; i <= tries && best.first > 0; i++) {
            const u64 x = space.apply(units, points.numbering().word(i));
            size_t count = 0;
            for (size_t k = 0; k < inside.size() && count < best.first; k++)
                count += points.holds(space.add(x, inside[k])) ? 1 : 0;
            best = std::min(best, {count, x});
        }
        pace(best.first > 0 ? tuning::kLookUpsPerBlockingStep : inside.size());
        subspace.insert(best.second);
    }
    pad(space, subspace, dim);
}

// Adds the coset with the fewest points until the subspace has this dimension, and returns the
// number of its points.
u64 grow_greedily(const Quotient& quotient, Echelon& subspace, int dim) {
    const WordSpace& space = quotient.space();
    const Numbering& numbering = quotient.points().numbering();
    const u64 most = tuning::kMostCountedCosets;
    int start = subspace.size();
    while (start < dim && space.count(space.n() - start) > most) start++;
    start_with_gaps(quotient, subspace, start);
    if (space.count(space.n() - start) > most) return UINT64_MAX;

    Vectors units = free_units(space, subspace);
    const Vectors identity = space.identity();
    const Matrix compact = space.map_between(units, identity);
    const LaneTables coset_of(space, space.product(subspace.reduction(), compact),
                              table_bits(quotient.points()));
    std::vector<u32> counts(space.count(static_cast<int>(units.size())));
    count_points(quotient.points(), coset_of, counts);
    while (subspace.size() < dim) {
        const auto emptiest =
            std::find(counts.begin() + 1, counts.end(), least_of(std::span(counts).subspan(1)));
        const u64 along = space.normalise(numbering.word(emptiest - counts.begin()));
        const int pivot = space.lead(along);
        subspace.insert(space.apply(units, along));
        units.erase(units.begin() + pivot);
        fold(numbering, along, counts);
    }
    return counts.front();
}

Vectors candidates_in(const Quotient& quotient, const Echelon& subspace) {
    const WordSpace& space = quotient.space();
    const PointSet& points = quotient.points();
    Vectors candidates;
    if (!quotient.is_affine() && points.size() < space.count(subspace.size())) {
        const LaneTables reduced(space, subspace.reduction(), table_bits(points));
        points.each([&](u64 x) {
            if (x != 0 && space.is_normalised(x) && reduced(x) == 0) candidates.push_back(x);
        });
        return candidates;
    }
    // The normalised vectors are each row plus the span of the lower ones.
    for (int i = 0; i < subspace.size(); i++) {
        for (const u64 x : space.coset(subspace.rows()[i], std::span(subspace.rows()).first(i))) {
            if (quotient.is_affine() || points.holds(x)) candidates.push_back(x);
        }
        pace(2 * space.count(i));
    }
    return candidates;
}

}  // namespace

BlockingSet choose_blocking_set(const Quotient& quotient, int need, const Vectors& inherited) {
    const WordSpace& space = quotient.space();
    const int dim = space.n() - std::max(need - 1, 0);
    Echelon subspace(space);
    for (size_t i = 0; need > 1 && i < inherited.size() && subspace.size() < dim; i++)
        subspace.insert(inherited[i]);
    if (need <= 1 || quotient.is_affine()) {
        pad(space, subspace, dim);
        return {subspace.rows(), candidates_in(quotient, subspace)};
    }
    const bool is_fresh = subspace.size() == 0;
    const u64 points = grow_greedily(quotient, subspace, dim);
    if (!is_fresh && space.count(space.n()) / tuning::kVectorsPerSavedBranch < points - 1) {
        Echelon fresh(space);
        if (grow_greedily(quotient, fresh, dim) < points) subspace = std::move(fresh);
    }
    return {subspace.rows(), candidates_in(quotient, subspace)};
}

}  // namespace enspace
