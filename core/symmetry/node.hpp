// A set and its quotients, as lists of words, for planning a search by its symmetries.
#pragma once

#include <optional>

#include "symmetry/finder.hpp"
#include "symmetry/locator.hpp"

namespace enspace {

// The orbits that a node's search branches on.
struct Fan {
    Vectors representatives;
    std::vector<u64> sizes;  // In vectors.
    u64 open_lines = 0;
    int rank = 0;
    Vectors chain;  // A basis of the subspace that the orbits meet, if one was chosen.
};

// When affine, the top coordinate is 1 in a point and 0 in a direction, and a search chooses among
// the directions. Otherwise it chooses among the points. All are zero at the pivots of `held`.
class Node {
  public:
    enum Mark : u8 {
        kClosed = 1,
        kLevel = 2,  // For a tally by rank: the coset does not raise it.
        kTaken = 4,
    };

    Node(const WordSpace& space, bool affine, MarkedSet listed, Vectors held = {});

    size_t size() const { return listed_.points.size(); }
    Node quotient(u64 a) const;
    // Marks the choices in some vectors' orbits.
    Node marked(const std::vector<Matrix>& generators, const Vectors& vectors, Mark mark) const;
    // One vector of each line that is closed, or lies in the orbit of one of these vectors.
    Vectors closed_lines(const std::vector<Matrix>& generators, const Vectors& vectors) const;

    // The generators act on the span of what is open, and are arbitrary off it.
    FoundGroup group(const Node* other, const ColourKernel& kernel,
                     const Allowance& allowance) const;

    // The orbits of the open choices. If `need` is above 1, only enough of them that every space
    // of that many more dimensions meets one.
    Fan fan(const std::vector<Matrix>& generators, int need) const;

    // For each space of `dim` vectors: how many of its vectors, in this quotient, are marked as
    // taken; or 0 if one is closed.
    std::vector<u64> taken_counts(const Vectors& spaces, size_t dim) const;

  private:
    bool is_point(u64 x) const { return !affine_ || space_.lead(x) == space_.n() - 1; }
    // The generators and the scalars, as maps of this quotient.
    std::vector<LaneTables> moves(std::vector<Matrix> generators) const;
    // The span of the open points.
    Echelon span() const;
    MarkedSet open_part(const Echelon& span, const Matrix& to_compact) const;

    WordSpace space_;
    bool affine_;
    MarkedSet listed_;  // The points, and any directions that are marked.
    Vectors held_;
};

}  // namespace enspace
