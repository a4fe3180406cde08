"""Single cells of a table."""

import re

WORDS = {"True": 1, "False": 0, "TRUE": 1, "FALSE": 0, "true": 1, "false": 0, ".": 0}

CELL = re.compile(r"[^\s,;|\"'&\\]+")
BRACKET = re.compile(r"([\[\](){}])")

_NUMBER = re.compile(
    r"(?i)(?P<prefixed>0x[0-9a-f]+|0b[01]+|0o[0-7]+)(?:u|l|ul|ull|u8|u16|u32)?"
    r"|(?P<decimal>[+-]?[0-9]{1,4000})(?:\.0*|u|ul)?"
    r"|[+-]?(?P<mantissa>[0-9](?:\.[0-9]{0,30})?)e[+-][0-9]{1,3}"
)


def number(cell: str) -> int | None:
    """The whole number that a cell spells, in any of the ways that programs print one."""
    if cell.isdigit() and cell.isascii() and len(cell) < 100:
        return int(cell)
    match = _NUMBER.fullmatch(cell)
    if match is None:
        return None
    if match["mantissa"]:
        # A spreadsheet's 1.1E+11 has lost digits; what NumPy's savetxt writes has them all.
        exact_below = min(2**53, 10 ** len(match["mantissa"].replace(".", "")))
        value = float(cell)
        return int(value) if abs(value) < exact_below and value.is_integer() else None
    return int(match["prefixed"], 0) if match["prefixed"] else int(match["decimal"])


def entry(cell: str) -> int | None:
    """A coordinate: a number, or a word for 0 or 1."""
    return WORDS[cell] if cell in WORDS else number(cell)


def is_entry(cell: str) -> bool:
    return cell.isdigit() or entry(cell) is not None


def is_hex(cell: str) -> bool:
    return re.fullmatch(r"(?:0[xX])?[0-9a-fA-F]+", cell) is not None
