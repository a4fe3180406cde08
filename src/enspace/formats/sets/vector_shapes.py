"""Decides where each vector of a file begins and ends: with a row, or with a matrix."""

from __future__ import annotations

import re
from collections import Counter

from enspace.algebra.ambient import Shape
from enspace.algebra.field import Field
from enspace.errors import quoted
from enspace.formats.choices import VectorFormat
from enspace.formats.source import Source
from enspace.formats.syntax.literals import entry, number
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.headings import text_of
from enspace.formats.tables.table import (
    FLAT_LIST,
    LINES,
    MATRICES,
    ROWS,
    Table,
    cells_of,
    counts_up,
    joined,
)

_STATED_FIELD = re.compile(
    r"(?i)(?:\bover (?:GF\(|F_?\{?|finite field of size )|\bfield ?[:=] ?(?:GF\()?)([0-9]{1,5})"
)


def one_table(
    source: Source, tables: list[Table], shape: Shape | None, form: VectorFormat
) -> Table:
    """Several lists are the vectors of one set. Several tables are so only as its matrices."""
    if len(tables) < 2:
        return tables[0] if tables else Table(source, [])
    rows = [row for table in tables for row in table.rows]
    if all(table.depth == FLAT_LIST for table in tables):
        return Table(source, rows, ROWS)
    second = tables[1]
    if second.depth == LINES and second.headings and shape is None:
        text = quoted(text_of(second.headings[0]))
        raise source.error(second.line, f"{text} is no vector; correct it, or put # before it")
    if shape is None and form != "rows":
        raise source.error(
            second.line,
            "a second table starts here; keep one set to a file, or say --shape RxC if each is a "
            "matrix, or --input-format rows to join their rows",
        )
    for table in tables:
        for row in table.rows[:1]:
            row.blank_lines_above += 2
    return Table(source, rows, min(ROWS, second.depth))


def check_field(table: Table, field: Field) -> None:
    """A title may name an extension field, as in "x^3 over GF(64)", but no unrelated one."""
    for heading in table.headings:
        stated = _STATED_FIELD.search(text := text_of(heading))
        if stated and (base := int(stated[1])) > 1 and base % field.characteristic:
            raise table.source.error(
                heading.line,
                f"{quoted(text)} names another field than {field}; say it with --field, or put # "
                "before the line",
            )


def drop_labels(table: Table, field: Field) -> None:
    """Labels that nothing marks as such, but that cannot be coordinates."""
    source, rows = table.source, table.rows
    labels = [row.name for row in rows if row.name and row.name[0].isdigit()]
    if labels and not (len(labels) == len(rows) and counts_up(labels)):
        odd = next((r for r in rows if r.name is None), rows[0])
        raise source.error(odd.line, "the rows are not numbered in order; remove their numbers")
    if table.depth != LINES or table.index:
        return
    first, rest = cells_of(rows[0]), rows[1:]
    if len(first) > max(3, field.order) and first == [str(i) for i in range(len(first))] and rest:
        entries = {number(cell) for row in rest for cell in cells_of(row)}
        if all(value is not None and value < field.order for value in entries):
            source.note(rows[0].line, "skipped the column numbers as a header")
            table.rows = rest
    if len(table.rows) > max(3, field.order) and table.counts_up():
        others = {cell for row in table.rows for cell in cells_of(row)[1:]}
        digits = "0123456789"[: field.order] if field.order <= 10 else ""
        if all((v := entry(cell)) is not None and v < field.order for cell in others) or all(
            not cell.strip(digits) for cell in others
        ):
            table.drop_index()


def stack_matrices(table: Table, shape: Shape | None, form: VectorFormat) -> Shape | None:
    """If the rows make up matrices, join those of each into one. Returns the vectors' shape."""
    source, blocks = table.source, table.blocks()
    if table.depth == MATRICES:
        sizes = Counter((len(block), len(block[0].items)) for block in blocks)
        shape = shape or sizes.most_common(1)[0][0]
    elif shape is None:
        heights = {len(block) for block in blocks}
        is_even = len(blocks) > 1 and len(heights) == 1 and min(heights) > 1
        if form == "auto" and is_even and (width := table.width()) > 1:
            raise source.error(
                blocks[1][0].line,
                "blank lines part the rows into equal blocks; say --shape "
                f"{len(blocks[0])}x{width} if each is a matrix, or else --input-format rows",
            )
        return None
    else:
        height, width = shape
        is_strings = table.width() == 1 and width > 1 and form in ("auto", "bits")
        usual = Counter(
            len(str(row.items[0]) if is_strings else row.items) for row in table.rows
        ).most_common(1)[0][0]
        if height == 1 or usual != width or table.depth == FLAT_LIST or form in ("integers", "hex"):
            return shape
        if is_strings:
            if any(
                len(str(row.items[0])) != width or not str(row.items[0]).isdigit()
                for row in table.rows
            ):
                return shape
            for row in table.rows:
                row.items = list(str(row.items[0]))
        if len(blocks) == 1:
            blocks = [table.rows[at : at + height] for at in range(0, len(table.rows), height)]
    for block in blocks:
        _check_matrix(source, block, shape)
    table.rows, table.depth = [joined(block) for block in blocks], ROWS
    return shape


def _check_matrix(source: Source, rows: list[Group], shape: Shape) -> None:
    height, width = shape
    wrong = next((row for row in rows if len(row.items) != width), None)
    if wrong is not None or len(rows) != height:
        found = f"a row of {len(wrong.items)}" if wrong else f"{len(rows)} rows"
        raise source.error(
            (wrong or rows[0]).line,
            f"this matrix has {found}, but the shape is {height}x{width}; correct one of them",
        )
