#include "symmetry/blocking.hpp"

#include <algorithm>
#include <set>

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

class Chooser {
  public:
    Chooser(const WordSpace& space, const Echelon& span, int dim, const Orbits& orbits,
            const std::vector<u64>& costs)
        : space_(space),
          span_(span),
          dim_(dim),
          orbits_(orbits),
          costs_(costs),
          seen_(orbits.sizes().size()) {}

    Blocking choose(const std::vector<LaneTables>& moves) {
        const std::vector<Vectors> modules = small_modules(moves);
        Blocking best = completed({});
        std::set<Vectors> tried{{}};
        for (int i = 0; i < tuning::kSumsOfModules; i++) {
            const Vectors start = sum_of(modules, i);
            if (!tried.insert(Echelon(space_, start).rows()).second) continue;
            Blocking other = completed(start);
            if (other.cost < best.cost) best = std::move(other);
        }
        return best;
    }

  private:
    // A subspace that the group keeps is a union of orbits, so it meets as few as can be.
    std::vector<Vectors> small_modules(const std::vector<LaneTables>& moves) const {
        std::set<std::pair<size_t, Vectors>> found;
        int most = dim_;
        for (size_t i = 0; i < std::min(tuning::kSpunVectors, orbits_.sizes().size()); i++) {
            Echelon module(space_);
            Vectors spun{orbits_.representatives()[i]};
            module.insert(spun.front());
            for (size_t at = 0; at < spun.size() && module.size() <= most; at++) {
                for (const auto& move : moves) {
                    if (const u64 x = move(spun[at]); module.insert(x)) spun.push_back(x);
                }
            }
            pace(spun.size() * spun.size() * moves.size());
            if (module.size() <= most) found.emplace(spun.size(), module.rows());
            if (found.size() <= tuning::kKeptModules) continue;
            found.erase(std::prev(found.end()));
            most = static_cast<int>(found.rbegin()->first);
        }
        std::vector<Vectors> modules;
        modules.reserve(found.size());
        for (const auto& entry : found) modules.push_back(entry.second);
        return modules;
    }

    // As large a sum as fits: of the smallest first, and in later tries with some left out.
    Vectors sum_of(const std::vector<Vectors>& modules, int attempt) {
        Echelon sum(space_);
        Vectors chain;
        for (const Vectors& module : modules) {
            if (attempt > 0 && random_.next() % 3 == 0) continue;
            Echelon larger = sum;
            Vectors longer = chain;
            for (const u64 x : module) {
                if (larger.insert(x)) longer.push_back(x);
            }
            if (larger.size() <= dim_) sum = std::move(larger), chain = std::move(longer);
        }
        return chain;
    }

    // Goes on by the coset whose new orbits cost least.
    Blocking completed(const Vectors& start) {
        Blocking blocking;
        Echelon inside(space_);
        Vectors points{0};
        is_met_.assign(orbits_.sizes().size(), false);
        while (inside.size() < dim_) {
            const size_t at = blocking.chain.size();
            const u64 next = at < start.size() ? start[at] : best_coset(inside, points);
            for (const u64 x : points) {
                const u32 orbit = orbits_.orbit_of(space_.add(x, next));
                if (orbit == Orbits::kAbsent || is_met_[orbit]) continue;
                is_met_[orbit] = true;
                blocking.orbits.push_back(orbit);
                blocking.cost += costs_[orbit];
            }
            inside.insert(next);
            blocking.chain.push_back(next);
            if (inside.size() < dim_) points = space_.coset(0, blocking.chain);
        }
        return blocking;
    }

    u64 best_coset(const Echelon& inside, const Vectors& points) {
        const size_t tries = std::clamp<size_t>(tuning::kLookUpsPerGreedyStep / points.size(), 4,
                                                tuning::kCosetsPerGreedyStep);
        const Vectors& small = orbits_.representatives();
        u64 best = 0;
        size_t fewest = SIZE_MAX;
        for (size_t i = 0; i < tries || best == 0; i++) {
            const u64 candidate =
                i % 2 == 0 && i / 2 < small.size() ? small[i / 2] : random_vector();
            if (inside.reduce(candidate) == 0) continue;
            size_t fresh = 0;
            stamp_++;
            for (size_t k = 0; k < points.size() && fresh < fewest; k++) {
                const u32 orbit = orbits_.orbit_of(space_.add(points[k], candidate));
                if (orbit == Orbits::kAbsent || is_met_[orbit]) continue;
                fresh += std::exchange(seen_[orbit], stamp_) != stamp_ ? costs_[orbit] : 0;
            }
            if (fresh < fewest) fewest = fresh, best = candidate;
            pace(points.size());
        }
        return best;
    }

    u64 random_vector() {
        u64 sum = 0;
        for (const u64 row : span_.rows()) {
            sum = space_.add(sum, space_.scale(row, random_.next() % space_.order()));
        }
        return sum;
    }

    const WordSpace& space_;
    const Echelon& span_;
    int dim_;
    const Orbits& orbits_;
    const std::vector<u64>& costs_;
    std::vector<bool> is_met_;
    std::vector<u32> seen_;
    u32 stamp_ = 0;
    Random random_{1};
};

}  // namespace

Blocking choose_blocking(const WordSpace& space, const Echelon& span, int dim, const Orbits& orbits,
                         const std::vector<u64>& costs, const std::vector<LaneTables>& moves) {
    return Chooser(space, span, dim, orbits, costs).choose(moves);
}

}  // namespace enspace
