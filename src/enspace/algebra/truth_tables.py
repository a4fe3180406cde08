"""Checks tables that are indexed by the points of GF(2)^n."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.errors import InputError, quoted

DONT_CARE = 2

_BY_CHARACTER = np.full(256, 255, np.uint8)
_BY_CHARACTER[list(b"012-xX")] = 0, 1, DONT_CARE, DONT_CARE, DONT_CARE, DONT_CARE


def variables_of(size: int) -> int:
    if size < 2 or size & (size - 1):
        raise InputError(
            f"the table has {size:,} entries, but needs a power of two, at least 2: one for each "
            "input; look for a missing or an extra entry"
        )
    count = size.bit_length() - 1
    limits.enforce(count, limits.TABLE_VARIABLES, "the number of variables", "use fewer")
    return count


def to_truth_table(table: Any, dont_cares: bool = False) -> NDArray[np.uint8]:
    """A string or a sequence of values, as an array of 0, 1 and DONT_CARE."""
    if isinstance(table, str):
        table = "".join(table.split())
        values = _BY_CHARACTER[np.frombuffer(table.encode("ascii", "replace"), np.uint8)]
    elif isinstance(table, np.ndarray) and table.ndim == 1 and table.dtype.kind in "biuf":
        table = table.view(np.ndarray)
        values = np.where((table == 0) | (table == 1) | (table == DONT_CARE), table, 255)
    elif isinstance(table, Iterable):
        table = list(table)
        values = np.array([_value(entry) for entry in table])
    else:
        raise InputError(f"{quoted(table)} is no truth table; give a string or a list of bits")
    if len(wrong := np.flatnonzero(values > (DONT_CARE if dont_cares else 1))):
        allowed = "0, 1 or -" if dont_cares else "0 or 1"
        raise InputError(f"entry {wrong[0]} is {quoted(table[wrong[0]])}; make it {allowed}")
    variables_of(len(values))
    return values.astype(np.uint8)


def _value(entry: Any) -> int:
    if entry is None:
        return DONT_CARE
    if isinstance(entry, str):
        return int(_BY_CHARACTER[ord(entry)]) if len(entry) == 1 and entry.isascii() else 255
    return next((value for value in (0, 1, 2) if np.ndim(entry) == 0 and entry == value), 255)
