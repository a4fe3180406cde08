"""Affine maps of a whole space."""

from __future__ import annotations

from typing import NamedTuple

from enspace.algebra.ambient import Ambient, Rows


class Map(NamedTuple):
    """x goes to x M + `offset`, where row i of M is `images[i]`."""

    ambient: Ambient
    images: Rows
    offset: Rows

    def of_directions(self, rows: Rows) -> Rows:
        return self.ambient.combine(self.ambient.unpack(rows), self.images)

    def of_points(self, rows: Rows) -> Rows:
        return self.ambient.add(self.of_directions(rows), self.offset)

    def then(self, other: Map) -> Map:
        return Map(self.ambient, other.of_directions(self.images), other.of_points(self.offset))

    def transposed(self) -> Map:
        """Its action on linear forms, in which the offset has no part."""
        ambient = self.ambient
        return Map(ambient, ambient.pack(ambient.unpack(self.images).T), ambient.zero)
