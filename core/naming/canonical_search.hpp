// Finds the canonical image of a space, and its stabiliser, by individualisation and refinement:
// McKay's scheme for graphs, with the vectors of a spanning set in place of vertices.
//
// A node has some vectors fixed. The group that fixes those gives each other vector a label. The
// search takes the smallest cell of equal labels, moves one of its vectors to the standard vector
// of its orbit, and goes on in the stabiliser of that. A leaf has moved the whole space, and the
// least leaf is the name. Two leaves with one image differ by a symmetry of the space.
//
// What is particular to a group is its Tree:
//   State                       a stabiliser, and the element that has been applied so far
//   start(carried, dim)         the root; the tree keeps track of where `carried` goes
//   colour(vectors, out)        invariants under the whole group
//   label(state, points, out)   invariants under the state's stabiliser
//   fix(state, point)           moves the point to its standard vector, and stabilises that
//   is_small(state)             whether finish() can deal with the stabiliser that is left
//   finish(state)               the images of `carried`; the first `dim` span the least image
//   residual(state, ...)        the order and generators of what fixes the whole path
#pragma once

#include <numeric>

#include "algebra/pacing.hpp"
#include "naming/namer.hpp"
#include "naming/spanning_set.hpp"
#include "symmetry/word_index.hpp"
#include "tuning.hpp"

namespace enspace {

// A name, with a matrix that takes the space to it if generators were asked for.
struct TransportedName {
    Name name;
    Matrix transporter;
};

template <class Tree>
class CanonicalSearch {
  public:
    CanonicalSearch(const WordSpace& space, const Tree& tree, std::span<const u64> basis,
                    bool with_generators)
        : space_(space),
          tree_(tree),
          dim_(basis.size()),
          with_generators_(with_generators),
          carried_(basis.begin(), basis.end()) {
        if (with_generators) std::ranges::copy(space.identity(), std::back_inserter(carried_));
        Node root{tree.start(carried_, dim_), {}, 0};
        if (dim_ > 0 && !tree.is_small(root.state)) {
            const Vectors vectors = space.coset(0, basis);
            Vectors colours(vectors.size());
            tree.colour(std::span(vectors).subspan(1), std::span(colours).subspan(1));
            points_ = spanning_set(space, static_cast<int>(dim_), vectors, colours);
        }
        root.open.reserve(points_.size());
        for (u32 i = 0; i < points_.size(); i++) root.open.push_back({i, points_[i].coefficients});
        visit(std::move(root));
    }

    TransportedName result() {
        const Leaf& best = leaves_.front();
        const Matrix transporter(best.moved.begin() + dim_, best.moved.end());
        Name name{{best.image.begin(), best.image.begin() + dim_}, {}, std::move(generators_)};
        name.order =
            tree_.residual(best.state, transporter, with_generators_ ? &name.generators : nullptr);
        // No leaf that equals the best was skipped unless a known symmetry led to it. So those
        // that fix the best path's first points move its next point over its whole orbit.
        for (size_t depth = 0; depth < best.path.size(); depth++) {
            std::vector<bool> is_reached(points_.size());
            Orbit orbit{best.path[depth]};
            is_reached[orbit.front()] = true;
            close(orbit, is_reached, std::span(best.path).first(depth));
            name.order *= orbit.size();
        }
        return {std::move(name), transporter};
    }

  private:
    using Orbit = std::vector<u32>;
    using State = typename Tree::State;

    // A point outside the span of the fixed ones, with its coefficients modulo that span.
    struct Open {
        u32 point;
        u64 residue;
    };
    struct Node {
        State state;
        std::vector<Open> open;
        size_t rounds;
    };
    struct Leaf {
        Vectors image;  // The moved space's canonical basis, and then the moved path.
        Vectors moved;
        std::vector<u32> path;
        State state;
    };

    static constexpr u64 kLeafTrace = 0;

    // Returns the depth at which the search goes on.
    size_t visit(Node node) {
        const size_t depth = path_.size();
        while (!node.open.empty() && !tree_.is_small(node.state)) {
            if (!admits(node.rounds, label(node))) return depth;
            node.rounds++;
            auto& cells = cells_.sort_into_cells(labels_);
            const std::span singles(
                std::partition(cells.begin(), cells.end(), [](auto& c) { return c.size > 1; }),
                cells.end());
            if (singles.empty()) return branch(node, *std::min_element(cells.begin(), cells.end()));
            // A point that is alone in its cell leaves no choice.
            std::sort(singles.begin(), singles.end());
            std::vector<u32> forced;
            for (const auto& cell : singles) forced.push_back(node.open[cell.first].point);
            for (size_t i = 0; i < forced.size() && !node.open.empty(); i++) {
                if (!tree_.is_small(node.state)) fix_if_open(node, forced[i]);
            }
        }
        return admits(node.rounds, kLeafTrace) ? reach_leaf(std::move(node.state)) : depth;
    }

    // Labels the open points, and returns their trace: a hash that equivalent nodes share.
    u64 label(const Node& node) {
        open_points_.clear();
        for (const Open& open : node.open) open_points_.push_back(points_[open.point]);
        labels_.assign(open_points_.size(), 0);
        // At the root the colours already tell the orbits apart.
        if (node.rounds > 0) tree_.label(node.state, open_points_, labels_);
        u64 trace = 0;
        for (size_t i = 0; i < labels_.size(); i++) {
            labels_[i] = scatter(labels_[i] + open_points_[i].colour);
            trace += labels_[i];
        }
        pace(kNodeWork + 6 * labels_.size());
        return trace | 1;
    }

    // Leaves are ordered by their paths' traces first, so a node with a higher trace than the
    // best path's has only higher leaves.
    bool admits(size_t round, u64 trace) {
        if (round < traces_.size() && trace >= traces_[round]) return trace == traces_[round];
        traces_.resize(round);
        traces_.push_back(trace);
        leaves_.clear();
        return true;
    }

    static auto find_open(const Node& node, u32 point) {
        return std::ranges::lower_bound(node.open, point, {}, &Open::point);
    }

    void fix_if_open(Node& node, u32 point) const {
        const auto found = find_open(node, point);
        if (found == node.open.end() || found->point != point) return;
        tree_.fix(node.state, points_[point]);
        close_span(node, point);
    }

    // Drops the points that come into the fixed ones' span with this one.
    void close_span(Node& node, u32 point) const {
        const auto found = find_open(node, point);
        const u64 along = space_.normalise(found->residue);
        const int pivot = space_.lead(along);
        size_t kept = 0;
        for (Open open : node.open) {
            open.residue = space_.eliminate(open.residue, along, pivot);
            node.open[kept] = open;
            kept += open.residue != 0 ? 1 : 0;
        }
        node.open.resize(kept);
    }

    // A symmetry that fixes the path takes one child's leaves to another's, with the same images.
    // So one child of each orbit is enough.
    size_t branch(const Node& node, const Cells::Cell& cell) {
        const size_t depth = path_.size();
        std::vector<u32> children;
        for (u32 at = cell.first; at != Cells::kEnd; at = cells_.next(at))
            children.push_back(node.open[at].point);
        std::vector<bool> is_reached(points_.size());
        Orbit reached;
        size_t known = 0;
        for (const u32 point : children) {
            if (is_reached[point]) continue;
            // A leaf has no use for the open points.
            Node child{node.state, {}, node.rounds};
            tree_.fix(child.state, points_[point]);
            if (!tree_.is_small(child.state)) child.open = node.open, close_span(child, point);
            path_.push_back(point);
            const size_t resume_at = visit(std::move(child));
            path_.pop_back();
            if (resume_at < depth) return resume_at;
            const bool has_more = std::exchange(known, symmetries_.size()) != symmetries_.size();
            reached.push_back(point);
            is_reached[point] = true;
            close(reached, is_reached, path_, has_more ? 0 : reached.size() - 1);
        }
        return depth;
    }

    // Adds the images of orbit[from..] under the known symmetries that fix these points.
    void close(Orbit& orbit, std::vector<bool>& is_reached, std::span<const u32> fixed,
               size_t from = 0) const {
        std::vector<const std::vector<u32>*> moves;
        for (const auto& moved : symmetries_) {
            if (std::ranges::all_of(fixed, [&](u32 point) { return moved[point] == point; }))
                moves.push_back(&moved);
        }
        for (size_t at = from; at < orbit.size(); at++) {
            for (const auto* moved : moves) {
                const u32 image = (*moved)[orbit[at]];
                if (!is_reached[image]) orbit.push_back(image);
                is_reached[image] = true;
            }
        }
    }

    size_t reach_leaf(State state) {
        Vectors moved = tree_.finish(state);
        Vectors image;
        image.reserve(dim_ + path_.size());
        image.assign(moved.begin(), moved.begin() + dim_);
        space_.make_canonical(image);
        for (const u32 point : path_)
            image.push_back(space_.apply(moved, points_[point].coefficients));
        pace(kNodeWork + 8 * dim_ * dim_);
        for (const Leaf& other : leaves_) {
            if (other.image != image) continue;
            add_symmetry(other.moved, moved);
            // The symmetry takes a finished branch to the one in which the two paths part.
            return std::ranges::mismatch(path_, other.path).in1 - path_.begin();
        }
        if (leaves_.size() == tuning::kKeptLeaves && leaves_.front().image < image)
            return path_.size();
        leaves_.push_back({std::move(image), std::move(moved), path_, std::move(state)});
        if (leaves_.back().image < leaves_.front().image)
            std::swap(leaves_.front(), leaves_.back());
        if (leaves_.size() > tuning::kKeptLeaves) leaves_.pop_back();
        return path_.size();
    }

    // The first leaf's element, followed by the inverse of the second's.
    void add_symmetry(const Vectors& first, const Vectors& second) {
        const auto basis = [&](const Vectors& all) {
            return Vectors(all.begin(), all.begin() + dim_);
        };
        const auto whole = [&](const Vectors& all) {
            return Matrix(all.begin() + dim_, all.end());
        };
        if (with_generators_)
            generators_.push_back({space_.product(whole(first), space_.inverse(whole(second)))});
        const Matrix to_coefficients = space_.map_between(basis(second), basis(space_.identity()));
        const Matrix on_coefficients = space_.product(basis(first), to_coefficients);
        for (size_t i = index_.size(); i < points_.size(); i++) index_.add(points_[i].coefficients);
        auto& moved = symmetries_.emplace_back();
        moved.reserve(points_.size());
        for (const SpacePoint& point : points_)
            moved.push_back(index_.find(space_.apply(on_coefficients, point.coefficients)));
        pace(kNodeWork + 8 * points_.size());
    }

    static constexpr size_t kNodeWork = 300;

    const WordSpace& space_;
    const Tree& tree_;
    size_t dim_;
    bool with_generators_;
    Vectors carried_;  // The basis, and the unit vectors if whole matrices are wanted.
    std::vector<SpacePoint> points_;
    WordIndex index_;  // Of the points' coefficients.
    std::vector<u32> path_;
    Vectors traces_;
    std::vector<Leaf> leaves_;                  // The best is first.
    std::vector<std::vector<u32>> symmetries_;  // As permutations of the points.
    std::vector<Semilinear> generators_;
    // Scratch space for one node.
    std::vector<SpacePoint> open_points_;
    Vectors labels_;
    Cells cells_;
};

}  // namespace enspace
