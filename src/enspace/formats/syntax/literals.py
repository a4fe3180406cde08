"""Whole numbers, as programs and hardware languages write them."""

from __future__ import annotations

import re
from typing import NamedTuple

TRUTH_VALUES = {"True": 1, "False": 0, "TRUE": 1, "FALSE": 0, "true": 1, "false": 0}
# GAP displays zero as a full stop.
_WORDS = TRUTH_VALUES | {".": 0}

_RADIX = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_SUFFIX = r"(?:_?[ui](?:8|16|32|64|128|size)|u(?:ll?)?|(?-i:LL?))?"
_LITERAL = re.compile(
    rf"""(?P<decimal>[+-]?[0-9]{{1,4000}}) (?:\.0*|{_SUFFIX})
    | 0(?P<prefix>[xbo]) (?P<prefixed>[0-9a-f][0-9a-f_]*?) {_SUFFIX}
    | (?P<size>[0-9]{{0,9}}) 's?(?P<base>[bodh]) (?P<verilog>[0-9a-f][0-9a-f_]*)
    | (?P<letter>[xbo]) "(?P<vhdl>[0-9a-f][0-9a-f_]*)"
    | (?P<radix>2|8|10|16) \#(?P<based>[0-9a-f][0-9a-f_]*)\#
    | [+-]? (?P<mantissa>[0-9](?:\.[0-9]{{0,30}})?) e[+-][0-9]{{1,3}}""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_HEX = re.compile(r"(?:0[xX])?[0-9a-fA-F]+")


class Literal(NamedTuple):
    value: int
    # The base, where the literal names it, and the width in bits that it states or spells out.
    radix: int | None = None
    bits: int | None = None


def literal(cell: str) -> Literal | None:
    match = _LITERAL.fullmatch(cell)
    if match is None:
        return None
    if match["decimal"]:
        return Literal(int(match["decimal"]))
    if match["mantissa"]:
        # A spreadsheet's 1.1E+11 has lost digits; what NumPy's savetxt writes has them all.
        exact_below = min(2**53, 10 ** len(match["mantissa"].replace(".", "")))
        real = float(cell)
        return Literal(int(real)) if abs(real) < exact_below and real.is_integer() else None
    letter = match["prefix"] or match["base"] or match["letter"]
    radix = _RADIX[letter.lower()] if letter else int(match["radix"])
    digits = match["prefixed"] or match["verilog"] or match["vhdl"] or match["based"]
    digits = digits.replace("_", "")
    try:
        value = int(f"0{digits}" if radix == 10 else f"00{digits}", radix)
    except ValueError:
        return None
    if match["size"]:
        bits = int(match["size"])
        return Literal(value, radix, bits) if value.bit_length() <= bits else None
    return Literal(value, radix, None if radix == 10 else len(digits) * (radix.bit_length() - 1))


def number(cell: str) -> int | None:
    if cell.isdigit() and cell.isascii() and len(cell) < 100:
        return int(cell)
    if cell[:2] == "0x" and is_hex(cell):
        return int(cell, 16)
    found = literal(cell)
    return None if found is None else found.value


def entry(cell: str) -> int | None:
    """A number, or a word for 0 or 1."""
    return _WORDS[cell] if cell in _WORDS else number(cell)


def is_entry(cell: str) -> bool:
    return (cell.isdigit() and cell.isascii()) or entry(cell) is not None


def is_hex(cell: str) -> bool:
    return _HEX.fullmatch(cell) is not None


def in_radix(cell: str, radix: int) -> int | None:
    """A cell's value when bare digits are in this base. A literal's own base comes first."""
    if radix == 16 and is_hex(cell):
        return int(cell, 16)
    if radix == 2 and cell.isdigit():
        return None if cell.strip("01") else int(cell, 2)
    return entry(cell)
