"""Parses an algebraic normal form. It is never evaluated as code."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra.field import whole_number
from enspace.algebra.transforms import moebius
from enspace.errors import InputError, quoted

_FACTOR = re.compile(r"[xX](?:_?(\d{1,9})|_\{(\d{1,9})\}|\[(\d{1,9})\])(?!\d)|([01])(?!\d)")
_PLUS = "+^\u2295"
_TIMES = "*&\u00b7"
_SUBSCRIPTS = str.maketrans(
    "\u2080\u2081\u2082\u2083\u2084\u2085\u2086\u2087\u2088\u2089", "0123456789"
)
_LEFT_SIDE = re.compile(r"\s*\w{1,30} *(?:\([^()=\n]{0,400}\))? *=")


def anf_to_table(anf: str, *, variables: int | None = None) -> NDArray[np.uint8]:
    """The truth table of a sum of products such as ``x1*x2 + x3 + 1``.

    The variables are x1 to xn, or from x0 if that appears. The first is the most significant bit
    of an entry's index. ``variables`` gives n, if the last ones do not appear.

    >>> anf_to_table("x1*x2 + x3").tolist()
    [0, 1, 0, 1, 0, 1, 1, 0]
    """
    return parse_anf(anf, variables, lambda line, text: InputError(f"line {line}: {text}"))


def parse_anf(
    text: str, variables: int | None, error: Callable[[int, str], InputError]
) -> NDArray[np.uint8]:
    terms, indices = _terms(text.translate(_SUBSCRIPTS), error)
    first = 0 if 0 in indices else 1
    needed = max(indices, default=first) - first + 1
    n = needed if variables is None else whole_number(variables, "the number of variables", needed)
    if n > limits.TABLE_VARIABLES:
        raise error(1, f"{n} variables pass the limit of {limits.TABLE_VARIABLES}; use fewer")
    coefficients = np.zeros(1 << n, np.uint8)
    for term in terms:
        coefficients[sum(1 << n - 1 - (index - first) for index in term)] ^= 1
    return moebius(coefficients)


def _terms(text: str, error: Callable[[int, str], InputError]) -> tuple[list[set[int]], set[int]]:
    """The products that are not zero, and every variable that appears."""
    terms: list[set[int]] = []
    indices: set[int] = set()
    term: set[int] = set()
    zero, wants_factor = False, True
    at = match.end() if (match := _LEFT_SIDE.match(text)) else 0
    text = text.rstrip() + "+"
    while at < len(text):
        if text[at].isspace():
            at += 1
        elif (match := _FACTOR.match(text, at)) and (wants_factor or not match[4]):
            if index := match[1] or match[2] or match[3]:
                term.add(int(index))
                indices.add(int(index))
            zero, wants_factor, at = zero or match[4] == "0", False, match.end()
        elif text[at] in _PLUS + _TIMES and not wants_factor:
            if text[at] in _PLUS:
                terms += [] if zero else [term]
                term, zero = set(), False
            wants_factor, at = True, at + 1
        else:
            found = quoted(text[at:-1].split("\n")[0]) if at < len(text) - 1 else "the end"
            raise error(
                text.count("\n", 0, at) + 1,
                f"did not expect {found}; write a sum of products such as x1*x2 + x3 + 1",
            )
    return terms, indices
