"""A large space in a nearly full set, by a greedy choice of parity checks."""

from __future__ import annotations

from typing import Any

import numpy as np

from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.checks import eliminate
from enspace.engines.query import Query


def greedy_space(query: Query, forbidden: Rows, random: np.random.Generator) -> PackedSpace:
    """A large space, by checks that each reject as many forbidden points as they can."""
    ambient = query.vectors.ambient
    origin = ambient.zero
    if query.affine:
        while not query.vectors.holds(origin)[0]:
            origin = ambient.pack(random.integers(ambient.q, size=(1, ambient.length)))
    left = ambient.unpack(ambient.subtract(forbidden, origin))
    checks = np.zeros((0, ambient.length), np.uint16)
    while len(left):
        left = random.permutation(left)
        values = _heavy_check(ambient, left)
        checks = np.vstack((checks, values[len(left) :]))
        left = left[values[: len(left)] == 0]
    return PackedSpace.spanned(
        ambient, ambient.orthogonal(ambient.echelon(ambient.pack(checks))), origin
    )


def _heavy_check(ambient: Ambient, vectors: Digits) -> Digits:
    """A form's values on the vectors, nonzero on many, and then its coefficients."""
    wide, echelon = eliminate(ambient, vectors)
    useful = echelon[wide.pivots(echelon) < len(vectors)]

    def weights(rows: Rows) -> Any:
        return np.count_nonzero(wide.unpack(rows)[:, : len(vectors)], axis=1)

    # Start from the form that is 1 on a whole basis, and climb.
    best = wide.combine(np.ones((1, len(useful))), useful)
    while True:
        neighbours = wide.add(useful[:64], best)
        scores = weights(neighbours)
        if scores.max() <= weights(best)[0]:
            return np.asarray(wide.unpack(best)[0])
        best = neighbours[scores.argmax()][None]
