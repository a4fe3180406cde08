"""Reads truth tables with several outputs: as rows under a header, or one line for each output."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from enspace import limits
from enspace.algebra.truth_tables import to_truth_table
from enspace.errors import quoted
from enspace.formats.choices import Unlisted
from enspace.formats.circuits.networks import check_ports
from enspace.formats.circuits.pla import Overlap, functions_of
from enspace.formats.circuits.pla_syntax import Pla
from enspace.formats.source import Source
from enspace.logic.definitions import Cover, Function, Sets, TruthTable, default_names
from enspace.logic.executor import Executor
from enspace.logic.function import function_of
from enspace.logic.sets.covers import DASH, Cubes

_VALUES = (
    dict.fromkeys(("0", "0.0", "false"), "0")
    | dict.fromkeys(("1", "1.0", "true"), "1")
    | dict.fromkeys(("x", "-", "*", "d", "dc", "?"), "-")
)
_SEPARATORS = ("", "|", "=>", "->")
# A spreadsheet's mark of its delimiter, an empty row, or a rule.
_NO_ROW = re.compile(r'sep=.|[\s,;"]*|(?=.*[~=-]{3})[\s,;"|+:~=-]*')


def read_truth_lines(source: Source) -> list[Function]:
    """As in the IWLS contests and ABC: the last character is the value at zero, and the first
    input changes fastest."""
    rows = [(line, text.strip()) for line, text in _lines(source)]
    size = len(rows[0][1]) if rows else 0
    count = max(size.bit_length() - 1, 0)
    for line, text in rows:
        if stray := re.search("[^01xX-]", text):
            raise source.error(line, f"{quoted(stray[0])} is no value; use 0, 1 or -")
        if len(text) != 2**count:
            expected = "a power of two" if len(text) == size else f"the first line's {size:,}"
            raise source.error(line, f"{len(text):,} values are not {expected}; correct the line")
    check_ports(source, None, count, len(rows))
    limits.enforce(count, limits.TABLE_VARIABLES, "the number of inputs", "give it as a netlist")
    tables = (to_truth_table(re.sub("[xX]", "-", text)[::-1], dont_cares=True) for _, text in rows)
    inputs = default_names("x", count)
    return [
        Function(inputs, name, TruthTable(table.reshape((2,) * count).T.ravel()))
        for name, table in zip(default_names("z", len(rows)), tables, strict=True)
    ]


class _Column(NamedTuple):
    name: str
    cells: tuple[str, ...]


def read_rows(source: Source, overlap: Overlap, unlisted: Unlisted | None) -> list[Function]:
    """Inputs, then outputs. An empty column or a bar parts them, or else the rows show where."""
    lines, columns = _columns(source)
    marks = [at for at, column in enumerate(columns) if set(column.cells) <= {*_SEPARATORS}]
    if named := [columns[at].name for at in marks if columns[at].name not in _SEPARATORS]:
        raise source.error(None, f"the column {quoted(named[0])} is empty; fill it or remove it")
    if marks and marks[-1] - marks[0] >= len(marks):
        raise source.error(None, "several gaps part the columns; keep the one before the outputs")
    columns = [column for at, column in enumerate(columns) if at not in marks]
    rows = [
        _row(source, line, cells)
        for line, *cells in zip(lines, *(c.cells for c in columns), strict=True)
    ]
    if len(rows) > 1 and (blank := "-" * len(columns)) in rows:
        raise source.error(
            lines[rows.index(blank)],
            "this row makes every point a don't care; remove it, and if it stands for the rows "
            "that are left out, say --unlisted dc",
        )
    cells = np.frombuffer("".join(rows).replace("-", str(DASH)).encode(), np.uint8) - ord("0")
    inputs = marks[0] if marks else _count_inputs(source, cells.reshape(len(rows), -1))
    check_ports(source, None, inputs, len(columns) - inputs)
    names = [column.name for column in columns]
    pla = Pla(source, inputs, len(names) - inputs, kind="fdr", cubes=rows, lines=lines)
    if any(names):
        if "" in names:
            raise source.error(None, f"column {names.index('') + 1} has no name; give it one")
        pla.names = {".ilb": (*names[:inputs],), ".ob": (*names[inputs:],)}
    if unlisted is None and not _is_complete(cells.reshape(len(rows), -1)[:, :inputs]):
        raise source.error(
            None,
            "some combinations of the inputs have no row; add them, or say what they are with "
            "--unlisted off or --unlisted dc",
        )
    return [*map(function_of, functions_of(pla, overlap, rest_is_off=unlisted == "off"))]


def _lines(source: Source) -> list[tuple[int, str]]:
    numbered = enumerate((text.strip(" ") for text in source.text().split("\n")), 1)
    # A spreadsheet's #N/A starts no comment.
    is_skipped = re.compile(r"\s*$|#(?!N/A|[A-Z/0]+[!?])").match
    return [(line, text) for line, text in numbered if not is_skipped(text)]


def _columns(source: Source) -> tuple[list[int], list[_Column]]:
    """Without a header, the names are empty."""
    texts = []
    for line, text in _lines(source):
        if _NO_ROW.fullmatch(text):
            continue
        if re.fullmatch(r'"?[~=]{3}.*[~=]{3}[\s,;"]*', text):
            source.note(line, f"skipped {quoted(text)} as a title")
        else:
            texts.append((line, text))
    if not texts:
        raise source.error(None, "there is no table here; give rows of inputs and outputs")
    delimiter = max(",;\t", key=texts[-1][1].count)
    try:
        rows = [
            [
                cell.strip()
                for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            ]
            if delimiter in texts[-1][1]
            else text.replace("|", " | ").split()
            for _, text in texts
        ]
    except csv.Error as error:
        raise source.error(None, f"this is no CSV ({error}); export it again") from None
    lines = [line for line, _ in texts]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    while len(rows[0]) < len(rows[-1]) and not _holds_data(rows[0]) and not _holds_data(rows[1]):
        source.note(lines.pop(0), f"skipped {quoted(' '.join(rows.pop(0)))} as a title")
    for line, row in zip(lines, rows, strict=True):
        if len(row) != len(rows[0]):
            raise source.error(
                line, f"this row has {len(row)} cells, and the first {len(rows[0])}; correct one"
            )
    names = [""] * len(rows[0])
    if not _holds_data(rows[0]):
        names, rows, lines = rows[0], rows[1:], lines[1:]
    if not rows:
        raise source.error(None, "there are no rows under the header; add them")
    columns = [*map(_Column, names, zip(*rows, strict=True))]
    if len(rows) > 2 and _is_numbering(columns[0].cells):
        source.note(None, "skipped the first column, which numbers the rows")
        del columns[0]
    while columns and not any((columns[0].name, *columns[0].cells)):
        del columns[0]
    return lines, columns


def _holds_data(row: Sequence[str]) -> bool:
    """Inputs may be called d and x, so those show it only if one of them is repeated."""
    cells = [cell for cell in row if cell not in _SEPARATORS]
    values = {_VALUES.get(cell.lower()) for cell in cells}
    are_names = len(set(cells)) == len(cells) > 0 and all(map(str.isalpha, cells))
    return bool(values & {"0", "1"}) or (None not in values and not are_names)


def _is_numbering(cells: Sequence[str]) -> bool:
    return any([*cells] == [str(first + i) for i in range(len(cells))] for first in (0, 1))


def _row(source: Source, line: int, cells: Sequence[str]) -> str:
    if strays := [cell for cell in cells if cell.lower() not in _VALUES]:
        what = quoted(strays[0]) if strays[0] else "an empty cell"
        raise source.error(line, f"{what} is no value; use 0, 1, or X for a don't care")
    return "".join(_VALUES[cell.lower()] for cell in cells)


def _count_inputs(source: Source, cells: Cubes) -> int:
    """The columns that have every combination exactly once."""
    dashes = np.zeros(len(cells), np.int64)
    for count in range(1, min(cells.shape[1], limits.TABLE_VARIABLES + 1)):
        dashes += cells[:, count - 1] == DASH
        if (1 << dashes).sum() == 2**count and _is_complete(cells[:, :count]):
            # A next column of nothing but X could be an input or an output.
            if count + 1 == cells.shape[1] or (cells[:, count] != DASH).any():
                return count
            break
    raise source.error(
        None, "cannot tell the inputs from the outputs; put an empty column between them"
    )


def _is_complete(cubes: Cubes) -> bool:
    if (cubes != DASH).all():
        return bool(len(np.unique(cubes, axis=0)) == 2 ** cubes.shape[1])
    rows = np.split(np.arange(len(cubes)), [len(cubes)] * 2)
    listed = Function((), "", Cover(cubes, (rows[0], rows[1], rows[2]), 0, False))
    with Executor() as executor:
        return executor.run(_has_no_off_point, listed)


def _has_no_off_point(sets: Sets) -> bool:
    return not sets.off
