// Lanes of four words. kernel_portable.cpp says what each member does.
#ifdef __x86_64__

#include <immintrin.h>

#include "dense/dense_set.hpp"
#include "dense/shuffle_tables.hpp"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,bmi,bmi2,popcnt")
#endif

#include "dense/kernel.hpp"

namespace enspace {
namespace {

struct Lanes {
    using Block = __m256i;
    static constexpr int kCoordinates = 8;

    static Block load(const void* words) {
        return _mm256_loadu_si256(static_cast<const Block*>(words));
    }
    static void store(void* words, Block block) {
        _mm256_storeu_si256(static_cast<Block*>(words), block);
    }
    // Separate loads beat the gather instruction on most processors.
    static Block gather(const u64* words, const u16* at) {
        return _mm256_set_epi64x(words[at[3]], words[at[2]], words[at[1]], words[at[0]]);
    }
    static Block shifted_left(Block block, int bits) { return _mm256_slli_epi64(block, bits); }
    static u32 occupied(Block block) {
        return _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(block, Block{}))) ^ 15;
    }
    static u64 sum(Block block) { return block[0] + block[1] + block[2] + block[3]; }
    static u32 lowest(u64 word) { return _tzcnt_u64(word); }
    static u64 ones(u64 word) { return _mm_popcnt_u64(word); }

    static Block spread(const ByteShuffle& table) {
        return _mm256_broadcastsi128_si256(
            _mm_loadu_si128(reinterpret_cast<const __m128i*>(&table)));
    }
    static Block low_nibbles(Block block) { return block & _mm256_set1_epi8(15); }
    static Block high_nibbles(Block block) { return low_nibbles(_mm256_srli_epi64(block, 4)); }

    static Block weights(Block block) {
        const Block table = spread(kNibbleWeights);
        return _mm256_sad_epu8(_mm256_shuffle_epi8(table, low_nibbles(block)) +
                                   _mm256_shuffle_epi8(table, high_nibbles(block)),
                               Block{});
    }

    static Block moved(Block values, u32 a) {
        return _mm256_permutevar8x32_epi32(values, load(&kWordMoves<u32, 8>[a]));
    }

    template <int Half, int Upper>
    static Block butterflies(Block block) {
        const Block other = moved(block, Half);
        return _mm256_blend_epi32(_mm256_add_epi32(other, block), _mm256_sub_epi32(other, block),
                                  Upper);
    }
    static Block walsh_hadamard_8(Block block) {
        return butterflies<4, 0xf0>(butterflies<2, 0xcc>(butterflies<1, 0xaa>(block)));
    }
    static void walsh_hadamard_16(i32* values) {
        const Block low = walsh_hadamard_8(load(values));
        const Block high = walsh_hadamard_8(load(values + 8));
        store(values, _mm256_add_epi32(low, high));
        store(values + 8, _mm256_sub_epi32(low, high));
    }

    static void fold_16(const i32* first, const i32* second, u32 a, int shift, i32* sums) {
        for (u32 at = 0; at < 16; at += 8) {
            const Block other = moved(load(second + (at ^ (a & 8))), a & 7);
            store(sums + at, _mm256_srai_epi32(_mm256_add_epi32(load(first + at), other), shift));
        }
    }

    // Shuffles stay within a half of the block. Loading can swap the halves, and far more cheaply.
    class Translate {
      public:
        explicit Translate(u64 shift)
            : bytes_(spread(kByteMoves[(shift >> 3) & 15])),
              low_(spread(kNibbleMoves[shift & 7][0])),
              high_(spread(kNibbleMoves[shift & 7][1])),
              swaps_((shift >> 7) & 1) {}
        Block operator()(Block block) const {
            return in_halves(swaps_ != 0 ? _mm256_permute2x128_si256(block, block, 1) : block);
        }
        Block load(const u64* words) const {
            const auto* halves = reinterpret_cast<const __m128i*>(words);
            return in_halves(_mm256_loadu2_m128i(halves + (1 ^ swaps_), halves + swaps_));
        }

      private:
        Block in_halves(Block block) const {
            block = _mm256_shuffle_epi8(block, bytes_);
            return _mm256_shuffle_epi8(low_, low_nibbles(block)) |
                   _mm256_shuffle_epi8(high_, high_nibbles(block));
        }

        Block bytes_, low_, high_;
        size_t swaps_;
    };

    class Pick {
      public:
        Pick(int p, int side) : indices_(load(kPicks<u32>[p + 1][side].data())) {}
        Block operator()(Block low, Block high) const {
            return _mm256_blend_epi32(_mm256_permutevar8x32_epi32(low, indices_),
                                      _mm256_permutevar8x32_epi32(high, indices_), 0xf0);
        }

      private:
        Block indices_;
    };
};

constexpr Kernel kKernel = kernel_for<Lanes>();

}  // namespace
}  // namespace enspace

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif

enspace::Kernel enspace::avx2_kernel() { return kKernel; }

#endif
