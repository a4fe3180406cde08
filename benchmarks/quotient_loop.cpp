// Times the innermost loop, the AVX-512 quotient, beside a loop of nothing but byte shuffles.
//   g++ -O3 -std=c++20 -march=native -Icore benchmarks/quotient_loop.cpp -Lbuild/python
//   -lenspace_core
//   ./a.out
#include <cstdio>

#include "dense/kernel_avx512.cpp"
#include "timing.hpp"

int main() {
    using namespace enspace;
    const double shuffle = best_nanoseconds(1e6, [] {
        __m512i block = _mm512_set1_epi8(1);
        for (int i = 0; i < 1'000'000; i++) asm volatile("vpshufb %0, %0, %0" : "+v"(block));
    });
    for (const int m : {11, 16}) {
        Bitset parent = make_bitset(m);
        Bitset child = make_bitset(m);
        const double block = best_nanoseconds(1000.0 * bit(m - 10), [&] {
            for (u64 i = 0; i < 1000; i++) {
                const u64 size = Bitsets<Lanes>::quotient(parent.data(), m, 1024 + i, child.data());
                asm volatile("" : : "r"(size) : "memory");
            }
        });
        std::printf("%d coordinates: a block takes %.2f ns, or %.1f shuffles\n", m, block,
                    block / shuffle);
    }
}
