"""The symmetries that a condition shows by its form."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from enspace.algebra.ambient import Ambient, Digits
from enspace.algebra.conditions.condition import YES, Condition, coordinate_of
from enspace.algebra.conditions.matrix_kinds import conjugate
from enspace.algebra.expressions import Expression, leaves
from enspace.algebra.field import primitive_element
from enspace.algebra.field_arrays import FieldArrays
from enspace.algebra.maps import Map
from enspace.algebra.named_groups import generators
from enspace.algebra.packed_set import Measure

# A group is of use only where vectors fit a word.
_MOST_LENGTH = 64
# Each candidate for a symmetry takes a pass over the whole condition.
_MOST_CANDIDATES = 256
_UNORDERED = ("polynomial", "product", "any_of", "all_of")

# Takes coordinates to coordinates, and leaves out those that stay.
Renaming = Mapping[int, int]


def defining_measure(condition: Condition) -> Measure | None:
    """For a condition on the weight alone, or on the rank alone."""
    if len(condition.measures) != 1 or condition.kinds or _coordinates(condition.tree):
        return None
    (name,) = condition.measures
    return Measure(name, tuple((condition.verdicts(name) == YES).tolist()))


def is_symmetric(ambient: Ambient, condition: Condition) -> bool:
    """Whether the condition's form shows that permuting the coordinates keeps its set."""
    n, tree = ambient.length, condition.tree
    if "rank" in condition.measures or condition.kinds or not 1 < n <= _MOST_LENGTH:
        return False
    generating = {0: 1, 1: 0}, {at: (at + 1) % n for at in range(n)}
    return all(_form(tree, renaming) == _form(tree, {}) for renaming in generating)


def evident_maps(ambient: Ambient, condition: Condition) -> tuple[Map, ...]:
    """There are none if their group is too small to pay."""
    if ambient.length > _MOST_LENGTH:
        return ()
    shape = ambient.shape if "rank" in condition.measures or condition.kinds else None
    named = sorted({*_coordinates(condition.tree)})
    on_unnamed = _congruences if condition.kinds else _on_unnamed
    matrices = [*on_unnamed(ambient, shape or (1, ambient.length), named, condition)]
    # Weight is the same in any order of the coordinates, but rank is not.
    renamings = _transposition(*shape) if shape else _renamings(condition.tree, named)
    identity, form = np.eye(ambient.length, dtype=np.uint16), _form(condition.tree, {})
    for renaming in renamings:
        if _form(condition.tree, renaming) == form:
            matrices.append(identity[[renaming.get(at, at) for at in range(ambient.length)]])
    moves = sum(matrices, identity).astype(bool)
    largest_orbit = np.linalg.matrix_power(moves, ambient.length).sum(axis=1).max()
    if 2 * largest_orbit < ambient.length:
        return ()
    return tuple(Map(ambient, ambient.pack(matrix), ambient.zero) for matrix in matrices)


def _on_unnamed(
    ambient: Ambient, shape: tuple[int, int], named: list[int], condition: Condition
) -> Iterator[Digits]:
    """Maps of the rows, and of the columns, in which the condition names no coordinate."""
    scalar, monomial = primitive_element(ambient.field), "weight" in condition.measures
    for axis, used in enumerate(np.unravel_index(np.array(named, int), shape)):
        free = np.setdiff1d(np.arange(shape[axis]), used)
        for block in generators(len(free), scalar, monomial):
            sides = [np.eye(size, dtype=np.uint16) for size in shape]
            sides[axis][np.ix_(free, free)] = block
            yield np.kron(*sides)


def _congruences(
    ambient: Ambient, shape: tuple[int, int], named: list[int], condition: Condition
) -> Iterator[Digits]:
    """X to A X A^T, or for hermitian X to A X A^*, where A moves no named row or column."""
    field, scalar = FieldArrays.of(ambient.field), primitive_element(ambient.field)
    is_hermitian = "hermitian" in condition.kinds
    if is_hermitian and len(condition.kinds) > 1:
        # The two kinds of map agree if conjugation fixes A, as it does any norm.
        scalar = ambient.field.power(scalar, math.isqrt(ambient.q) + 1)
    free = np.setdiff1d(np.arange(shape[0]), np.unravel_index(np.array(named, int), shape))
    for block in generators(len(free), scalar, "weight" in condition.measures):
        left = np.eye(shape[0], dtype=np.uint16)
        left[np.ix_(free, free)] = block
        right = conjugate(field, left) if is_hermitian else left
        products = field.multiply(left[:, None, :, None], right[None, :, None, :])
        yield products.reshape(ambient.length, -1).astype(np.uint16)
    if scalar != 1 and not is_hermitian and condition.is_homogeneous:
        yield np.diag([scalar] * ambient.length).astype(np.uint16)


def _transposition(height: int, width: int) -> list[Renaming]:
    order = np.arange(height * width).reshape(height, width).T.ravel().tolist()
    return [dict(enumerate(order))] * (height == width)


def _renamings(tree: Expression, named: list[int]) -> list[Renaming]:
    """Candidates: a rotation, and swaps of terms that differ only in their coordinates."""
    rotation = dict(zip(named, named[1:] + named[:1], strict=True))
    distinct = {
        frozenset(each.items()): each for each in (rotation, *_swaps(tree)) if len(each) > 1
    }
    return [*distinct.values()][:_MOST_CANDIDATES]


def _swaps(node: Expression) -> Iterator[Renaming]:
    if isinstance(node, str):
        return
    for first, second in pairwise(_operands(node)):
        ones, others = _coordinates(first), _coordinates(second)
        if len(ones) == len(others):
            swap = dict(zip(ones + others, others + ones, strict=True))
            if all(swap[image] == at for at, image in swap.items()):
                yield swap
    for child in node.children:
        yield from _swaps(child)


def _operands(node: Expression) -> list[Expression]:
    """The operands of a sum, product or the like, whose order does not matter."""
    if isinstance(node, str):
        return []
    if node.data == "comparison" and {*node.children[1::2]} in ({"=="}, {"="}):
        return node.children[::2]
    return node.children if node.data in _UNORDERED else []


def _coordinates(node: Expression) -> list[int]:
    return [at for word in leaves(node) if (at := coordinate_of(word)) is not None]


def _form(node: Expression, renaming: Renaming) -> str:
    """Conditions of one form are met by the same vectors."""
    if isinstance(node, str):
        return str(node) if (at := coordinate_of(node)) is None else f"x{renaming.get(at, at)}"
    parts = [_form(child, renaming) for child in node.children]
    return f"{node.data}({' '.join(sorted(parts) if _operands(node) else parts)})"
