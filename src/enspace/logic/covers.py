"""Sums of products, to and from decision diagrams."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from operator import and_, getitem

import numpy as np
from numpy.typing import NDArray

from enspace.logic import diagrams
from enspace.logic.diagrams import Diagram

# One row a cube, one column an input: 0, 1, or DASH where the input does not matter.
Cubes = NDArray[np.uint8]
DASH = 2
# A cube as its literals: (level, value).
Product = tuple[tuple[int, int], ...]

_SMALL_DIAGRAM = 400
_FEW_INPUTS = 13


class TooManyCubesError(Exception):
    pass


def build(covers: Sequence[Cubes]) -> tuple[list[int], list[Diagram]]:
    """The inputs in use, ordered to keep the diagrams small, and a diagram for each cover."""
    cubes = np.vstack(covers)
    used = np.flatnonzero((cubes != DASH).any(axis=0))
    if len(used) <= _FEW_INPUTS:
        return used.tolist(), [_from_few_inputs(cover[:, used]) for cover in covers]
    mentions = (cubes[:, used] != DASH).astype(np.float32)
    orders = [used[_by_affinity(mentions)], used, used[np.argsort(-mentions.sum(0), kind="stable")]]
    # Race the orders under a growing cap, so that a bad one cannot take long.
    cap = _SMALL_DIAGRAM
    finished: list[tuple[int, list[int], list[Diagram]]] = []
    while not finished:
        for order in orders:
            built = [_union(cover[:, order], 4 * cap) for cover in covers]
            whole = [diagram for diagram in built if diagram is not None]
            if len(whole) == len(covers):
                finished.append((sum(d.node_count() for d in whole), order.tolist(), whole))
                if finished[-1][0] <= _SMALL_DIAGRAM:
                    break
        cap *= 8
    return min(finished, key=lambda entry: entry[0])[1:]


def _from_few_inputs(cubes: Cubes) -> Diagram:
    """By way of a truth table in one integer, whose bit x is the value at point x."""
    m = cubes.shape[1]
    masks, table = _literal_tables(m), 0
    for cube in cubes.tolist():
        table |= reduce(and_, map(getitem, masks, cube), (1 << 2**m) - 1)
    return _from_integer(table, 0, m)


@cache
def _literal_tables(m: int) -> list[tuple[int, int, int]]:
    everything = (1 << 2**m) - 1
    zeros = [everything // ((1 << 2 ** (m - 1 - level)) + 1) for level in range(m)]
    return [(mask, everything ^ mask, everything) for mask in zeros]


@lru_cache(maxsize=1 << 14)
def _from_integer(table: int, level: int, m: int) -> Diagram:
    if table == 0 or level == m:
        return diagrams.constant(table != 0)
    half = 2 ** (m - 1 - level)
    low, high = (_from_integer(t, level + 1, m) for t in (table & (1 << half) - 1, table >> half))
    return diagrams.literal(level).ite(high, low)


def _by_affinity(mentions: NDArray[np.float32]) -> list[int]:
    """Each next input is the one that shares the most small cubes with the latest ones."""
    weights = 1 / np.maximum(mentions.sum(axis=1, keepdims=True, dtype=np.float64), 1) ** 2
    scaled = np.round(mentions * weights * 2**24)  # Whole numbers add up alike on every machine.
    shared = scaled.T @ mentions
    pull = mentions.sum(axis=0, dtype=np.float64)
    order: list[int] = []
    for _ in range(mentions.shape[1]):
        order.append(int(pull.argmax()))
        pull = 0.75 * pull + shared[order[-1]]
        pull[order] = -np.inf
    return order


def _union(cubes: Cubes, cap: int) -> Diagram | None:
    parts = [_cube(row) for row in sorted({row.tobytes() for row in cubes})]
    while len(parts) > 1:
        pairs = zip(parts[0::2], parts[1::2], strict=False)
        parts = [a | b for a, b in pairs] + parts[len(parts) // 2 * 2 :]
        if len(parts) <= 64 and max(part.node_count() for part in parts) > cap:
            return None
    return parts[0] if parts else diagrams.constant(False)


@lru_cache(maxsize=1 << 14)
def _cube(entries: bytes) -> Diagram:
    cube = diagrams.constant(True)
    for level in reversed(range(len(entries))):
        if entries[level] != DASH:
            cube &= diagrams.literal(level, entries[level])
    return cube


def irredundant_cover(lower: Diagram, upper: Diagram, m: int, most: int) -> list[Product]:
    """Cubes that hold all of `lower` and stay inside `upper`, by Minato and Morreale's method."""
    known: dict[tuple[Diagram, Diagram], tuple[list[Product], Diagram]] = {}

    def cover(lower: Diagram, upper: Diagram) -> tuple[list[Product], Diagram]:
        if not lower.satisfiable():
            return [], lower
        if upper.valid():
            return [()], upper
        if (lower, upper) not in known:
            level = min(diagrams.top_level(lower, m), diagrams.top_level(upper, m))
            lower0, lower1 = diagrams.halves(lower, level)
            upper0, upper1 = diagrams.halves(upper, level)
            cubes0, done0 = cover(lower0 & ~upper1, upper0)
            cubes1, done1 = cover(lower1 & ~upper0, upper1)
            shared, done = cover(lower0 & ~done0 | lower1 & ~done1, upper0 & upper1)
            if len(cubes0) + len(cubes1) + len(shared) > most:
                raise TooManyCubesError
            cubes = [((level, 0), *c) for c in cubes0] + [((level, 1), *c) for c in cubes1] + shared
            known[lower, upper] = cubes, diagrams.literal(level).ite(done1, done0) | done
        return known[lower, upper]

    sys.setrecursionlimit(max(sys.getrecursionlimit(), m + 500))
    return cover(lower, upper)[0]
