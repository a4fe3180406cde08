// Binds the search by levels. Its vectors cross as words of a SpanChart, and orders as their digits
// in base 2^64, lowest first.
#include "algebra/pacing.hpp"
#include "bindings/arrays.hpp"
#include "dense/dense_set.hpp"
#include "levels/listed_extender.hpp"
#include "levels/unlisted_extender.hpp"
#include "symmetry/orbit_branches.hpp"
#include "symmetry/span_chart.hpp"

namespace enspace {
namespace {

// For each row that there is time for: the name of the span of its first `dim` words, and then the
// order of the stabiliser, in as many words as the group's order has.
nb::tuple names(const Namer& namer, const RowArray& rows, size_t dim, i64 most, const Stop* stop) {
    if (dim > rows.shape(1)) throw std::invalid_argument("rows that are too short");
    const size_t width = dim + namer.order().digits().size();
    Vectors words;
    i64 work = 0;
    {
        const Unlocked unlocked;
        run_within(rows.shape(0), most, allowance_of(most, stop).stop, work, [&](size_t i) {
            const Name name = namer.name({rows.data() + i * rows.shape(1), dim}, false);
            words.insert(words.end(), name.basis.begin(), name.basis.end());
            words.insert(words.end(), name.order.digits().begin(), name.order.digits().end());
            words.resize((i + 1) * width);
        });
    }
    const size_t count = words.size() / width;
    return nb::make_tuple(to_array(std::move(words), {count, width}), work);
}

void bind_namer(nb::module_& module) {
    nb::class_<Namer>(module, "Namer")
        .def_prop_ro("order", [](const Namer& self) { return self.order().digits(); })
        .def(
            "stabiliser",
            [](const Namer& self, const Vectors& basis) {
                std::vector<std::pair<Matrix, int>> generators;
                for (auto& [matrix, twist] : self.name(basis, true).generators)
                    generators.emplace_back(std::move(matrix), twist);
                return generators;
            },
            Guard())
        .def("names", names, nb::arg("rows"), nb::arg("dim"), nb::arg("work"),
             nb::arg("stop").none());
    module.def(
        "orbit_namer",
        [](const SpanChart& chart, const std::vector<Matrix>& generators, const Vectors& hints,
           const std::optional<Vectors>& order) {
            return make_orbit_namer(chart.space(), generators, hints,
                                    order ? std::optional(Order(*order)) : std::nullopt);
        },
        nb::arg("chart"), nb::arg("generators"), nb::arg("hints"), nb::arg("order").none(),
        Guard());
    module.def("column_namer",
               [](const SpanChart& chart, bool scales, bool twists, bool fixes_top, int block) {
                   return make_column_namer(chart.space(), {scales, twists, fixes_top, block});
               });
}

nb::tuple to_python(Offspring offspring, size_t width) {
    const size_t count = offspring.parents.size();
    return nb::make_tuple(to_array(std::move(offspring.rows), {count, width}),
                          to_array(std::move(offspring.parents), {count}),
                          to_array(std::move(offspring.sizes), {count}));
}

nb::tuple extend(const Extender& self, const RowArray& rows, const Input<u64, 1>& orders,
                 const std::tuple<int, int, bool, bool, bool, bool>& extension, i64 work,
                 const Stop* stop) {
    const size_t width = self.space().n();
    if (rows.shape(1) != width || rows.shape(0) != orders.size())
        throw std::invalid_argument("arrays of mismatched shapes");
    Extended extended;
    {
        const Unlocked unlocked;
        const auto [dim, need, blocks, branches, maximal, is_whole] = extension;
        extended =
            self.extend({rows.data(), rows.size()}, {orders.data(), orders.size()},
                        {dim, need, blocks, branches, maximal, is_whole}, allowance_of(work, stop));
    }
    return nb::make_tuple(extended.done, to_python(std::move(extended.branches), width),
                          to_python(std::move(extended.results), width), extended.work);
}

auto orbit_branches(const ListedExtender& self, const Vectors& basis,
                    const std::vector<Matrix>& generators, int need) {
    OrbitBranches branches = orbit_branches_of(*self.quotient(basis), generators, need);
    return std::tuple(std::move(branches.representatives), std::move(branches.sizes),
                      branches.lines, std::move(branches.chain));
}

using Maps = std::vector<std::pair<Matrix, int>>;

Orthogonality orthogonality_of(const Maps& pairs) {
    std::vector<Semilinear> maps;
    maps.reserve(pairs.size());
    for (const auto& [matrix, twist] : pairs) maps.push_back({matrix, twist});
    return Orthogonality(std::move(maps));
}

// `test` takes an array of words, and returns one of verdicts.
std::unique_ptr<Extender> unlisted_extender(const Namer& namer, bool scales, int block,
                                            std::vector<bool> weights, const nb::object& test,
                                            const Maps& orthogonality) {
    Membership membership{block, std::move(weights), {}};
    if (!test.is_none()) {
        membership.test = [test](const Vectors& words) {
            const nb::gil_scoped_acquire locked;
            const auto verdicts = nb::cast<Input<bool, 1>>(test(to_array(words, {words.size()})));
            if (verdicts.size() != words.size()) throw std::invalid_argument("too few verdicts");
            return std::vector<bool>(verdicts.data(), verdicts.data() + verdicts.size());
        };
    }
    return make_unlisted_extender(namer, scales, std::move(membership),
                                  orthogonality_of(orthogonality));
}

}  // namespace

void bind_levels(nb::module_& module) {
    bind_namer(module);
    nb::class_<Extender>(module, "Extender")
        .def("extend", extend, nb::arg("rows"), nb::arg("orders"), nb::arg("extension"),
             nb::arg("work"), nb::arg("stop").none());
    nb::class_<ListedExtender, Extender>(module, "ListedExtender")
        .def(
            "__init__",
            [](ListedExtender* self, const SpanChart& chart, const Namer& namer,
               const RowArray& rows, bool lines, bool avoiding, const Maps& orthogonality,
               const std::string& kernel) {
                const Unlocked unlocked;
                const auto make_points = [&](const Numbering& numbering) {
                    return chart.point_set(numbering, view(chart.ambient(), rows), lines, avoiding);
                };
                new (self) ListedExtender(namer, orthogonality_of(orthogonality),
                                          kernel_named(kernel).quotient, make_points);
            },
            nb::keep_alive<1, 3>())
        .def("orbit_branches", orbit_branches, Guard());
    module.def("unlisted_extender", unlisted_extender, nb::arg("namer"), nb::arg("scales"),
               nb::arg("block"), nb::arg("weights"), nb::arg("test").none(),
               nb::arg("orthogonality"), nb::keep_alive<0, 1>());
}

}  // namespace enspace
