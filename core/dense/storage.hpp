// What the nodes of every bitset search are made of.
#pragma once

#include <numeric>
#include <vector>

#include "algebra/aligned.hpp"
#include "algebra/bits.hpp"

namespace enspace {

// Bit x says whether point x is present. Zeros follow, so a kernel may read two whole vectors
// of any bitset, and one past its end.
using Bitset = std::vector<u64, CacheAligned<u64>>;
using Counts = std::vector<i32, CacheAligned<i32>>;

constexpr size_t word_count(int coordinates) { return coordinates > 6 ? bit(coordinates - 6) : 1; }
inline Bitset make_bitset(int coordinates) { return Bitset(word_count(coordinates) + 16); }
inline bool has(const u64* bits, u64 x) { return ((bits[x / 64] >> (x % 64)) & 1) != 0; }
inline void insert(u64* bits, u64 x) { bits[x / 64] |= u64{1} << (x % 64); }
inline void erase(u64* bits, u64 x) { bits[x / 64] &= ~(u64{1} << (x % 64)); }

// A list of points that the kernels can write past the end of, and so fill without branching.
template <class Point>
class Growing {
  public:
    size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    Point* begin() { return storage_.data(); }
    const Point* begin() const { return storage_.data(); }
    Point* end() { return begin() + size_; }
    const Point* end() const { return begin() + size_; }
    Point operator[](size_t i) const { return storage_[i]; }
    void truncate(size_t size) { size_ = size; }

    // Where to write, with room for `more` points. `end_at` keeps those that were written.
    Point* tail(size_t more) {
        if (storage_.size() < size_ + more) storage_.resize(2 * (size_ + more));
        return begin() + size_;
    }
    void end_at(const Point* end) { size_ = end - begin(); }
    void add(Point x) {
        *tail(1) = x;
        size_++;
    }

    // Keeps the points from index `from` on that are wanted, without branching on it.
    template <class Wanted>
    [[gnu::always_inline]] void keep_if(size_t from, Wanted&& wanted) {
        Point* next = begin() + from;
        for (const Point *x = next, *stop = end(); x != stop; x++) {
            const Point point = *x;
            *next = point;
            next += wanted(point) ? 1 : 0;
        }
        end_at(next);
    }

  private:
    std::vector<Point> storage_;
    size_t size_ = 0;
};

using Points = Growing<u32>;

// What a search for flats knows of a node's open directions without looking.
struct FlatBounds {
    int floor = 0;             // Those with a lower lead are closed, or lead nowhere.
    bool is_all_open = false;  // All the others are open, and are then not written down.
};

}  // namespace enspace
