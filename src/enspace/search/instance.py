"""One set as the heuristics and bounds of a maximum see it, and the form in which they report.

Several of them need the same forms of the set: its span, a table of it, its forbidden vectors, its
group. Each form is computed once, when it is first asked for.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from enspace import limits, tuning
from enspace.algebra.ambient import Rows
from enspace.algebra.coordinates import Coordinates
from enspace.algebra.maps import Map
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.tables import Table, table_of
from enspace.engines.choice import needs_levels, prepare
from enspace.engines.engine import Engine
from enspace.engines.query import Query
from enspace.search.group_source import GroupSource
from enspace.search.proofs import Bound


class Report(NamedTuple):
    """One turn of a heuristic. Its next turn waits until the `ahead` steps for it are saved up."""

    work: int = 0
    space: PackedSpace | None = None
    bound: Bound | None = None
    ahead: int = 0


# The report of a heuristic that needs something first, such as the group.
WAITING = Report(ahead=-1)


Reports = Iterator[Report]


class Instance:
    """Each part is worked out when it is first used. `window` gives the dimensions in question."""

    def __init__(
        self, query: Query, source: GroupSource, window: Callable[[], range], is_shared: bool = True
    ) -> None:
        self.query, self.source, self.window = query, source, window
        self._is_shared = is_shared
        self.ambient = query.vectors.ambient
        self.is_prepared = False
        # Generators of a group that keeps `inner`, once `share_group` has ended.
        self.maps: list[Map] | None = None

    def wanted(self) -> int:
        return self.window().start

    @cached_property
    def engine(self) -> Engine:
        engine = prepare(self.query, 0)
        self.is_prepared = True
        return engine

    @cached_property
    def for_starts(self) -> Instance | None:
        """The instance whose spaces also meet any condition on pairs, for the heuristics.

        Bounds use the set as it is, since to ignore that condition only makes them weaker.
        """
        vectors = self.query.vectors
        if needs_levels(vectors):
            return None
        if vectors.pair_condition is None:
            return self
        lifted = Instance(self.query._replace(vectors=vectors.lifted), self.source, self.window)
        lifted.maps = []
        return lifted

    @property
    def search_runs_finder(self) -> bool:
        """Whether the exact search gives the finder its turns. A shard's has its own source."""
        return self._is_shared and self.engine.takes_orbits

    @property
    def listed_size(self) -> int:
        """At most the number of points that `inner` lists."""
        vectors = self.query.vectors
        if not vectors.can_be_written:
            return 0
        by_lines = vectors.projective or (vectors.avoiding and not self.query.affine)
        return len(vectors.listed) * (self.ambient.q - 1 if by_lines else 1)

    @property
    def can_list(self) -> bool:
        return self.listed_size * self.ambient.width <= tuning.HEURISTIC_TABLE_ENTRIES

    @cached_property
    def usable(self) -> PackedSet:
        return self.query.vectors.usable(self.query.affine)

    @cached_property
    def coordinates(self) -> Coordinates:
        """Over the set's span."""
        vectors = self.usable
        if vectors.avoiding or vectors.size < 2:
            return Coordinates(self.ambient)
        return Coordinates(self.ambient, vectors.span(self.query.affine))

    @cached_property
    def inner(self) -> PackedSet:
        vectors, coordinates = self.usable, self.coordinates
        if coordinates.inner.length == self.ambient.length:
            return vectors
        return PackedSet(coordinates.inner, coordinates.inward(vectors.listed))

    @property
    def has_table(self) -> bool:
        if not self.can_list:
            return False
        most = min(tuning.HEURISTIC_TABLE_ENTRIES, tuning.TABLE_SPREAD * self.usable.size)
        return self.coordinates.inner.size <= most

    @cached_property
    def table(self) -> Table:
        return table_of(self.inner)

    @property
    def forbidden_size(self) -> int:
        """At most the number of rows in `forbidden`."""
        vectors = self.query.vectors
        if vectors.avoiding:
            return self.listed_size if self.query.affine else len(vectors.listed)
        return self.ambient.size - vectors.size

    @property
    def is_nearly_full(self) -> bool:
        size, vectors = self.ambient.size, self.query.vectors
        can_list = vectors.avoiding or size <= limits.WRITTEN_POINTS
        return can_list and tuning.FORBIDDEN_SPREAD * (size - vectors.size) < size

    @cached_property
    def forbidden(self) -> Rows:
        return self.query.vectors.forbidden(self.query.affine)

    @cached_property
    def origin(self) -> Rows:
        """A point of the set: zero, if that is one."""
        vectors, ambient, point = self.query.vectors, self.ambient, self.ambient.zero
        if not (vectors.has_zero or vectors.avoiding):
            return vectors.listed[:1]
        random = np.random.default_rng(0)
        while not len(point := point[vectors.holds(point)]):
            point = ambient.pack(random.integers(ambient.q, size=(64, ambient.length)))
        return point[:1]

    def symmetries(self) -> Generator[Report, None, list[Map]]:
        """Waits for `maps`."""
        while self.maps is None:
            yield WAITING
        return self.maps
