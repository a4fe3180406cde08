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

_ENDING = re.compile(rb"[0-9\s,;\[\](){}\"']*")
_SEPARATED = rb"[ \t]*[\[({\"']*[ ]*0(?:(?P<between>[,;\t] ?| )0(?:(?P=between)0)*)?[ ]*[\])}\"']*"
# One line, or one entry of a long line, with each number as a 0.
_UNIT = re.compile(_SEPARATED + rb",?[ ]*\r?\n| ?0[, ]")
_BLOCK_BYTES = 1 << 22


class Grid(NamedTuple):
    # The file without all but the first of its regular units, and those units.
    outline: bytes
    body: memoryview
    first: bytes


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
    if not _UNIT.fullmatch(re.sub(rb"[0-9]+", b"0", first)):
        return None
    return Grid(data[: start + len(first)] + data[stop:], memoryview(data)[start:stop], first)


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
    goes_on = np.concatenate(([False], is_digit[1:] & is_digit[:-1]))
    unit = re.sub(rb"[0-9]+", b"0", grid.first)
    layout = characters[~goes_on].tobytes().translate(bytes.maketrans(b"123456789", b"0" * 9))
    if layout != unit * (len(layout) // len(unit)):
        return None
    starts = np.flatnonzero(is_digit & ~goes_on)
    if (goes_on[starts + 1] & (digits[starts] == 0)).any():
        return None
    if 4 * np.logical_or.reduceat(is_digit & (digits >= mostly_from), starts).sum() < 3 * len(
        starts
    ):
        return None
    blanked = np.where(is_digit, characters, np.uint8(ord(" "))).tobytes()
    numbers = np.fromstring(blanked, np.uint64, sep=" ")
    # NumPy reads any larger number as this one.
    return None if numbers.max() == 2**64 - 1 else numbers.reshape(-1, unit.count(b"0"))
