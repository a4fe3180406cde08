// Linton's canonical image: move a vector of the space to the least of its orbit, in every way, and
// go on in that vector's stabiliser.
#include "naming/least_image.hpp"

#include <map>

#include "algebra/pacing.hpp"
#include "symmetry/word_index.hpp"

namespace enspace {
namespace {

constexpr u64 kMostListedImages = 128;

// Images of one space, each with the number of ways in which it was reached.
using Images = std::map<Vectors, u128>;

class ImageStabiliser {
  public:
    ImageStabiliser(const Base& base, MatrixGroup group) : base_(base), group_(std::move(group)) {}

    Vectors least_image(const Images& images, Echelon fixed) {
        const WordSpace& space = base_.space;
        const bool is_listed = group_.order.clamped() <= kMostListedImages;
        if (is_listed || fixed.rows().size() == images.begin()->first.size())
            return least_under(is_listed ? group_.generators : std::vector<Matrix>(), images);
        const u64 least = rarest_orbit(images, fixed);
        Branch& next = branch(least);
        Images moved;
        for (const auto& [rows, ways] : images) {
            for (const u64 x : space.coset(0, rows)) {
                if (next.orbit.orbit_of(x) == OrbitTable::kAbsent) continue;
                Vectors image = rows;
                next.orbit.bring_home(x, image);
                moved[Echelon(space, image).rows()] += ways;
                pace(64 * image.size());
            }
        }
        fixed.insert(least);
        return next.below->least_image(moved, fixed);
    }

  private:
    struct Branch {
        OrbitTable orbit;
        std::unique_ptr<ImageStabiliser> below;
    };

    Vectors least_under(const std::vector<Matrix>& generators, const Images& images) const {
        const WordSpace& space = base_.space;
        Vectors least = images.begin()->first;
        for (const Matrix& element : elements_of(space, generators)) {
            for (const auto& entry : images)
                least = std::min(least, Echelon(space, space.product(entry.first, element)).rows());
        }
        return least;
    }

    // The weight of an orbit is the number of ways times the images' vectors in it.
    u64 rarest_orbit(const Images& images, const Echelon& fixed) {
        std::map<u64, u128> weights;
        for (const auto& [basis, ways] : images) {
            const Vectors vectors = base_.space.coset(0, basis);
            for (const u64 x : vectors) {
                if (fixed.reduce(x) != 0) weights[least_of_orbit(x)] += ways;
            }
            pace(16 * vectors.size());
        }
        const auto weight = [](const auto& entry) { return entry.second; };
        return std::ranges::min_element(weights, {}, weight)->first;
    }

    u64 least_of_orbit(u64 x) {
        if (labelled_.find(x) == WordIndex::kAbsent) {
            const Vectors orbit = OrbitTable(base_.space, group_.generators).add_orbit(x);
            for (const u64 y : orbit) labelled_.add(y);
            labels_.resize(labelled_.size(), std::ranges::min(orbit));
        }
        return labels_[labelled_.find(x)];
    }

    Branch& branch(u64 x) {
        if (const auto found = branches_.find(x); found != branches_.end()) return found->second;
        OrbitTable orbit(base_.space, group_.generators);
        const u64 size = orbit.add_orbit(x).size();
        auto below =
            std::make_unique<ImageStabiliser>(base_, stabiliser_of(base_, group_, orbit, x, size));
        return branches_.emplace(x, Branch{std::move(orbit), std::move(below)}).first->second;
    }

    const Base& base_;
    MatrixGroup group_;
    WordIndex labelled_;
    Vectors labels_;
    std::map<u64, Branch> branches_;
};

}  // namespace

Vectors least_images(const WordSpace& space, const std::vector<Matrix>& generators,
                     const Vectors& hints, const Vectors& spaces, size_t dim) {
    const Base base(space, generators, hints);
    ImageStabiliser whole(base,
                          with_few_generators(base, {generators, order_of(base, generators)}));
    Vectors names;
    for (size_t at = 0; at < spaces.size(); at += dim) {
        const Echelon given(space, std::span(spaces).subspan(at, dim));
        const Vectors name = whole.least_image({{given.rows(), 1}}, Echelon(space));
        names.insert(names.end(), name.begin(), name.end());
    }
    return names;
}

}  // namespace enspace
