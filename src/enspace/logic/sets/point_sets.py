"""Sets of binary points, whatever their form.

A set has m coordinates, called levels. Level 0 is the most significant bit of a point.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.transforms import walsh_hadamard

if TYPE_CHECKING:
    from typing_extensions import Self

Table = NDArray[np.uint8]

# A set of up to this many levels is listed by way of its table, unless it is thin.
_LISTED_LEVELS = 24
_THIN = 64


class PointSet(ABC):
    """Immutable; equal sets compare and hash equal. Operands share their form and their m."""

    __slots__ = ("m",)
    m: int

    @classmethod
    @abstractmethod
    def constant(cls, value: bool, m: int) -> Self: ...

    @classmethod
    @abstractmethod
    def from_table(cls, table: NDArray[np.generic]) -> Self: ...

    @abstractmethod
    def __and__(self, other: Self) -> Self: ...

    @abstractmethod
    def __or__(self, other: Self) -> Self: ...

    @abstractmethod
    def __xor__(self, other: Self) -> Self: ...

    @abstractmethod
    def __invert__(self) -> Self: ...

    @abstractmethod
    def __bool__(self) -> bool: ...

    @abstractmethod
    def top_level(self) -> int:
        """The first level that the set depends on, or m."""

    @abstractmethod
    def halves(self, level: int) -> tuple[Self, Self]:
        """The sets with this level at 0 and at 1. No level above it may be in use."""

    @abstractmethod
    def joined(self, level: int, high: Self) -> Self:
        """The set whose halves are this one and `high`."""

    @abstractmethod
    def size(self) -> int: ...

    def node_count(self) -> int:
        """The size of its diagram, if it is one."""
        return 0

    @abstractmethod
    def to_table(self) -> Table: ...

    @abstractmethod
    def translated(self, shift: int) -> Self: ...

    @abstractmethod
    def section(self, kept: Sequence[int]) -> Self:
        """The points that are zero in all other levels, over the kept levels alone."""

    @abstractmethod
    def pulled_back(self, sums: Sequence[Sequence[int]], m: int) -> Self:
        """Over m new levels, where each old level is the XOR of some of them."""

    def closure(self, other: Self) -> Self:
        """The shifts that take no point of this set into the other."""
        return self.from_table(allowed_shifts(self.to_table(), other.to_table()))

    def invariant_shifts(self) -> list[int]:
        """The canonical basis of the shifts that map the set onto itself."""
        return self.closure(~self).basis()

    def origin(self) -> Self:
        """The set of zero alone."""
        zero, nothing = self.constant(True, self.m), self.constant(False, self.m)
        for level in reversed(range(self.m)):
            zero = zero.joined(level, nothing)
        return zero

    def widened(self, basis: Iterable[int]) -> Self:
        """The set plus the span of the basis."""
        points = self
        for vector in basis:
            points |= points.translated(vector)
        return points

    def first_point(self) -> int:
        """The smallest point of a set that is not empty."""
        point, rest = 0, self
        while (level := rest.top_level()) < self.m:
            rest, high = rest.halves(level)
            if not rest:
                rest, point = high, point | 1 << self.m - 1 - level
        return point

    def points(self) -> list[int]:
        if self.m <= _LISTED_LEVELS and _THIN * self.size() > 2**self.m:
            listed: list[int] = np.flatnonzero(self.to_table()).tolist()
            return listed
        prefixes = {self: [0]}
        for level in range(self.m):
            above, prefixes = prefixes, {}
            for node, paths in above.items():
                for bit, child in enumerate(node.halves(level)):
                    if child:
                        prefixes.setdefault(child, []).extend(2 * path + bit for path in paths)
        return prefixes.get(self.constant(True, self.m), [])

    def basis(self) -> list[int]:
        """The canonical basis of a set that is a linear space."""
        basis, rest = [], self
        for level in range(self.m):
            rest, high = rest.halves(level)
            if high:
                basis.append(high.first_point() | 1 << self.m - 1 - level)
        return basis


def allowed_shifts(on: Table, off: Table) -> Table:
    first, second = (walsh_hadamard(table.astype(np.int64)) for table in (on, off))
    # The result is below 2^(2m), so it is exact even if a partial sum wraps around.
    return np.asarray(walsh_hadamard(first * second) == 0, np.uint8)


def levels_of(point: int, m: int) -> list[int]:
    levels = []
    while point:
        levels.append(m - point.bit_length())
        point ^= 1 << point.bit_length() - 1
    return levels


def pivot_levels(basis: Iterable[int], m: int) -> list[int]:
    return [m - vector.bit_length() for vector in basis]
