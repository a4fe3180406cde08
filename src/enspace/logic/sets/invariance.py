"""The shifts that leave a decision diagram unchanged, in one pass over its nodes.

Two nodes are in one class if a shift takes one's function to the other's. From the bottom up, each
node gets its class and the shift that takes it to the class's representative, and each class gets
its stabiliser. A shift fixes a node if it fixes both children, or if it swaps them. So only linear
algebra on the children's stabilisers is needed, once for each pair of classes.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

Node = TypeVar("Node", bound=Hashable)


class _Class(NamedTuple):
    """A class of nodes, whose stabiliser is spanned by `basis` and the levels off `support`."""

    support: int
    basis: tuple[int, ...]


class _Pair(NamedTuple):
    """The stabilisers K0 and K1 of two classes, on the levels that both classes read."""

    # An echelon basis of K0 + K1, each row with its part in K0.
    rows: list[tuple[int, int]]
    # A basis of the intersection.
    common: tuple[int, ...]

    @classmethod
    def of(cls, low: _Class, high: _Class) -> _Pair:
        shared = low.support & high.support
        rows: list[tuple[int, int]] = []
        common = []
        parts = [(x, x) for x in low.basis] + [(x, x & ~low.support) for x in high.basis]
        for vector, part in parts:
            residue, part = _reduced(rows, vector & shared, part)
            if residue:
                rows.append((residue, part))
            else:
                common.append(part)
        return cls(rows, tuple(common))


def _reduced(rows: list[tuple[int, int]], vector: int, part: int) -> tuple[int, int]:
    for row, row_part in rows:
        if vector ^ row < vector:
            vector, part = vector ^ row, part ^ row_part
    return vector, part


def stabiliser(
    root: Node, m: int, split: Callable[[Node], tuple[int, Node, Node] | None]
) -> tuple[int, tuple[int, ...]]:
    """The levels that the diagram reads, as bits; and a basis of the shifts of those that fix it.

    `split` gives a node's level and its low and high children, or None for a constant.
    """
    classes: list[_Class] = []
    numbers: dict[tuple[int, int, int, int], int] = {}
    pairs: dict[tuple[int, int], _Pair] = {}
    known: dict[Node, tuple[int, int]] = {}

    def classify(node: Node) -> tuple[int, int]:
        """The node's class, and its shift."""
        if (parts := split(node)) is None:
            classes.append(_Class(0, ()))
            return known.setdefault(node, (len(classes) - 1, 0))
        level, low_node, high_node = parts
        first, shift = known.get(low_node) or classify(low_node)
        second, other_shift = known.get(high_node) or classify(high_node)
        unit, swap = 1 << m - 1 - level, 0
        if first > second:
            first, shift, second, other_shift, swap = second, other_shift, first, shift, unit
        low, high = classes[first], classes[second]
        # The representative's low child is that of its class. Shifts in K0 and K1 then reduce the
        # offset of the high child.
        offset = shift ^ other_shift
        common: tuple[int, ...] = ()
        part, offset = offset & ~low.support, offset & low.support & high.support
        if low.basis or high.basis:
            if (first, second) not in pairs:
                pairs[first, second] = _Pair.of(low, high)
            rows, common = pairs[first, second]
            offset, part = _reduced(rows, offset, part)
        number = numbers.setdefault((level, first, second, offset), len(classes))
        if number == len(classes):
            swaps = (unit | offset,) * (first == second)
            classes.append(_Class(unit | low.support | high.support, common + swaps))
        return known.setdefault(node, (number, shift ^ part ^ swap))

    sys.setrecursionlimit(max(sys.getrecursionlimit(), m + 500))
    try:
        return classes[classify(root)[0]]
    finally:
        known.clear()  # The closure is a cycle, and would keep the nodes alive.
