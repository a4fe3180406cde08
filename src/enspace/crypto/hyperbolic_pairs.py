"""Writes a Boolean function as g(w) + y1 y2 + y3 y4 + ..., in suitable coordinates.

Each pair adds one to the dimension of the largest flat on which the function is constant, or
affine. A flat of g extends by y2 where y1 = 0. Conversely, take a flat of g + y1 y2. If (y1, y2)
takes at most two values on it, fix them. Otherwise fix y1 = 0; the axis of y2 is no direction of
the flat, since the derivative along it is y1, which varies. Either way, at most one dimension is
lost and a flat of g remains.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import _core
from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.transforms import walsh_hadamard

_SAMPLE = 256


class Split(NamedTuple):
    """`table` is g: the function on the flat `domain`, where every y is zero."""

    table: NDArray[Any]
    domain: PackedSpace
    # For each pair, the direction of its second variable.
    axes: tuple[int, ...]

    def lifted(self, flat: PackedSpace) -> PackedSpace:
        """For a flat of g or of its graph, the larger one of the whole function or of its graph."""
        extra = flat.ambient.length - self.domain.dim
        images = [1] * extra + [x << extra for x in reversed(self.domain.basis)]

        def image(x: int) -> int:
            return int(np.bitwise_xor.reduce([0, *(y for i, y in enumerate(images) if x >> i & 1)]))

        basis = [*map(image, flat.basis), *(axis << extra for axis in self.axes)]
        point = image(flat.offset) ^ self.domain.offset << extra
        return PackedSpace.binary(self.domain.ambient.length + extra, basis, point)


def split_off_pairs(table: NDArray[Any]) -> Split | None:
    """None if there is no pair. At least one variable is left to g."""
    n = len(table).bit_length() - 1

    def second_derivative(a: int, b: int) -> int:
        return int(table[0] ^ table[a] ^ table[b] ^ table[a ^ b])

    # On the directions whose derivatives are affine, the second derivative is an alternating form.
    left, pairs = _affine_directions(table), list[tuple[int, int]]()
    while left and 2 * len(pairs) + 2 < n:
        a = left.pop()
        if b := next((x for x in left if second_derivative(a, x)), 0):
            left.remove(b)
            left = [x ^ a * second_derivative(x, b) ^ b * second_derivative(x, a) for x in left]
            pairs.append((a, b))
    if not pairs:
        return None

    def without_pairs(x: int) -> int:
        """The derivative along each direction of a pair is the other variable."""
        for a, b in pairs:
            x ^= a * int(table[x] ^ table[x ^ b]) ^ b * int(table[x] ^ table[x ^ a])
        return x

    origin = without_pairs(0)
    domain = PackedSpace.binary(n, (without_pairs(1 << i) ^ origin for i in range(n)), origin)
    return Split(table[domain.points()[:, 0]], domain, tuple(b for _, b in pairs))


def _affine_directions(table: NDArray[Any]) -> list[int]:
    """A basis of the a with D_a f affine; or nothing, if there are too few for a pair.

    They are the a that change each derivative along an axis by a constant only. That is so exactly
    when a is orthogonal to the differences in the derivative's Walsh support.
    """
    n = len(table).bit_length() - 1
    ambient = ambient_space(BINARY, n)
    forms, signs = ambient.nothing, 1 - 2 * table.astype(np.int32)
    # A sample of each support nearly always shows that there is no pair.
    for is_sample in (True, False):
        for axis in range(n):
            _core.check_interrupt()
            halves = signs.reshape(-1, 2, 1 << axis)
            support = np.flatnonzero(walsh_hadamard((halves * halves[:, ::-1]).ravel()))
            support = support[:: len(support) // _SAMPLE | 1 if is_sample else 1]
            differences = (support ^ support[0]).astype(np.uint64)[:, None]
            forms = ambient.echelon(np.vstack((forms, differences)))
            if len(forms) > n - 2:
                return []
    return ambient.to_ints(ambient.orthogonal(forms))
