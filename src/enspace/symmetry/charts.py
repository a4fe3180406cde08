"""Coordinates over a set's span, in which each vector is one word and each map a list of words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.field import tables_of
from enspace.algebra.maps import Map
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.found import Found

# The images of the unit vectors.
Matrix = list[int]

_SAMPLE = 256


def order_from(digits: Sequence[int]) -> int:
    """The core gives an order in base 2^64, lowest digit first."""
    return sum(digit << 64 * at for at, digit in enumerate(digits))


def digits_of(order: int) -> list[int]:
    return [order >> at & (1 << 64) - 1 for at in range(0, order.bit_length(), 64)]


def fits_a_word(ambient: Ambient, affine: bool) -> bool:
    return ambient.length + affine <= _core.word_capacity(tables_of(ambient.field))


class Chart:
    """When affine, the top coordinate is 1 in a point and 0 in a direction."""

    def __init__(self, span: PackedSpace, affine: bool) -> None:
        self.span, self.affine, self.ambient = span, affine, span.ambient
        origin = span.offset_row if affine else self.ambient.nothing
        self.native = _core.SpanChart(self.ambient.native, span.basis_rows, origin)

    @classmethod
    def around(cls, ambient: Ambient, rows: Rows, affine: bool) -> Chart | None:
        """None if there are no rows, or if their span does not fit a word."""
        if not len(rows):
            return None
        most = _core.word_capacity(tables_of(ambient.field)) - affine
        moved = ambient.subtract(rows, rows[:1]) if affine else rows
        # Sorted rows reach their full rank only at the end; a sample nearly always has it.
        basis = ambient.echelon(moved[:: len(rows) // _SAMPLE + 1 | 1], most)
        if len(basis) < ambient.length:
            basis = ambient.echelon(np.vstack((basis, moved)), most)
        if len(basis) > most:
            return None
        return cls(PackedSpace.spanned(ambient, basis, rows[:1] if affine else None), affine)

    @property
    def width(self) -> int:
        """The number of a word's coordinates."""
        return self.span.dim + self.affine

    def words(self, rows: Rows, are_points: bool = False) -> list[int]:
        return [*self.native.to_words(np.ascontiguousarray(rows), are_points).tolist()]

    def rows(self, words: Sequence[int] | Rows) -> Rows:
        return self.native.to_rows(np.ascontiguousarray(words, np.uint64))

    def words_of(self, found: Found) -> Rows:
        """For each space a row of `width` words: a basis, a point if it is a flat, and zeros."""
        words = np.zeros((found.size, self.width), np.uint64)
        bases = np.ascontiguousarray(found.array[:, int(self.affine) :])
        directions = self.native.to_words(bases.reshape(-1, self.ambient.width), False)
        words[:, : found.dim] = directions.reshape(found.size, found.dim)
        if self.affine:
            words[:, found.dim] = self.words(found.array[:, 0], True)
        return words

    def spaces_of(self, bases: Rows) -> Found:
        """From reduced echelon bases, lowest pivot first. A flat's last word is then its offset."""
        rows = self.rows(bases[:, ::-1].ravel())
        return Found(self.ambient, self.affine, rows.reshape(*bases.shape, self.ambient.width))

    def matrix_of(self, moving: Map) -> Matrix:
        """A map that keeps the span, on the span."""
        matrix = self.words(moving.of_directions(self.span.basis_rows)[::-1])
        return matrix + self.words(moving.of_points(self.span.offset_row), True) * self.affine

    def map_of(self, matrix: Matrix) -> Map:
        """A map of the span, extended to fix the unit vectors outside its pivots."""
        ambient, basis = self.ambient, self.span.basis_rows
        images, pivots = ambient.identity(), ambient.pivots(basis)
        moved = ambient.subtract(self.rows(matrix[: len(basis)][::-1]), basis)
        images[pivots] = ambient.add(images[pivots], moved)
        if not self.affine:
            return Map(ambient, images, ambient.zero)
        return Map(ambient, images, ambient.subtract(self.rows(matrix[-1:]), self.span.offset_row))

    def base_among(self, points: Rows) -> list[int]:
        """A basis of words, as far as possible of these points, whose orbits are short."""
        ambient, offset = self.ambient, self.span.offset_row
        sample = points[:: len(points) // _SAMPLE + 1]
        candidates = np.vstack((sample, offset, ambient.add(self.span.basis_rows, offset)))
        is_thin = len(points) < ambient.q**self.span.dim // tuning.SPREAD_FOR_ALL_BASE_POINTS
        if is_thin and len(sample) < len(points):
            candidates = np.vstack((points, candidates))
        base = self.words(candidates[: int(self.affine)], True)
        rest = ambient.subtract(candidates, candidates[:1] if self.affine else offset)
        while len(left := np.flatnonzero(rest.any(axis=1))):
            base += self.words(candidates[left[:1]], True)
            rest = ambient.reduce(rest[left], ambient.normalise(rest[left[:1]]))
            candidates = candidates[left]
        return base
