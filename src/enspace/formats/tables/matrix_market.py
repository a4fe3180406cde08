"""Reads a matrix in NIST's Matrix Market format, sparse or dense."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.literals import number

_BANNER = re.compile(
    r"%+matrixmarket\s+matrix\s+(?P<layout>coordinate|array)\s+"
    r"(?P<kind>integer|unsigned-integer|real|double|pattern)\s+"
    r"(?P<symmetry>general|symmetric|skew-symmetric)"
)
# The factor that gives an entry above the diagonal from the one below it.
_MIRROR = {"general": 0, "symmetric": 1, "skew-symmetric": -1}

Line = tuple[int, str]


def is_matrix_market(source: Source) -> bool:
    head = source.data[:4096].replace(b"\0", b"")
    # Bytes are searched, since the file may be no text; a terminal's colour code may come first.
    return re.search(rb"(?im)^(?:\x1b\[[0-9;]*m)?\W*%matrixmarket\b", head) is not None


def read_matrix(source: Source) -> NDArray[np.int64]:
    numbered = enumerate((text.strip() for text in source.text().split("\n")), 1)
    (line, text), *rest = [(line, text) for line, text in numbered if text]
    banner = _BANNER.fullmatch(text.lower())
    if banner is None or (banner["layout"], banner["kind"]) == ("array", "pattern"):
        raise source.error(
            line, f"{quoted(text)} starts no Matrix Market matrix of whole numbers; save it as one"
        )
    lines = [(at, text) for at, text in rest if text[0] != "%"]
    if not lines:
        raise source.error(line, "the Matrix Market file has no line with its size; is it cut off?")
    is_sparse, mirror = banner["layout"] == "coordinate", _MIRROR[banner["symmetry"]]
    size_line, *entries = lines
    height, width, *stated = _integers(source, size_line, 2 + is_sparse)
    if min(height, width) < 1 or (mirror and height != width):
        raise source.error(size_line[0], f"{quoted(size_line[1])} is no size for it; correct it")
    limits.enforce(height * width, limits.SET_BYTES // 8, "the number of entries", "use fewer")
    count = (
        stated[0] if is_sparse else height * (height + mirror) // 2 if mirror else height * width
    )
    if len(entries) != count:
        raise source.error(
            size_line[0], f"{count:,} entries are stated, but {len(entries):,} follow; correct one"
        )
    matrix = np.zeros((height, width), np.int64)
    is_given = np.zeros((height, width), bool)
    places = _dense_places(height, width, mirror)
    for entry in entries:
        if not is_sparse:
            (row, column), (value,) = next(places), _integers(source, entry, 1)
        elif banner["kind"] == "pattern":
            (row, column), value = _integers(source, entry, 2), 1
        else:
            row, column, value = _integers(source, entry, 3)
        if not (1 <= row <= height and 1 <= column <= width) or is_given[row - 1, column - 1]:
            raise source.error(
                entry[0], f"{quoted(entry[1])} is outside the matrix, or given twice; correct it"
            )
        if mirror:
            matrix[column - 1, row - 1], is_given[column - 1, row - 1] = mirror * value, True
        matrix[row - 1, column - 1], is_given[row - 1, column - 1] = value, True
    source.note(line, f"read the {height:,} rows of a Matrix Market matrix with {width:,} columns")
    return matrix


def _dense_places(height: int, width: int, mirror: int) -> Iterator[tuple[int, int]]:
    """A dense file goes column by column, and gives only the lower half of a symmetric matrix."""
    for column in range(1, width + 1):
        for row in range(column + (mirror < 0) if mirror else 1, height + 1):
            yield row, column


def _integers(source: Source, line: Line, count: int) -> list[int]:
    words = line[1].split()
    values = [value for word in words if (value := _integer(word)) is not None]
    if not len(words) == len(values) == count:
        expected = "one whole number" if count == 1 else f"{count} whole numbers"
        raise source.error(line[0], f"{quoted(line[1])} is not {expected}; correct it")
    return values


def _integer(word: str) -> int | None:
    # SciPy writes the real number 10 as 1E1.
    is_real = re.fullmatch(r"-?[0-9](?:\.[0-9]+)?[eE]\+?0*[0-4]", word) and float(word).is_integer()
    value = int(float(word)) if is_real else number(word)
    return value if value is not None and abs(value) < 2**63 else None
