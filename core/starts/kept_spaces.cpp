#include "starts/kept_spaces.hpp"

#include <optional>

#include "algebra/pacing.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

constexpr i64 kLookUpCost = 20;
constexpr i64 kReductionCost = 6;
constexpr i64 kTablesCost = 4000;

}  // namespace

class KeptSpaces::Run {
  public:
    Run(const KeptSpaces& set, const Keeper& keeper, u64 seed)
        : set_(set), space_(set.space_), keeper_(keeper), random_(seed) {}

    i64 work() const { return work_; }

    Echelon grow() {
        Echelon held(space_);
        std::vector<const Vectors*> live;
        live.reserve(keeper_.components.size());
        for (const Vectors& component : keeper_.components) live.push_back(&component);
        while (!live.empty()) {
            const size_t at = random_.next() % live.size();
            if (!extend(held, *live[at])) live.erase(live.begin() + static_cast<i64>(at));
        }
        return held;
    }

  private:
    bool extend(Echelon& held, const Vectors& component) {
        const Vectors seeds = seeds_in(component, held);
        for (int tries = 0; tries < tuning::kFailuresPerComponent && !seeds.empty(); tries++) {
            u64 x = 0;
            for (const u64 seed : seeds) {
                x = space_.add(x, space_.scale(seed, random_.next() % space_.order()));
            }
            Echelon larger = held;
            Vectors block;
            for (; larger.insert(x); x = space_.apply(keeper_.matrix, x)) block.push_back(x);
            charge(kReductionCost * space_.n() * static_cast<i64>(block.size() + 1));
            if (!block.empty() && fits(held, block, larger)) {
                held = std::move(larger);
                return true;
            }
        }
        return false;
    }

    // A basis, modulo `held`, of the component's vectors that the nilpotent map takes into it.
    Vectors seeds_in(const Vectors& component, const Echelon& held) {
        Echelon seeds(space_);
        std::vector<std::pair<u64, u64>> pivots;
        for (u64 x : component) {
            u64 image = held.reduce(space_.apply(keeper_.nilpotent, x));
            for (const auto& [row, source] : pivots) {
                const u32 excess = space_.digit(image, space_.lead(row));
                image = space_.subtract(image, space_.scale(row, excess));
                x = space_.subtract(x, space_.scale(source, excess));
            }
            if (image == 0) {
                seeds.insert(held.reduce(x));
            } else {
                const u32 factor = space_.field().invert(space_.digit(image, space_.lead(image)));
                pivots.emplace_back(space_.scale(image, factor), space_.scale(x, factor));
            }
        }
        charge(kReductionCost * space_.n() * static_cast<i64>(component.size() + 1));
        return seeds.rows();
    }

    bool fits(const Echelon& held, const Vectors& block, const Echelon& larger) {
        const u64 points = space_.count(larger.size());
        const size_t listed = set_.listed_.points.size();
        if (!set_.avoiding_ && points > listed) return false;
        if (set_.avoiding_ &&
            points > tuning::kWalkedPoints + listed / tuning::kForbiddenPerWalkedPoint)
            return misses(larger);
        Vectors steps;
        for (const Vectors* part : {&block, &held.rows()}) {
            for (const u64 x : *part) {
                for (const u64 step : space_.additive_basis(x)) steps.push_back(step);
            }
        }
        // A Gray code in base p meets each point once, and those of the new block first.
        const u32 p = space_.field().characteristic();
        u64 x = keeper_.origin;
        for (u64 count = 1; count < points; count++) {
            size_t digit = 0;
            for (u64 rest = count; rest % p == 0; rest /= p) digit++;
            x = space_.add(x, steps[digit]);
            charge(kLookUpCost);
            if ((set_.listed_.find(x) == PointList<u64>::kAbsent) != set_.avoiding_) return false;
        }
        return true;
    }

    // A kept space that misses one vector of an orbit misses them all.
    bool misses(const Echelon& directions) {
        const Vectors& leaders = leaders_ ? *leaders_ : leaders_.emplace(orbit_leaders());
        const LaneTables reduced(space_, directions.reduction());
        const auto hit = std::ranges::find_if(leaders, [&](u64 x) { return reduced(x) == 0; });
        charge(kTablesCost + kReductionCost * (hit - leaders.begin()));
        return hit == leaders.end();
    }

    Vectors orbit_leaders() {
        const LaneTables moved(space_, keeper_.matrix);
        Vectors leaders;
        for (const u64 point : set_.listed_.points) {
            const u64 x = space_.subtract(point, keeper_.origin);
            u64 image = moved(x);
            while (image > x) image = moved(image);
            if (image == x) leaders.push_back(x);
            charge(kLookUpCost);
        }
        return leaders;
    }

    void charge(i64 steps) {
        const i64 scaled = space_.order() == 2 ? steps : 3 * steps;
        work_ += scaled;
        pace(scaled);
    }

    const KeptSpaces& set_;
    const WordSpace& space_;
    const Keeper& keeper_;
    Random random_;
    std::optional<Vectors> leaders_;
    i64 work_ = 0;
};

KeptSpaces::KeptSpaces(const Ambient& ambient, RowsView rows, bool avoiding)
    : ambient_(ambient),
      space_(std::make_shared<const Field>(ambient.field()), static_cast<int>(ambient.length())),
      avoiding_(avoiding) {
    listed_.points = to_words(rows);
    listed_.index();
}

Vectors KeptSpaces::to_words(RowsView rows) const {
    if (ambient_.binary()) return {rows.begin(), rows.end()};
    Vectors words(ambient_.count(rows));
    for (size_t at = 0; at < words.size(); at++) {
        pace(ambient_.length());
        for (int i = 0; i < space_.n(); i++) {
            words[at] |= space_.unit(i, ambient_.digit(&rows[at * ambient_.width()], i));
        }
    }
    return words;
}

Rows KeptSpaces::to_rows(const Vectors& words) const {
    Rows rows(words.size() * ambient_.width());
    for (size_t at = 0; at < words.size(); at++) {
        for (int i = 0; i < space_.n(); i++) {
            ambient_.put_digit(&rows[at * ambient_.width()], i, space_.digit(words[at], i));
        }
    }
    return rows;
}

Vectors KeptSpaces::search(const Keeper& keeper, u64 seed, i64 work) const {
    Run run(*this, keeper, seed);
    Vectors best;
    while (run.work() < work && !keeper.components.empty()) {
        const Echelon grown = run.grow();
        if (grown.rows().size() > best.size()) best = grown.rows();
    }
    return best;
}

}  // namespace enspace
