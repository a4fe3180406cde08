// The arithmetic of flat_search.hpp over GF(2), where a quotient is the AND of a bitset with its
// translate. Most directions join too few pairs of points to lie in a wanted flat, so a node first
// filters them in bulk.
#pragma once

#include "dense/levels.hpp"
#include "dense/top_layers.hpp"
#include "tuning.hpp"

namespace enspace {

// The comment on FlatSearch says what each member is for.
template <class Lanes>
class BinaryFlats : public BinaryLevels<Lanes> {
    using Base = BinaryLevels<Lanes>;
    using Sets = Bitsets<Lanes>;
    using Block = typename Lanes::Block;
    using Base::trail_;

  public:
    using Level = typename Base::Level;
    using Base::Base;

    static u64 translates(const Level& level) {
        return Sets::size(level.full.data(), word_count(level.m));
    }

    static void open_from(Level& level, int floor) {
        std::fill_n(level.open.begin(), word_count(level.m),
                    level.m < 6 ? bit(1 << level.m) - 1 : ~u64{0});
        close_below(level.open.data(), floor);
    }

    static bool is_all_open(Level& level, int floor) {
        close_below(level.open.data(), floor);
        return Base::open_size(level) == bit(level.m) - bit(floor);
    }

    // The first direction from which `refutes` is worth a try, once all lower ones are closed.
    u64 first_to_look_ahead(const Level& level, u64 size, int need) const {
        const int c = level.m - need;
        if (!trail_.goal().looks_ahead || need < 3 || !TopLayers<Lanes>::fits(c)) return UINT64_MAX;
        // Two cosets of a child should have few of the possible differences.
        const u64 points_in_coset = size * size >> (level.m + need);
        return points_in_coset < bit(c / 2 - 1) ? bit(c) : UINT64_MAX;
    }
    bool refutes(const Level& level, u64 a) {
        return top_layers_.refutes(level.full.data(), level.m, a, trail_);
    }

    u64 translates_quotient(const Level& level, u64 a, Level& child) {
        trail_.charge(cost::quotient(word_count(level.m)));
        return Sets::quotient(level.full.data(), level.m, a, child.full.data());
    }
    static void open_quotient(const Level& level, u64 a, Level& child) {
        Sets::quotient(level.open.data(), level.m, a, child.open.data());
    }

    // Any two translates make a larger flat, so a flat is maximal when it is the only one.
    template <class Visit>
    static void each_translate(const Level& level, bool maximal, Visit&& visit) {
        if (maximal && translates(level) != 1) return;
        Sets::each_point(level.full.data(), 0, bit(level.m), visit);
    }

    void choose_directions(Level& level, u64 size, int need) {
        const int m = level.m;
        const int c = m - need;
        const int floor = level.bounds.floor;
        trail_.charge(cost::kFlatNode);
        if (has_few_pairs(level, size, need)) return add_repeated_differences(level, need);
        if (likely_.size() < word_count(c + 1) + 8) likely_.resize(word_count(c + 1) + 8);
        u64* likely = likely_.data();
        // The highest layers are sifted by their cosets, and the others by counting pairs.
        const int low = need > 1 && c >= 6 ? std::max({floor, 6, c - kMostSlack}) : c + 1;
        if (floor < low) {
            std::fill_n(likely, word_count(low), low < 6 ? bit(1 << low) - 1 : ~u64{0});
            close_below(likely, floor);
            // Compare the pairs that share a coset with the cost of trying every direction.
            if (size * size < tuning::kPairsPerEightWords * bit(m) * word_count(m - 3) &&
                size * size >> (m - low + 1) < tuning::kFilterSteps) {
                keep_frequent_differences(level, low, need, likely);
            }
            Sets::append_points(likely, 0, bit(low), level.branches);
        }
        for (int lead = low; lead <= c; lead++) {
            if (sift_layer(level, size, lead, c - lead, likely + word_count(lead))) {
                Sets::append_points(likely, bit(lead), bit(lead + 1), level.branches);
            }
        }
    }

  private:
    static constexpr u64 kFilterWordsInStep = 16;
    static constexpr int kMostSlack = 3;

    static void close_below(u64* bits, int floor) {
        if (floor < 6) {
            bits[0] &= ~(bit(1 << floor) - 1);
        } else {
            std::fill_n(bits, word_count(floor), 0);
        }
    }

    // Whether its pairs are fewer than the cosets that sifting would visit. Sifting the top layer
    // alone nearly always ends after two or three.
    bool has_few_pairs(const Level& level, u64 size, int need) const {
        const int c = level.m - need;
        if (!trail_.goal().looks_ahead || need < 3 || level.bounds.floor >= c) return false;
        if (size > tuning::kPointsForListedPairs) return false;
        const u64 cosets = bit(level.m - std::max(level.bounds.floor, c - kMostSlack));
        return size * ((size >> (need - 2)) + 3) < tuning::kPairsPerCoset * cosets;
    }

    // The rule of keep_frequent_differences, for a node of so few points that to clear a table of
    // counts or to read it through would cost more than to fill it.
    void add_repeated_differences(Level& level, int need) {
        points_.truncate(0);
        Sets::template append_points<2>(level.full.data(), 0, bit(level.m), points_);
        const u32 size = points_.size();
        const u32 limit = bit(level.m - need + 1);
        const u32* __restrict points = points_.begin();
        differences_.truncate(0);
        // The points are sorted, so those of a coset are neighbours. Taking all pairs at one
        // distance at a time wastes some, but leaves no branch to mispredict.
        for (u32 distance = 1; distance < size; distance++) {
            u32* last = differences_.tail(size);
            for (u32 i = 0; i + distance < size; i++) {
                const u32 difference = points[i] ^ points[i + distance];
                *last = difference;
                last += difference < limit ? 1 : 0;
            }
            trail_.charge(size);
            if (last == differences_.end()) break;
            differences_.end_at(last);
        }
        if (repeats_.size() < limit) repeats_.resize(limit);
        for (const u32 a : differences_) {
            if (++repeats_[a] == bit(need - 1) && a >= bit(level.bounds.floor))
                level.branches.add(a);
        }
        for (const u32 a : differences_) repeats_[a] = 0;
        std::sort(level.branches.begin(), level.branches.end());
    }

    // A direction of a flat of dimension d is the difference of 2^(d-1) pairs of points. In a thin
    // node it is cheapest to count the differences of all pairs that share the high coordinates.
    void keep_frequent_differences(const Level& level, int low, int need, u64* likely) {
        points_.truncate(0);
        Sets::append_points(level.full.data(), 0, bit(level.m), points_);
        const size_t size = points_.size();
        *points_.tail(1) = UINT32_MAX;
        pairs_.assign(bit(low), 0);
        const u32* points = points_.begin();
        i32* __restrict pairs = pairs_.data();
        i64 work = 0;
        for (size_t begin = 0, end = 1; begin < size; begin = end++) {
            for (; (points[end] ^ points[begin]) < bit(low); end++) {
                for (size_t i = begin; i < end; i++) pairs[points[i] ^ points[end]]++;
            }
            work += (end - begin) * (end - begin + cost::kPairedPoint) / 2;
        }
        trail_.charge(work + bit(low) / cost::kCountsInStep);
        const i32 enough = bit(need - 1);
        for (size_t w = 0; w < word_count(low); w++) {
            u64 frequent = 0;
            for (size_t i = 0; i < std::min<size_t>(64, bit(low)); i++) {
                frequent |= u64{pairs[64 * w + i] >= enough} << i;
            }
            likely[w] &= frequent;
        }
    }

    // Marks the directions of one layer that may lead somewhere, and says whether any does.
    //
    // They are only tried once all lower ones are closed. A flat then meets each coset of the lower
    // coordinates at most once, so the cosets in which a direction joins two points must hold a
    // flat that lacks only `slack` of their dimensions. That is tested for all directions at once.
    bool sift_layer(const Level& level, u64 size, int lead, int slack, u64* likely) {
        const size_t words = word_count(lead);
        // In a node this full, nearly every direction joins two points of every coset.
        if (size * size > tuning::kPairsPerDirection * bit(2 * level.m - lead) ||
            size * words / kFilterWordsInStep > tuning::kFilterSteps) {
            std::fill_n(likely, words, ~u64{0});
            return true;
        }
        trail_.charge(cost::kCosetHalves + (size / 4 + bit(level.m - lead)) * cost::meeting(words));
        points_.truncate(0);
        ends_.truncate(0);
        ends_.add(0);
        const u32 in_use = bit(std::min(words, Sets::kStep)) - 1;
        u32 any = 0;
        for (size_t at = 0; at < words; at += Sets::kStep) {
            Block kept{};
            switch (slack) {
                case 0: kept = in_every_coset(level, lead, at, in_use); break;
                case 1: kept = in_enough_cosets<1>(level, lead, at); break;
                case 2: kept = in_enough_cosets<2>(level, lead, at); break;
                default: kept = in_enough_cosets<kMostSlack>(level, lead, at);
            }
            Lanes::store(likely + at, kept);
            any |= Lanes::occupied(kept);
        }
        return (any & in_use) != 0;
    }

    // One block of the differences between the two halves of a coset of the layer's span.
    [[gnu::always_inline]] Block differences(const Level& level, int lead, size_t coset,
                                             size_t at) {
        const u64* lower = level.full.data() + 2 * coset * word_count(lead);
        if (ends_.size() == coset + 1) {
            Sets::append_points(lower, 0, bit(lead), points_);
            ends_.add(points_.size());
        }
        const u64* upper = lower + word_count(lead);
        Block found{};
        for (size_t i = ends_[coset]; i < ends_[coset + 1]; i++) {
            const u32 x = points_[i];
            found |= typename Lanes::Translate(x).load(upper + Sets::partner(at, x));
        }
        return found;
    }

    Block in_every_coset(const Level& level, int lead, size_t at, u32 in_use) {
        Block kept = ~Block{};
        const size_t cosets = bit(level.m - lead - 1);
        for (size_t y = 0; y < cosets && (Lanes::occupied(kept) & in_use) != 0; y++) {
            kept &= differences(level, lead, y, at);
        }
        return kept;
    }

    // A set holds a flat of dimension d only if one of its halves does, or both hold one of d - 1.
    // Entry i of a subtree's verdicts has the directions for which it may hold a flat that lacks i
    // of its dimensions.
    template <int Slack>
    Block in_enough_cosets(const Level& level, int lead, size_t at) {
        const int height = level.m - lead - 1;
        Block waiting[kMostDenseRank]
                     [Slack + 1];  // NOLINT(*-c-arrays): std::array drops alignment.
        for (size_t y = 0;; y++) {
            Block verdicts[Slack + 1] = {differences(level, lead, y, at)};  // NOLINT(*-c-arrays)
            int k = 0;
            for (; ((y >> k) & 1) != 0; k++) {
                for (int i = Slack; i > 0; i--) {
                    verdicts[i] =
                        (verdicts[i] & waiting[k][i]) | verdicts[i - 1] | waiting[k][i - 1];
                }
                verdicts[0] &= waiting[k][0];
            }
            if (k == height) return verdicts[Slack];
            for (int i = 0; i <= Slack; i++) waiting[k][i] = verdicts[i];
        }
    }

    TopLayers<Lanes> top_layers_;
    Bitset likely_;
    Points points_;
    Points ends_;  // Of the points of each coset's lower half.
    Counts pairs_;
    Points differences_;
    std::vector<u32> repeats_;  // All zero between calls.
};

}  // namespace enspace
