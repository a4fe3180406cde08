// Coordinates for the cosets of a space. A coset is written without the coordinates at the space's
// pivots, so the cosets have a compact space of their own.
#pragma once

#include "algebra/word_space.hpp"

namespace enspace {

class Cosets {
  public:
    // The cosets of the zero space in the lowest `dim` coordinates. For flats, the top coordinate
    // of the whole space marks a point, and is left out.
    Cosets(const WordSpace& whole, int dim, bool is_affine)
        : whole_(&whole),
          space_(whole.of_dimension(dim)),
          top_(is_affine ? whole.unit(whole.n() - 1, 1) : 0) {}

    // Adds a vector to the space, and returns it as a normalised vector of the cosets before.
    u64 divide_by(u64 vector) {
        const u64 along = space_.normalise(project(vector));
        steps_.push_back({vector, along, space_.lead(along)});
        space_ = space_.of_dimension(space_.n() - 1);
        return along;
    }

    const WordSpace& whole() const { return *whole_; }
    const WordSpace& space() const { return space_; }
    bool is_affine() const { return top_ != 0; }
    u64 last_vector() const { return steps_.back().vector; }

    // From the whole space to the compact one. A point of a flat loses its top coordinate.
    u64 project(u64 x) const {
        x &= ~top_;
        for (const Step& step : steps_)
            x = space_.without(space_.eliminate(x, step.along, step.pivot), step.pivot);
        return x;
    }

    // The projection of a linear form that is zero on the space, given by its coefficients.
    u64 project_form(u64 form) const {
        for (const Step& step : steps_) form = space_.without(form, step.pivot);
        return form;
    }

    // The vector of the coset that is zero at the pivots. For flats this is a direction.
    u64 lift(u64 x) const {
        for (size_t i = steps_.size(); i-- > 0;) x = space_.with_zero(x, steps_[i].pivot);
        return x;
    }

    // The lift of a coset to a point of the set.
    u64 lift_point(u64 x) const { return lift(x) | top_; }

  private:
    struct Step {
        u64 vector;
        u64 along;  // The same, normalised, in the coordinates before this step.
        int pivot;
    };

    const WordSpace* whole_;
    WordSpace space_;
    u64 top_;
    std::vector<Step> steps_;
};

}  // namespace enspace
