#include "levels/unlisted_extender.hpp"

#include <map>

#include "algebra/pacing.hpp"

namespace enspace {
namespace {

// The values of a few blocks are tested at once, one bit each.
constexpr size_t kSievedValues = 256;
constexpr size_t kMostCandidates = size_t{1} << 26;
// The general test is given about this many vectors in one call.
constexpr size_t kTestedAtOnce = size_t{1} << 16;

struct Bits {
    std::array<u64, kSievedValues / 64> words{};

    Bits& operator&=(const Bits& other) {
        for (size_t i = 0; i < words.size(); i++) words[i] &= other.words[i];
        return *this;
    }
    bool any() const { return (words[0] | words[1] | words[2] | words[3]) != 0; }
};

// Which values of the sieved blocks keep a word's weight allowed. This depends on no code.
class CosetSieve {
  public:
    CosetSieve(const WordSpace& space, const Numbering& numbering, const Membership& membership)
        : weight(space, membership.block), weights_(membership.weights.size()) {
        while (space.count((blocks + 1) * membership.block) <= kSievedValues) blocks++;
        blocks = std::min(blocks, space.n() / membership.block);
        const u64 values = space.count(blocks * membership.block);
        table_.resize(values * weights_);
        for (u64 a = 0; a < values; a++) {
            std::vector<Bits> by_weight(blocks + 1);
            for (u64 y = 0; y < values; y++)
                insert(
                    by_weight[weight(space.add(numbering.word(a), numbering.word(y)))].words.data(),
                    y);
            for (size_t w = 0; w < weights_; w++) {
                for (size_t more = 0; more < by_weight.size() && w + more < weights_; more++) {
                    for (size_t i = 0; membership.weights[w + more] && i < Bits().words.size(); i++)
                        table_[a * weights_ + w].words[i] |= by_weight[more].words[i];
                }
            }
        }
    }

    // Entry w is for a word that has the value numbered `a` there, and weight w elsewhere.
    const Bits* row(u64 a) const { return &table_[a * weights_]; }

    BlockWeight weight;
    int blocks = 0;

  private:
    size_t weights_;
    std::vector<Bits> table_;
};

// Lists the vectors x of the lowest coordinates, zero at a code's pivots, such that all of x plus
// the code has allowed weights.
//
// Swapping two blocks in which the code has equal columns and no pivot fixes the code, and keeps
// those vectors. So only the x whose values ascend along such blocks are listed. Likewise a block
// in which the code is zero is only given the values 0 and 1, if the group scales.
class Lister {
  public:
    Lister(const Cosets& cosets, std::span<const u64> basis, const Numbering& numbering,
           const CosetSieve& sieve, const Membership& membership, bool scales)
        : space_(cosets.whole()),
          sieve_(sieve),
          block_bits_(space_.digit_bits() * membership.block) {
        lay_out(cosets, basis, membership.block, scales);
        const u64 values = space_.count(static_cast<int>(sieved_.size()) * membership.block);
        for (u64 y = 0; y < values; y++) {
            sieved_words_.push_back(scattered(numbering.word(y)));
            insert(all_values_.words.data(), y);
        }
        // The zero vector's own weight is of no account, and x is never zero.
        if (std::count(membership.weights.begin() + 1, membership.weights.end(), false) == 0)
            return;
        const u64 elsewhere = ~scattered(UINT64_MAX);
        for (const u64 word : space_.coset(0, basis))
            words_.push_back({word & elsewhere, sieve.row(numbering.number(gathered(word)))});
        pace(8 * words_.size());
    }

    // Calls visit(x) on each until it returns false.
    template <class Visit>
    bool all_of(const Visit& visit, size_t depth = 0, u64 x = 0) {
        if (depth == walked_.size()) return sift(x, visit);
        const Block& block = walked_[depth];
        return std::ranges::all_of(block.values, [&](u64 value) {
            const u64 longer = x | value << block.shift;
            return !ascends(block, longer) || all_of(visit, depth + 1, longer);
        });
    }

  private:
    struct Block {
        int shift;
        int equal_shift;  // Of the last block before it that may be swapped with it, or -1.
        u64 most;         // Its largest value.
        Vectors values;
    };
    struct Word {
        u64 elsewhere;
        const Bits* allowed;
    };

    u64 value_at(u64 x, int shift) const { return x >> shift & (UINT64_MAX >> (64 - block_bits_)); }

    bool ascends(const Block& block, u64 x) const {
        const u64 value = value_at(x, block.shift);
        return value <= block.most &&
               (block.equal_shift < 0 || value >= value_at(x, block.equal_shift));
    }

    void lay_out(const Cosets& cosets, std::span<const u64> basis, int digits, bool scales) {
        std::map<int, Vectors> free_units;
        for (const u64 unit : cosets.space().identity()) {
            const int at = space_.lead(cosets.lift(unit));
            free_units[at / digits].push_back(space_.unit(at % digits, 1));
        }
        std::vector<std::pair<Vectors, Block>> whole;
        for (const auto& [index, units] : free_units) {
            Block block{index * block_bits_, -1, UINT64_MAX, space_.coset(0, units)};
            if (std::ssize(units) < digits) {
                walked_.push_back(std::move(block));
                continue;
            }
            Vectors column;
            for (const u64 word : basis) column.push_back(value_at(word, block.shift));
            if (scales && std::ranges::count(column, 0) == std::ssize(column))
                block.most = 1, block.values = {0, 1};
            whole.emplace_back(std::move(column), std::move(block));
        }
        // The sieve tries every value, so it takes the blocks that have the fewest equals.
        std::map<Vectors, int> equals;
        for (const auto& entry : whole) equals[entry.first]++;
        std::ranges::sort(whole, {}, [&](auto& entry) {
            return std::pair(-equals[entry.first], entry.second.shift);
        });
        std::map<Vectors, int> last_shift;
        for (size_t i = 0; i < whole.size(); i++) {
            auto& [column, block] = whole[i];
            block.equal_shift =
                std::exchange(last_shift.try_emplace(column, -1).first->second, block.shift);
            (i + sieve_.blocks < whole.size() ? walked_ : sieved_).push_back(std::move(block));
        }
    }

    // Between a word's sieved blocks, and the same side by side in its lowest coordinates.
    u64 gathered(u64 x) const {
        u64 low = 0;
        for (size_t i = 0; i < sieved_.size(); i++)
            low |= value_at(x, sieved_[i].shift) << (i * block_bits_);
        return low;
    }
    u64 scattered(u64 low) const {
        u64 x = 0;
        for (size_t i = 0; i < sieved_.size(); i++)
            x |= value_at(low, static_cast<int>(i) * block_bits_) << sieved_[i].shift;
        return x;
    }

    template <class Visit>
    bool sift(u64 x, const Visit& visit) {
        Bits left = all_values_;
        for (size_t i = 0; i < words_.size(); i++) {
            left &= words_[i].allowed[sieve_.weight(space_.add(x, words_[i].elsewhere))];
            if (left.any()) continue;
            // A word that rules out the last values is likely to do so for the next x as well.
            std::swap(words_[i], words_[i / 2]);
            pace(10 + 2 * i);
            return true;
        }
        pace(10 + 2 * words_.size());
        for (size_t at = 0; at < left.words.size(); at++) {
            for (u64 ones = left.words[at]; ones != 0; ones &= ones - 1) {
                const u64 whole = x | sieved_words_[64 * at + std::countr_zero(ones)];
                const auto fits = [&](const Block& block) { return ascends(block, whole); };
                if (whole != 0 && std::ranges::all_of(sieved_, fits) && !visit(whole)) return false;
            }
            pace(2 * count_ones(left.words[at]));
        }
        return true;
    }

    const WordSpace& space_;
    const CosetSieve& sieve_;
    int block_bits_;
    std::vector<Block> walked_;
    std::vector<Block> sieved_;
    Vectors sieved_words_;  // By their numbers.
    Bits all_values_;
    std::vector<Word> words_;  // None if every weight is allowed.
};

class UnlistedExtender final : public Extender {
  public:
    UnlistedExtender(const Namer& namer, bool scales, Membership membership,
                     Orthogonality orthogonality)
        : Extender(namer),
          scales_(scales),
          membership_(std::move(membership)),
          orthogonality_(std::move(orthogonality)),
          sieve_(space(), numbering(), membership_) {}

  private:
    void extend_class(Parent& parent) const override {
        const Extension& extension = parent.extension;
        const bool is_wanted = extension.need == 0;
        if (!extension.branches && !extension.maximal) {
            if (is_wanted) add_result(parent, 0, 1);
            return;
        }
        // A space that lacks `need` dimensions meets the code plus these coordinates in more.
        int length = space().n() - std::max(extension.need - 1, 0);
        for (const u64 x : parent.basis) length = std::max(length, space().lead(x) + 1);
        Cosets cosets(space(), length, false);
        for (const u64 x : parent.basis) cosets.divide_by(x);

        const Vectors candidates = candidates_for(cosets, parent.basis);
        if (is_wanted && (!extension.maximal || candidates.empty())) add_result(parent, 0, 1);
        if (!extension.branches) return;
        const u64 reachable = space().count(cosets.space().n());
        for (const auto& orbit : orbits_of(parent, cosets, candidates, false, reachable))
            add_branch(parent, cosets.lift(orbit.first), 0, {});
    }

    // Normalised, in the cosets' coordinates.
    Vectors candidates_for(const Cosets& cosets, std::span<const u64> basis) const {
        std::optional<LaneTables> syndrome;
        if (!orthogonality_.is_empty())
            syndrome = syndromes_of(space(), orthogonality_.forms_of(space(), basis));
        WordIndex found;
        Lister(cosets, basis, numbering(), sieve_, membership_, scales_).all_of([&](u64 x) {
            if (!syndrome || ((*syndrome)(x) == 0 && orthogonality_.is_isotropic(space(), x)))
                found.add(space().normalise(x));
            if (found.size() > kMostCandidates) throw std::bad_alloc();
            return true;
        });
        Vectors candidates = found.words();
        if (membership_.test) keep_members(candidates, basis);
        for (u64& x : candidates) x = cosets.project(x);
        return candidates;
    }

    // Keeps each x whose multiples plus the code all pass the general test.
    void keep_members(Vectors& candidates, std::span<const u64> basis) const {
        const Vectors code = space().coset(0, basis);
        const size_t multiples = space().order() - 1;
        for (size_t done = 0; done < code.size() && !candidates.empty();) {
            const size_t words = std::clamp<size_t>(kTestedAtOnce / candidates.size() / multiples,
                                                    1, code.size() - done);
            Vectors tested;
            for (const u64 x : candidates) {
                for (const u64 word : std::span(code).subspan(done, words)) {
                    for (u32 factor = 1; factor <= multiples; factor++)
                        tested.push_back(space().scale(space().add(x, word), factor));
                }
            }
            const std::vector<bool> verdicts = membership_.test(tested);
            pace(10 * space().n() * tested.size());
            auto next = verdicts.begin();
            Vectors kept;
            for (const u64 x : candidates) {
                const auto first = std::exchange(next, next + static_cast<i64>(words * multiples));
                if (std::find(first, next, false) == next) kept.push_back(x);
            }
            candidates = std::move(kept);
            done += words;
        }
    }

    bool scales_;
    Membership membership_;
    Orthogonality orthogonality_;
    CosetSieve sieve_;
};

}  // namespace

std::unique_ptr<Extender> make_unlisted_extender(const Namer& namer, bool scales,
                                                 Membership membership,
                                                 Orthogonality orthogonality) {
    return std::make_unique<UnlistedExtender>(namer, scales, std::move(membership),
                                              std::move(orthogonality));
}

}  // namespace enspace
