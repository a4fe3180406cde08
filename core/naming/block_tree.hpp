// The tree of a canonical search for codes over a subfield, in which a column is a block of
// coordinates. The group permutes the blocks, and may apply any invertible matrix to each.
//
// A block's matrix takes the independent entries of the fixed words to the block's unit vectors,
// lowest first. What then fixes those words is any matrix that fixes those unit vectors, and any
// swap of blocks in which the words have come to agree.
#pragma once

#include <numeric>

#include "naming/namer.hpp"
#include "naming/spanning_set.hpp"

namespace enspace {

class BlockTree {
  public:
    // The most blocks; and the most fixed words, since a code of high rate is named by its dual.
    static constexpr size_t kMost = 32;

    struct State {
        std::array<u64, 2 * kMost> matrix{};  // It keeps each block in its place.
        std::array<u64, kMost> fixed{};       // The images of the fixed words.
        std::array<u64, kMost> salts{};       // For each block, a hash of its entries in those.
        size_t depth = 0;
        u64 unused = 0;  // The coordinates whose unit vectors are not yet the image of an entry.
        const Vectors* carried = nullptr;
    };

    BlockTree(const WordSpace& space, const ColumnGroup& group)
        : space_(space),
          weight_(space, group.block),
          scales_(group.scales),
          block_(group.block),
          bits_(block_ * space.digit_bits()),
          length_((space.n() - (group.fixes_top ? 1 : 0)) / block_),
          top_(group.fixes_top ? space.mask(space.n() - 1) : 0) {
        const Matrix units = space.identity();
        std::ranges::copy(units, root_.matrix.begin());
        for (int i = 0; scales_ && i < length_; i++) root_.unused |= mask(i);
        if (bits_ <= kTableBits && length_ > 0)
            alphabet_ = space.coset(0, std::span(units).first(block_));
    }

    State start(const Vectors& carried, size_t /*dim*/) const {
        State state = root_;
        state.carried = &carried;
        return state;
    }

    void colour(std::span<const u64> vectors, std::span<u64> out) const {
        for (size_t i = 0; i < vectors.size(); i++) {
            const u64 x = vectors[i];
            out[i] = scales_ ? weight_(x & ~top_) + 128 * scatter(x & top_) : label_of(root_, x);
        }
    }

    void label(const State& state, std::span<const SpacePoint> points, std::span<u64> out) const {
        if (alphabet_.empty() || points.size() < alphabet_.size()) {
            for (size_t i = 0; i < points.size(); i++) out[i] = label_of(state, points[i].vector);
            return;
        }
        // NOLINTNEXTLINE(*-member-init): only the alphabet's entries are read.
        std::array<u64, (64 / kTableBits) << kTableBits> terms;
        for (int i = 0; i < length_; i++) {
            const auto rows = std::span(state.matrix).subspan(first_of(i), block_);
            for (const u64 entry : alphabet_)
                terms[(i << bits_) + entry] = term(state, i, space_.apply(rows, entry));
        }
        for (size_t at = 0; at < points.size(); at++) {
            u64 x = points[at].vector, sum = x & top_;
            for (int i = 0; i < length_; i++, x >>= bits_)
                sum += terms[(i << bits_) + (x & mask(0))];
            out[at] = sum;
        }
    }

    void fix(State& state, const SpacePoint& point) const {
        u64 image = space_.apply(state.matrix, point.vector);
        for (int i = 0; i < length_; i++) {
            if (const u64 entry = image & mask(i); (entry & state.unused) != 0)
                image ^= entry ^ take_to_unit(state, i, entry);
            state.salts[i] = scatter(state.salts[i] + entry_of(image, i));
        }
        state.fixed[state.depth++] = image;
    }

    static bool is_small(const State& /*state*/) { return false; }

    Vectors finish(const State& state) const {
        const auto sorted = sorted_blocks(state);
        auto transporter = state.matrix;
        for (int at = 0; at < length_; at++) {
            for (u64& row : std::span(transporter).subspan(first_of(sorted[at]), block_))
                row = entry_of(row, sorted[at]) << (at * bits_);
        }
        Vectors moved = *state.carried;
        for (u64& x : moved) x = space_.apply(transporter, x);
        return moved;
    }

    Order residual(const State& state, const Matrix& transporter,
                   std::vector<Semilinear>* generators) const {
        const auto sorted = sorted_blocks(state);
        Order order;
        // These matrices act on the sorted blocks.
        std::vector<Matrix> matrices;
        for (int at = 0, equal = 0; at < length_; at++) {
            const int i = sorted[at], rank = first_unused(state, i) - first_of(i);
            equal = at > 0 && std::is_eq(compare(state, i, sorted[at - 1])) ? equal + 1 : 1;
            order *= equal;
            for (int j = rank; j < block_; j++) order *= space_.count(block_) - space_.count(j);
            if (generators == nullptr) continue;
            if (equal == 1) {
                add_fixing(at, rank, matrices);
            } else {
                const auto rows = matrices.emplace_back(space_.identity()).begin() + first_of(at);
                std::swap_ranges(rows - block_, rows, rows);
            }
        }
        if (generators == nullptr) return order;
        const Matrix back = space_.inverse(transporter);
        for (const Matrix& matrix : matrices)
            generators->push_back({space_.product(space_.product(transporter, matrix), back)});
        return order;
    }

  private:
    // Blocks of up to so many bits are labelled from a table.
    static constexpr int kTableBits = 6;

    int first_of(int i) const { return i * block_; }
    u64 mask(int i) const { return (bit(bits_) - 1) << (i * bits_); }
    u64 entry_of(u64 x, int i) const { return (x >> (i * bits_)) & mask(0); }

    int first_unused(const State& state, int i) const {
        const u64 unused = state.unused & mask(i);
        return unused == 0 ? first_of(i + 1) : space_.lead(unused & -unused);
    }

    // The stabiliser takes an entry outside the fixed ones' span to any other such entry.
    u64 term(const State& state, int i, u64 image) const {
        const bool is_outside = (image & state.unused & mask(i)) != 0;
        return scatter(state.salts[i] + (is_outside ? bit(bits_) : entry_of(image, i)));
    }

    // A hash of how often each entry occurs in each class of equal blocks.
    u64 label_of(const State& state, u64 x) const {
        const u64 image = space_.apply(state.matrix, x);
        u64 sum = x & top_;
        for (int i = 0; i < length_; i++) sum += term(state, i, image);
        return sum;
    }

    // Follows block i's matrix by one that fixes the used unit vectors, and takes the entry to the
    // next. Returns that.
    u64 take_to_unit(State& state, int i, u64 entry) const {
        const int next = first_unused(state, i), pivot = space_.lead(entry);
        const u32 inverse = space_.field().invert(space_.digit(entry, pivot));
        const u64 along = space_.scale(entry, inverse);
        for (u64& row : std::span(state.matrix).subspan(first_of(i), block_)) {
            const u32 factor = space_.field().multiply(space_.digit(row, pivot), inverse);
            const u64 rest = space_.eliminate(row, along, pivot);
            row = (rest & ~space_.mask(next)) | space_.unit(pivot, space_.digit(rest, next)) |
                  space_.unit(next, factor);
        }
        state.unused &= ~space_.mask(next);
        return space_.unit(next, 1);
    }

    // Generators of the matrices of block i that fix its first `rank` unit vectors: one scaling,
    // and the transvections from and to the next unit vector, whose commutators are the others.
    void add_fixing(int i, int rank, std::vector<Matrix>& matrices) const {
        if (rank == block_) return;
        const Matrix units = space_.identity();
        const int next = first_of(i) + rank;
        if (space_.order() > 2) matrices.emplace_back(units)[next] = space_.scalar()[next];
        for (int other = first_of(i); other < first_of(i + 1); other++) {
            if (other != next) matrices.emplace_back(units)[next] |= units[other];
            if (other > next) matrices.emplace_back(units)[other] |= units[next];
        }
    }

    std::strong_ordering compare(const State& state, int i, int j) const {
        auto order = state.salts[i] <=> state.salts[j];
        for (size_t at = 0; at < state.depth && std::is_eq(order); at++)
            order = entry_of(state.fixed[at], i) <=> entry_of(state.fixed[at], j);
        return order;
    }

    // Equal blocks keep their order, which standard libraries would otherwise choose differently.
    std::array<int, kMost> sorted_blocks(const State& state) const {
        std::array<int, kMost> sorted{};
        const auto blocks = std::span(sorted).first(length_);
        std::iota(blocks.begin(), blocks.end(), 0);
        std::ranges::sort(blocks, [&](int i, int j) {
            const auto order = compare(state, i, j);
            return std::is_eq(order) ? i < j : std::is_lt(order);
        });
        return sorted;
    }

    const WordSpace& space_;
    BlockWeight weight_;
    bool scales_;
    int block_;
    int bits_;    // Of a block.
    int length_;  // The number of blocks.
    u64 top_;
    State root_;
    Vectors alphabet_;  // The entries of block 0, if there is a table.
};

}  // namespace enspace
