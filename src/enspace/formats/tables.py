"""Cuts text into rows of cells, whether lines, brackets or JSON mark them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from enspace import limits
from enspace.algebra.field import Field
from enspace.errors import quoted
from enspace.formats import printed
from enspace.formats.cells import BRACKET, CELL, number
from enspace.formats.headings import IsValue, drop_text_columns, take_headings
from enspace.formats.source import Source

_CLOSING = {"[": "]", "(": ")", "{": "}"}
_GAP = re.compile(r"(?:^|[,;\t|])[ \"']*[,;\t|]")
_INDEX_NAMES = re.compile(r"(?i)|index|idx|id|no\.?|nr\.?|row|unnamed: 0")


@dataclass
class Table:
    source: Source
    rows: list[list[str]]
    lines: list[int]
    # How deep the cells were in brackets. The lines of one flat list are rows of depth 1.
    depth: int = 0
    flat_list: bool = False
    header: list[str] | None = None
    indexed: bool = False

    def cells(self) -> tuple[list[str], list[int]]:
        """All cells in order, and the line of each."""
        lines = [line for row, line in zip(self.rows, self.lines, strict=True) for _ in row]
        return [cell for row in self.rows for cell in row], lines

    def counts_up(self) -> bool:
        """Whether the first column numbers the rows, from 0 or from 1."""
        first = number(self.rows[0][0].rstrip(":"))
        return first in (0, 1) and all(
            len(row) > 1 and number(row[0].rstrip(":")) == i
            for i, row in enumerate(self.rows, first or 0)
        )

    def drop_index(self, column: int = 0) -> None:
        self.source.note(self.lines[0], f"skipped column {column + 1} as an index")
        self.rows = [row[:column] + row[column + 1 :] for row in self.rows]
        self.indexed = True


def read_table(source: Source, field: Field | None, is_value: IsValue) -> Table:
    text = source.text()
    if re.match(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:', text):
        return _from_json(source, text)
    is_series = printed.SERIES_FOOTER.search(text[-200:]) is not None
    text = printed.bare(source, printed.without_comments(source, text), field)
    lines = text.split("\n")
    drop_text_columns(source, lines, is_value)
    headings = take_headings(source, lines, is_value)
    if any(bracket in text for bracket in "[](){}") and any(map(BRACKET.search, lines)):
        table = _from_brackets(source, "\n".join(lines))
    else:
        table = _from_lines(source, lines)
    for row, line in zip(table.rows, table.lines, strict=True) if "..." in text else ():
        if "..." in row:
            raise source.error(line, "'...' shows that the printout is cut short; save all of it")
    if is_series and table.rows and not table.depth:
        table.drop_index()
    elif headings and table.rows and not table.depth:
        _use_header(table, headings[-1], lines[table.lines[0] - 1])
    _check_gaps(table, text, lines)
    return table


def _use_header(table: Table, line: str, first_row: str) -> None:
    """Find the index column, if the last heading names the columns."""
    mark = re.search(r"[,;\t]", line)
    names = [name.strip(" \"'") for name in (line.split(mark[0]) if mark else CELL.findall(line))]
    width = len(table.rows[0])
    while len(names) > width and not (names[-1] and names[0]):
        names.pop(0 if names[-1] else -1)
    if len(names) == width:
        table.header = names
        marked = [i for i, name in enumerate(names) if _INDEX_NAMES.fullmatch(name)]
        if width > 1 and len(marked) == 1:
            table.drop_index(marked[0])
    elif len(names) == width - 1 and table.counts_up() and line.startswith((" ", '"')):
        table.drop_index()
    elif mark and len(names) > width > 0 and first_row.count(mark[0]) == line.count(mark[0]):
        raise table.source.error(table.lines[0], "a cell is empty; fill it in, or drop its column")


def _check_gaps(table: Table, text: str, lines: list[str]) -> None:
    """An empty cell is a missing value, unless its whole column is empty."""
    if table.depth or not any(mark in text for mark in ",;\t|"):
        return

    def layout(line: str) -> list[bool]:
        return [bool(cell.strip(" \"'")) for cell in re.split(r"[,;\t|]", line.rstrip(",;\t| \"'"))]

    for line in table.lines:
        text = lines[line - 1].rstrip(",;\t| \"'")
        if _GAP.search(text) and "\t\t" not in text and layout(text).count(False):
            first, last = (layout(lines[table.lines[i] - 1]) for i in (0, -1))
            own = layout(text)
            if not (own == first == last) or (len(table.rows) == 1 and not all(own[1:])):
                raise table.source.error(line, "a cell is empty; fill it in")


def _from_lines(source: Source, lines: list[str]) -> Table:
    table = Table(source, [], [])
    for at, line in enumerate(lines, 1):
        if cells := CELL.findall(line):
            table.rows.append(cells)
            table.lines.append(at)
    return table


def _from_brackets(source: Source, text: str) -> Table:
    """Each innermost bracket is a row. One bracket alone is a flat list."""
    table = Table(source, [], [])
    opened: list[tuple[str, int]] = []
    line, groups = 1, 0
    pieces = BRACKET.split(text)
    for at, piece in enumerate(pieces):
        if at % 2 == 0:
            innermost = 0 < at < len(pieces) - 1 and pieces[at - 1] in _CLOSING
            if innermost and pieces[at + 1] not in _CLOSING:
                if cells := CELL.findall(piece):
                    table.rows.append(cells)
                    table.lines.append(line)
                    table.depth, groups, last = len(opened), groups + 1, (piece, line)
            elif stray := CELL.search(piece):
                raise source.error(
                    line + piece.count("\n", 0, stray.start()),
                    f"{quoted(stray[0])} stands outside the innermost brackets; remove it",
                )
            line += piece.count("\n")
        elif piece in _CLOSING:
            opened.append((piece, line))
            if len(opened) > limits.NESTING:
                raise source.error(line, f"brackets nest past the limit of {limits.NESTING} levels")
        elif not opened or _CLOSING[opened.pop()[0]] != piece:
            raise source.error(line, f"'{piece}' closes nothing; balance the brackets")
    if opened:
        raise source.error(
            opened[-1][1], f"'{opened[-1][0]}' is never closed; is the file cut off?"
        )
    if groups == 1 and not _holds_one_row(text):
        flat = _from_lines(source, last[0].split("\n"))
        return Table(source, flat.rows, [at + last[1] - 1 for at in flat.lines], 1, flat_list=True)
    return table


def _holds_one_row(text: str) -> bool:
    """[[0, 1]] is one vector, but the round brackets of array([0, 1]) add no level."""
    brackets = "".join(BRACKET.findall(text)).lstrip("(")
    return len(brackets) > 1 and brackets[1] in _CLOSING


def _from_json(source: Source, text: str) -> Table:
    """Objects: one list under any name, or a pandas frame by records, columns or split."""
    import json

    try:
        value = json.loads(text)
    except json.JSONDecodeError as error:
        raise source.error(error.lineno, f"broken JSON: {error.msg}; correct it") from None
    except (RecursionError, ValueError):
        raise source.error(None, "the JSON nests too deeply, or has too long a number") from None
    if isinstance(value, dict):
        lists = [key for key, item in value.items() if isinstance(item, list)]
        if "data" in lists or len(lists) == 1:
            key = "data" if "data" in lists else lists[0]
            if len(value) > 1:
                source.note(None, f"read the list {quoted(key)} and no other key")
            value = value[key]
        elif all(isinstance(column, dict) for column in value.values()):
            columns = list(value.values())
            if all(map(str.isdigit, value)) and not all(map(str.isdigit, columns[0])):
                value = columns  # The numbered keys are the index, so these are rows.
            else:
                source.note(None, "read each key as a column, as pandas writes by default")
                value = [[column.get(row) for column in columns] for row in columns[0]]
        else:
            raise source.error(None, "the JSON object must hold exactly one list; remove the rest")

    def cells(item: Any) -> list[str]:
        if isinstance(item, dict):
            item = list(item.values())
            item = item[0] if len(item) == 1 else item
        entries = item if isinstance(item, list) else [item]
        return [str(int(x) if isinstance(x, bool) else x) for x in entries] or ["[]"]

    flat = not any(isinstance(item, list | dict) for item in value)
    return Table(source, [cells(item) for item in value], [1] * len(value), 2, flat_list=flat)
