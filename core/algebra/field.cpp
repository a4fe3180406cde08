#include "algebra/field.hpp"

#include <stdexcept>

namespace enspace {
namespace {

using Polynomial = std::array<u64, 33>;

Polynomial coefficients(u64 number, u32 p) {
    Polynomial digits{};
    for (size_t i = 0; number != 0; number /= p) digits.at(i++) = number % p;
    return digits;
}

u32 multiply_modulo(u32 a, u32 b, u32 p, int degree, const Polynomial& modulus) {
    const Polynomial left = coefficients(a, p);
    const Polynomial right = coefficients(b, p);
    Polynomial product{};
    for (int j = 0; j < degree; j++) {
        for (int i = 0; right[j] != 0 && i < degree; i++) product[i + j] += left[i] * right[j];
    }
    for (int high = 2 * degree - 2; high >= degree; high--) {
        if (product[high] == 0) continue;
        const u64 factor = p - product[high] % p;
        for (int i = 0; i < degree; i++) product[high - degree + i] += factor * modulus[i];
    }
    u64 number = 0;
    for (int i = degree - 1; i >= 0; i--) number = number * p + product[i] % p;
    return static_cast<u32>(number);
}

}  // namespace

Field::Field(u32 characteristic, int degree, u64 modulus)
    : characteristic_(characteristic), degree_(degree) {
    for (int i = 0; i < degree; i++) order_ *= characteristic;
    const u32 period = order_ - 1;
    const Polynomial reducer = coefficients(modulus, characteristic);
    log_.resize(order_);
    power_.resize(size_t{2} * period);
    // Constants generate only the prime field, so an extension starts at x.
    for (u32 generator = degree > 1 ? characteristic : 1; generator < order_; generator++) {
        u32 element = 1;
        u32 exponent = 0;
        do {
            log_[element] = exponent;
            power_[exponent] = power_[exponent + period] = element;
            element = multiply_modulo(element, generator, characteristic, degree, reducer);
        } while (++exponent < period && element != 1);
        if (exponent == period && element == 1) return;
    }
    throw std::invalid_argument("the modulus is reducible");
}

}  // namespace enspace
