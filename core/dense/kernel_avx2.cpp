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
    using Block [[gnu::vector_size(32)]] = u64;
    using Raw = __m256i;  // What the intrinsics take. Its elements are signed.
    static constexpr int kCoordinates = 8;

    static Raw load_raw(const void* words) {
        return _mm256_loadu_si256(static_cast<const Raw*>(words));
    }
    static Block load(const u64* words) { return Block(load_raw(words)); }
    static void store_raw(void* words, Raw raw) {
        _mm256_storeu_si256(static_cast<Raw*>(words), raw);
    }
    static void store(u64* words, Block block) { store_raw(words, Raw(block)); }
    // Separate loads beat the gather instruction on most processors.
    static Block gather(const u64* words, const u16* at) {
        return Block{words[at[0]], words[at[1]], words[at[2]], words[at[3]]};
    }
    static u32 occupied(Block block) { return _mm256_movemask_pd(__m256d(block == 0)) ^ 15; }
    static u64 sum(Block block) { return block[0] + block[1] + block[2] + block[3]; }
    static u32 lowest(u64 word) { return _tzcnt_u64(word); }
    static u64 ones(u64 word) { return _mm_popcnt_u64(word); }

    static Raw spread(const ByteShuffle& table) {
        return _mm256_broadcastsi128_si256(
            _mm_loadu_si128(reinterpret_cast<const __m128i*>(&table)));
    }
    static Raw low_nibbles(Raw raw) { return raw & _mm256_set1_epi8(15); }
    static Raw high_nibbles(Raw raw) { return low_nibbles(_mm256_srli_epi64(raw, 4)); }

    static Block weights(Block block) {
        const Raw table = spread(kNibbleWeights);
        return Block(_mm256_sad_epu8(_mm256_shuffle_epi8(table, low_nibbles(Raw(block))) +
                                         _mm256_shuffle_epi8(table, high_nibbles(Raw(block))),
                                     Raw{}));
    }

    static Raw moved(Raw values, u32 a) {
        return _mm256_permutevar8x32_epi32(values, load_raw(&kWordMoves<u32, 8>[a]));
    }

    template <int Half, int Upper>
    static Raw butterflies(Raw values) {
        const Raw other = moved(values, Half);
        return _mm256_blend_epi32(_mm256_add_epi32(other, values), _mm256_sub_epi32(other, values),
                                  Upper);
    }
    static Raw walsh_hadamard_8(Raw values) {
        return butterflies<4, 0xf0>(butterflies<2, 0xcc>(butterflies<1, 0xaa>(values)));
    }
    static void walsh_hadamard_16(i32* values) {
        const Raw low = walsh_hadamard_8(load_raw(values));
        const Raw high = walsh_hadamard_8(load_raw(values + 8));
        store_raw(values, _mm256_add_epi32(low, high));
        store_raw(values + 8, _mm256_sub_epi32(low, high));
    }

    static void fold_16(const i32* first, const i32* second, u32 a, int shift, i32* sums) {
        for (u32 at = 0; at < 16; at += 8) {
            const Raw other = moved(load_raw(second + (at ^ (a & 8))), a & 7);
            store_raw(sums + at,
                      _mm256_srai_epi32(_mm256_add_epi32(load_raw(first + at), other), shift));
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
            const auto raw = Raw(block);
            return in_halves(swaps_ != 0 ? _mm256_permute2x128_si256(raw, raw, 1) : raw);
        }
        Block load(const u64* words) const {
            const auto* halves = reinterpret_cast<const __m128i*>(words);
            return in_halves(_mm256_loadu2_m128i(halves + (1 ^ swaps_), halves + swaps_));
        }

      private:
        Block in_halves(Raw raw) const {
            raw = _mm256_shuffle_epi8(raw, bytes_);
            return Block(_mm256_shuffle_epi8(low_, low_nibbles(raw)) |
                         _mm256_shuffle_epi8(high_, high_nibbles(raw)));
        }

        Raw bytes_, low_, high_;
        size_t swaps_;
    };

    class Pick {
      public:
        Pick(int p, int side) : indices_(load_raw(kPicks<u32>[p + 1][side].data())) {}
        Block operator()(Block low, Block high) const {
            return Block(_mm256_blend_epi32(_mm256_permutevar8x32_epi32(Raw(low), indices_),
                                            _mm256_permutevar8x32_epi32(Raw(high), indices_),
                                            0xf0));
        }

      private:
        Raw indices_;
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
