"""The quick way through a large, regular file.

Its first and last lines go through the parser, which decides what they are. NumPy then reads the
lines between, if they differ from each other in nothing but their numbers.
"""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

HEAD_UNITS = 64

_WORD = re.compile(rb"[0-9A-Za-z]+")
_HEXADECIMAL = re.compile(rb"(?P<prefix>0[xX])?[0-9A-Fa-f]+(?P<suffix>[uU](?:ll?|LL?)?|LL?)?")
# Each byte's value as a hexadecimal digit; any other letter has 16, and any other byte 17.
_DIGIT_VALUES = bytes(
    min(int(chr(byte), 36), 16) if bytes([byte]).isalnum() else 17 for byte in range(256)
)
_ENDING = re.compile(rb"[0-9A-Fa-fxXuUlL\s,;\[\](){}\"']*")
_SEPARATED = rb"[ \t]*[\[({\"']*[ ]*0(?:(?P<between>[,;\t] ?| )0(?:(?P=between)0)*)?[ ]*[\])}\"']*"
# One line, or one entry of a long line, with each number as a 0.
_UNIT = re.compile(_SEPARATED + rb",?[ ]*\r?\n| ?0[, ]")
_BLOCK_BYTES = 1 << 22


class Grid(NamedTuple):
    # The file without all but the first of its regular units, and those units.
    outline: bytes
    body: memoryview
    first: bytes
    # The numbers after the last regular unit.
    trailing: int

    def words(self) -> list[bytes]:
        """The numbers of the first unit, as they are spelled."""
        return _WORD.findall(self.first)


def find_grid(data: bytes) -> Grid | None:
    """A unit is a line; or in a file of few lines, an entry with the mark after it."""
    for mark in (b"\n", b",", b" "):
        pieces = data[:_BLOCK_BYTES].split(mark, HEAD_UNITS + 2)
        if len(pieces) > HEAD_UNITS + 2:
            break
    else:
        return None
    start = sum(len(piece) + 1 for piece in pieces[:HEAD_UNITS])
    first = pieces[HEAD_UNITS] + mark
    stop = data.rfind(mark, 0, len(data.rstrip(b" \t\r\n,;])}\"'"))) + 1
    # A comment that began in the head would run on into the body.
    in_comment = re.search(rb"[#/%\\-]", data[data.rfind(b"\n", 0, start) + 1 : start])
    if stop <= start or in_comment or not _ENDING.fullmatch(data, stop):
        return None
    if not _UNIT.fullmatch(_WORD.sub(b"0", first)):
        return None
    outline, trailing = data[: start + len(first)] + data[stop:], len(_WORD.findall(data, stop))
    return Grid(outline, memoryview(data)[start:stop], first, trailing)


def digits_of(grid: Grid, order: int) -> NDArray[np.uint8] | None:
    """The digits of each unit, if all are below `order` and stand in the same places."""
    size = len(grid.first)
    if len(grid.body) % size:
        return None
    characters = np.frombuffer(grid.body, np.uint8).reshape(-1, size)
    is_digit = characters[0] - np.uint8(ord("0")) < 10
    digits = characters[:, is_digit]
    digits -= np.uint8(ord("0"))
    is_regular = (characters[:, ~is_digit] == characters[0, ~is_digit]).all()
    return digits if is_regular and digits.max() < min(order, 10) else None


def numbers_of(grid: Grid, mostly_from: int = 0) -> NDArray[Any] | None:
    """The numbers of each unit, if they are plain decimals below 2^64.

    Most of them must hold a digit of `mostly_from` or more.
    """
    characters = np.frombuffer(grid.body, np.uint8)
    digits = characters - np.uint8(ord("0"))
    is_digit = digits < 10
    if (starts := _starts(grid, is_digit)) is None:
        return None
    if (is_digit[starts + 1] & (digits[starts] == 0)).any():
        return None
    if 4 * np.logical_or.reduceat(is_digit & (digits >= mostly_from), starts).sum() < 3 * len(
        starts
    ):
        return None
    blanked = np.where(is_digit, characters, np.uint8(ord(" "))).tobytes()
    numbers = np.fromstring(blanked, np.uint64, sep=" ")
    # NumPy reads any larger number as this one.
    return None if numbers.max() == 2**64 - 1 else numbers.reshape(-1, len(grid.words()))


def hexadecimals_of(grid: Grid, may_be_bare: bool) -> NDArray[Any] | None:
    """The numbers of each unit, if all are hexadecimal with the prefix and suffix of the first."""
    first = _HEXADECIMAL.fullmatch(grid.words()[0])
    if first is None or not (first["prefix"] or (may_be_bare and not first["suffix"])):
        return None
    prefix, suffix = first["prefix"] or b"", first["suffix"] or b""
    characters = np.frombuffer(grid.body, np.uint8)
    digits = np.frombuffer(bytes(grid.body).translate(_DIGIT_VALUES), np.uint8)
    in_word = digits <= 16
    if (starts := _starts(grid, in_word)) is None:
        return None
    starts += len(prefix)
    stops = np.flatnonzero(in_word[:-1] & ~in_word[1:]) + 1 - len(suffix)
    sizes = stops - starts
    if sizes.min() < 1 or np.count_nonzero(digits == 16) != len(starts) * (
        bool(prefix) + len(suffix)
    ):
        return None
    for places, affix in ((starts - len(prefix), prefix), (stops, suffix)):
        if any((characters[places + at] != byte).any() for at, byte in enumerate(affix)):
            return None
    if sizes.max() > 16:
        text, spans = bytes(grid.body), zip(starts.tolist(), stops.tolist(), strict=True)
        numbers = np.array([int(text[start:stop], 16) for start, stop in spans], object)
    else:
        numbers = np.zeros(len(starts), np.uint64)
        for back in range(sizes.max(), 0, -1):
            numbers <<= np.uint64(4)
            numbers |= digits.take(stops - back, mode="clip") * (sizes >= back)
    return numbers.reshape(-1, len(grid.words()))


def _starts(grid: Grid, in_word: NDArray[np.bool_]) -> NDArray[np.intp] | None:
    """Where each number starts, if every unit has the first one's marks around its numbers."""
    characters = np.frombuffer(grid.body, np.uint8)
    goes_on = np.concatenate(([False], in_word[1:] & in_word[:-1]))
    layout = characters[~goes_on]
    layout[in_word[~goes_on]] = ord("0")
    unit = _WORD.sub(b"0", grid.first)
    is_regular = layout.tobytes() == unit * (len(layout) // len(unit))
    return np.flatnonzero(in_word & ~goes_on) if is_regular else None
