// The orbits of a small group on a quotient, for closing them one by one.
#pragma once

#include "levels/cosets.hpp"
#include "levels/point_set.hpp"

namespace enspace {

// All orbits on a set of nonzero vectors, smallest first.
class Orbits {
  public:
    static constexpr u32 kAbsent = WordIndex::kAbsent;

    Orbits(const WordSpace& space, const PointSet& vectors, const std::vector<LaneTables>& moves);

    u32 orbit_of(u64 x) const {
        const u32 place = by_table_ ? numbering_->number(x) : places_.find(x);
        return place != kAbsent && labels_[place] != kAbsent ? ranks_[labels_[place]] : kAbsent;
    }
    const Vectors& representatives() const { return representatives_; }
    const std::vector<u64>& sizes() const { return sizes_; }

  private:
    const Numbering* numbering_;
    bool by_table_;
    WordIndex places_;
    // The labels number the orbits in the order in which they were met.
    std::vector<u32, CacheAligned<u32>> labels_;
    std::vector<u32> ranks_;  // The place of each label's orbit when sorted.
    Vectors representatives_;
    std::vector<u64> sizes_;
};

// The union of some vectors' orbits in the quotient by a space.
class OrbitUnion {
  public:
    // `expected` is about the number of its vectors.
    OrbitUnion(const WordSpace& whole, const Vectors& basis, const std::vector<Matrix>& generators,
               const Vectors& vectors, u64 expected);
    OrbitUnion(const OrbitUnion&) = delete;
    OrbitUnion& operator=(const OrbitUnion&) = delete;
    ~OrbitUnion() = default;

    // One vector of each line, in the whole space.
    Vectors lines() const;
    // For each space of `dim` vectors, which must hold the basis: how many of its cosets are here.
    std::vector<u64> meetings(const Vectors& spaces, size_t dim) const;

  private:
    WordSpace whole_;
    Numbering numbering_;
    Cosets cosets_;
    PointSet vectors_;
};

}  // namespace enspace
