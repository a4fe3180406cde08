// Lanes of eight words. kernel_portable.cpp says what each member does.
#ifdef __x86_64__

#include <immintrin.h>

#include "dense/dense_set.hpp"
#include "dense/shuffle_tables.hpp"

#ifdef __clang__
#pragma clang attribute push( \
    __attribute__((target("avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512bw,avx512dq,avx512vl,bmi,bmi2,popcnt")
#endif

#include "dense/kernel.hpp"

namespace enspace {
namespace {

struct Lanes {
    using Block [[gnu::vector_size(64)]] = u64;
    using Raw = __m512i;  // What the intrinsics take. Its elements are signed.
    static constexpr int kCoordinates = 9;

    static Block load(const u64* words) { return Block(_mm512_loadu_si512(words)); }
    static void store(u64* words, Block block) { _mm512_storeu_si512(words, Raw(block)); }
    static Block gather(const u64* words, const u16* at) {
        return Block{words[at[0]], words[at[1]], words[at[2]], words[at[3]],
                     words[at[4]], words[at[5]], words[at[6]], words[at[7]]};
    }
    static u32 occupied(Block block) { return _mm512_test_epi64_mask(Raw(block), Raw(block)); }
    static u64 sum(Block block) { return _mm512_reduce_add_epi64(Raw(block)); }
    static u32 lowest(u64 word) { return _tzcnt_u64(word); }
    static u64 ones(u64 word) { return _mm_popcnt_u64(word); }

    static Raw spread(const ByteShuffle& table) {
        return _mm512_broadcast_i32x4(_mm_loadu_si128(reinterpret_cast<const __m128i*>(&table)));
    }
    static Raw low_nibbles(Raw raw) { return raw & _mm512_set1_epi8(15); }
    static Raw high_nibbles(Raw raw) { return low_nibbles(_mm512_srli_epi64(raw, 4)); }

    static Block weights(Block block) {
        const Raw table = spread(kNibbleWeights);
        return Block(_mm512_sad_epu8(_mm512_shuffle_epi8(table, low_nibbles(Raw(block))) +
                                         _mm512_shuffle_epi8(table, high_nibbles(Raw(block))),
                                     Raw{}));
    }

    static Raw moved(Raw values, u32 a) {
        return _mm512_permutexvar_epi32(_mm512_loadu_si512(&kWordMoves<u32, 16>[a]), values);
    }

    static void walsh_hadamard_16(i32* values) {
        Raw raw = _mm512_loadu_si512(values);
        for (int s = 0; s < 4; s++) {
            const Raw other = moved(raw, 1 << s);
            raw = _mm512_mask_sub_epi32(_mm512_add_epi32(other, raw),
                                        static_cast<__mmask16>(~kBitClear[s]), other, raw);
        }
        _mm512_storeu_si512(values, raw);
    }

    static void fold_16(const i32* first, const i32* second, u32 a, int shift, i32* sums) {
        const Raw sum =
            _mm512_add_epi32(_mm512_loadu_si512(first), moved(_mm512_loadu_si512(second), a));
        _mm512_storeu_si512(sums, _mm512_srai_epi32(sum, shift));
    }

    class Translate {
      public:
        explicit Translate(u64 shift)
            : words_(_mm512_loadu_si512(kWordMoves<u64, 8>[(shift >> 6) & 7].data())),
              bytes_(spread(kByteMoves[(shift >> 3) & 7])),
              low_(spread(kNibbleMoves[shift & 7][0])),
              high_(spread(kNibbleMoves[shift & 7][1])) {}
        Block operator()(Block block) const {
            const Raw raw =
                _mm512_shuffle_epi8(_mm512_permutexvar_epi64(words_, Raw(block)), bytes_);
            return Block(_mm512_shuffle_epi8(low_, low_nibbles(raw)) |
                         _mm512_shuffle_epi8(high_, high_nibbles(raw)));
        }
        Block load(const u64* words) const { return (*this)(Lanes::load(words)); }

      private:
        Raw words_, bytes_, low_, high_;
    };

    class Pick {
      public:
        Pick(int p, int side) : indices_(_mm512_loadu_si512(kPicks<u64>[p][side].data())) {}
        Block operator()(Block low, Block high) const {
            return Block(_mm512_permutex2var_epi64(Raw(low), indices_, Raw(high)));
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

enspace::Kernel enspace::avx512_kernel() { return kKernel; }

#endif
