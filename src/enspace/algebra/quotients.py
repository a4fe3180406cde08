"""The quotient of a set by one direction, which is the step that every search repeats.

The lines parallel to the direction are its cosets, and the quotient holds those that lie wholly in
the set. A coset is named by its point that is zero at the direction's *pivot*, which is its first
nonzero coordinate. The exact search takes this step in the core. The heuristics take it here: on a
table, on a batch of binary tables, or on a list of points.
"""

from __future__ import annotations

import numpy as np

from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.field import Field
from enspace.algebra.polynomials import from_digits
from enspace.algebra.tables import Places, Table, element_map, gathered


def quotient_of_table(table: Table, field: Field, direction: list[int], pivot: int) -> Table:
    """Whether each coset is in the set, as a table over the coordinates other than the pivot."""
    by_pivot = table.reshape(field.order**pivot, field.order, -1)
    whole = by_pivot[:, 0].copy().ravel()
    for factor in range(1, field.order):
        shift = [field.multiply(factor, x) for x in direction]
        whole &= _translated(by_pivot[:, shift.pop(pivot)], field, shift)
    return np.asarray(whole)


def binary_cosets(size: int, directions: Places) -> tuple[Places, Places]:
    """Both points of each coset in a binary table of this size, in a row for each direction."""
    pivots = (1 << np.log2(directions).astype(np.int64))[:, None]
    cosets = np.arange(size // 2)
    names = cosets + (cosets & -pivots)
    return names, names ^ directions[:, None]


def quotient_of_points(ambient: Ambient, points: Rows, direction: Rows) -> Rows:
    """The names of the whole cosets among distinct points, in order. The direction leads with 1."""
    names = ambient.reduce(points, direction)
    _, first, sizes = np.unique(ambient.keys(names), return_index=True, return_counts=True)
    return np.asarray(names[first[sizes == ambient.q]])


def _translated(table: Table, field: Field, shift: list[int]) -> Table:
    """The entry at x + shift, for each x."""
    if field.order > 2:
        return gathered(table, field.order, [element_map(field, 1, x) for x in shift])
    # Over GF(2) a sum is the XOR of two places, which is quicker than going digit by digit.
    width = 1 << len(shift) // 2
    high, low = divmod(from_digits(shift[::-1], 2), width)
    square = table.reshape(-1, width)
    rows: Table = square[np.arange(len(square)) ^ high]
    return rows.take(np.arange(width) ^ low, axis=1).ravel()
