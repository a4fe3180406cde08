"""Tells the titles, header and text columns of a table from its data."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable

from enspace.errors import quoted
from enspace.formats.cells import BRACKET, CELL
from enspace.formats.source import Source

IsValue = Callable[[str], bool]

_LOOKALIKES = set("0123456789OoIl")
_MISSING = re.compile(r"(?i)|nan|n/?a|inf|null|none|#.*")


def drop_text_columns(source: Source, lines: list[str], is_value: IsValue) -> None:
    """Remove from a table with a header the columns that hold no number at all, such as notes."""
    filled = [at for at, line in enumerate(lines) if line.strip(",;\t ")]
    mark = re.search(r"[,;\t]", lines[filled[-1]]) if len(filled) > 2 else None
    if mark is None or all(map(is_value, CELL.findall(BRACKET.sub(" ", lines[filled[-1]])))):
        return
    try:
        rows = [next(csv.reader([lines[at]], delimiter=mark[0])) for at in filled]
    except csv.Error:
        return

    def is_text(cell: str) -> bool:
        words = CELL.findall(BRACKET.sub(" ", cell))
        return not _MISSING.fullmatch(cell.strip()) and not all(map(is_value, words))

    width = len(rows[-1])
    start = next(
        i for i, row in enumerate(rows) if (len(row) == width and all(row[1:])) or row is rows[-1]
    )
    header, body = rows[start], rows[start + 1 :]
    if len(body) < 2 or any(len(row) != width for row in body) or any(map(is_value, header)):
        return
    texts = [i for i in range(width) if all(is_text(row[i]) or not row[i] for row in body)]
    texts = [i for i in texts if any(row[i] for row in body)]
    if len(texts) in (0, width):
        return
    for i in texts:
        source.note(filled[start] + 1, f"skipped the column {quoted(header[i])}, which is text")
    for at, row in zip(filled[start:], rows[start:], strict=True):
        lines[at] = mark[0].join(cell for i, cell in enumerate(row) if i not in texts)


def take_headings(source: Source, lines: list[str], is_value: IsValue) -> list[str]:
    """Blank out the lines above the data, and return them."""
    above: list[tuple[int, list[str]]] = []
    data: list[str] = []
    for at, line in enumerate(lines):
        cells = CELL.findall(BRACKET.sub(" ", line[:100_000]))
        if not cells or not line.strip(" \t-=+|:_*"):
            lines[at] = line if BRACKET.search(line) else ""
        elif _names_columns_by_number(line, cells, lines[at + 1 : at + 2]):
            above.append((at, []))
        elif line.lstrip()[0] in "[({" or all(is_value(cell.rstrip(":")) for cell in cells):
            data = cells
            break
        else:
            above.append((at, cells))
    if not data:
        # With nothing below them these are no titles. The last is the likeliest to be a vector.
        above = above[:-1] if len(above) == 2 else []
    headings = []
    for at, cells in above:
        if cells and _is_mistyped(lines[at], cells, data, is_value):
            break
        source.note(at + 1, f"skipped {quoted(lines[at].strip())} as a title or header")
        headings.append(lines[at])
        lines[at] = ""
    return headings


def _names_columns_by_number(line: str, cells: list[str], following: list[str]) -> bool:
    """pandas calls columns 0, 1, 2, ..., with nothing above its index."""
    if cells != [str(i) for i in range(len(cells))] or not following:
        return False
    below = CELL.findall(following[0])
    return len(below) == len(cells) + 1 and line[0] in ',;\t "' and below[0].isdigit()


def _is_mistyped(line: str, cells: list[str], data: list[str], is_value: IsValue) -> bool:
    """Whether a line that is not all numbers is more like the data below than like a title."""

    def is_numeric(cell: str) -> bool:
        return is_value(cell) or set(cell) <= _LOOKALIKES

    def is_garbled(cell: str) -> bool:
        digits = sum(character in _LOOKALIKES for character in cell)
        fits = cell[0].isdigit() or any(len(cell) == len(other) for other in data[:64])
        return (fits and 2 * digits >= len(cell)) or digits >= max(3, len(cell) - 1)

    if len(cells) == 1:
        return is_numeric(cells[0]) or is_garbled(cells[0]) or not re.search(r"\w", cells[0])
    if len(data) == 1:
        # A word beside one whole vector, or a vector broken in two.
        alphabet = set(data[0]) | {"0", "1"}
        whole = any(len(cell) == len(data[0]) > 2 and set(cell) <= alphabet for cell in cells)
        return whole or not re.search(r"[^\W\d]{2}", line)
    numbers = sum(map(is_numeric, cells))
    if abs(len(cells) - len(data)) <= 1 and (len(cells) > 2 or re.search(r"[,;\t|]", line)):
        return 2 * numbers >= len(cells) or (numbers > 0 and len(data) == 2)
    return 2 * numbers >= len(cells) and (numbers > 2 or not re.search(r"[^\W\d]{3}", line))
