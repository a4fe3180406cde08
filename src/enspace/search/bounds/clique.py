"""Bounds a linear space by points whose differences are all forbidden.

They lie in different cosets of the space, so c of them need q^checks >= c. For a code, this is at
least the sphere-packing bound.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from enspace import tuning
from enspace.algebra.ambient import Ambient, Rows
from enspace.engines.checks import by_weight
from enspace.search.instance import Instance, Report, Reports
from enspace.search.proofs import Bound


def bound_by_clique(instance: Instance) -> Reports:
    ambient, size = instance.ambient, instance.forbidden_size
    if instance.is_nearly_full and not instance.query.affine:
        work = tuning.STEPS_PER_VECTOR * (
            min(tuning.CLIQUE_LOOKUPS, (size * (ambient.q - 1)) ** 2 // 4) + 8 * size
        )
        yield Report(ahead=work)
        yield Report(work, bound=clique_bound(ambient, instance.forbidden, instance.wanted() - 1))


def clique_bound(ambient: Ambient, forbidden: Rows, reached: int = 0) -> Bound:
    """`forbidden` holds one normalised point of each forbidden line, in order.

    The work ends early if the bound meets the dimension `reached`.
    """
    keys = ambient.keys(forbidden)
    lookups = tuning.CLIQUE_LOOKUPS // (ambient.width * (1 if ambient.q == 2 else 8))

    def adjacent(points: Rows, point: Rows) -> NDArray[np.bool_]:
        return ambient.among(ambient.normalise(ambient.subtract(points, point)), keys)

    def greedy_bound(candidates: Rows) -> Bound:
        clique, spent, checks, needed = [ambient.zero], 0, 0, 1
        while len(candidates) and spent < 4 * lookups and ambient.length - checks > reached:
            clique.append(candidates[:1].copy())
            spent += len(candidates)
            if ambient.q**checks < len(clique):
                checks, needed = checks + 1, len(clique)
            candidates = candidates[adjacent(candidates, candidates[:1])]
        points = ambient.unpack(np.vstack(clique[:needed])).tolist()
        return Bound(ambient.length - checks, "clique", {"points": points})

    points = ambient.multiples(forbidden) if len(forbidden) * ambient.q < lookups else forbidden
    points = by_weight(ambient, points)
    if (bound := greedy_bound(points)).dim <= reached:
        return bound
    # Degrees find the centre of a ball in whatever coordinates it is given.
    sample = points[:: len(points) ** 2 // lookups + 1]
    degrees = np.zeros(len(points), np.int64)
    for point in sample:
        degrees += adjacent(points, point[None])
    other = greedy_bound(points[np.argsort(-degrees, kind="stable")])
    return other if other.dim < bound.dim else bound
