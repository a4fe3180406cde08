// The dual of a set of points, in the sense of a dual code or a Gale transform. A set with few
// relations has a short dual, with the same symmetries.
#pragma once

#include <optional>
#include <utility>

#include "algebra/word_space.hpp"
#include "symmetry/word_index.hpp"

namespace enspace {

struct Dual {
    WordSpace space;
    Vectors words;
};

// Each point's coefficients in a basis of the relations among the points' lines, if those are few
// enough for a word. A symmetry acts linearly on these too, and they show at once what a long
// relation would show only at the end of a path.
inline std::optional<Dual> dual_of(const WordSpace& space, const Vectors& points) {
    WordIndex lines;
    for (const u64 x : points) lines.add(space.normalise(x));
    const size_t relations = lines.words().size() - space.n();
    if (relations == 0 || std::cmp_greater(relations, space.capacity())) return {};
    const WordSpace dual = space.of_dimension(static_cast<int>(relations));
    Echelon span(space);
    Vectors basis;
    Vectors others;
    for (const u64 x : lines.words()) (span.insert(x) ? basis : others).push_back(x);
    const Matrix coordinates = space.inverse(basis);
    const Matrix units = dual.identity();
    Vectors of_line(lines.words().size());
    for (size_t j = 0; j < relations; j++) {
        of_line[lines.find(others[j])] = dual.negate(units[j]);
        const u64 terms = space.apply(coordinates, others[j]);
        for (int i = 0; i < space.n(); i++) {
            u64& sum = of_line[lines.find(basis[i])];
            sum = dual.add(sum, dual.scale(units[j], space.digit(terms, i)));
        }
    }
    Vectors words;
    for (const u64 x : points) {
        const u32 factor = space.field().invert(space.digit(x, space.lead(x)));
        words.push_back(dual.scale(of_line[lines.find(space.normalise(x))], factor));
    }
    return Dual{dual, std::move(words)};
}

}  // namespace enspace
