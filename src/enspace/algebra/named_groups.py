"""The groups under which codes and spaces of matrices are usually classified."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from enspace.algebra.ambient import Ambient, Digits
from enspace.algebra.field import primitive_element
from enspace.algebra.maps import KnownGroup, Map
from enspace.errors import InputError

# The groups that permute coordinates, each inside the next; and all named groups.
COLUMN_GROUPS = ("permutation", "monomial", "semimonomial")
NAMED_GROUPS = (*COLUMN_GROUPS, "left-right")


def named_group(name: str, ambient: Ambient) -> KnownGroup:
    """The maps of `semimonomial` are only its linear ones.

    Over a subfield, to scale a coordinate is to apply any invertible matrix to its block.
    """
    q, length, scalar = ambient.q, ambient.outer.length, primitive_element(ambient.field)
    if name in COLUMN_GROUPS:
        scales, block, matrices = name != "permutation", ambient.block, []
        for each in generators(block if scales and length else 0, scalar, False):
            matrices.append(np.eye(ambient.length, dtype=np.uint16))
            matrices[-1][:block, :block] = each
        unit = np.eye(block, dtype=np.uint16)
        matrices += [np.kron(each, unit) for each in generators(length, 1, True)]
        order = math.factorial(length) * invertible_count(q, block) ** (length * scales)
        order *= ambient.field.degree if name == "semimonomial" else 1
    elif ambient.restriction:
        group = named_group(name, ambient.outer)
        return group._replace(maps=tuple(map(ambient.restriction.map_inward, group.maps)))
    elif ambient.shape is None:
        raise InputError("left-right acts on matrices; give their shape, as in --shape 3x4")
    else:
        left, right = (np.eye(size, dtype=np.uint16) for size in ambient.shape)
        matrices = [np.kron(each, right) for each in generators(len(left), scalar, False)]
        matrices += [np.kron(left, each) for each in generators(len(right), scalar, False)]
        # A scalar acts alike from either side.
        order = math.prod(invertible_count(q, size) for size in ambient.shape) // (q - 1)
    maps = tuple(Map(ambient, ambient.pack(matrix), ambient.zero) for matrix in matrices)
    return KnownGroup(order, False, maps, name)


def generators(size: int, scalar: int, monomial: bool) -> Iterator[Digits]:
    """Of all invertible matrices, or of those that only permute and scale."""
    identity = np.eye(size, dtype=np.uint16)
    if size and scalar != 1:
        yield np.diag([scalar] + [1] * (size - 1)).astype(np.uint16)
    if size > 1:
        yield np.roll(identity, 1, axis=0)
        yield identity[[1, 0, *range(2, size)]]
        if not monomial:
            yield identity + np.pad([[0, 1]], ((0, size - 1), (0, size - 2))).astype(np.uint16)


def transposition(ambient: Ambient) -> Map:
    """Of square matrices."""
    if ambient.restriction:
        return ambient.restriction.map_inward(transposition(ambient.outer))
    order = np.arange(ambient.length).reshape(ambient.shape or ()).T.ravel()
    return Map(ambient, ambient.identity()[order], ambient.zero)


def invertible_count(q: int, size: int) -> int:
    return math.prod(q**size - q**i for i in range(size))
