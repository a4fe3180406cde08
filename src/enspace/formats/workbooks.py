"""Turns a spreadsheet into CSV, whose lines are its rows."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Sequence

from enspace import limits
from enspace.errors import quoted
from enspace.formats.source import Source

# Spreadsheets keep 15 digits, and fill a longer number with zeros.
_EXACT_BELOW = 10**15
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*\bt="e"[^>]*>|value-type="error"')
_REFERENCE = re.compile(rb' r="([A-Z]{1,3})([0-9]{1,9})"')


def as_text(source: Source) -> Source:
    """The one sheet that holds numbers."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _inspect(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        sheets = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if (sheet.typ, sheet.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OverflowError):
        raise source.error(
            None, "this binary file is no whole .xlsx or .ods workbook; export the data as CSV"
        ) from None
    filled = [name for name, rows in sheets.items() if any(cell != "" for r in rows for cell in r)]
    chosen = [name for name in filled if _holds_numbers(sheets[name])] or filled
    if len(chosen) > 1:
        raise source.error(
            None,
            f"the sheets {quoted(chosen[0])} and {quoted(chosen[1])} both hold data; "
            "save the one that you want to a file of its own",
        )
    if chosen and len(book.sheet_names) > 1:
        source.note(None, f"read the sheet {quoted(chosen[0])} and no other")
    lines = (",".join(map(_cell, row)) for name in chosen for row in sheets[name])
    return Source(source.name, "\n".join(lines).encode(errors="replace"), source.notes)


def _inspect(source: Source) -> None:
    """Refuse what the library would unpack or lay out without bound, or read as an empty cell."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.FILE_BYTES:
            raise source.error(None, "the workbook unpacks past the limit; export the data as CSV")
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]*\.xml|content\.xml", name):
                continue
            xml = archive.read(name)
            if error := _ERROR_CELL.search(xml):
                place = _REFERENCE.search(error[0])
                raise source.error(
                    place and int(place[2]), "a cell holds an error such as #N/A; correct it"
                )
            places = [(int(letters, 36), int(row)) for letters, row in _REFERENCE.findall(xml)]
            if places and max(places)[0] * max(row for _, row in places) > limits.SHEET_CELLS:
                raise source.error(
                    None, "a sheet spans more cells than the limit; export the data as CSV"
                )


def _holds_numbers(rows: Sequence[Sequence[object]]) -> bool:
    texts = [_cell(cell).strip('"') for row in rows for cell in row if cell != ""]
    return 3 * sum(bool(re.match(r"[-\[(]?\d|True|False", text)) for text in texts) > len(texts)


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < _EXACT_BELOW else f"{value:.5E}"
    if isinstance(value, int | float) or value == "":
        return str(value)
    return '"' + re.sub(r'["\\\s]+', " ", str(value)) + '"'
