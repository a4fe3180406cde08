"""Runs the exact search for a low dimension, where spaces are many.

The search for a maximum comes down from above, and meets no space until it ends. The same engine,
asked for one more dimension than the best so far, often finds a space at once.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.tables import rows_at
from enspace.engines.choice import prepare
from enspace.engines.engine import Engine
from enspace.engines.units import Goal, Stack
from enspace.search.instance import WAITING, Instance, Report, Reports


def search_from_below(instance: Instance) -> Reports:
    while not instance.is_prepared:
        yield WAITING
    yield from exact_search(instance.engine, instance.wanted)


def exact_search(engine: Engine, wanted: Callable[[], int]) -> Reports:
    """Looks for the dimension wanted, and ends if that has no space."""
    dim = -1
    stack: Stack = ()
    while wanted() <= engine.query.ceiling and engine.reaches(wanted()):
        if dim != wanted():
            dim, stack = wanted(), (engine.root(),)
        _, found, stack, work, _ = engine.advance(
            Goal.any_space(dim), stack, tuning.HEURISTIC_TURN_STEPS
        )
        yield Report(work * engine.step_cost, next(found[0].spaces()) if found else None)
        if not found and not stack:
            return


def search_through_points(instance: Instance) -> Reports:
    """Looks for flats through a few points. A rare flat is found far sooner that way."""
    query, ambient = instance.query, instance.ambient
    if not query.affine or not instance.can_list:
        return
    while not instance.is_prepared:
        yield WAITING
    if instance.engine.works_on_complement:
        return
    yield Report(ahead=(work := tuning.STEPS_PER_PREPARED_VECTOR * query.vectors.size))
    points = query.vectors.points()
    for anchor in _anchors(instance, points):
        moved = PackedSet(ambient, ambient.subtract(points, anchor[None]))
        linear = prepare(query._replace(vectors=moved, affine=False), instance.wanted())
        yield Report(work)
        for report in exact_search(linear, instance.wanted):
            space = report.space and PackedSpace.spanned(
                ambient, report.space.basis_rows, anchor[None]
            )
            yield Report(report.work, space)


def _anchors(instance: Instance, points: Rows) -> Rows:
    """The first point, which is often zero, and then those that lie on the most planes."""
    inner = instance.coordinates.inner
    if inner.q > 2 or not instance.has_table:
        return points[:: len(points) // tuning.ANCHOR_POINTS + 1]
    planes = instance.table.astype(np.float32)
    _core.hadamard(planes)
    planes[0] = 0
    planes **= 3
    _core.hadamard(planes)
    members = np.flatnonzero(instance.table)
    best = members[np.argsort(-planes[members], kind="stable")[: tuning.ANCHOR_POINTS]]
    anchors = (instance.coordinates.space_outward(inner.nothing, rows_at(inner, [x])) for x in best)
    return np.vstack([points[:1], *(anchor.offset_row for anchor in anchors)])
