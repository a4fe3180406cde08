#include "groups/orbit_table.hpp"

#include <stdexcept>

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

// Small tables of a generator are quick to build, and large ones are quick to use.
constexpr int kSmallTableBits = 5;
// The images of this many vectors are computed before any is stored, so cache misses overlap.
constexpr size_t kBatch = 64;
constexpr size_t kMostVectors = size_t{1} << 28;

}  // namespace

OrbitTable::OrbitTable(const WordSpace& space, const std::vector<Matrix>& generators)
    : space_(&space), table_bits_(kSmallTableBits) {
    for (const Matrix& matrix : generators) add_move(matrix);
}

void OrbitTable::add_move(const Matrix& matrix) {
    if (moves_.size() == kFirst) throw std::length_error("a group has too many generators");
    moves_.push_back({matrix, LaneTables(*space_, matrix, table_bits_),
                      LaneTables(*space_, space_->inverse(matrix), table_bits_)});
}

void OrbitTable::make_room(size_t more) {
    if (numbering_ || 2 * (size_ + more) <= keys_.size()) return;
    if (size_ > kMostVectors) throw std::length_error("a group's orbits are too long");
    if (size_ >= tuning::kVectorsForLargeTables && table_bits_ == kSmallTableBits) {
        table_bits_ = LaneTables::kUsualBits;
        for (const Move& move : std::exchange(moves_, {})) add_move(move.matrix);
    }
    while (2 * (size_ + more) > bit(slot_bits_)) slot_bits_ += 2;
    const u64 places = space_->count(space_->n());
    if (places / 8 <= bit(slot_bits_))
        numbering_.emplace(*space_, Echelon(*space_, space_->identity()));
    const auto keys = std::exchange(keys_, Vectors(numbering_ ? 0 : bit(slot_bits_)));
    const auto entries =
        std::exchange(entries_, std::vector<u32>(numbering_ ? places : bit(slot_bits_)));
    for (size_t i = 0; i < keys.size(); i++) {
        if (keys[i] == 0) continue;
        const size_t slot = slot_from(place_of(keys[i]), keys[i]);
        if (!numbering_) keys_[slot] = keys[i];
        entries_[slot] = entries[i];
    }
}

// Appends the new images of orbit[begin..end) under the moves from `first_move` on.
void OrbitTable::expand(Vectors& orbit, size_t begin, size_t end, size_t first_move, u32 number) {
    std::array<u64, kBatch> images;
    std::array<size_t, kBatch> places;
    for (; begin < end && size_ < full_size_; begin += kBatch) {
        const size_t count = std::min(kBatch, end - begin);
        for (size_t g = first_move; g < moves_.size(); g++) {
            make_room(count);
            for (size_t i = 0; i < count; i++) {
                images[i] = moves_[g].forward(orbit[begin + i]);
                places[i] = place_of(images[i]);
                __builtin_prefetch(&entries_[places[i]]);
            }
            for (size_t i = 0; i < count; i++) {
                const size_t slot = slot_from(places[i], images[i]);
                if (entries_[slot] != 0) continue;
                if (!numbering_) keys_[slot] = images[i];
                entries_[slot] = (number + 1) << kStepBits | g;
                orbit.push_back(images[i]);
                size_++;
            }
        }
        pace(3 * count * (moves_.size() - first_move));
    }
}

// Breadth first, so that paths are short. In a nearly cyclic group they would still be long, so
// the element of a long path is added as a generator, which leaves the group as it is.
void OrbitTable::close(Vectors& orbit, size_t begin, u32 number) {
    size_t earlier_size = 0;
    for (int layer = 1; begin < orbit.size(); layer++) {
        const size_t end = orbit.size();
        expand(orbit, begin, end, 0, number);
        const bool is_ending = orbit.size() - end < end - begin;
        begin = end;
        if (layer % tuning::kLayersForShortcut != 0) continue;
        const bool is_slow = orbit.size() < 4 * std::exchange(earlier_size, orbit.size());
        if (is_slow && !is_ending && moves_.size() < tuning::kGeneratorsWithShortcuts) {
            Matrix home = space_->identity();
            bring_home(orbit.back(), home);
            add_move(space_->inverse(home));
        }
    }
}

Vectors OrbitTable::add_orbit(u64 x, size_t size) {
    if (orbit_count_ == kMostOrbits) throw std::length_error("a group has too many orbits");
    make_room(1);
    const size_t slot = slot_from(place_of(x), x);
    if (!numbering_) keys_[slot] = x;
    entries_[slot] = (orbit_count_ + 1) << kStepBits | kFirst;
    full_size_ = size_ + std::min(size, SIZE_MAX - size_);
    size_++;
    Vectors orbit{x};
    close(orbit, 0, orbit_count_++);
    full_size_ = SIZE_MAX;
    return orbit;
}

void OrbitTable::enlarge(Vectors& orbit, const Matrix& generator) {
    add_move(generator);
    const size_t old = orbit.size();
    expand(orbit, 0, old, moves_.size() - 1, 0);
    // A generator that reaches nothing new would only slow the walks down.
    if (orbit.size() == old) return moves_.pop_back();
    close(orbit, old, 0);
}

void OrbitTable::bring_home(u64 x, std::span<u64> moved) const {
    for (u32 step = entry_of(x) & kFirst; step != kFirst; step = entry_of(x) & kFirst) {
        const LaneTables& back = moves_[step].backward;
        x = back(x);
        for (u64& y : moved) y = back(y);
    }
}

size_t OrbitTable::bytes() const {
    size_t total = sizeof(*this) + 8 * keys_.size() + 4 * entries_.size();
    for (const Move& move : moves_) total += 2 * move.forward.bytes() + 8 * move.matrix.size();
    return total;
}

}  // namespace enspace
