// Which kernels this processor can run. It is asked directly, since the compiler's own test needs a
// runtime library that not every linker brings.
#include <stdexcept>

#ifdef __x86_64__
#include <cpuid.h>
#endif

#include "dense/dense_set.hpp"

namespace enspace {
namespace {

using NamedKernels = std::vector<std::pair<std::string, Kernel>>;

#ifdef __x86_64__
NamedKernels vector_kernels() {
    const auto has_all = [](u32 flags, u32 wanted) { return (flags & wanted) == wanted; };
    u32 unused = 0, basic = 0, extended = 0, saved = 0;
    __get_cpuid(1, &unused, &unused, &basic, &unused);
    __get_cpuid_count(7, 0, &unused, &extended, &unused, &unused);
    // The system must also save the wide registers when it switches threads.
    if (has_all(basic, bit_OSXSAVE)) asm("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0));
    constexpr u32 kAvxRegisters = 0x06;
    constexpr u32 kAvx512Registers = 0xe6;
    NamedKernels kernels;
    if (!has_all(basic, bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT)) return kernels;
    if (has_all(saved, kAvxRegisters) && has_all(extended, bit_AVX2 | bit_BMI | bit_BMI2)) {
        if (has_all(saved, kAvx512Registers) &&
            has_all(extended, bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL)) {
            kernels.emplace_back("avx512", avx512_kernel());
        }
        kernels.emplace_back("avx2", avx2_kernel());
    }
    kernels.emplace_back("sse4", kernel_128());
    return kernels;
}
#elif defined(__aarch64__)
NamedKernels vector_kernels() { return {{"neon", kernel_128()}}; }
#else
NamedKernels vector_kernels() { return {}; }
#endif

// The fastest comes first.
const NamedKernels& usable_kernels() {
    static const NamedKernels kKernels = [] {
        NamedKernels kernels = vector_kernels();
        kernels.emplace_back("portable", portable_kernel());
        return kernels;
    }();
    return kKernels;
}

}  // namespace

std::vector<std::string> available_kernels() {
    std::vector<std::string> names;
    for (const auto& [name, kernel] : usable_kernels()) names.push_back(name);
    return names;
}

Kernel kernel_named(const std::string& name) {
    for (const auto& [own, kernel] : usable_kernels()) {
        if (own == name) return kernel;
    }
    throw std::invalid_argument("this processor cannot run the kernel " + name);
}

ColourKernel colour_kernel_named(const std::string& name) { return kernel_named(name).colours; }

}  // namespace enspace
