#include "symmetry/span_chart.hpp"

#include "algebra/pacing.hpp"

namespace enspace {
namespace {

// Up to this many vectors are converted sooner than tables are built.
constexpr size_t kFewVectors = 256;

}  // namespace

SpanChart::SpanChart(const Ambient& ambient, Rows basis, Rows origin)
    : ambient_(ambient),
      basis_(std::move(basis)),
      origin_(std::move(origin)),
      space_(std::make_shared<const Field>(ambient.field()),
             static_cast<int>(ambient.count(basis_) + ambient.count(origin_))) {
    for (size_t at = basis_.size(); at > 0; at -= ambient.width()) {
        pivots_.push_back(ambient.lead(&basis_[at - ambient.width()]));
    }
}

Vectors SpanChart::to_words(RowsView rows, bool are_points) const {
    const int rank = static_cast<int>(pivots_.size());
    Vectors words(ambient_.count(rows), are_points && !origin_.empty() ? space_.unit(rank, 1) : 0);
    if (ambient_.binary() && ambient_.width() == 1 && words.size() > kFewVectors) {
        Matrix picked(ambient_.length());
        for (int k = 0; k < rank; k++) picked[pivots_[k]] = bit(k);
        const LaneTables pick(space_, picked);
        for (size_t i = 0; i < words.size(); i++) words[i] |= pick(rows[i]);
        return words;
    }
    for (size_t i = 0; i < words.size(); i++) {
        for (int k = 0; k < rank; k++) {
            words[i] |= space_.unit(k, ambient_.digit(&rows[i * ambient_.width()], pivots_[k]));
        }
        pace(rank);
    }
    return words;
}

Rows SpanChart::to_rows(std::span<const u64> words) const {
    const size_t width = ambient_.width();
    Rows images;
    for (size_t at = basis_.size(); at > 0; at -= width) {
        images.insert(images.end(), &basis_[at - width], &basis_[at - width] + width);
    }
    images.insert(images.end(), origin_.begin(), origin_.end());
    Rows rows(words.size() * width);
    const bool is_whole = origin_.empty() && pivots_.size() == ambient_.length();
    for (size_t i = 0; i < words.size(); i++) {
        if (ambient_.binary() && width == 1) {
            rows[i] = xor_of(images.data(), words[i]);
            continue;
        }
        for (int k = 0; k < space_.n(); k++) {
            const u32 digit = space_.digit(words[i], k);
            if (is_whole) {
                ambient_.put_digit(&rows[i * width], k, digit);
            } else {
                ambient_.add_multiple(&rows[i * width], &images[k * width], digit);
            }
        }
    }
    return rows;
}

Node SpanChart::node(RowsView rows, bool lines, u64 rank_mask) const {
    MarkedSet set{to_words(rows, true), {}};
    for (size_t i = 0; i < set.points.size(); i++) {
        const bool level =
            rank_mask != 0 && (rows[(i + 1) * ambient_.width() - 1] & rank_mask) == 0;
        set.marks.push_back(level ? Node::kLevel : 0);
    }
    if (lines && space_.order() > 2) {
        const LaneTables scaled(space_, space_.scalar());
        const size_t more = set.points.size() * (space_.order() - 2);
        for (size_t i = 0; i < more; i++) set.points.push_back(scaled(set.points[i]));
        set.marks.resize(set.points.size());
    }
    return {space_, !origin_.empty(), std::move(set)};
}

}  // namespace enspace
