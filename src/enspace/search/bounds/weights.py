"""The linear programme over the weights of vectors, which needs no table of the space.

Its classes are the orbits of the maps that permute and scale coordinates. The set need not be kept
by them: a weight counts as allowed if any vector of the set has it. Over a subfield the weights
are the user's, since the Fourier transform depends only on addition.
"""

from __future__ import annotations

import math

from enspace import tuning
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.schemes import krawtchouk, listed_by_weight
from enspace.search.bounds.programme import Classes, programme_bound
from enspace.search.instance import Instance, Report, Reports
from enspace.search.proofs import Bound

_MOST_LENGTH = 128


def bound_by_weights(instance: Instance) -> Reports:
    ambient, affine = instance.ambient, instance.query.affine
    outer = ambient.outer
    if outer.length > _MOST_LENGTH or not instance.can_list:
        return
    yield Report(ahead=(work := instance.listed_size * ambient.length))
    allowed, sizes = allowed_weights(instance.usable), krawtchouk(outer.q, outer.length)[0]
    barred = sum(size for size, is_allowed in zip(sizes, allowed, strict=True) if not is_allowed)
    # So few barred vectors cannot account for the checks; or the weights say little of the set.
    if (barred + 1) * ambient.q ** (instance.wanted() + 1) <= ambient.size or (
        2 * barred < ambient.size - instance.usable.size
        or ambient.size - barred > tuning.WEIGHT_BOUND_LOOSENESS * instance.usable.size
    ):
        return
    work += tuning.STEPS_PER_PROGRAMME_ENTRY * (len(sizes) * (1 + affine)) ** 2
    yield Report(work, bound=weight_bound(ambient.q, allowed, affine, ambient.block))


def allowed_weights(vectors: PackedSet) -> list[bool]:
    ambient, counts = vectors.ambient.outer, listed_by_weight(vectors)
    if not vectors.avoiding:
        return [count > 0 for count in counts]
    return [
        count < math.comb(ambient.length, weight) * (ambient.q - 1) ** weight
        for weight, count in enumerate(counts)
    ]


def weight_bound(q: int, allowed: list[bool], affine: bool, block: int = 1) -> Bound | None:
    sums, free_form = krawtchouk(q**block, len(allowed) - 1), None
    if affine:
        # The classes of the directions, and then those of the points.
        sums = [[*row, *(t * entry for entry in row)] for t in (q - 1, -1) for row in sums]
        allowed, free_form = [True] * len(allowed) + allowed, len(allowed)
    if (bound := programme_bound(Classes(q, sums, allowed, free_form))) is None:
        return None
    return Bound(max(-1, bound[0] - affine), "weights", {"values": bound[1]})
