#pragma once

#include <algorithm>
#include <chrono>

// The least time of many runs, for each of the `repeats` that one run makes.
template <class Work>
double best_nanoseconds(double repeats, Work work) {
    double best = 1e18;
    for (int run = 0; run < 200; run++) {
        const auto start = std::chrono::steady_clock::now();
        work();
        const std::chrono::duration<double, std::nano> took =
            std::chrono::steady_clock::now() - start;
        best = std::min(best, took.count() / repeats);
    }
    return best;
}
