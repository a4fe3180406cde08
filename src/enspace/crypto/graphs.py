"""An S-box's graph: the values of linear forms on it, and the maps that keep it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import _core, tuning
from enspace.algebra.maps import KnownGroup, Map
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.transforms import parity
from enspace.symmetry.finding import GroupFinder

_BLOCK = 64


def values_on(points: NDArray[Any], forms: Iterable[int]) -> NDArray[np.uint32]:
    """For each point, a number with one bit from each form; the first gives the highest."""
    values = np.zeros(len(points), np.uint32)
    for form in forms:
        values[:] = values << 1 | parity(points & np.uint32(form))
    return values


def group_on_masks(
    graph: PackedSet, zeroes: PackedSet, work: int, stop: _core.Stop, threads: int
) -> KnownGroup:
    """The graph's affine maps, as they act on masks.

    They all keep the Walsh zeroes. So if each generator of the zeroes' group comes from one, that
    is the group.
    """
    ambient = graph.ambient
    if ambient.length > tuning.GROUP_OF_GRAPH_BITS:
        group = GroupFinder(ambient, zeroes.listed, False, in_space=True).advance(
            work, stop, threads
        )
        if all(_keeps_up_to_a_shift(each.transposed(), graph) for each in group.maps):
            return group if zeroes.span(False).dim == ambient.length else group._replace(order=None)
    group = GroupFinder(ambient, graph.listed, True, in_space=True).advance(work, stop, threads)
    # Translations move no mask, so the order on the masks may be lower.
    return group._replace(order=None, maps=tuple(each.transposed() for each in group.maps))


def _keeps_up_to_a_shift(linear: Map, graph: PackedSet) -> bool:
    images = linear.of_points(graph.listed)
    shifts = graph.listed ^ images[0]
    for block in np.array_split(images, 1 + len(images) // _BLOCK):
        _core.check_interrupt()
        moved = shifts ^ block.T
        shifts = shifts[graph.holds(moved.reshape(-1, 1)).reshape(moved.shape).all(axis=1)]
    return len(shifts) > 0
