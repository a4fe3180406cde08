// Lets the caller measure or end a long loop that has no units to hand back, such as an
// elimination or the walk of an orbit.
#pragma once

#include <atomic>
#include <exception>
#include <utility>

#include "algebra/bits.hpp"

namespace enspace {

struct Pacing {
    void (*check_interrupt)() = nullptr;  // May throw.
    const std::atomic<bool>* stop = nullptr;
    size_t steps = 0;
    size_t next_check = 0;
};

inline thread_local Pacing pacing;

// Loops over short rows report their steps only once in this many.
inline constexpr size_t kPacedRows = 256;

// Thrown by pace() once the flag of a WorkMeter is set.
struct Stopped : std::exception {};

inline void pace(size_t steps) {
    static constexpr size_t kStepsBetweenChecks = size_t{1} << 21;
    Pacing& own = pacing;
    own.steps += steps;
    if (own.steps < own.next_check) return;
    own.next_check = own.steps + kStepsBetweenChecks;
    if (own.stop != nullptr && own.stop->load()) throw Stopped();
    if (own.check_interrupt != nullptr) own.check_interrupt();
}

// Counts the steps that this thread reports while it lives, and lets another thread end them.
class WorkMeter {
  public:
    explicit WorkMeter(const std::atomic<bool>* stop)
        : outer_stop_(std::exchange(pacing.stop, stop)), start_(pacing.steps) {}
    WorkMeter(const WorkMeter&) = delete;
    WorkMeter& operator=(const WorkMeter&) = delete;
    ~WorkMeter() { pacing.stop = outer_stop_; }

    i64 work() const { return static_cast<i64>(pacing.steps - start_); }

  private:
    const std::atomic<bool>* outer_stop_;
    size_t start_;
};

// Calls step(i) for i = 0, 1, ... below `count`, until `most` work is spent or `stop` is set.
// Returns the number of calls that finished.
template <class Step>
size_t run_within(size_t count, i64 most, const std::atomic<bool>* stop, i64& work,
                  const Step& step) {
    const WorkMeter meter(stop);
    size_t done = 0;
    try {
        while (done < count && (done == 0 || meter.work() < most)) step(done), done++;
    } catch (const Stopped&) {  // NOLINT(bugprone-empty-catch): the calls so far are the answer.
    }
    work = meter.work();
    return done;
}

}  // namespace enspace
