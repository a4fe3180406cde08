// Refutes a direction of a search for flats over GF(2) before its quotient is built.
//
// Let the direction have lead c, in a node whose flats lack c dimensions and whose lower directions
// are closed. A flat of the quotient then has one point in each coset of the low c coordinates. So
// one difference joins cosets 0 and 1, and 2 and 3, and so on. In a thin quotient the first two or
// three pairs have no difference in common, and only their cosets are built.
#pragma once

#include "dense/bitsets.hpp"
#include "tuning.hpp"

namespace enspace {

template <class Lanes>
class TopLayers {
  public:
    static bool fits(int c) { return c >= 6 && word_count(c) <= kMostWords; }

    bool refutes(const u64* bits, int m, u64 a, Trail<u64>& trail) {
        const int c = top_bit(a);
        // Short loops of a fixed length keep their blocks in registers.
        switch (std::max(word_count(c), kStep) / kStep) {
            case 1: return refutes_in<1>(bits, m, a, trail);
            case 2: return refutes_in<2>(bits, m, a, trail);
            default: return refutes_in<0>(bits, m, a, trail);
        }
    }

  private:
    using Sets = Bitsets<Lanes>;
    using Block = typename Lanes::Block;
    using Translate = typename Lanes::Translate;
    static constexpr size_t kStep = Sets::kStep;
    static constexpr size_t kMostWords = 32;

    // `Blocks` is the number in a coset, or 0 if that is not fixed.
    template <size_t Blocks>
    bool refutes_in(const u64* bits, int m, u64 a, Trail<u64>& trail) {
        const int c = top_bit(a);
        const size_t words = word_count(c);
        const size_t blocks = Blocks != 0 ? Blocks : words / kStep;
        const u32 in_use = bit(std::min(words, kStep)) - 1;
        const Translate along(a - bit(c));
        // NOLINTBEGIN(*-c-arrays): std::array drops alignment.
        Block common[Blocks != 0 ? Blocks : kMostWords / kStep];
        Block found[Blocks != 0 ? Blocks : kMostWords / kStep];
        // NOLINTEND(*-c-arrays)
        for (size_t pair = 0; pair < std::min<size_t>(tuning::kTopLayerPairs, bit(m - c - 2));
             pair++) {
            const auto build = [&](size_t coset, size_t at) {
                const u64* low = bits + 2 * coset * words;
                return Lanes::load(low + at) &
                       along.load(low + words + Sets::partner(at, a - bit(c)));
            };
            u64 occupied = 0;
            for (size_t k = 0; k < blocks; k++) {
                const Block lower = build(2 * pair, k * kStep);
                Lanes::store(&lower_[k * kStep], lower);
                Lanes::store(&upper_[k * kStep], build(2 * pair + 1, k * kStep));
                occupied |= u64{Lanes::occupied(lower) & in_use} << (k * kStep);
                found[k] = Block{};
            }
            i64 points = 0;
            for (; occupied != 0; points++) {
                const size_t w = Lanes::lowest(occupied);
                const u64 word = lower_[w];
                const u64 x = 64 * w + Lanes::lowest(word);
                lower_[w] = word & (word - 1);
                occupied ^= u64{(word & (word - 1)) == 0} << w;
                const Translate by(x);
                for (size_t k = 0; k < blocks; k++)
                    found[k] |= by.load(&upper_[Sets::partner(k * kStep, x)]);
            }
            trail.charge((2 + points) * static_cast<i64>(cost::meeting(words)));
            u32 any = 0;
            for (size_t k = 0; k < blocks; k++) {
                common[k] = pair == 0 ? found[k] : common[k] & found[k];
                any |= Lanes::occupied(common[k]);
            }
            if ((any & in_use) == 0) return true;
        }
        return false;
    }

    alignas(64) std::array<u64, kMostWords> lower_{};
    alignas(64) std::array<u64, kMostWords> upper_{};
};

}  // namespace enspace
