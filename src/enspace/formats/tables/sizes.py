"""Recognises a line that states the size of the table below it.

Such a line is skipped only if the data bears out every number on it.
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import groupby, permutations
from statistics import mode

from enspace.errors import quoted
from enspace.formats.syntax.literals import in_radix, is_hex
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.headings import text_of
from enspace.formats.tables.table import LINES, Table, joined

_MOST_NUMBERS = 3
_NUMBERS = re.compile(r"[1-9][0-9]{0,7}(?:[ x\u00d7][1-9][0-9]{0,7}){0,2}")
_WIDEST_OUTPUT = 32


def function_tables(table: Table) -> list[Table]:
    """The tables that stand under size lines; or the table itself, if it starts with none."""
    rows = table.rows
    if len(rows) < 2 or not _numbers(rows[0]) or table.is_map:
        return [table]
    runs = [list(run) for _, run in groupby(rows, lambda row: bool(_numbers(row)))]
    # A size line may start each table. In a narrow table, the rows look like size lines too.
    ways = [list(zip(runs[::2], runs[1::2], strict=True))] if len(runs) % 2 == 0 else []
    ways += [[(rows[:count], rows[count:])] for count in (1, 2) if count < len(rows)]
    for stretches in ways:
        parts = [_fitted(table, head, body) for head, body in stretches]
        if all(parts):
            for row in (row for head, _ in stretches for row in head):
                _note(table, row)
            found = [part for tables in parts for part in tables]
            found[0].headings = table.headings
            return found
    _refuse_wrong_size(table)
    return [table]


def drop_size_of_set(table: Table, order: int) -> bool:
    """Take out a first line with the number of vectors, and perhaps their length and field."""
    rows = table.rows
    if table.depth != LINES or len(rows) < 3 or not (numbers := _numbers(rows[0])):
        return False
    body = Table(table.source, rows[1:])
    width, first = body.width(), str(rows[1].items[0])
    is_strings = width == 1 and len(first) > 1
    if is_strings and {len(str(row.items[0])) for row in body.rows} != {len(first)}:
        return False
    sizes = [len(body.rows), len(first) if is_strings else width, order][: len(numbers)]
    if sorted(numbers) != sorted(sizes):
        return False
    if len(numbers) == width:
        if is_strings:  # Integers of one width are no digit strings.
            is_vector = len(str(numbers[0])) == len(first) or any(
                str(row.items[0]).strip("0123456789"[:order]) for row in body.rows
            )
        else:
            is_vector = width == 1 or max(numbers) < order
        if is_vector:
            if width > 1:
                table.source.note(
                    rows[0].line, "read this line as a vector; if it is the size, put # before it"
                )
            return False
    _note(table, rows[0])
    table.rows = body.rows
    return True


def _note(table: Table, row: Group) -> None:
    table.source.note(row.line, f"skipped {quoted(text_of(row))} as the size of the table")


def _numbers(row: Group) -> list[int]:
    if len(row.items) > _MOST_NUMBERS or not row.is_flat():
        return []
    text = " ".join(row.leaves())
    return [int(word) for word in re.findall("[0-9]+", text)] if _NUMBERS.fullmatch(text) else []


def _entry_counts(rows: list[Group]) -> set[int]:
    """A long word is bits, or hexadecimal with four entries, one or half of one to a digit."""
    cells = [cell.removeprefix("0x") for row in rows for cell in row.leaves()]
    if not all(len(cell) > 3 and is_hex(cell) for cell in cells):
        return {len(cells)}
    digits = sum(map(len, cells))
    return {len(cells), digits, 4 * digits, 0 if digits % 2 else digits // 2}


def _stated_sizes(number: int) -> list[int]:
    """The number may count the input bits, or the entries."""
    sizes = [1 << number] * (number <= _WIDEST_OUTPUT) + [number] * (number.bit_count() == 1)
    return [size for size in sizes if size >= 4]


def _fitted(table: Table, head: list[Group], body: list[Group]) -> list[Table]:
    """The body as tables of the size that the head states, or none if it has another."""
    numbers = [number for row in head for number in _numbers(row)]
    if len(numbers) > _MOST_NUMBERS or not all(map(_numbers, head)):
        return []
    whole = replace(table, rows=body, headings=[], is_continued=True)
    # Above uneven rows, a line as wide as most of them is data, and one of them is damaged.
    if not whole.width() and mode(len(row.items) for row in body) == len(head[-1].items):
        return []
    counts = _entry_counts(body)
    if numbers == [len(body), whole.width()] and (numbers[0] * numbers[1]).bit_count() == 1:
        # Unless these are also the input and output bits, they leave open what a row is.
        return [replace(whole, is_continued=1 << min(numbers[0], 64) in counts)]
    for stated, *others in permutations(numbers):
        for size in _stated_sizes(stated):
            if size in counts:
                found = [whole]
            elif all(size in _entry_counts([row]) for row in body):
                found = [replace(whole, rows=[row], line=row.line) for row in body]
            elif size == len(body) and whole.width():  # Each row is an input and its output.
                found = [whole]
            else:
                continue
            # The others may count the tables or the output bits, or be the 2 of GF(2^n).
            known = (len(found), 2, size, size.bit_length() - 1)
            widths = [number for number in others if number not in known]
            # Above four entries, any other number is as likely a damaged row.
            if len(widths) <= (size > 4) and all(_is_output_width(n, body) for n in widths):
                return found
    return []


def _is_output_width(bits: int, body: list[Group]) -> bool:
    cells = [cell for row in body for cell in row.leaves()]
    return bits <= _WIDEST_OUTPUT and any(
        all(len(cell) > 7 or (in_radix(cell, radix) or 0) >> bits == 0 for cell in cells)
        for radix in (10, 2)
    )


def _refuse_wrong_size(table: Table) -> None:
    """A size line must not pass for the entries that a table lacks."""
    first, second = table.rows[:2]
    if table.is_continued or first.name or len(second.items) <= 2 * _MOST_NUMBERS:
        return
    count = len(joined(table.rows[1:]).items)
    raise table.source.error(
        first.line,
        f"{quoted(text_of(first))} may be a size, but does not fit the {count:,} entries below "
        "it; correct one of them, or if it is data, join it to the next line",
    )
