#include "dense/dense_problem.hpp"

#include <stdexcept>

#include "algebra/pacing.hpp"
#include "dense/dense_set.hpp"

namespace enspace {
namespace {

constexpr size_t kSampledPoints = 61;

}  // namespace

Rows basis_of(const Ambient& ambient, RowsView points, size_t most) {
    // Sorted points reach their full rank only at the end; a sample nearly always has it.
    Rows basis;
    const size_t width = ambient.width();
    for (size_t at = 0; at < points.size();
         at += width * (ambient.count(points) / kSampledPoints + 1)) {
        basis.insert(basis.end(), &points[at], &points[at] + width);
    }
    const bool whole = basis.size() == points.size();
    basis.resize(ambient.echelon(basis, most));
    if (whole || ambient.count(basis) >= std::min(most + 1, ambient.length())) return basis;
    basis.insert(basis.end(), points.begin(), points.end());
    basis.resize(ambient.echelon(basis, most));
    return basis;
}

namespace {

// A set as a bitset over its span, and the way between its words and the caller's rows.
class DenseRoot {
  public:
    DenseRoot(const Ambient& ambient, RowsView points, RowsView basis, const DenseOptions& options)
        : ambient_(ambient), affine_(options.affine), kernel_(kernel_named(options.kernel)) {
        set_.rank = static_cast<int>(ambient.count(basis));
        columns_.resize(ambient.width());
        for (size_t at = basis.size(); at > 0;) {
            at -= ambient.width();
            pivots_.push_back(ambient.lead(&basis[at]));
            for (size_t w = 0; w < ambient.width(); w++) columns_[w].push_back(basis[at + w]);
        }
        set_.bits = make_bitset(set_.rank);
        each_word(points, [&](u64 x) { insert(set_.bits.data(), x); });
        if (!affine_) erase(set_.bits.data(), 0);
        kernel_.prepare(set_, options, axes_from(to_words(options.chain)));
        if (options.rank_mask != 0) mark_raising(options.rank_mask);
    }

    // Adds rows to a bitset of closed vectors, which may be empty.
    void close(RowsView rows, Bitset& closed) const {
        if (closed.empty()) closed = make_bitset(set_.rank);
        const ByteTables<u32> coordinates(inverse_of(set_.axes, set_.rank).data(), set_.rank);
        each_word(rows, [&](u64 x) { insert(closed.data(), coordinates(x)); });
    }

    Outcome run(const Goal& goal, const Unit& unit, const Bitset& closed,
                const Allowance& allowance) const {
        Trail<u64> trail(goal, allowance, affine_,
                         cost::kKeepWord * (1 + static_cast<i64>(ambient_.width())));
        DenseUnit words{{to_words(unit.held), to_words(unit.missed), to_words(unit.choices)},
                        closed.empty() ? nullptr : closed.data()};
        trail.charge(
            static_cast<i64>(word_count(set_.rank) * (goal.looks_ahead ? cost::kFreshWord : 1) +
                             cost::kNamedPoint * (unit.missed.size() + unit.choices.size())));
        // Any space extends by the invariant shifts, so a maximal or largest one holds them.
        const bool whole =
            closed.empty() && unit.held.empty() && unit.missed.empty() && unit.choices.empty();
        if (whole && (goal.maximal || goal.first)) {
            words.held = set_.invariant_shifts;
            words.held.resize(std::min<size_t>(words.held.size(), goal.max_dim));
        }
        (affine_ ? kernel_.search_flats : kernel_.search_linear)(set_, std::move(words), trail);
        Outcome outcome =
            trail.finish(unit, [&](auto vectors) { return to_rows(std::move(vectors)); });
        make_canonical(ambient_, affine_, outcome);
        return outcome;
    }

  private:
    std::optional<Axes> axes_from(const std::vector<u64>& chain) const {
        if (chain.empty()) return {};
        Axes axes = kUnitAxes;
        std::vector<u64> echelon;
        const auto add = [&](u64 x) {
            u64 rest = x;
            for (const u64 row : echelon) rest = std::min(rest, rest ^ row);
            if (rest == 0) return;
            axes[echelon.size()] = x;
            echelon.push_back(rest);
        };
        for (const u64 x : chain) add(x);
        for (int i = 0; i < set_.rank; i++) add(bit(i));
        return axes;
    }

    void mark_raising(u64 mask) {
        std::array<u64, 32> images{};
        for (int i = 0; i < set_.rank; i++) {
            images[i] = xor_of(columns_.back().data(), set_.axes[i]) & mask;
        }
        const ByteTables<u64> image(images.data(), set_.rank);
        set_.raising = make_bitset(set_.rank);
        for (u64 x = 0; x < bit(set_.rank); x++) {
            if (x % kPacedRows == 0) pace(kPacedRows);
            if (image(x) != 0) insert(set_.raising.data(), x);
        }
    }

    bool spans_low_bits() const {
        const auto& basis = columns_.back();
        return ambient_.width() == 1 &&
               std::accumulate(basis.begin(), basis.end(), u64{0}, std::bit_or{}) < bit(set_.rank);
    }

    std::vector<u64> to_words(RowsView rows) const {
        const bool unchanged = spans_low_bits();
        std::vector<u64> words(ambient_.count(rows));
        for (size_t i = 0; i < words.size(); i++) {
            if (unchanged) {
                words[i] = rows[i] & (bit(set_.rank) - 1);
                continue;
            }
            for (int k = 0; k < set_.rank; k++) {
                words[i] |= u64{ambient_.digit(&rows[i * ambient_.width()], pivots_[k])} << k;
            }
        }
        return words;
    }

    // A block at a time, so that a large set is not held twice.
    template <class Visit>
    void each_word(RowsView rows, const Visit& visit) const {
        const size_t block = kPacedRows * ambient_.width();
        for (size_t at = 0; at < rows.size(); at += block) {
            for (const u64 x : to_words(rows.subspan(at, std::min(block, rows.size() - at))))
                visit(x);
        }
    }

    Rows to_rows(std::vector<u64> words) const {
        if (words.empty() || spans_low_bits()) return words;
        const size_t width = ambient_.width();
        Rows rows(words.size() * width);
        for (size_t w = 0; w < width; w++) {
            const ByteTables<u64> image(columns_[w].data(), set_.rank);
            for (size_t i = 0; i < words.size(); i++) rows[i * width + w] = image(words[i]);
        }
        return rows;
    }

    Ambient ambient_;
    bool affine_;
    Kernel kernel_;
    std::vector<int> pivots_;                // Of the basis, lowest first.
    std::vector<std::vector<u64>> columns_;  // Word w of each basis row.
    DenseSet set_;
};

class DenseProblem final : public Problem {
  public:
    DenseProblem(std::shared_ptr<const DenseRoot> root, Bitset closed)
        : root_(std::move(root)), closed_(std::move(closed)) {}

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        return root_->run(goal, unit, closed_, allowance);
    }

    std::shared_ptr<const Problem> without(RowsView rows) const override {
        Bitset closed = closed_;
        root_->close(rows, closed);
        return std::make_shared<DenseProblem>(root_, std::move(closed));
    }

  private:
    std::shared_ptr<const DenseRoot> root_;
    Bitset closed_;
};

}  // namespace

Axes inverse_of(Axes axes, int count) {
    Axes inverse = kUnitAxes;
    for (int column = 0; column < count; column++) {
        int pivot = column;
        while (((axes[pivot] >> column) & 1) == 0) pivot++;
        std::swap(axes[column], axes[pivot]);
        std::swap(inverse[column], inverse[pivot]);
        for (int row = 0; row < count; row++) {
            const u32 mask = row != column ? -((axes[row] >> column) & 1) : 0;
            axes[row] ^= axes[column] & mask;
            inverse[row] ^= inverse[column] & mask;
        }
    }
    return inverse;
}

std::unique_ptr<Problem> make_dense_problem(const Ambient& ambient, RowsView points, int most_rank,
                                            const DenseOptions& options) {
    if (!ambient.binary()) throw std::invalid_argument("bitsets are for GF(2)");
    const size_t most = std::min(most_rank, kMostDenseRank);
    const Rows basis = basis_of(ambient, points, most);
    if (basis.empty() || ambient.count(basis) > most) return nullptr;
    return std::make_unique<DenseProblem>(
        std::make_shared<DenseRoot>(ambient, points, basis, options), Bitset());
}

}  // namespace enspace
