"""Arithmetic on vectors held as tuples. It shares nothing with the engines but the field."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from enspace.algebra.ambient import Vector
from enspace.algebra.field import Field, tables_of


class Arithmetic:
    """`tick` is called once for each vector operation: to count them, or to stop in time."""

    def __init__(self, field: Field, length: int, tick: Callable[[], None] = lambda: None) -> None:
        self.field = field
        self.zero: Vector = (0,) * length
        self.tick = tick
        self._add = operator.xor if field.characteristic == 2 else tables_of(field).add

    def add_multiple(self, x: Vector, factor: int, y: Vector) -> Vector:
        self.tick()
        if factor != 1:
            y = tuple(self.field.multiply(factor, entry) for entry in y)
        return tuple(map(self._add, x, y))

    def subtract(self, x: Vector, y: Vector) -> Vector:
        return self.add_multiple(x, self.field.negate(1), y)

    def new_points(self, space: Iterable[Vector], r: Vector) -> Iterator[Vector]:
        """Span(space + r) less the space: r + W over GF(2)."""
        for w in space:
            for factor in range(1, self.field.order):
                yield self.add_multiple(w, factor, r)

    def span(self, basis: Iterable[Vector]) -> list[Vector]:
        space = [self.zero]
        for r in basis:
            space += list(self.new_points(space, r))
        return space

    def is_maximal(self, space: Sequence[Vector], points: Collection[Vector]) -> bool:
        """Tests against the whole set, whatever the search has excluded."""
        inside = set(space)
        return not any(
            all(x in points for x in self.new_points(space, r)) for r in points if r not in inside
        )

    def is_canonical(self, basis: Sequence[Vector]) -> bool:
        """Whether nonzero vectors in descending order are in reduced row echelon form."""
        self.tick()
        pivots = [next(i for i, entry in enumerate(x) if entry) for x in basis]
        return all(
            x[pivot] == (row == own)
            for own, pivot in enumerate(pivots)
            for row, x in enumerate(basis)
        )
