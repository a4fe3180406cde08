"""Finds the whole group of a set, as maps of the space that it lies in.

The core's finder (core/symmetry/finder.hpp) searches by colour refinement and backtracking, on the
span of the points. This module gives it the smaller of the set and its complement, and extends the
maps that it finds to the whole space where that is needed.
"""

from __future__ import annotations

import math

import numpy as np

from enspace import _core
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.field import primitive_element
from enspace.algebra.maps import NO_GROUP, KnownGroup, Map
from enspace.algebra.named_groups import invertible_count
from enspace.algebra.orthogonality import Orthogonality
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import needs_levels
from enspace.engines.engine import kernel
from enspace.symmetry.charts import Chart

# The matrices of longer vectors are too large to write out.
MOST_LENGTH = 1024

_MOST_MARKED = 1 << 20


class GroupFinder:
    """Looks for the maps that keep some points, and can go on after it has been cut short.

    They are maps of the points' span, or if `in_space` of the whole space. They also keep the
    points that have no bit of `rank_mask`. It tries to take the points to those of a `twin` too.
    """

    def __init__(
        self,
        ambient: Ambient,
        points: Rows,
        affine: bool,
        in_space: bool = False,
        rank_mask: int = 0,
        twin: Rows | None = None,
    ) -> None:
        points = points if affine else _without_zero(points)
        self._affine, self._in_space = affine, in_space
        self._core: _core.GroupFinder | None = None
        self.group, self.work, self.maps_to_twin = NO_GROUP, 0, False
        if ambient.length > MOST_LENGTH:
            return
        if not len(points):
            self.group = self._extended(KnownGroup(1, True, ()), PackedSpace(ambient, ()), True)
        elif (chart := Chart.around(ambient, points, affine)) is not None:
            other = None if twin is None else Chart.around(ambient, twin, affine)
            twin = twin if other is not None and other.span == chart.span else None
            self._chart = chart
            self._core = _core.group_finder(chart.native, points, twin, rank_mask, kernel())

    @classmethod
    def of(
        cls, vectors: PackedSet, affine: bool, rank_mask: int = 0, twin: PackedSet | None = None
    ) -> GroupFinder:
        """For the maps of a set's span that keep the set."""
        ambient = vectors.ambient
        if (forms := vectors.pair_condition) is not None:
            return _LiftedFinder(vectors, forms)
        if vectors.avoiding and vectors.spans_by_size:
            return cls(ambient, vectors.listed_points(), affine, True)
        others = None if twin is None else twin.points()
        return cls(ambient, vectors.points(), affine, False, rank_mask, others)

    @property
    def is_over(self) -> bool:
        return self._core is None

    def advance(self, work: int, stop: _core.Stop | None = None, threads: int = 1) -> KnownGroup:
        """The group that is known after so many more steps."""
        # An interrupt leaves the core in the middle of a step, so it is then not used again.
        core, self._core = self._core, None
        if core is not None:
            matrices, orbits, complete, self.maps_to_twin, self.work = core.advance(
                work, threads, stop
            )
            maps = tuple(map(self._chart.map_of, matrices))
            group = KnownGroup(math.prod(orbits), complete, maps)
            self.group = self._extended(group, self._chart.span, False)
            self._core = None if complete else core
        return self.group

    def _extended(self, group: KnownGroup, span: PackedSpace, is_empty: bool) -> KnownGroup:
        if not self._in_space:
            return group
        ambient = span.ambient
        spare = ambient.length - span.dim
        order = ambient.q ** (span.dim * spare) * invertible_count(ambient.q, spare)
        maps = _fixing_each_point(span)
        if self._affine and is_empty:
            order *= ambient.size
            maps.append(Map(ambient, ambient.identity(), ambient.identity()[:1]))
        return KnownGroup((group.order or 1) * order, group.complete, (*group.maps, *maps))


class _LiftedFinder(GroupFinder):
    """Finds the maps that keep a condition on pairs too, if that has a lift.

    They are the maps of the lifted set that keep the vectors (0, h) of its span, which are marked.
    """

    def __init__(self, vectors: PackedSet, forms: Orthogonality) -> None:
        wide, self._forms = forms.lifted_ambient, forms
        self._core, self.group, self.work, self.maps_to_twin = None, NO_GROUP, 0, False
        if needs_levels(vectors) or wide.width > 1:
            return
        span = vectors.lifted.span(False).basis_rows
        heights = span[~forms.unlift(span).any(axis=1)]
        if wide.q ** len(heights) <= _MOST_MARKED:
            points = np.vstack((vectors.lifted.points(), wide.points(heights, wide.zero)))
            mask = (1 << 64) - (1 << len(forms.grams) * wide.native.digit_bits)
            super().__init__(wide, wide.distinct(points), False, False, mask)

    def _extended(self, group: KnownGroup, span: PackedSpace, is_empty: bool) -> KnownGroup:
        forms, ambient = self._forms, self._forms.ambient
        if not group.maps:
            return group
        # Some rows of the span's basis have their pivots in h. The others give a basis below.
        rows = span.basis_rows[forms.unlift(span.basis_rows).any(axis=1)]
        chart = Chart(PackedSpace.spanned(ambient, forms.unlift(rows)), False)
        matrices = (
            chart.words(forms.unlift(each.of_directions(rows))[::-1]) for each in group.maps
        )
        return group._replace(maps=tuple(map(chart.map_of, matrices)))


def _without_zero(points: Rows) -> Rows:
    """Zero comes first in a sorted list, and a slice then spares a copy of the rest."""
    is_nonzero = np.asarray(points.any(axis=1))
    return points[int(not is_nonzero[:1].all()) :] if is_nonzero[1:].all() else points[is_nonzero]


def _fixing_each_point(span: PackedSpace) -> list[Map]:
    """Generators: all invertible maps of the other unit vectors, and one of those plus the span."""
    ambient, basis, units = span.ambient, span.basis_rows, span.ambient.identity()
    others = np.setdiff1d(np.arange(ambient.length), ambient.pivots(basis))
    if not len(others):
        return []
    first = units[others[:1]]
    addends = [*basis, *units[others[1:2]]]
    changes = [(others[:1], ambient.add(first, row[None])) for row in addends]
    if ambient.q > 2:
        changes.append(
            (others[:1], ambient.add(ambient.zero, first, primitive_element(ambient.field)))
        )
    if len(others) > 1:
        changes += [(rows, np.roll(units[rows], 1, axis=0)) for rows in (others, others[:2])]
    maps = []
    for rows, images in changes:
        # Reducing by the basis leaves the other unit vectors' coordinates, and is zero on the span.
        moves = np.zeros_like(units)
        moves[rows] = ambient.subtract(images, units[rows])
        added = ambient.combine(ambient.unpack(ambient.reduce(units, basis)), moves)
        linear = Map(ambient, ambient.add(units, added), ambient.zero)
        offset = ambient.subtract(span.offset_row, linear.of_points(span.offset_row))
        maps.append(linear._replace(offset=offset))
    return maps
