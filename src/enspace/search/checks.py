"""The engine for nearly full sets, which searches a space's few parity checks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from enspace import _core, limits
from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.subspace import Subspace
from enspace.algebra.vector_set import VectorSet
from enspace.search.engine import Engine, Slice
from enspace.search.query import Query
from enspace.search.results import Found
from enspace.search.units import Goal, Unit


def forbidden_points(vectors: VectorSet, affine: bool) -> Rows:
    """The vectors outside a set. For linear spaces, one of each line is enough."""
    ambient = vectors._ambient
    if not vectors._avoiding:
        rows = vectors._others()
    else:
        rows = vectors._listed_points() if affine else vectors._listed
    return rows if affine else ambient.distinct(ambient.normalise(rows))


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

    def __init__(self, query: Query) -> None:
        ambient = query.vectors._ambient
        space = Ambient(ambient.field, ambient.length + query.affine)
        forbidden = by_weight(ambient, forbidden_points(query.vectors, query.affine))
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
        problem = _core.check_problem(space.native, coordinates[: len(digits)], at_infinity)
        super().__init__(query, "checks", 0, problem)
        self.unit_ambient = space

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

    def descend(self, min_dim: int, max_dim: int, work: int) -> tuple[int, Subspace | None]:
        # Dimensions get out of reach as they fall, so take one at a time.
        _, found, rest, _ = self.advance(Goal.any_space(max_dim), (self.root(),), work)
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


def greedy_space(query: Query, forbidden: Rows, random: np.random.Generator) -> Subspace:
    """A large space, by checks that each reject as many forbidden points as they can."""
    ambient = query.vectors._ambient
    origin = ambient.zero
    if query.affine:
        while not query.vectors._holds(origin)[0]:
            origin = ambient.pack(random.integers(ambient.q, size=(1, ambient.length)))
    left = ambient.unpack(ambient.subtract(forbidden, origin))
    checks = np.zeros((0, ambient.length), np.uint16)
    while len(left):
        left = random.permutation(left)
        values = _heavy_check(ambient, left)
        checks = np.vstack((checks, values[len(left) :]))
        left = left[values[: len(left)] == 0]
    return Subspace._spanned(
        ambient, ambient.orthogonal(ambient.echelon(ambient.pack(checks))), origin
    )


def _heavy_check(ambient: Ambient, vectors: Digits) -> Digits:
    """A form's values on the vectors, nonzero on many, and then its coefficients."""
    wide, echelon = eliminate(ambient, vectors)
    useful = echelon[wide.pivots(echelon) < len(vectors)]

    def weights(rows: Rows) -> Any:
        return np.count_nonzero(wide.unpack(rows)[:, : len(vectors)], axis=1)

    # Start from the form that is 1 on a whole basis, and climb.
    best = wide.combine(np.ones((1, len(useful))), useful)
    while True:
        neighbours = wide.add(useful[:64], best)
        scores = weights(neighbours)
        if scores.max() <= weights(best)[0]:
            return np.asarray(wide.unpack(best)[0])
        best = neighbours[scores.argmax()][None]
