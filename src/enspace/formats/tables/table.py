"""Tables: rows of cells, without the titles, header, index and text columns around them."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.literals import number
from enspace.formats.syntax.tree import MAPS, Group, Node
from enspace.formats.tables.headings import (
    MISSING,
    check_heading,
    count_from_zero,
    holds_data,
    is_mistyped,
    is_rule,
    text_of,
)

# The depth of a table: how its rows were marked.
LINES, FLAT_LIST, ROWS, MATRICES = range(4)

INPUT_NAMES = re.compile(r"(?i)x|i|in|inputs?")
OUTPUT_NAMES = re.compile(r"(?i)f|y|out|output|value|\w+ ?\(.*\)")
_INDEX_NAMES = re.compile(r"(?i)|index|idx|id|no\.?|nr\.?|row|unnamed: 0")
_SERIES_FOOTER = re.compile(r"(^|, ?)dtype: \w+$")
_FRAME_FOOTER = re.compile(r"\[\d+ rows x \d+ columns\]")


class Vocabulary(NamedTuple):
    """What a reader takes for a value. In source code it may be stricter, as ``a`` is a name."""

    is_value: Callable[[str], bool]
    is_value_in_code: Callable[[str], bool]
    # Tables of functions may have a name on each row, and be given by cases.
    of_functions: bool = False


@dataclass
class Table:
    source: Source
    rows: list[Group]
    depth: int = LINES
    name: str | None = None
    line: int = 1
    header: list[str] | None = None
    # The column that numbered the rows, if one was taken out.
    index: list[str] | None = None
    headings: list[Group] = field(default_factory=list)
    # Whether each line but the last ends with a comma, as the lines of one list do.
    is_continued: bool = False
    # Whether each row is an input and its output.
    is_map: bool = False
    # Whether each row is known to be a function of its own.
    is_collection: bool = False

    def width(self) -> int:
        """The number of cells in each row, or 0 if they differ."""
        widths = {len(row.items) for row in self.rows}
        return widths.pop() if len(widths) == 1 else 0

    def column(self, at: int) -> Group:
        rows = self.rows
        name = self.header[at] if self.header and at < len(self.header) else None
        lines = [row.line for row in rows]
        return Group([row.items[at] for row in rows], lines[0], lines=lines, name=name)

    def blocks(self) -> list[list[Group]]:
        """The rows, parted at blank lines. PARI leaves one after every row, which parts nothing."""
        least = min((row.blank_lines_above for row in self.rows[1:]), default=0)
        blocks: list[list[Group]] = []
        for row in self.rows:
            if not blocks or row.blank_lines_above > least * (self.depth != MATRICES):
                blocks.append([])
            blocks[-1].append(row)
        return blocks

    def counts_up(self) -> bool:
        """Whether the first column numbers the rows, from 0 or from 1."""
        return all(len(row.items) > 1 for row in self.rows) and counts_up(self.column(0).items)

    def drop_columns(self, columns: Sequence[int]) -> None:
        for at in sorted(columns, reverse=True):
            for row in self.rows:
                del row.items[at : at + 1]
                if row.lines:
                    del row.lines[at : at + 1]
            if self.header:
                del self.header[at : at + 1]

    def drop_index(self, column: int = 0) -> None:
        self.source.note(self.rows[0].line, f"skipped column {column + 1} as an index")
        self.index = [str(cell) for row in self.rows for cell in row.items[column : column + 1]]
        self.drop_columns([column])


def cells_of(group: Group) -> list[str]:
    """The items of a row that holds no further lists, as the rows of a finished table do."""
    return group.items  # type: ignore[return-value]


def joined(rows: Sequence[Group], name: str | None = None) -> Group:
    """The cells of several rows as one."""
    items = [item for row in rows for item in row.items]
    lines = [at for row in rows for at in row.lines or [row.line] * len(row.items)]
    line, separator = (rows[0].line, rows[0].separator) if rows else (1, "")
    return Group(items, line, "", separator, lines, name=name)


def counts_up(cells: Sequence[Node | None]) -> bool:
    first = number(cells[0]) if isinstance(cells[0], str) else None
    return first in (0, 1) and all(
        isinstance(cell, str) and number(cell) == at for at, cell in enumerate(cells, first or 0)
    )


def from_lines(source: Source, rows: list[Group], vocabulary: Vocabulary) -> list[Table]:
    """One table for each stretch of data that headings part from the rest."""
    is_series = (
        bool(rows) and rows[-1].name is not None and bool(_SERIES_FOOTER.search(text_of(rows[-1])))
    )
    is_frame = len(rows) > 1 and _FRAME_FOOTER.fullmatch(text_of(rows[-1]))
    rows = rows[:-1] if is_series or is_frame else rows
    cells = {item for row in rows for item in row.items if item}
    strange: set[Node] = {c for c in cells if isinstance(c, str) and not vocabulary.is_value(c)}
    if strange or not all(any(row.items) for row in rows):
        rows = [row for row in rows if _is_plain(row, strange) or not is_rule(text_of(row))]
    _drop_frame(rows)
    if vocabulary.of_functions:
        strange |= _letters_of_header(rows)
        _drop_corner(rows)
    if strange:
        _take_text_columns(source, rows, strange, vocabulary)
    if vocabulary.of_functions:
        _take_names(rows, strange)
    tables = _sections(source, rows, strange, vocabulary)
    for table in tables:
        if is_series:
            table.drop_index()
        table.is_map = {row.separator for row in table.rows} == {MAPS}
        finish(table)
    return tables


def finish(table: Table) -> None:
    """Take out the index, and the columns that are wholly empty. Any other gap is an error."""
    for row in table.rows:
        if not any(row.items):
            raise table.source.error(row.line, f"nothing follows {quoted(row.name)}; add its data")
    if not table.rows:
        return
    _drop_empty_columns(table)
    header, width = table.header, len(table.rows[0].items)
    if header and len(header) == width:
        marked = [at for at, name in enumerate(header) if _INDEX_NAMES.fullmatch(name)]
        if width > 1 and len(marked) == 1 and table.width():
            labels = table.column(marked[0]).items
            # A column with no name is an index if it comes first, or if it repeats nothing.
            if header[marked[0]] or not marked[0] or len(set(labels)) == len(labels):
                table.drop_index(marked[0])
        return
    table.header = None
    # pandas prints, and R writes, no name above the index.
    if header and len(header) == width - 1 and table.headings[-1].indented and table.counts_up():
        table.drop_index()
        table.header = header


def _drop_frame(rows: list[Group]) -> None:
    """The bars around a ruled grid, and bars that are all doubled, enclose no cells."""
    ruled = [row for row in rows if row.separator == "|"]
    if not all(len(row.items) > 2 and row.items[0] == row.items[-1] == "" for row in ruled):
        return
    for row in ruled:
        # Such as "|| 1 || 2 || 3 ||", the table of a wiki.
        is_doubled = len(row.items) > 6 and not any((*row.items[1::2], row.items[-2]))
        row.items, row.lines = row.items[2:-2:2] if is_doubled else row.items[1:-1], None


def _drop_corner(rows: list[Group]) -> None:
    """Above a grid's row labels, the corner is no cell. pandas' header is recognised later."""
    for at, row in enumerate(rows[:-1]):
        if (
            len(row.items) > 4
            and row.items[0] == ""
            and row.is_flat()
            and rows[at + 1].items[:1] != [""]
        ):
            is_numbering = count_from_zero([cell for cell in cells_of(row) if cell])
            if is_numbering and not _numbers_columns(row, rows[at + 1 : at + 2]):
                row.items, row.lines = [item for item in row.items if item], None


def _letters_of_header(rows: list[Group]) -> set[Node]:
    """Names such as a, b and f are no hexadecimal numbers if no other row has any letters."""

    def is_name(item: Node) -> bool:
        return isinstance(item, str) and re.fullmatch(r"[a-fA-F]\w?", item) is not None

    lettered = list(islice((row for row in rows if any(map(is_name, row.items))), 2))
    # A header such as "a b f" has at least four rows below it.
    if len(lettered) != 1 or lettered[0] not in rows[:-4]:
        return set()
    names = lettered[0].items
    return set() if any(str(name)[:1].isdigit() for name in names) else set(filter(is_name, names))


def _sections(
    source: Source, rows: list[Group], strange: set[Node], vocabulary: Vocabulary
) -> list[Table]:
    def is_value(cell: str) -> bool:
        return cell not in strange and vocabulary.is_value(cell)

    data = next((row for row in reversed(rows) if _is_plain(row, strange) or _is_list(row)), None)
    if data is None:
        if len(rows) == 1 and len(rows[0].items) > 1 and strange >= {*rows[0].items} - {""}:
            raise source.error(rows[0].line, "there are words here, but no data; is it cut off?")
        if len(rows) > 1 and not any(map(is_value, rows[0].leaves())):
            return [Table(source, rows[1:])]  # The fault is in the rows, and not in their header.
        # With nothing below them these are no titles. The last is the likeliest to be data.
        return [Table(source, rows[-1:] if len(rows) == 2 else rows)]
    tables: list[Table] = []
    above: list[Group] = []
    for at, row in enumerate(rows):
        if _is_plain(row, strange):
            is_heading = not tables and (
                _is_setting(row, data) or _numbers_columns(row, rows[at + 1 : at + 2])
            )
        else:
            is_heading = not _is_list(row) and not is_mistyped(row, data, is_value)
        if is_heading:
            above.append(row)
            continue
        if above or not tables:
            tables.append(_under(source, above, row))
            above = []
        tables[-1].rows.append(row)
    tables[-1].rows += above
    return tables


def _is_setting(row: Group, data: Group) -> bool:
    """A line such as "length: 4" above rows with no labels, whose value is unlike any of theirs."""
    if row.name is None or data.name is not None or len(row.items) != 1 or _is_list(row):
        return False
    size = len(str(row.items[0]))
    is_like_cell, is_like_row = size == len(str(data.items[0])), 3 < size == len(data.items)
    return size < 8 and not (is_like_cell or is_like_row)


def _is_plain(row: Group, strange: set[Node]) -> bool:
    return any(row.items) and (not strange or strange.isdisjoint(row.items))


def _is_list(row: Group) -> bool:
    return any(row.items) and all(isinstance(item, Group) or not item for item in row.items)


def _under(source: Source, headings: list[Group], first: Group) -> Table:
    table = Table(source, [], line=(headings[0] if headings else first).line, headings=headings)
    for heading in headings:
        check_heading(source, heading)
        source.note(heading.line, f"skipped {quoted(text_of(heading))} as a title or header")
    if headings:
        last = headings[-1]
        if last.name is None and last.separator in (first.separator, "") and not _is_list(first):
            table.header = [item if isinstance(item, str) else "()" for item in last.items]
        is_header = table.header and len(last.items) > 1 and len(last.items) == len(first.items)
        titles = headings[:-1] if is_header and last.separator else headings
        table.name = text_of(titles[-1]).rstrip(":= ") if titles else None
    return table


def _numbers_columns(row: Group, following: list[Group]) -> bool:
    """pandas calls its columns 0, 1, 2, ..., with nothing above its index."""
    names = row.items[1:] if row.items[0] == "" else row.items
    if not following or names != [str(at) for at in range(len(names))]:
        return False
    below = following[0].items
    has_corner = row.items[0] == "" or row.indented
    return has_corner and len(below) == len(names) + 1 and str(below[0]).isdigit()


def _take_text_columns(
    source: Source, rows: list[Group], strange: set[Node], vocabulary: Vocabulary
) -> None:
    """Under a header, take out the columns that hold no value, such as notes or names."""
    start = len(rows) - 1
    while start > 0 and any(item and item not in strange for item in rows[start].items):
        start -= 1
    table = Table(source, rows[start + 1 :])
    width = table.width()
    if len(table.rows) < 2 or not rows[-1].separator or len(header := rows[start].items) != width:
        return
    if any(name and name not in strange for name in header):
        return

    def is_text(at: int) -> bool:
        cells = {cell for cell in table.column(at).items if cell}
        if not cells or not cells <= strange or any(MISSING.fullmatch(str(x)) for x in cells):
            return False
        # A column named as a coordinate or an output holds values that are not understood.
        name = str(header[at])
        if vocabulary.of_functions and OUTPUT_NAMES.fullmatch(name):
            return False
        beside = [x for x in (at - 1, at + 1) if 0 <= x < width]
        return not any(
            _are_in_series(name, str(header[x])) and table.rows[0].items[x] not in strange
            for x in beside
        )

    texts = list(filter(is_text, range(width)))
    for at in texts:
        if vocabulary.of_functions and at == texts[0] and at < width - 1:
            for row in table.rows:
                row.name = str(row.items[at])
        else:
            source.note(rows[start].line, f"skipped the column {quoted(header[at])}, which is text")
    Table(source, rows[start:]).drop_columns(texts)


def _are_in_series(name: str, other: str) -> bool:
    """Whether two columns are named as x2 and x3 are, or as b and c."""
    if len(name) == len(other) == 1:
        return abs(ord(name) - ord(other)) == 1
    stem = name.rstrip("0123456789")
    return name != stem == other.rstrip("0123456789") != other


def _take_names(rows: list[Group], strange: set[Node]) -> None:
    """A row's first cell names it if it is no value, and a table or a part of one follows."""

    def is_named(row: Group) -> bool:
        rest = [item for item in row.items[1:] if item]
        if row.name is not None or not rest or row.items[0] not in strange:
            return False
        if len(rest) == 1:
            return isinstance(rest[0], Group) or (len(rest[0]) >= 8 and rest[0] not in strange)
        is_inputs = INPUT_NAMES.fullmatch(str(row.items[0])) is not None
        is_whole = is_inputs or (len(rest) >= 4 and len(rest).bit_count() == 1)
        return is_whole and 4 * sum(item in strange for item in rest) < len(rest)

    named = [at for at, row in enumerate(rows) if row.items and is_named(row)]
    if not named:
        return
    model = rows[named[0]]
    width = len(model.items)
    alike = [row for row in rows if len(row.items) == width and row.name is None]
    if 2 * sum(row.items[0] in strange for row in alike) < len(alike):
        # One odd cell among many rows is a typo, unless it is the corner of a grid.
        if counts_up(model.items[1:4]):
            model.name = str(model.items.pop(0))
        return
    for at, row in enumerate(rows):
        if row.name is not None or len(row.items) < 2 or not isinstance(row.items[0], str):
            continue
        if holds_data(row.items[0]):
            continue
        # Beside named rows, a name may look like a number, and a table may be damaged.
        is_alike = row.separator == model.separator and any(
            isinstance(item, Group) or re.search("[0-9]", item) for item in row.items[1:]
        )
        is_long = len(row.items) > 2 or len(str(row.items[1])) >= 8 or row.separator
        if row.items[0] in strange:
            takes = is_alike and is_long and (at >= named[0] or abs(len(row.items) - width) < 2)
        else:
            takes = is_alike and len(row.items) == width
        if takes or is_named(row):
            row.name = str(row.items.pop(0))


def _drop_empty_columns(table: Table) -> None:
    rows, header = table.rows, table.header or []
    if not any("" in row.items for row in rows):
        return
    if rows[0].separator == "\t" and not table.width():  # These tabs only align the cells.
        for row in rows:
            row.items = [item for item in row.items if item]
        return
    table.is_continued = bool(rows[-1].items[-1]) and all(not row.items[-1] for row in rows[:-1])
    filled = {at for row in rows for at, item in enumerate(row.items) if item}
    # An empty column that is named like its neighbour, as c is like b, is a lost coordinate.
    kinds = [name.rstrip("0123456789") if len(name) > 1 else bool(name) for name in header]
    named = {at for at, name in enumerate(header) if name and at < len(rows[0].items)}
    filled |= {at for at in named if at and kinds[at] == kinds[at - 1]}
    for at in sorted(named - filled):
        table.source.note(table.line, f"skipped the column {quoted(header[at])}, which is empty")
    for row in rows:
        while row.items[-1] == "" and not (header and len(row.items) - 1 in filled):
            row.items.pop()
        gaps = [at for at, item in enumerate(row.items) if not item]
        if any(at in filled or (len(rows) == 1 and at) for at in gaps):
            raise table.source.error(row.line, "a cell is empty; fill it in, or drop its column")
    width = max(len(header), *(len(row.items) for row in rows))
    filled |= {at for at, name in enumerate(header) if name and at not in named}
    table.drop_columns([at for at in range(width) if at not in filled])
