"""Cuts text into rows of cells, and sets aside titles, a header and an index column."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from enspace import limits
from enspace.algebra.field import Field
from enspace.errors import quoted
from enspace.formats import printed
from enspace.formats.source import Source

WORDS = {"True": 1, "False": 0, "TRUE": 1, "FALSE": 0, "true": 1, "false": 0, ".": 0}

_CELL = re.compile(r"[^\s,;|\"'&\\]+")
_BRACKET = re.compile(r"([\[\](){}])")
_CLOSING = {"[": "]", "(": ")", "{": "}"}
_GAP = re.compile(r"(?:^|[,;\t|])[ \"']*[,;\t|]")
_INDEX_NAMES = re.compile(r"(?i)index|idx|id|no\.?|nr\.?|row|unnamed:?")
_LOOKALIKES = set("0123456789OoIl")
_NUMBER = re.compile(
    r"(?i)(?P<prefixed>0x[0-9a-f]+|0b[01]+|0o[0-7]+)(?:u|l|ul|ull|u8|u16|u32)?"
    r"|(?P<decimal>[+-]?[0-9]{1,4000})(?:\.0*|u|ul)?"
    r"|(?P<float>[+-]?[0-9]\.[0-9]{1,30}e[+-]?[0-9]{1,3})"
)


def number(cell: str) -> int | None:
    """The whole number that a cell spells, in any of the ways that programs print one."""
    match = _NUMBER.fullmatch(cell)
    if match is None:
        return None
    if match["float"]:
        value = float(cell)
        # A spreadsheet's 1.1E+11 has lost digits; what NumPy's savetxt writes has them all.
        exact = len(cell.lower().split("e")[0].lstrip("+-")) - 1
        return int(value) if abs(value) < min(2**53, 10**exact) and value.is_integer() else None
    return int(match["prefixed"], 0) if match["prefixed"] else int(match["decimal"])


def is_hex(cell: str) -> bool:
    return re.fullmatch(r"(?:0[xX])?[0-9a-fA-F]+", cell) is not None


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

    def drop_index(self) -> None:
        self.source.note(self.lines[0], "skipped the first column as an index")
        self.rows = [row[1:] for row in self.rows]
        self.indexed = True


def read_table(source: Source, field: Field | None, is_value: Callable[[str], bool]) -> Table:
    text = source.text()
    if re.match(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:', text):
        return _from_json(source, text)
    text = printed.bare(source, printed.without_comments(source, text), field)
    lines = text.split("\n")
    headings = _take_headings(source, lines, is_value)
    if any(bracket in text for bracket in "[](){}") and any(map(_BRACKET.search, lines)):
        table = _from_brackets(source, "\n".join(lines))
    else:
        table = _from_lines(source, lines)
    for row, line in zip(table.rows, table.lines, strict=True) if "..." in text else ():
        if "..." in row:
            raise source.error(line, "'...' shows that the printout is cut short; save all of it")
    if headings and table.rows and not table.depth:
        _use_header(table, headings[-1])
    _check_gaps(table, lines)
    return table


def _take_headings(source: Source, lines: list[str], is_value: Callable[[str], bool]) -> list[str]:
    """Blank out the lines above the data, and return them."""
    above: list[tuple[int, list[str]]] = []
    data: list[str] = []
    for at, line in enumerate(lines):
        cells = _CELL.findall(_BRACKET.sub(" ", line[:100_000]))
        if not cells or not line.strip(" \t-=+|:_*"):
            lines[at] = line if _BRACKET.search(line) else ""
        elif _names_columns_by_number(line, cells, lines[at + 1 : at + 2]):
            above.append((at, []))
        elif all(cell == "." or is_value(cell.rstrip(":")) for cell in cells):
            data = cells
            break
        elif line.lstrip().startswith(tuple(_CLOSING)):
            break
        else:
            above.append((at, cells))
    headings = []
    for at, cells in above:
        if cells and _is_mistyped(cells, data, is_value):
            break
        source.note(at + 1, f"skipped {quoted(lines[at].strip())} as a title or header")
        headings.append(lines[at])
        lines[at] = ""
    return headings


def _names_columns_by_number(line: str, cells: list[str], following: list[str]) -> bool:
    """pandas calls columns 0, 1, 2, ..., with nothing above its index."""
    if cells != [str(i) for i in range(len(cells))] or not following:
        return False
    below = _CELL.findall(following[0])
    return len(below) == len(cells) + 1 and line[0] in ',;\t "' and below[0].isdigit()


def _is_mistyped(cells: list[str], data: list[str], is_value: Callable[[str], bool]) -> bool:
    """Whether a line that is not all numbers is more like the data than like a title."""

    def numeric(cell: str) -> bool:
        return is_value(cell) or set(cell) <= _LOOKALIKES or not any(map(str.isalpha, cell))

    def garbled(cell: str) -> bool:
        close = any(len(cell) == len(other) for other in data[:64]) or cell[0].isdigit()
        return close and (len(cell) == 1 or 2 * sum(c in _LOOKALIKES for c in cell) >= len(cell))

    if len(cells) == 1:
        digits = sum(map(str.isdigit, cells[0]))
        return (
            numeric(cells[0]) or garbled(cells[0]) or (digits > 2 and digits >= len(cells[0]) - 1)
        )
    words = [cell for cell in cells if not numeric(cell)]
    if len(cells) == len(data) or not data:
        return 2 * len(words) <= len(cells) and not any(len(word) > 4 for word in words)
    return not any(re.search(r"[^\W\d]{3}", word) for word in words) and 2 * len(words) <= len(
        cells
    )


def _use_header(table: Table, line: str) -> None:
    separated = re.search(r"[,;\t]", line)
    names = [
        name.strip(" \"'")
        for name in (line.split(separated[0]) if separated else _CELL.findall(line))
    ]
    while names and not names[-1]:
        names.pop()
    width = len(table.rows[0])
    if len(names) == width:
        table.header = names
        if width > 1 and (not names[0] or _INDEX_NAMES.fullmatch(names[0].split()[0])):
            table.drop_index()
    elif len(names) == width - 1 and table.counts_up() and line.startswith((" ", '"')):
        table.header = names
        table.drop_index()


def _check_gaps(table: Table, lines: list[str]) -> None:
    """An empty cell is a missing value, unless its whole column is empty."""
    if table.depth or not table.rows:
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
        if cells := _CELL.findall(line):
            table.rows.append(cells)
            table.lines.append(at)
    return table


def _from_brackets(source: Source, text: str) -> Table:
    """Each innermost bracket is a row. One bracket alone is a flat list."""
    table = Table(source, [], [])
    opened: list[tuple[str, int]] = []
    line, groups = 1, 0
    pieces = _BRACKET.split(text)
    for at, piece in enumerate(pieces):
        if at % 2 == 0:
            innermost = 0 < at < len(pieces) - 1 and pieces[at - 1] in _CLOSING
            if innermost and pieces[at + 1] not in _CLOSING:
                if cells := _CELL.findall(piece):
                    table.rows.append(cells)
                    table.lines.append(line)
                    table.depth, groups, last = len(opened), groups + 1, (piece, line)
            elif stray := _CELL.search(piece):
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
    brackets = "".join(_BRACKET.findall(text)).lstrip("(")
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
