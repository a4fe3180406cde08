"""Splits lines into fields that may hold any text, as in a CSV file, without tokenising them."""

from __future__ import annotations

import re
from collections.abc import Iterator

_LIST = r"\[[^\[\]]*\]|\{[^{}]*\}|\([^()]*\)"
_FIELDS = {
    mark: re.compile(rf'(?:^|[{mark}])( *"(?:[^"]|"")*" *(?=[{mark}]|$)|(?:{_LIST}|[^{mark}])*)')
    for mark in "|\t;,"
} | {" ": re.compile(rf'("[^"]*"|(?:{_LIST}|\S)+)')}
_ROW = re.compile(r'(?:(?<![^\n,;\t])"[^"]*(?:""[^"]*)*"(?![^\n,;\t])|[^"\n]+|")*\n?')
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_ENCLOSING = re.compile(r'["\[{(|]')

# What may part the fields, the least ambiguous first.
MARKS = tuple(_FIELDS)


def numbered_rows(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines, but a quoted field may go on over line ends, as in any CSV."""
    line = 1
    for row in _ROW.finditer(text):
        yield line, row[0].removesuffix("\n").replace("\n", " ")
        line += row[0].count("\n")


def fields_of(row: str, mark: str) -> list[str]:
    """A field in quotes or brackets may hold the mark. The bars around a whole row are dropped."""
    if mark != " " and not _ENCLOSING.search(row):
        return [field.strip(" \t") for field in row.split(mark)]
    inner = re.sub(r"^\s*\|(.*)\|\s*$", r"\1", row)
    # The blank keeps an empty first field from being passed over.
    return [_unquoted(field.strip(" \t")) for field in _FIELDS[mark].findall(f" {inner}")]


def _unquoted(field: str) -> str:
    return found[1].replace('""', '"').strip() if (found := _QUOTED.fullmatch(field)) else field
