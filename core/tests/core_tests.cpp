// Drives every engine on seeded sets, whole, in slices and from several threads, for the
// sanitizers to watch. The comparison with the paper's algorithms is in the Python tests.
#include <cinttypes>
#include <cstdio>
#include <exception>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <thread>
#include <utility>

#include "algebra/hadamard.hpp"
#include "algebra/passes.hpp"
#include "checks/check_problem.hpp"
#include "dense/dense_problem.hpp"
#include "dense/dense_set.hpp"
#include "fields/field_problem.hpp"
#include "levels/listed_extender.hpp"
#include "lists/direction_problem.hpp"
#include "lists/list_problem.hpp"
#include "starts/column_search.hpp"
#include "starts/kept_spaces.hpp"
#include "symmetry/finder.hpp"
#include "symmetry/orbit_branches.hpp"
#include "symmetry/orbits.hpp"
#include "symmetry/span_chart.hpp"
#include "text.hpp"

namespace {

using namespace enspace;
using Tally = std::vector<u64>;

int passed = 0;
int failed = 0;

void expect(bool holds, const char* what) {
    (holds ? passed : failed)++;
    if (!holds) std::printf("failed: %s\n", what);
}

// A hash of every decision that this thread's searches have made: their units, steps and results.
// Shards rely on it being the same for each kernel, processor and standard library.
thread_local u64 decisions = 0;

void record(u64 value) { decisions = Random(decisions ^ value).next(); }
void record(const std::vector<u64>& values) {
    record(values.size());
    for (const u64 value : values) record(value);
}

void on_each_kernel(const std::function<void(const std::string&)>& test) {
    const u64 before = decisions;
    std::optional<u64> after;
    for (const std::string& kernel : available_kernels()) {
        decisions = before;
        test(kernel);
        expect(decisions == after.value_or(decisions), "all kernels decide alike");
        after = decisions;
    }
}

Ambient space(u32 p, int degree, u64 modulus, size_t length) {
    return {std::make_shared<const Field>(p, degree, modulus), length};
}

std::unique_ptr<Problem> lists_of(const Ambient& ambient, RowsView points, bool affine) {
    return make_list_problem(ambient, points, {available_kernels().front(), affine, true});
}

Tally run_in_slices(const Problem& problem, const Goal& goal, i64 work, Unit start = {}) {
    Tally total(goal.max_dim + 1);
    for (std::vector<Unit> units{std::move(start)}; !units.empty();) {
        const Outcome outcome = problem.run(goal, units.back(), {work});
        record(outcome.work);
        for (const Rows& spaces : outcome.spaces) record(spaces);
        for (const Unit& unit : outcome.rest) record(unit.held), record(unit.choices);
        units.pop_back();
        units.insert(units.end(), outcome.rest.begin(), outcome.rest.end());
        std::ranges::transform(total, outcome.tally, total.begin(), std::plus{});
    }
    return total;
}

// Each point of GF(q)^rank with the given chance, under a random linear map.
Rows random_set(const Ambient& ambient, size_t rank, u64 percent, bool projective) {
    Random random(rank);
    const size_t width = ambient.width();
    const u32 q = ambient.field().order();
    Rows all(width);
    for (size_t k = 0; k < rank; k++) {
        Rows vector(width);
        const size_t lead = ambient.length() - rank + k;
        ambient.put_digit(vector.data(), lead, 1);
        for (size_t i = 0; i < lead; i++) ambient.put_digit(vector.data(), i, random.next() % q);
        const size_t known = all.size();
        all.resize(known * q);
        for (size_t at = known; at < all.size(); at += width) {
            std::copy_n(&all[at % known], width, &all[at]);
            ambient.add_multiple(&all[at], vector.data(), at / known);
        }
    }
    Rows points;
    for (size_t at = 0; at < all.size(); at += width) {
        const int lead = ambient.lead(&all[at]);
        const bool eligible = !projective || (lead >= 0 && ambient.digit(&all[at], lead) == 1);
        if (eligible && random.next() % 100 < percent) {
            points.insert(points.end(), &all[at], &all[at] + width);
        }
    }
    return points;
}

void test_bitsets_against_lists(size_t length, int rank, u64 percent, bool affine, int least) {
    const Ambient ambient = space(2, 1, 2, length);
    const Rows points = random_set(ambient, rank, percent, !affine);
    const auto lists = lists_of(ambient, points, affine);
    for (const bool maximal : {false, true}) {
        const Goal goal{least, rank, maximal, !maximal};
        const Tally expected = run_in_slices(*lists, goal, 20'000);
        on_each_kernel([&](const std::string& kernel) {
            const auto dense =
                make_dense_problem(ambient, points, kMostDenseRank, {kernel, affine, least});
            expect(run_in_slices(*dense, goal, INT64_MAX) == expected, "bitsets, whole");
            expect(run_in_slices(*dense, goal, 3000) == expected, "bitsets, in slices");
        });
    }
}

void test_field_bitsets(const Ambient& ambient, u64 percent, bool affine, int least) {
    const int rank = static_cast<int>(ambient.length());
    const Rows points = random_set(ambient, rank, percent, !affine);
    for (const bool maximal : {false, true}) {
        const Goal goal{least, rank, maximal, maximal};
        const Tally expected = lists_of(ambient, points, affine)->run(goal, {}, {}).tally;
        on_each_kernel([&](const std::string& kernel) {
            const auto dense =
                make_field_problem(ambient, points, 1 << 20, {kernel, affine, least});
            const auto lists = make_list_problem(ambient, points, {kernel, affine});
            expect(run_in_slices(*dense, goal, 20'000) == expected, "bitsets over another field");
            expect(run_in_slices(*lists, goal, 20'000) == expected, "the sieve of each kernel");
        });
    }
}

void test_field(const Ambient& ambient, int rank, bool affine) {
    const auto problem = lists_of(ambient, random_set(ambient, rank, 90, !affine), affine);
    for (const bool maximal : {false, true}) {
        const Goal goal{1, rank, maximal, true};
        const Outcome whole = problem->run(goal, {}, {});
        expect(run_in_slices(*problem, goal, 1) == whole.tally, "lists, step by step");
        for (const bool json : {false, true}) {
            const std::string text =
                format_spaces(ambient, whole.tally[1], 1, whole.spaces[1], affine, json);
            expect(std::cmp_equal(std::ranges::count(text, '\n'), whole.tally[1]), "text");
        }
    }
}

void test_directions_against_anchors(const Ambient& ambient) {
    const int rank = static_cast<int>(ambient.length());
    Rows points = random_set(ambient, rank, 85, false);
    std::ranges::sort(points);
    for (const bool maximal : {false, true}) {
        const Goal goal{1, rank, maximal, true};
        expect(run_in_slices(*make_direction_problem(ambient, points), goal, 1) ==
                   lists_of(ambient, points, true)->run(goal, {}, {}).tally,
               "directions");
    }
}

void test_parity_checks() {
    const Ambient ambient = space(2, 1, 2, 7);
    Rows forbidden;
    Rows allowed;
    for (u64 x = 1; x < 128; x++) (std::popcount(x) < 3 ? forbidden : allowed).push_back(x);
    const Goal goal{2, 5, false, true};
    const Tally checks = run_in_slices(*make_check_problem(ambient, forbidden, {}), goal, 500);
    expect(checks == run_in_slices(*lists_of(ambient, allowed, false), goal, 500), "parity checks");
    expect(checks[4] == 30, "there are 30 Hamming codes of length 7");
}

void test_threads(const Problem& problem) {
    const Goal goal{1, 9};
    const Outcome first = problem.run(goal, {}, {50'000});
    std::vector<Tally> parts(first.rest.size());
    std::atomic<bool> stop{false};
    {
        std::vector<std::thread> threads;
        threads.reserve(parts.size() + 1);
        for (size_t i = 0; i < parts.size(); i++) {
            threads.emplace_back(
                [&, i] { parts[i] = run_in_slices(problem, goal, 100'000, first.rest[i]); });
        }
        threads.emplace_back([&] { problem.run(goal, {}, {INT64_MAX, &stop}); });
        stop = true;
        for (std::thread& thread : threads) thread.join();
    }
    Tally total = first.tally;
    for (const Tally& part : parts) std::ranges::transform(total, part, total.begin(), std::plus{});
    expect(parts.size() > 1 && total == problem.run(goal, {}, {}).tally, "threads");
}

SpanChart whole_chart(const Ambient& ambient) {
    const size_t n = ambient.length();
    Rows units(n);
    for (size_t i = 0; i < n; i++) ambient.put_digit(&units[i], n - 1 - i, 1);
    return {ambient, units, {}};
}

// The lines of the hyperbolic quadric over a prime field.
Rows quadric(const Ambient& ambient) {
    const size_t m = ambient.length() / 2;
    Rows lines = random_set(ambient, 2 * m, 100, true);
    std::erase_if(lines, [&](u64 x) {
        u64 sum = 0;
        for (size_t i = 0; i < m; i++) sum += u64{ambient.digit(&x, i)} * ambient.digit(&x, m + i);
        return sum % ambient.field().order() != 0;
    });
    return lines;
}

// The finder gets `work` steps at first, and twice as many each time after that.
FoundGroup group_of(const SpanChart& chart, const Rows& lines, const std::string& kernel,
                    i64 work) {
    Rows points;
    for (const u64 x : lines) {
        for (u32 factor = 1; factor < chart.ambient().field().order(); factor++)
            chart.ambient().add_multiple(&points.emplace_back(), &x, factor);
    }
    const MarkedSet set = chart.marked_set(points, 0);
    const auto finder =
        make_group_finder(chart.space(), set, set, colour_kernel_named(kernel), true);
    FoundGroup found = finder->advance({work});
    while (!found.complete) found = finder->advance({work *= 2});
    for (const Matrix& generator : found.generators) record(generator);
    return found;
}

std::unique_ptr<ListedExtender> extender_of(const SpanChart& chart, const Namer& namer,
                                            const Rows& lines, bool avoiding) {
    return std::make_unique<ListedExtender>(
        namer, Orthogonality(), kernel_named(available_kernels().front()).quotient,
        [&](const Numbering& numbering) {
            return chart.point_set(numbering, lines, true, avoiding);
        });
}

// The order of each class's stabiliser, by the class's name.
using Classes = std::map<Vectors, u64>;

Classes classify(const Extender& extender, const Namer& namer, int wanted) {
    const size_t width = extender.space().n();
    Classes classes;
    Vectors rows(width);
    Vectors orders{namer.order().clamped()};
    for (int dim = 0; dim < wanted; dim++) {
        const Vectors branches =
            extender.extend(rows, orders, {dim, wanted - dim, true}, {}).branches.rows;
        record(branches);
        classes.clear();
        rows.clear();
        orders.clear();
        for (size_t at = 0; at < branches.size(); at += width) {
            const auto row = std::span(branches).subspan(at, width);
            const Name name = namer.name(row.first(dim + 1), false);
            record(name.basis);
            if (!classes.emplace(name.basis, name.order.clamped()).second) continue;
            rows.insert(rows.end(), row.begin(), row.end());
            orders.push_back(name.order.clamped());
        }
    }
    return classes;
}

u64 spaces_in(const Classes& classes, const Namer& namer) {
    u64 total = 0;
    for (const auto& [name, order] : classes) total += namer.order().clamped() / order;
    return total;
}

// The quadric's lines are one orbit, as are its planes.
void test_symmetry(u32 p, size_t m, u64 order, u64 planes) {
    const Ambient ambient = space(p, 1, p, 2 * m);
    const SpanChart chart = whole_chart(ambient);
    const Rows lines = quadric(ambient);
    FoundGroup found;
    on_each_kernel([&](const std::string& kernel) {
        for (const i64 work : {i64{1} << 40, i64{100}}) {
            found = group_of(chart, lines, kernel, work);
            const auto& sizes = found.orbit_sizes;
            expect(found.maps_to_other &&
                       std::reduce(sizes.begin(), sizes.end(), u64{1}, std::multiplies{}) == order,
                   "order");
        }
    });
    const auto namer = make_orbit_namer(chart.space(), found.generators, {}, {});
    expect(namer->order().clamped() == order, "the order of the generators");
    const auto extender = extender_of(chart, *namer, lines, false);
    const Classes classes = classify(*extender, *namer, 2);
    expect(classes.size() == 1 && spaces_in(classes, *namer) == planes, "classes");

    const OrbitBranches branches = orbit_branches_of(*extender->quotient({}), found.generators, 2);
    record(branches.representatives);
    expect(branches.sizes == std::vector<u64>{lines.size() * (p - 1)}, "one orbit");
    const OrbitUnion closed(chart.space(), {}, found.generators, branches.representatives, 0);
    expect(closed.lines().size() == lines.size(), "closing");
    const OrbitBranches unmoved =
        orbit_branches_of(*extender->quotient(branches.representatives), {}, 2);
    expect(!unmoved.chain.empty() && unmoved.sizes.size() < unmoved.lines, "blocking");
}

// All codes of one length and dimension, whose number is a Gaussian binomial.
void test_codes(const Ambient& ambient, const ColumnGroup& group, int dim, u64 codes) {
    const SpanChart chart = whole_chart(ambient);
    const auto namer = make_column_namer(chart.space(), group);
    expect(spaces_in(classify(*extender_of(chart, *namer, {}, true), *namer, dim), *namer) == codes,
           "codes");
}

// The threads race to fill one namer's tables and to take one extender's paths.
void test_shared_levels() {
    const Ambient ambient = space(2, 1, 2, 8);
    const SpanChart chart = whole_chart(ambient);
    const FoundGroup found =
        group_of(chart, quadric(ambient), available_kernels().front(), 1 << 20);
    const auto namer = make_orbit_namer(chart.space(), found.generators, {}, {});
    const auto extender = extender_of(chart, *namer, {}, true);
    std::vector<Classes> results(4);
    {
        std::vector<std::thread> threads;
        threads.reserve(results.size());
        for (Classes& each : results)
            threads.emplace_back([&] { each = classify(*extender, *namer, 4); });
        for (std::thread& thread : threads) thread.join();
    }
    const auto alone = make_orbit_namer(chart.space(), found.generators, {}, {});
    const Classes expected = classify(*extender_of(chart, *alone, {}, true), *alone, 4);
    expect(spaces_in(expected, *alone) == 200'787, "all spaces of dimension 4");
    for (const Classes& each : results) expect(each == expected, "levels in threads");
}

// Both starts must reach the Hamming code, whose forbidden vectors have weight 1 or 2.
void test_starts(u32 p, size_t length, int checks) {
    const Ambient ambient = space(p, 1, p, length);
    Rows light;
    for (size_t i = 0; i < length; i++) {
        for (size_t j = 0; j <= i; j++) {
            for (u32 digits = p; digits < p * p; digits++) {
                ambient.put_digit(&light.emplace_back(), i, digits / p);
                if (j < i) ambient.put_digit(&light.back(), j, digits % p);
            }
        }
    }
    std::ranges::sort(light);
    light.erase(std::unique(light.begin(), light.end()), light.end());
    expect(ColumnSearch(ambient, light, checks).advance(10'000'000).has_value(), "columns");
    expect(!ColumnSearch(ambient, light, checks - 1).advance(100'000), "too few checks");

    const KeptSpaces kept(ambient, light, true);
    const WordSpace words(std::make_shared<const Field>(ambient.field()), static_cast<int>(length));
    // Growth with no symmetry seldom ends in a perfect code, and Hamming's binary ones are cyclic.
    Keeper keeper{0, words.identity(), Matrix(length), {words.identity()}};
    if (p == 2) std::rotate(keeper.matrix.begin(), keeper.matrix.begin() + 1, keeper.matrix.end());
    expect(kept.search(keeper, 0, 10'000'000).size() == length - checks, "kept spaces");
}

void test_hadamard(size_t size) {
    std::vector<i32> table(size);
    table.back() = 1;
    hadamard(std::span(table));
    hadamard(std::span(table));
    expect(std::cmp_equal(table.back(), size) && std::reduce(table.begin(), table.end() - 1) == 0,
           "transform");
}

void test_engines() {
    test_starts(2, 15, 4);
    test_starts(3, 4, 2);
    for (int bits = 0; bits < 10; bits++) test_hadamard(bit(bits));
    test_symmetry(2, 3, 40'320, 105);
    test_symmetry(3, 3, 48'522'240,
                  520);  // The orthogonal group, and the maps that negate the form.
    test_codes(space(2, 1, 2, 8), {}, 5, 97'155);
    test_codes(space(3, 1, 3, 5), {}, 2, 1210);
    test_codes(space(2, 2, 7, 5), {true, true}, 3, 5797);
    test_codes(space(3, 2, 17, 4), {true, true}, 2, 7462);
    test_codes(space(2, 1, 2, 8), {true, false, false, 2}, 5, 97'155);
    test_codes(space(3, 2, 17, 4), {true, true, false, 2}, 2, 7462);
    for (int rank = 1; rank <= 7; rank++) {
        test_bitsets_against_lists(rank, rank, rank < 6 ? 100 : 50, false, 1);
        test_bitsets_against_lists(70, rank, rank < 5 ? 100 : 40, true, 0);
    }
    test_bitsets_against_lists(11, 11, 30, false, 4);
    test_bitsets_against_lists(64, 15, 3, false, 3);
    test_bitsets_against_lists(16, 16, 1, false, 2);
    test_bitsets_against_lists(14, 14, 10, false, 5);
    test_bitsets_against_lists(10, 10, 20, true, 4);
    for (const bool affine : {false, true}) {
        test_field(space(3, 1, 3, 4), 4, affine);
        test_field(space(2, 2, 7, 100), 3, affine);
        test_field(space(3, 2, 17, 15), 2, affine);
        test_field(space(13, 1, 13, 40), 2, affine);
    }
    test_field_bitsets(space(3, 1, 3, 7), 40, false, 1);
    test_field_bitsets(space(3, 1, 3, 10), 2, false, 2);
    test_field_bitsets(space(2, 2, 7, 6), 50, false, 3);
    test_field_bitsets(space(5, 1, 5, 5), 60, false, 2);
    test_field_bitsets(space(3, 2, 17, 4), 70, false, 1);
    test_field_bitsets(space(3, 1, 3, 5), 50, true, 0);
    test_field_bitsets(space(2, 2, 7, 4), 70, true, 1);
    test_field_bitsets(space(7, 1, 7, 3), 70, true, 1);
    test_directions_against_anchors(space(3, 1, 3, 4));
    test_directions_against_anchors(space(3, 2, 17, 2));
    test_parity_checks();
}

// The table is just large enough to be shared.
void test_shared_passes() {
    const Ambient ambient = space(2, 1, 2, 20);
    const SpanChart chart = whole_chart(ambient);
    const MarkedSet set{chart.space().identity(), std::vector<u8>(ambient.length())};
    const auto refiner =
        make_refiner(chart.space(), set, colour_kernel_named(available_kernels().front()), true);
    const auto refined = [&](size_t threads) {
        const PassThreads sharing(threads);
        Colours colours;
        Colours finer;
        const u32 first = refiner->single_out(refiner->first_colours(), {0x8421f}, colours);
        const u32 second = refiner->refine(colours, finer, {});
        return std::tuple(first, second, count_colours(finer), finer);
    };
    const auto shared = refined(3);
    expect(shared == refined(1), "passes on threads");
}

void test_shared_problems() {
    const Ambient ambient = space(2, 1, 2, 10);
    const Rows points = random_set(ambient, 10, 50, true);
    test_threads(*lists_of(ambient, points, false));
    test_threads(
        *make_dense_problem(ambient, points, kMostDenseRank, {available_kernels().front()}));
    const Ambient ternary = space(3, 1, 3, 7);
    test_threads(*make_field_problem(ternary, random_set(ternary, 7, 60, true), 1 << 20,
                                     {available_kernels().front()}));
}

}  // namespace

int main() {
    try {
        test_engines();
        std::printf("decisions: %016" PRIx64 "\n", decisions);
        test_shared_problems();
        test_shared_levels();
        test_shared_passes();
    } catch (const std::exception& error) {
        expect(false, error.what());
    }
    std::printf("core: %d passed, %d failed\n", passed, failed);
    return failed == 0 ? 0 : 1;
}
