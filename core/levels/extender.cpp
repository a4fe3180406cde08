#include "levels/extender.hpp"

#include "algebra/pacing.hpp"
#include "naming/spanning_set.hpp"
#include "tuning.hpp"

namespace enspace {
namespace {

// Drops what came from a row that was not finished.
void keep_finished(Offspring& offspring, size_t done, size_t width) {
    const size_t count =
        std::ranges::lower_bound(offspring.parents, done) - offspring.parents.begin();
    offspring.rows.resize(count * width);
    offspring.parents.resize(count);
    offspring.sizes.resize(count);
}

void add_row(Offspring& offspring, Vectors row, size_t width, u32 parent, u64 size) {
    row.resize(width);
    offspring.rows.insert(offspring.rows.end(), row.begin(), row.end());
    offspring.parents.push_back(parent);
    offspring.sizes.push_back(size);
    pace(width);
}

Vectors with(std::span<const u64> basis, u64 vector) {
    Vectors longer(basis.begin(), basis.end());
    longer.push_back(vector);
    return longer;
}

// McKay's canonical parent, by invariants alone: whether the span of all but the last vector has
// the least colour among the space's hyperplanes. Every class has such a hyperplane, whose class is
// extended too, so a branch that fails can be dropped.
bool is_from_least_hyperplane(const Namer& namer, const Vectors& basis) {
    if (namer.space().order() > 2 || basis.size() < 2 ||
        basis.size() > tuning::kDimensionForParents)
        return true;
    const Vectors vectors = namer.space().coset(0, basis);
    Vectors colours(vectors.size());
    namer.colour(std::span(vectors).subspan(1), std::span(colours).subspan(1));
    const std::vector<u32> forms = hyperplane_colours(colours);
    pace(50 + 2 * forms.size());
    return std::ranges::min(std::span(forms).subspan(1)) == forms[forms.size() / 2];
}

}  // namespace

Extended Extender::extend(std::span<const u64> rows, std::span<const u64> orders,
                          const Extension& extension, const Allowance& allowance) const {
    const size_t width = space_.n();
    Extended extended;
    extended.done =
        run_within(orders.size(), allowance.work, allowance.stop, extended.work, [&](size_t i) {
            const auto row = rows.subspan(i * width, width);
            Parent parent{extension, row.first(extension.dim), row.subspan(extension.dim),
                          orders[i], static_cast<u32>(i),      extended,
                          {}};
            pace(500);
            extend_class(parent);
        });
    keep_finished(extended.branches, extended.done, width);
    keep_finished(extended.results, extended.done, width);
    return extended;
}

std::vector<QuotientOrbit> Extender::orbits_of(Parent& parent, const Cosets& cosets,
                                               const Vectors& seeds, bool are_points,
                                               u64 reachable) const {
    if (parent.generators.empty() && parent.order > 1 && seeds.size() > 1)
        parent.generators = namer_.name(parent.basis, true).generators;
    return orbits_among({seeds, are_points, !parent.extension.blocks, reachable}, cosets,
                        numbering_, parent.generators);
}

void Extender::add_result(const Parent& parent, u64 point, u64 size) const {
    add_row(parent.extended.results, with(parent.basis, point), space_.n(), parent.index, size);
}

void Extender::add_branch(const Parent& parent, u64 vector, u64 size,
                          const Vectors& blocking) const {
    Vectors row = with(parent.basis, vector);
    if (parent.extension.is_whole_level && !is_from_least_hyperplane(namer_, row)) return;
    row.insert(row.end(), blocking.begin(), blocking.end());
    add_row(parent.extended.branches, std::move(row), space_.n(), parent.index, size);
}

}  // namespace enspace
