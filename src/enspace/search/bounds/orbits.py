"""The linear programme over the orbits of the set's own group, on a table of its span.

This is Delsarte's bound (see `programme`), with the orbits of vectors and of linear forms in place
of weights. It applies to a symmetric set in any coordinates. Any subgroup gives a sound bound, and
a larger one a smaller programme.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from enspace import _core, tuning
from enspace.algebra.ambient import Ambient, ambient_space
from enspace.algebra.field import primitive_element
from enspace.algebra.maps import Map
from enspace.algebra.tables import (
    Places,
    Table,
    digits_at,
    element_map,
    gathered,
    places_of,
    rows_at,
)
from enspace.search.bounds.programme import Classes, programme_bound
from enspace.search.instance import Instance, Report, Reports
from enspace.search.proofs import Bound


def bound_by_orbits(instance: Instance) -> Reports:
    yield Report(ahead=tuning.STEPS_TO_LOAD_SOLVER)
    affine, size = instance.query.affine, instance.ambient.q**instance.query.affine
    if (
        not instance.has_table
        or (size := size * instance.coordinates.inner.size) > tuning.ORBIT_PROGRAMME_VECTORS
    ):
        return
    if not (maps := (yield from instance.symmetries())):
        return
    yield Report(ahead=(work := tuning.STEPS_PER_ORBIT_IMAGE * len(maps) * size))
    orbits = Orbits(maps, affine)
    if (count := len(orbits.leaders)) <= tuning.ORBIT_PROGRAMME_ORBITS:
        yield Report(
            work,
            ahead=(work := work + count * (2 * size + tuning.STEPS_PER_PROGRAMME_ENTRY * count)),
        )
        yield Report(work, bound=orbits.bound(instance.table, instance.coordinates.positions))


class Orbits:
    """The orbits of some maps and the scalars; for flats, on the vectors (t, t x)."""

    def __init__(self, maps: Sequence[Map], affine: bool) -> None:
        self._affine = affine
        self._maps = [each.homogenised() if affine else each for each in maps]
        self._ambient = ambient = self._maps[0].ambient
        if ambient.q > 2:
            units = ambient.identity()
            scaled = ambient.add(np.zeros_like(units), units, primitive_element(ambient.field))
            self._maps.append(Map(ambient, scaled, ambient.zero))
        self.leaders, self._orbit_of = _orbits(self._maps)

    def bound(self, table: Table, coordinates: list[int]) -> Bound | None:
        ambient, q, count = self._ambient, self._ambient.q, len(self.leaders)
        forms, form_orbits = _orbits([each.transposed() for each in self._maps])
        sizes = np.bincount(self._orbit_of)
        on_hyperplanes = (
            np.bincount(self._orbit_of[_hyperplane(ambient, u)], None, count) for u in forms
        )
        sums = [((q * counts - sizes) // (q - 1)).tolist() for counts in on_hyperplanes]
        free_form = int(form_orbits[len(table)]) if self._affine else None
        members = _homogenised(table, ambient) if self._affine else table
        allowed = (np.bincount(self._orbit_of[members], None, count) > 0).tolist()
        if (bound := programme_bound(Classes(q, sums, allowed, free_form))) is None:
            return None
        used = np.flatnonzero([value != 0 for value in bound[1]])
        evidence = {
            "coordinates": coordinates,
            "generators": [ambient.unpack(each.images).tolist() for each in self._maps],
            "points": digits_at(q, ambient.length, self.leaders[used]).tolist(),
            "values": [bound[1][i] for i in used],
        }
        return Bound(max(-1, bound[0] - self._affine), "orbits", evidence)


def _orbits(maps: Sequence[Map]) -> tuple[Places, NDArray[np.intp]]:
    """The least vector of each orbit, and each vector's orbit."""
    ambient = maps[0].ambient
    moves = [places_of(ambient, ambient.points(each.images, ambient.zero)) for each in maps]
    least, before = np.arange(ambient.size, dtype=np.int32), None
    while before != (before := least.sum(dtype=np.int64)):
        for move in moves:
            _core.check_interrupt()
            # Telling the old leaders, and not only the vectors, merges long cycles quickly.
            np.minimum.at(least, least.copy(), least[move])
            least = least[least]
    is_leader = least == np.arange(ambient.size)
    return np.flatnonzero(is_leader), (np.cumsum(is_leader) - 1)[least]


def _hyperplane(ambient: Ambient, form: int) -> Table:
    """The vectors on which a form is zero: its part on one half cancels that on the other."""
    _core.check_interrupt()
    line, half = ambient_space(ambient.field, 1), ambient.length // 2
    factors = line.pack(ambient.unpack(rows_at(ambient, [form])).T)
    negated = line.subtract(np.zeros_like(factors), factors)
    first, rest = line.points(factors[:half], line.zero), line.points(negated[half:], line.zero)
    return np.asarray(first == rest.T).ravel()


def _homogenised(table: Table, wider: Ambient) -> Table:
    field = wider.field
    inverses = (element_map(field, field.invert(t), 0) for t in range(1, wider.q))
    scaled = (gathered(table, wider.q, [inverse] * (wider.length - 1)) for inverse in inverses)
    return np.concatenate([np.ones_like(table), *scaled])
