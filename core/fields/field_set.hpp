// All that the searches over other fields need and that does not depend on the instruction set.
#pragma once

#include "dense/storage.hpp"
#include "fields/layout.hpp"

namespace enspace {

// A set of lines, by layers. The cells of a layer whose size is 0 hold anything.
struct LineSet {
    Bitset bits;
    std::array<u32, 32> sizes{};

    bool holds(const Layout& layout, u64 x) const {
        return sizes[layout.space().lead(x)] != 0 && has(bits.data(), layout.address(x));
    }
    void add(const Layout& layout, u64 x) {
        insert(bits.data(), layout.address(x));
        sizes[layout.space().lead(x)]++;
    }
    void close(const Layout& layout, u64 x) {
        erase(bits.data(), layout.address(x));
        sizes[layout.space().lead(x)]--;
    }
    u64 size(int m) const { return std::accumulate(sizes.begin(), sizes.begin() + m, u64{0}); }
    // The lowest layer that has a point, or m.
    int floor(int m) const {
        int lead = 0;
        while (lead < m && sizes[lead] == 0) lead++;
        return lead;
    }
};

// The root of a search, in `rank` coordinates. The points of a set whose flats are wanted are the
// layer of one more coordinate, so that its directions are the layers below.
struct FieldSet {
    Layout layout;
    int rank;
    LineSet lines;
};

}  // namespace enspace
