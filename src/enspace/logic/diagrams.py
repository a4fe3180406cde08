"""Sets of points as binary decision diagrams, on OxiDD.

A set has m coordinates, called levels; level 0 is the top of the diagram and the most significant
bit of a point. Level i is variable 2i of one shared manager, and variable 2i + 1 is its partner
in the operations on pairs of points.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from operator import and_

import numpy as np
from numpy.typing import NDArray
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import BooleanOperator

from enspace import limits

Diagram = BCDDFunction
Table = NDArray[np.uint8]

_lock = threading.Lock()


@cache
def _start() -> BCDDManager:
    # OxiDD would reserve a gigabyte of stack, which fails under a job's memory limit.
    unset = "OXIDD_STACK_SIZE" not in os.environ
    os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 25))
    manager = BCDDManager(limits.DIAGRAM_NODES, 1 << 18, 1)
    if unset:
        del os.environ["OXIDD_STACK_SIZE"]
    manager.add_vars(2 * limits.PLA_INPUTS)
    return manager


def _manager() -> BCDDManager:
    with _lock:
        return _start()


@cache
def constant(value: bool) -> Diagram:
    return _manager().true() if value else _manager().false()


@cache
def literal(level: int, value: int = 1) -> Diagram:
    return _manager().var(2 * level) if value else _manager().not_var(2 * level)


@cache
def _partner(level: int) -> Diagram:
    return _manager().var(2 * level + 1)


def top_level(diagram: Diagram, m: int) -> int:
    variable = diagram.node_var()
    return m if variable is None else variable // 2


def halves(diagram: Diagram, level: int) -> tuple[Diagram, Diagram]:
    """The sets with this level at 0 and at 1. No level above it may be in use."""
    cofactors = diagram.cofactors() if diagram.node_var() == 2 * level else None
    return (diagram, diagram) if cofactors is None else (cofactors[1], cofactors[0])


def levels_of(point: int, m: int) -> list[int]:
    levels = []
    while point:
        levels.append(m - point.bit_length())
        point ^= 1 << point.bit_length() - 1
    return levels


def all_zero(levels: Iterable[int]) -> Diagram:
    return reduce(
        and_, (literal(level, 0) for level in sorted(levels, reverse=True)), constant(True)
    )


def size(diagram: Diagram, m: int) -> int:
    return diagram.sat_count(2 * m) >> m


def first_point(diagram: Diagram, m: int) -> int:
    """The smallest point of a set that is not empty."""
    point = 0
    while (level := top_level(diagram, m)) < m:
        diagram, high = halves(diagram, level)
        if not diagram.satisfiable():
            diagram, point = high, point | 1 << m - 1 - level
    return point


def points(diagram: Diagram, m: int) -> list[int]:
    if m <= 24 and 64 * size(diagram, m) > 2**m:
        listed: list[int] = np.flatnonzero(to_table(diagram, m)).tolist()
        return listed
    prefixes = {diagram: [0]}
    for level in range(m):
        above, prefixes = prefixes, {}
        for node, paths in above.items():
            for bit, child in enumerate(halves(node, level)):
                if child.satisfiable():
                    prefixes.setdefault(child, []).extend(2 * path + bit for path in paths)
    return prefixes.get(constant(True), [])


def to_table(diagram: Diagram, m: int) -> Table:
    nodes, indices = [diagram], np.zeros(1, np.int32)
    for level in range(m):
        below: dict[Diagram, int] = {}
        children = [
            [below.setdefault(child, len(below)) for child in halves(node, level)] for node in nodes
        ]
        nodes, indices = list(below), np.array(children, np.int32)[indices].ravel()
    return np.array([node.valid() for node in nodes], np.uint8)[indices]


def from_table(table: NDArray[np.generic]) -> Diagram:
    nodes, indices = [constant(False), constant(True)], table.astype(np.int64)
    for level in reversed(range(len(table).bit_length() - 1)):
        pairs, indices = np.unique(indices[0::2] * len(nodes) + indices[1::2], return_inverse=True)
        halved = (divmod(pair, len(nodes)) for pair in pairs.tolist())
        nodes = [literal(level).ite(nodes[high], nodes[low]) for low, high in halved]
    return nodes[int(indices[0])]


def _substituted(diagram: Diagram, images: Iterable[tuple[int, Diagram]]) -> Diagram:
    return diagram.substitute(Diagram.make_substitution((2 * i, image) for i, image in images))


def translated(diagram: Diagram, shift: int, m: int) -> Diagram:
    return _substituted(diagram, ((level, literal(level, 0)) for level in levels_of(shift, m)))


def widened(diagram: Diagram, basis: Iterable[int], m: int) -> Diagram:
    """The set plus the span of the basis."""
    for vector in basis:
        diagram |= translated(diagram, vector, m)
    return diagram


def with_zeros(diagram: Diagram, levels: Iterable[int]) -> Diagram:
    """The set's section at zero in these levels, made independent of them."""
    return _substituted(diagram, ((level, constant(False)) for level in levels))


def packed(diagram: Diagram, kept: Sequence[int]) -> Diagram:
    """Renumber the levels of a set that uses only the kept ones."""
    return _substituted(diagram, ((level, literal(i)) for i, level in enumerate(kept)))


def sumset(first: Diagram, second: Diagram, m: int) -> Diagram:
    """All sums of one point from each set."""
    fixed = _substituted(first, ((i, _partner(i)) for i in range(m)))
    moved = _substituted(second, ((i, literal(i) ^ _partner(i)) for i in range(m)))
    partners = reduce(and_, map(_partner, reversed(range(m))), constant(True))
    return fixed.apply_exists(BooleanOperator.AND, moved, partners)


def basis_of(space: Diagram, m: int) -> list[int]:
    """The canonical basis of a set that is a linear space."""
    basis = []
    for level in range(m):
        space, high = halves(space, level)
        if high.satisfiable():
            basis.append(first_point(high, m) | 1 << m - 1 - level)
    return basis


def pivot_levels(basis: Iterable[int], m: int) -> list[int]:
    return [m - vector.bit_length() for vector in basis]
