#include "levels/quotient_orbits.hpp"

#include "algebra/pacing.hpp"
#include "levels/moves.hpp"
#include "levels/orbit_walk.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

class Walker {
  public:
    Walker(const WordSpace& space, const Numbering& numbering, std::vector<Move> moves,
           bool normalises, u64 expected)
        : space_(space),
          moves_(std::move(moves)),
          normalises_(normalises),
          seen_(numbering, space_.n(), expected) {}

    // The size of the seed's orbit, or 0 if that has been walked.
    u64 walk_whole(u64 seed) {
        const auto moved = [&](const Move& move, u64 x) { return image(move, x); };
        return whole_(seed, moves_, moved, seen_, [](u64 /*x*/) {});
    }

    // Whether a walk from the seed meets no earlier walk. Every vector that is seen lies in the
    // orbit of a seed that was kept, so a seed whose walk meets one can be dropped. Two walks in
    // one orbit soon meet, by the birthday paradox.
    bool is_apart(u64 seed) {
        if (!seen_.add(seed)) return false;
        stamp_++;
        own_slot(seed) = {seed, stamp_};
        walk_ = {seed};
        for (size_t at = 0; at < walk_.size() && walk_.size() < tuning::kPartialOrbitVectors;
             at++) {
            for (const Move& move : moves_) {
                const u64 y = image(move, walk_[at]);
                Slot& slot = own_slot(y);
                if (slot.stamp == stamp_) continue;
                if (!seen_.add(y)) return pace(4 * walk_.size()), false;
                slot = {y, stamp_};
                walk_.push_back(y);
                if (2 * walk_.size() > own_.size()) grow_own();
            }
        }
        pace(3 * walk_.size() * moves_.size());
        return true;
    }

  private:
    struct Slot {
        u64 vector;
        u64 stamp;  // The number of the walk that wrote it.
    };

    u64 image(const Move& move, u64 x) const {
        const u64 y = space_.add(move.linear(x), move.shift);
        return normalises_ ? space_.normalise(y) : y;
    }

    // In the hash table of the current walk's vectors.
    Slot& own_slot(u64 x) {
        size_t at = (x * 0x9e3779b97f4a7c15 >> 32) & (own_.size() - 1);
        while (own_[at].stamp == stamp_ && own_[at].vector != x) at = (at + 1) & (own_.size() - 1);
        return own_[at];
    }

    void grow_own() {
        own_.assign(4 * own_.size(), {});
        for (const u64 x : walk_) own_slot(x) = {x, stamp_};
    }

    const WordSpace& space_;
    std::vector<Move> moves_;
    bool normalises_;
    PointSet seen_;
    Vectors walk_;
    OrbitWalk whole_;
    std::vector<Slot> own_ = std::vector<Slot>(128);
    u64 stamp_ = 0;
};

}  // namespace

std::vector<QuotientOrbit> orbits_among(const Seeds& seeds, const Cosets& cosets,
                                        const Numbering& numbering,
                                        const std::vector<Semilinear>& generators) {
    const WordSpace& space = cosets.space();
    const u64 walked =
        std::min<u64>(seeds.reachable, tuning::kPartialOrbitVectors * seeds.vectors.size());
    const bool is_long = walked > tuning::kVectorsForLargeTables;
    const int table_bits = is_long ? LaneTables::kUsualBits : 5;
    auto moves = moves_on(cosets, generators, seeds.are_points, table_bits);
    if (is_long && moves.size() > tuning::kGeneratorsForWalk) moves = random_products(space, moves);

    std::vector<QuotientOrbit> orbits;
    if (moves.empty()) {
        for (const u64 x : seeds.vectors) orbits.push_back({x, 1});
        return orbits;
    }
    Walker walker(space, numbering, std::move(moves), !seeds.are_points && space.order() > 2,
                  walked);
    for (const u64 x : seeds.vectors) {
        const u64 size = seeds.needs_sizes ? walker.walk_whole(x) : u64{walker.is_apart(x)};
        if (size != 0) orbits.push_back({x, size});
    }
    return orbits;
}

}  // namespace enspace
