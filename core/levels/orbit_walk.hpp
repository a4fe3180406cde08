// The breadth-first walk of one orbit. Each generator maps a whole layer in turn, which keeps its
// tables in the cache.
#pragma once

#include "algebra/pacing.hpp"
#include "levels/point_set.hpp"

namespace enspace {

// An OrbitWalk holds only buffers, which serve one walk after another.
class OrbitWalk {
  public:
    // Adds the seed's orbit to `seen`, and visits each vector that is new. Returns their number.
    template <class Move, class Image, class Visit>
    u64 operator()(u64 seed, const std::vector<Move>& moves, const Image& image, PointSet& seen,
                   const Visit& visit) {
        const u64 before = seen.size();
        if (!seen.add(seed)) return 0;
        for (latest_ = {seed}; !latest_.empty(); latest_.swap(next_)) {
            next_.clear();
            for (const u64 x : latest_) visit(x);
            for (const Move& move : moves) {
                for (const u64 x : latest_) {
                    if (const u64 y = image(move, x); seen.add(y)) next_.push_back(y);
                }
                pace(2 * latest_.size());
            }
        }
        return seen.size() - before;
    }

  private:
    Vectors latest_;
    Vectors next_;
};

}  // namespace enspace
