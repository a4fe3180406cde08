#include "starts/column_search.hpp"

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr i64 kEntryCost = 2;

}  // namespace

ColumnSearch::ColumnSearch(const Ambient& ambient, RowsView forbidden, int checks)
    : space_(std::make_shared<const Field>(ambient.field()), checks),
      numbers_(space_, Echelon(space_, space_.identity())),
      is_own_number_(ambient.field().characteristic() == 2),
      by_number_(space_.coset(0, space_.identity())),
      entries_(ambient.length()),
      supports_(ambient.count(forbidden)),
      columns_(ambient.length()),
      syndromes_(supports_.size()),
      zeroed_(by_number_.size()),
      frozen_until_(ambient.length()),
      violated_(supports_.size()) {
    const Field& field = ambient.field();
    for (u32 vector = 0; vector < supports_.size(); vector++) {
        pace(ambient.length());
        for (u32 column = 0; column < ambient.length(); column++) {
            const u32 digit = ambient.digit(&forbidden[vector * ambient.width()], column);
            if (digit == 0) continue;
            entries_[column].push_back({vector, static_cast<u16>(digit),
                                        static_cast<u16>(field.negate(field.invert(digit)))});
            supports_[vector].push_back(column);
        }
    }
    for (size_t column = 0; column < columns_.size(); column++) {
        apply({column, random_.next() % by_number_.size()});
    }
}

std::optional<std::vector<u64>> ColumnSearch::advance(i64 work) {
    for (work_ = 0; work_ < work && violated_ > 0;) step();
    if (violated_ > 0) return {};
    std::vector<u64> numbers(columns_.rbegin(), columns_.rend());
    for (u64& column : numbers) column = number(column);
    return numbers;
}

void ColumnSearch::step() {
    size_t vector = random_.next() % syndromes_.size();
    for (; syndromes_[vector] != 0; work_++) {
        if (++vector == syndromes_.size()) vector = 0;
    }
    const std::vector<u32>& support = supports_[vector];
    const size_t first = random_.next() % support.size();
    Move best;
    for (size_t i = 0; i < std::min(support.size(), tuning::kColumnsPerMove); i++) {
        const size_t column = support[(first + i) % support.size()];
        if (frozen_until_[column] <= moves_) weigh(column, best);
    }
    moves_++;
    work_++;
    if (best.change == 0) return;
    apply(best);
    frozen_until_[best.column] = moves_ + random_.next() % (tuning::kTabuMoves + 1);
}

void ColumnSearch::weigh(size_t column, Move& best) {
    std::ranges::fill(zeroed_, 0);
    if (space_.order() == 2) {
        for (const Entry& entry : entries_[column]) zeroed_[syndromes_[entry.vector]]++;
    } else {
        for (const Entry& entry : entries_[column]) {
            zeroed_[number(space_.scale(syndromes_[entry.vector], entry.cancelling))]++;
        }
    }
    const u32 before = std::exchange(zeroed_[0], UINT32_MAX);
    const u32 least = std::ranges::min(zeroed_);
    const size_t scaling = space_.order() == 2 ? 1 : space_.order() + 1;
    work_ += static_cast<i64>(scaling * entries_[column].size() + zeroed_.size());
    if (i64{before} - least <= best.gain || least == UINT32_MAX) return;
    size_t change = random_.next() % zeroed_.size();
    while (zeroed_[change] != least) change = change + 1 < zeroed_.size() ? change + 1 : 0;
    best = {column, change, i64{before} - least};
}

void ColumnSearch::apply(const Move& move) {
    const u64 change = by_number_[move.change];
    columns_[move.column] = space_.add(columns_[move.column], change);
    for (const Entry& entry : entries_[move.column]) {
        u64& syndrome = syndromes_[entry.vector];
        violated_ -= syndrome == 0 ? 1 : 0;
        syndrome = space_.add(syndrome, space_.scale(change, entry.digit));
        violated_ += syndrome == 0 ? 1 : 0;
    }
    work_ += kEntryCost * static_cast<i64>(entries_[move.column].size());
}

}  // namespace enspace
