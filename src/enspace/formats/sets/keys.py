"""Reads keys: a set of binary vectors or a list of words, perhaps with a column of labels."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.field import BINARY
from enspace.errors import InputError, quoted
from enspace.formats.choices import KeyFormat, VectorFormat
from enspace.formats.sets.vector_forms import Wanted
from enspace.formats.sets.vectors import parse_rows
from enspace.formats.source import Source
from enspace.formats.syntax.literals import is_hex, number
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import readable
from enspace.logic.search.keys.collisions import Keys
from enspace.logic.separation import numbered

_LABEL_NAMES = re.compile(r"(?i)labels?|class(es)?|category|group|target|value|output")
_NO_ROW = re.compile(r'(#|//|```|sep=).*|[\s,;"]*|(?=.*[=-]{3})[\s|+:=-]*')
_ARROW = re.compile(r"\s*(?:->|=>|:|\|)\s*")
# Keys are always binary.
_FIELD_ADVICE = re.compile(r",( or)? name the field with --field( \(.*?\))?")
# A column of labels is recognised from this many lines.
_SAMPLED_ROWS = 1000


class _Table(NamedTuple):
    """The lines that hold cells, each with its number."""

    lines: list[int]
    rows: list[list[str]]
    header: list[str]


def parse_keys(source: Source, length: int | None, form: KeyFormat, labels: str) -> Keys:
    """`labels` is auto, none, first, last, or the name of a column."""
    if read_array(source) is not None:
        if labels not in ("auto", "none"):
            raise source.error(None, "an array has no column of labels; save it as CSV")
        return _unlabelled(source, length, form)
    source = readable(source)
    if labels == "none" or (labels == "auto" and form == "text"):
        return _unlabelled(source, length, form)
    if labels != "auto":
        table = _table_of(source, has_header=labels not in ("first", "last") or None)
        return _labelled(source, table, _named_column(source, table, labels), length, form)
    sample = _below_titles(_table_of(source, False, _SAMPLED_ROWS))
    if (column := _evident_column(sample)) is None:
        return _unlabelled(source, length, form)
    whole = _table_of(source, False)
    table = _below_titles(whole)
    for line in whole.lines[: len(whole.lines) - len(table.lines) - bool(table.header)]:
        source.note(line, "skipped this line as a title")
    name = quoted(table.header[column]) if table.header else column + 1
    source.note(None, f"read column {name} as the labels; if it is not, say --labels none")
    return _labelled(source, table, column, length, form)


def _below_titles(table: _Table) -> _Table:
    """Of the rows with no number above the first key, the last is the header, if it is as wide."""
    lines, rows, _ = table
    first = next((at for at, row in enumerate(rows) if any(map(_is_number, row))), 0)
    if not first or not _is_header(rows[first - 1], rows[first]):
        return table
    # A row such as "01l0,drop" is a mistyped key, and no title.
    if any(cell[:1].isdigit() for row in rows[: first - 1] for cell in row[:1]):
        return table
    is_as_wide = len(rows[first - 1]) == len(rows[first])
    return _Table(lines[first:], rows[first:], rows[first - 1]) if is_as_wide else table


def _is_header(row: list[str], below: list[str]) -> bool:
    """A header has no number, and either names the labels or stands above a key."""
    names_labels = any(map(_LABEL_NAMES.fullmatch, row))
    return not any(map(_is_number, row)) and (names_labels or any(map(_is_number, below[:1])))


def _evident_column(table: _Table) -> int | None:
    """The column of labels, where the file cannot be meant as a plain set."""
    rows = table.rows
    if len({*map(len, rows)}) != 1 or len(rows[0]) < 2 or re.search(r"[\[({]", rows[0][0][:1]):
        return None
    # key,label
    named = [at for at, name in enumerate(table.header) if _LABEL_NAMES.fullmatch(name)]
    if len(named) == 1:
        return named[0]
    last, rest = [row[-1] for row in rows], [cell for row in rows for cell in row[:-1]]
    # 0110 drop
    if not any(map(_is_number, last)) and all(map(_is_number, rest)):
        return len(rows[0]) - 1
    # 0110 3, where the key is a string or a literal that no label looks like.
    is_key = re.compile(r"[01]{3,}|0[xb]\w+").fullmatch
    is_unlike = all(len(row[-1]) < len(row[0]) or not is_key(row[-1]) for row in rows)
    if len(rows[0]) == 2 and all(map(is_key, rest)) and is_unlike and not all(map(is_key, last)):
        return 1
    return None


def _named_column(source: Source, table: _Table, name: str) -> int:
    if name in table.header:
        return table.header.index(name)
    if name not in ("first", "last"):
        raise source.error(
            None, f"no column is named {quoted(name)}; give its name in the header, first or last"
        )
    return 0 if name == "first" else -1


def _is_number(cell: str) -> bool:
    return number(cell) is not None or (len(cell) > 3 and is_hex(cell))


def _table_of(source: Source, has_header: bool | None = None, most_rows: int = -1) -> _Table:
    """Unless `has_header` says so, a first row is a header if it has no number and the next has."""
    texts = source.text().split("\n", most_rows)[: most_rows if most_rows > 0 else None]
    kept = [(at, x.strip()) for at, x in enumerate(texts, 1) if not _NO_ROW.fullmatch(x.strip())]
    last = kept[-1][1] if kept else ""
    if (delimiter := max("\t;,", key=last.count)) in last:
        try:
            rows = [_cells(text, delimiter) for _, text in kept]
        except csv.Error as error:
            raise source.error(None, f"this is no CSV ({error}); export it again") from None
    else:
        rows = [_ARROW.sub(" ", text.partition(" #")[0]).split() for _, text in kept]
    lines = [line for line, _ in kept]
    if has_header is None:
        has_header = len(rows) > 1 and _is_header(rows[0], rows[1])
    return _Table(lines[1:], rows[1:], rows[0]) if has_header and rows else _Table(lines, rows, [])


def _cells(text: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([text.rstrip(delimiter)], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _labelled(
    source: Source, table: _Table, column: int, length: int | None, form: KeyFormat
) -> Keys:
    width = len(table.header or next(iter(table.rows), ()))
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) != width or width < 2 or not row[column]:
            raise source.error(line, "this row is not a key and a label like the first; correct it")
    labels = numbered(row.pop(column) for row in table.rows)
    if form == "text":
        ambient, rows = _words([" ".join(row) for row in table.rows], length)
    else:
        # The keys keep their lines, so that an error names the right one.
        texts = [""] * max(table.lines, default=0)
        for line, row in zip(table.lines, table.rows, strict=True):
            texts[line - 1] = ",".join(row) if table.header or len(row) == 1 else " ".join(row)
        if table.header:
            del table.header[column]
            texts[table.lines[0] - 2] = ",".join(table.header) * (width > 2)
        keys = Source(source.name, "\n".join(texts).encode(), source.notes)
        ambient, rows = _vectors(keys, length, form)
    if len(rows) != len(labels):
        raise source.error(None, "a row holds several keys; put each on a line with its label")

    def clash(first: int, second: int) -> InputError:
        earlier = f"line {table.lines[first]} has this key with another label"
        return source.error(table.lines[second], f"{earlier}; drop one of them")

    return Keys.of(ambient, rows, labels, clash)


def _unlabelled(source: Source, length: int | None, form: KeyFormat) -> Keys:
    if form == "text":
        words = [word for line in source.text().split("\n") if (word := line.strip())]
        return Keys.unlabelled(*_words(words, length))
    try:
        return Keys.unlabelled(*_vectors(source, length, form))
    except InputError as error:
        table = _table_of(source, False, _SAMPLED_ROWS)
        if not any(_is_number(cell) for row in table.rows for cell in row):
            raise InputError(f"{error}. For words, say --input-format text") from None
        if all(len(row) > 1 for row in table.rows):
            raise InputError(f"{error}. For a column of labels, say --labels last") from None
        raise


def _vectors(source: Source, length: int | None, form: VectorFormat) -> tuple[Ambient, Rows]:
    try:
        return parse_rows(source, Wanted(BINARY, length, None, form, False))
    except InputError as error:
        raise InputError(_FIELD_ADVICE.sub("", str(error))) from None


def _words(words: Sequence[str], length: int | None) -> tuple[Ambient, Rows]:
    """Each as its bytes in UTF-8, with zero bytes after it."""
    encoded = [word.encode() for word in words]
    needed = 8 * max(map(len, encoded), default=1)
    if (length := length or needed) < needed:
        raise InputError(f"the longest word has {needed:,} bits; raise --length, or drop it")
    ambient = ambient_space(BINARY, length)
    ambient.enforce_count(len(words))
    numbers = [int.from_bytes(word, "big") << length - 8 * len(word) for word in encoded]
    return ambient, ambient.from_ints(numbers)
