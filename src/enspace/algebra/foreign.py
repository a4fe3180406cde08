"""Recognises the vectors of galois and Sage by their behaviour, importing neither."""

from __future__ import annotations

from typing import Any

import numpy as np

from enspace.algebra.field import Field
from enspace.errors import InputError


def field_of(data: Any) -> Field | None:
    """The field that an array or a vector says it is over, if it says."""
    kind = type(data)
    if hasattr(kind, "irreducible_poly"):
        return Field(int(kind.order), int(kind.irreducible_poly))
    if not hasattr(data, "base_ring"):
        return None
    ring = data.base_ring()
    try:
        order = int(ring.order() if hasattr(ring, "order") else ring.cardinality())
    except (TypeError, OverflowError, AttributeError, NotImplementedError):
        return None  # Over the integers, say: the entries are taken as plain numbers.
    field = Field(order)
    if field.degree == 1:
        return field
    if hasattr(ring, "is_field") and not ring.is_field():
        raise InputError(f"the vectors are over a ring of order {order}; convert them to a field")
    if not hasattr(ring, "modulus"):
        return field
    return Field(order, [int(c) for c in reversed(list(ring.modulus()))])


def entries_of(vector: Any) -> Any:
    """A vector's entries as plain numbers."""
    if isinstance(vector, np.ndarray):
        return vector.view(np.ndarray)
    if isinstance(vector, list | tuple) and all(type(entry) is int for entry in vector):
        return vector
    return [_number(entry) for entry in vector]


def _number(entry: Any) -> Any:
    for name in ("to_integer", "integer_representation"):
        if hasattr(entry, name):
            return int(getattr(entry, name)())
    if isinstance(entry, float | np.floating) or not hasattr(entry, "__int__"):
        return entry
    return int(entry)
