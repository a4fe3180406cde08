// Lets the caller end a long loop that has no units to hand back, such as an elimination.
#pragma once

#include "algebra/bits.hpp"

namespace enspace {

struct Pacing {
    void (*look_up)() = nullptr;  // May throw.
    size_t steps = 0;
};

inline thread_local Pacing pacing;

// Loops over short rows report their steps only once in this many.
inline constexpr size_t kPacedRows = 256;

inline void pace(size_t steps) {
    static constexpr size_t kStepsBetweenLooks = size_t{1} << 21;
    if (pacing.look_up == nullptr) return;
    pacing.steps += steps;
    if (pacing.steps < kStepsBetweenLooks) return;
    pacing.steps = 0;
    pacing.look_up();
}

}  // namespace enspace
