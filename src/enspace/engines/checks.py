"""The engine for nearly full sets, which searches a space's few parity checks.

A space of codimension r is the null space of r checks, so the search has q^r choices for each
column however large the space is. core/checks/check_problem.hpp has the method; this module chooses
the basis in which it runs.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from enspace import _core, limits
from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.engine import Engine, Slice
from enspace.engines.found import Found
from enspace.engines.units import Goal, Unit


def by_weight(ambient: Ambient, rows: Rows) -> Rows:
    return rows[np.argsort(np.count_nonzero(ambient.unpack(rows), axis=1), kind="stable")]


def eliminate(ambient: Ambient, vectors: Digits) -> tuple[Ambient, Rows]:
    """The reduced echelon form of the matrix with the vectors, then the unit vectors, as columns.

    Its pivots mark a basis, each column gives coordinates over that basis, and each row ends with
    the form that takes those values.
    """
    columns = np.vstack((vectors, np.eye(ambient.length, dtype=np.uint16)))
    wide = Ambient(ambient.field, len(columns))
    return wide, wide.echelon(wide.pack(columns.T))


class CheckEngine(Engine):
    """Works in a basis of forbidden vectors, so that each column meets its constraints early.

    A flat is searched as the linear space of the points (1, x) in it.
    """

    kind = "checks"
    name = "parity checks"
    works_on_complement = True

    def _prepare(self) -> _core.Problem:
        query, ambient = self.query, self.ambient
        space = Ambient(ambient.field, ambient.length + query.affine)
        forbidden = by_weight(ambient, query.vectors.forbidden(query.affine))
        limits.enforce(
            (len(forbidden) + space.length) * space.length,
            limits.CHECK_CELLS,
            "the number of forbidden vectors times their length",
            "use fewer or shorter ones",
        )
        digits = ambient.unpack(forbidden)
        if query.affine:
            digits = np.hstack((np.ones((len(digits), 1), np.uint16), digits))
        wide, echelon = eliminate(space, digits)
        # The first basis vector becomes the rightmost coordinate, where the core starts.
        coordinates = space.pack(wide.unpack(echelon)[::-1].T)
        self._to_chart = coordinates[len(digits) :]
        self._from_chart = np.vstack((space.pack(digits), space.identity()))[
            wide.pivots(echelon)[::-1]
        ]
        at_infinity = space.pack(space.unpack(self._from_chart).T[: int(query.affine)])
        self.unit_ambient = space
        return _core.check_problem(space.native, coordinates[: len(digits)], at_infinity)

    def reaches(self, dim: int) -> bool:
        return bool(self.ambient.q ** (self.ambient.length - dim) <= _core.MOST_SYNDROMES)

    def to_stored(self, unit: Unit) -> Unit:
        return self._mapped(unit, self._from_chart)

    def from_stored(self, unit: Unit) -> Unit:
        return self._mapped(unit, self._to_chart)

    def advance(
        self, goal: Goal, stack: Sequence[Unit], work: int, stop: _core.Stop | None = None
    ) -> Slice:
        shift = self.query.affine
        goal = goal._replace(min_dim=goal.min_dim + shift, max_dim=goal.max_dim + shift)
        result = super().advance(goal, stack, work, stop)
        return result._replace(tally={dim - shift: count for dim, count in result.tally.items()})

    def descend(self, min_dim: int, max_dim: int, work: int) -> tuple[int, PackedSpace | None]:
        # Dimensions get out of reach as they fall, so take one at a time.
        _, found, rest, *_ = self.advance(Goal.any_space(max_dim), (self.root(),), work)
        if found:
            return max_dim, next(found[0].spaces())
        return max_dim - (not rest), None

    def _mapped(self, unit: Unit, matrix: Rows) -> Unit:
        space = self.unit_ambient
        held, missed, choices = (space.combine(space.unpack(rows), matrix) for rows in unit[:3])
        return Unit(held, missed, choices, unit.share)

    def _found(self, dim: int, rows: Rows) -> Found:
        space, affine = self.unit_ambient, self.query.affine
        count = len(rows) // dim if dim else 1
        rows = space.combine(space.unpack(rows), self._from_chart)
        bases = np.vstack([space.echelon(basis) for basis in np.split(rows, count)])
        # A homogenised basis in echelon form is (1, offset), then (0, direction) for each.
        vectors = self.ambient.pack(space.unpack(bases)[:, int(affine) :])
        return Found(self.ambient, affine, vectors.reshape(count, dim, self.ambient.width))
