"""Restriction of scalars: GF(q)^n as the space GF(Q)^(n b) over a subfield, where q = Q^b.

Searches run in that inner space. Vectors are converted on their way in from the user, and out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from enspace.algebra.ambient import (
    Ambient,
    Digits,
    Rows,
    Shape,
    ambient_space,
    enforce_length,
)
from enspace.algebra.field import Field, primitive_element, whole_number
from enspace.algebra.field_arrays import FieldArrays, Values
from enspace.algebra.maps import Map
from enspace.errors import InputError


class Restriction:
    """Coordinate i of `outer` is coordinates i b to i b + b - 1 of `inner`, where b is `degree`.

    They are its coefficients over `basis`: x^(b-1), ..., x, 1, for the root x of the modulus.
    """

    def __init__(self, outer: Ambient, subfield: Field) -> None:
        field = outer.field
        self.outer: Ambient = outer
        self.degree: int = field.degree // subfield.degree
        enforce_length(outer.length * self.degree)
        self.inner: Ambient = InnerAmbient(subfield, self)
        self.basis = tuple(field.characteristic**i for i in reversed(range(self.degree)))
        self._arrays = arrays = FieldArrays(field.characteristic, field.degree, field.modulus)
        # For each element of the subfield, its number in the field.
        self.embedding = _embedding(subfield, field, arrays)
        self._every_block = _digits(subfield.order, self.degree, np.arange(field.order))
        self._places = subfield.order ** np.arange(self.degree)[::-1]
        terms = arrays.multiply(self.embedding[self._every_block], np.array(self.basis))
        self._elements: Digits = reduce(arrays.add, terms.T).astype(np.uint16)
        self._blocks: Digits = self._every_block[np.argsort(self._elements)].astype(np.uint16)
        # Then the two spaces pack a vector alike.
        self._is_same = subfield.order == 2 and outer.native.digit_bits == self.degree

    def inward(self, rows: Rows) -> Rows:
        return self._converted(rows, self.outer, self.inner, self._digits_inward)

    def outward(self, rows: Rows) -> Rows:
        return self._converted(rows, self.inner, self.outer, self._digits_outward)

    def to_subfield(self, element: int) -> int:
        """The subfield's number for an element of the field that lies in it."""
        *higher, lowest = self._blocks[element].tolist()
        if any(higher):
            raise InputError(f"{element} of {self.outer.field} is not in {self.inner.field}")
        return int(lowest)

    def lines_inward(self, rows: Rows) -> Rows:
        """A point of each line over the subfield that lies in the line of one of these points."""
        outer, field = self.outer, self.outer.field
        count, scalar = (outer.q - 1) // (self.inner.q - 1), primitive_element(field)
        self.inner.enforce_count(len(rows) * count)
        zeros = np.zeros_like(rows)
        multiples = [outer.add(zeros, rows, field.power(scalar, i)) for i in range(count)]
        return self.inward(np.concatenate(multiples))

    def map_inward(self, moving: Map) -> Map:
        images = moving.of_directions(self.outward(self.inner.identity()))
        return Map(self.inner, self.inward(images), self.inward(moving.offset))

    def conjugation(self) -> Map:
        """Raises each coordinate to the power Q, which is linear over the subfield."""
        units = self._digits_outward(np.eye(self.inner.length, dtype=np.uint16))
        images = self._digits_inward(self._arrays.power(units, self.inner.q))
        return Map(self.inner, self.inner.pack(images), self.inner.zero)

    def trace_forms(self, forms: Digits) -> Digits:
        """For each linear form of `inner`, the vector c such that it takes x to Tr(c . x)."""
        return self._trace_factors[self._numbers(forms)]

    @cached_property
    def _trace_factors(self) -> Digits:
        arrays = self._arrays
        products = arrays.multiply(np.arange(arrays.q)[:, None], np.array(self.basis))
        conjugates = (arrays.power(products, self.inner.q**i) for i in range(self.degree))
        forms = self._blocks[reduce(arrays.add, conjugates), -1]
        return np.argsort(forms @ self._places).astype(np.uint16)

    def _numbers(self, digits: Digits) -> Values:
        """Each block of digits as a number in base Q."""
        return np.asarray(
            digits.reshape(len(digits), self.outer.length, self.degree) @ self._places
        )

    def _digits_inward(self, digits: Digits) -> Digits:
        return self._blocks[digits].reshape(len(digits), self.inner.length)

    def _digits_outward(self, digits: Digits) -> Digits:
        return np.take(self._elements, self._numbers(digits))

    def _converted(
        self, rows: Rows, source: Ambient, target: Ambient, convert: Callable[[Digits], Digits]
    ) -> Rows:
        if self._is_same:
            return rows
        parts = self.inner.blocks(rows)
        return np.vstack([target.pack(convert(source.unpack(part))) for part in parts])


class InnerAmbient(Ambient):
    """The space over the subfield. It prints itself and its vectors over the user's field."""

    restriction: Restriction

    def __init__(self, subfield: Field, restriction: Restriction) -> None:
        super().__init__(subfield, restriction.outer.length * restriction.degree)
        self.restriction, self.outer, self.block = (
            restriction,
            restriction.outer,
            restriction.degree,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return inner_space, (self.outer.field, self.outer.length, self.outer.shape, self.q)

    def __str__(self) -> str:
        return f"{self.outer} over {self.field}"

    def inward(self, rows: Rows) -> Rows:
        return self.restriction.inward(rows)

    def outward(self, rows: Rows) -> Rows:
        return self.restriction.outward(rows)

    def show(self, vector: Sequence[int]) -> str:
        return self.outer.show(self.outer.vectors(self.outward(self.pack([vector])))[0])


def restricted_space(outer: Ambient, subfield: Any) -> Ambient:
    """`outer` over a user's subfield. That may be None or the whole field, which change nothing."""
    field = outer.field
    if subfield is None or subfield == field:
        return outer
    order = subfield.order if isinstance(subfield, Field) else subfield
    degrees = (d for d in range(1, field.degree + 1) if field.degree % d == 0)
    orders = [field.characteristic**d for d in degrees]
    if whole_number(order, "the subfield's order") not in orders:
        remedy = " or ".join(map(str, orders[:-1]))
        raise InputError(
            f"{field} has no subfield of order {order}; "
            + (f"use {remedy}" if remedy else "give the vectors' own field too, as in --field 4")
        )
    if isinstance(subfield, Field) and subfield != Field(order):
        raise InputError(f"a subfield has Conway's modulus; give only its order, {order}")
    return outer if order == field.order else inner_space(field, outer.length, outer.shape, order)


@lru_cache(maxsize=64)
def inner_space(field: Field, length: int, shape: Shape | None, order: int) -> Ambient:
    """Pickles name this function, so its name, place and arguments must stay."""
    return Restriction(ambient_space(field, length, shape), Field(order)).inner


def _digits(base: int, count: int, numbers: Values) -> Values:
    return np.asarray(numbers[:, None] // base ** np.arange(count)[::-1] % base)


def _embedding(subfield: Field, field: Field, arrays: FieldArrays) -> Values:
    """Takes the root of the subfield's modulus to a root in the field.

    Conway's polynomials are made so that a power of x is one. Otherwise it is the least.
    """
    p = field.characteristic

    def values(polynomials: Values, at: Values) -> Values:
        coefficients = _digits(p, subfield.degree + 1, polynomials).T.astype(arrays.dtype)
        return reduce(lambda total, c: arrays.add(arrays.multiply(total, at), c), coefficients)

    roots = np.flatnonzero(values(np.array([subfield.modulus]), np.arange(field.order)) == 0)
    usual = field.power(p, (field.order - 1) // (subfield.order - 1))
    return values(np.arange(subfield.order), arrays.constant(usual if usual in roots else roots[0]))
