"""Reads keys: a set of binary vectors or a list of words, perhaps with a column of labels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice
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
from enspace.formats.tables.fields import fields_of, numbered_rows
from enspace.logic.search.keys.collisions import Keys
from enspace.logic.separation import numbered

_LABEL_NAMES = re.compile(r"(?i)labels?|class(es)?|category|group|target|value|output")
_NO_ROW = re.compile(r'(#|//|```|sep=).*|[\s,;"]*|(?=.*[=-]{3})[\s|+:=-]*')
_ARROW = re.compile(r"\s*(?:->|=>|:|\|)\s*")
_KEY = re.compile(r"[01]{3,}|0[xb]\w+")
# Keys are always binary.
_FIELD_ADVICE = re.compile(r",( or)? name the field with --field( \(.*?\))?")
# A column of labels is recognised from this many lines.
_SAMPLED_ROWS = 1000


class _Table(NamedTuple):
    """The lines that hold cells, each with its number."""

    lines: list[int]
    rows: list[list[str]]
    header: list[str]
    title_lines: list[int]


def parse_keys(source: Source, length: int | None, form: KeyFormat, labels: str) -> Keys:
    """`labels` is auto, none, first, last, or the name of a column."""
    if read_array(source) is not None:
        if labels not in ("auto", "none"):
            raise source.error(None, "an array has no column of labels; save it as CSV")
        return _unlabelled(source, length, form)
    source = readable(source)
    if labels == "none" or (labels == "auto" and form == "text"):
        return _unlabelled(source, length, form)
    column = None
    if labels == "auto":
        column = _evident_column(_table_of(source, labels, form, _SAMPLED_ROWS))
        if column is None:
            return _unlabelled(source, length, form)
    table = _table_of(source, labels, form)
    for line in table.title_lines:
        source.note(line, "skipped this line as a title")
    if column is None:
        column = _named_column(source, table, labels)
    else:
        name = quoted(table.header[column]) if table.header else column + 1
        source.note(None, f"read column {name} as the labels; if it is not, say --labels none")
    return _labelled(source, table, column, length, form)


def _table_of(source: Source, labels: str, form: KeyFormat, most_rows: int | None = None) -> _Table:
    lines, rows = _split(source, most_rows)
    if (at := _header_row(rows, labels, form)) is None:
        return _Table(lines, rows, [], [])
    return _Table(lines[at + 1 :], rows[at + 1 :], rows[at], lines[:at])


def _split(source: Source, most_rows: int | None) -> tuple[list[int], list[list[str]]]:
    """The lines that hold cells, and their cells. The last line shows what parts them."""
    stripped = (
        (line, row.strip()) for line, row in islice(numbered_rows(source.text()), most_rows)
    )
    kept = [(line, row) for line, row in stripped if not _NO_ROW.fullmatch(row)]
    last = kept[-1][1] if kept else ""
    if (mark := max("\t;,", key=last.count)) in last:
        rows = [fields_of(row.rstrip(mark), mark) for _, row in kept]
    else:
        rows = [_ARROW.sub(" ", row.partition(" #")[0]).split() for _, row in kept]
    return [line for line, _ in kept], rows


def _header_row(rows: list[list[str]], labels: str, form: KeyFormat) -> int | None:
    """The last of the rows with no number above the first key. Any rows above it are titles."""
    numeric = (at for at, row in enumerate(rows) if any(map(_is_number, row)))
    # Words need hold no number, so among them nothing shows a title.
    first = 1 if form == "text" else next(numeric, 1)
    if labels not in ("auto", "first", "last"):
        return next((at for at, row in enumerate(rows[: max(first, 1)]) if labels in row), None)
    if not 0 < first < len(rows) or not _is_header(rows[first - 1], rows[first], form):
        return None
    return None if any(_is_mistyped_key(row[:1]) for row in rows[: first - 1]) else first - 1


def _is_header(row: list[str], below: list[str], form: KeyFormat) -> bool:
    """A header has no number, and either names the labels or stands above a key."""
    if len(row) != len(below) or any(map(_is_number, row)):
        return False
    if any(map(_LABEL_NAMES.fullmatch, row)):
        return True
    is_above_key = _is_number(below[0]) or _KEY.fullmatch(below[-1]) is not None
    return is_above_key and form != "text" and not _is_mistyped_key(row)


def _is_mistyped_key(cells: list[str]) -> bool:
    """Such as "01l0,drop", which is no number, and no title or header either."""
    return any(cell[:1].isdigit() for cell in cells)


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
    # drop 0110, where a word repeats and so is no name of its row.
    first, others = [row[0] for row in rows], [cell for row in rows for cell in row[1:]]
    is_text_first = not any(map(_is_number, first)) and all(map(_is_number, others))
    if is_text_first and 1 < len({*first}) < len(first):
        return 0
    # 0110 3, where the key is a string or a literal that no label looks like.
    is_key = _KEY.fullmatch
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


def _labelled(
    source: Source, table: _Table, column: int, length: int | None, form: KeyFormat
) -> Keys:
    width = len(table.header or next(iter(table.rows), ()))
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) != width or width < 2 or not row[column]:
            raise source.error(line, "this row is not a key and a label like the first; correct it")
    names = [row.pop(column) for row in table.rows]
    _note_similar_labels(source, names, table.lines)
    labels = numbered(names)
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


def _note_similar_labels(source: Source, names: list[str], lines: list[int]) -> None:
    """Labels are exact text, but `Drop` beside `drop` is more likely a slip than a second label."""
    spellings: dict[str, str] = {}
    for name in dict.fromkeys(names):
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (first := spellings.setdefault(plain, name)) != name:
            differ = f"read {quoted(name)} and {quoted(first)} as two labels"
            source.note(lines[names.index(name)], f"{differ}; spell them alike if they are one")
            return


def _unlabelled(source: Source, length: int | None, form: KeyFormat) -> Keys:
    if form == "text":
        words = [word for line in source.text().split("\n") if (word := line.strip())]
        return Keys.unlabelled(*_words(words, length))
    try:
        return Keys.unlabelled(*_vectors(source, length, form))
    except InputError as error:
        _, rows = _split(source, _SAMPLED_ROWS)
        cause = str(error) if str(error).endswith("?") else f"{error}."
        if not any(_is_number(cell) for row in rows for cell in row):
            raise InputError(f"{cause} For words, say --input-format text") from None
        if all(len(row) > 1 for row in rows):
            raise InputError(f"{cause} For a column of labels, say --labels last") from None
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
