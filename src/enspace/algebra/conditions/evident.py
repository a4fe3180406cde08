"""The symmetries that a condition shows by its form."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.conditions.condition import Condition
from enspace.algebra.field import primitive_element

# A group is of use only where vectors fit a word.
_MOST_LENGTH = 64


def evident_maps(ambient: Ambient, condition: Condition) -> tuple[Rows, ...]:
    """Each map by the images of the unit vectors."""
    if condition.names_coordinates or not condition.measures or ambient.length > _MOST_LENGTH:
        return ()
    scalar, keeps_weight = primitive_element(ambient.field), "weight" in condition.measures
    if "rank" not in condition.measures or ambient.shape is None:
        return tuple(map(ambient.pack, _generators(ambient.length, scalar, True)))
    height, width = ambient.shape
    matrices = [np.kron(m, np.eye(width)) for m in _generators(height, scalar, keeps_weight)]
    matrices += [np.kron(np.eye(height), m) for m in _generators(width, scalar, keeps_weight)]
    if height == width:
        matrices.append(
            np.eye(ambient.length)[np.arange(ambient.length).reshape(height, -1).T.ravel()]
        )
    return tuple(map(ambient.pack, matrices))


def _generators(size: int, scalar: int, monomial: bool) -> Iterator[Digits]:
    """Of all invertible matrices, or of those that only permute and scale."""
    identity = np.eye(size, dtype=np.uint16)
    if scalar != 1:
        yield np.diag([scalar] + [1] * (size - 1)).astype(np.uint16)
    if size > 1:
        yield np.roll(identity, 1, axis=0)
        yield identity[[1, 0, *range(2, size)]]
        if not monomial:
            yield identity + np.pad([[0, 1]], ((0, size - 1), (0, size - 2))).astype(np.uint16)
