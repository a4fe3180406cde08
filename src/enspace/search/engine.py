"""Chooses the core's engine for a query, and runs units of work on it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from enspace import _core, limits
from enspace.algebra.ambient import Rows
from enspace.algebra.subspace import Subspace
from enspace.errors import InputError, quoted
from enspace.search.query import Query
from enspace.search.results import Found
from enspace.search.units import Goal, Stack, Unit

# What the vectors of a unit are. Checkpoints store this, and it binds the choice of engine:
#   points      points of the set
#   directions  vectors parallel to a flat
#   checks      vectors of a space that misses forbidden ones, homogenised when affine
Kind = Literal["points", "directions", "checks"]

# Bitsets, and searching flats by direction, pay while at least one point in this many is there.
DENSE_SPREAD = 512
DENSE_SPREAD_AFFINE = 128
# Parity checks pay when under one point in this many is forbidden.
NEARLY_FULL = 16
FEW_POINTS = 1024

_KERNELS = _core.available_kernels()


class Slice(NamedTuple):
    """The result of a stretch of work."""

    tally: dict[int, int]
    found: list[Found]
    rest: Stack
    work: int


class Engine:
    """A set prepared for searching. `focus` is the least dimension wanted, as a hint."""

    def __init__(self, query: Query, kind: Kind, focus: int, problem: _core.Problem) -> None:
        self.query = query
        self.kind: Kind = kind
        self.focus = focus
        self.ambient = query.vectors._ambient
        # Where units live once stored, and while they are worked on.
        self.unit_ambient = self.ambient
        self.refocuses = False
        self.setup_work = 10_000 + len(query.vectors._listed)
        self._problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return prepare, (self.query, self.focus, self.kind)

    def focused(self, dim: int) -> Engine:
        return prepare(self.query, dim, self.kind) if self.refocuses and dim > 2 else self

    def root(self) -> Unit:
        nothing = self.unit_ambient.nothing
        return Unit(nothing, nothing, nothing, 1.0)

    def reaches(self, dim: int) -> bool:
        """Whether the engine can search for spaces as small as this."""
        return True

    def to_stored(self, unit: Unit) -> Unit:
        return unit

    def from_stored(self, unit: Unit) -> Unit:
        return unit

    def advance(
        self, goal: Goal, stack: Sequence[Unit], work: int, stop: _core.Stop | None = None
    ) -> Slice:
        """Work through the units in order, for about `work` steps; 1 means a single branch."""
        tally: dict[int, int] = {}
        found: list[Found] = []
        done = 0
        for at, unit in enumerate(stack):
            counts, spaces, rest, spent = self._problem.run(goal, unit, work - done, stop)
            done += spent + self.setup_work
            tally = added(tally, counts)
            if spaces:
                found += [self._found(dim, rows) for dim, rows in spaces.items()]
                if goal.first:
                    break
            if rest or done >= work - 1:
                return Slice(tally, found, (*map(Unit._make, rest), *stack[at + 1 :]), done)
        return Slice(tally, found, (), done)

    def descend(self, min_dim: int, max_dim: int, work: int) -> tuple[int, Subspace | None]:
        """Refute dimensions from the top while each takes under `work` steps.

        Returns the highest that is left, and a space of that dimension if one was met.
        """
        dim, packed = self._problem.descend(min_dim, max_dim, work)
        if packed is None:
            return dim, None
        if self.ambient.width > 1:
            packed = self.ambient.to_ints(
                np.array(packed, np.uint64).reshape(-1, self.ambient.width)
            )
        offset = packed.pop(0) if self.query.affine else 0
        return dim, Subspace._of_ints(self.ambient, packed, offset)

    def count_all(self) -> dict[int, int]:
        """In one go, which cannot be interrupted."""
        query = self.query
        return self._problem.count_all(query.min_dim, query.ceiling, query.problem == "maximal")

    def _found(self, dim: int, rows: Rows) -> Found:
        size = dim + self.query.affine
        array = rows.reshape(-1, size, self.ambient.width) if size else rows[None]
        return Found(self.ambient, self.query.affine, array)


def added(tally: dict[int, int], more: dict[int, int]) -> dict[int, int]:
    if not tally:
        return more
    return tally | {index: tally.get(index, 0) + count for index, count in more.items()}


def prepare(query: Query, focus: int, kind: Kind | None = None) -> Engine:
    """The fastest engine for a query; or the fastest that can run stored units of a `kind`."""
    vectors, ambient = query.vectors, query.vectors._ambient
    if kind == "checks" or (kind is None and _wants_checks(query)):
        from enspace.search.checks import CheckEngine

        return CheckEngine(query)
    points = vectors._points() if query.affine else vectors._lines()
    if ambient.q == 2 and len(points) and not (query.affine and kind == "points"):
        spread = DENSE_SPREAD_AFFINE if query.affine else DENSE_SPREAD
        most = _core.MOST_DENSE_RANK
        if kind != "directions" and not query.rank_mask:
            most = min(most, (spread * len(points) // 2).bit_length())
        problem = _core.dense_problem(
            ambient.native, points, most, kernel(), query.affine, focus, query.rank_mask
        )
        if problem is not None:
            engine = Engine(query, "directions" if query.affine else "points", focus, problem)
            engine.refocuses = not query.affine
            return engine
    if kind == "directions" or (kind is None and _wants_directions(query)):
        return Engine(query, "directions", focus, _core.direction_problem(ambient.native, points))
    return Engine(query, "points", focus, _core.list_problem(ambient.native, points, query.affine))


def kernel() -> str:
    """The instruction set in use: the best one, unless ENSPACE_KERNEL names another."""
    name = os.environ.get("ENSPACE_KERNEL") or _KERNELS[0]
    if name not in _KERNELS:
        raise InputError(
            f"ENSPACE_KERNEL is {quoted(name)}, which this processor cannot run; "
            f"unset it, or choose from {', '.join(_KERNELS)}"
        )
    return name


def _is_nearly_full(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors._ambient
    if vectors._size < FEW_POINTS or ambient.length > 64:
        return False
    size = ambient.size
    return size <= limits.WRITTEN_POINTS and NEARLY_FULL * (size - vectors._size) < size


def _wants_directions(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors._ambient
    if not query.affine or ambient.q == 2 or ambient.length > 16:
        return False
    if ambient.size > min(_core.MOST_DIRECTED_POINTS, DENSE_SPREAD_AFFINE * vectors._size):
        return False
    # Finding the points that lie on no line cannot be suspended, so it must be short.
    tries = min(vectors._size, (ambient.size / vectors._size) ** min(ambient.q - 2, 24))
    return query.problem != "maximal" or vectors._size * tries < 2**26


def _wants_checks(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors._ambient
    too_large = vectors._avoiding and ambient.size > limits.WRITTEN_POINTS
    if query.problem == "maximum":
        return too_large or _is_nearly_full(query)
    if not too_large:
        return False
    checks = ambient.length - query.min_dim
    if query.problem == "all" and ambient.q**checks <= _core.MOST_SYNDROMES:
        return True
    raise InputError(
        f"{ambient} less a few vectors holds far too many spaces to list or count; ask for the "
        "maximum, or for all spaces of a high dimension with --min-dim"
    )
