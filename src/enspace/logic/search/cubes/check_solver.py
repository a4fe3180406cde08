"""Decides whether some number of checks can separate all pairs of cubes, with a SAT solver."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from itertools import count, islice
from typing import TypeVar

import numpy as np

from enspace import tuning
from enspace.logic.search.cubes.pairs import CubePairs, Pairs
from enspace.logic.search.sat import Clause, SatSolver

# A pair of wide cubes can need far more clauses, which then go in over several calls.
CLAUSES_AT_ONCE = 10_000
_FALSE = 1

_Made = TypeVar("_Made")
# Yields clauses, and returns the variables that they define.
_Defining = Generator[Clause, None, _Made]


class CheckSolver:
    def __init__(self, cube_pairs: CubePairs, size: int) -> None:
        self._cube_pairs, self._size = cube_pairs, size
        self._solver = SatSolver()
        self._waiting: Iterator[Clause] = iter([[-_FALSE]])
        self._fresh = count(_FALSE + 1)
        # An input's column says which checks read it. Columns are made as pairs come to use them.
        self._columns: dict[int, list[int]] = {}
        self._has_pivot = [_FALSE] * size
        self.is_refuted = False

    def advance(self, propagations: int) -> list[int] | None:
        """Checks that separate all pairs, if this much work finds them."""
        clauses = list(islice(self._waiting, CLAUSES_AT_ONCE))
        self._solver.add(clauses)
        # If only some of the clauses are in, their refutation still holds, but not their model.
        verdict = self._solver.solve(propagations)
        self.is_refuted = verdict is False
        if not verdict or len(clauses) == CLAUSES_AT_ONCE:
            return None
        true, last = self._solver.true_variables(), self._cube_pairs.inputs - 1
        checks = [
            sum(1 << last - index for index, sums in self._columns.items() if sums[1 << j] in true)
            for j in range(self._size)
        ]
        left = self._cube_pairs.left_by_checks(checks, tuning.SAT_SAMPLED_PAIRS)
        self._waiting = self._separate_closest(left)
        return None if len(left.fixed) else checks

    def _separate_closest(self, pairs: Pairs) -> Iterator[Clause]:
        for row in np.argsort(pairs.differ.sum(axis=1), kind="stable")[
            : tuning.SAT_PAIRS_PER_MODEL
        ]:
            free, differing = np.flatnonzero(~pairs.fixed[row]), np.flatnonzero(pairs.differ[row])
            yield from self._separate(free.tolist(), differing.tolist())

    def _separate(self, free: list[int], differing: list[int]) -> Iterator[Clause]:
        """Some sum of the checks reads no free input, and an odd number of the differing ones."""
        for index in differing + free:
            yield from self._make_column(index)
        basis = []
        for j in range(self._size):
            parity, *others = (self._columns[index][1 << j] for index in differing)
            for other in others:
                parity = yield from self._xor(parity, other)
            basis.append(parity)
        parities = yield from self._sums(basis)
        choices = [next(self._fresh) for _ in parities[1:]]
        yield choices
        for at, chosen in enumerate(choices, 1):
            yield [-chosen, parities[at]]
            yield from ([-chosen, -self._columns[index][at]] for index in free)

    def _make_column(self, index: int) -> Iterator[Clause]:
        """For each sum of the checks, whether it reads this input."""
        if index not in self._columns:
            entries = [next(self._fresh) for _ in range(self._size)]
            yield from self._keep_echelon_form(entries)
            self._columns[index] = yield from self._sums(entries)

    def _keep_echelon_form(self, entries: list[int]) -> Iterator[Clause]:
        """Only the checks' span matters, and it has a reduced echelon basis in any column order."""
        before = self._has_pivot
        self._has_pivot = [next(self._fresh) for _ in entries]
        for j, (entry, had, has) in enumerate(zip(entries, before, self._has_pivot, strict=True)):
            yield from ([-entry, has], [-had, has], [-has, had, entry])
            if j:
                yield [-entry, had, before[j - 1]]
            yield from ([-entry, had, -other] for other in entries[:j])

    def _sums(self, basis: Iterable[int]) -> _Defining[list[int]]:
        sums = [_FALSE]
        for vector in basis:
            earlier = sums[1:]
            sums.append(vector)
            for other in earlier:
                sums.append((yield from self._xor(other, vector)))
        return sums

    def _xor(self, a: int, b: int) -> _Defining[int]:
        c = next(self._fresh)
        yield from ([-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c])
        return c
