// Times the AVX2 loops for other fields and for sparse sets, each beside a loop of nothing but the
// operations that limit it.
//   g++ -O3 -std=c++20 -mavx2 -mbmi2 -Icore benchmarks/field_and_list_loops.cpp -Lbuild/python
//   -lenspace_core
//   ./a.out
#include <cstdio>

#include "dense/kernel_avx2.cpp"
#include "lists/parallels.hpp"
#include "timing.hpp"

using namespace enspace;

namespace {

// The time of one of a run of independent instructions.
#define THROUGHPUT(instruction)                                                            \
    best_nanoseconds(64'000, [] {                                                          \
        static const u64 word = 0;                                                         \
        for (int i = 0; i < 1000; i++) {                                                   \
            asm volatile(".rept 64; " instruction "; .endr" ::"r"(&word) : "rax", "xmm0"); \
        }                                                                                  \
    })

void report(const char* loop, double took, double limit) {
    std::printf("%s: %.2f ns, %.0f%% of the limit\n", loop, took, 100 * limit / took);
}

template <class Words>
std::vector<u64> random_points(const Words& words, size_t count) {
    Random random(0);
    std::vector<u64> points(count);
    for (u64& x : points) {
        for (int i = 0; i < words.capacity(); i++)
            x |= words.unit(i, random.next() % words.order());
    }
    std::ranges::sort(points);
    return points;
}

template <class Words>
double sum_time(const Words& words) {
    const std::vector<u64> points = random_points(words, 30'000);
    Sieve sieve;
    sieve.build(words, points);
    Digests digests;
    digests.grow_to(points.size());
    for (size_t i = 0; i < points.size(); i++) digests.set(i, sieve.digest(points[i]));
    std::vector<u32> passed(points.size());
    return best_nanoseconds(points.size(), [&] {
        kKernel.sift(sieve.table(), digests, 0, points.size(), sieve.digest(points[999]),
                     passed.data());
    });
}

// For each word of a quotient's top layer, in a full set.
double word_time(const Field& field, int n) {
    const Layout layout(std::make_shared<const Field>(field), n);
    LineSet full{Bitset(layout.bitset_cells(n))};
    LineSet child = full;
    layout.each_vector(n - 1, [&](u64 x) { full.add(layout, x); });
    Cells<Lanes> cells(layout);
    cells.aim(layout.space().unit(n - 2, 1) | layout.space().unit(n - 4, 2) | 1);
    return best_nanoseconds(layout.cells(n - 2), [&] { cells.quotient_layer(full, n - 1, child); });
}

}  // namespace

int main() {
    const double load = THROUGHPUT("mov (%0), %%rax");
    const double vector = THROUGHPUT("vpand %%ymm1, %%ymm2, %%ymm0");
    const double scalar = THROUGHPUT("lea 1(%0), %%rax");
    const Field ternary(3, 1, 3);
    report("a sum over GF(2), 3 loads", sum_time(BinaryWords()), 3 * load);
    report("a sum over GF(3), 4 vector operations", sum_time(PackedWords<u64>(ternary)),
           4 * vector);
    report("a word over GF(4), 12 vector operations", word_time(Field(2, 2, 7), 10), 12 * vector);
    report("a word over GF(3), 13 vector operations", word_time(ternary, 11), 13 * vector);
    const std::vector<u64> points = random_points(BinaryWords(), 2000);
    const double pair = best_nanoseconds(2e6, [&] { const Parallels parallels(points); });
    report("a pair of points, 36 scalar operations", pair, 36 * scalar);
}
