"""Searches truth tables for a large space that loses few ON points.

A space loses the ON points that share a coset with an OFF point. The loss only grows with the
space, so a shift that costs too much at one node is dead in the whole subtree.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.quotients import binary_cosets
from enspace.algebra.transforms import walsh_hadamard
from enspace.logic.sets.point_sets import Table

_BATCH_CELLS = 1 << 15


class OutOfEffortError(Exception):
    pass


class Choice(NamedTuple):
    basis: list[int]
    loss: int


class Nodes(NamedTuple):
    """A batch of quotients, one a row, so that NumPy works on many at once."""

    alive: NDArray[np.int64]  # The ON points of each coset that are not lost.
    off: NDArray[np.bool_]
    open: NDArray[np.bool_]  # The shifts that may still be taken.
    loss: NDArray[np.int64]
    path: NDArray[np.int64]  # The shifts taken, each in the coordinates of its own node.

    @classmethod
    def root(cls, on: Table, off: Table) -> Nodes:
        shifts = np.arange(len(on))[None] > 0
        nothing = np.zeros((1, 0), np.int64)
        return cls(on[None].astype(np.int64), off[None] > 0, shifts, np.zeros(1, np.int64), nothing)

    def costs(self) -> NDArray[np.int64]:
        """The total loss after one more shift, for each shift."""
        spectrum = walsh_hadamard(self.alive) * walsh_hadamard(self.off.astype(np.int64))
        return np.asarray(self.loss[:, None] + walsh_hadamard(spectrum) // self.alive.shape[1])

    def children(self, rows: Any, shifts: Any, losses: Any, ordered: bool) -> Nodes:
        """When `ordered`, each shift is to be the smallest of its space, so none is met twice."""
        low, high = binary_cosets(self.alive.shape[1], shifts)
        first, second = (rows[:, None], low), (rows[:, None], high)
        off = self.off[first] | self.off[second]
        return Nodes(
            np.where(off, 0, self.alive[first] + self.alive[second]),
            off,
            self.open[first] & self.open[second] & (low > (shifts[:, None] if ordered else 0)),
            losses,
            np.column_stack((self.path[rows], shifts)),
        )

    def choice(self, row: int, *last: int) -> list[int]:
        basis: list[int] = []
        for shift in reversed([*self.path[row].tolist(), *last]):
            top = 1 << shift.bit_length() - 1
            basis = [shift, *(x + (x & -top) for x in basis)]
        return basis


def greedy(root: Nodes, budget: int, start: list[int]) -> Choice:
    """Take the shifts of a canonical basis, then the cheapest shift for as long as one fits."""
    node, pending = root, start
    while node.alive.shape[1] > 1:
        costs = node.costs()[0]
        shift = pending[0] if pending else 1 + int(costs[1:].argmin())
        if costs[shift] > budget:
            break
        # The other vectors lie below this one's pivot, so dropping it leaves them unchanged.
        pending = pending[1:]
        node = node.children(np.array([0]), np.array([shift]), costs[[shift]], ordered=False)
    return Choice(node.choice(0), int(node.loss[0]))


def find(nodes: Nodes, dim: int, budget: int, spend: Callable[[int], None]) -> Choice | None:
    """A space of `dim` more dimensions that loses at most `budget`, or None if there is none."""
    size = nodes.alive.shape[1]
    spend(nodes.alive.size + 2000)
    costs = nodes.costs()
    usable = nodes.open & (costs <= budget)
    # All 2^dim - 1 shifts of a space must be affordable, and its smallest lies in the lowest
    # m - dim + 1 coordinates, because it meets every subspace of that dimension.
    usable &= usable.sum(axis=1, keepdims=True) >= 2**dim - 1
    rows, shifts = np.nonzero(usable[:, : size >> dim - 1])
    order = np.argsort(costs[rows, shifts], kind="stable")
    if dim == 1 and len(order):
        row, shift = int(rows[order[0]]), int(shifts[order[0]])
        return Choice(nodes.choice(row, shift), int(costs[row, shift]))
    nodes, step = nodes._replace(open=usable), max(1, _BATCH_CELLS // size)
    for at in range(0, len(order), step):
        batch = rows[order[at : at + step]], shifts[order[at : at + step]]
        children = nodes.children(*batch, costs[batch], ordered=True)
        enough = children.open.sum(axis=1) >= 2 ** (dim - 1) - 1
        spend(children.alive.size // 4)
        children = Nodes(*(part[enough] for part in children))
        if enough.any() and (choice := find(children, dim - 1, budget, spend)):
            return choice
    return None
