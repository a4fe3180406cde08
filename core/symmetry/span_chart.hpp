// Names the vectors of a span, or of a flat, by words of their coordinates at its pivots.
// A flat's points get a top coordinate of 1, and its directions one of 0.
#pragma once

#include "algebra/ambient.hpp"
#include "levels/point_set.hpp"
#include "symmetry/refiner.hpp"

namespace enspace {

class SpanChart {
  public:
    // `basis` is canonical. `origin` is the flat's smallest point, or empty if there is no flat.
    SpanChart(const Ambient& ambient, Rows basis, Rows origin);

    const Ambient& ambient() const { return ambient_; }
    const WordSpace& space() const { return space_; }
    Vectors to_words(RowsView rows, bool are_points) const;
    Rows to_rows(std::span<const u64> words) const;
    // The set of these rows. Those with no bit of `rank_mask` get a mark.
    MarkedSet marked_set(RowsView rows, u64 rank_mask) const;
    // The points of the span that are among these rows or their `lines`; or if `avoiding`, that are
    // not. For linear spaces, only whole lines are kept.
    PointSet point_set(const Numbering& numbering, RowsView rows, bool lines, bool avoiding) const;
    // For a chart of flats: whether an affine map takes each of these points to one of them.
    bool keeps(RowsView rows, const Matrix& matrix) const;

  private:
    Ambient ambient_;
    Rows basis_;
    Rows origin_;
    WordSpace space_;
    std::vector<int> pivots_;  // Lowest first.
};

}  // namespace enspace
