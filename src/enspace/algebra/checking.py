"""Checks a space against a set by linear algebra alone, with none of the search code."""

from __future__ import annotations

import numpy as np

from enspace.algebra.ambient import Vector
from enspace.algebra.subspace import Subspace
from enspace.algebra.vector_set import VectorSet


def stray_point(space: Subspace, vectors: VectorSet) -> Vector | None:
    """A point of the space that is not in the set, if there is one."""
    ambient = vectors._ambient
    if vectors._avoiding:
        forbidden = vectors._listed_points()
        strays = forbidden[space._holds(forbidden)]
    else:
        # Ends early on a space far larger than the set, since its first blocks must stray.
        blocks = (rows[~vectors._holds(rows)] for rows in space._blocks())
        strays = next((rows for rows in blocks if len(rows)), ambient.nothing)
    return ambient.vectors(strays[:1])[0] if len(strays) else None


def is_maximal(space: Subspace, vectors: VectorSet) -> bool:
    """Whether no line of cosets through an enclosed space lies wholly in the set."""
    ambient, q = vectors._ambient, vectors._ambient.q
    moved = ambient.subtract(vectors._listed_points(), space._offset_row)
    lines = ambient.normalise(ambient.reduce(moved, space._basis_rows))
    _, sizes = np.unique(ambient.keys(lines[lines.any(axis=1)]), return_counts=True)
    if vectors._avoiding:
        return bool(len(sizes) * (q - 1) == q ** (ambient.length - space.dim) - 1)
    return int(sizes.max(initial=0)) < (q - 1) * len(space)
