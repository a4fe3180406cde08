"""Linear and affine spaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from enspace.algebra import foreign
from enspace.algebra.ambient import Ambient, Rows, Shape, Vector, ambient_space
from enspace.algebra.conversion import to_row, to_rows
from enspace.algebra.field import Field
from enspace.errors import InputError


class Equation(NamedTuple):
    """The condition ``coefficients . x = constant``, with x1 the leftmost coordinate."""

    coefficients: Vector
    constant: int

    def __str__(self) -> str:
        terms = (
            f"x{i}" if c == 1 else f"{c}*x{i}" for i, c in enumerate(self.coefficients, 1) if c
        )
        return f"{' + '.join(terms)} = {self.constant}"


class Subspace:
    """A linear space, or with an offset an affine one. Equal spaces compare and hash equal.

    >>> plane = Subspace(["0011", "0001"])
    >>> plane.dim, plane.basis, "0010" in plane
    (2, ((0, 0, 1, 0), (0, 0, 0, 1)), True)
    >>> [str(equation) for equation in plane.equations]
    ['x1 = 0', 'x2 = 0']
    """

    __slots__ = ("_ambient", "_basis", "_offset")

    _ambient: Ambient
    _basis: tuple[int, ...]
    _offset: int

    def __init__(
        self,
        basis: Any,
        offset: Any = None,
        *,
        length: int | None = None,
        shape: Shape | None = None,
        field: Field | int | None = None,
    ) -> None:
        """The span of ``basis``, whose vectors need not be independent, moved by ``offset``."""
        ambient, rows = to_rows(
            foreign.spanning_vectors(basis) or basis, field, length, shape=shape
        )
        if offset is not None and not len(rows):
            ambient = to_rows([offset], ambient.field, length, shape=shape)[0]
            rows = ambient.nothing
        space = self._spanned(
            ambient, rows, ambient.zero if offset is None else to_row(offset, ambient)
        )
        self._ambient, self._basis, self._offset = ambient, space._basis, space._offset

    @classmethod
    def _of_ints(cls, ambient: Ambient, basis: Sequence[int], offset: int = 0) -> Subspace:
        space = cls.__new__(cls)
        space._ambient, space._basis, space._offset = ambient, tuple(basis), offset
        return space

    @classmethod
    def _of(cls, ambient: Ambient, canonical_basis: Rows) -> Subspace:
        return cls._of_ints(ambient, ambient.to_ints(canonical_basis))

    @classmethod
    def _spanned(cls, ambient: Ambient, rows: Rows, point: Rows) -> Subspace:
        basis = ambient.echelon(rows)
        offset = ambient.to_ints(ambient.reduce(point, basis))[0]
        return cls._of_ints(ambient, ambient.to_ints(basis), offset)

    @property
    def _basis_rows(self) -> Rows:
        return self._ambient.from_ints(self._basis)

    @property
    def _offset_row(self) -> Rows:
        return self._ambient.from_ints([self._offset])

    @property
    def field(self) -> Field:
        return self._ambient.field

    @property
    def length(self) -> int:
        return self._ambient.length

    @property
    def shape(self) -> Shape | None:
        """The rows and columns of each vector, if they are matrices."""
        return self._ambient.shape

    @property
    def dim(self) -> int:
        return len(self._basis)

    @property
    def basis(self) -> tuple[Vector, ...]:
        """The basis in reduced row echelon form, first pivot first."""
        return tuple(self._ambient.vectors(self._basis_rows))

    @property
    def offset(self) -> Vector:
        """The smallest point: zero for a linear space."""
        return self._ambient.vectors(self._offset_row)[0]

    @property
    def equations(self) -> tuple[Equation, ...]:
        """Independent equations whose solutions are exactly this space."""
        ambient = self._ambient
        forms = ambient.unpack(ambient.orthogonal(self._basis_rows))
        scalars = ambient_space(self.field, 1)
        constants = scalars.combine(forms, scalars.pack(ambient.unpack(self._offset_row).T))
        return tuple(
            Equation(tuple(form), constant)
            for form, constant in zip(forms.tolist(), scalars.to_ints(constants), strict=True)
        )

    def _holds(self, rows: Rows) -> Any:
        return (self._ambient.reduce(rows, self._basis_rows) == self._offset_row).all(axis=1)

    def _blocks(self) -> Iterator[Rows]:
        """The points in ascending order, some thousands at a time."""
        ambient, basis = self._ambient, self._basis_rows
        outer = max(0, self.dim - max(1, 12 // (ambient.q - 1).bit_length()))
        block = ambient.points(basis[outer:], self._offset_row)
        factors = np.zeros((1, outer), np.uint16)
        while True:
            yield ambient.add(block, ambient.combine(factors, basis[:outer]))
            unfinished = np.flatnonzero(factors[0] < ambient.q - 1)
            if not len(unfinished):
                return
            factors[0, unfinished[-1]] += 1
            factors[0, unfinished[-1] + 1 :] = 0

    def __iter__(self) -> Iterator[Vector]:
        for rows in self._blocks():
            yield from self._ambient.vectors(rows)

    def __len__(self) -> int:
        return int(self._ambient.q**self.dim)

    def __bool__(self) -> bool:
        return True

    def __contains__(self, vector: object) -> bool:
        try:
            return bool(self._holds(to_row(vector, self._ambient))[0])
        except InputError:
            return False

    def __le__(self, other: object) -> bool:
        if not isinstance(other, Subspace):
            return NotImplemented
        return (
            self._ambient == other._ambient
            and not self._ambient.reduce(self._basis_rows, other._basis_rows).any()
            and bool(other._holds(self._offset_row)[0])
        )

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, Subspace):
            return NotImplemented
        return self.dim < other.dim and self <= other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Subspace):
            return NotImplemented
        mine = self._basis, self._offset, self._ambient
        return mine == (other._basis, other._offset, other._ambient)

    def __hash__(self) -> int:
        return hash((self._basis, self._offset))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.basis, self.offset, self.field, self.shape)

    def __str__(self) -> str:
        spanned = f"<{', '.join(map(self._ambient.show, self.basis))}>"
        return f"{self._ambient.show(self.offset)} + {spanned}" if self._offset else spanned

    def __repr__(self) -> str:
        def literal(vector: Vector) -> str:
            if self.shape:
                return repr(self._ambient.matrix(vector))
            return repr(self._ambient.show(vector) if self._ambient.q <= 10 else vector)

        parts = [f"[{', '.join(map(literal, self.basis))}]"]
        if self._offset:
            parts.append(f"offset={literal(self.offset)}")
        elif not self._basis:
            parts.append(f"shape={self.shape}" if self.shape else f"length={self.length}")
        if self._ambient.q != 2:
            parts.append(f"field={self.field!r}")
        return f"Subspace({', '.join(parts)})"

    def _repr_html_(self) -> str:
        lines = [self._ambient.show(vector) for vector in self.basis]
        if self._offset:
            lines.insert(0, f"{self._ambient.show(self.offset)} (offset)")
        body = "\n".join(lines)
        return f"<b>Space of dimension {self.dim} in {self._ambient}</b><pre>{body}</pre>"


def _unpickle(
    basis: tuple[Vector, ...], offset: Vector, field: Field, shape: Shape | None = None
) -> Subspace:
    """Pickles name this function, so its name, place and arguments must stay."""
    return Subspace(basis, offset, shape=shape, field=field)
