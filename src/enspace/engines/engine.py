"""What every engine can do, and the way in which the core's engines do it."""

from __future__ import annotations

import base64
import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Stack, Unit
from enspace.errors import InputError, quoted

# What the vectors of a unit are. Checkpoints store this, and it binds the choice of engine:
#   points      points of the set
#   directions  vectors parallel to a flat
#   checks      vectors of a space that misses forbidden ones, homogenised when affine
Kind = Literal["points", "directions", "checks"]


# A symmetric search counts in fractions, which add up to whole numbers in the end.
Tally = dict[int, Any]

_KERNELS = _core.available_kernels()
_PARTS = ("held", "missed", "choices")


class Slice(NamedTuple):
    """The result of a stretch of work."""

    tally: Tally
    found: list[Found]
    rest: Stack
    work: int
    # From a search by levels: the classes that were named, which its caller merges.
    named: tuple[Any, ...] = ()


class Engine:
    """A set prepared for searching. `focus` is the least dimension wanted, as a hint.

    Each kind of engine is made from a query and a focus alone.
    """

    kind: Kind
    # What the statistics of a search call it.
    name: str
    # Whether it works on the vectors outside the set, and not on those inside.
    works_on_complement = False
    # Whether a table of the set's whole span is affordable.
    is_dense = False
    # The time of one of its steps, in steps on a bitset.
    step_cost = 6

    def __init__(self, query: Query, focus: int) -> None:
        self.query = query
        self.focus = focus
        self.ambient = query.vectors.ambient
        # Where units live once stored, and while they are worked on.
        self.unit_ambient = self.ambient
        self.setup_work = tuning.STEPS_PER_CALL + len(query.vectors.listed)
        self._problem = self._prepare()

    def _prepare(self) -> _core.Problem:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.query, self.focus)

    def recipe(self) -> Callable[[PackedSet], Engine]:
        """Makes this engine again from its set, in another process."""
        nothing = PackedSet(self.ambient, self.ambient.nothing)
        return partial(_remake, type(self), self.query._replace(vectors=nothing), self.focus)

    @property
    def takes_orbits(self) -> bool:
        """Whether a unit's vectors are lines of its spaces, or directions of its flats."""
        return self.kind == ("directions" if self.query.affine else "points")

    def focused(self, dim: int) -> Engine:
        """The same engine, tuned for spaces of this dimension."""
        return self

    def without(self, rows: Rows) -> Engine:
        """The same engine, for the spaces that hold none of these points or directions.

        Its units do not name them, so they stay small however many are left out.
        """
        return self._changed(_problem=self._problem.without(rows))

    def _changed(self, **members: Any) -> Engine:
        other = object.__new__(type(self))
        vars(other).update(vars(self), **members)
        return other

    def root(self) -> Unit:
        nothing = self.unit_ambient.nothing
        return Unit(nothing, nothing, nothing, 1.0)

    def unit_rows(self, rows: Rows) -> Rows:
        """Points or directions of the set, as a unit holds them."""
        return rows

    def settings(self) -> dict[str, Any]:
        """What a checkpoint needs to make this engine again."""
        return {"kind": self.kind}

    def encode(self, unit: Unit) -> dict[str, Any]:
        data = (self.unit_ambient.to_bytes(rows) for rows in self.to_stored(unit)[:3])
        texts = (base64.b64encode(part).decode() for part in data)
        return {**dict(zip(_PARTS, texts, strict=True)), "share": unit.share}

    def decode(self, record: dict[str, Any]) -> Unit:
        ambient = self.unit_ambient
        held, missed, choices = (
            ambient.check_rows(ambient.from_bytes(base64.b64decode(record[part])))
            for part in _PARTS
        )
        return self.from_stored(Unit(held, missed, choices, record["share"]))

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
        tally: Tally = {}
        found: list[Found] = []
        done = 0
        for at, unit in enumerate(stack):
            counts, spaces, rest, spent = self._problem.run(goal, unit[:4], work - done, stop)
            done += spent + self.setup_work
            tally = added(tally, counts)
            if spaces:
                found += [self._found(dim, rows) for dim, rows in spaces.items()]
                if goal.first:
                    break
            if rest or done >= work - 1:
                return Slice(
                    tally, found, (*(Unit(*each) for each in rest), *stack[at + 1 :]), done
                )
        return Slice(tally, found, (), done)

    def descend(self, min_dim: int, max_dim: int, work: int) -> tuple[int, PackedSpace | None]:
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
        return dim, PackedSpace(self.ambient, tuple(packed), offset)

    def count_all(self) -> dict[int, int]:
        """In one go, which cannot be interrupted."""
        query = self.query
        return self._problem.count_all(query.min_dim, query.ceiling, query.problem == "maximal")

    def _found(self, dim: int, rows: Rows) -> Found:
        size = dim + self.query.affine
        array = rows.reshape(-1, size, self.ambient.width) if size else rows[None]
        return Found(self.ambient, self.query.affine, array)


def added(tally: Tally, more: Tally) -> Tally:
    if not tally:
        return more
    return tally | {index: tally.get(index, 0) + count for index, count in more.items()}


def projected_work(work: int, rest: Stack, share: float = 1.0) -> float:
    """The work that remains, if `work` has left this much of a `share`. It errs high."""
    left = sum(unit.share for unit in rest)
    return work * left / max(share - left, 1e-12 * share)


def kernel() -> str:
    """The instruction set in use: the best one, unless ENSPACE_KERNEL names another."""
    name = os.environ.get("ENSPACE_KERNEL") or _KERNELS[0]
    if name not in _KERNELS:
        raise InputError(
            f"ENSPACE_KERNEL is {quoted(name)}, which this processor cannot run; "
            f"unset it, or choose from {', '.join(_KERNELS)}"
        )
    return name


def searched_points(query: Query) -> Rows:
    """The points of a set, or for linear spaces one of each whole line."""
    return query.vectors.points() if query.affine else query.vectors.lines()


def _remake(kind: type[Engine], query: Query, focus: int, vectors: PackedSet) -> Engine:
    return kind(query._replace(vectors=vectors), focus)
