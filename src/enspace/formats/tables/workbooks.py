"""Turns a spreadsheet into CSV, whose lines are its rows."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from enspace import limits
from enspace.errors import quoted
from enspace.formats.source import Source

# Spreadsheets keep 15 digits, and fill a longer number with zeros.
_EXACT_BELOW = 10**15
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c [^>]*\bt="e"[^>]*>|value-type="error"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]|:formula=")
_RECALCULATES = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    OverflowError,
    ElementTree.ParseError,
)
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
    except (CalamineError, *_DAMAGE):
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
        settings = (
            archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        )
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]*\.xml|content\.xml", name):
                continue
            xml = archive.read(name)
            if error := _ERROR_CELL.search(xml):
                place = _REFERENCE.search(error[0])
                raise source.error(
                    place and int(place[2]), "a cell holds an error such as #N/A; correct it"
                )
            if _FORMULA.search(xml):
                _check_formulas(source, xml, bool(_RECALCULATES.search(settings)))
            places = [(int(letters, 36), int(row)) for letters, row in _REFERENCE.findall(xml)]
            if places and max(places)[0] * max(row for _, row in places) > limits.SHEET_CELLS:
                raise source.error(
                    None, "a sheet spans more cells than the limit; export the data as CSV"
                )


def _check_formulas(source: Source, xml: bytes, recalculates: bool) -> None:
    """A program that writes a formula leaves its value out, or stores 0 until it is opened."""
    formulas = list(_formulas(xml))
    are_zeros = recalculates and all(value == "0" for _, _, value in formulas)
    for row, formula, value in formulas:
        if value is None or are_zeros:
            raise source.error(
                row,
                f"the formula {quoted(formula)} has not been computed; open the workbook in a "
                "spreadsheet program, recalculate and save it, or write the values themselves",
            )


def _formulas(xml: bytes) -> Iterator[tuple[int, str, str | None]]:
    """The row, the text and the stored value of each formula in an .xlsx or .ods sheet."""

    def local(name: str) -> str:
        return name.rpartition("}")[2]

    row = 1
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        tag, attributes = local(element.tag), {local(k): v for k, v in element.attrib.items()}
        if event == "start":
            if tag == "table":
                row = 1
            elif tag == "row" and attributes.get("r", "").isdecimal():
                row = int(attributes["r"][:9])
        elif tag in ("row", "table-row"):
            repeats = attributes.get("number-rows-repeated", "")
            row += int(repeats[:9]) if repeats.isdecimal() else 1
            element.clear()
        elif tag in ("c", "table-cell"):
            parts = {local(child.tag): child.text or "" for child in element}
            if "f" in parts:
                # Only a formula whose result is text may have an empty value.
                is_text = attributes.get("t") == "str" and "v" in parts
                yield row, f"={parts['f']}", parts.get("v") or ("" if is_text else parts.get("is"))
            elif "formula" in attributes:
                stored = [value for key, value in attributes.items() if key.endswith("value")]
                formula = attributes["formula"].removeprefix("of:")
                yield row, formula, stored[0] if stored else parts.get("p")


def _holds_numbers(rows: Sequence[Sequence[object]]) -> bool:
    texts = [_cell(cell).strip('"') for row in rows for cell in row if cell != ""]
    return 3 * sum(bool(re.match(r"[-\[(]?\d|True|False", text)) for text in texts) > len(texts)


def _cell(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value)) if abs(value) < _EXACT_BELOW else f"{value:.5E}"
    if isinstance(value, int | float) or value == "":
        return str(value)
    return '"' + re.sub(r'["\\\s]+', " ", str(value)) + '"'
