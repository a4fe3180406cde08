"""Algorithm 2: binary partition. Each step takes a whole coset into the space, or excludes it."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import NamedTuple

from enspace.algebra.ambient import Vector
from enspace.reference.vectors import Arithmetic


class Solution(NamedTuple):
    basis: Sequence[Vector]
    points: Sequence[Vector]  # Valid until the search goes on.


@dataclass
class Bound:
    """For branch and bound: only spaces of at least `size` points are of use. It may grow."""

    size: int


def _extension(
    r: Vector, space: Sequence[Vector], remaining: Set[Vector], arithmetic: Arithmetic
) -> tuple[bool, list[Vector]]:
    """The paper's can_be_extended, against the set less the excluded points.

    Also returns the points that it went through. They all share r's fate, so none of them is
    looked at again, which is what keeps the delay linear.
    """
    seen: list[Vector] = []
    for x in arithmetic.new_points(space, r):
        if x not in remaining:
            return False, seen
        seen.append(x)
    return True, seen


def partition_recursive(
    points: Set[Vector], arithmetic: Arithmetic, bound: Bound | None = None
) -> Iterator[Solution]:
    """Every enclosed space, {0} included. Each call has its own sets: O(n^2) space in all."""
    order = sorted(points)

    def enumerate_from(
        basis: list[Vector], space: list[Vector], remaining: set[Vector], start: int
    ) -> _Call:
        # Whatever is found below lies in the space and the remaining points.
        if bound is not None and len(space) + len(remaining) < bound.size:
            return
        for at in range(start, len(order)):
            arithmetic.tick()
            if order[at] not in remaining:
                continue
            extends, coset = _extension(order[at], space, remaining, arithmetic)
            remaining.difference_update(coset)
            if extends:
                yield enumerate_from([*basis, order[at]], space + coset, set(remaining), at + 1)
                yield enumerate_from(basis, space, set(remaining), at + 1)
                return
        yield Solution(basis, space)

    return _run(enumerate_from([], [arithmetic.zero], set(points) - {arithmetic.zero}, 0))


_Call = Generator["_Call | Solution", None, None]


def _run(call: _Call) -> Iterator[Solution]:
    """Runs calls that yield their recursive calls, so the depth is not bound by Python's stack."""
    calls = [call]
    while calls:
        step = next(calls[-1], None)
        if step is None:
            calls.pop()
        elif isinstance(step, Solution):
            yield step
        else:
            calls.append(step)


def partition_iterative(
    points: Set[Vector], arithmetic: Arithmetic, bound: Bound | None = None
) -> Iterator[Solution]:
    """The partition with only the differences between levels, which are disjoint: O(n) space."""
    order = sorted(points)
    basis: list[Vector] = []
    space = [arithmetic.zero]
    remaining = set(points) - {arithmetic.zero}
    taken: list[Vector] = []  # The points that have left `remaining`, in order.
    forks: list[tuple[int, int]] = []  # For each basis vector: its place, and len(taken) after it.
    at = 0
    while True:
        if bound is None or len(space) + len(remaining) >= bound.size:
            while at < len(order):
                arithmetic.tick()
                r, at = order[at], at + 1
                if r not in remaining:
                    continue
                extends, coset = _extension(r, space, remaining, arithmetic)
                remaining.difference_update(coset)
                taken += coset
                if extends:
                    basis.append(r)
                    space += coset
                    forks.append((at, len(taken)))
            yield Solution(basis, space)
        if not forks:
            return
        # Back to the last inclusion, whose coset now stays out as an exclusion.
        at, mark = forks.pop()
        basis.pop()
        del space[len(space) // arithmetic.field.order :]
        remaining.update(taken[mark:])
        del taken[mark:]
