"""Sums of products, to and from sets of points."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from enspace import _core, tuning
from enspace.logic.sets.bit_tables import BitTable
from enspace.logic.sets.point_sets import PointSet

# One row a cube, one column an input: 0, 1, or DASH where the input does not matter.
Cubes = NDArray[np.uint8]
DASH = 2
# A cube as its literals: (level, value).
Product = tuple[tuple[int, int], ...]

_SMALL_DIAGRAM = 400
_BLOCK_PAIRS = 1 << 20


class TooManyCubesError(Exception):
    pass


def used_inputs(covers: Sequence[Cubes]) -> NDArray[np.intp]:
    return np.flatnonzero((np.vstack(covers) != DASH).any(axis=0))


def are_points(*covers: Cubes) -> bool:
    """Whether every cube fixes all the inputs that any of them does."""
    is_dash = np.vstack(covers) == DASH
    return bool((is_dash == is_dash[:1]).all())


def _sortable(cubes: Cubes) -> NDArray[np.void]:
    packed = np.packbits(np.column_stack((cubes == 1, np.ones(len(cubes), bool))), axis=1)
    return np.ascontiguousarray(packed).view(f"V{packed.shape[1]}")[:, 0]


def fingerprint(covers: Iterable[Cubes]) -> str:
    """Stored in checkpoints, so it must never change."""
    import hashlib

    digest = hashlib.sha256()
    for cubes in covers:
        digest.update(f"{len(cubes)} {cubes.shape[1]} ".encode() + cubes.tobytes())
    return digest.hexdigest()


def meetings(
    first: Cubes, second: Cubes, most: int, random: np.random.Generator | None = None
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows of up to `most` pairs of cubes that share a point: the first ones, or a sample."""
    if random is None and most == 1 and are_points(first, second):
        _, ones, twos = np.intersect1d(_sortable(first), _sortable(second), return_indices=True)
        return np.sort(ones)[:1], twos[np.argsort(ones)[:1]]
    rows = np.arange(len(first)) if random is None else random.permutation(len(first))
    against = np.hstack((second == 0, second == 1)).T.astype(np.float32)
    found = [np.zeros((2, 0), np.intp)]
    for block in np.array_split(rows, 1 + len(first) * len(second) // _BLOCK_PAIRS):
        _core.check_interrupt()
        # Two cubes meet unless some input is 0 in one and 1 in the other.
        ones, twos = np.nonzero(np.hstack((first[block] == 1, first[block] == 0)) @ against == 0)
        found.append(np.stack((block[ones], twos)))
        if sum(each.shape[1] for each in found) >= most:
            break
    pairs = np.hstack(found)
    if random is not None and pairs.shape[1] > most:
        pairs = pairs[:, random.choice(pairs.shape[1], most, replace=False)]
    return pairs[0, :most], pairs[1, :most]


def build(covers: Sequence[Cubes]) -> tuple[list[int], Sequence[PointSet]]:
    """The inputs in use, ordered to keep diagrams small, and a set for each cover.

    Checkpoints hold searches over these levels, so the order must not change.
    """
    used = used_inputs(covers)
    if len(used) <= tuning.TRUTH_TABLE_INPUTS:
        return used.tolist(), [BitTable.from_cubes(cover[:, used]) for cover in covers]
    from enspace.logic.sets.diagrams import Diagram

    mentions = (np.vstack(covers)[:, used] != DASH).astype(np.float32)
    orders = [used[_by_affinity(mentions)], used, used[np.argsort(-mentions.sum(0), kind="stable")]]
    # Race the orders under a growing cap, so that a bad one cannot take long.
    cap = _SMALL_DIAGRAM
    finished: list[tuple[int, list[int], list[Diagram]]] = []
    while not finished:
        for order in orders:
            built = [Diagram.from_cubes(cover[:, order], 4 * cap) for cover in covers]
            whole = [diagram for diagram in built if diagram is not None]
            if len(whole) == len(covers):
                finished.append((sum(d.node_count() for d in whole), order.tolist(), whole))
                if finished[-1][0] <= _SMALL_DIAGRAM:
                    break
        cap *= 8
    return min(finished, key=lambda entry: entry[0])[1:]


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


def irredundant_cover(lower: PointSet, upper: PointSet, most: int) -> list[Product]:
    """Cubes that hold all of `lower` and stay inside `upper`, by Minato and Morreale's method."""
    known: dict[tuple[PointSet, PointSet], tuple[list[Product], PointSet]] = {}

    def cover(lower: PointSet, upper: PointSet) -> tuple[list[Product], PointSet]:
        if not lower:
            return [], lower
        if not ~upper:
            return [()], upper
        if (lower, upper) not in known:
            level = min(lower.top_level(), upper.top_level())
            (lower0, lower1), (upper0, upper1) = lower.halves(level), upper.halves(level)
            cubes0, done0 = cover(lower0 & ~upper1, upper0)
            cubes1, done1 = cover(lower1 & ~upper0, upper1)
            shared, done = cover(lower0 & ~done0 | lower1 & ~done1, upper0 & upper1)
            if len(cubes0) + len(cubes1) + len(shared) > most:
                raise TooManyCubesError
            cubes = [((level, 0), *c) for c in cubes0] + [((level, 1), *c) for c in cubes1] + shared
            known[lower, upper] = cubes, done0.joined(level, done1) | done
        return known[lower, upper]

    sys.setrecursionlimit(max(sys.getrecursionlimit(), lower.m + 500))
    return cover(lower, upper)[0]


def exclusive_cover(on: PointSet, off: PointSet, most: int, positive: bool) -> list[Product] | None:
    """Cubes whose XOR is 1 on `on` and 0 on `off`, by Davio's expansion. None if over `most`.

    If `positive`, they have no negated literal.
    """
    known: dict[tuple[PointSet, PointSet], tuple[list[Product], PointSet]] = {}

    def cover(on: PointSet, off: PointSet) -> tuple[list[Product], PointSet]:
        if not (on and off):
            return [()] * bool(on), on.constant(bool(on), on.m)
        if (on, off) not in known:
            level = min(on.top_level(), off.top_level())
            ons, offs = on.halves(level), off.halves(level)
            if not (ons[0] | ons[1]) & (offs[0] | offs[1]):
                return cover(ons[0] | ons[1], offs[0] | offs[1])
            # The half that is nearer to a constant is covered as it is, and the other corrected.
            sizes = [0 if positive else min(ons[x].size(), offs[x].size()) for x in (0, 1)]
            base, other = (0, 1) if sizes[0] <= sizes[1] else (1, 0)
            cubes, done = cover(ons[base], offs[base])
            wrong = ons[other] & ~done | offs[other] & done
            more, change = cover(wrong, (ons[other] | offs[other]) & ~wrong)
            if len(cubes) + len(more) > most:
                raise TooManyCubesError
            halves = {base: done, other: done ^ change}
            cubes = cubes + [((level, other), *cube) for cube in more]
            known[on, off] = cubes, halves[0].joined(level, halves[1])
        return known[on, off]

    sys.setrecursionlimit(max(sys.getrecursionlimit(), on.m + 500))
    try:
        return cover(on, off)[0]
    except TooManyCubesError:
        return None
