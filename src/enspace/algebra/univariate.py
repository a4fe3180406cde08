"""Functions on GF(2^n) that are given as formulas in one variable."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from enspace import limits
from enspace.algebra import expressions
from enspace.algebra.field import modulus_for, whole_number
from enspace.algebra.field_arrays import FieldArrays, Values
from enspace.errors import InputError, quoted

EXAMPLE = "x^3 + g*x^10 or Tr(g*x^57)"


def binary_field(bits: int, modulus: Any) -> FieldArrays:
    bits = whole_number(bits, "the number of bits", 1)
    limits.enforce(bits, limits.TABLE_VARIABLES, "the number of bits", "use fewer")
    return _field(bits, modulus_for(2, bits, modulus))


def table_of(text: str, field: FieldArrays) -> Values:
    """Entry i is the value at the element whose coefficients are the bits of i."""

    def variable(name: str) -> Values:
        if name not in ("x", "X"):
            raise InputError(
                f"{quoted(name)} is not known; call the variable x, and the root of the modulus g"
            )
        return np.arange(field.q, dtype=field.dtype)

    values = field.evaluate(expressions.parse_formula(text, "polynomial", EXAMPLE), variable)
    return np.broadcast_to(values, field.q)


@lru_cache(maxsize=1)
def _field(bits: int, modulus: int) -> FieldArrays:
    return FieldArrays(2, bits, modulus)
