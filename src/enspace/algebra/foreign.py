"""Recognises the objects of galois, Sage and PARI by their behaviour, importing none of them."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from enspace.algebra.field import Field, as_field
from enspace.errors import InputError, quoted


class Unwrapper:
    """Turns elements into their numbers, and checks that they are all of one field."""

    def __init__(self) -> None:
        self._own: Field | None = None
        self._rings: dict[Any, Field | None] = {}

    def field(self, given: Field | int | None) -> Field:
        own = self._own
        if own is None:
            return as_field(given)
        if given is None or given in (own, own.order):
            return own
        raise InputError(f"the vectors are over {own!r}, not {given!r}; leave out field=")

    def plain(self, item: Any) -> Any:
        """An element, a vector or a matrix, as a number or as nested sequences of numbers."""
        if type(item) is int or isinstance(item, str | bytes | Mapping | set):
            return item
        if isinstance(item, list | tuple):
            return item if all(type(x) is int for x in item) else [self.plain(x) for x in item]
        if isinstance(item, np.ndarray):
            if hasattr(type(item), "irreducible_poly"):
                self._meet(type(item))
            return item.view(np.ndarray) if item.ndim else item.item()
        if type(item).__module__.startswith("cypari"):
            return self._from_pari(item)
        if hasattr(item, "nrows"):
            self._meet(item.base_ring())
            return [self.plain(row) for row in item.rows()]
        # Sage's vectors have a length and entries, but do not say that they are iterable.
        if hasattr(item, "to_integer") or not isinstance(item, Iterable | Sized):
            return self._number(item)
        if hasattr(item, "base_ring"):
            if str(item.base_ring()) == "Rational Field":
                raise InputError("the vectors are rational; convert them to a finite field")
            self._meet(item.base_ring())
        return [self.plain(x) for x in item]  # type: ignore[union-attr]

    def _from_pari(self, item: Any) -> Any:
        kind = item.type()
        if kind in ("t_VEC", "t_COL", "t_VECSMALL"):
            return [self.plain(entry) for entry in item]
        if kind == "t_INTMOD":
            residues = Field(int(item.mod()))
            if residues.degree > 1:
                raise InputError(f"{quoted(item)} is in a ring; convert it to a field")
            self._adopt(residues)
        elif kind != "t_INT":
            raise InputError(f"PARI's {kind} is not taken; give vectors of integers or residues")
        return int(item)

    def _number(self, entry: Any) -> Any:
        if hasattr(entry, "parent") and callable(entry.parent):
            self._meet(entry.parent())
        for name in ("to_integer", "integer_representation"):
            if hasattr(entry, name):
                return int(getattr(entry, name)())
        is_number = hasattr(entry, "__int__") or isinstance(entry, numbers.Rational)
        if isinstance(entry, float | np.floating) or not is_number:
            return entry
        try:
            whole = int(entry)
        except (TypeError, ValueError, ArithmeticError):
            whole = None
        if whole is None or (whole != entry and not isinstance(entry, numbers.Integral)):
            raise InputError(f"{quoted(entry)} is no whole number; convert it to a finite field")
        return whole

    def _meet(self, ring: Any) -> None:
        if ring not in self._rings:
            self._rings[ring] = field_of_ring(ring)
        self._adopt(self._rings[ring])

    def _adopt(self, field: Field | None) -> None:
        own = self._own
        if field is None or field == own:
            return
        # A prime field's elements keep their numbers in every field that holds it.
        if own is None or own.order == field.characteristic:
            self._own = field
        elif field.order != own.characteristic:
            raise InputError(f"the elements are of {own!r} and of {field!r}; convert them to one")


def field_of_ring(ring: Any) -> Field | None:
    """A field of galois or Sage as ours; None for a ring such as the integers."""
    if hasattr(ring, "irreducible_poly"):
        return Field(int(ring.order), int(ring.irreducible_poly))
    try:
        order = int(ring.order() if hasattr(ring, "order") else ring.cardinality())
    except (TypeError, ArithmeticError, AttributeError, NotImplementedError):
        return None
    if hasattr(ring, "is_field") and not ring.is_field():
        raise InputError(f"the vectors are over a ring of order {order}; convert them to a field")
    field = Field(order)
    if field.degree == 1 or not hasattr(ring, "modulus"):
        return field
    return Field(order, [int(c) for c in reversed(list(ring.modulus()))])


def spanning_vectors(data: Any) -> list[Any] | None:
    """Zero and a basis, if this is a Sage space of vectors or matrices, or a linear code."""
    if not all(callable(getattr(data, name, None)) for name in ("basis", "zero", "base_ring")):
        return None
    if field_of_ring(data.base_ring()) is None:
        raise InputError(f"{quoted(data)} is over no finite field; convert it to one")
    return [data.zero(), *data.basis()]


def is_element(item: Any) -> bool:
    """Whether this is one element of a finite field, which is no vector."""
    if isinstance(item, np.ndarray):
        return item.ndim == 0 and hasattr(type(item), "irreducible_poly")
    return hasattr(item, "multiplicative_order") and (
        hasattr(item, "to_integer") or hasattr(item, "modulus")
    )
