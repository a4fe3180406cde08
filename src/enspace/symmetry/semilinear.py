"""The maps x -> c x^(2^k) of GF(2^n) that keep a set.

Functions that are written as traces of powers have them, and a search for the group is slow to
meet them in a bent function. They are tested on every point, so a wrong guess of the field does no
harm.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.field_arrays import FieldArrays
from enspace.algebra.maps import KnownGroup, Map
from enspace.algebra.packed_set import PackedSet

# Wrong multipliers are weeded out on so many points, before the rest are tested on all.
_SIFTING_POINTS = 64


def semilinear_group(vectors: PackedSet, field: FieldArrays) -> KnownGroup | None:
    """The field's maps act on the leftmost coordinates, and leave any further one alone."""
    ambient, n, units = vectors.ambient, field.degree, field.q - 1
    extra = ambient.length - n
    held = np.zeros(ambient.size, np.uint8)
    held[vectors.points()[:, 0]] = 1
    powers = field.powers_of_generator
    # Entry i tells which points lie above the i-th power of the generator.
    cycle = np.packbits(held.reshape(field.q, -1), axis=1)[powers, 0]
    period = next(d for d in _divisors(units) if (cycle[d:] == cycle[:-d]).all())
    cycle = cycle[:period]
    twist, shift = next(
        (k, shift) for k in _divisors(n) if (shift := _shift_after(cycle, 2**k)) is not None
    )

    def as_map(exponent: int, log_of_factor: int) -> Map:
        basis = (1 << np.arange(n)[::-1]).astype(field.dtype)
        images = field.multiply(field.power(basis, exponent), powers[log_of_factor])
        rows = [int(x) << extra for x in images] + [1] * extra
        return Map(ambient, ambient.from_ints(rows), ambient.zero)

    maps = [as_map(1, period)] if period < units else []
    maps += [as_map(2**twist, shift)] if twist < n else []
    return KnownGroup(None, False, tuple(maps)) if maps else None


def _divisors(number: int) -> list[int]:
    small = [d for d in range(1, int(number**0.5) + 1) if number % d == 0]
    return sorted({*small, *(number // d for d in small)})


def _shift_after(cycle: NDArray[Any], factor: int) -> int | None:
    """A j for which entry factor * i + j always equals entry i."""
    period = len(cycle)
    places = shifts = np.arange(period)
    # The rarer of two values rules out more shifts.
    rare = np.flatnonzero(cycle == min(np.unique(cycle), key=lambda v: (cycle == v).sum()))
    for i in rare[:: len(rare) // _SIFTING_POINTS + 1].tolist():
        shifts = shifts[cycle[(factor * i + shifts) % period] == cycle[i]]
    for shift in shifts[:_SIFTING_POINTS].tolist():
        if (cycle[(factor * places + shift) % period] == cycle).all():
            return int(shift)
    return None
