"""The first space, by one greedy pass in the user's own coordinates.

It runs before anything else, so that a search that is stopped always has a space to return. It
takes the least vector that fits, again and again; for a code, that gives the lexicode.
"""

from __future__ import annotations

import numpy as np

from enspace import tuning
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.quotients import quotient_of_points
from enspace.search.instance import Instance
from enspace.search.starts.checks import least_checks, suits_checks
from enspace.search.starts.dives import least_dive


def first_space(instance: Instance) -> PackedSpace:
    """The set must have a point, and if linear, zero."""
    ambient, vectors = instance.ambient, instance.query.vectors
    if instance.listed_size * ambient.length <= tuning.FIRST_PASS_DIGITS:
        return _greedy_pass(instance)
    count = (
        len(vectors.listed) * tuning.FIRST_PASS_DIGITS // (instance.listed_size * ambient.length)
    )
    part = _first_part(vectors, count)
    if not part.size or part.ambient.length == 0:
        return PackedSpace.spanned(ambient, ambient.nothing, instance.origin)
    space = _greedy_pass(
        Instance(instance.query._replace(vectors=part), instance.source, instance.window)
    )
    return space._replace(ambient=ambient)


def _first_part(vectors: PackedSet, count: int) -> PackedSet:
    """A subset that lists at most so many rows. It leaves out unused coordinates on the left."""
    ambient, rows = vectors.ambient, vectors.listed[:count]
    unused = int(ambient.pivots(vectors.listed[count : count + 1])[0])
    if vectors.avoiding:
        # The rows that are left out must lie outside the shorter space.
        unit = ambient.identity()[unused : unused + 1]
        rows, unused = rows[: ambient.keys(rows).searchsorted(ambient.keys(unit))[0]], unused + 1
    ambient = ambient_space(ambient.field, ambient.length - unused)
    rows = np.ascontiguousarray(rows[:, -ambient.width :])
    return PackedSet(ambient, rows, vectors.projective, vectors.avoiding)


def _greedy_pass(instance: Instance) -> PackedSpace:
    ambient, vectors = instance.ambient, instance.query.vectors
    if not (vectors.avoiding and instance.is_nearly_full) and instance.has_table:
        return least_dive(instance)
    if vectors.avoiding and suits_checks(instance):
        return least_checks(ambient, instance.forbidden, instance.origin)
    if vectors.avoiding:
        return PackedSpace.spanned(ambient, ambient.nothing, instance.origin)
    points = ambient.subtract(vectors.listed_points(), instance.origin)
    return PackedSpace.spanned(ambient, _among_points(ambient, points), instance.origin)


def _among_points(ambient: Ambient, points: Rows) -> Rows:
    """Divides by the first few points in turn, and keeps the cosets that stay whole."""
    basis = [ambient.nothing]
    while len(points) >= ambient.q:
        for line in ambient.normalise(points[points.any(axis=1)][: tuning.FIRST_PASS_DIRECTIONS]):
            cosets = quotient_of_points(ambient, points, line[None])
            # The space passes through zero, so the coset of zero must be whole.
            if len(cosets) and not cosets[0].any():
                basis.append(line[None])
                points = cosets
                break
        else:
            break
    return np.vstack(basis)
