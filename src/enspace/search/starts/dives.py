"""Greedy descents through a table of the set, by the direction that keeps the most cosets.

A *dive* follows one path of the search tree to its end, with no backtracking. The autocorrelation
of the table gives, for all directions at once, the number of pairs that each one joins. Later dives
differ in their first few choices, as in limited discrepancy search, and a random walk dives again
from a part of its best flat.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import cached_property, lru_cache, reduce

import numpy as np

from enspace import tuning
from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.quotients import quotient_of_table
from enspace.algebra.tables import (
    Places,
    Table,
    autocorrelation,
    digits_at,
    element_map,
    gathered,
)
from enspace.search.instance import Instance, Report, Reports


class Quotient:
    """The whole cosets of the `held` directions, as a table over the coordinates `axes`.

    Unless it is `affine`, the table holds zero and whole lines, and its spaces pass through zero.
    """

    def __init__(
        self,
        ambient: Ambient,
        table: Table,
        affine: bool,
        scored: bool,
        axes: list[int] | None = None,
        held: tuple[Digits, ...] = (),
    ) -> None:
        self._ambient, self._table, self._affine, self._scored = ambient, table, affine, scored
        self._axes = [*range(ambient.length)] if axes is None else axes
        self._held = held

    @property
    def work(self) -> int:
        is_odd = self._ambient.field.characteristic > 2
        return tuning.STEPS_PER_DIVE_NODE + len(self._table) * (
            tuning.STEPS_PER_ODD_DIVE_ENTRY if is_odd else tuning.STEPS_PER_DIVE_ENTRY
        )

    @cached_property
    def directions(self) -> Places:
        """The best first; among equals, the least."""
        table, q, length = self._table, self._ambient.q, len(self._axes)
        if self._scored and len(table) <= tuning.DIVE_SCORED_ENTRIES and length:
            scores = autocorrelation(table, self._ambient.field)
            # One vector of each line: those that lead with 1.
            scores[0] = -np.inf
            for i in range(length if q > 2 else 0):
                scores[2 * q**i : q ** (i + 1)] = -np.inf
            if not self._affine:
                scores = np.where(table, scores, scores[0])
            # The best of each block are nearly the best of all, and far quicker to find.
            blocks = scores.reshape(
                q ** min(length, int(math.log(tuning.DIVE_RANKED_DIRECTIONS, q)) + 1), -1
            )
            best = blocks.argmax(axis=1) + np.arange(0, len(scores), blocks.shape[1])
            best = best[scores[best] > -np.inf]
            return np.asarray(best[np.argsort(-scores[best], kind="stable")])
        members = [int(table.argmax())]
        while len(members) <= tuning.DIVE_DIRECTIONS and (rest := table[members[-1] + 1 :]).any():
            members.append(members[-1] + 1 + int(rest.argmax()))
        first, *others = digits_at(q, length, members).tolist()
        field = self._ambient.field
        steps = [
            [field.add(x, field.negate(y)) for x, y in zip(point, first, strict=True)]
            for point in others
        ]
        return np.array([reduce(lambda x, y: q * x + y, step) for step in steps], np.int64)

    def child(self, rank: int) -> Quotient | None:
        """None if there is no such direction, or it keeps no coset."""
        if rank >= len(self.directions):
            return None
        return self._divided(digits_at(self._ambient.q, len(self._axes), self.directions[rank]))

    def along(self, basis: Digits) -> Quotient | None:
        """The quotient by a basis in reduced echelon form, if this is the whole table."""
        node: Quotient | None = self
        for direction in basis:
            node = node and node.divided_by(direction)
        return node

    def divided_by(self, vector: Digits) -> Quotient | None:
        return self._divided(vector[self._axes])

    def _divided(self, direction: Digits) -> Quotient | None:
        field = self._ambient.field
        pivot = int(np.flatnonzero(direction)[0])
        table = quotient_of_table(self._table, field, direction.tolist(), pivot)
        if not table.any():
            return None
        axes = self._axes[:pivot] + self._axes[pivot + 1 :]
        held = (*self._held, self._lifted(direction))
        return Quotient(self._ambient, table, self._affine, self._scored, axes, held)

    def bottom(self) -> tuple[Rows, Rows]:
        """The directions and a point of the flat that the greedy choices end in."""
        for rank in range(
            tuning.DIVE_DIRECTIONS if np.count_nonzero(self._table) >= self._ambient.q else 0
        ):
            if child := self.child(rank):
                return child.bottom()
        ambient = self._ambient
        point = self._lifted(digits_at(ambient.q, len(self._axes), self._table.argmax()))
        return ambient.pack(self._held), ambient.pack([point])

    def _lifted(self, digits: Digits) -> Digits:
        vector = np.zeros(self._ambient.length, np.uint16)
        vector[self._axes] = digits
        return vector


def least_dive(instance: Instance) -> PackedSpace:
    root = Quotient(instance.coordinates.inner, instance.table, instance.query.affine, False)
    return instance.coordinates.space_outward(*root.bottom())


def greedy_dives(instance: Instance) -> Reports:
    """Flats are looked for anywhere, and in turn through the origin."""
    yield Report(ahead=tuning.STEPS_PER_VECTOR * instance.listed_size)
    if not instance.has_table:
        return
    inner = instance.coordinates.inner
    yield Report(tuning.STEPS_PER_DIVE_ENTRY * inner.size, least_dive(instance))
    streams = [dives_through(instance, None if instance.query.affine else inner.zero)]
    if instance.query.affine and instance.table[0]:
        streams.append(dives_through(instance, inner.zero))
    while streams:
        if report := next(stream := streams.pop(0), None):
            streams.append(stream)
            yield report


def random_walk(instance: Instance) -> Reports:
    """Keeps a random part of a flat's directions, dives again from there, and moves if it can."""
    yield Report(ahead=tuning.STEPS_PER_VECTOR * instance.listed_size)
    if not instance.has_table:
        return
    inner, random = instance.coordinates.inner, np.random.default_rng(0)
    root = Quotient(inner, instance.table, instance.query.affine, True)
    yield Report(ahead=2 * root.work)
    directions, _ = root.bottom()
    while True:
        kept = max(0, len(directions) - int(random.integers(1, tuning.WALK_DROPPED_DIRECTIONS + 1)))
        factors = random.integers(inner.q, size=(kept, len(directions)))
        node = root.along(inner.unpack(inner.echelon(inner.combine(factors, directions)))) or root
        node = node.child(int(random.integers(len(node.directions) or 1))) or node
        flat = node.bottom()
        directions = flat[0] if len(flat[0]) >= len(directions) else directions
        yield Report(root.work // 8 + 3 * node.work, instance.coordinates.space_outward(*flat))


def dives_through(instance: Instance, anchor: Rows | None) -> Reports:
    inner, table = instance.coordinates.inner, instance.table
    yield Report(ahead=2 * tuning.STEPS_PER_DIVE_ENTRY * len(table))
    if anchor is not None and instance.query.affine:
        digits = inner.unpack(anchor)[0].tolist()
        table = reduce(
            np.logical_and,
            (
                gathered(table, inner.q, [element_map(inner.field, factor, x) for x in digits])
                for factor in range(1, inner.q)
            ),
        )
    for work, (directions, point) in _dives(Quotient(inner, table, anchor is None, True)):
        space = instance.coordinates.space_outward(directions, point if anchor is None else anchor)
        yield Report(work, space, ahead=work)


def _dives(root: Quotient) -> Iterator[tuple[int, tuple[Rows, Rows]]]:
    """One for each choice of ranks at the first levels, in the order of the ranks' product."""
    work = 0

    @lru_cache(2 * tuning.DIVE_VARIED_LEVELS)
    def node(path: tuple[int, ...]) -> Quotient | None:
        nonlocal work
        reached = root if not path else (parent := node(path[:-1])) and parent.child(path[-1])
        work += reached.work if reached else tuning.STEPS_PER_DIVE_NODE
        return reached

    start = (0,) * tuning.DIVE_VARIED_LEVELS
    queue, queued = [(1, start)], {start}
    while queue:
        product, path = heapq.heappop(queue)
        depth = next(d for d in range(len(path), -1, -1) if node(path[:d]))
        last = node(path[:depth]) or root
        yield (
            work + last.work + tuning.STEPS_PER_DIVE_NODE * tuning.DIVE_VARIED_LEVELS,
            last.bottom(),
        )
        work = 0
        for level, rank in enumerate(path[:depth]):
            sibling = (*path[:level], rank + 1, *path[level + 1 :])
            if sibling not in queued:
                queued.add(sibling)
                heapq.heappush(queue, (product // (rank + 1) * (rank + 2), sibling))
