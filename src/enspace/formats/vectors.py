"""Reads sets of vectors."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from enspace import limits
from enspace.algebra import conversion
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.field import Field, as_field
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.formats.arrays import read_array
from enspace.formats.cells import entry, is_entry, is_hex, number
from enspace.formats.choices import VECTOR_FORMATS, VectorFormat, check_format
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.tables import Table, read_table

_HEAD = re.compile(rb"(?:[^\n]*\n){64}")
_PLAIN_LINE = re.compile(rb"(?:[0-9]+|[0-9](?:[ ,;\t][0-9])+)\r?\n")


def read_vectors(
    path: PathLike,
    *,
    field: Field | int | None = None,
    length: int | None = None,
    projective: bool = False,
    input_format: VectorFormat = "auto",
) -> VectorSet:
    """Read a set from a file in any usual form, or from standard input for ``-``.

    Anything skipped, such as a title, is logged as a warning to the logger ``enspace``. A file
    that could be read in two ways is refused; ``input_format`` settles it.
    """
    check_format(input_format, VECTOR_FORMATS)
    length = conversion.checked_length(length)
    ambient, rows = parse_vectors(read_source(path), as_field(field), length, input_format)
    return VectorSet._of(ambient, rows, projective)


def parse_vectors(
    source: Source, field: Field, length: int | None, form: VectorFormat
) -> tuple[Ambient, Rows]:
    try:
        return _parse(source, field, length, form)
    except InputError as error:
        if str(error).startswith(source.name):
            raise
        raise source.error(None, str(error)) from None


def _parse(
    source: Source, field: Field, length: int | None, form: VectorFormat
) -> tuple[Ambient, Rows]:
    if (array := read_array(source)) is not None:
        if array.ndim == 0:
            raise source.error(None, "the array is a single number; save a list of vectors")
        return conversion.to_rows(array, field, length, lambda i: f"{source.name}, row {i}")
    if form == "auto" and (tail := _plain_tail(source, field)):
        head = Source(source.name, source.data[: tail[0]])
        ambient, rows = _parse_text(head, field, length, form)
        # A head of integers, say, shows by its length that the tail was misread.
        if ambient == tail[1]:
            return ambient, np.concatenate((rows, *tail[2]))
    return _parse_text(source, field, length, form)


def _parse_text(
    source: Source, field: Field, length: int | None, form: VectorFormat
) -> tuple[Ambient, Rows]:
    if re.search(rb'dim"?:? *\d|"basis"', source.data[:4096].replace(b"\0", b"")):
        from enspace.formats.spaces import union_of_spaces

        if union := union_of_spaces(source, field, length):
            return union
    table = read_table(source, field, is_hex if form == "hex" else is_entry)
    if table.rows:
        _drop_unnamed_labels(table, field)
    if not table.rows:
        return conversion.from_integers([], field, length, conversion.by_index)
    form = _detect(table, field) if form == "auto" else form
    if form == "rows":
        return _from_rows(table, field, length)
    cells, lines = table.cells()
    if form == "bits":
        if len(set(map(len, cells))) > 1 or length:
            longest = length or max(map(len, cells))
            limits.enforce(longest * len(cells), limits.FILE_BYTES, "the padded size", "use fewer")
            cells = [cell.zfill(longest) for cell in cells]
        return conversion.from_strings(cells, field, length, lambda i: source.place(lines[i]))
    numbers = []
    for cell, line in zip(cells, lines, strict=True):
        value = (int(cell, 16) if is_hex(cell) else None) if form == "hex" else number(cell)
        if value is None:
            raise _no_number(source, line, cell)
        numbers.append(value)
    if length is None and field.order == 2 and (width := _literal_width(cells)):
        length = width
    return conversion.from_integers(numbers, field, length, lambda i: source.place(lines[i]))


def _plain_tail(source: Source, field: Field) -> tuple[int, Ambient, list[Rows]] | None:
    """The quick way through a large file whose lines, past its head, differ only in their digits.

    Returns where that part starts, and its vectors.
    """
    data = source.data
    head = _HEAD.match(data)
    first = head and _PLAIN_LINE.match(data, head.end())
    if not first or field.order > 10 or (len(data) - first.start()) % len(first[0]):
        return None
    grid = np.frombuffer(data, np.uint8, offset=first.start()).reshape(-1, len(first[0]))
    is_digit = (grid[0] >= ord("0")) & (grid[0] <= ord("9"))
    parts = []
    for at in range(0, len(grid), 1 << 15):
        block = grid[at : at + (1 << 15)]
        digits = block[:, is_digit] - np.uint8(ord("0"))
        if digits.max() >= field.order or (block[:, ~is_digit] != grid[0, ~is_digit]).any():
            return None
        ambient, rows = conversion.from_coordinates(digits, field, None, conversion.by_index)
        parts.append(rows)
    return first.start(), ambient, parts


def _is_digits(cell: str, field: Field) -> bool:
    return field.order <= 10 and not cell.strip("0123456789"[: field.order])


def _drop_unnamed_labels(table: Table, field: Field) -> None:
    """Column and row numbers that nothing marks as such, but that cannot be coordinates."""
    if table.depth or table.indexed:
        return
    first, rest = table.rows[0], table.rows[1:]
    if len(first) > max(3, field.order) and first == [str(i) for i in range(len(first))] and rest:
        entries = {number(cell) for row in rest for cell in row}
        if all(value is not None and value < field.order for value in entries):
            table.source.note(table.lines[0], "skipped the column numbers as a header")
            table.rows, table.lines = rest, table.lines[1:]
    if len(table.rows) > max(3, field.order) and table.counts_up():
        others = {cell for row in table.rows for cell in row[1:]}
        values = [entry(cell) for cell in others]
        if all(value is not None and value < field.order for value in values) or all(
            _is_digits(cell, field) for cell in others
        ):
            table.drop_index()


def _detect(table: Table, field: Field) -> VectorFormat:
    source, rows = table.source, table.rows
    if table.depth and not table.flat_list and any(len(row) > 1 for row in rows):
        return "rows"
    if all(len(row) == 1 for row in rows) and not (table.flat_list and len(rows) == 1):
        return _detect_singles(table, field)
    distinct = {cell for row in rows for cell in row}
    if all(re.match("0[xXbBoO]", cell) for cell in distinct):
        return "integers"
    if not table.flat_list and len(rows) > 1:
        if all(len(cell) > 1 and _is_digits(cell, field) for cell in distinct):
            raise source.error(
                table.lines[0],
                "each group of digits may be a vector, or a part of one; "
                "say --input-format bits, or --input-format rows",
            )
        return "rows"
    values = [entry(cell) for cell in distinct]
    if any(value is None or value >= field.order for value in values) or any(
        len(cell) > 1 and cell.isdigit() and cell[0] == "0" for cell in distinct
    ):
        return _detect_singles(table, field)
    if table.flat_list and len(table.cells()[0]) > 1:
        raise source.error(
            table.lines[0],
            "this list may be one vector, or several integers; "
            "say --input-format rows, or --input-format integers",
        )
    return "rows"


def _detect_singles(table: Table, field: Field) -> VectorFormat:
    """Each cell is a whole vector: a string of digits, or an integer."""
    cells, lines = table.cells()
    usual, _ = Counter(map(len, cells)).most_common(1)[0]
    odd = next((i for i, cell in enumerate(cells) if len(cell) != usual), None)
    valid = sum(_is_digits(cell, field) for cell in cells)
    padded = any(len(cell) > 1 and cell[0] == "0" and cell.isdigit() for cell in cells)
    if valid == len(cells) and odd is not None:
        raise table.source.error(
            lines[odd],
            f"{quoted(cells[odd])} is not as long as the other vectors. Correct it; or if these "
            "are decimal numbers say --input-format integers, and if they are digit strings "
            "that lost their leading zeros, --input-format bits",
        )
    # Decimals are seldom mostly made of the field's digits; strings with a typo are.
    if padded or valid == len(cells) or (usual > 3 and 2 * valid > len(cells)):
        if odd is not None or field.order > 10:
            at = next((i for i, cell in enumerate(cells) if not _is_digits(cell, field)), 0)
            raise table.source.error(
                lines[at],
                f"{quoted(cells[at])} is no string of digits over {field}; correct it, name the "
                "field with --field, or say --input-format integers or hex",
            )
        return "bits"
    return "integers"


def _from_rows(table: Table, field: Field, length: int | None) -> tuple[Ambient, Rows]:
    source, rows = table.source, table.rows
    if table.flat_list:
        rows = [table.cells()[0]]
    distinct = {cell for row in rows for cell in row}
    if all(len(cell) > 1 and _is_digits(cell, field) for cell in distinct):
        rows = [list("".join(row)) for row in rows]
        distinct = {cell for row in rows for cell in row}
    values = {cell: entry(cell) for cell in distinct}
    for row, line in zip(rows, table.lines, strict=False) if None in values.values() else ():
        for cell in row:
            if values[cell] is None:
                raise _no_number(source, line, cell)

    def place(index: int) -> str:
        return source.place(table.lines[index])

    conversion.check_lengths(rows, length, place)
    small = all(value is not None and abs(value) < 1 << 31 for value in values.values())
    entries = (values[cell] for row in rows for cell in row)
    array = np.fromiter(entries, np.int32 if small else object).reshape(len(rows), -1)
    try:
        return conversion.from_coordinates(array, field, length, place)
    except InputError as error:
        hint = "" if table.depth else ". For several integers a line, say --input-format integers"
        raise InputError(f"{error}{hint}") from None


def _literal_width(cells: list[str]) -> int | None:
    """Binary literals padded to one width state the length."""
    sizes = {len(cell) - 2 if re.fullmatch("0[bB][01]+", cell) else 0 for cell in cells}
    return sizes.pop() if len(sizes) == 1 else None


def _no_number(source: Source, line: int, cell: str) -> InputError:
    return source.error(
        line,
        f"{quoted(cell)} is no exact whole number; correct it, put # before a comment, "
        "or for bare hexadecimal say --input-format hex",
    )
