// Binds the loops that look for a large space.
#include "algebra/hadamard.hpp"
#include "bindings/arrays.hpp"
#include "starts/column_search.hpp"
#include "starts/kept_spaces.hpp"

namespace enspace {
namespace {

template <class T>
void transform(const nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>& table) {
    if (!std::has_single_bit(table.size())) throw std::invalid_argument("not a power of two");
    const Unlocked unlocked;
    hadamard(std::span<T>(table.data(), table.size()));
}

nb::object search_kept(const KeptSpaces& set, const RowArray& origin, const RowArray& matrix,
                       const RowArray& nilpotent, const std::vector<RowArray>& components, u64 seed,
                       i64 work) {
    // A matrix of words lists the image of the rightmost unit vector first.
    const auto words = [&](const RowArray& rows) {
        Vectors each = set.to_words(view(set.ambient(), rows));
        std::ranges::reverse(each);
        return each;
    };
    Keeper keeper{words(origin).at(0), words(matrix), words(nilpotent), {}};
    for (const RowArray& component : components) keeper.components.push_back(words(component));
    Vectors basis;
    {
        const Unlocked unlocked;
        basis = set.search(keeper, seed, work);
    }
    return to_array(set.ambient(), set.to_rows(basis));
}

}  // namespace

void bind_starts(nb::module_& module) {
    module.def("hadamard", transform<float>, nb::arg().noconvert());
    module.def("hadamard", transform<i32>, nb::arg().noconvert());
    nb::class_<ColumnSearch>(module, "ColumnSearch")
        .def("__init__",
             [](ColumnSearch* self, const Ambient& ambient, const RowArray& forbidden, int checks) {
                 new (self) ColumnSearch(ambient, view(ambient, forbidden), checks);
             })
        .def("advance", &ColumnSearch::advance, nb::call_guard<Unlocked>());
    nb::class_<KeptSpaces>(module, "KeptSpaces")
        .def("__init__",
             [](KeptSpaces* self, const Ambient& ambient, const RowArray& rows, bool avoiding) {
                 new (self) KeptSpaces(ambient, view(ambient, rows), avoiding);
             })
        .def("search", search_kept);
}

}  // namespace enspace
