"""The canonical form of some marked vectors under all linear or affine maps.

The core refines colours and individualises vectors, as McKay's method does for graphs, until a
basis is fixed. The least of the results is the form, and two objects are equivalent exactly when
their forms are equal. This module converts to and from the core's words.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import _core
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.maps import Map
from enspace.algebra.named_groups import invertible_count
from enspace.engines.engine import kernel
from enspace.engines.units import UNLIMITED_STEPS
from enspace.errors import InputError
from enspace.symmetry.charts import Chart


class Marked(NamedTuple):
    """Distinct nonzero vectors, each with a mark that a map must keep.

    If `affine`, the first coordinate is 1 in a point and 0 in a direction, and the two kinds have
    different marks.
    """

    ambient: Ambient
    rows: Rows
    marks: NDArray[np.uint8]
    affine: bool = False

    @classmethod
    def of(cls, ambient: Ambient, points: Rows, affine: bool) -> Marked:
        if not affine:
            points = points[points.any(axis=1)]
            return cls(ambient, points, np.zeros(len(points), np.uint8))
        wide = ambient_space(ambient.field, ambient.length + 1)
        # Padding is on the left, so only a full word needs new rows.
        rows = np.pad(points, ((0, 0), (wide.width - ambient.width, 0))) | wide.identity()[:1]
        return cls(wide, rows, np.zeros(len(rows), np.uint8), True)


class Canonical(NamedTuple):
    """Equivalent marked vectors have the same coordinates over their `basis`, and one `hash`."""

    marked_in: Ambient
    affine: bool
    # The basis goes on past the vectors' span, which has `rank` dimensions, to the whole space.
    basis: Rows
    rank: int
    hash: int
    order: int

    @property
    def order_in_space(self) -> int:
        """`order` counts the maps of the span, and this those of the whole space."""
        q, spare = self.marked_in.q, self.marked_in.length - max(self.rank, self.affine)
        # A flat's other directions may be moved by its own directions alone. With no point at all,
        # any translation is allowed.
        moves = self.rank - 1 if self.affine and self.rank else self.rank + self.affine
        return int(self.order * q ** (moves * spare) * invertible_count(q, spare))

    def map_to(self, other: Canonical, ambient: Ambient) -> Map:
        """The map that takes the one basis to the other, in the user's `ambient`."""
        space, skip = self.marked_in, int(self.affine)
        both = ambient_space(space.field, 2 * space.length)
        pairs = both.pack(np.hstack((space.unpack(self.basis), space.unpack(other.basis))))
        images = ambient.pack(both.unpack(both.echelon(pairs))[:, space.length + skip :])
        return Map(ambient, images[skip:], images[:1] if skip else ambient.zero)


def canonical_form(marked: Marked, stop: _core.Stop) -> Canonical | None:
    """None if it was stopped."""
    ambient, units = marked.ambient, marked.ambient.identity()
    if not len(marked.rows):
        return Canonical(ambient, marked.affine, units, 0, 0, 1)
    if (chart := Chart.around(ambient, marked.rows, False)) is None:
        raise InputError("the span of the vectors must fit 64 bits; use fewer coordinates")
    words = chart.native.to_words(np.ascontiguousarray(marked.rows), False)
    form = _core.canonical_form(chart.native, words, marked.marks, kernel(), UNLIMITED_STEPS, stop)
    if form is None:
        return None
    basis, digest, orbits = form
    others = np.delete(units, ambient.pivots(chart.span.basis_rows), axis=0)
    rows = np.vstack((chart.rows(basis), others))
    return Canonical(ambient, marked.affine, rows, len(basis), digest, math.prod(orbits))
