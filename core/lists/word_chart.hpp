// A seeded random linear map from rows to words. It is invertible when the vectors fit a word, and
// a hash otherwise. Either way it spreads the points evenly over the leading coordinates, which
// is what makes the low layers of a list small.
#pragma once

#include <algorithm>
#include <vector>

#include "algebra/ambient.hpp"

namespace enspace {

template <class Words>
class WordChart {
  public:
    using Word = typename Words::Word;

    WordChart(const Ambient& ambient, const Words& words, u64 seed)
        : ambient_(ambient),
          words_(words),
          exact_(ambient.length() <= static_cast<size_t>(words.capacity())) {
        Random random(seed);
        const int length = static_cast<int>(ambient.length());
        for (int position = 0; position < length; position++) {
            Word column = exact_ ? words.unit(position, 1) : 0;
            const int end = exact_ ? length : words.capacity();
            for (int row = exact_ ? position + 1 : 0; row < end; row++) {
                column |= words.unit(row, random.next() % words.order());
            }
            columns_.push_back(column);
        }
        if (!ambient.binary() && words.order() <= kTabulatedOrder) {
            for (const Word column : columns_) {
                for (u32 factor = 0; factor < words.order(); factor++) {
                    multiples_.push_back(words.scale(column, factor));
                }
            }
        }
    }

    bool exact() const { return exact_; }

    Word operator()(const u64* row) const {
        Word image = 0;
        if (ambient_.binary()) {
            for (size_t w = 0; w < ambient_.width(); w++) {
                image ^= xor_of(columns_.data() + 64 * w, row[ambient_.width() - 1 - w]);
            }
            return image;
        }
        for (size_t position = 0; position < columns_.size(); position++) {
            const u32 factor = ambient_.digit(row, position);
            image = words_.add(image, multiples_.empty()
                                          ? words_.scale(columns_[position], factor)
                                          : multiples_[position * words_.order() + factor]);
        }
        return image;
    }

  private:
    static constexpr u32 kTabulatedOrder = 32;

    Ambient ambient_;
    Words words_;
    bool exact_;
    std::vector<Word> columns_;
    std::vector<Word> multiples_;
};

}  // namespace enspace
