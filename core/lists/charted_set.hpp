#pragma once

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

#include "algebra/pacing.hpp"
#include "lists/point_list.hpp"
#include "lists/word_chart.hpp"

namespace enspace {

// A set's points as sorted, distinct words, each beside the row that it stands for.
template <class Words>
class ChartedSet {
  public:
    using Word = typename Words::Word;

    // When `projective`, each word and its row are scaled to give the word leading coordinate 1.
    ChartedSet(Ambient ambient, RowsView points, bool projective)
        : ambient_(std::move(ambient)), words_(ambient_.field()), projective_(projective) {
        for (u64 seed = 1; !chart_with(seed, points); seed++) {
            if (seed == kSeeds) throw std::invalid_argument("the points are not distinct");
        }
        list_.index();
    }

    const Ambient& ambient() const { return ambient_; }
    const Words& words() const { return words_; }
    const PointList<Word>& list() const { return list_; }
    bool exact() const { return chart_->exact(); }
    const u64* row(Word point) const { return &rows_[list_.find(point) * ambient_.width()]; }

    std::vector<Word> to_words(RowsView rows) const {
        std::vector<Word> points;
        for (size_t at = 0; at < rows.size(); at += ambient_.width()) {
            const Word image = (*chart_)(&rows[at]);
            points.push_back(projective_ ? words_.normalise(image) : image);
            if (list_.find(points.back()) == PointList<Word>::kAbsent) {
                throw std::invalid_argument("a unit of work names a point outside the set");
            }
        }
        return points;
    }

    Rows to_rows(const std::vector<Word>& points) const {
        Rows rows(points.size() * ambient_.width());
        u64* next = rows.data();
        for (const Word point : points) next = std::copy_n(row(point), ambient_.width(), next);
        return rows;
    }

  private:
    static constexpr u64 kSeeds = 16;

    // Fails if two points share a word: the search relies on a word naming one point.
    bool chart_with(u64 seed, RowsView points) {
        const size_t width = ambient_.width();
        chart_ = std::make_unique<WordChart<Words>>(ambient_, words_, seed);
        Rows scaled(points.begin(), points.end());
        std::vector<std::pair<Word, u32>> order(ambient_.count(points));
        for (u32 i = 0; i < order.size(); i++) {
            if (i % kPacedRows == 0) pace(kPacedRows * ambient_.length());
            Word image = (*chart_)(&points[i * width]);
            if (projective_) {
                if (image == 0) return false;
                const u32 factor = ambient_.field().invert(words_.digit(image, words_.lead(image)));
                ambient_.scale(&scaled[i * width], factor);
                image = words_.scale(image, factor);
            }
            order[i] = {image, i};
        }
        std::ranges::sort(order);
        list_.points.resize(order.size());
        rows_.resize(points.size());
        for (size_t i = 0; i < order.size(); i++) {
            list_.points[i] = order[i].first;
            std::copy_n(&scaled[order[i].second * width], width, &rows_[i * width]);
        }
        return std::ranges::adjacent_find(list_.points) == list_.points.end();
    }

    Ambient ambient_;
    Words words_;
    bool projective_;
    std::unique_ptr<WordChart<Words>> chart_;
    PointList<Word> list_;
    Rows rows_;
};

}  // namespace enspace
