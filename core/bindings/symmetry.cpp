// Binds the groups. Their vectors cross as integers, which are words of a SpanChart.
#include "algebra/passes.hpp"
#include "bindings/arrays.hpp"
#include "naming/least_image.hpp"
#include "symmetry/canonical_set.hpp"
#include "symmetry/finder.hpp"
#include "symmetry/orbits.hpp"
#include "symmetry/span_chart.hpp"

namespace enspace {
namespace {

using Matrices = std::vector<Matrix>;

void bind_orbits(nb::module_& module) {
    nb::class_<OrbitUnion>(module, "OrbitUnion")
        .def("__init__",
             [](OrbitUnion* self, const SpanChart& chart, const Vectors& basis,
                const Matrices& generators, const Vectors& vectors, u64 expected) {
                 const Unlocked unlocked;
                 new (self) OrbitUnion(chart.space(), basis, generators, vectors, expected);
             })
        .def("lines",
             [](const OrbitUnion& self) {
                 Vectors lines = self.lines();
                 const size_t size = lines.size();
                 return to_array(std::move(lines), {size});
             })
        .def("meetings", &OrbitUnion::meetings, Guard());
}

void bind_chart(nb::module_& module) {
    nb::class_<SpanChart>(module, "SpanChart")
        .def("__init__",
             [](SpanChart* self, const Ambient& ambient, const RowArray& basis,
                const RowArray& origin) {
                 new (self) SpanChart(ambient, copy(ambient, basis), copy(ambient, origin));
             })
        .def("to_words",
             [](const SpanChart& self, const RowArray& rows, bool are_points) {
                 Vectors words = self.to_words(view(self.ambient(), rows), are_points);
                 return to_array(std::move(words), {rows.shape(0)});
             })
        .def("to_rows",
             [](const SpanChart& self, const Input<u64, 1>& words) {
                 return to_array(self.ambient(), self.to_rows({words.data(), words.size()}));
             })
        .def(
            "keeps",
            [](const SpanChart& self, const RowArray& rows, const Matrix& matrix) {
                return self.keeps(view(self.ambient(), rows), matrix);
            },
            Guard())
        .def(
            "least_images",
            [](const SpanChart& self, const Matrices& generators, const Vectors& hints,
               const Vectors& spaces,
               size_t dim) { return least_images(self.space(), generators, hints, spaces, dim); },
            Guard());
}

using Form = std::tuple<Vectors, u64, std::vector<u64>>;

std::optional<Form> canonical_form(const SpanChart& chart, const Input<u64, 1>& words,
                                   const Input<u8, 1>& marks, const std::string& kernel, i64 work,
                                   const Stop* stop) {
    if (words.size() != marks.size()) throw std::invalid_argument("arrays of mismatched shapes");
    const MarkedSet set{{words.data(), words.data() + words.size()},
                        {marks.data(), marks.data() + marks.size()}};
    auto form =
        canonical_set(chart.space(), set, colour_kernel_named(kernel), allowance_of(work, stop));
    if (!form) return std::nullopt;
    return Form{std::move(form->basis), form->hash, std::move(form->orbit_sizes)};
}

void bind_finder(nb::module_& module) {
    nb::class_<GroupFinder>(module, "GroupFinder")
        .def(
            "advance",
            [](GroupFinder& self, i64 work, size_t threads, const Stop* stop) {
                const PassThreads sharing(threads);
                FoundGroup found = self.advance(allowance_of(work, stop));
                return std::tuple(std::move(found.generators), std::move(found.orbit_sizes),
                                  found.complete, found.maps_to_other, found.work);
            },
            nb::arg("work"), nb::arg("threads"), nb::arg("stop").none(), Guard());
    module.def("canonical_form", canonical_form, nb::arg("chart"), nb::arg("words"),
               nb::arg("marks"), nb::arg("kernel"), nb::arg("work"), nb::arg("stop").none(),
               Guard());
    module.def(
        "group_finder",
        [](const SpanChart& chart, const RowArray& rows, const std::optional<RowArray>& other,
           u64 rank_mask, const std::string& kernel) {
            const auto marked = [&](const RowArray& each) {
                return chart.marked_set(view(chart.ambient(), each), rank_mask);
            };
            return make_group_finder(
                chart.space(), marked(rows), other ? std::optional(marked(*other)) : std::nullopt,
                colour_kernel_named(kernel), suits_table(chart.space(), rows.shape(0)));
        },
        nb::arg("chart"), nb::arg("rows"), nb::arg("other").none(), nb::arg("rank_mask"),
        nb::arg("kernel"), Guard());
}

}  // namespace

void bind_symmetry(nb::module_& module) {
    bind_chart(module);
    bind_orbits(module);
    bind_finder(module);
    module.def("word_capacity",
               [](const Field& field) { return PackedWords<u64>(field).capacity(); });
}

}  // namespace enspace
