"""Functions that list both their ON and their OFF cubes, without any diagram.

An ON cube and an OFF cube forbid one cube of shifts. A space misses it just if some sum of its
checks separates the two: it reads only inputs that both fix, and has another value on each.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import tuning
from enspace.logic.definitions import Definition, Function
from enspace.logic.layers import span_of
from enspace.logic.sets.covers import DASH, Cubes, fingerprint, meetings
from enspace.logic.sets.point_sets import Table, allowed_shifts, levels_of


class Pairs(NamedTuple):
    """A row for each pair of cubes, and a column for each input."""

    fixed: NDArray[np.bool_]
    differ: NDArray[np.bool_]


class _Group(NamedTuple):
    on: Cubes
    off: Cubes
    definition: Definition


class CubePairs:
    """The pairs that one layer must separate, for one output or several."""

    def __init__(self, inputs: int, groups: Sequence[_Group]) -> None:
        self.inputs, self._groups = inputs, groups
        self._random = np.random.default_rng(0)

    @classmethod
    def of(cls, functions: Sequence[Function]) -> CubePairs | None:
        groups = []
        for function in functions:
            if (cubes := function.definition.care_cubes()) is None:
                return None
            groups.append(_Group(*cubes, function.definition))
        if sum(len(on) * len(off) for on, off, _ in groups) > tuning.CUBE_PAIRS:
            return None
        return cls(len(functions[0].inputs), groups)

    def fingerprint(self) -> str:
        return fingerprint(cubes for group in self._groups for cubes in group[:2])

    def left_by_inputs(self, inputs: Sequence[int], most: int) -> Pairs:
        """A sample of the pairs that none of these inputs separates."""
        views = ((group, group.on[:, inputs], group.off[:, inputs]) for group in self._groups)
        return self._left(views, most)

    def left_by_checks(self, checks: Sequence[int], most: int) -> Pairs:
        """The pairs that the span of a few checks fails to separate."""
        reads = np.zeros((self.inputs, 2 ** len(checks)), np.float32)
        for column, check in enumerate(span_of(checks)):
            reads[levels_of(check, self.inputs), column] = 1

        def values(cubes: Cubes) -> Cubes:
            return np.where((cubes == DASH) @ reads, DASH, (cubes == 1) @ reads % 2).astype(
                np.uint8
            )

        return self._left(((g, values(g.on), values(g.off)) for g in self._groups), most)

    def allowed(self, inputs: Sequence[int]) -> Table:
        """The closure set once all but these few inputs are dropped."""
        allowed = np.ones(2 ** len(inputs), np.uint8)
        for on, off, _ in self._groups:
            allowed &= allowed_shifts(_table(on[:, inputs]), _table(off[:, inputs]))
        return allowed

    def _left(self, views: Iterator[tuple[_Group, Cubes, Cubes]], most: int) -> Pairs:
        fixed, differ = [], []
        for (on, off, definition), on_view, off_view in views:
            ones, zeros = meetings(on_view, off_view, most // len(self._groups) + 1, self._random)
            fixed.append((on[ones] != DASH) & (off[zeros] != DASH))
            differ.append(on[ones] + off[zeros] == 1)
            if not differ[-1].any(axis=1).all():
                raise definition.clash()
        return Pairs(np.vstack(fixed), np.vstack(differ))


def _table(cubes: Cubes) -> Table:
    table = np.zeros((2,) * cubes.shape[1], np.uint8)
    for cube in set(map(tuple, cubes.tolist())):
        table[tuple(slice(None) if value == DASH else value for value in cube)] = 1
    return table.ravel()
