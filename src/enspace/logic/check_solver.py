"""Decides whether some number of checks can separate all pairs of cubes, with a SAT solver."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import count

import numpy as np
from pysat.solvers import Glucose4

from enspace.logic.separation import Separation

# A pair's clauses go in only once a model fails it, since a few pairs usually refute.
PAIRS_FOR_MODEL = 6
_FALSE = 1


class CheckSolver:
    def __init__(self, separation: Separation, size: int) -> None:
        self._separation, self._size = separation, size
        self._solver = Glucose4([[-_FALSE]])
        self._fresh = count(_FALSE + 1)
        # An input's column says which checks read it. Columns are made as pairs come to use them.
        self._columns: dict[int, list[int]] = {}
        self._has_pivot = [_FALSE] * size
        self.is_refuted = False

    def advance(self, propagations: int) -> list[int] | None:
        """Checks that separate all pairs, if this much work finds them."""
        self._solver.prop_budget(propagations)
        # Expecting an interrupt keeps the solver from taking over Ctrl-C.
        verdict = self._solver.solve_limited(expect_interrupt=True)
        self.is_refuted = verdict is False
        if not verdict:
            return None
        true, last = set(self._solver.get_model()), self._separation.inputs - 1
        checks = [
            sum(1 << last - index for index, sums in self._columns.items() if sums[1 << j] in true)
            for j in range(self._size)
        ]
        left = self._separation.left_by_checks(checks, PAIRS_FOR_MODEL)
        for fixed, differ in zip(*left, strict=True):
            self._separate(np.flatnonzero(~fixed).tolist(), np.flatnonzero(differ).tolist())
        return None if len(left.fixed) else checks

    def _separate(self, free: list[int], differing: list[int]) -> None:
        """Some sum of the checks reads no free input, and an odd number of the differing ones."""
        columns = [self._column(index) for index in differing]
        parities = self._sums(
            reduce(self._xor, (column[1 << j] for column in columns)) for j in range(self._size)
        )
        choices = [next(self._fresh) for _ in parities[1:]]
        self._solver.add_clause(choices)
        free_columns = [self._column(index) for index in free]
        for at, chosen in enumerate(choices, 1):
            self._solver.add_clause([-chosen, parities[at]])
            self._solver.append_formula([-chosen, -column[at]] for column in free_columns)

    def _column(self, index: int) -> list[int]:
        """For each sum of the checks, whether it reads this input."""
        if index not in self._columns:
            entries = [next(self._fresh) for _ in range(self._size)]
            self._keep_echelon_form(entries)
            self._columns[index] = self._sums(entries)
        return self._columns[index]

    def _keep_echelon_form(self, entries: list[int]) -> None:
        """Only the checks' span matters, and it has a reduced echelon basis in any column order."""
        before, add = self._has_pivot, self._solver.add_clause
        self._has_pivot = [next(self._fresh) for _ in entries]
        for j, (entry, had, has) in enumerate(zip(entries, before, self._has_pivot, strict=True)):
            for clause in ([-entry, has], [-had, has], [-has, had, entry]):
                add(clause)
            if j:
                add([-entry, had, before[j - 1]])
            for other in entries[:j]:
                add([-entry, had, -other])

    def _sums(self, basis: Iterable[int]) -> list[int]:
        sums = [_FALSE]
        for vector in basis:
            sums += [vector, *(self._xor(x, vector) for x in sums[1:])]
        return sums

    def _xor(self, a: int, b: int) -> int:
        c = next(self._fresh)
        self._solver.append_formula([[-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c]])
        return c
