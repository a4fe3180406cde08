// Builds a parity-check matrix in reduced echelon form, one column at a time. A column is either
// the next unit vector, which spends a check, or a combination of the earlier ones, which adds a
// vector to the space. Each forbidden vector rules out one value for the column at its lead.
#include "checks/check_problem.hpp"

#include <cmath>
#include <functional>
#include <optional>
#include <stdexcept>

#include "algebra/pacing.hpp"
#include "algebra/words.hpp"
#include "search/costs.hpp"
#include "search/trail.hpp"

namespace enspace {
namespace {

using Row = std::vector<u64>;
using Syndromes = PackedWords<u64>;

struct Term {
    u32 column;
    u32 factor;
};
// A vector's check is zero exactly when the column at its lead equals this sum of earlier ones.
using Relation = std::vector<Term>;
using RelationsByLead = std::vector<std::vector<Relation>>;

void add_relation(const Ambient& ambient, const u64* row, RelationsByLead& relations) {
    const Field& field = ambient.field();
    const int lead = ambient.lead(row);
    if (lead < 0) throw std::invalid_argument("a linear space cannot miss zero");
    const u32 scale = field.negate(field.invert(ambient.digit(row, lead)));
    Relation& relation = relations[lead].emplace_back();
    for (int column = 0; column < lead; column++) {
        if (const u32 digit = ambient.digit(row, column); digit != 0) {
            relation.push_back({static_cast<u32>(column), field.multiply(digit, scale)});
        }
    }
}

RelationsByLead relations_of(const Ambient& ambient, RowsView rows) {
    RelationsByLead relations(ambient.length());
    for (size_t at = 0; at < rows.size(); at += ambient.width()) {
        pace(ambient.length());
        add_relation(ambient, &rows[at], relations);
    }
    return relations;
}

class CheckRun {
  public:
    CheckRun(const Ambient& ambient, const RelationsByLead& forbidden, RowsView functional,
             const Goal& goal, const Allowance& allowance)
        : ambient_(ambient),
          syndromes_(ambient.field()),
          forbidden_(forbidden),
          functional_(functional),
          most_checks_(static_cast<int>(ambient.length()) - goal.min_dim),
          trail_(goal, allowance, false, cost::kKeepRow * static_cast<i64>(ambient.width())),
          columns_(ambient.length()) {
        if (std::pow(syndromes_.order(), most_checks_) > kMostSyndromes || goal.maximal) {
            throw std::invalid_argument("the search by parity checks cannot do this");
        }
    }

    Outcome run(const Unit& unit) {
        missed_ = relations_of(ambient_, unit.missed);
        trail_.charge(static_cast<i64>(ambient_.count(unit.missed) * ambient_.length()));
        for (Row& row : split(unit.held)) trail_.push(std::move(row));
        trail_.start();
        if (unit.choices.empty()) {
            search_from_path();
        } else {
            branch_on_rows(split(unit.choices));
        }
        Outcome outcome = trail_.finish(unit, joined);
        make_canonical(ambient_, false, outcome);
        return outcome;
    }

  private:
    std::vector<Row> split(const Rows& rows) const {
        std::vector<Row> each;
        for (size_t at = 0; at < rows.size(); at += ambient_.width()) {
            each.emplace_back(&rows[at], &rows[at] + ambient_.width());
        }
        return each;
    }

    static Rows joined(const std::vector<Row>& each) {
        Rows rows;
        for (const Row& row : each) rows.insert(rows.end(), row.begin(), row.end());
        return rows;
    }

    void branch_on_rows(const std::vector<Row>& choices) {
        size_t begun = 0;
        for (; begun < choices.size() && !trail_.spent(); begun++) {
            trail_.push(choices[begun]);
            search_from_path();
            trail_.pop();
            add_relation(ambient_, choices[begun].data(), missed_);
        }
        if (trail_.spent()) trail_.leave(choices, begun, std::identity{});
    }

    // The vectors held already fix the columns at their leads.
    void search_from_path() {
        Rows held = joined(trail_.path());
        if (ambient_.echelon(held) < held.size()) throw std::invalid_argument("a damaged unit");
        held_ = relations_of(ambient_, held);
        trail_.charge(static_cast<i64>(cost::kValue * held.size() * ambient_.length()));
        if (trail_.room() >= 0) assign(0);
    }

    u64 value_of(const Relation& relation) {
        u64 sum = 0;
        for (const auto [column, factor] : relation) {
            sum = syndromes_.add(sum, syndromes_.scale(columns_[column], factor));
        }
        trail_.charge(cost::kValue + cost::kTerm * static_cast<i64>(relation.size()));
        return sum;
    }

    std::vector<u64> ruled_out(size_t column) {
        std::vector<u64> values;
        for (const auto& relation : forbidden_[column]) values.push_back(value_of(relation));
        for (const auto& relation : missed_[column]) values.push_back(value_of(relation));
        std::ranges::sort(values);
        return values;
    }

    std::vector<u64> allowed_values(size_t column) {
        const std::vector<u64> taken = ruled_out(column);
        std::vector<u64> values{0};
        for (int check = 0; check < static_cast<int>(check_columns_.size()); check++) {
            const size_t known = values.size();
            for (u32 digit = 1; digit < syndromes_.order(); digit++) {
                const u64 unit = syndromes_.unit(check, digit);
                for (size_t i = 0; i < known; i++) values.push_back(values[i] | unit);
            }
        }
        trail_.charge(cost::kColumn + cost::kValue * static_cast<i64>(values.size()));
        std::erase_if(values, [&](u64 value) { return std::ranges::binary_search(taken, value); });
        return values;
    }

    // The vector that joins the space when `column` takes `value`.
    Row vector_of(size_t column, u64 value) const {
        Row row(ambient_.width());
        ambient_.put_digit(row.data(), column, 1);
        const u64 negated = syndromes_.negate(value);
        for (int check = 0; check < static_cast<int>(check_columns_.size()); check++) {
            ambient_.put_digit(row.data(), check_columns_[check], syndromes_.digit(negated, check));
        }
        return row;
    }

    bool meets_functional(const Row& row) const {
        const Field& field = ambient_.field();
        u32 sum = 0;
        for (size_t i = 0; i < ambient_.length(); i++) {
            sum = field.add(sum, field.multiply(ambient_.digit(row.data(), i),
                                                ambient_.digit(functional_.data(), i)));
        }
        return sum != 0;
    }

    void assign(size_t column) {
        if (column == columns_.size()) {
            const auto meets = [&](const Row& row) { return meets_functional(row); };
            if (functional_.empty() || std::ranges::any_of(trail_.path(), meets)) trail_.report();
            trail_.charge(static_cast<i64>(functional_.size() * column * column));
        } else if (!held_[column].empty()) {
            columns_[column] = value_of(held_[column].front());
            if (!std::ranges::binary_search(ruled_out(column), columns_[column]))
                assign(column + 1);
        } else {
            choose(column);
        }
    }

    void choose(size_t column) {
        const auto values = trail_.room() > 0 ? allowed_values(column) : std::vector<u64>{};
        const auto lift = [&](u64 value) { return vector_of(column, value); };
        const bool check_left = static_cast<int>(check_columns_.size()) < most_checks_;
        size_t begun = 0;
        for (; begun < values.size() && !trail_.spent(); begun++) {
            columns_[column] = values[begun];
            trail_.push(lift(values[begun]));
            assign(column + 1);
            trail_.pop();
        }
        if (!values.empty() && trail_.spent()) {
            trail_.leave(values, begun, lift);
            if (check_left) trail_.leave_remainder(values, lift);
            return;
        }
        if (!check_left) return;
        columns_[column] = syndromes_.unit(static_cast<int>(check_columns_.size()), 1);
        check_columns_.push_back(column);
        assign(column + 1);
        check_columns_.pop_back();
        for (auto& deeper : trail_.rest()) {
            for (const u64 value : values) deeper.missed.push_back(lift(value));
        }
    }

    const Ambient& ambient_;
    Syndromes syndromes_;
    const RelationsByLead& forbidden_;
    RowsView functional_;
    int most_checks_;
    Trail<Row> trail_;
    RelationsByLead missed_;
    RelationsByLead held_;
    std::vector<u64> columns_;
    std::vector<size_t> check_columns_;
};

class CheckProblem final : public Problem {
  public:
    CheckProblem(const Ambient& ambient, RowsView forbidden, RowsView functional)
        : ambient_(ambient),
          forbidden_(relations_of(ambient, forbidden)),
          functional_(functional.begin(), functional.end()) {}

    Outcome run(const Goal& goal, const Unit& unit, const Allowance& allowance) const override {
        return CheckRun(ambient_, forbidden_, functional_, goal, allowance).run(unit);
    }

  private:
    Ambient ambient_;
    RelationsByLead forbidden_;
    Rows functional_;
};

}  // namespace

std::unique_ptr<Problem> make_check_problem(const Ambient& ambient, RowsView forbidden,
                                            RowsView functional) {
    return std::make_unique<CheckProblem>(ambient, forbidden, functional);
}

}  // namespace enspace
