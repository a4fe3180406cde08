// The pivot rule of a search for maximal spaces, which is that of Bron and Kerbosch for cliques.
//
// Two points *join* if the whole line through them is in the set. If every point of a space joins a
// point u, the space extends by u. So a maximal space holds u, or a point that does not join u, and
// only those points need a branch. Any u is sound as this pivot, and one that many join is best.
#pragma once

#include "algebra/bits.hpp"

namespace enspace {

template <class Word, class Joins>
bool needs_branch(Word x, Word pivot, const Joins& joins) {
    return x == pivot || !joins(x, pivot);
}

// The place of the t-th of so many candidates, which are spread evenly over a node's points.
inline size_t pivot_place(size_t t, size_t tries, size_t points) { return t * points / tries; }

struct Pivot {
    u64 point = 0;
    u64 score = 0;
};

// The candidate with the highest score. The tries end early once a score is not `promising`.
template <class Points, class Score, class Promising>
Pivot best_pivot(const Points& points, size_t size, size_t tries, const Score& score_of,
                 const Promising& promising) {
    Pivot best;
    for (size_t t = 0; t < tries && (t == 0 || promising(best.score)); t++) {
        const u64 point = points[pivot_place(t, tries, size)];
        if (const u64 score = score_of(point); score >= best.score) best = {point, score};
    }
    return best;
}

}  // namespace enspace
