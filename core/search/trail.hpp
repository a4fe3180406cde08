// What every traversal shares: the vectors chosen so far, the results, the work left, and, once
// that runs out, the units that each open node leaves behind as the recursion unwinds.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "search/problem.hpp"
#include "tuning.hpp"

namespace enspace {

template <class Vector>
class Trail {
  public:
    using Vectors = std::vector<Vector>;

    // When `affine`, the first vector chosen is an offset and adds no dimension.
    Trail(const Goal& goal, const Allowance& allowance, bool affine, i64 cost_of_keeping)
        : goal_(goal),
          allowance_(allowance),
          cost_of_keeping_(cost_of_keeping),
          dim_(affine ? -1 : 0),
          tally_(goal.max_dim + 1),
          found_(goal.keep ? goal.max_dim + 1 : 0) {}

    const Goal& goal() const { return goal_; }
    int dim() const { return dim_; }
    // How many more dimensions a result must have, and may have.
    int need() const { return goal_.min_dim - dim_; }
    int room() const { return goal_.max_dim - dim_; }
    // Whether results may be counted without being looked at.
    bool counts_only() const { return !goal_.keep; }
    const Vectors& path() const { return path_; }
    Vector& offset() { return path_.front(); }

    void push(Vector vector) {
        path_.push_back(std::move(vector));
        dim_++;
    }
    void pop() {
        path_.pop_back();
        dim_--;
    }

    void charge(i64 work) { work_ += work; }

    // Call once the unit's node is rebuilt. The allowance grows with that cost, so that
    // suspending stays cheap on huge sets; an allowance of 1 asks for a single step.
    void start() {
        const i64 granted = allowance_.work > 1
                                ? std::max(allowance_.work, tuning::kStepsPerRebuildingStep * work_)
                                : 1;
        work_ = 0;
        limit_ = granted;
        next_check_ = std::min(limit_, tuning::kStepsBetweenStopChecks);
    }

    bool spent() { return work_ >= next_check_ && check_limits(); }

    bool satisfied() const { return satisfied_; }

    void count(int index, u64 spaces) { tally_[index] += spaces; }

    // Takes the path as a result, if its dimension is wanted.
    void report() {
        if (need() > 0 || room() < 0 || satisfied_) return;
        tally_[dim_]++;
        if (!goal_.keep) return;
        for (const Vector& vector : path_) found_[dim_].push_back(vector);
        work_ += cost_of_keeping_ * static_cast<i64>(path_.size());
        if (goal_.first) {
            satisfied_ = true;
            limit_ = next_check_ = 0;
        }
    }

    void report_with(Vector last) {
        push(std::move(last));
        report();
        pop();
    }

    // Keeps the path with each of many last vectors. That dimension must be wanted, and linear.
    template <class Lasts, class Lift>
    [[gnu::always_inline]] void report_each(const Lasts& lasts, const Lift& lift) {
        if (goal_.first) {
            if (!lasts.empty()) report_with(lift(*lasts.begin()));
            return;
        }
        const size_t shared = path_.size();
        const size_t added = (shared + 1) * lasts.size();
        Vectors& found = found_[dim_ + 1];
        // A long listing fills its allowance, so it takes that much room at once.
        if (found.size() + added > std::max(found.capacity(), kShortListing)) {
            found.reserve(2 * found.size() + added +
                          std::clamp<i64>((limit_ - work_) / cost_of_keeping_, 0, kMostReserved));
        }
        found.resize(found.size() + added);
        Vector* __restrict next = found.data() + found.size() - added;
        const Vector* path = path_.data();
        for (const auto last : lasts) {
            // Reversed, which keeps the compiler from calling memcpy for two or three words.
            *next++ = lift(last);
            for (size_t k = shared; k > 0; k--) *next++ = path[k - 1];
        }
        tally_[dim_ + 1] += lasts.size();
        work_ += cost_of_keeping_ * static_cast<i64>(added);
    }

    // Suspends a node that has begun its first `begun` branches. `lift` names a branch as the
    // path does. Deeper nodes have already left, from inside the last branch begun.
    template <class Branches, class Lift>
    [[gnu::cold, gnu::noinline]] void leave(const Branches& branches, size_t begun,
                                            const Lift& lift) {
        if (satisfied_) return;
        Vectors lifted;
        lifted.reserve(branches.size());
        for (const auto& branch : branches) lifted.push_back(lift(branch));
        const auto next = lifted.begin() + static_cast<std::ptrdiff_t>(begun);
        const auto total = static_cast<double>(lifted.size());
        for (auto& deeper : rest_) {
            deeper.missed.insert(deeper.missed.end(), lifted.begin(), next - 1);
            deeper.share /= total;
        }
        if (next != lifted.end()) {
            rest_.push_back({path_, Vectors(lifted.begin(), next), Vectors(next, lifted.end()),
                             static_cast<double>(lifted.end() - next) / total});
        }
    }

    // After `leave`, for a node whose branches are not exhaustive: the spaces that take none.
    template <class Branches, class Lift>
    [[gnu::cold, gnu::noinline]] void leave_remainder(const Branches& branches, const Lift& lift) {
        if (satisfied_) return;
        const double share = 1.0 / static_cast<double>(branches.size() + 1);
        for (auto& part : rest_) part.share *= 1 - share;
        rest_.push_back({path_, {}, {}, share});
        for (const auto& branch : branches) rest_.back().missed.push_back(lift(branch));
    }

    std::vector<BasicUnit<Vectors>>& rest() { return rest_; }

    // Ends the run of `unit`. `to_rows` turns vectors back into the caller's rows.
    template <class ToRows>
    Outcome finish(const Unit& unit, const ToRows& to_rows) {
        Outcome outcome{std::move(tally_), {}, {}, work_};
        for (Vectors& found : found_) outcome.spaces.push_back(to_rows(std::move(found)));
        for (auto& part : rest_) {
            Rows missed = to_rows(std::move(part.missed));
            missed.insert(missed.begin(), unit.missed.begin(), unit.missed.end());
            outcome.rest.push_back({to_rows(std::move(part.held)), std::move(missed),
                                    to_rows(std::move(part.choices)), part.share * unit.share});
        }
        return outcome;
    }

  private:
    static constexpr i64 kMostReserved = 1 << 20;
    static constexpr size_t kShortListing = 4096;

    bool check_limits() {
        if (allowance_.stop != nullptr && allowance_.stop->load(std::memory_order_relaxed)) {
            limit_ = 0;
        }
        next_check_ = std::min(limit_, work_ + tuning::kStepsBetweenStopChecks);
        return work_ >= limit_;
    }

    Goal goal_;
    Allowance allowance_;
    i64 cost_of_keeping_;
    i64 work_ = 0;
    i64 limit_ = INT64_MAX;
    i64 next_check_ = INT64_MAX;
    bool satisfied_ = false;
    int dim_;
    Vectors path_;
    std::vector<u64> tally_;
    std::vector<Vectors> found_;  // By dimension.
    std::vector<BasicUnit<Vectors>> rest_;
};

}  // namespace enspace
