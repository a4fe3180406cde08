"""Sets of many levels, as binary decision diagrams on OxiDD.

This runs only in the helper process.
Level i is variable 2i; variable 2i + 1 is its partner in pairs of points.
"""

from __future__ import annotations

import mmap
import os
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache, reduce
from operator import and_, xor

import numpy as np
from numpy.typing import NDArray
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import BooleanOperator, DDMemoryError

from enspace import tuning
from enspace.algebra.packed_space import PackedSpace
from enspace.logic.sets.invariance import stabiliser
from enspace.logic.sets.point_sets import PointSet, Table, levels_of

__all__ = ["DDMemoryError", "Diagram", "reordered", "start"]

_CACHE_ENTRIES = 1 << 18
_STACK_BYTES = 1 << 24
_NODE_BYTES = 16
# The threads' stacks, the cache and some room to work in.
_OTHER_BYTES = 1 << 26
# A union is checked against its cap once it is down to this many parts.
_CHECKED_PARTS = 64

_manager: BCDDManager
_capacity: int


def start(nodes: int) -> None:
    global _manager, _capacity
    _check_room(nodes)
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))
    _manager, _capacity = BCDDManager(nodes, _CACHE_ENTRIES, 1), nodes


@cache
def _check_room(nodes: int, _manager_number: int = 0) -> None:
    """OxiDD may hang if it cannot start a manager's threads, so first see that there is memory."""
    try:
        mmap.mmap(-1, _NODE_BYTES * nodes + _OTHER_BYTES, access=mmap.ACCESS_COPY).close()
    except OSError:
        raise MemoryError from None


def reordered(
    sets: Sequence[PointSet], should_stop: Callable[[], bool]
) -> tuple[list[int], Sequence[PointSet]]:
    """The same diagrams with fewer nodes; and for each of their levels, the one that it was."""
    from enspace.logic.sets.sifting import sifted

    _check_room(_capacity, 1)
    nodes = [each.node for each in sets if isinstance(each, Diagram)]
    variables, nodes = sifted(nodes, _capacity, should_stop)
    levels = list(range(m := sets[0].m))
    for place, variable in zip(sorted(variables), variables, strict=True):
        levels[place // 2] = variable // 2
    return levels, [Diagram(node, m) for node in nodes]


class Diagram(PointSet):
    __slots__ = ("node",)

    def __init__(self, node: BCDDFunction, m: int) -> None:
        self.node, self.m = node, m

    @classmethod
    def constant(cls, value: bool, m: int) -> Diagram:
        return cls(_constant(value), m)

    @classmethod
    def from_table(cls, table: NDArray[np.generic]) -> Diagram:
        m = len(table).bit_length() - 1
        nodes, indices = [_constant(False), _constant(True)], table.astype(np.int64)
        for level in reversed(range(m)):
            keys = indices[0::2] * len(nodes) + indices[1::2]
            pairs, indices = np.unique(keys, return_inverse=True)
            halved = (divmod(pair, len(nodes)) for pair in pairs.tolist())
            nodes = [_literal(level).ite(nodes[high], nodes[low]) for low, high in halved]
        return cls(nodes[int(indices[0])], m)

    @classmethod
    def from_cubes(cls, cubes: NDArray[np.uint8], most_nodes: int) -> Diagram | None:
        """None if it grows too large on the way."""
        parts = [_cube(row) for row in sorted({row.tobytes() for row in cubes})]
        while len(parts) > 1:
            pairs = zip(parts[0::2], parts[1::2], strict=False)
            parts = [a | b for a, b in pairs] + parts[len(parts) // 2 * 2 :]
            if len(parts) <= _CHECKED_PARTS and max(p.node_count() for p in parts) > most_nodes:
                return None
        return cls(parts[0] if parts else _constant(False), cubes.shape[1])

    def __and__(self, other: Diagram) -> Diagram:
        return Diagram(self.node & other.node, self.m)

    def __or__(self, other: Diagram) -> Diagram:
        return Diagram(self.node | other.node, self.m)

    def __xor__(self, other: Diagram) -> Diagram:
        return Diagram(self.node ^ other.node, self.m)

    def __invert__(self) -> Diagram:
        return Diagram(~self.node, self.m)

    def __bool__(self) -> bool:
        return self.node.satisfiable()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and self.node == other.node

    def __hash__(self) -> int:
        return hash(self.node)

    def top_level(self) -> int:
        variable = self.node.node_var()
        return self.m if variable is None else variable // 2

    def halves(self, level: int) -> tuple[Diagram, Diagram]:
        low, high = _halves(self.node, level)
        return Diagram(low, self.m), Diagram(high, self.m)

    def joined(self, level: int, high: Diagram) -> Diagram:
        return Diagram(_literal(level).ite(high.node, self.node), self.m)

    def size(self) -> int:
        return self.node.sat_count(2 * self.m) >> self.m

    def node_count(self) -> int:
        return self.node.node_count()

    def to_table(self) -> Table:
        nodes, indices = [self.node], np.zeros(1, np.int32)
        for level in range(self.m):
            below: dict[BCDDFunction, int] = {}
            children = [
                [below.setdefault(child, len(below)) for child in _halves(node, level)]
                for node in nodes
            ]
            nodes, indices = list(below), np.array(children, np.int32)[indices].ravel()
        return np.array([node.valid() for node in nodes], np.uint8)[indices]

    def translated(self, shift: int) -> Diagram:
        flipped = ((level, ~_literal(level)) for level in levels_of(shift, self.m))
        return Diagram(_substituted(self.node, flipped), self.m)

    def section(self, kept: Sequence[int]) -> Diagram:
        others = sorted(set(range(self.m)) - set(kept))
        node = _substituted(self.node, ((level, _constant(False)) for level in others))
        renumbered = ((level, _literal(i)) for i, level in enumerate(kept))
        return Diagram(_substituted(node, renumbered), len(kept))

    def pulled_back(self, sums: Sequence[Sequence[int]], m: int) -> Diagram:
        images = (reduce(xor, map(_literal, terms), _constant(False)) for terms in sums)
        return Diagram(_substituted(self.node, enumerate(images)), m)

    def invariant_shifts(self) -> list[int]:
        support, basis = stabiliser(self.node, self.m, _split)
        unread = (1 << position for position in range(self.m) if not support >> position & 1)
        return list(PackedSpace.binary(max(self.m, 1), [*basis, *unread]).basis)

    def closure(self, other: Diagram) -> Diagram:
        # On diagrams the cost can reach the product of their sizes; on tables it is m 2^m.
        m = self.m
        if self and other and other == ~self:
            return self.origin().widened(self.invariant_shifts())
        if (
            m <= tuning.TRANSFORM_INPUTS
            and self.node.node_count() * other.node.node_count() > 4 << m
        ):
            return super().closure(other)
        fixed = _substituted(self.node, ((i, _partner(i)) for i in range(m)))
        moved = _substituted(other.node, ((i, _literal(i) ^ _partner(i)) for i in range(m)))
        partners = reduce(and_, map(_partner, reversed(range(m))), _constant(True))
        return Diagram(~fixed.apply_exists(BooleanOperator.AND, moved, partners), m)


def _split(node: BCDDFunction) -> tuple[int, BCDDFunction, BCDDFunction] | None:
    if (children := node.cofactors()) is None:
        return None
    return (node.node_var() or 0) // 2, children[1], children[0]


@cache
def _constant(value: bool) -> BCDDFunction:
    return _manager.true() if value else _manager.false()


@cache
def _variable(index: int) -> BCDDFunction:
    if (missing := (index | 1) + 1 - _manager.num_vars()) > 0:
        _manager.add_vars(missing)
    return _manager.var(index)


def _literal(level: int) -> BCDDFunction:
    return _variable(2 * level)


def _partner(level: int) -> BCDDFunction:
    return _variable(2 * level + 1)


def _halves(node: BCDDFunction, level: int) -> tuple[BCDDFunction, BCDDFunction]:
    cofactors = node.cofactors() if node.node_var() == 2 * level else None
    return (node, node) if cofactors is None else (cofactors[1], cofactors[0])


@lru_cache(maxsize=1 << 14)
def _cube(entries: bytes) -> BCDDFunction:
    cube = _constant(True)
    for level in reversed(range(len(entries))):
        if entries[level] < 2:
            cube &= _literal(level) if entries[level] else ~_literal(level)
    return cube


def _substituted(node: BCDDFunction, images: Iterable[tuple[int, BCDDFunction]]) -> BCDDFunction:
    pairs = [(2 * level, image) for level, image in images]
    _literal(max((variable // 2 for variable, _ in pairs), default=0))
    return node.substitute(BCDDFunction.make_substitution(pairs))
