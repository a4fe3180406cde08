"""Sets of vectors."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra.ambient import Ambient, Rows, Shape, Vector
from enspace.algebra.conversion import to_row, to_rows
from enspace.algebra.field import Field
from enspace.algebra.subspace import Subspace
from enspace.errors import InputError


class VectorSet:
    """An immutable set of vectors of one length over one finite field.

    ``data`` holds digit strings, integers (leftmost coordinate most significant), rows of
    coordinates or matrices; NumPy's, galois's and Sage's will do. A matrix is a vector, row by row,
    and ``shape`` says that other vectors are such. Duplicates are dropped. With ``projective``,
    each vector stands for its whole line, zero included.

    >>> VectorSet(["0000", "0011", "0011"])
    <VectorSet of 2 vectors in GF(2)^4>
    >>> (2, 1) in VectorSet([[1, 2]], field=3, projective=True)
    True
    """

    _ambient: Ambient
    _listed: Rows
    _projective: bool
    _avoiding: bool
    _size: int
    _has_zero: bool

    def __init__(
        self,
        data: Any,
        *,
        length: int | None = None,
        shape: Shape | None = None,
        field: Field | int | None = None,
        projective: bool = False,
    ) -> None:
        self._adopt(*to_rows(data, field, length, shape=shape), projective, False)

    @classmethod
    def avoiding(
        cls,
        forbidden: Any,
        *,
        length: int | None = None,
        shape: Shape | None = None,
        field: Field | int | None = None,
        projective: bool = False,
    ) -> VectorSet:
        """Every vector but the forbidden ones, without writing them out.

        With ``projective``, the nonzero multiples of a forbidden vector are forbidden too.

        >>> VectorSet.avoiding([1, 2], length=40).size == 2**40 - 2
        True
        """
        if isinstance(forbidden, VectorSet) and (length, shape, field) == (None, None, None):
            return cls._of(forbidden._ambient, forbidden._points(), projective, avoiding=True)
        return cls._of(*to_rows(forbidden, field, length, shape=shape), projective, avoiding=True)

    @classmethod
    def _of(
        cls, ambient: Ambient, rows: Rows, projective: bool = False, avoiding: bool = False
    ) -> VectorSet:
        vectors = cls.__new__(cls)
        vectors._adopt(ambient, rows, projective, avoiding)
        return vectors

    def _adopt(self, ambient: Ambient, rows: Rows, projective: bool, avoiding: bool) -> None:
        if projective:
            rows = ambient.normalise(rows[rows.any(axis=1)])
        self._ambient = ambient
        self._listed = listed = ambient.distinct(rows)
        self._projective = projective
        self._avoiding = avoiding
        size = len(listed) * (ambient.q - 1 if projective else 1)
        self._size = ambient.size - size if avoiding else size + projective
        lists_zero = size > 0 and not any(listed[0].tolist())
        self._has_zero = projective or lists_zero != avoiding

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
    def size(self) -> int:
        """The number of vectors. Unlike ``len``, it may pass 2^63."""
        return self._size

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return self.size > 0

    def __contains__(self, vector: object) -> bool:
        try:
            return bool(self._holds(to_row(vector, self._ambient))[0])
        except InputError:
            return False

    def __iter__(self) -> Iterator[Vector]:
        if self._avoiding:
            everything = Subspace._of(self._ambient, self._ambient.identity())
            blocks = (rows[self._holds(rows)] for rows in everything._blocks())
        else:
            points = self._points()
            blocks = (points[at : at + 4096] for at in range(0, len(points), 4096))
        for rows in blocks:
            yield from self._ambient.vectors(rows)

    def __repr__(self) -> str:
        if self._avoiding:
            forbidden = self._ambient.size - self.size
            return f"<VectorSet of all but {forbidden:,} vectors in {self._ambient}>"
        return f"<VectorSet of {self.size:,} vectors in {self._ambient}>"

    @cached_property
    def _keys(self) -> NDArray[Any]:
        return self._ambient.keys(self._listed)

    def _holds(self, rows: Rows) -> NDArray[np.bool_]:
        ambient = self._ambient
        if not self._projective:
            return np.asarray(ambient.among(rows, self._keys) != self._avoiding)
        on_line = ambient.among(ambient.normalise(rows), self._keys)
        return np.asarray((on_line != self._avoiding) | ~rows.any(axis=1))

    def _with_zero(self) -> VectorSet:
        if self._has_zero:
            return self
        rows = self._listed[1:] if self._avoiding else np.vstack((self._ambient.zero, self._listed))
        return self._of(self._ambient, rows, avoiding=self._avoiding)

    def _listed_points(self) -> Rows:
        """The vectors listed, or forbidden, with lines written out."""
        if not self._projective:
            return self._listed
        zero = self._ambient.nothing if self._avoiding else self._ambient.zero
        return self._ambient.distinct(np.vstack((zero, self._ambient.multiples(self._listed))))

    def _points(self) -> Rows:
        """Every vector of the set, in order."""
        return self._others() if self._avoiding else self._listed_points()

    def _others(self) -> Rows:
        """Every vector that is not among the listed points."""
        ambient = self._ambient
        limits.enforce(
            ambient.size, limits.WRITTEN_POINTS, f"the size of {ambient}", "use fewer coordinates"
        )
        everything = ambient.points(ambient.identity(), ambient.zero)
        return everything[~ambient.among(everything, ambient.keys(self._listed_points()))]

    def _lines(self) -> Rows:
        """The normalised point of each line that lies wholly in a set with zero."""
        ambient = self._ambient
        if self._projective and not self._avoiding:
            return self._listed
        points = self._points()[1:]
        if ambient.q == 2:
            return points
        points = ambient.normalise(points)
        _, first, counts = np.unique(ambient.keys(points), return_index=True, return_counts=True)
        return np.asarray(points[first[counts == ambient.q - 1]])

    def _fingerprint(self) -> str:
        """Stored in checkpoints and shards, so it must never change."""
        import hashlib

        header = (
            f"{self.field.order} {self.field.modulus} {self.length} "
            f"{self._projective:d} {self._avoiding:d}\n"
        )
        return hashlib.sha256(header.encode() + self._ambient.to_bytes(self._listed)).hexdigest()


def as_vector_set(data: Any) -> VectorSet:
    return data if isinstance(data, VectorSet) else VectorSet(data)


def span(vectors: Any, *, affine: bool = False) -> Subspace:
    """The smallest space that holds the vectors: the dual of the largest space inside them.

    >>> span(["0110", "0011"])
    Subspace(['0101', '0011'])
    """
    vectors = as_vector_set(vectors)
    ambient = vectors._ambient
    # A proper subspace has at most one point in q.
    if vectors.size * ambient.q > ambient.size:
        return Subspace._of(ambient, ambient.identity())
    if vectors._projective and not vectors._avoiding:
        return Subspace._of(ambient, ambient.echelon(vectors._listed))
    points = vectors._points()
    if not affine:
        return Subspace._of(ambient, ambient.echelon(points))
    if not len(points):
        raise InputError("the empty set has no affine span; give at least one vector")
    return Subspace._spanned(ambient, ambient.subtract(points, points[:1]), points[:1])
