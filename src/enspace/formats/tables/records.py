"""Reads a list of functions with a row for each, where one column holds their whole tables.

The other columns may hold any text, so the lines are split into fields and never tokenised.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.literals import is_entry, is_hex
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.fields import MARKS, fields_of, numbered_rows
from enspace.formats.tables.headings import holds_data, is_rule
from enspace.formats.tables.table import INPUT_NAMES, Table

IsValue = Callable[[str], bool]

_TABLE_NAMES = re.compile(
    r"(?i)(?:.*[ _-])?(?:lut|s[ _-]?box|tt|(?:truth|look-?up)?table|look-?up)(?:[ _]\(?hex\)?)?"
)
# The header is among the first lines, and a shorter word is one value unless the header says not.
_HEAD_LINES = 8
_LEAST_DIGITS = 8


class _Record(NamedTuple):
    line: int
    text: str
    fields: list[str]


def collection(source: Source, is_value: IsValue) -> Table | None:
    """A table with a row for each function, or None if the file is no such list."""
    lines = [
        (line, text)
        for line, text in numbered_rows(source.text())
        if not is_rule(text) and not re.match(r"\s*(?:#(?![,;\t])|//|%|```)|sep=.$", text)
    ]
    for mark in MARKS:
        if len(lines) < 2 or mark not in lines[-1][1]:
            continue
        head = list(islice(_records(lines, mark), _HEAD_LINES))
        for at, header in enumerate(head[:-1]):
            if _is_header(header, head[at + 1], is_value):
                rows = list(_records(lines[at + 1 :], mark))
                if found := _table(source, header, rows, mark, is_value):
                    for title in head[:at]:
                        source.note(title.line, f"skipped {quoted(title.text)} as a title")
                    return found
            if holds_data(header.text) or any(map(_holds_list, header.fields)):
                break
        if mark in ",;\t" and _is_named_row(head[0], is_value):
            numbers = [str(at + 1) for at in range(len(head[0].fields))]
            rows = list(_records(lines, mark))
            if found := _table(source, head[0]._replace(fields=numbers), rows, mark, is_value):
                return found
    return None


def _records(lines: list[tuple[int, str]], mark: str) -> Iterator[_Record]:
    for line, text in lines:
        # Markdown and Python may have put their own marks around a field.
        yield _Record(line, text, [field.strip(" \t\"'`*") for field in fields_of(text, mark)])


def _entries(field: str) -> list[str]:
    return re.findall(r"[^\s,;\[\](){}'\"]+", field)


def _holds_list(field: str) -> bool:
    return re.search(r"(?:\b[0-9]\w*[ ,;]+){3}[0-9]", field) is not None


def _is_no_name(field: str) -> bool:
    """A number, a list or a piece of an assignment names no column."""
    return re.match(r"[0-9]|:?=$", field) is not None or _holds_list(field)


def _is_header(header: _Record, first: _Record, is_value: IsValue) -> bool:
    names = header.fields
    return (
        len(names) == len(first.fields) > 1
        and not any(map(_is_no_name, names))
        and not any(_is_table(name, "", is_value) for name in names)
        and not any(INPUT_NAMES.fullmatch(name) for name in names if name != "i")
        and any(_is_table(*pair, is_value) for pair in zip(first.fields, names, strict=True))
    )


def _is_named_row(first: _Record, is_value: IsValue) -> bool:
    """Without a header, a row must show a name, one table and some further field."""
    fields = first.fields
    is_named = re.fullmatch(r"[^\W\d][\w .-]*", fields[0]) and not is_value(fields[0])
    tables = [field for field in fields if _is_table(field, "", is_value)]
    return bool(is_named) and len(tables) == 1 and sum(map(bool, fields)) > 2


def _is_table(field: str, name: str, is_value: IsValue) -> bool:
    entries = _entries(field)
    if len(entries) != 1:
        return len(entries) >= 4 and len(entries).bit_count() == 1 and all(map(is_value, entries))
    digits = len(entries[0].lower().removeprefix("0x"))
    least = 4 if _TABLE_NAMES.fullmatch(name) else _LEAST_DIGITS
    return digits >= least and digits.bit_count() == 1 and is_hex(entries[0])


def _table(
    source: Source, header: _Record, rows: list[_Record], mark: str, is_value: IsValue
) -> Table | None:
    names = header.fields
    even = [row.fields for row in rows if len(row.fields) == len(names)]
    columns = [list(column) for column in zip(*even, strict=True)]
    holders = [
        at
        for at, column in enumerate(columns)
        if 2 * sum(_is_table(field, names[at], is_value) for field in column) >= len(rows)
    ]
    if not holders or _is_one_function(columns, holders, mark):
        return None
    named = [at for at in holders if _TABLE_NAMES.fullmatch(names[at])] or holders
    if len(named) > 1:
        raise source.error(
            header.line,
            f"the columns {quoted(names[named[0]])} and {quoted(names[named[1]])} may both hold "
            "tables; keep one, or call it 'table'",
        )
    (chosen,) = named
    others = [at for at in range(len(names)) if at != chosen and any(columns[at])]
    label = next((at for at in others if not all(map(is_entry, columns[at]))), None)
    functions = []
    for line, text, fields in rows:
        if len(fields) != len(names) or not _entries(fields[chosen]):
            raise source.error(
                line, f"{quoted(text)} has no table under {quoted(names[chosen])}; correct the row"
            )
        name = None if label is None or label in holders else fields[label] or None
        separator = "," * ("," in fields[chosen])
        functions.append(Group([*_entries(fields[chosen])], line, "", separator, name=name))
    skipped = ", ".join(quoted(names[at]) for at in others if at != label or at in holders)
    source.note(
        header.line,
        f"read each row's function from the column {quoted(names[chosen])}"
        + f", and skipped {skipped}" * bool(skipped),
    )
    return Table(source, functions, line=header.line, is_collection=True)


def _is_one_function(columns: list[list[str]], holders: list[int], mark: str) -> bool:
    """Whether the long fields are rather one function's inputs, outputs or rows."""
    count = len(columns[0])
    if any(INPUT_NAMES.fullmatch(field) for field in columns[0][:1]):
        return True
    is_numbered = count.bit_count() == 1 and any(
        column == [str(at) for at in range(count)] for column in columns
    )
    for at in holders:
        entries = _entries(columns[at][0])
        size = len("".join(entries).removeprefix("0x"))
        is_bits = not any("".join(_entries(field)).strip("01") for field in columns[at])
        # Such as 16 rows of 4 bits: no collection holds over half of all functions of its size.
        are_too_many = 2 * count > (2 if is_bits else 16) ** min(size, 32)
        # Such as "0,0000007c" to "255,...": inputs, each with a word of up to 32 bits.
        are_outputs = is_numbered and count >= 8 and size <= _LEAST_DIGITS
        # Such as "10 | ca 82 c9 7d": a grid with a bar after its row labels.
        is_grid = mark == "|" and len(columns) == 2 and columns[0][0][:1].isdigit()
        if are_too_many or are_outputs or (is_grid and len(entries) > 1):
            return True
    return False
