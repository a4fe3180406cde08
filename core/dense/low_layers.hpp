// Refutes a branch of a search over GF(2) before its quotient is built.
//
// A space that lacks c of a node's dimensions meets the node's lowest c + 1 coordinates. So a
// search needs only those of its deepest node, one more of that node's parent, and so on up. This
// one builds each layer when it is first needed. In a thin node it ends within two or three steps,
// with nearly all of the quotient unread. It only says whether the full search is needed.
#pragma once

#include "dense/bitsets.hpp"
#include "tuning.hpp"

namespace enspace {

template <class Lanes>
class LowLayers {
  public:
    // Whether it is worth a try for the children of a node with `size` points in m coordinates. At
    // that density, their own children should mostly have no point to branch on.
    static bool suits(int m, int need, u64 size) {
        const int c = m - need;
        if (m - 1 - first_width(c) < tuning::kSparedLayers) return false;
        // A grandchild has the density to the fourth, and 2^(c + 1) places to branch on.
        const u64 square = size * size >> m;
        return square * square >> (2 * m - c - 1 - kFractionBits) <= tuning::kLowLayerSixteenths;
    }

    // Whether the quotient of `bits` by `a` is proven to hold no space of m - 1 - c dimensions.
    bool refutes(const u64* bits, int m, u64 a, int c, Trail<u64>& trail) {
        parent_ = bits, c_ = c, width_ = first_width(c), work_ = 0;
        // The deepest node is never whole, so no space is ever completed here.
        most_depth_ = std::min(kMostDepth, m - 1 - width_);
        most_work_ = tuning::kLowLayerPatience * static_cast<i64>(cost::quotient(word_count(m)));
        const bool is_refuted = !begin(0, a, 0) || refutes_below(0);
        trail.charge(work_);
        return is_refuted;
    }

  private:
    using Sets = Bitsets<Lanes>;
    using Block = typename Lanes::Block;

    // The coordinates of the widest kernel's block, so that all kernels build the same layers.
    static constexpr int kLeastWidth = 9;
    static constexpr int kMostDepth = 6;
    // In sixteenths of a branch.
    static constexpr int kFractionBits = 4;

    struct Node {
        Bitset bits;
        u64 a = 0;         // It is its parent's quotient by this.
        size_t first = 0;  // The words below are closed, and are not written.
        int width = 0;     // The coordinates that have been built.
    };

    static int first_width(int c) { return std::max(c + 1, kLeastWidth); }

    // Builds a node's first layers, and says whether they have a point.
    [[gnu::always_inline]] bool begin(int depth, u64 a, size_t first) {
        Node& node = nodes_[depth];
        node.a = a, node.first = first;
        return build(depth, first, width_);
    }

    [[gnu::always_inline]] bool build(int depth, size_t first, int width) {
        Node& node = nodes_[depth];
        if (node.bits.size() < word_count(width)) node.bits.resize(word_count(width) + 16);
        const u64* from = depth == 0 ? parent_ : nodes_[depth - 1].bits.data();
        u64* to = node.bits.data();
        Block any{};
        const auto keep = [&](size_t at, Block block) {
            Lanes::store(to + at, block);
            any |= block;
            return true;
        };
        Sets::each_quotient_block(from, width + 1, node.a, keep, first);
        node.width = width;
        work_ += cost::low_layers(word_count(width) - first);
        return Lanes::occupied(any) != 0;
    }

    void widen(int depth, int width) {
        if (nodes_[depth].width >= width) return;
        if (depth > 0) widen(depth - 1, width + 1);
        build(depth, word_count(nodes_[depth].width), width);
    }

    bool refutes_below(int depth) {
        if (depth == most_depth_ || work_ > most_work_) return false;
        Points& branches = branches_[depth];
        branches.truncate(0);
        Node& node = nodes_[depth];
        if (64 * node.first < bit(c_ + 1))
            Sets::template append_points<2>(node.bits.data(), 64 * node.first, bit(c_ + 1),
                                            branches);
        if (!branches.empty()) widen(depth, width_ + 1);
        for (const u64 a : branches) {
            erase(node.bits.data(), a);
            // All lower points are closed by now, and with them the child's below a's lead.
            const int lead = top_bit(a);
            if (begin(depth + 1, a, lead >= kLeastWidth ? word_count(lead) : 0) &&
                !refutes_below(depth + 1))
                return false;
        }
        return true;
    }

    std::array<Node, kMostDepth + 1> nodes_;
    std::array<Points, kMostDepth> branches_;
    const u64* parent_ = nullptr;
    int c_ = 0;
    int width_ = 0;
    int most_depth_ = 0;
    i64 work_ = 0;
    i64 most_work_ = 0;
};

}  // namespace enspace
