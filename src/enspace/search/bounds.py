"""An upper bound on the dimension of a linear space that misses given vectors."""

from __future__ import annotations

import numpy as np

from enspace.algebra.ambient import Ambient, Rows
from enspace.engines.checks import by_weight

# Caps the differences looked up, and so the time, at a fraction of a second.
_LOOKUPS = 3_000_000


def clique_bound(ambient: Ambient, forbidden: Rows, reached: int = 0) -> int:
    """`forbidden` holds one normalised point of each forbidden line, in order.

    Points whose differences are all forbidden lie in different cosets of the space, so c of them
    need q^checks >= c. For a code, this is at least the sphere-packing bound. The work ends
    early if the bound meets the dimension `reached`.
    """
    if not len(forbidden):
        return ambient.length
    keys = ambient.keys(forbidden)
    lookups = _LOOKUPS // (ambient.width * (1 if ambient.q == 2 else 8))

    def adjacent(points: Rows, point: Rows) -> np.typing.NDArray[np.bool_]:
        return ambient.among(ambient.normalise(ambient.subtract(points, point)), keys)

    def greedy_bound(candidates: Rows) -> int:
        size, spent, checks = 1, 0, 0
        while len(candidates) and spent < 4 * lookups and ambient.length - checks > reached:
            size, spent = size + 1, spent + len(candidates)
            checks += ambient.q**checks < size
            candidates = candidates[adjacent(candidates, candidates[:1])]
        return ambient.length - checks

    points = ambient.multiples(forbidden) if len(forbidden) * ambient.q < lookups else forbidden
    points = by_weight(ambient, points)
    if (bound := greedy_bound(points)) <= reached:
        return bound
    # Degrees find the centre of a ball in whatever coordinates it is given.
    sample = points[:: len(points) ** 2 // lookups + 1]
    degrees = np.zeros(len(points), np.int64)
    for point in sample:
        degrees += adjacent(points, point[None])
    return min(bound, greedy_bound(points[np.argsort(-degrees, kind="stable")]))
