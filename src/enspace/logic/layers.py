"""A space of shifts, by the XORs of inputs that are constant on its cosets.

Such a check is an integer, with the first input as its most significant bit.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

from enspace import tuning
from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.packed_space import PackedSpace
from enspace.logic.sets.point_sets import levels_of


class Layer(NamedTuple):
    """Independent checks. Variable i of the restriction is the value of check i."""

    inputs: int
    checks: tuple[int, ...]

    @classmethod
    def of(cls, inputs: int, checks: Iterable[int]) -> Layer:
        """With the same span as these checks, and as few XORs as can be found."""
        light = lightest_basis(checks)
        return cls(inputs, tuple(sorted(light, key=lambda check: (check & -check, check))[::-1]))

    @classmethod
    def plain(cls, inputs: int, kept: Iterable[int]) -> Layer:
        """No XORs: only some of the inputs."""
        return cls(inputs, tuple(_unit(inputs - 1 - index) for index in kept))

    @property
    def degree(self) -> int:
        return self.inputs - len(self.checks)

    @property
    def weight(self) -> int:
        return sum(map(int.bit_count, self.checks))

    @property
    def has_xors(self) -> bool:
        return self.weight > len(self.checks)

    def rank(self) -> tuple[int, int]:
        """The better of two layers ranks lower."""
        return len(self.checks), self.weight

    def support(self) -> list[int]:
        return levels_of(reduce(or_, self.checks, 0), self.inputs)

    def sums(self) -> list[tuple[int, ...]]:
        """For each variable of the restriction, the inputs that it is the XOR of."""
        return [tuple(levels_of(check, self.inputs)) for check in self.checks]

    def space(self) -> PackedSpace:
        basis = orthogonal(self.checks, self.inputs)
        return PackedSpace(ambient_space(BINARY, self.inputs), tuple(basis))

    def shifts(self) -> list[int]:
        """The part of the space's basis that lies on the checks' own inputs."""
        used = reduce(or_, self.checks, 0)
        return [x for x in orthogonal(self.checks, self.inputs) if x & used]

    def section(self) -> dict[int, list[int]]:
        """A point of each coset: some inputs, each as a XOR of variables. The others are 0."""
        count = len(self.checks)
        tagged = (check | 1 << self.inputs + i for i, check in enumerate(self.checks))
        return {
            self.inputs - pivot.bit_length(): [
                count - 1 - at for at in levels_of(row >> self.inputs, count)
            ]
            for pivot, row in by_lowest_bit(tagged).items()
        }


def orthogonal(vectors: Iterable[int], length: int) -> list[int]:
    """The canonical basis of all that is orthogonal to the vectors."""
    rows = by_lowest_bit(vectors)
    basis = {unit: unit for unit in map(_unit, reversed(range(length))) if unit not in rows}
    for pivot, row in rows.items():
        for level in levels_of(row ^ pivot, length):
            basis[_unit(length - 1 - level)] |= pivot
    return list(basis.values())


def span_of(vectors: Sequence[int]) -> list[int]:
    """Entry i is the sum of the vectors that the bits of i pick."""
    sums = [0]
    for vector in vectors:
        sums += [x ^ vector for x in sums]
    return sums


def lightest_basis(vectors: Iterable[int]) -> list[int]:
    """Exact for few vectors. For many, it is no heavier than a basis that was given."""
    given = list(vectors)
    rows = list(by_lowest_bit(given).values())
    units, heavy = ([x for x in rows if (x.bit_count() == 1) == alone] for alone in (True, False))
    if all(x.bit_count() == 2 for x in heavy):
        return rows
    if len(heavy) <= tuning.ENUMERATED_XORS:
        candidates = span_of(heavy)
    else:
        others = ~reduce(or_, units, 0)
        candidates = _pairwise_lightened(heavy) + [x & others for x in given]
    # Independent sets are a matroid, so taking the lightest that fits is optimal.
    return units + independent(sorted(candidates, key=int.bit_count), len(heavy))


def independent(vectors: Iterable[int], most: int | None = None) -> list[int]:
    """Each of the vectors that is no sum of earlier ones."""
    chosen: list[int] = []
    echelon: list[int] = []
    for vector in vectors:
        if residue := reduce(lambda x, row: min(x, x ^ row), echelon, vector):
            chosen.append(vector)
            echelon.append(residue)
            if len(chosen) == most:
                break
    return chosen


def _pairwise_lightened(rows: list[int]) -> list[int]:
    is_changed = True
    while is_changed:
        is_changed = False
        for i, row in enumerate(rows):
            lightest = min((row ^ other for other in rows if other != row), key=int.bit_count)
            if lightest.bit_count() < row.bit_count():
                rows[i], is_changed = lightest, True
    return rows


def by_lowest_bit(vectors: Iterable[int]) -> dict[int, int]:
    """A reduced echelon basis, each row under its lowest bit."""
    rows: dict[int, int] = {}
    pivots = touched = 0
    for row in vectors:
        while known := row & pivots:
            row ^= rows[known & -known]
        if row:
            pivot = row & -row
            if pivot & touched:
                rows = {p: other ^ row if other & pivot else other for p, other in rows.items()}
            rows[pivot], pivots, touched = row, pivots | pivot, touched | row
    return rows


def by_highest_bit(vectors: Sequence[int]) -> dict[int, int]:
    """A reduced echelon basis, each row under its highest bit."""
    length = max((vector.bit_length() for vector in vectors), default=1)
    return {1 << x.bit_length() - 1: x for x in PackedSpace.binary(length, vectors).basis}


@cache
def _unit(position: int) -> int:
    """Shared, since each output of a wide circuit has a basis of mostly these."""
    return 1 << position
