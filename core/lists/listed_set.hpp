// What the runs of a list search share, and how their words stand for its points.
#pragma once

#include <memory>

#include "dense/dense_set.hpp"
#include "lists/charted_set.hpp"
#include "lists/list_problem.hpp"
#include "lists/parallels.hpp"

namespace enspace {

// Relates the words of a linear search to the set. They are directions from an anchor point when
// the search is for flats.
template <class Words>
class Anchor {
  public:
    using Word = typename Words::Word;

    Anchor(const ChartedSet<Words>& set, bool affine)
        : set_(set), affine_(affine), sum_(set.ambient().width()) {}

    void move_to(Word point) { point_ = point; }
    Word lift(Word x) const { return set_.words().add(point_, x); }
    size_t confirm_cost() const { return set_.exact() ? 1 : cost::kLookUp + digit_work(); }

    bool confirms(Word x, u32 factor, Word y) const {
        if (set_.exact()) return true;
        const Ambient& ambient = set_.ambient();
        std::copy_n(set_.row(lift(x)), sum_.size(), sum_.begin());
        ambient.add_multiple(sum_.data(), set_.row(lift(y)), factor);
        if (affine_) {
            ambient.add_multiple(sum_.data(), set_.row(point_), ambient.field().negate(factor));
        }
        const Word found = lift(set_.words().add(x, set_.words().scale(y, factor)));
        return std::equal(sum_.begin(), sum_.end(), set_.row(found));
    }

    size_t digit_work() const {
        return set_.ambient().binary() ? set_.ambient().width() / 8 : set_.ambient().length();
    }

  private:
    const ChartedSet<Words>& set_;
    bool affine_;
    Word point_ = 0;
    mutable Rows sum_;
};

template <class Words>
struct ListedSet {
    ListedSet(const Ambient& ambient, RowsView points, const ListOptions& options)
        : charted(ambient, points, !options.affine),
          affine(options.affine),
          sift(kernel_named(options.kernel).sift) {
        const Words& words = charted.words();
        const auto& list = charted.list().points;
        if (!affine || list.empty() || list.back() == 0) return;
        if constexpr (std::is_same_v<Words, BinaryWords>) {
            if (options.finds_parallels) parallels = std::make_unique<Parallels>(list);
        } else if (sieve.build(words, list)) {
            doubles.grow_to(list.size());
            for (size_t i = 0; i < list.size(); i++) {
                doubles.set(i, sieve.digest(words.scale(list[i], 2)));
            }
        }
    }

    ChartedSet<Words> charted;
    bool affine;
    SiftLoop sift;
    std::unique_ptr<Parallels> parallels;
    // For flats over other fields. A line through a and x has 2x + (1 - 2)a as its third point,
    // where 2 is the element of that number.
    Sieve sieve;
    Digests doubles;
};

}  // namespace enspace
