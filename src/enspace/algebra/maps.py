"""Affine maps of a whole space, and groups of them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from enspace.algebra.ambient import Ambient, Rows, ambient_space

_LEAST_SLOTS = 8
_MIXING = 10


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

    def is_identity(self) -> bool:
        return not self.offset.any() and np.array_equal(self.images, self.ambient.identity())

    def homogenised(self) -> Map:
        """The linear map of the vectors (t, x) that acts as this one does where t is 1."""
        ambient, wider = self.ambient, ambient_space(self.ambient.field, self.ambient.length + 1)
        digits = np.pad(ambient.unpack(np.vstack((self.offset, self.images))), ((0, 0), (1, 0)))
        digits[0, 0] = 1
        return Map(wider, wider.pack(digits), wider.zero)

    def transposed(self) -> Map:
        """The map's action on linear forms, in which the offset has no part."""
        ambient = self.ambient
        return Map(ambient, ambient.pack(ambient.unpack(self.images).T), ambient.zero)


class KnownGroup(NamedTuple):
    """Symmetries of a set. They are `complete` if they are proven to generate all of them."""

    # The order of the action on the set's span, or for a named group on the whole space; if known.
    order: int | None
    complete: bool
    maps: tuple[Map, ...]
    name: str | None = None

    @property
    def is_trivial(self) -> bool:
        return not self.maps and self.order in (None, 1)

    def to_record(self) -> dict[str, Any]:
        pairs = [(a.vectors(images), a.vectors(offset)[0]) for a, images, offset in self.maps]
        return {
            "order": self.order,
            "complete": self.complete,
            "generators": pairs,
            "name": self.name,
        }

    @classmethod
    def from_record(cls, ambient: Ambient, record: dict[str, Any]) -> KnownGroup:
        maps = (Map(ambient, ambient.pack(m), ambient.pack([t])) for m, t in record["generators"])
        return cls(record["order"], record["complete"], tuple(maps), record.get("name"))


NO_GROUP = KnownGroup(1, False, ())


def random_products(generators: Sequence[Map]) -> Iterator[Map]:
    """Random elements of the group, by product replacement; the same ones in every run."""
    slots = [*generators] * -(-_LEAST_SLOTS // len(generators))
    random, total = np.random.default_rng(0), slots[0]
    for step in itertools.count():
        first, second = random.choice(len(slots), 2, replace=False)
        slots[first] = slots[first].then(slots[second])
        total = total.then(slots[first])
        if step >= _MIXING * len(slots):
            yield total
