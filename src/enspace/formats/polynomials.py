"""Reads functions on GF(2^n) that are written as polynomials and traces, many to a file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from enspace.algebra import polynomials
from enspace.errors import InputError
from enspace.formats.source import Source

if TYPE_CHECKING:
    from enspace.algebra.field_arrays import Values

_NAME = re.compile(r"\s*([^\W\d][\w' .-]*?)\s*(?:\([xX]\))?\s*(?::=|=|:)")
_SIGN = re.compile(r"(?<!\w)(?:[xX]\s*(?:\^|\*\*)|[Tt]r\s*\()")
_TABLE = re.compile(r"(?:\b(?:0x)?[0-9a-fA-F]+[\s,]+){4}|[0-9a-fA-F]{16}")
_OPERATORS = tuple("+-*/^(")


class Entry(NamedTuple):
    name: str | None
    line: int
    text: str


def may_hold_polynomials(source: Source) -> bool:
    """Whether most of a text file's entries have a power of x or a trace, and none is a table."""
    if not re.search(rb"\^|\*\*|[Tt]\0*r\0*\(", source.data) or source.data.startswith(
        (b"PK", b"\x93")
    ):
        return False
    if _TABLE.search(source.text()):
        return False
    entries = list(_entries(source))
    return 2 * sum(bool(_SIGN.search(entry.text)) for entry in entries) > len(entries)


def read_polynomials(
    source: Source, bits: int | None, modulus: Any, is_boolean: bool
) -> list[tuple[str | None, Values]]:
    from enspace.algebra.univariate import EXAMPLE, binary_field, table_of

    if bits is None:
        raise source.error(
            None, "these are polynomials; say with --bits N that they are on GF(2^N)"
        )
    field, found = binary_field(bits, modulus), []
    for name, line, text in _entries(source):
        try:
            found.append((name, values := table_of(text, field)))
        except InputError as error:
            raise source.error(line, str(error)) from None
        if is_boolean and values.max() > 1:
            raise source.error(line, "this takes values besides 0 and 1; put it inside Tr(...)")
    if not found:
        raise source.error(None, f"there is no function here; write one such as {EXAMPLE}")
    if modulus is None:
        shown = polynomials.show(field.modulus, 2)
        source.note(None, f"took Conway's modulus, {shown}; --modulus names another")
    return found


def _entries(source: Source) -> Iterator[Entry]:
    """A line goes on if it ends in an operator, or if the next begins with a plus."""
    joined: list[tuple[int, str]] = []
    for line, whole in enumerate(source.text().split("\n"), 1):
        if not (text := re.split("#|//", whole)[0].strip()):
            continue
        if joined and (joined[-1][1].endswith((*_OPERATORS, "\\")) or text.startswith("+")):
            joined[-1] = joined[-1][0], f"{joined[-1][1].removesuffix(chr(92))} {text}"
        else:
            joined.append((line, text))
    for line, text in joined:
        for part in re.split("[,;]", text):
            name = _NAME.match(part)
            if formula := part[name.end() if name else 0 :].strip(" \t[]\"'$"):
                yield Entry(name and name[1], line, formula)
