"""Algorithm 1: try every small subset as a canonical basis."""

from __future__ import annotations

from collections.abc import Iterator, Set
from itertools import combinations

from enspace.algebra.ambient import Vector
from enspace.reference.partition import Bound, Solution
from enspace.reference.vectors import Arithmetic


def brute_force(
    points: Set[Vector], arithmetic: Arithmetic, bound: Bound | None = None
) -> Iterator[Solution]:
    """Every enclosed space, {0} included. With a bound, largest first, down to the bound."""
    q = arithmetic.field.order
    candidates = sorted(points - {arithmetic.zero}, reverse=True)
    dims = [dim for dim in range(len(points).bit_length()) if q**dim <= len(points)]
    for dim in dims if bound is None else reversed(dims):
        for basis in combinations(candidates, dim):
            if bound is not None and q**dim < bound.size:
                return
            if arithmetic.is_canonical(basis):
                space = arithmetic.span(basis)
                if all(x in points for x in space):
                    yield Solution(basis, space)
