#include "lists/parallels.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "algebra/pacing.hpp"
#include "lists/point_list.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

struct Pair {
    u32 first;
    u32 second;
    int most_dim;
};

// Takes the pairs a bucket at a time. A bucket has the differences that share their top bits,
// which come from pairing each group of points that share theirs with one other group.
class Buckets {
  public:
    explicit Buckets(std::span<const u64> points) : points_(points) {
        const int width = top_bit(points.back() | 1) + 1;
        const int bits =
            std::clamp(top_bit(u64{points.size()}) - tuning::kParallelGroupBits, 1, width);
        starts_.resize(bit(bits) + 1);
        for (const u64 x : points) starts_[(x >> (width - bits)) + 1]++;
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    }

    u32 count() const { return starts_.size() - 1; }

    // Adds the bucket's pairs that can lie in a flat of `least_dim` dimensions.
    void collect(u32 bucket, int least_dim, std::vector<Pair>& pairs) {
        find_suspects(bucket);
        if (suspects_.points.empty()) return;
        suspects_.index();
        const auto filter = suspects_.filter();
        counts_.assign(suspects_.points.size(), 0);
        candidates_.clear();
        each_pair(bucket, [&](u64 difference, u32 i, u32 j) {
            if (filter(difference) == 0) [[likely]]
                return;
            const u32 at = suspects_.find(difference);
            if (at == PointList<u64>::kAbsent) return;
            counts_[at]++;
            candidates_.push_back({i, j, at});
        });
        for (const auto& [first, second, suspect] : candidates_) {
            const int most_dim = top_bit(counts_[suspect]) + 1;
            if (most_dim >= least_dim) pairs.push_back({first, second, most_dim});
        }
    }

  private:
    template <class Visit>
    [[gnu::always_inline]] void each_pair(u32 bucket, const Visit& visit) const {
        const u64* points = points_.data();
        for (u32 group = 0; group < count(); group++) {
            const u32 other = group ^ bucket;
            if (other < group) continue;
            const u32 end = starts_[other + 1];
            for (u32 i = starts_[group]; i < starts_[group + 1]; i++) {
                const u64 x = points[i];
                for (u32 j = std::max(starts_[other], i + 1); j < end; j++)
                    visit(x ^ points[j], i, j);
            }
        }
    }

    // Each difference that occurs again, and a few that do not. One sets four bits of a word.
    void find_suspects(u32 bucket) {
        size_t size = 0;
        for (u32 group = 0; group < count(); group++) {
            const u32 other = group ^ bucket;
            size +=
                size_t{starts_[group + 1] - starts_[group]} * (starts_[other + 1] - starts_[other]);
        }
        pace(size);
        const int bits = top_bit(u64{size / 8} | 1) + 1;
        seen_.assign(bit(bits), 0);
        auto& suspects = suspects_.points;
        suspects.clear();
        each_pair(bucket, [&, seen = seen_.data()](u64 difference, u32, u32) {
            const u64 hash = (difference ^ (difference >> 32)) * 0x9e3779b97f4a7c15;
            const u64 marks = bit((hash >> 34) & 63) | bit((hash >> 28) & 63) |
                              bit((hash >> 22) & 63) | bit((hash >> 16) & 63);
            u64& word = seen[hash >> (64 - bits)];
            if ((marks & ~word) == 0) [[unlikely]]
                suspects.push_back(difference);
            word |= marks;
        });
        std::ranges::sort(suspects);
        suspects.erase(std::unique(suspects.begin(), suspects.end()), suspects.end());
    }

    std::span<const u64> points_;
    std::vector<u32> starts_;
    std::vector<u64> seen_;
    PointList<u64> suspects_;
    std::vector<u32> counts_;
    std::vector<std::array<u32, 3>> candidates_;  // Two points, and their difference's place.
};

}  // namespace

Parallels::Parallels(std::span<const u64> points) : starts_(points.size() + 1) {
    if (points.empty()) return;
    Buckets buckets(points);
    std::vector<Pair> pairs;
    for (u32 bucket = 0; bucket < buckets.count(); bucket++) {
        buckets.collect(bucket, least_dim_, pairs);
        while (pairs.size() > tuning::kParallelPairs) {
            least_dim_++;
            std::erase_if(pairs, [&](const Pair& pair) { return pair.most_dim < least_dim_; });
        }
    }
    for (const Pair& pair : pairs) {
        starts_[pair.first]++;
        starts_[pair.second]++;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    partners_.resize(starts_.back());
    for (const auto& [first, second, most_dim] : pairs) {
        partners_[--starts_[first]] = {second, most_dim};
        partners_[--starts_[second]] = {first, most_dim};
    }
}

}  // namespace enspace
