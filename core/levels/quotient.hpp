// The cosets of a space that lie wholly in a set, and are orthogonal to the space if that is asked
// for. The spaces that hold the given one are the spaces inside this quotient.
#pragma once

#include "levels/cosets.hpp"
#include "levels/orthogonality.hpp"
#include "levels/point_set.hpp"

namespace enspace {

class Quotient : public Cosets {
  public:
    // The quotient by the zero space. A set for linear spaces holds zero, and only whole lines.
    Quotient(const WordSpace& whole, PointSet points, PointSet::Halve halve)
        : Cosets(whole, points.dim(), points.dim() < whole.n()),
          points_(std::move(points)),
          halve_(halve) {}

    // `vector` is in the whole space's coordinates, and outside the span so far.
    Quotient divided_by(u64 vector, const Orthogonality& orthogonality) const {
        Cosets cosets = *this;
        PointSet points = points_.quotient(cosets.divide_by(vector), halve_);
        if (orthogonality.is_empty()) return {std::move(cosets), std::move(points), halve_};
        Vectors forms = orthogonality.forms_of(whole(), std::span(&vector, 1));
        for (u64& form : forms) form = cosets.project_form(form);
        const LaneTables syndrome = syndromes_of(cosets.space(), forms);
        PointSet kept(points.numbering(), points.dim(), points.size() / whole().order());
        points.each([&](u64 x) { syndrome(x) == 0 && kept.add(x); });
        return {std::move(cosets), std::move(kept), halve_};
    }

    const PointSet& points() const { return points_; }

    // This test takes no account of orthogonality, so it may say yes too often.
    bool has_quotient_of(u64 a, u64 least) const {
        return points_.has_quotient_of(a, least, halve_);
    }

  private:
    Quotient(Cosets cosets, PointSet points, PointSet::Halve halve)
        : Cosets(std::move(cosets)), points_(std::move(points)), halve_(halve) {}

    PointSet points_;
    PointSet::Halve halve_;
};

}  // namespace enspace
