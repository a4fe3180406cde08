"""Coordinates over a flat, in which a set that spans only a part of its space is shorter."""

from __future__ import annotations

import numpy as np

from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.maps import Map
from enspace.algebra.packed_space import PackedSpace


class Coordinates:
    """A point of the flat, or a direction, is named by its coordinates at the flat's pivots."""

    def __init__(self, outer: Ambient, flat: PackedSpace | None = None) -> None:
        """With no flat, these are the space's own coordinates."""
        self.outer = outer
        self._flat = None if flat is None or flat.dim == outer.length else flat
        self.positions: list[int] = (
            [*range(outer.length)]
            if self._flat is None
            else outer.pivots(self._flat.basis_rows).tolist()
        )
        self.inner = ambient_space(outer.field, len(self.positions))

    def inward(self, rows: Rows) -> Rows:
        if self._flat is None:
            return rows
        blocks = self.outer.blocks(rows)
        return np.vstack(
            [self.inner.pack(self.outer.unpack(block)[:, self.positions]) for block in blocks]
        )

    def map_inward(self, moving: Map) -> Map:
        """A map that keeps the flat, on the flat."""
        if self._flat is None:
            return moving
        images = moving.of_directions(self._flat.basis_rows)
        offset = moving.of_points(self._flat.offset_row)
        return Map(self.inner, self.inward(images), self.inward(offset))

    def space_outward(self, directions: Rows, point: Rows) -> PackedSpace:
        outer = self.outer
        if self._flat is not None:
            basis = self._flat.basis_rows
            directions = outer.combine(self.inner.unpack(directions), basis)
            point = outer.add(outer.combine(self.inner.unpack(point), basis), self._flat.offset_row)
        return PackedSpace.spanned(outer, directions, point)
