// The pairs of points of a binary set whose difference occurs several times.
//
// A flat of dimension d has 2^(d-1) parallel lines in each of its directions, so no other pairs
// lie in one. Finding them once takes quadratic time, where pairing the directions from each
// point in turn takes cubic time.
#pragma once

#include <span>
#include <vector>

#include "algebra/bits.hpp"

namespace enspace {

class Parallels {
  public:
    // `points` must be sorted, with their top bits evenly spread.
    explicit Parallels(std::span<const u64> points);

    // Each pair that lies in a flat of this dimension is kept. It is 2 unless they are too many.
    int least_dim() const { return least_dim_; }

    struct Partner {
        u32 index;
        int most_dim;  // Of a flat that holds both points.
    };
    std::span<const Partner> partners(u32 index) const {
        return std::span(partners_).subspan(starts_[index], starts_[index + 1] - starts_[index]);
    }

  private:
    int least_dim_ = 2;
    std::vector<u32> starts_;
    std::vector<Partner> partners_;
};

}  // namespace enspace
