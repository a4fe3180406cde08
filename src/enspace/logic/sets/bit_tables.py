"""Sets of few levels, each as a truth table in one integer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from operator import and_, getitem

import numpy as np
from numpy.typing import NDArray

from enspace.logic.sets.point_sets import PointSet, Table, levels_of


class BitTable(PointSet):
    """Bit x of `bits` says whether x is present, over the last `depth` levels, which all matter."""

    __slots__ = ("bits", "depth")

    def __init__(self, bits: int, depth: int, m: int) -> None:
        while depth and bits >> 2 ** (depth - 1) == bits & _ones(depth - 1):
            depth -= 1
            bits &= _ones(depth)
        self.bits, self.depth, self.m = bits, depth, m

    @classmethod
    def constant(cls, value: bool, m: int) -> BitTable:
        return cls(int(value), 0, m)

    @classmethod
    def from_table(cls, table: NDArray[np.generic]) -> BitTable:
        m = len(table).bit_length() - 1
        packed = np.packbits(table.astype(bool), bitorder="little")
        return cls(int.from_bytes(packed.tobytes(), "little"), m, m)

    @classmethod
    def from_cubes(cls, cubes: NDArray[np.uint8]) -> BitTable:
        m = cubes.shape[1]
        masks, bits = _literals(m), 0
        for cube in cubes.tolist():
            bits |= reduce(and_, map(getitem, masks, cube), _ones(m))
        return cls(bits, m, m)

    def over(self, depth: int) -> int:
        """The table over more levels."""
        bits = self.bits
        for done in range(self.depth, depth):
            bits |= bits << 2**done
        return bits

    def __and__(self, other: BitTable) -> BitTable:
        depth = max(self.depth, other.depth)
        return BitTable(self.over(depth) & other.over(depth), depth, self.m)

    def __or__(self, other: BitTable) -> BitTable:
        depth = max(self.depth, other.depth)
        return BitTable(self.over(depth) | other.over(depth), depth, self.m)

    def __xor__(self, other: BitTable) -> BitTable:
        depth = max(self.depth, other.depth)
        return BitTable(self.over(depth) ^ other.over(depth), depth, self.m)

    def __invert__(self) -> BitTable:
        return BitTable(self.bits ^ _ones(self.depth), self.depth, self.m)

    def __bool__(self) -> bool:
        return self.bits != 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BitTable) and (self.bits, self.depth) == (other.bits, other.depth)

    def __hash__(self) -> int:
        return hash((self.bits, self.depth))

    def top_level(self) -> int:
        return self.m - self.depth

    def halves(self, level: int) -> tuple[BitTable, BitTable]:
        if level != self.top_level():
            return self, self
        depth = self.depth - 1
        low, high = self.bits & _ones(depth), self.bits >> 2**depth
        return BitTable(low, depth, self.m), BitTable(high, depth, self.m)

    def joined(self, level: int, high: BitTable) -> BitTable:
        depth = self.m - 1 - level
        return BitTable(self.over(depth) | high.over(depth) << 2**depth, depth + 1, self.m)

    def size(self) -> int:
        return self.bits.bit_count() << self.m - self.depth

    def to_table(self) -> Table:
        packed = np.frombuffer(self.over(self.m).to_bytes(2**self.m // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=2**self.m, bitorder="little")

    def translated(self, shift: int) -> BitTable:
        bits, m = self.over(self.m), self.m
        for level in levels_of(shift, m):
            (zeros, ones, _), step = _literals(m)[level], 2 ** (m - 1 - level)
            bits = (bits & zeros) << step | (bits & ones) >> step
        return BitTable(bits, m, m)

    def section(self, kept: Sequence[int]) -> BitTable:
        index = tuple(slice(None) if level in kept else 0 for level in range(self.m))
        return self.from_table(np.ravel(self.to_table().reshape((2,) * self.m)[index]))

    def pulled_back(self, sums: Sequence[Sequence[int]], m: int) -> BitTable:
        images = [0] * m
        for level, terms in enumerate(sums):
            for term in terms:
                images[term] ^= 1 << self.m - 1 - level
        points = np.zeros(1, np.intp)
        for image in reversed(images):
            points = np.concatenate((points, points ^ image))
        return self.from_table(self.to_table()[points])


@cache
def _ones(depth: int) -> int:
    return int((1 << 2**depth) - 1)


@cache
def _literals(m: int) -> list[tuple[int, int, int]]:
    """For each level, the points where it is 0, where it is 1, and where it is either."""
    zeros = [_ones(m) // ((1 << 2 ** (m - 1 - level)) + 1) for level in range(m)]
    return [(mask, _ones(m) ^ mask, _ones(m)) for mask in zeros]
