"""Cheap searches for a large space, which give a maximum its lower bound."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.transforms import walsh_hadamard
from enspace.engines.choice import prepare
from enspace.engines.engine import Engine
from enspace.engines.units import Goal, Stack

_STEP = 1_000_000
_ANCHORS = 16


class Report(NamedTuple):
    space: PackedSpace | None
    work: int


# Each step of a scout is short. It asks a callback for the dimension that would be an advance.
Scout = Iterator[Report]
Wanted = Callable[[], int]


def blind_scout(engine: Engine, wanted: Wanted) -> Scout:
    """Runs the exact search for the dimension wanted, and ends if that has no space."""
    dim = -1
    stack: Stack = ()
    while engine.reaches(wanted()):
        if dim != wanted():
            dim, stack = wanted(), (engine.root(),)
        _, found, stack, work = engine.advance(Goal.any_space(dim), stack, _STEP)
        yield Report(next(found[0].spaces()) if found else None, work)
        if not found and not stack:
            return


def anchored_scout(engine: Engine, wanted: Wanted) -> Scout:
    """Looks for flats through a few points. A rare flat is found far sooner that way."""
    query, ambient = engine.query, engine.ambient
    points = query.vectors.points()
    for anchor in _anchors(engine, points):
        moved = PackedSet(ambient, ambient.subtract(points, anchor[None]))
        linear = prepare(query._replace(vectors=moved, affine=False), wanted())
        yield Report(None, 200 * len(points))
        for space, work in blind_scout(linear, wanted):
            yield Report(
                space and PackedSpace.spanned(ambient, space.basis_rows, anchor[None]), work
            )


def greedy_scout(engine: Engine) -> Scout:
    """Restarts the greedy choice of parity checks, for ever."""
    from enspace.search.greedy import greedy_space

    forbidden = engine.query.vectors.forbidden(engine.query.affine)
    random = np.random.default_rng(0)
    work = _STEP + 60 * (len(forbidden) + engine.ambient.length) * engine.ambient.length
    while True:
        yield Report(greedy_space(engine.query, forbidden, random), work)


def _anchors(engine: Engine, points: Rows) -> Rows:
    """The first point, which is often zero, and then those that lie on the most planes."""
    length = engine.ambient.length
    if not engine.is_dense or length > 20:
        return points[:: len(points) // _ANCHORS + 1]
    table = np.zeros(1 << length)
    table[points[:, 0]] = 1
    planes = walsh_hadamard(walsh_hadamard(table) ** 3)[points[1:, 0]]
    return np.vstack((points[:1], points[1:][np.argsort(-planes, kind="stable")[:_ANCHORS]]))
