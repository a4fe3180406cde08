// Shares one pass over a large table among threads. Searches need none of this, since they have
// units of work; the group finder has a single line of work, made of such passes.
#pragma once

#include <algorithm>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "algebra/bits.hpp"
#include "tuning.hpp"

namespace enspace {

// The threads that this thread's passes may use, itself included.
inline thread_local size_t pass_threads = 1;

// Lets this thread's passes use so many threads, while it lives.
class PassThreads {
  public:
    explicit PassThreads(size_t count)
        : outer_(std::exchange(pass_threads, std::max<size_t>(count, 1))) {}
    PassThreads(const PassThreads&) = delete;
    PassThreads& operator=(const PassThreads&) = delete;
    ~PassThreads() { pass_threads = outer_; }

  private:
    size_t outer_;
};

// The number of parts for a table of so many entries. Each must outlast the start of a thread.
inline size_t parts_for(size_t entries) {
    return std::clamp<size_t>(entries / tuning::kEntriesPerThread, 1, pass_threads);
}

// Calls work(part, begin, end) on ranges that make up 0 to `count`. It must not throw.
template <class Work>
void in_parts(size_t parts, size_t count, const Work& work) {
    const auto run = [&](size_t part) {
        work(part, part * count / parts, (part + 1) * count / parts);
    };
    std::vector<std::thread> threads;
    threads.reserve(parts - 1);
    for (size_t part = 1; part < parts; part++) {
        try {
            threads.emplace_back(run, part);
        } catch (const std::system_error&) {
            run(part);
        }
    }
    run(0);
    for (std::thread& thread : threads) thread.join();
}

}  // namespace enspace
