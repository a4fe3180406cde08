// Names codes. A code is a multiset of columns, so the stabiliser of some codewords is known
// without walking any orbit: it permutes the coordinates in which those words agree.
#include "naming/block_tree.hpp"
#include "naming/canonical_search.hpp"

namespace enspace {
namespace {

class ColumnTree {
  public:
    struct Column {
        // The fixed words' entries as one number, after scaling. The first nonzero one is made 1.
        u64 entries = 0;
        u32 factor = 0;  // What the column is scaled by; 0 while any scalar would do.
    };
    struct State {
        std::vector<Column> columns;
        const Vectors* carried;
    };

    ColumnTree(const WordSpace& space, const ColumnGroup& group)
        : space_(space),
          weight_(space, 1),
          scales_(group.scales && space.order() > 2),
          length_(space.n() - (group.fixes_top ? 1 : 0)) {}

    State start(const Vectors& carried, size_t /*dim*/) const {
        State state{std::vector<Column>(space_.n(), {0, scales_ ? 0U : 1U}), &carried};
        if (length_ < space_.n()) state.columns.back().factor = 1;
        return state;
    }

    void colour(std::span<const u64> vectors, std::span<u64> out) const {
        if (space_.order() > 2 && !scales_) {
            const Vectors nothing;
            const State root = start(nothing, 0);
            const Salts salts = salts_of(root);
            for (size_t i = 0; i < vectors.size(); i++) out[i] = label_of(root, salts, vectors[i]);
            return;
        }
        const u64 top = length_ < space_.n() ? space_.mask(length_) : 0;
        for (size_t i = 0; i < vectors.size(); i++)
            out[i] = weight_(vectors[i] & ~top) + 128 * scatter(vectors[i] & top);
    }

    void label(const State& state, std::span<const SpacePoint> points, std::span<u64> out) const {
        const Salts salts = salts_of(state);
        for (size_t i = 0; i < points.size(); i++)
            out[i] = label_of(state, salts, points[i].vector);
    }

    void fix(State& state, const SpacePoint& point) const {
        for (int i = 0; i < space_.n(); i++) {
            Column& column = state.columns[i];
            u32 entry = space_.digit(point.vector, i);
            if (scales_ && entry != 0) {
                if (column.factor == 0) column.factor = space_.field().invert(entry);
                entry = space_.field().multiply(entry, column.factor);
            }
            column.entries = column.entries * space_.order() + entry;
        }
    }

    static bool is_small(const State& /*state*/) { return false; }

    Vectors finish(const State& state) const {
        const std::vector<int> sorted = sorted_columns(state);
        Matrix transporter = space_.identity();
        for (int at = 0; at < length_; at++)
            transporter[sorted[at]] = space_.unit(at, factor_of(state, sorted[at]));
        return space_.product(*state.carried, transporter);
    }

    // Equal columns may be swapped, and columns of zeros scaled.
    Order residual(const State& state, const Matrix& /*transporter*/,
                   std::vector<Semilinear>* generators) const {
        const Field& field = space_.field();
        const std::vector<int> sorted = sorted_columns(state);
        Order order;
        for (int at = 0, equal = 0; at < length_; at++) {
            const int i = sorted[at], before = sorted[std::max(at - 1, 0)];
            equal =
                at > 0 && state.columns[i].entries == state.columns[before].entries ? equal + 1 : 1;
            const bool is_free = state.columns[i].factor == 0;
            order *= equal * (is_free ? space_.order() - 1 : 1);
            if (generators == nullptr || (equal == 1 && !is_free)) continue;
            Matrix matrix = space_.identity();
            if (equal == 1) {
                matrix[i] = space_.scalar()[i];
            } else {
                const u32 ratio =
                    field.multiply(factor_of(state, i), field.invert(factor_of(state, before)));
                matrix[i] = space_.unit(before, ratio);
                matrix[before] = space_.unit(i, field.invert(ratio));
            }
            generators->push_back({std::move(matrix)});
        }
        return order;
    }

  private:
    // For each coordinate, a hash of its column.
    using Salts = std::array<u64, 64>;

    Salts salts_of(const State& state) const {
        Salts salts;  // NOLINT(*-member-init): only those of the coordinates are read.
        for (int i = 0; i < space_.n(); i++)
            salts[i] = scatter(state.columns[i].entries + (i < length_ ? 0 : bit(63) - 1));
        return salts;
    }

    // A hash of how often each scaled entry occurs in each class of equal columns.
    u64 label_of(const State& state, const Salts& salts, u64 x) const {
        u64 sum = 0;
        if (space_.order() == 2) {
            for (; x != 0; x &= x - 1) sum += salts[std::countr_zero(x)];
            return sum;
        }
        for (int i = 0; i < space_.n(); i++) {
            const u32 entry = space_.digit(x, i), factor = state.columns[i].factor;
            if (entry != 0) sum += scatter(salts[i] + space_.field().multiply(entry, factor));
        }
        return sum;
    }

    static u32 factor_of(const State& state, int i) {
        return std::max(state.columns[i].factor, 1U);
    }

    std::vector<int> sorted_columns(const State& state) const {
        std::vector<int> sorted(length_);
        std::iota(sorted.begin(), sorted.end(), 0);
        std::ranges::sort(sorted, {},
                          [&](int i) { return std::pair(state.columns[i].entries, i); });
        return sorted;
    }

    const WordSpace& space_;
    BlockWeight weight_;
    bool scales_;
    int length_;
};

template <class Tree>
class ColumnNamer final : public Namer {
  public:
    ColumnNamer(WordSpace space, const ColumnGroup& group)
        : space_(std::move(space)),
          tree_(space_, group),
          twists_(group.twists ? space_.field().degree() : 1),
          order_(name_under_twists({}, false).order) {}

    const WordSpace& space() const override { return space_; }
    const Order& order() const override { return order_; }
    void colour(std::span<const u64> vectors, std::span<u64> out) const override {
        tree_.colour(vectors, out);
    }

    // A search lists the whole space, so a code of high rate is named by its dual.
    Name name(std::span<const u64> basis, bool with_generators) const override {
        if (std::cmp_less_equal(2 * basis.size(), space_.n()))
            return name_under_twists(basis, with_generators);
        Name name = name_under_twists(space_.orthogonal(basis), with_generators);
        name.basis = Echelon(space_, space_.orthogonal(name.basis)).rows();
        for (Semilinear& generator : name.generators)
            generator.matrix = inverse_transpose(generator.matrix);
        return name;
    }

  private:
    // The inverse transpose takes a space's dual to the dual of the space's image.
    Matrix inverse_transpose(const Matrix& matrix) const {
        Matrix transposed(matrix.size());
        for (int i = 0; i < space_.n(); i++) {
            for (u64 rest = matrix[i]; rest != 0;) {
                const int at = space_.lead(rest);
                transposed[at] |= space_.unit(i, space_.digit(rest, at));
                rest &= ~space_.mask(at);
            }
        }
        return space_.inverse(transposed);
    }

    // The name is the least of those of the space's images under the field's automorphisms.
    Name name_under_twists(std::span<const u64> basis, bool with_generators) const {
        auto [name, transporter] = CanonicalSearch(space_, tree_, basis, with_generators).result();
        const Vectors own = name.basis;
        for (int twist = 1; twist < twists_; twist++) {
            Vectors twisted(basis.begin(), basis.end());
            for (u64& x : twisted) x = space_.frobenius(x, twist);
            const auto other = CanonicalSearch(space_, tree_, twisted, with_generators).result();
            name.basis = std::min(name.basis, other.name.basis);
            if (other.name.basis != own) continue;
            // From here on the images repeat, so this twist generates all that keep the class.
            name.order *= twists_ / twist;
            if (with_generators) {
                name.generators.push_back(
                    {space_.product(other.transporter, space_.inverse(transporter)), twist});
            }
            break;
        }
        return name;
    }

    WordSpace space_;
    Tree tree_;
    int twists_;
    Order order_;
};

}  // namespace

std::unique_ptr<Namer> make_column_namer(const WordSpace& space, const ColumnGroup& group) {
    if (group.block < 1 || (space.n() - (group.fixes_top ? 1 : 0)) % group.block != 0)
        throw std::invalid_argument("the blocks do not fill the space");
    if (group.block > 1) return std::make_unique<ColumnNamer<BlockTree>>(space, group);
    return std::make_unique<ColumnNamer<ColumnTree>>(space, group);
}

}  // namespace enspace
