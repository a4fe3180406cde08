#include "groups/stabiliser_chain.hpp"

#include <set>

#include "algebra/pacing.hpp"
#include "groups/random_elements.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

// If the whole group's elements add nothing for this long, its stated order was too high.
constexpr int kMostFruitlessSifts = 20'000;

class Chain {
  public:
    explicit Chain(const Base& base) : base_(base), space_(base.space), levels_(space_.n()) {}

    // A lower bound, since an orbit's vectors stand for distinct cosets of the next stabiliser.
    Order order(size_t first_level = 0) const {
        Order order;
        for (const Level& level : std::span(levels_).subspan(first_level))
            order *= std::max<size_t>(1, level.orbit.size());
        return order;
    }

    // Adds the element unless the chain holds it already, and says whether it did.
    bool sift(const Matrix& element) {
        Vectors images = space_.product(base_.vectors, element);
        pace(8 * images.size() * images.size());
        for (size_t k = 0; k < levels_.size(); k++) {
            if (images[k] == base_.vectors[k]) continue;
            Level& level = levels_[k];
            if (!level.table || level.table->orbit_of(images[k]) == OrbitTable::kAbsent) {
                add_generator(k, space_.product(base_.coordinates, images));
                return true;
            }
            level.table->bring_home(images[k], std::span(images).subspan(k));
        }
        return false;
    }

    // Sifts random elements of a group until they stop adding to the chain, or it has this order.
    void sift_random(const std::vector<Matrix>& generators, const Order* known) {
        RandomElements random(space_, generators);
        for (int quiet = 0; quiet < tuning::kQuietSifts && (known == nullptr || order() != *known);)
            quiet = sift(random.next()) ? 0 : quiet + 1;
    }

    // A level's orbit is first walked with its own generators alone, which is quick and nearly
    // always enough. This takes in those of the deeper levels, and says whether any orbit grew.
    bool close_orbits() {
        const Order before = order();
        for (size_t k = 0; k < levels_.size(); k++) {
            Level& level = levels_[k];
            const std::vector<Matrix> deeper = generators(k + 1);
            for (size_t size = 0; size != level.orbit.size();) {
                size = level.orbit.size();
                for (const Matrix& generator : deeper) level.table->enlarge(level.orbit, generator);
            }
        }
        return order() != before;
    }

    // Proves the chain complete for the group of its generators, or adds what it lacks.
    bool passes_check() {
        close_orbits();
        for (size_t k = levels_.size(); k-- > 0;) {
            if (levels_[k].table && !is_whole_stabiliser_below(k)) return false;
        }
        return true;
    }

  private:
    struct Level {
        std::vector<Matrix> generators;  // Those that move this level's base vector.
        std::unique_ptr<OrbitTable> table;
        Vectors orbit;
    };

    void add_generator(size_t k, const Matrix& generator) {
        Level& level = levels_[k];
        level.generators.push_back(generator);
        if (level.table) return level.table->enlarge(level.orbit, generator);
        level.table = std::make_unique<OrbitTable>(space_, level.generators);
        level.orbit = level.table->add_orbit(base_.vectors[k]);
    }

    std::vector<Matrix> generators(size_t first_level) const {
        std::vector<Matrix> all;
        for (const Level& level : std::span(levels_).subspan(first_level))
            all.insert(all.end(), level.generators.begin(), level.generators.end());
        return all;
    }

    // The levels below k are complete for a group K that fixes the base vector a. This checks that
    // K is the whole stabiliser of a, as Sims's verification does, with far fewer sifts than one
    // for each Schreier generator.
    //
    // Give each x in a's orbit the coset c(x) = K t(b) h, where b is the first vector of x's orbit
    // under K, t(b) takes a to b, and h in K takes b to x. K is the stabiliser exactly when every
    // generator g has c(x) g = c(x g). For those in K, that holds if c does not depend on the
    // choice of h. For another g, let L be the stabiliser in K of the vector that g takes to a. If
    // L g lies in g K, then the equation for one x gives it for x's whole orbit under L.
    bool is_whole_stabiliser_below(size_t k) {
        const MatrixGroup below = with_few_generators(base_, {generators(k + 1), order(k + 1)});
        const OrbitTable& transversal = *levels_[k].table;
        const Vectors& orbit = levels_[k].orbit;
        OrbitTable suborbits(space_, below.generators);
        Vectors firsts;
        // An element of the inverse of c(x).
        const auto home = [&](u64 x) {
            Matrix element = space_.identity();
            suborbits.bring_home(x, element);
            transversal.bring_home(firsts[suborbits.orbit_of(x)], element);
            return element;
        };
        const auto holds = [&](const Matrix& from, const Matrix& element, const Matrix& to) {
            return !sift(space_.product(space_.product(space_.inverse(from), element), to));
        };
        for (const u64 x : orbit) {
            if (suborbits.orbit_of(x) != OrbitTable::kAbsent) continue;
            firsts.push_back(x);
            const u64 size = suborbits.add_orbit(x).size();
            for (const Matrix& h : stabiliser_of(base_, below, suborbits, x, size).generators) {
                if (!holds(home(x), h, home(x))) return false;
            }
        }
        for (const Matrix& g : levels_[k].generators) {
            const u64 source = space_.apply(space_.inverse(g), base_.vectors[k]);
            OrbitTable around(space_, below.generators);
            const u64 size = around.add_orbit(source).size();
            const MatrixGroup fixing = stabiliser_of(base_, below, around, source, size);
            for (const Matrix& h : fixing.generators) {
                if (!holds(g, h, g)) return false;
            }
            OrbitTable checked(space_, fixing.generators);
            for (const u64 x : orbit) {
                if (checked.orbit_of(x) != OrbitTable::kAbsent) continue;
                checked.add_orbit(x);
                if (!holds(home(x), g, home(space_.apply(g, x)))) return false;
            }
        }
        return true;
    }

    const Base& base_;
    const WordSpace& space_;
    std::vector<Level> levels_;
};

// Takes random elements of a group of known order until a chain shows that they generate it.
template <class Source>
MatrixGroup generated_from(const Base& base, const Order& order, const Source& next_element) {
    MatrixGroup group{{}, order};
    Chain chain(base);
    for (int fruitless = 0; chain.order() != order;) {
        const Matrix element = next_element();
        if (chain.sift(element)) {
            group.generators.push_back(element);
            if (group.generators.size() > 1) chain.sift_random(group.generators, &order);
        } else if (++fruitless % tuning::kQuietSifts == 0) {
            chain.close_orbits();
            if (fruitless > kMostFruitlessSifts)
                throw std::logic_error("a group's order was wrong");
        }
    }
    return group;
}

}  // namespace

Order order_of(const Base& base, const std::vector<Matrix>& generators) {
    Chain chain(base);
    do {
        chain.sift_random(generators, nullptr);
    } while (std::ranges::any_of(generators, [&](const Matrix& g) { return chain.sift(g); }) ||
             !chain.passes_check());
    return chain.order();
}

MatrixGroup with_few_generators(const Base& base, const MatrixGroup& group) {
    if (group.generators.size() <= 3) return group;
    RandomElements random(base.space, group.generators);
    return generated_from(base, group.order, [&] { return random.next(); });
}

MatrixGroup stabiliser_of(const Base& base, const MatrixGroup& group, const OrbitTable& orbits,
                          u64 x, u64 orbit_size) {
    if (orbit_size == 1) return group;
    const Order order = group.order.over(orbit_size);
    if (order.clamped() == 1) return {};
    RandomElements random(base.space, group.generators);
    return generated_from(base, order, [&] {
        Matrix element = random.next();
        orbits.bring_home(base.space.apply(element, x), element);
        return element;
    });
}

std::vector<Matrix> elements_of(const WordSpace& space, const std::vector<Matrix>& generators) {
    std::vector<Matrix> elements{space.identity()};
    std::set<Matrix> seen{elements.front()};
    for (size_t at = 0; at < elements.size(); at++) {
        for (const Matrix& generator : generators) {
            Matrix product = space.product(elements[at], generator);
            if (seen.insert(product).second) elements.push_back(std::move(product));
        }
    }
    return elements;
}

}  // namespace enspace
