"""A space as the package works on it. `Subspace` is its public face."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.field import BINARY

# A block of points has about 2 to this power.
_BLOCK_BITS = 12


class PackedSpace(NamedTuple):
    """The canonical basis and the smallest point, each vector as the number that its row is."""

    ambient: Ambient
    basis: tuple[int, ...]
    offset: int = 0

    @classmethod
    def spanned(cls, ambient: Ambient, rows: Rows, point: Rows | None = None) -> PackedSpace:
        basis = ambient.echelon(rows)
        offset = 0 if point is None else ambient.to_ints(ambient.reduce(point, basis))[0]
        return cls(ambient, tuple(ambient.to_ints(basis)), offset)

    @classmethod
    def binary(cls, length: int, vectors: Iterable[int], point: int = 0) -> PackedSpace:
        ambient = ambient_space(BINARY, length)
        return cls.spanned(ambient, ambient.from_ints(list(vectors)), ambient.from_ints([point]))

    @classmethod
    def whole(cls, ambient: Ambient) -> PackedSpace:
        return cls(ambient, tuple(ambient.to_ints(ambient.identity())))

    @property
    def dim(self) -> int:
        return len(self.basis)

    @property
    def basis_rows(self) -> Rows:
        return self.ambient.from_ints(self.basis)

    @property
    def offset_row(self) -> Rows:
        return self.ambient.from_ints([self.offset])

    def holds(self, rows: Rows) -> NDArray[np.bool_]:
        return np.asarray((self.ambient.reduce(rows, self.basis_rows) == self.offset_row).all(1))

    def points(self) -> Rows:
        return self.ambient.points(self.basis_rows, self.offset_row)

    def blocks(self) -> Iterator[Rows]:
        """The points in ascending order, some thousands at a time."""
        ambient, basis = self.ambient, self.basis_rows
        outer = max(0, self.dim - max(1, _BLOCK_BITS // (ambient.q - 1).bit_length()))
        block = ambient.points(basis[outer:], self.offset_row)
        factors = np.zeros((1, outer), np.uint16)
        while True:
            yield ambient.add(block, ambient.combine(factors, basis[:outer]))
            unfinished = np.flatnonzero(factors[0] < ambient.q - 1)
            if not len(unfinished):
                return
            factors[0, unfinished[-1]] += 1
            factors[0, unfinished[-1] + 1 :] = 0
