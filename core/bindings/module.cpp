// Binds the algebra and the engines.
#include <chrono>

#include "algebra/pacing.hpp"
#include "bindings/arrays.hpp"
#include "checks/check_problem.hpp"
#include "dense/dense_problem.hpp"
#include "fields/field_problem.hpp"
#include "lists/direction_problem.hpp"
#include "lists/list_problem.hpp"
#include "search/narrowed.hpp"
#include "text.hpp"

using namespace enspace;

namespace {

struct Prepared {
    Ambient ambient;
    std::shared_ptr<const Problem> problem;
};

double clock_seconds() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

thread_local double deadline = 0;

void check_interrupt() {
    const nb::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (clock_seconds() < deadline) return;
    PyErr_SetNone(nb::module_::import_("enspace.errors").attr("OutOfTimeError").ptr());
    throw nb::python_error();
}

// Sets the seconds that this thread's long loops may take, and returns those that they had.
std::optional<double> watch(std::optional<double> seconds) {
    const auto before = pacing.check_interrupt != nullptr
                            ? std::optional(deadline - clock_seconds())
                            : std::nullopt;
    pacing.check_interrupt = seconds ? check_interrupt : nullptr;
    deadline = clock_seconds() + seconds.value_or(0);
    return before;
}

// Applies change(row, index) to a copy of each row.
template <class Change>
nb::object changed(const Ambient& ambient, const RowArray& array, const Change& change) {
    Rows rows = copy(ambient, array);
    for (size_t i = 0; i < array.shape(0); i++) {
        if (i % kPacedRows == 0) pace(kPacedRows * ambient.width() * ambient.length());
        change(&rows[i * ambient.width()], i);
    }
    return to_array(ambient, std::move(rows));
}

void require(bool condition) {
    if (!condition) throw std::invalid_argument("arrays of mismatched shapes");
}

nb::object pack(const Ambient& ambient, const Input<u16, 2>& digits) {
    const size_t length = ambient.length();
    require(digits.shape(1) == length);
    Rows rows(digits.shape(0) * ambient.width());
    const u16* digit = digits.data();
    for (size_t at = 0; at < rows.size(); at += ambient.width()) {
        pace(ambient.length());
        for (size_t position = length; position-- > 0;) {
            ambient.put_digit(&rows[at], position, *digit++);
        }
    }
    return to_array(ambient, std::move(rows));
}

nb::object unpack(const Ambient& ambient, const RowArray& array) {
    const RowsView rows = view(ambient, array);
    std::vector<u16> digits(array.shape(0) * ambient.length());
    u16* digit = digits.data();
    for (size_t at = 0; at < rows.size(); at += ambient.width()) {
        pace(ambient.length());
        for (size_t position = ambient.length(); position-- > 0;) {
            *digit++ = ambient.digit(&rows[at], position);
        }
    }
    return to_array(std::move(digits), {array.shape(0), ambient.length()});
}

nb::object combine(const Ambient& ambient, const Input<u16, 2>& factors, const RowArray& array) {
    require(factors.shape(1) == array.shape(0));
    const RowsView rows = view(ambient, array);
    Rows sums(factors.shape(0) * ambient.width());
    const u16* factor = factors.data();
    for (size_t sum = 0; sum < sums.size(); sum += ambient.width()) {
        pace(rows.size());
        for (size_t at = 0; at < rows.size(); at += ambient.width()) {
            ambient.add_multiple(&sums[sum], &rows[at], *factor++);
        }
    }
    return to_array(ambient, std::move(sums));
}

// (tally, {dimension: rows}, units, work), with empty entries left out of the dictionaries.
nb::tuple to_python(const Ambient& ambient, Outcome outcome) {
    nb::dict tally;
    nb::dict spaces;
    for (size_t index = 0; index < outcome.tally.size(); index++) {
        if (outcome.tally[index] == 0) continue;
        tally[nb::int_(index)] = outcome.tally[index];
        if (outcome.spaces.empty()) continue;
        spaces[nb::int_(index)] = to_array(ambient, std::move(outcome.spaces[index]));
    }
    nb::list rest;
    for (Unit& part : outcome.rest) {
        rest.append(nb::make_tuple(to_array(ambient, std::move(part.held)),
                                   to_array(ambient, std::move(part.missed)),
                                   to_array(ambient, std::move(part.choices)), part.share));
    }
    return nb::make_tuple(tally, spaces, rest, outcome.work);
}

using GoalTuple = std::tuple<int, int, bool, bool, bool, bool>;
using UnitTuple = std::tuple<RowArray, RowArray, RowArray, double>;

nb::tuple run(const Prepared& prepared, const GoalTuple& goal, const UnitTuple& parts, i64 work,
              const Stop* stop) {
    const Ambient& ambient = prepared.ambient;
    const auto& [held, missed, choices, share] = parts;
    const Unit unit{copy(ambient, held), copy(ambient, missed), copy(ambient, choices), share};
    const auto [min_dim, max_dim, maximal, keep, first, looks_ahead] = goal;
    Outcome outcome;
    {
        const Unlocked unlocked;
        outcome = prepared.problem->run({min_dim, max_dim, maximal, keep, first, looks_ahead}, unit,
                                        {work, stop != nullptr ? &stop->paused : nullptr});
    }
    return to_python(ambient, std::move(outcome));
}

nb::object count_all(const Prepared& prepared, int min_dim, int max_dim, bool maximal) {
    return to_python(prepared.ambient,
                     prepared.problem->run({min_dim, max_dim, maximal}, {}, {}))[0];
}

nb::tuple run_descent(const Prepared& prepared, int min_dim, int max_dim, i64 work) {
    Goal goal{min_dim, max_dim};
    Outcome outcome;
    {
        const Unlocked unlocked;
        outcome = descend(*prepared.problem, goal, {work});
    }
    if (outcome.spaces.empty() || outcome.tally[goal.max_dim] == 0) {
        return nb::make_tuple(goal.max_dim, nb::none());
    }
    return nb::make_tuple(goal.max_dim, outcome.spaces[goal.max_dim]);
}

nb::object distinct_words(const Ambient& ambient, const RowArray& array) {
    Rows words = copy(ambient, array);
    if (!std::ranges::is_sorted(words)) std::ranges::sort(words);
    words.erase(std::unique(words.begin(), words.end()), words.end());
    return to_array(ambient, std::move(words));
}

void bind_algebra(nb::module_& module) {
    nb::class_<Field>(module, "Field")
        .def(nb::init<u32, int, u64>())
        .def("add", &Field::add)
        .def("multiply", &Field::multiply)
        .def("negate", &Field::negate)
        .def("invert", &Field::invert);

    nb::class_<Ambient>(module, "Ambient")
        .def("__init__",
             [](Ambient* self, const Field& field, size_t length) {
                 new (self) Ambient(std::make_shared<const Field>(field), length);
             })
        .def_prop_ro("width", &Ambient::width)
        .def_prop_ro("digit_bits", &Ambient::digit_bits)
        .def("pack", pack)
        .def("unpack", unpack)
        .def("combine", combine)
        .def("distinct_words", distinct_words)
        .def("echelon",
             [](const Ambient& self, const RowArray& array, size_t most) {
                 Rows rows = copy(self, array);
                 {
                     const Unlocked unlocked;
                     rows.resize(self.echelon(rows, most));
                 }
                 rows.shrink_to_fit();
                 return to_array(self, std::move(rows));
             })
        .def("reduce",
             [](const Ambient& self, const RowArray& rows, const RowArray& basis) {
                 return changed(self, rows,
                                [&](u64* row, size_t) { self.reduce(row, view(self, basis)); });
             })
        .def("normalise",
             [](const Ambient& self, const RowArray& rows) {
                 return changed(self, rows, [&](u64* row, size_t) { self.normalise(row); });
             })
        .def("add_multiple",
             [](const Ambient& self, const RowArray& rows, const RowArray& others, u32 factor) {
                 const RowsView terms = view(self, others);
                 require(others.shape(0) == 1 || others.shape(0) == rows.shape(0));
                 return changed(self, rows, [&](u64* row, size_t i) {
                     self.add_multiple(row, &terms[(i * self.width()) % terms.size()], factor);
                 });
             })
        .def("format", [](const Ambient& self, size_t count, size_t dim, const RowArray& rows,
                          bool affine, bool json, size_t columns) {
            require(rows.shape(0) == count * (dim + (affine ? 1 : 0)));
            const std::string lines =
                format_spaces(self, count, dim, view(self, rows), affine, json, columns);
            return nb::bytes(lines.data(), lines.size());
        });
}

void bind_search(nb::module_& module) {
    using Guard = nb::call_guard<Unlocked>;
    nb::class_<Stop>(module, "Stop")
        .def(nb::init<>())
        .def("pause", [](Stop& self) { self.paused = true; })
        .def("end", [](Stop& self) { self.paused = self.ended = true; })
        .def_prop_ro("paused", [](const Stop& self) { return self.paused.load(); })
        .def_prop_ro("ended", [](const Stop& self) { return self.ended.load(); });
    nb::class_<Prepared>(module, "Problem")
        .def("run", run, nb::arg("goal"), nb::arg("unit"), nb::arg("work"), nb::arg("stop").none())
        .def(
            "without",
            [](const Prepared& self, const RowArray& rows) {
                return Prepared{self.ambient, without(self.problem, view(self.ambient, rows))};
            },
            Guard())
        .def("count_all", count_all)
        .def("descend", run_descent);

    module.def(
        "dense_problem",
        [](const Ambient& ambient, const RowArray& points, int most_rank, const std::string& kernel,
           bool affine, int focus, u64 rank_mask,
           const RowArray& chain) -> std::optional<Prepared> {
            auto problem =
                make_dense_problem(ambient, view(ambient, points), most_rank,
                                   {kernel, affine, focus, rank_mask, copy(ambient, chain)});
            if (!problem) return {};
            return Prepared{ambient, std::move(problem)};
        },
        Guard());
    module.def(
        "field_problem",
        [](const Ambient& ambient, const RowArray& points, u64 most_cells,
           const std::string& kernel, bool affine, int focus,
           const RowArray& chain) -> std::optional<Prepared> {
            auto problem = make_field_problem(ambient, view(ambient, points), most_cells,
                                              {kernel, affine, focus, 0, copy(ambient, chain)});
            if (!problem) return {};
            return Prepared{ambient, std::move(problem)};
        },
        Guard());
    module.def(
        "list_problem",
        [](const Ambient& ambient, const RowArray& points, const std::string& kernel, bool affine,
           bool finds_parallels) {
            return Prepared{ambient, make_list_problem(ambient, view(ambient, points),
                                                       {kernel, affine, finds_parallels})};
        },
        Guard());
    module.def(
        "direction_problem",
        [](const Ambient& ambient, const RowArray& points) {
            return Prepared{ambient, make_direction_problem(ambient, view(ambient, points))};
        },
        Guard());
    module.def(
        "check_problem",
        [](const Ambient& ambient, const RowArray& forbidden, const RowArray& functional) {
            return Prepared{ambient, make_check_problem(ambient, view(ambient, forbidden),
                                                        view(ambient, functional))};
        },
        Guard());
    module.def("check_interrupt", [] {
        if (pacing.check_interrupt != nullptr) check_interrupt();
    });
    module.def("watch", watch, nb::arg("seconds").none());
    module.def("available_kernels", available_kernels);
    module.attr("MOST_DENSE_RANK") = kMostDenseRank;
    module.attr("MOST_DIRECTED_POINTS") = kMostDirectedPoints;
    module.attr("MOST_SYNDROMES") = kMostSyndromes;
}

}  // namespace

NB_MODULE(_core, module) {
    // Daemon threads and caches may hold objects at exit; that is no leak worth a warning.
    nb::set_leak_warnings(false);
    bind_algebra(module);
    bind_search(module);
    bind_starts(module);
    bind_symmetry(module);
    bind_levels(module);
}
