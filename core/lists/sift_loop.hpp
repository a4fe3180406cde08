#pragma once

#include "lists/sieve.hpp"

namespace enspace {

// A SiftLoop, compiled for the instruction set that Lanes stands for.
template <class Lanes>
struct SiftLoops {
    using Marks = u16 __attribute__((vector_size(2 * SieveTable::kWindow)));
    using Pairs = u32 __attribute__((vector_size(sizeof(Marks))));
    using Words = u64 __attribute__((vector_size(sizeof(Marks))));

    // Sums are looked up this many at a time, and again one by one if any is found.
    static constexpr size_t kGroup = 16;
    // In odd characteristic they are first hashed, this many at a time.
    static constexpr u32 kBatch = 256;

    static Words matches(const u16* marks, u32 home, u32 mark, Pairs shift) {
        Marks window;
        std::memcpy(&window, marks + home, sizeof(window));
        return std::bit_cast<Words>(window == std::bit_cast<Marks>(shift ^ mark));
    }

    static bool any(Words words) { return (words[0] | words[1]) != 0; }

    // Appends first + k for each entry k that is found once `shift` is added in characteristic 2.
    static u32* look_up(const u16* table, const u32* homes, const u32* marks, size_t count,
                        Digest shift, u32 first, u32* passed) {
        const Pairs low = Pairs{} ^ shift.low;
        for (size_t k = 0; k < count;) {
            for (; k + kGroup <= count; k += kGroup) {
                Words found{};
#pragma GCC unroll 16
                for (size_t i = 0; i < kGroup; i++) {
                    found |= matches(table, homes[k + i] ^ shift.high, marks[k + i], low);
                }
                if (any(found)) break;
            }
            for (const size_t stop = std::min(k + kGroup, count); k < stop; k++) {
                *passed = first + k;
                passed += any(matches(table, homes[k] ^ shift.high, marks[k], low)) ? 1 : 0;
            }
        }
        return passed;
    }

    static size_t sift(const SieveTable& shared, const Digests& digests, u32 begin, u32 end,
                       Digest shift, u32* passed) {
        const SieveTable table = shared;
        const u32* highs = digests.highs.data();
        const u32* lows = digests.lows.data();
        if (table.spare_bits == 0) {
            return look_up(table.marks, highs + begin, lows + begin, end - begin, shift, begin,
                           passed) -
                   passed;
        }
        alignas(64) std::array<u32, kBatch> homes;
        alignas(64) std::array<u32, kBatch> marks;
        u32* next = passed;
        for (size_t first = begin; first < end; first += kBatch) {
            const size_t count = std::min<size_t>(kBatch, end - first);
            for (size_t k = 0; k < count; k++) {
                const auto [home, mark] = table.hashed(table.odd_sum(highs[first + k], shift.high),
                                                       table.odd_sum(lows[first + k], shift.low));
                homes[k] = home;
                marks[k] = mark;
            }
            next = look_up(table.marks, homes.data(), marks.data(), count, {0, 0}, first, next);
        }
        return next - passed;
    }
};

}  // namespace enspace
