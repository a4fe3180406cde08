"""Linear algebra on arrays of packed vectors.

A row is one unsigned number in 64-bit words, most significant first, with 1, 2, 4, 8 or 16 bits
a coordinate. So rows sort as their vectors do, and over GF(2) a row is its vector's integer.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from enspace import _core, limits
from enspace.algebra.field import Field, tables_of
from enspace.errors import InputError

if TYPE_CHECKING:
    from enspace.algebra.subfields import Restriction

Rows = NDArray[np.uint64]
Digits = NDArray[np.uint16]
Vector = tuple[int, ...]
Shape = tuple[int, int]

# Rows are unpacked this many digits at a time, so that a large set needs little spare memory.
BLOCK_DIGITS = 1 << 22


class Ambient:
    """The space GF(q)^length. Get one from `ambient_space`.

    With a `shape` its vectors print as matrices, and are otherwise the same.
    """

    # A search over a subfield has a `Restriction`. Then each `block` of coordinates is
    # one coordinate of `outer`, the space in which the user gives vectors and sees them.
    restriction: Restriction | None = None
    block = 1

    def __init__(self, field: Field, length: int, shape: Shape | None = None) -> None:
        self.outer: Ambient = self
        self.shape = shape
        self.field = field
        self.q = field.order
        self.length = length
        self.native = _core.Ambient(tables_of(field), length)
        self.width = self.native.width
        self.nothing: Rows = np.zeros((0, self.width), np.uint64)
        self.zero: Rows = np.zeros((1, self.width), np.uint64)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ambient) and (self.field, self.length, self.outer.field) == (
            other.field,
            other.length,
            other.outer.field,
        )

    def __hash__(self) -> int:
        return hash((self.field, self.length))

    def __reduce__(self) -> tuple[Any, ...]:
        return ambient_space, (self.field, self.length, self.shape)

    def __str__(self) -> str:
        return f"{self.field}^{self.length}"

    @property
    def size(self) -> int:
        return int(self.q**self.length)

    def enforce_count(self, count: int) -> None:
        limits.enforce(
            count, limits.SET_BYTES // (8 * self.width), "the number of vectors", "use fewer"
        )

    def pack(self, digits: ArrayLike) -> Rows:
        array = np.asarray(digits)
        # Transposing a large array in one go is slow, and cannot be interrupted.
        if array.size > BLOCK_DIGITS and (step := BLOCK_DIGITS // self.length) < len(array):
            return np.vstack(
                [self.pack(array[at : at + step]) for at in range(0, len(array), step)]
            )
        array = np.ascontiguousarray(array, np.uint16)
        return self.native.pack(array.reshape(len(array), self.length))

    def unpack(self, rows: Rows) -> Digits:
        return self.native.unpack(rows)

    def vectors(self, rows: Rows) -> list[Vector]:
        return [tuple(vector) for vector in self.unpack(rows).tolist()]

    def inward(self, rows: Rows) -> Rows:
        """From rows of `outer`."""
        return rows

    def outward(self, rows: Rows) -> Rows:
        """To rows of `outer`."""
        return rows

    def from_ints(self, packed: Sequence[int]) -> Rows:
        if self.width == 1:
            return np.array(packed, np.uint64).reshape(-1, 1)
        return self.from_bytes(b"".join(x.to_bytes(8 * self.width, "big") for x in packed))

    def to_ints(self, rows: Rows) -> list[int]:
        if self.width == 1:
            packed: list[int] = rows[:, 0].tolist()
            return packed
        data, step = self.to_bytes(rows), 8 * self.width
        return [int.from_bytes(data[at : at + step], "big") for at in range(0, len(data), step)]

    def to_bytes(self, rows: Rows) -> bytes:
        return rows.astype(">u8").tobytes()

    def from_bytes(self, data: bytes) -> Rows:
        return np.frombuffer(data, ">u8").astype(np.uint64).reshape(-1, self.width)

    def matrix(self, vector: Sequence[int]) -> list[list[int]]:
        width = self.shape[1] if self.shape else self.length
        return [list(vector[at : at + width]) for at in range(0, self.length, width)]

    def show(self, vector: Sequence[int]) -> str:
        if self.shape:
            return f"[{'; '.join(' '.join(map(str, row)) for row in self.matrix(vector))}]"
        if self.q <= 10:
            return "".join(map(str, vector))
        return f"({' '.join(map(str, vector))})"

    def keys(self, rows: Rows) -> NDArray[Any]:
        """One sortable scalar for each row."""
        if self.width == 1:
            return rows[:, 0]
        return rows.astype(">u8").view(f"V{8 * self.width}")[:, 0]

    def distinct(self, rows: Rows) -> Rows:
        """A sorted copy, without repeats."""
        if self.width > 1:
            return rows[np.unique(self.keys(rows), return_index=True)[1]]
        # NumPy sorts a long array faster, but takes longer to start.
        if len(rows) > 256 and (rows[1:] < rows[:-1]).any():
            rows = np.sort(rows, axis=0)
        return self.native.distinct_words(rows)

    def among(self, rows: Rows, sorted_keys: NDArray[Any]) -> NDArray[np.bool_]:
        if not len(sorted_keys):
            return np.zeros(len(rows), bool)
        keys = self.keys(rows)
        found: NDArray[np.bool_] = (
            sorted_keys.take(sorted_keys.searchsorted(keys), mode="clip") == keys
        )
        return found

    def add(self, rows: Rows, others: Rows, factor: int = 1) -> Rows:
        """rows + factor * others, where `others` may be a single row."""
        return self.native.add_multiple(rows, others, factor)

    def subtract(self, rows: Rows, others: Rows) -> Rows:
        return self.add(rows, others, self.field.negate(1))

    def normalise(self, rows: Rows) -> Rows:
        """Scale each row to leading coordinate 1."""
        return rows if self.q == 2 else self.native.normalise(rows)

    def multiples(self, rows: Rows) -> Rows:
        """Every nonzero multiple of every row."""
        self.enforce_count(len(rows) * (self.q - 1))
        zeros = np.zeros_like(rows)
        return np.concatenate([self.add(zeros, rows, factor) for factor in range(1, self.q)])

    def combine(self, factors: ArrayLike, rows: Rows) -> Rows:
        """The matrix product of `factors` and `rows`."""
        return self.native.combine(np.ascontiguousarray(factors, np.uint16), rows)

    def echelon(self, rows: Rows, most: int = 1 << 31) -> Rows:
        """The canonical basis of the rows' span; only a part of it if the rank is above `most`."""
        return self.native.echelon(rows, most)

    def reduce(self, rows: Rows, basis: Rows) -> Rows:
        """The smallest point of each row's coset, given a canonical basis."""
        return self.native.reduce(rows, basis)

    def pivots(self, basis: Rows) -> NDArray[np.intp]:
        if not len(basis):
            return np.zeros(0, np.intp)
        return np.asarray((self.unpack(basis) != 0).argmax(axis=1))

    def orthogonal(self, basis: Rows) -> Rows:
        """The canonical basis of the forms that vanish on a canonical basis."""
        pivots = self.pivots(basis)
        free = np.setdiff1d(np.arange(self.length), pivots)
        forms = np.zeros((len(free), self.length), np.uint16)
        forms[np.arange(len(free)), free] = 1
        forms[:, pivots] = self.unpack(self.subtract(np.zeros_like(basis), basis))[:, free].T
        return self.echelon(self.pack(forms))

    def blocks(self, rows: Rows) -> list[Rows]:
        """The rows in parts, each small enough to unpack."""
        return np.array_split(rows, 1 + len(rows) * self.length // BLOCK_DIGITS)

    def null_space(self, rows: Rows, images: Rows) -> Rows:
        """A basis of the combinations of independent rows whose images, combined alike, cancel."""
        factors = ambient_space(self.field, len(rows))
        relations = factors.orthogonal(factors.echelon(factors.pack(self.unpack(images).T)))
        return self.combine(factors.unpack(relations), rows)

    def points(self, basis: Rows, offset: Rows) -> Rows:
        """All points of a space; in ascending order if it is given canonically."""
        self.enforce_count(self.q ** len(basis))
        points = offset
        for i in reversed(range(len(basis))):
            points = np.concatenate([self.add(points, basis[i : i + 1], c) for c in range(self.q)])
        return points

    def identity(self) -> Rows:
        bits = self.native.digit_bits
        return self.from_ints([1 << bits * i for i in reversed(range(self.length))])

    def check_rows(self, rows: Rows) -> Rows:
        """Return rows from a file, once they are known to hold nothing but vectors."""
        digits = self.unpack(rows)
        if (digits >= self.q).any() or (self.pack(digits) != rows).any():
            raise InputError(f"a vector is not in {self}")
        return rows


@lru_cache(maxsize=256)
def ambient_space(field: Field, length: int, shape: Shape | None = None) -> Ambient:
    enforce_length(length)
    return Ambient(field, length, shape)


def enforce_length(length: int) -> None:
    limits.enforce(length, limits.LENGTH, "the vectors' length", "drop unused coordinates")
