"""Decides what a table's cells are: coordinates, digit strings or integers."""

from __future__ import annotations

import re
from collections import Counter
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from enspace import limits
from enspace.algebra import conversion
from enspace.algebra.ambient import Ambient, Rows, Shape
from enspace.algebra.field import Field
from enspace.errors import InputError, quoted
from enspace.formats.choices import VectorFormat
from enspace.formats.sets.elements import Elements, is_element
from enspace.formats.sets.vector_shapes import check_field, drop_labels, one_table, stack_matrices
from enspace.formats.source import Source
from enspace.formats.syntax.literals import entry, in_radix, is_entry, is_hex, literal, number
from enspace.formats.syntax.tokens import Token, spell
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.document import read_document, tokens_of
from enspace.formats.tables.sizes import drop_size_of_set
from enspace.formats.tables.table import FLAT_LIST, LINES, Table, Vocabulary, cells_of, joined


class Wanted(NamedTuple):
    field: Field
    length: int | None
    shape: Shape | None
    form: VectorFormat
    projective: bool
    # Whether a lone list of the right length is one vector, and never several integers.
    may_be_one_vector: bool = False


class Reading(NamedTuple):
    """`values` are integers, or for the other forms an array of coordinates."""

    form: VectorFormat
    values: Any
    place: conversion.Place
    length: int | None
    shape: Shape | None
    is_one_list: bool = False
    # Whether some numbers were skipped, as an index or as the size.
    has_labels: bool = False

    def converted(self, field: Field) -> tuple[Ambient, Rows]:
        is_rows = self.form in ("bits", "rows")
        convert = conversion.from_coordinates if is_rows else conversion.from_integers
        ambient, rows = convert(self.values, field, self.length, self.place)
        return conversion.shaped(ambient, self.shape), rows


def interpret(source: Source, wanted: Wanted) -> Reading:
    field, form = wanted.field, wanted.form
    elements = Elements(field)
    tokens = _without_definitions(source, tokens_of(source), elements)
    is_value = is_hex if form == "hex" else partial(is_element, field=field)
    document = read_document(source, tokens, Vocabulary(is_value, is_value))
    for order, line in document.field_orders.items():
        if order != field.order:
            raise source.error(
                line, f"the data is over GF({order}), not {field}; add --field {order}"
            )
    table = one_table(source, document.tables, wanted.shape, form)
    if not table.rows:
        return Reading("integers", [], conversion.by_index, wanted.length, wanted.shape)
    check_field(table, field)
    has_size = drop_size_of_set(table, field.order)
    drop_labels(table, field)
    has_labels = has_size or table.index is not None
    if any(row.separator == ":" for row in table.rows):
        form = "rows" if form == "auto" else form
        if not wanted.projective:
            source.note(table.rows[0].line, "for these points as whole lines, add --projective")
    shape = stack_matrices(table, wanted.shape, form)
    if wanted.may_be_one_vector and table.depth == FLAT_LIST and table.width() == wanted.length:
        form = "rows"
    form = _detect(table, field) if form == "auto" else form
    if form == "rows":
        values, place = _coordinates(table, elements, wanted.length)
        return Reading(form, values, place, wanted.length, shape, has_labels=has_labels)
    return _singles(table, form, wanted)._replace(shape=shape, has_labels=has_labels)


def _without_definitions(
    source: Source, tokens: tuple[Token, ...], elements: Elements
) -> tuple[Token, ...]:
    """Take out GAP's ``z = Z(9)``, which stands above a displayed matrix."""
    signs = [at for at, token in enumerate(tokens) if token.text == "=" and at]
    dropped: set[int] = set()
    for at in signs:
        definition = spell(tokens[at + 1 : at + 3])
        if re.fullmatch(r"Z\([0-9^]+\)", definition) and len(tokens[at - 1].text) == 1:
            try:
                elements.define(tokens[at - 1].text, definition)
            except InputError as error:
                raise source.error(tokens[at].line, str(error)) from None
            dropped.update(range(at - 1, at + 3))
    return tuple(t for at, t in enumerate(tokens) if at not in dropped) if dropped else tokens


def _is_digits(cell: str, field: Field) -> bool:
    return field.order <= 10 and not cell.strip("0123456789"[: field.order])


def _is_padded(cell: str) -> bool:
    """A leading zero marks a string of digits, since numbers are written without one.

    >>> _is_padded("011"), _is_padded("0"), _is_padded("0x11")
    (True, False, False)
    """
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()


def _detect(table: Table, field: Field) -> VectorFormat:
    source, rows = table.source, table.rows
    is_wide = any(len(row.items) > 1 for row in rows)
    distinct = {cell for row in rows for cell in cells_of(row)}
    if table.depth > FLAT_LIST and is_wide:
        return "rows"
    if any(not is_entry(cell) and is_element(cell, field) for cell in distinct):
        return "rows"
    if not is_wide and not (table.depth == FLAT_LIST and len(rows) == 1):
        return _detect_singles(table, field)
    if all(cell[:2] == "0x" or ((found := literal(cell)) and found.radix) for cell in distinct):
        return "integers"
    if table.depth == LINES and len(rows) > 1:
        if all(len(cell) > 1 and _is_digits(cell, field) for cell in distinct):
            raise source.error(
                rows[0].line,
                "each group of digits may be a vector, or a part of one; "
                "say --input-format bits, or --input-format rows",
            )
        return "rows"
    values = [entry(cell) for cell in distinct]
    are_elements = all(value is not None and value < field.order for value in values)
    if not are_elements or any(map(_is_padded, distinct)):
        return _detect_singles(table, field)
    if table.depth == FLAT_LIST and is_wide:
        if _split_lines(table):
            return "rows"
        raise source.error(
            rows[0].line,
            "this list may be one vector, or several integers; "
            "say --input-format rows, or --input-format integers",
        )
    return "rows"


def _split_lines(table: Table) -> bool:
    """In MATLAB, the lines of one bracket are its rows. They are then all of one length."""
    (row,) = table.rows
    sizes = Counter(row.lines or ())
    if row.separator or row.bracket != "[" or len(set(sizes.values())) != 1:
        return False
    width = len(row.items) // len(sizes)
    table.rows = [Group(row.items[at * width :][:width], line) for at, line in enumerate(sizes)]
    return True


def _detect_singles(table: Table, field: Field) -> VectorFormat:
    """Each cell is a whole vector: a string of digits, or an integer."""
    everything = joined(table.rows)
    cells = cells_of(everything)
    usual, _ = Counter(map(len, cells)).most_common(1)[0]
    odd = next((i for i, cell in enumerate(cells) if len(cell) != usual), None)
    valid = sum(_is_digits(cell, field) for cell in cells)
    padded = any(map(_is_padded, cells))
    if valid == len(cells) and odd is not None:
        raise table.source.error(
            everything.line_of(odd),
            f"{quoted(cells[odd])} is not as long as the other vectors. Correct it; or if these "
            "are decimal numbers say --input-format integers, and if they are digit strings "
            "that lost their leading zeros, --input-format bits",
        )
    # Such as 0110, 0121, 1011 over GF(2). Decimals are seldom mostly made of the field's digits.
    are_strings_with_typos = usual > 3 and 2 * valid > len(cells)
    if not (padded or valid == len(cells) or are_strings_with_typos):
        return "integers"
    if odd is not None or field.order > 10:
        at = next((i for i, cell in enumerate(cells) if not _is_digits(cell, field)), 0)
        if not cells[at].isdigit():
            raise _no_value(table.source, everything, at)
        raise table.source.error(
            everything.line_of(at),
            f"{quoted(cells[at])} is no string of digits over {field}; correct it, name the "
            "field with --field, or say --input-format integers",
        )
    return "bits"


def _singles(table: Table, form: VectorFormat, wanted: Wanted) -> Reading:
    source, everything, length = table.source, joined(table.rows), wanted.length
    cells = cells_of(everything)

    def place(index: int) -> str:
        return source.place(everything.line_of(index))

    if form == "bits":
        for at, cell in enumerate(cells):
            if not cell.isdigit() and _is_mostly_hex(cells):
                raise _no_value(source, everything, at)
        if wanted.form == "bits" or not wanted.shape:
            longest = length or max(map(len, cells))
            limits.enforce(longest * len(cells), limits.FILE_BYTES, "the padded size", "use fewer")
            cells = [cell.zfill(longest) for cell in cells]
        return Reading(form, conversion.digit_array(cells, length, place), place, length, None)
    numbers = [in_radix(c, 16) for c in cells] if form == "hex" else list(map(number, cells))
    if None in numbers:
        raise _no_value(source, everything, numbers.index(None))
    if length is None and wanted.field.order == 2 and _stated_length(cells[:1]):
        length = _stated_length(cells)
    return Reading(form, numbers, place, length, None, table.depth == FLAT_LIST)


def _stated_length(cells: list[str]) -> int | None:
    """Binary literals padded to one width, and sized literals, state the length."""
    widths = {
        found.bits if (found := literal(cell)) and (found.radix == 2 or "'" in cell[1:]) else None
        for cell in cells
    }
    return widths.pop() if len(widths) == 1 else None


def _coordinates(
    table: Table, elements: Elements, length: int | None
) -> tuple[Any, conversion.Place]:
    source, rows, field = table.source, table.rows, elements.field
    cells = [cells_of(row) for row in rows]
    distinct = dict.fromkeys(cell for row in cells for cell in row)
    if all(len(cell) > 1 and _is_digits(cell, field) for cell in distinct):
        cells = [list("".join(row)) for row in cells]
        distinct = dict.fromkeys(cell for row in cells for cell in row)

    def refusal(cell: str, cause: str | None = None) -> InputError:
        row = next(row for row in rows if any(cell in item for item in cells_of(row)))
        row = next((row for row in rows if cell in row.items), row)
        at = row.items.index(cell) if cell in row.items else 0
        return source.error(row.line_of(at), cause) if cause else _no_value(source, row, at)

    values = {}
    for cell in distinct:
        if not is_element(cell, field):
            raise refusal(cell)
        try:
            values[cell] = elements.value(cell)
        except InputError as error:
            raise refusal(cell, str(error)) from None

    def place(index: int) -> str:
        return source.place(rows[index].line)

    conversion.check_lengths(cells, length, place)
    # Beside a letter, the numbers are those of the prime field.
    order = field.characteristic if elements.letter else field.order
    least = 1 - order if order == field.characteristic > 2 else 0
    for cell, value in values.items():
        if is_entry(cell) and not least <= value < order:
            raise refusal(cell, _outside(cell, elements, table))
        values[cell] = value % order if value < 0 else value
    if assumption := elements.assumption():
        source.note(None, assumption)
    entries = (values[cell] for row in cells for cell in row)
    return np.fromiter(entries, np.uint16).reshape(len(cells), len(cells[0])), place


def _outside(cell: str, elements: Elements, table: Table) -> str:
    field = elements.field
    if elements.letter:
        return (
            f"{quoted(cell)} numbers an element, but {quoted(elements.letter)} names one; "
            "write them all as numbers, or all as polynomials"
        )
    hint = ". For several integers a line, say --input-format integers" * (table.depth == LINES)
    return (
        f"{quoted(cell)} is not in {field}, whose elements are 0 to {field.order - 1}; "
        f"correct it, or name the field with --field{hint}"
    )


def _is_mostly_hex(cells: list[str]) -> bool:
    sample = cells[:64]
    lettered = {cell for cell in sample if is_hex(cell) and number(cell) is None}
    return len(lettered) > 1 and all(map(is_hex, sample))


def _no_value(source: Source, group: Group, at: int) -> InputError:
    cells = cells_of(group)
    cell = cells[at]
    if cell == "...":
        cause = "shows that the printout is cut short; save all of it"
    elif re.fullmatch(r"[0-9.]+[eE]\+[0-9]+", cell):
        cause = "has lost digits; export the numbers again, whole or as text"
    elif re.fullmatch(r"-?[0-9]*[./][0-9]+", cell):
        cause = "is a fraction; give whole numbers"
    elif re.fullmatch(r"(\d\*?)?[a-km-np-z]\d?(\^\d+)?( ?\+.*)?", cell) and len(cells) < 4096:
        hexadecimal = ", or say --input-format hex" * _is_mostly_hex(cells)
        cause = f"is no number; if it is an element, name its field with --field{hexadecimal}"
    elif is_hex(cell) and _is_mostly_hex(cells):
        cause = "is no decimal number; for bare hexadecimal, say --input-format hex"
    else:
        cause = "is no whole number; correct it, or put # before a remark"
    return source.error(group.line_of(at), f"{quoted(cell)} {cause}")
