"""Tells a title from a row of data that is mistyped."""

from __future__ import annotations

import re
from collections.abc import Callable

from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.literals import in_radix, is_hex
from enspace.formats.syntax.tokens import CLOSING
from enspace.formats.syntax.tree import Group, Node

_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|(?<!\d)\d\d:\d\d(:\d\d)?\b")
_SIGNS = re.compile(r"(?=.*\+)[+-](?:[ ,;\t]+[+-])+|:(?:[ ,;\t]*:)*")
# LaTeX's longtable marks the rows that it repeats on each page.
_PAGE_RULE = re.compile(r"\\end(?:first|last)?(?:head|foot)")
MISSING = re.compile(r"(?i)nan|n/?a|inf|null|none|\?|[#=].*")
_LOOKALIKES = set("0123456789OoIl")
# Headings which show that the rows below them are not the data as it stands.
_WARNINGS = {
    r"[-=] ?\+ ?[-=]": "a rule of the grid holds a stray character; remove it",
    r"(?i)basis matrix|echelonized basis|generator matrix|^generators:": (
        "the rows below only span a space; list its points, or pass the space itself in Python"
    ),
    r"^Columns? \d+": "the printout is cut into columns; save whole rows, as with mat2str",
}


def text_of(node: Node) -> str:
    if isinstance(node, str):
        return node
    text = (node.separator or " ").join(map(text_of, node.items))
    if node.bracket in CLOSING:
        text = f"{node.bracket}{text}{CLOSING[node.bracket]}"
    return text if node.name is None else f"{node.name}: {text}".rstrip()


def is_rule(text: str) -> bool:
    """Whether a line is blank or only draws a line. A row of signs, such as + - +, is data."""
    if not text.strip(" \t,;-=+|:_*~"):
        return not _SIGNS.fullmatch(text.strip())
    if 4 * text.count("-") > 3 * len(text) > 12:
        return bool(text.strip("-012 \t,;|"))  # A cube such as --1-- is data too.
    return _PAGE_RULE.fullmatch(text) is not None


def check_heading(source: Source, row: Group) -> None:
    for pattern, cause in _WARNINGS.items():
        if re.search(pattern, text := text_of(row)):
            raise source.error(row.line, f"{quoted(text)} shows that {cause}")


def count_from_zero(words: list[str]) -> bool:
    """Whether these number the columns."""
    return any(
        all(in_radix(word, radix) == at for at, word in enumerate(words)) for radix in (10, 16)
    )


def holds_data(line: str) -> bool:
    """A title has few numbers, apart from a date, a time or the numbers of the columns."""
    words = re.findall(r"\w+", _DATE_OR_TIME.sub("", line))
    numbers = [word for word in words if word[0].isdigit()]
    # Such as "6996 c33c 0ff0 a55a", where "faced" and "added" are words.
    hexadecimal = [word for word in words if len(word) > 2 and is_hex(word) and not word.isalpha()]
    if sum(map(len, hexadecimal)) > 12:
        return True
    return 2 * len(numbers) > len(words) > 4 and not count_from_zero(numbers)


def _ends_with_row(line: str, data: list[str]) -> bool:
    """Whether a row of data has run into a title, perhaps losing its first cell."""
    if len(data) == 1:
        alphabet = {"0", "1", *data[0]}
        return (
            len(data[0]) > 3 and len(line) > len(data[0]) and set(line[-len(data[0]) :]) <= alphabet
        )
    tail = re.split(r"[ ,;|&\t]+", line)[1 - len(data) :]
    return (
        len(tail) > 2
        and all(word.isdigit() and len(word) <= 3 for word in tail)
        and not count_from_zero(tail)
    )


def _is_foreign_row(cells: list[str], data: list[str], is_numeric: Callable[[str], bool]) -> bool:
    """Whether the line is as wide as the data, and holds lost values or a larger field's."""
    if len(cells) != len(data) or len(cells) < 2:
        return False
    others = [cell for cell in cells if not is_numeric(cell)]
    if all(map(MISSING.fullmatch, others)):
        return True
    # The columns of a header have different names, and elements are written in one letter.
    letters = set(re.findall(r"[^\W\d]\w*", " ".join(others)))
    is_in_one_letter = len(letters) == 1 and len(letters.pop()) == 1
    return is_in_one_letter and len(others) > 1 and not any("(" in x or "[" in x for x in others)


def _is_short_name(line: str) -> bool:
    """A name of up to four characters, whose first cannot be a mistyped digit.

    >>> _is_short_name("S1"), _is_short_name("O1")
    (True, False)
    """
    return re.fullmatch(r"[^\W\d_Oolx]\w{0,3}", line) is not None


def _is_garbled(cell: str, data: list[str]) -> bool:
    """Nearly all of it is digits; or half is, and it begins with one or is as long as the data.

    >>> _is_garbled("01x1", ["0110"]), _is_garbled("set1", ["0110"])
    (True, False)
    """
    alphabet = _LOOKALIKES.union(*data if len(cell) > 7 else ())
    digits = sum(character in alphabet for character in cell)
    fits = cell[0].isdigit() or any(len(cell) == len(other) for other in data)
    return (fits and 2 * digits >= len(cell)) or digits >= max(3, len(cell) - 1)


def _holds_vector(cells: list[str], vector: str) -> bool:
    """One of the words is like a vector of the data, so the others are a remark beside it.

    >>> _holds_vector(["first", "0101"], "0110"), _holds_vector(["length", "4"], "0110")
    (True, False)
    """
    alphabet = {"0", "1", *vector}
    return any(len(cell) == len(vector) > 2 and set(cell) <= alphabet for cell in cells)


def is_mistyped(row: Group, model: Group, is_value: Callable[[str], bool]) -> bool:
    """Whether a line that is not all values is more like a row of the data than like a title."""
    cells = [cell for cell in row.leaves() if cell]
    data = [cell for cell in model.leaves() if cell]
    line = text_of(row)
    has_words = re.search(r"[^\W\d]{3}", line) is not None

    def is_numeric(cell: str) -> bool:
        return is_value(cell) or set(cell) <= _LOOKALIKES

    if not cells:
        return False
    if _ends_with_row(line, data) or holds_data(line) or _is_foreign_row(cells, data, is_numeric):
        return True
    is_labelled = row.name is not None and model.name is None  # Such as "field: F2".
    if len(cells) == 1 and (is_labelled or (len(data) > 2 and _is_short_name(line))):
        return False
    if any(isinstance(item, Group) for item in model.items):
        lists = [item for item in row.items if isinstance(item, Group)]
        size = min(len(item.items) for item in model.items if isinstance(item, Group))
        if lists or not has_words:
            return any(len(item.items) >= min(size, 3) for item in lists) or (
                not has_words and any(map(is_numeric, cells))
            )
    if len(cells) == 1:
        return (
            is_numeric(cells[0])
            or _is_garbled(cells[0], data[:64])
            or not re.search(r"\w", cells[0])
        )
    if len(data) == 1:
        return _holds_vector(cells, data[0]) or not re.search(r"[^\W\d]{2}", line)
    numbers = sum(map(is_numeric, cells))
    if abs(len(cells) - len(data)) <= 1 and (len(cells) > 2 or row.separator):
        # Such as "x 0 1 2 3", the top row of a grid.
        is_corner = not is_numeric(cells[0]) and numbers == len(cells) - 1 > 3
        if is_corner and count_from_zero(cells[1:]):
            return False
        return 2 * numbers >= len(cells) or (numbers > 0 and len(data) == 2)
    return 2 * numbers >= len(cells) and (numbers > 2 or not has_words)
