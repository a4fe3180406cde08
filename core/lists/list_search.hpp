// The search for linear spaces in a sparse set, over any field.
//
// A node lists the lines of the quotient that lie wholly in the set, each by its point with
// leading coordinate 1 and zeros at the pivots chosen so far. So a child's list is part of its
// parent's, and both are ordered by leading position; the points that share one form a layer.
//
// The host has `lift(x)`, the name of x on the trail, and `confirms(x, factor, y)`, which says
// whether the point found at x + factor y is that sum in full, where words are only hashes.
#pragma once

#include <algorithm>
#include <deque>
#include <vector>

#include "algebra/words.hpp"
#include "lists/point_list.hpp"
#include "lists/sieve.hpp"
#include "search/costs.hpp"
#include "search/pivots.hpp"
#include "search/trail.hpp"
#include "tuning.hpp"

namespace enspace {

template <class Words, class Host>
class ListSearch {
  public:
    using Word = typename Words::Word;
    using List = PointList<Word>;

    struct Layer {
        u32 end;
        int least_dim;  // That any result has within this layer and those below.
    };

    struct Node {
        List own;
        const List* shared = nullptr;  // Stands in for `own` at a root that is indexed already.
        // Whether results may hold each point. Only maximality needs the closed ones listed.
        std::vector<u8> open;
        std::vector<Layer> layers;
        std::vector<u32> branches;
        u32 first_open = 0;
        // The points that are zero at `pivot`, and where each layer's end. Siblings share them.
        int pivot = -1;
        std::vector<u32> reduced;
        std::vector<u32> reduced_ends;
        // Only a long list gets a sieve, at its first quotient.
        bool is_sieved = false;
        Sieve sieve;
        Digests reduced_digests;

        const List& list() const { return shared != nullptr ? *shared : own; }
        void clear() {
            own.points.clear();
            open.clear();
        }
        void add(Word x, bool is_open) {
            own.points.push_back(x);
            open.push_back(is_open ? 1 : 0);
        }
    };

    ListSearch(const Words& words, const Host& host, Trail<Word>& trail, SiftLoop sift_loop)
        : words_(words),
          host_(host),
          trail_(trail),
          sift_loop_(sift_loop),
          maximal_(trail.goal().maximal) {}

    Node& node(size_t depth) {
        if (nodes_.size() <= depth) nodes_.resize(depth + 1);
        return nodes_[depth];
    }

    // Reports the trail's space if it is a result, then searches above it.
    void visit(size_t depth) {
        if (!maximal_ || node(depth).open.empty()) trail_.report();
        extend(depth);
    }

    void extend(size_t depth) {
        Node& here = node(depth);
        if (here.open.empty() || trail_.room() <= 0 || !prepare_node(here)) return;
        // One layer holds no two independent points of a space: their difference is below it.
        if (!maximal_ && (here.layers.size() == 1 || trail_.room() == 1)) {
            report_points(here);
            return;
        }
        index(here);
        choose_branches(here);
        branch(depth);
    }

    // Searches one unit, from the node at depth 0. Missed points are closed there already.
    void resume(std::vector<Word> held, std::vector<Word> choices) {
        size_t depth = 0;
        for (; depth < held.size(); depth++) {
            Node& here = node(depth);
            index(here);
            const Word a = words_.normalise(held[depth]);
            if (!is_open(here, here.list().find(a))) return;
            find_layers(here);
            quotient(here, a, node(depth + 1));
            trail_.push(host_.lift(a));
            for (size_t i = depth + 1; i < held.size(); i++) held[i] = reduced(held[i], a);
            for (Word& x : choices) x = reduced(x, a);
        }
        if (choices.empty()) {
            trail_.start();
            visit(depth);
            return;
        }
        Node& here = node(depth);
        if (trail_.room() <= 0 || !prepare_node(here)) return;
        index(here);
        here.branches.clear();
        for (const Word x : choices) {
            const u32 i = here.list().find(words_.normalise(x));
            if (is_open(here, i)) here.branches.push_back(i);
        }
        trail_.start();
        branch(depth);
    }

  private:
    enum class Line : u8 { kOutside, kClosed, kOpen };

    static bool is_open(const Node& here, u32 i) { return i != List::kAbsent && here.open[i] != 0; }

    Word reduced(Word x, Word a) const {
        return words_.add(x, words_.negate(words_.scale(a, words_.digit(x, words_.lead(a)))));
    }

    void index(Node& here) {
        if (here.shared != nullptr) return;
        here.own.index();
        trail_.charge(cost::kIndex + cost::kLookUp * static_cast<i64>(here.open.size()));
    }

    void find_layers(Node& here) {
        const auto& points = here.list().points;
        here.layers.clear();
        for (size_t begin = 0; begin < points.size();) {
            const int lead = words_.lead(points[begin]);
            const auto end = std::partition_point(points.begin() + begin, points.end(),
                                                  [&](Word x) { return words_.lead(x) == lead; });
            begin = end - points.begin();
            here.layers.push_back({static_cast<u32>(begin), 0});
        }
        here.first_open = 0;
        here.pivot = -1;
        trail_.charge(cost::kLayers + static_cast<i64>(points.size()));
    }

    // Finds the layers, and returns whether they can hold a result. A space's k-th lowest pivot
    // puts q^(k-1) of its points in one layer. Handing out the pivots from the top, each to the
    // highest layer large enough, therefore leaves no more below a layer than any result has.
    bool prepare_node(Node& here) {
        find_layers(here);
        int dim = std::max(trail_.need(), 1);
        for (size_t i = here.layers.size(); i-- > 0 && dim > 0;) {
            here.layers[i].least_dim = dim;
            const u32 begin = i > 0 ? here.layers[i - 1].end : 0;
            const u64 open = std::count(here.open.begin() + begin,
                                        here.open.begin() + here.layers[i].end, u8{1});
            if (open >= layer_size(dim)) dim--;
        }
        return dim == 0;
    }

    // q^(dim-1), capped above any list's size.
    u64 layer_size(int dim) const {
        u64 size = 1;
        for (int i = 1; i < dim && size <= UINT32_MAX; i++) size *= words_.order();
        return size;
    }

    void report_points(const Node& here) {
        if (trail_.need() > 1) return;
        if (trail_.counts_only()) {
            trail_.count(trail_.dim() + 1, std::ranges::count(here.open, u8{1}));
            return;
        }
        for (size_t i = 0; i < here.open.size(); i++) {
            if (here.open[i] != 0) trail_.report_with(host_.lift(here.list().points[i]));
        }
    }

    void choose_branches(Node& here) {
        here.branches.clear();
        // Every result has a point in or below the lowest layer that must hold a dimension.
        const auto blocking = std::ranges::find_if(
            here.layers, [](const Layer& layer) { return layer.least_dim > 0; });
        for (u32 i = 0; i < blocking->end; i++) {
            if (here.open[i] != 0) here.branches.push_back(i);
        }
        if (maximal_ && trail_.need() <= 1 && here.branches.size() > 2) apply_pivot(here);
    }

    // A list has no quick score for a pivot, so each candidate is applied, and the best result
    // kept.
    void apply_pivot(Node& here) {
        const auto& points = here.list().points;
        const size_t tries = points.size() < tuning::kListPointsForPivots ? 1 : tuning::kListPivots;
        const auto joins_here = [&](Word x, Word u) { return joins(here, x, u); };
        std::vector<u32> fewest = here.branches;
        for (size_t t = 0; t < tries; t++) {
            const Word u = points[pivot_place(t, tries, points.size())];
            survivors_.clear();
            for (const u32 i : here.branches) {
                if (needs_branch(points[i], u, joins_here)) survivors_.push_back(i);
            }
            if (survivors_.size() < fewest.size()) fewest = survivors_;
            trail_.charge(cost::kJoinTest * static_cast<i64>(here.branches.size()));
        }
        here.branches = std::move(fewest);
    }

    bool joins(const Node& here, Word x, Word y) const {
        if (x < y) std::swap(x, y);
        if (words_.lead(x) != words_.lead(y)) return line(here, x, y) != Line::kOutside;
        // The lowest point of the line stands in for y.
        const Word lower = words_.normalise(words_.add(x, words_.negate(y)));
        return here.list().find(lower) != List::kAbsent && line(here, x, lower) != Line::kOutside;
    }

    // Looks up high + factor low for each nonzero factor. They all have leading coordinate 1.
    Line line(const Node& here, Word high, Word low) const {
        Line state = Line::kOpen;
        for (u32 factor = 1; factor < words_.order(); factor++) {
            const u32 i = here.list().find(words_.add(high, words_.scale(low, factor)));
            if (i == List::kAbsent || !host_.confirms(high, factor, low)) return Line::kOutside;
            if (here.open[i] == 0) {
                if (!maximal_) return Line::kOutside;
                state = Line::kClosed;
            }
        }
        return state;
    }

    // Lists the lines through a that remain whole. Returns false as soon as the layers built so
    // far show that the child holds no result, which spares most of the list.
    bool quotient(Node& here, Word a, Node& child) {
        const List& list = here.list();
        if (here.pivot < 0) {
            here.is_sieved = list.points.size() >= tuning::kPointsForSieve &&
                             here.sieve.build(words_, list.points);
            trail_.charge(here.is_sieved ? cost::kLookUp * static_cast<i64>(list.points.size())
                                         : 0);
        }
        if (const int pivot = words_.lead(a); pivot != here.pivot) {
            here.pivot = pivot;
            here.reduced_ends.assign(1, 0);
        }
        child.clear();
        u64 open = 0;
        for (size_t at = 0; at < here.layers.size(); at++) {
            if (at + 1 == here.reduced_ends.size()) add_reduced_layer(here, at);
            const size_t size = sift(here, at, a);
            for (size_t k = 0; k < size; k++) {
                const Word x = list.points[survivors_[k]];
                const bool x_open = here.open[survivors_[k]] != 0;
                if (!x_open && !maximal_) continue;
                const Line state = line(here, std::max(x, a), std::min(x, a));
                if (state == Line::kOutside) continue;
                child.add(x, x_open && state == Line::kOpen);
                open += child.open.back();
            }
            trail_.charge(
                static_cast<i64>(cost::kLayer + cost::kLookUp * size * host_.confirm_cost()));
            // The quotient loses one dimension of the layers up to here, if a is among them.
            const int least = here.layers[at].least_dim - 1;
            if (least > 0 && open < layer_size(least)) return false;
        }
        return true;
    }

    void add_reduced_layer(Node& here, size_t at) {
        const u32 end = here.layers[at].end;
        const u32 begin =
            std::clamp(maximal_ ? 0 : here.first_open, at > 0 ? here.layers[at - 1].end : 0, end);
        const Word mask = words_.mask(here.pivot);
        const Word* points = here.list().points.data();
        u32 size = here.reduced_ends.back();
        if (here.reduced.size() < size + end - begin) here.reduced.resize(size + end - begin);
        for (u32 i = begin; i < end; i++) {
            here.reduced[size] = i;
            size += (points[i] & mask) == 0 ? 1 : 0;
        }
        if (here.is_sieved) {
            here.reduced_digests.grow_to(size);
            for (u32 k = here.reduced_ends.back(); k < size; k++) {
                here.reduced_digests.set(k, here.sieve.digest(points[here.reduced[k]]));
            }
        }
        here.reduced_ends.push_back(size);
        trail_.charge(end - begin);
    }

    // The hot loop: notes the reduced points x of a layer for which x + a may be in the list.
    size_t sift(const Node& here, size_t at, Word a) {
        const u32 begin = here.reduced_ends[at];
        const u32 end = here.reduced_ends[at + 1];
        if (survivors_.size() < end - begin) survivors_.resize(end - begin);
        const u32* reduced = here.reduced.data();
        u32* __restrict survivors = survivors_.data();
        size_t size = 0;
        if (here.is_sieved) {
            size = sift_loop_(here.sieve.table(), here.reduced_digests, begin, end,
                              here.sieve.digest(a), survivors);
            for (size_t k = 0; k < size; k++) survivors[k] = reduced[survivors[k]];
            trail_.charge(cost::sieve(end - begin));
            return size;
        }
        const Word* points = here.list().points.data();
        const auto filter = here.list().filter();
        for (u32 k = begin; k < end; k++) {
            survivors[size] = reduced[k];
            size += filter(words_.add(points[reduced[k]], a));
        }
        trail_.charge(end - begin);
        return size;
    }

    void branch(size_t depth) {
        Node& here = node(depth);
        Node& child = node(depth + 1);
        const auto& points = here.list().points;
        const u32 top_layer = here.layers.size() > 1 ? here.layers.end()[-2].end : 0;
        size_t begun = 0;
        for (; begun < here.branches.size() && !trail_.spent(); begun++) {
            const u32 i = here.branches[begun];
            if (here.open[i] == 0) continue;
            while (here.open[here.first_open] == 0) here.first_open++;
            here.open[i] = 0;
            trail_.charge(cost::kListBranch);
            if (!maximal_ && (here.first_open >= top_layer || trail_.room() == 1)) {
                trail_.report_with(host_.lift(points[i]));
            } else if (quotient(here, points[i], child)) {
                trail_.push(host_.lift(points[i]));
                visit(depth + 1);
                trail_.pop();
            }
        }
        if (trail_.spent()) {
            trail_.leave(here.branches, begun, [&](u32 i) { return host_.lift(points[i]); });
        }
    }

    Words words_;
    const Host& host_;
    Trail<Word>& trail_;
    SiftLoop sift_loop_;
    bool maximal_;
    std::deque<Node> nodes_;
    std::vector<u32> survivors_;
};

}  // namespace enspace
