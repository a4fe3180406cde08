// Lets the list search finish a node that has grown too thin for a bitset. This is compiled once,
// and not again for each instruction set.
#pragma once

#include <memory>

#include "lists/list_search.hpp"

namespace enspace {

// The host of that search. Its points are exact, and `name` gives each one's name on the trail.
struct ThinHost {
    u64 (*name)(const void* nodes, const void* level, u64 x) = nullptr;
    const void* nodes = nullptr;
    const void* level = nullptr;

    u64 lift(u64 x) const { return name(nodes, level, x); }
    static bool confirms(u64 /*x*/, u32 /*factor*/, u64 /*y*/) { return true; }
    static size_t confirm_cost() { return 1; }
};

template <class Words>
class ThinNodes {
  public:
    using Search = ListSearch<Words, ThinHost>;

    ThinNodes(const Words& words, Trail<u64>& trail, SiftLoop sift_loop);
    ThinNodes(const ThinNodes&) = delete;
    ThinNodes& operator=(const ThinNodes&) = delete;
    ~ThinNodes();

    // An empty node, for the caller to fill before it calls `extend`.
    typename Search::Node& start();
    void extend(const ThinHost& host);

  private:
    ThinHost host_;
    std::unique_ptr<Search> search_;
};

}  // namespace enspace
