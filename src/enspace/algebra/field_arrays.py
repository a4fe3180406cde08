"""Field arithmetic on whole arrays of elements, and formulas worked out with it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.field import Field, modulus_for, primitive_element
from enspace.errors import InputError, quoted

if TYPE_CHECKING:
    from enspace.algebra.expressions import Expression

Values = NDArray[Any]

# In a field of up to this order, each operation on two elements is one look-up.
_TABULATED_ORDER = 256
# In these fields a product fits a byte, and to reduce it is far quicker than to look it up.
_SMALL_PRIMES = (3, 5, 7, 11, 13)


class FieldArrays:
    """In characteristic 2 it goes past the orders that a `Field` may have."""

    def __init__(self, p: int, degree: int, modulus: Any = None) -> None:
        self.p, self.degree, self.q = p, degree, p**degree
        self.modulus = modulus_for(p, degree, modulus)
        self.dtype = np.min_scalar_type(self.q - 1)

    @staticmethod
    @lru_cache(maxsize=8)
    def of(field: Field) -> FieldArrays:
        """One for each field, so that its tables are made once."""
        return FieldArrays(field.characteristic, field.degree, field.modulus)

    def constant(self, value: int) -> Values:
        return np.array(value, self.dtype)

    def add(self, a: Values, b: Values) -> Values:
        if self.p == 2:
            return np.asarray(a ^ b)
        if self.q in _SMALL_PRIMES:
            return self._reduced(np.add, a, b)
        return self._sums[a, b] if self.q <= _TABULATED_ORDER else self._add(a, b)

    def multiply(self, a: Values, b: Values) -> Values:
        if self.q == 2:
            return np.asarray(a & b)
        if self.q in _SMALL_PRIMES:
            return self._reduced(np.multiply, a, b)
        return self._products[a, b] if self.q <= _TABULATED_ORDER else self._multiply(a, b)

    def negate(self, a: Values) -> Values:
        return a if self.p == 2 else self.multiply(a, self.constant(self.p - 1))

    def power(self, a: Values, exponent: int) -> Values:
        """The inverse of zero is zero."""
        units = self.q - 1
        powers = self.powers_of_generator[
            self._logs[a].astype(np.int64) * (exponent % units) % units
        ]
        return np.where(a == 0, self.constant(exponent == 0), powers)

    def trace(self, a: Values) -> Values:
        """The trace is linear, so over GF(2) it is the parity of some of the bits."""
        basis = a if self.p > 2 else (1 << np.arange(self.degree)).astype(self.dtype)
        traces = reduce(self.add, (self.power(basis, self.p**i) for i in range(self.degree)))
        if self.p > 2:
            return traces
        return reduce(self.add, (a >> i & 1 for i in np.flatnonzero(traces).tolist()))

    def evaluate(self, node: Expression, variable: Callable[[str], Values]) -> Values:
        """`g` is the root of the modulus, and a number is the element that has it."""
        # The parser takes longer to load than a short search takes, and a search needs only fields.
        from enspace.algebra.expressions import integer

        if isinstance(node, str):
            if node == "g" and self.degree > 1:
                return self.constant(self.p)
            if not node.isdecimal():
                return variable(node)
            if self.degree > 1 and int(node) >= self.q:
                raise InputError(f"{node} is not in GF({self.q}); use 0 to {self.q - 1}, or g")
            return self.constant(int(node) % self.q)
        if node.data == "call":
            raise InputError(f"{quoted(node.children[0])} is not known here; use numbers, or g")
        if node.data == "remainder":
            raise InputError("% is only for weight and rank; a field reduces by itself")
        if node.data == "power":
            base, exponent = node.children
            return self.power(self.evaluate(base, variable), integer(exponent))
        operands = (self.evaluate(child, variable) for child in node.children)
        if node.data in ("polynomial", "product"):
            return folded(self.add if node.data == "polynomial" else self.multiply, operands)
        if node.data == "divisor":
            return self.power(next(operands), -1)
        return (self.trace if node.data == "trace" else self.negate)(next(operands))

    def _reduced(self, operation: np.ufunc, a: Values, b: Values) -> Values:
        whole, p = operation(a, b, dtype=np.uint8, casting="unsafe"), np.uint8(self.p)
        return np.asarray(whole - whole // p * p)

    def _add(self, a: Values, b: Values) -> Values:
        a, b = a.astype(np.int32), b.astype(np.int32)
        places = (self.p**i for i in range(self.degree))
        return np.asarray(sum((a // at + b // at) % self.p * at for at in places), self.dtype)

    def _multiply(self, a: Values, b: Values) -> Values:
        product = self.powers_of_generator[(self._logs[a] + self._logs[b]) % (self.q - 1)]
        return np.where((a == 0) | (b == 0), self.constant(0), product)

    @cached_property
    def _sums(self) -> Values:
        return self._add(np.arange(self.q)[:, None], np.arange(self.q))

    @cached_property
    def _products(self) -> Values:
        return self._multiply(np.arange(self.q)[:, None], np.arange(self.q))

    @cached_property
    def _logs(self) -> Values:
        logs = np.zeros(self.q, np.int32)
        logs[self.powers_of_generator] = np.arange(self.q - 1)
        return logs

    @cached_property
    def powers_of_generator(self) -> Values:
        """Entry i is the i-th power of one primitive element."""
        if self.p == 2:
            tables = (self._binary_powers(base) for base in range(min(2, self.q - 1), self.q))
            return next(table for table in tables if not (table[1:] == 1).any())
        field, powers = Field(self.q, self.modulus), [1]
        base = primitive_element(field)
        while len(powers) < self.q - 1:
            powers.append(field.multiply(powers[-1], base))
        return np.array(powers, self.dtype)

    def _binary_powers(self, base: int) -> Values:
        powers = np.array([1, base], np.uint32)
        while len(powers) < self.q:
            more, term = np.zeros_like(powers[1:]), int(powers[-1])
            for bit in range(self.degree):
                more ^= (powers[1:] >> bit & 1) * np.uint32(term)
                term = min(term << 1, term << 1 ^ self.modulus)
            powers = np.concatenate((powers, more))
        return powers[: self.q - 1].astype(self.dtype)


def folded(operation: Callable[[Values, Values], Values], arrays: Iterable[Values]) -> Values:
    """Arrays of one shape are combined first, so that few operations are broadcast."""
    by_shape: dict[tuple[int, ...], Values] = {}
    for array in arrays:
        known = by_shape.get(array.shape)
        by_shape[array.shape] = array if known is None else operation(known, array)
    return reduce(operation, sorted(by_shape.values(), key=np.size))
