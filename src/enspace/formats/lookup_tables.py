"""Reads S-boxes and truth tables."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.truth_tables import to_truth_table
from enspace.crypto.sbox import SBox
from enspace.errors import InputError, quoted
from enspace.formats import printed
from enspace.formats.anf import parse_anf
from enspace.formats.arrays import read_array
from enspace.formats.cells import entry, is_entry, is_hex, number
from enspace.formats.choices import (
    SBOX_FORMATS,
    TABLE_FORMATS,
    SBoxFormat,
    TableFormat,
    check_format,
)
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.tables import Table, read_table


def read_sbox(
    path: PathLike, *, output_bits: int | None = None, input_format: SBoxFormat = "auto"
) -> SBox:
    """Read a look-up table, in decimal or hexadecimal, as a program or a paper prints it."""
    check_format(input_format, SBOX_FORMATS)
    return parse_sbox(read_source(path), output_bits, input_format)


def read_truth_table(
    path: PathLike, *, variables: int | None = None, input_format: TableFormat = "auto"
) -> NDArray[np.uint8]:
    """Read a truth table in bits or hexadecimal, or an algebraic normal form."""
    check_format(input_format, TABLE_FORMATS)
    return parse_truth_table(read_source(path), variables, input_format)


def parse_sbox(source: Source, output_bits: int | None, form: SBoxFormat) -> SBox:
    if (array := read_array(source)) is not None:
        entries = [number(str(x)) for x in array.ravel().tolist()]
    else:
        entries = list(_sbox_entries(_without_labels(read_table(source, None, _is_entry)), form))
    with _placed(source):
        return SBox(entries, output_bits=output_bits)


def parse_truth_table(
    source: Source, variables: int | None, form: TableFormat
) -> NDArray[np.uint8]:
    if (array := read_array(source)) is not None:
        with _placed(source):
            values = to_truth_table(array.ravel())
    elif anf := _anf_text(source, form):
        return parse_anf(anf, variables, source.error)
    else:
        bits = _bits(_without_labels(read_table(source, None, _is_entry)), form)
        with _placed(source):
            values = to_truth_table(bits)
    if variables not in (None, len(values).bit_length() - 1):
        raise source.error(None, f"{len(values):,} entries do not fit --variables; drop the option")
    return values


@contextmanager
def _placed(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise source.error(None, str(error)) from None


def _is_entry(cell: str) -> bool:
    return is_hex(cell) or is_entry(cell)


def _counts_from_zero(cells: list[str]) -> bool:
    for base, step in ((10, 1), (16, 1), (16, 16)):
        try:
            if all(int(cell.rstrip(":"), base) == i * step for i, cell in enumerate(cells)):
                return True
        except ValueError:
            continue
    return False


def _without_labels(table: Table) -> Table:
    """Drop the inputs where they are listed beside the outputs, or around a grid."""
    rows, source = table.rows, table.source
    if len(rows) > 2 and len(rows[0]) + 1 == len(rows[1]) and _counts_from_zero(rows[0]):
        source.note(table.lines[0], "skipped the column numbers as a header")
        rows = table.rows = rows[1:]
        table.lines = table.lines[1:]
    widths = set(map(len, rows))
    width = widths.pop() if len(widths) == 1 else 0
    labelled = width > 1 and (width - 1).bit_count() == 1 and len(rows) > 2 and not table.indexed
    if width == 2 and table.header and not table.indexed:
        _keep_outputs(table, table.header)
    elif labelled and (_counts_from_zero([row[0] for row in rows]) or table.counts_up()):
        table.drop_index()
    elif len(rows) == 2 and width > 2 and _counts_from_zero(rows[0]):
        source.note(table.lines[0], "skipped the inputs 0, 1, 2, ... as a header")
        table.rows, table.lines = rows[1:], table.lines[1:]
    elif width == 1 and (len(rows) - 1).bit_count() == 1 and len(rows) > 4 and rows[0] == ["0"]:
        # Either pandas named its one column 0, or an entry is one too many.
        raise source.error(
            table.lines[0], "one entry more than a power of two; if this 0 is a header, remove it"
        )
    return table


def _keep_outputs(table: Table, header: list[str]) -> None:
    """Of two named columns, one has the inputs, in any order."""
    column = int(re.fullmatch(r"(?i)x|i|in(put)?s?", header[1]) is not None)
    inputs = [row[column] for row in table.rows]
    for cells, base in (([str(number(x)) for x in inputs], 10), (inputs, 16), (inputs, 2)):
        try:
            keys = [int(cell, base) for cell in cells]
        except ValueError:
            continue
        if sorted(keys) == list(range(len(keys))):
            table.rows = [row for _, row in sorted(zip(keys, table.rows, strict=True))]
            table.lines = [line for _, line in sorted(zip(keys, table.lines, strict=True))]
            table.drop_index(column)
            return
    raise table.source.error(
        table.lines[0],
        f"the column {quoted(header[column])} does not hold each input once; "
        "correct it, or keep the outputs alone, in order",
    )


def _sbox_entries(table: Table, form: SBoxFormat) -> list[int]:
    source = table.source
    cells, lines = table.cells()
    if cells and all(len(cell) >= 8 and is_hex(cell) and "x" not in cell.lower() for cell in cells):
        return _split_digits(source, "".join(cells), form, len(cells))
    if form == "auto":
        lettered = [cell for cell in cells if is_hex(cell) and number(cell) is None]
        # One letter among many decimals is a typo, not a sign of hexadecimal.
        if lettered and 16 * len(lettered) >= len(cells) and len(set(lettered)) > 1:
            source.note(None, "read the entries as hexadecimal")
            form = "hex"
        elif not lettered and any(re.fullmatch(r"0\d+", cell) for cell in cells):
            raise source.error(
                lines[0], "these may be decimal or hexadecimal; say --input-format decimal or hex"
            )
    entries = []
    for cell, line in zip(cells, lines, strict=True):
        value = int(cell, 16) if form == "hex" and is_hex(cell) else number(cell)
        if value is None or value < 0:
            raise source.error(
                line,
                f"{quoted(cell)} is no unsigned whole number; correct it, or for bare hexadecimal "
                "say --input-format hex",
            )
        entries.append(value)
    return entries


def _split_digits(source: Source, digits: str, form: SBoxFormat, words: int) -> list[int]:
    """Entries run together: one hexadecimal digit each for up to 4 bits, and otherwise two."""
    size = 1 if len(digits) <= 16 else 2
    if form == "decimal" or (form == "auto" and words > 1 and len(digits) != 512):
        raise source.error(None, "long entries may be run together; prefix each entry with 0x")
    entries = [int(digits[at : at + size], 16) for at in range(0, len(digits), size)]
    if size == 2 and max(entries) >= len(entries):
        raise source.error(None, "cannot tell where the entries end; put spaces between them")
    source.note(None, f"read {size} hexadecimal digit{'s' * (size - 1)} for each entry")
    return entries


def _anf_text(source: Source, form: TableFormat) -> str | None:
    """The text from the formula on, with any title blanked out."""
    if form not in ("auto", "anf"):
        return None
    lines = printed.without_comments(source, source.text()).split("\n")
    variable = re.compile(r"(?<![A-WYZa-wyz])(?<!\b0)[xX][_{\[]{0,2}[\d\u2080-\u2089]")
    start = next((at for at, line in enumerate(lines) if variable.search(line)), None)
    if start is None:
        return "\n".join(lines) or " " if form == "anf" else None
    for at, line in enumerate(lines[:start]):
        if re.search(r"[^\W\d]{3}", line):
            source.note(at + 1, f"skipped {quoted(line.strip())} as a title")
            lines[at] = ""
    return "\n".join(line.strip().strip('"') for line in lines)


def _bits(table: Table, form: TableFormat) -> str:
    source = table.source
    cells, lines = table.cells()
    known = {cell: entry(cell) for cell in set(cells) if not is_hex(cell)}
    cells = [str(known[cell]) if known.get(cell) in (0, 1) else cell for cell in cells]
    text = "".join(cells)
    if form == "auto":
        others = len(text) - text.count("0") - text.count("1")
        prefixed = any(cell[:2] in ("0x", "0X") for cell in cells)
        # A stray digit among bits is a typo, not a sign of hexadecimal.
        mostly_hex = 4 * others > len(text) and max(map(len, cells)) > 1
        form = "hex" if prefixed or mostly_hex else "bits"
        if form == "hex":
            source.note(
                None,
                "read hexadecimal with f(0) first; for f(0) last, say --input-format hex-number",
            )
    for cell, line in zip(cells, lines, strict=True):
        if stray := (cell.strip("01") if form == "bits" else "" if is_hex(cell) else cell):
            raise source.error(
                line,
                f"{quoted(stray[:1] if form == 'bits' else stray)} is no "
                f"{'bit' if form == 'bits' else 'hexadecimal number'}; correct it, or say "
                "--input-format hex, hex-number or anf",
            )
    if form == "bits" or not cells:
        return text
    digits = "".join(cell.lower().removeprefix("0x") for cell in cells)
    bits = f"{int(digits, 16):0{4 * len(digits)}b}"
    return bits if form == "hex" else bits[::-1]
