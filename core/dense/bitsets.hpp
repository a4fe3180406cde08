// Quotients, intersections and counts of bitsets over GF(2)^m. To translate a bitset by a vector is
// to permute its blocks by the high bits, and shuffle each block by the low ones.
#pragma once

#include "dense/dense_set.hpp"

namespace enspace {

// The loops over bitsets, written once over Lanes. `m` is a bitset's number of coordinates.
template <class Lanes>
struct Bitsets {
    using Block = typename Lanes::Block;
    using Translate = typename Lanes::Translate;
    static constexpr int kBlockBits = Lanes::kCoordinates;
    static constexpr size_t kStep = word_count(kBlockBits);

    // Where the block that a translation by `a` brings to word `at` starts.
    static size_t partner(size_t at, u64 a) { return at ^ ((a >> 6) & ~(kStep - 1)); }

    // Calls take(at, block) on each block of the quotient by a, from word `first` until it returns
    // false. The quotient has the pairs {x, x ^ a} that lie in the set, less the top coordinate of
    // a.
    template <class Take>
    [[gnu::always_inline]] static bool each_quotient_block(const u64* bits, int m, u64 a,
                                                           Take&& take, size_t first = 0) {
        const int p = top_bit(a);
        const size_t words = word_count(m - 1);
        const Translate translate(a ^ (p >= 6 ? bit(p) : 0));
        if (p >= kBlockBits) {
            for (size_t at = first; at < words; at += kStep) {
                const size_t low = insert_zero(at, p - 6);
                const Block moved = translate.load(bits + partner(low, a));
                if (!take(at, Lanes::load(bits + low) & moved)) return false;
            }
        } else if (p >= 6) {
            const typename Lanes::Pick clear(p - 6, 0);
            const typename Lanes::Pick set(p - 6, 1);
            for (size_t at = first; at < words; at += kStep) {
                const Block low = Lanes::load(bits + 2 * at);
                const Block high = Lanes::load(bits + 2 * at + kStep);
                if (!take(at, clear(low, high) & translate(set(low, high)))) return false;
            }
        } else {
            const typename Lanes::Pick even(0, 0);
            const typename Lanes::Pick odd(0, 1);
            for (size_t at = first; at < words; at += kStep) {
                const Block low = Lanes::load(bits + 2 * at);
                const Block high = Lanes::load(bits + 2 * at + kStep);
                const Block evens = even(low, high);
                const Block odds = odd(low, high);
                const Block packed =
                    squeeze(evens & translate(evens), p) | squeeze(odds & translate(odds), p) << 32;
                if (!take(at, packed)) return false;
            }
        }
        return true;
    }

    // Builds the quotient by a, and returns its size.
    static u64 quotient(const u64* bits, int m, u64 a, u64* child) {
        Block weights{};
        each_quotient_block(bits, m, a, [&](size_t at, Block block) {
            Lanes::store(child + at, block);
            weights += Lanes::weights(block);
            return true;
        });
        return Lanes::sum(weights);
    }

    static u64 quotient_size(const u64* bits, int m, u64 a) {
        Block weights{};
        each_quotient_block(bits, m, a, [&](size_t /*at*/, Block block) {
            weights += Lanes::weights(block);
            return true;
        });
        return Lanes::sum(weights);
    }

    static bool quotient_is_empty(const u64* bits, int m, u64 a) {
        Block any{};
        return each_quotient_block(bits, m, a,
                                   [&](size_t at, Block block) {
                                       any |= block;
                                       return at % 32 != 32 - kStep || Lanes::occupied(any) == 0;
                                   }) &&
               Lanes::occupied(any) == 0;
    }

    // Whether two runs of 2^c bits meet once the second is translated by `shift`; c >= 6.
    [[gnu::always_inline]] static bool meet(const u64* first, const u64* second, int c, u64 shift) {
        const Translate translate(shift);
        Block any{};
        for (size_t at = 0; at < word_count(c); at += kStep) {
            any |= Lanes::load(first + at) & translate.load(second + partner(at, shift));
        }
        return (Lanes::occupied(any) & (bit(std::min(word_count(c), kStep)) - 1)) != 0;
    }

    // The number of points in which those two meet.
    [[gnu::always_inline]] static u64 meetings(const u64* first, const u64* second, int c,
                                               u64 shift) {
        if (c < kBlockBits) return short_meetings(first, second, c, shift);
        const Translate translate(shift);
        Block weights{};
        for (size_t at = 0; at < word_count(c); at += kStep) {
            const Block moved = translate.load(second + partner(at, shift));
            weights += Lanes::weights(Lanes::load(first + at) & moved);
        }
        return Lanes::sum(weights);
    }

    static u64 size(const u64* bits, size_t words) {
        if (words >= 2 * kStep) {
            Block weights{};
            for (size_t at = 0; at < words; at += kStep) {
                weights += Lanes::weights(Lanes::load(bits + at));
            }
            return Lanes::sum(weights);
        }
        u64 total = 0;
        for (size_t w = 0; w < words; w++) total += Lanes::ones(bits[w]);
        return total;
    }

    static u64 overlap(const u64* first, const u64* second, int m) {
        Block weights{};
        for (size_t at = 0; at < word_count(m); at += kStep) {
            weights += Lanes::weights(Lanes::load(first + at) & Lanes::load(second + at));
        }
        return Lanes::sum(weights);
    }

    // The number of points in each coset of the low g coordinates.
    static void coset_sizes(const u64* bits, int m, int g, Counts& counts) {
        const size_t cosets = bit(m - g);
        if (counts.size() < cosets) counts.resize(cosets);
        i32* __restrict sizes = counts.data();
        switch (g) {
            case 6: return sizes_of_runs<1>(bits, cosets, sizes);
            case 7: return sizes_of_runs<2>(bits, cosets, sizes);
            case 8: return sizes_of_runs<4>(bits, cosets, sizes);
            case 9: return sizes_of_runs<8>(bits, cosets, sizes);
            default: break;
        }
        for (size_t y = 0; y < cosets; y++) {
            sizes[y] =
                g > 6 ? size(bits + (y << (g - 6)), word_count(g))
                      : Lanes::ones((bits[(y << g) / 64] >> ((y << g) % 64)) & (bit(1 << g) - 1));
        }
    }

    // Calls visit(x) on the points from `begin` up to `end`, in order.
    template <class Visit>
    [[gnu::always_inline]] static void each_point(const u64* bits, u64 begin, u64 end,
                                                  Visit&& visit) {
        for (u64 base = begin & ~u64{63}; base < end; base += 64) {
            u64 word = bits[base / 64];
            if (base < begin) word &= ~(bit(begin - base) - 1);
            if (end - base < 64) word &= bit(end - base) - 1;
            for (; word != 0; word &= word - 1) visit(base + __builtin_ctzll(word));
        }
    }

    // `Batch` suits words with up to so many points.
    template <int Batch = 4>
    static void append_points(const u64* bits, u64 begin, u64 end, Points& points) {
        if (end - begin < 64) {
            u32* next = points.tail(64);
            each_point(bits, begin, end, [&](u64 x) { *next++ = x; });
            points.end_at(next);
            return;
        }
        for (size_t at = begin / 64; at < end / 64; at += kGroup) {
            const size_t words = std::min<size_t>(kGroup, end / 64 - at);
            u32* next = points.tail(64 * words + Batch);
            for (u64 some = occupied_words(bits + at, words); some != 0; some &= some - 1) {
                const size_t w = at + __builtin_ctzll(some);
                u64 word = bits[w];
                u32* const stop = next + Lanes::ones(word);
                // A batch at a time, wanted or not, so that few words need a second round.
                do {
                    for (int i = 0; i < Batch; i++, word &= word - 1) {
                        *next++ = w * 64 + Lanes::lowest(word);
                    }
                } while (word != 0);
                next = stop;
            }
            points.end_at(next);
        }
    }

    // The top coordinate of the smallest point, or m if there is none. Zero must be absent.
    static int floor(const u64* bits, int m) {
        for (size_t at = 0; at < word_count(m); at += kStep) {
            if (const u32 some = Lanes::occupied(Lanes::load(bits + at)); some != 0) {
                const size_t w = at + __builtin_ctz(some);
                return top_bit(u64{w * 64 + __builtin_ctzll(bits[w])});
            }
        }
        return m;
    }

  private:
    static constexpr size_t kGroup = 32;

    static u64 short_meetings(const u64* first, const u64* second, int c, u64 shift) {
        std::array<u64, kStep> both;  // NOLINT(*-member-init): stored next.
        Lanes::store(both.data(), Lanes::load(first) & Translate(shift).load(second));
        return size(both.data(), word_count(c));
    }

    // One bit for each of up to kGroup words that is not zero.
    static u64 occupied_words(const u64* bits, size_t words) {
        u64 some = 0;
        for (size_t at = 0; at < words; at += kStep) {
            some |= u64{Lanes::occupied(Lanes::load(bits + at))} << at;
        }
        return some & (bit(words) - 1);
    }

    // Packs the bits of each word whose index has bit p clear into its low half.
    static Block squeeze(Block block, int p) {
        block &= kBitClear[p];
        for (int s = p; s < 5; s++) block = (block | block >> (1 << s)) & kBitClear[s + 1];
        return block;
    }

    template <size_t Words>
    static void sizes_of_runs(const u64* bits, size_t runs, i32* __restrict sizes) {
        for (size_t y = 0; y < runs; y++) sizes[y] = size(bits + y * Words, Words);
    }
};

}  // namespace enspace
