#include "fields/field_problem.hpp"

#include "algebra/pacing.hpp"
#include "dense/dense_set.hpp"
#include "symmetry/span_chart.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr u64 kMostCells = u64{1} << 24;

LineSet lines_of(const Layout& layout, const Vectors& words) {
    LineSet lines{Bitset(layout.bitset_cells(layout.space().n()))};
    for (const u64 x : words) {
        pace(layout.space().n());
        lines.add(layout, layout.space().normalise(x));
    }
    return lines;
}

// A search branches on the points of the low coordinates, so each of the first `steps` axes is the
// one, of a few, whose coset of the earlier ones is emptiest. Any chain is correct.
Vectors sparse_chain(const Layout& layout, const LineSet& lines, int steps) {
    const WordSpace& space = layout.space();
    Random random(1);
    Echelon span(space);
    Vectors chain;
    Vectors sample{0};
    while (span.size() < steps) {
        std::pair<size_t, u64> best{SIZE_MAX, 0};
        for (int tries = 0; tries < tuning::kCosetsPerCoordinate;) {
            u64 x = 0;
            for (int i = 0; i < space.n(); i++) x |= space.unit(i, random.next() % space.order());
            if (span.reduce(x) == 0) continue;
            const size_t points = std::ranges::count_if(sample, [&](u64 y) {
                return lines.holds(layout, space.normalise(space.add(x, y)));
            });
            best = std::min(best, {points, x});
            tries++;
        }
        span.insert(chain.emplace_back(best.second));
        if (sample.size() * space.order() <= tuning::kPointsPerTriedCoset)
            sample = space.coset(0, chain);
    }
    return chain;
}

class FieldProblem final : public Problem {
  public:
    FieldProblem(const Ambient& ambient, RowsView points, Rows basis, const DenseOptions& options)
        : affine_(options.affine),
          kernel_(kernel_named(options.kernel)),
          chart_(ambient, std::move(basis), {}),
          set_{Layout(std::make_shared<const Field>(ambient.field()), rank() + (affine_ ? 1 : 0)),
               rank(),
               {}} {
        Vectors words = chart_.to_words(points, false);
        Vectors chain = chart_.to_words(options.chain, false);
        if (chain.empty() && !affine_ && options.focus >= 2) {
            chain = sparse_chain(set_.layout, lines_of(set_.layout, words),
                                 std::min(rank() - options.focus + 1, rank() - 1));
        }
        adopt(chain);
        const u64 top = affine_ ? set_.layout.space().unit(rank(), 1) : 0;
        for (u64& x : words) x = (*to_axes_)(x) | top;
        set_.lines = lines_of(set_.layout, words);
    }

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        const Ambient& ambient = chart_.ambient();
        Trail<u64> trail(
            goal, allowance, affine_,
            cost::kKeepFlat + cost::kConvertDigit * static_cast<i64>(ambient.length()));
        const size_t named = unit.missed.size() + unit.choices.size();
        trail.charge(static_cast<i64>(set_.lines.bits.size() + cost::kNamedRow * named));
        (affine_ ? kernel_.search_field_flats : kernel_.search_field)(
            set_, {{to_words(unit.held), to_words(unit.missed), to_words(unit.choices)}}, trail);
        Outcome outcome = trail.finish(unit, [&](Vectors words) {
            for (u64& x : words) x = (*from_axes_)(x);
            return chart_.to_rows(words);
        });
        make_canonical(ambient, affine_, outcome);
        return outcome;
    }

  private:
    int rank() const { return chart_.space().n(); }

    void adopt(Vectors chain) {
        Echelon span(chart_.space());
        for (const u64 unit : chart_.space().identity()) chain.push_back(unit);
        Matrix axes;
        for (const u64 x : chain) {
            if (span.insert(x)) axes.push_back(x);
        }
        from_axes_ = std::make_unique<LaneTables>(chart_.space(), axes);
        to_axes_ = std::make_unique<LaneTables>(chart_.space(), chart_.space().inverse(axes));
    }

    Vectors to_words(RowsView rows) const {
        Vectors words = chart_.to_words(rows, false);
        for (u64& x : words) x = (*to_axes_)(x);
        return words;
    }

    bool affine_;
    Kernel kernel_;
    SpanChart chart_;
    FieldSet set_;
    std::unique_ptr<LaneTables> from_axes_;
    std::unique_ptr<LaneTables> to_axes_;
};

}  // namespace

std::unique_ptr<Problem> make_field_problem(const Ambient& ambient, RowsView points, u64 most_cells,
                                            const DenseOptions& options) {
    const Field& field = ambient.field();
    if (!Layout::suits(field)) return nullptr;
    const int top = options.affine ? 1 : 0;
    int most = 0;
    while (most + top < PackedWords<u64>(field).capacity() &&
           Layout::cells_for(field, most + top) <= std::min(most_cells, kMostCells)) {
        most++;
    }
    Rows basis = basis_of(ambient, points, most);
    if (basis.empty() || std::cmp_greater(ambient.count(basis), most)) return nullptr;
    return std::make_unique<FieldProblem>(ambient, points, std::move(basis), options);
}

}  // namespace enspace
