// Lanes of one word, for any processor. This is also the plainest statement of what Lanes do.
#include "dense/dense_set.hpp"
#include "dense/kernel.hpp"

namespace enspace {
namespace {

struct Lanes {
    using Block = u64;
    static constexpr int kCoordinates = 6;  // A block has 2^kCoordinates bits.

    static Block load(const u64* words) { return *words; }
    static void store(u64* words, Block block) { *words = block; }
    static Block gather(const u64* words, const u16* places) { return words[*places]; }
    // One bit for each word that is not zero.
    static u32 occupied(Block block) { return block != 0 ? 1 : 0; }
    // The number of ones in each word, and the sum of the words.
    static Block weights(Block block) { return ones(block); }
    static u64 sum(Block block) { return block; }

    // The position of the lowest one; anything for zero.
    static u32 lowest(u64 word) { return __builtin_ctzll(word | bit(63)); }

    static u64 ones(u64 word) {
#if defined(__x86_64__) && !defined(__POPCNT__)
        return count_ones(word);
#else
        return std::popcount(word);
#endif
    }

    static void walsh_hadamard_16(i32* values) {
        for (int half = 1; half < 16; half *= 2) {
            for (int i = 0; i < 16; i++) {
                if ((i & half) != 0) continue;
                values[i] += std::exchange(values[i + half], values[i] - values[i + half]);
            }
        }
    }

    // sums[i] = (first[i] + second[i ^ a]) >> shift. `sums` may be `first`, but not `second`.
    static void fold_16(const i32* first, const i32* second, u32 a, int shift, i32* sums) {
        for (u32 i = 0; i < 16; i++) sums[i] = (first[i] + second[i ^ a]) >> shift;
    }

    // Moves bit x of a block to x ^ shift.
    class Translate {
      public:
        explicit Translate(u64 shift) {
            for (int s = 0; s < 6; s++) masks_[s] = kBitClear[s] & -((shift >> s) & 1);
        }
        Block operator()(Block block) const {
            for (int s = 0; s < 6; s++) {
                const u64 differ = (block ^ (block >> (1 << s))) & masks_[s];
                block ^= differ | differ << (1 << s);
            }
            return block;
        }
        Block load(const u64* words) const { return (*this)(*words); }

      private:
        std::array<u64, 6> masks_;
    };

    // Of two blocks in a row, the words whose index has bit p equal to `side`.
    class Pick {
      public:
        Pick(int /*p*/, int side) : side_(side) {}
        Block operator()(Block low, Block high) const { return side_ == 0 ? low : high; }

      private:
        int side_;
    };
};

}  // namespace

Kernel portable_kernel() { return kernel_for<Lanes>(); }

}  // namespace enspace
