// Names spaces under any matrix group. The standard vector of an orbit is its least one. Orbits
// and their stabilisers are worked out when first needed, and kept in a tree that all threads
// share.
#include <mutex>
#include <shared_mutex>

#include "groups/random_elements.hpp"
#include "naming/canonical_search.hpp"
#include "naming/known_names.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

struct Stabiliser;

// The way down from an orbit.
struct Descent {
    Matrix to_least;  // Takes the orbit's first vector to its least; empty if they are equal.
    std::shared_ptr<Stabiliser> below;
};

struct Stabiliser {
    struct Orbit {
        u64 first;
        u64 least;
        u64 size;
        std::unique_ptr<Descent> descent;
    };

    Stabiliser(const WordSpace& space, MatrixGroup matrices) : group(std::move(matrices)) {
        if (group.order.clamped() <= tuning::kListedOrder)
            elements = elements_of(space, group.generators);
    }

    u32 find(u64 x) const { return table ? table->orbit_of(x) : OrbitTable::kAbsent; }

    const MatrixGroup group;
    std::vector<Matrix> elements;
    std::atomic<size_t> uses{0};
    std::shared_mutex mutex;  // Guards the rest.
    std::unique_ptr<OrbitTable> table;
    std::vector<Orbit> orbits;
    bool has_short_paths = false;
};

class OrbitTree {
  public:
    struct State {
        std::shared_ptr<Stabiliser> stabiliser;
        Vectors moved;
        size_t dim = 0;  // Of the space, whose basis comes first.
        // After finish(): a bit for each listed element that gives the least image. The lowest was
        // applied.
        u64 least = 0;
    };

    OrbitTree(const WordSpace& space, const std::vector<Matrix>& generators, const Vectors& hints,
              const std::optional<Order>& known)
        : space_(space), base_(space, generators, hints) {
        const MatrixGroup group{generators, known ? *known : order_of(base_, generators)};
        root_ = std::make_shared<Stabiliser>(space, with_few_generators(base_, group));
    }

    const Order& order() const { return root_->group.order; }

    State start(const Vectors& carried, size_t dim) const {
        if (bytes_ > tuning::kOrbitTableBytes) {
            const std::unique_lock locked(root_->mutex);
            for (auto& orbit : root_->orbits) orbit.descent.reset();
            bytes_ = 0;
        }
        return {root_, carried, dim};
    }

    void colour(std::span<const u64> vectors, std::span<u64> out) const {
        std::ranges::copy(vectors, out.begin());
        replace_by_least(*root_, out);
    }

    void label(const State& state, std::span<const SpacePoint> points, std::span<u64> out) const {
        const size_t dim = state.dim;
        // Writing out the whole span is quicker than a sum for each point, unless they are few.
        if (space_.characteristic() == 2 &&
            space_.count(static_cast<int>(dim)) <= 8 * points.size()) {
            const Vectors span = space_.coset(0, std::span(state.moved).first(dim));
            for (size_t i = 0; i < points.size(); i++) out[i] = span[points[i].coefficients];
        } else {
            for (size_t i = 0; i < points.size(); i++)
                out[i] = space_.apply(state.moved, points[i].coefficients);
        }
        replace_by_least(*state.stabiliser, out);
    }

    void fix(State& state, const SpacePoint& point) const {
        const std::shared_ptr<Stabiliser> above = state.stabiliser;
        const u64 x = space_.apply(state.moved, point.coefficients);
        std::shared_lock reading(above->mutex);
        u32 number = above->find(x);
        for (; number == OrbitTable::kAbsent || !is_ready(above->orbits[number]);
             number = above->find(x)) {
            reading.unlock();
            add_descent(*above, x);
            reading.lock();
        }
        const auto& descent = above->orbits[number].descent;
        if (!descent) return;
        above->table->bring_home(x, state.moved);
        if (!descent->to_least.empty()) {
            for (u64& y : state.moved) y = space_.apply(descent->to_least, y);
        }
        state.stabiliser = descent->below;
        const bool is_busy = !above->has_short_paths &&
                             ++above->uses > above->table->size() / tuning::kTableVectorsPerUse;
        reading.unlock();
        if (is_busy) shorten_paths(*above);
        pace(100 + 20 * state.moved.size());
    }

    static bool is_small(const State& state) { return !state.stabiliser->elements.empty(); }

    // A stabiliser that is not listed fixes the whole space.
    Vectors finish(State& state) const {
        const size_t dim = state.dim;
        const auto& elements = state.stabiliser->elements;
        if (elements.empty()) return std::move(state.moved);
        // No basis has more vectors than a word has bits.
        std::array<u64, 64> least_words;  // NOLINT(*-member-init): written before it is read.
        std::array<u64, 64> image_words;  // NOLINT(*-member-init)
        const std::span least(least_words.data(), dim), image(image_words.data(), dim);
        state.least = 1;
        for (u32 i = 0; elements.size() > 1 && i < elements.size(); i++) {
            for (size_t k = 0; k < dim; k++)
                image[k] = i == 0 ? state.moved[k] : space_.apply(elements[i], state.moved[k]);
            space_.make_canonical(image);
            if (i == 0 || std::ranges::lexicographical_compare(image, least))
                std::ranges::copy(image, least.begin()), state.least = 0;
            if (std::ranges::equal(image, least)) state.least |= bit(i);
        }
        pace(16 * dim * elements.size());
        if ((state.least & 1) != 0) return std::move(state.moved);
        return space_.product(state.moved, elements[std::countr_zero(state.least)]);
    }

    Order residual(const State& state, const Matrix& transporter,
                   std::vector<Semilinear>* generators) const {
        const Stabiliser& stabiliser = *state.stabiliser;
        const Order order = is_small(state) ? Order({static_cast<u64>(count_ones(state.least))})
                                            : stabiliser.group.order;
        if (generators == nullptr || order.clamped() == 1) return order;
        const Matrix back = space_.inverse(transporter);
        const auto add = [&](const Matrix& of_image) {
            generators->push_back({space_.product(space_.product(transporter, of_image), back)});
        };
        if (!is_small(state)) {
            for (const Matrix& matrix : stabiliser.group.generators) add(matrix);
            return order;
        }
        const Matrix undo = space_.inverse(stabiliser.elements[std::countr_zero(state.least)]);
        for (u64 others = state.least & (state.least - 1); others != 0; others &= others - 1)
            add(space_.product(undo, stabiliser.elements[std::countr_zero(others)]));
        return order;
    }

  private:
    // A fixed vector needs no descent: its stabiliser is the group itself.
    static bool is_ready(const Stabiliser::Orbit& orbit) {
        return orbit.size == 1 || orbit.descent;
    }

    void replace_by_least(Stabiliser& stabiliser, std::span<u64> vectors) const {
        std::shared_lock reading(stabiliser.mutex);
        for (u64& x : vectors) {
            u32 number = stabiliser.find(x);
            for (; number == OrbitTable::kAbsent; number = stabiliser.find(x)) {
                reading.unlock();
                {
                    const std::unique_lock writing(stabiliser.mutex);
                    orbit_of(stabiliser, x);
                }
                reading.lock();
            }
            x = stabiliser.orbits[number].least;
        }
        pace(6 * vectors.size());
    }

    // The caller holds the lock for writing.
    Stabiliser::Orbit& orbit_of(Stabiliser& stabiliser, u64 x) const {
        if (const u32 number = stabiliser.find(x); number != OrbitTable::kAbsent)
            return stabiliser.orbits[number];
        const size_t before = bytes_of(stabiliser);
        try {
            if (!stabiliser.table)
                stabiliser.table =
                    std::make_unique<OrbitTable>(space_, stabiliser.group.generators);
            const Vectors orbit = stabiliser.table->add_orbit(x);
            stabiliser.orbits.push_back({x, std::ranges::min(orbit), orbit.size(), {}});
        } catch (...) {
            // A walk that was cut short would pass for a whole orbit.
            stabiliser.table.reset();
            stabiliser.orbits.clear();
            throw;
        }
        if (&stabiliser != root_.get()) bytes_ += bytes_of(stabiliser) - before;
        return stabiliser.orbits.back();
    }

    void add_descent(Stabiliser& above, u64 x) const {
        const std::unique_lock writing(above.mutex);
        Stabiliser::Orbit& orbit = orbit_of(above, x);
        if (is_ready(orbit)) return;
        MatrixGroup group =
            stabiliser_of(base_, above.group, *above.table, orbit.first, orbit.size);
        Matrix to_first = space_.identity();
        above.table->bring_home(orbit.least, to_first);
        Matrix to_least = space_.inverse(to_first);
        for (Matrix& matrix : group.generators)
            matrix = space_.product(space_.product(to_first, matrix), to_least);
        auto below = std::make_shared<Stabiliser>(space_, std::move(group));
        const size_t matrices = 1 + below->elements.size() + below->group.generators.size();
        bytes_ += sizeof(Stabiliser) + matrices * (sizeof(Matrix) + 8 * (space_.n() + 2));
        orbit.descent = std::make_unique<Descent>(Descent{std::move(to_least), std::move(below)});
    }

    // The new table's paths lead straight to the least vectors.
    void shorten_paths(Stabiliser& stabiliser) const {
        const std::unique_lock writing(stabiliser.mutex);
        if (stabiliser.has_short_paths) return;
        std::vector<Matrix> generators = stabiliser.group.generators;
        RandomElements random(space_, generators);
        while (generators.size() < tuning::kGeneratorsOfNewTable)
            generators.push_back(random.next());
        OrbitTable table(space_, generators);
        for (const auto& orbit : stabiliser.orbits) table.add_orbit(orbit.least, orbit.size);
        for (auto& orbit : stabiliser.orbits) {
            orbit.first = orbit.least;
            if (orbit.descent) orbit.descent->to_least.clear();
        }
        const size_t before = bytes_of(stabiliser);
        *stabiliser.table = std::move(table);
        stabiliser.has_short_paths = true;
        if (&stabiliser != root_.get())
            bytes_ += bytes_of(stabiliser) - std::min(before, bytes_of(stabiliser));
    }

    static size_t bytes_of(const Stabiliser& stabiliser) {
        const size_t orbits = stabiliser.orbits.capacity() * sizeof(Stabiliser::Orbit);
        return orbits + (stabiliser.table ? stabiliser.table->bytes() : 0);
    }

    const WordSpace& space_;
    Base base_;
    std::shared_ptr<Stabiliser> root_;
    mutable std::atomic<size_t> bytes_{0};
};

class OrbitNamer final : public Namer {
  public:
    OrbitNamer(WordSpace space, const std::vector<Matrix>& generators, const Vectors& hints,
               const std::optional<Order>& known)
        : space_(std::move(space)), tree_(space_, generators, hints, known) {}

    const WordSpace& space() const override { return space_; }
    const Order& order() const override { return tree_.order(); }
    void colour(std::span<const u64> vectors, std::span<u64> out) const override {
        tree_.colour(vectors, out);
    }

    Name name(std::span<const u64> basis, bool with_generators) const override {
        const auto search = [&] {
            return CanonicalSearch(space_, tree_, basis, with_generators).result().name;
        };
        if (with_generators || !has_few_images(basis.size())) return search();
        std::vector<Vectors> images;
        std::shared_ptr<const Name> name = recall(basis, images);
        if (!name) name = std::make_shared<const Name>(search());
        if (!images.empty()) known_.add(std::move(images), name);
        return *name;
    }

  private:
    // Whether fixing two vectors usually leaves a small group, and a space has few pairs of them.
    bool has_few_images(size_t dim) const {
        const u64 order = tree_.order().clamped(), size = space_.count(space_.n());
        return dim > 2 && order > tuning::kListedOrder && order / size <= size &&
               space_.count(2 * static_cast<int>(dim)) <= tuning::kInvariantPairs;
    }

    // Fixing a pair of its vectors takes a space to one of a few images, all in its class. By the
    // birthday paradox, a few random pairs give an image that an equivalent space gave before.
    // Those that are new are added to `images`.
    std::shared_ptr<const Name> recall(std::span<const u64> basis,
                                       std::vector<Vectors>& images) const {
        const Vectors carried(basis.begin(), basis.end());
        Random random(scatter(basis.front()) + basis.back());
        const auto random_point = [&] {
            SpacePoint point{};
            while (point.coefficients == 0) {
                u64 digits = random.next();
                if (space_.characteristic() == 2) {
                    point.coefficients =
                        digits & (space_.count(static_cast<int>(basis.size())) - 1);
                    continue;
                }
                for (int i = 0; std::cmp_less(i, basis.size()); i++, digits /= space_.order())
                    point.coefficients |= space_.unit(i, digits % space_.order());
            }
            return point;
        };
        OrbitTree::State first;
        for (int i = 0; i < kProbes; i++) {
            if (i % kProbesForFirst == 0)
                tree_.fix(first = tree_.start(carried, basis.size()), random_point());
            OrbitTree::State state = first;
            if (!OrbitTree::is_small(state)) tree_.fix(state, random_point());
            if (!OrbitTree::is_small(state)) continue;
            Vectors image = tree_.finish(state);
            space_.make_canonical(image);
            if (auto name = known_.find(image)) return name;
            images.push_back(std::move(image));
        }
        return nullptr;
    }

    static constexpr int kProbes = 48;
    static constexpr int kProbesForFirst = 2;

    WordSpace space_;
    OrbitTree tree_;
    mutable KnownNames known_;
};

}  // namespace

std::unique_ptr<Namer> make_orbit_namer(const WordSpace& space,
                                        const std::vector<Matrix>& generators, const Vectors& hints,
                                        const std::optional<Order>& known) {
    return std::make_unique<OrbitNamer>(space, generators, hints, known);
}

}  // namespace enspace
