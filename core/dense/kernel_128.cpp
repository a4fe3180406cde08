// Lanes of two words, for NEON on ARM64 and for SSE4 on x86. kernel_portable.cpp says what each
// member does. Only three operations differ between the two instruction sets.
#if defined(__x86_64__) || defined(__aarch64__)

#ifdef __x86_64__
#include <nmmintrin.h>
#else
#include <arm_neon.h>
#endif

#include "dense/dense_set.hpp"
#include "dense/shuffle_tables.hpp"

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute push(__attribute__((target("sse4.2,popcnt"))), apply_to = function)
#elif defined(__x86_64__)
#pragma GCC push_options
#pragma GCC target("sse4.2,popcnt")
#endif

#include "dense/kernel.hpp"

namespace enspace {
namespace {

struct Lanes {
    using Block [[gnu::vector_size(16)]] = u64;
    using Values [[gnu::vector_size(16)]] = i32;
    static constexpr int kCoordinates = 7;

    // Byte i of the result is the byte of `table` that byte i of `indices` names.
    static Block shuffled(Block table, Block indices) {
#ifdef __x86_64__
        return Block(_mm_shuffle_epi8(__m128i(table), __m128i(indices)));
#else
        return Block(vqtbl1q_u8(uint8x16_t(table), uint8x16_t(indices)));
#endif
    }

    static Block weights(Block block) {
#ifdef __x86_64__
        const Block table = load(&kNibbleWeights);
        const Block bytes =
            shuffled(table, low_nibbles(block)) + shuffled(table, high_nibbles(block));
        return Block(_mm_sad_epu8(__m128i(bytes), __m128i{}));
#else
        return Block(vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(vcntq_u8(uint8x16_t(block))))));
#endif
    }

    static u32 occupied(Block block) {
#ifdef __x86_64__
        return _mm_movemask_pd(__m128d(block == 0)) ^ 3;
#else
        const auto words = uint64x2_t(block);
        return vaddvq_u64(vandq_u64(vtstq_u64(words, words), uint64x2_t{1, 2}));
#endif
    }

    static Block load(const void* words) {
        Block block;
        std::memcpy(&block, words, sizeof block);
        return block;
    }
    static void store(void* words, Block block) { std::memcpy(words, &block, sizeof block); }
    static Block gather(const u64* words, const u16* at) {
        return Block{words[at[0]], words[at[1]]};
    }
    static u64 sum(Block block) { return block[0] + block[1]; }
    static u32 lowest(u64 word) { return __builtin_ctzll(word | bit(63)); }
    static u64 ones(u64 word) { return __builtin_popcountll(word); }

    static Block low_nibbles(Block block) { return block & kBitClear[2]; }
    static Block high_nibbles(Block block) { return low_nibbles(block >> 4); }

    static Values walsh_hadamard_4(const i32* values) {
        constexpr Values kOdd = {0, -1, 0, -1};
        constexpr Values kUpper = {0, 0, -1, -1};
        auto x = Values(load(values));
        x = (x ^ kOdd) - kOdd + __builtin_shufflevector(x, x, 1, 0, 3, 2);
        return (x ^ kUpper) - kUpper + __builtin_shufflevector(x, x, 2, 3, 0, 1);
    }
    static void walsh_hadamard_16(i32* values) {
        const Values a = walsh_hadamard_4(values);
        const Values b = walsh_hadamard_4(values + 4);
        const Values c = walsh_hadamard_4(values + 8);
        const Values d = walsh_hadamard_4(values + 12);
        store(values, Block((a + b) + (c + d)));
        store(values + 4, Block((a - b) + (c - d)));
        store(values + 8, Block((a + b) - (c + d)));
        store(values + 12, Block((a - b) - (c - d)));
    }

    static void fold_16(const i32* first, const i32* second, u32 a, int shift, i32* sums) {
        const Block moves = load(&kByteMoves[size_t{4} * (a & 3)]);
        for (u32 at = 0; at < 16; at += 4) {
            const auto other = Values(shuffled(load(second + (at ^ (a & 12))), moves));
            store(sums + at, Block((Values(load(first + at)) + other) >> shift));
        }
    }

    class Translate {
      public:
        explicit Translate(u64 shift)
            : bytes_(Lanes::load(&kByteMoves[(shift >> 3) & 15])),
              low_(Lanes::load(kNibbleMoves[shift & 7].data())),
              high_(Lanes::load(&kNibbleMoves[shift & 7][1])) {}
        Block operator()(Block block) const {
            block = shuffled(block, bytes_);
            return shuffled(low_, low_nibbles(block)) | shuffled(high_, high_nibbles(block));
        }
        Block load(const u64* words) const { return (*this)(Lanes::load(words)); }

      private:
        Block bytes_, low_, high_;
    };

    // A word's index within a block has only bit 0.
    class Pick {
      public:
        Pick(int /*p*/, int side) : side_(side) {}
        Block operator()(Block low, Block high) const {
            return side_ == 0 ? __builtin_shufflevector(low, high, 0, 2)
                              : __builtin_shufflevector(low, high, 1, 3);
        }

      private:
        int side_;
    };
};

constexpr Kernel kKernel = kernel_for<Lanes>();

}  // namespace
}  // namespace enspace

#if defined(__x86_64__) && defined(__clang__)
#pragma clang attribute pop
#elif defined(__x86_64__)
#pragma GCC pop_options
#endif

enspace::Kernel enspace::kernel_128() { return kKernel; }

#endif
