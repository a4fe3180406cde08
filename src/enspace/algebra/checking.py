"""Checks a space against a set by linear algebra alone, with none of the search code."""

from __future__ import annotations

import numpy as np

from enspace.algebra.ambient import Vector
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.polynomials import from_digits


def stray_point(space: PackedSpace, vectors: PackedSet) -> Vector | None:
    """A point of the space that is not in the set, if there is one."""
    ambient = vectors.ambient
    if vectors.avoiding:
        forbidden = vectors.listed_points()
        strays = forbidden[space.holds(forbidden)]
    else:
        # Ends early on a space far larger than the set, since its first blocks must stray.
        blocks = (rows[~vectors.holds(rows)] for rows in space.blocks())
        strays = next((rows for rows in blocks if len(rows)), ambient.nothing)
    return ambient.vectors(strays[:1])[0] if len(strays) else None


def is_maximal(space: PackedSpace, vectors: PackedSet) -> bool:
    """Whether no line of cosets through an enclosed space lies wholly in the set."""
    ambient, q = vectors.ambient, vectors.ambient.q
    moved = ambient.subtract(vectors.listed_points(), space.offset_row)
    lines = ambient.normalise(ambient.reduce(moved, space.basis_rows))
    _, sizes = np.unique(ambient.keys(lines[lines.any(axis=1)]), return_counts=True)
    if vectors.avoiding:
        return bool(len(sizes) * (q - 1) == q ** (ambient.length - space.dim) - 1)
    return bool(sizes.max(initial=0) < (q - 1) * q**space.dim)


def plain_points(vectors: PackedSet) -> frozenset[int]:
    """The listed vectors, each as the number that its coordinates are in base q."""
    ambient, rows = vectors.ambient, vectors.listed
    if ambient.q == 2:
        return frozenset(ambient.to_ints(rows))
    return frozenset(from_digits(x[::-1], ambient.q) for x in ambient.unpack(rows).tolist())
