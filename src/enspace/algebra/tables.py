"""Tables over GF(q)^n, in which a vector's place is the number that it is in base q."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from enspace import _core
from enspace.algebra.ambient import Ambient, Digits, Rows, ambient_space
from enspace.algebra.field import Field
from enspace.algebra.packed_set import PackedSet

Table = NDArray[np.bool_]
Places = NDArray[np.int64]

_BLOCK_ROWS = 1 << 16


def places_of(ambient: Ambient, rows: Rows) -> Places:
    if ambient.q == 1 << ambient.native.digit_bits:
        return rows[:, 0].view(np.int64)
    powers = ambient.q ** np.arange(ambient.length, dtype=np.int64)[::-1]
    blocks = np.array_split(rows, 1 + len(rows) // _BLOCK_ROWS)
    return np.concatenate([ambient.unpack(block) @ powers for block in blocks])


def digits_at(q: int, length: int, places: ArrayLike) -> Digits:
    powers = q ** np.arange(length, dtype=np.int64)[::-1]
    return (np.asarray(places, np.int64)[..., None] // powers % q).astype(np.uint16)


def rows_at(ambient: Ambient, places: ArrayLike) -> Rows:
    return ambient.pack(digits_at(ambient.q, ambient.length, places))


def table_of(vectors: PackedSet) -> Table:
    table = np.full(vectors.ambient.size, vectors.avoiding)
    table[places_of(vectors.ambient, vectors.listed_points())] = not vectors.avoiding
    return table


@lru_cache(maxsize=1024)
def element_map(field: Field, factor: int, term: int) -> Places:
    """factor * x + term, for each element x."""
    line = ambient_space(field, 1)
    elements = np.arange(field.order, dtype=np.uint64)[:, None]
    return places_of(line, line.add(np.full_like(elements, term), elements, factor))


def gathered(table: NDArray[Any], q: int, choices: Sequence[Places]) -> NDArray[Any]:
    """The entries at all vectors whose i-th coordinate runs through `choices[i]`."""

    def places(part: Sequence[Places]) -> Places:
        total = np.zeros(1, np.int64)
        for choice in part:
            total = (q * total[:, None] + choice).ravel()
        return total

    half = len(choices) // 2
    square = table.reshape(q**half, -1)
    return square[places(choices[:half])].take(places(choices[half:]), axis=1).ravel()


def hyperplane_peaks(table: Table, field: Field, affine: bool) -> NDArray[np.int32]:
    """For each form: q times the points where it is 0, or takes its commonest value, less all."""
    q, size = field.order, np.count_nonzero(table)
    if q == 2:
        spectrum = table.astype(np.int32)
        _core.hadamard(spectrum)
        return np.abs(spectrum, out=spectrum) if affine else spectrum
    # Each pass trades the last coordinate of the points for a first coordinate of the forms.
    counts = np.zeros((q, len(table)), np.int32)
    counts[0] = table
    for _ in range(length_of(table, q)):
        parts = np.ascontiguousarray(counts.reshape(q, -1, q).transpose(2, 0, 1))
        counts = np.zeros((q, q, len(table) // q), np.int32)
        for u in range(q):
            for x in range(q):
                _core.check_interrupt()
                counts[:, u] += parts[x][element_map(field, 1, field.negate(field.multiply(u, x)))]
        counts = counts.reshape(q, -1)
    return np.asarray(q * (counts.max(axis=0) if affine else counts[0]) - size, np.int32)


def autocorrelation(table: Table, field: Field) -> NDArray[np.floating[Any]]:
    """Proportional to the pairs of the set's points that each vector is the difference of.

    It is rounded, so it may guide a search but never decide.
    """
    p = field.characteristic
    if p == 2:
        values = table.astype(np.float32)
        _core.hadamard(values)
        values[0] = 0
        _core.hadamard(np.square(values, out=values))
        return values
    power = np.abs(np.fft.fftn(table.reshape((p,) * length_of(table, p)))) ** 2
    return np.asarray(np.rint(np.fft.ifftn(power).real).ravel())


def length_of(table: NDArray[Any], q: int) -> int:
    return round(float(np.log(len(table)) / np.log(q)))
