"""A condition on pairs of vectors: some forms must vanish on the whole of a space.

Its vectors must first be isotropic, B(v, v) = 0, which is a condition on single vectors. For a
Hermitian form, or a symmetric one in odd characteristic, nothing more is needed. For a symmetric
form in characteristic 2, let h(v) be the square root of a quadratic form whose polar form is B.
Then B vanishes on a space exactly when h is linear on it, so the spaces are those inside the set of
lifted vectors (v, h(v)). Other forms have no such lift, and only a search by levels can keep them.
"""

from __future__ import annotations

import hashlib
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import _core
from enspace.algebra.ambient import Ambient, Digits, Rows, ambient_space
from enspace.algebra.field_arrays import FieldArrays, folded
from enspace.algebra.maps import Map

# The forms that every permutation of the coordinates keeps.
FORMS_OF_CODES = ("euclidean", "hermitian")


class Orthogonality:
    """The forms B(x, y) = x G y', for each Gram matrix G. y' has y's coordinates to the p^`twist`.

    `name` is the user's word for them, if there was one.
    """

    def __init__(
        self, ambient: Ambient, grams: Digits, twist: int = 0, name: str | None = None
    ) -> None:
        self.ambient, self.twist, self.name = ambient, twist, name
        self.grams = _basis_of(ambient, grams)
        field = ambient.field
        self._arrays = FieldArrays(field.characteristic, field.degree, field.modulus)

    def __reduce__(self) -> tuple[Any, ...]:
        return Orthogonality, (self.ambient, self.grams, self.twist, self.name)

    @cached_property
    def is_about_pairs(self) -> bool:
        """Whether a space of isotropic vectors may still fail."""
        is_odd = self.ambient.q % 2 == 1
        return bool(len(self.grams) and not self.twist and not (is_odd and self._is_symmetric))

    @property
    def has_lift(self) -> bool:
        return self.is_about_pairs and self.ambient.q % 2 == 0 and self._is_symmetric

    @cached_property
    def is_alternating(self) -> bool:
        """Whether every vector is isotropic."""
        sums = self._arrays.add(self.grams, self.grams.swapaxes(1, 2))
        return not (self.twist or sums.any() or self.grams.diagonal(0, 1, 2).any())

    @cached_property
    def ranks(self) -> list[int]:
        return [len(self.ambient.echelon(self.ambient.pack(gram))) for gram in self.grams]

    @property
    def most_dim(self) -> int:
        """A space lies in its own orthogonal complement, so it has at most half a form's rank."""
        return self.ambient.length - (max(self.ranks, default=0) + 1) // 2

    def digest(self) -> str:
        """Stored in checkpoints and certificates, so it must never change."""
        return hashlib.sha256(bytes([self.twist]) + self.grams.astype(">u2").tobytes()).hexdigest()

    def is_isotropic(self, rows: Rows) -> NDArray[np.bool_]:
        if self.is_alternating:
            return np.ones(len(rows), bool)
        return np.asarray(~self._on_diagonal(rows, self.grams).any(axis=1))

    def products(self, left: Rows, right: Rows) -> Digits:
        """Entry [k, i, j] is the value of form k on left[i] and right[j]."""
        ambient, results = self.ambient, ambient_space(self.ambient.field, max(1, len(right)))
        values = np.zeros((len(self.grams), len(left), len(right)), np.uint16)
        if values.size:
            columns = results.pack(self._conjugate(ambient.unpack(right)).T)
            for at, gram in enumerate(self.grams):
                values[at] = results.unpack(
                    results.combine(ambient.unpack(left), results.combine(gram, columns))
                )
        return values

    def are_orthogonal_to(self, rows: Rows, basis: Rows) -> NDArray[np.bool_]:
        """On one side. Where all sums are isotropic too, the other side follows."""
        return np.asarray(~self.products(rows, basis).any(axis=(0, 2)))

    def is_kept_by(self, moving: Map, span: Rows) -> bool:
        """Whether a map of this span takes the forms on it to combinations of themselves."""
        if not len(span) or not len(self.grams):
            return True
        images, small = moving.of_directions(span), ambient_space(self.ambient.field, len(span))
        before, after = (_basis_of(small, self.products(rows, rows)) for rows in (span, images))
        return np.array_equal(before, after)

    @cached_property
    def lifted_ambient(self) -> Ambient:
        return ambient_space(self.ambient.field, self.ambient.length + len(self.grams))

    def lift(self, rows: Rows) -> Rows:
        """Each isotropic vector v as (v, h(v))."""
        arrays, quadratic = self._arrays, []
        for gram in self.grams:
            # Adding the square of the linear form sqrt B(v, v) changes B on no isotropic vectors.
            root = arrays.power(gram.diagonal(), arrays.q // 2)
            quadratic.append(np.triu(arrays.add(gram, arrays.multiply(root[:, None], root)), 1))
        parts = [self.lifted_ambient.nothing]
        for block in _blocks(rows, self.ambient):
            heights = arrays.power(self._on_diagonal(block, np.array(quadratic)), arrays.q // 2)
            parts.append(self.lifted_ambient.pack(np.hstack((self.ambient.unpack(block), heights))))
        return np.vstack(parts)

    def is_linear_on_lift(self, moving: Map, rows: Rows) -> bool:
        """Whether the lift of each row's image is a linear function of the row's own lift.

        If so, and h is linear on a space of these rows, then it is linear on that space's image.
        """
        wide, lifts = self.lifted_ambient, self.lift(rows)
        both = ambient_space(wide.field, 2 * wide.length)
        images = self.lift(moving.of_directions(rows))
        pairs = both.pack(np.hstack((wide.unpack(lifts), wide.unpack(images))))
        return len(both.echelon(pairs)) == len(wide.echelon(lifts))

    def unlift(self, rows: Rows) -> Rows:
        """This keeps a canonical basis canonical, since only zero has nothing but an h."""
        return self.ambient.pack(self.lifted_ambient.unpack(rows)[:, : self.ambient.length])

    @cached_property
    def _is_symmetric(self) -> bool:
        return np.array_equal(self.grams, self.grams.swapaxes(1, 2))

    def _conjugate(self, digits: Digits) -> Digits:
        return self._arrays.power(digits, self._arrays.p**self.twist) if self.twist else digits

    def _on_diagonal(self, rows: Rows, grams: Digits) -> Digits:
        """Entry [i, k] is form k on row i and itself."""
        ambient, arrays = self.ambient, self._arrays
        values, at = np.empty((len(rows), len(grams)), np.uint16), 0
        for block in _blocks(rows, ambient):
            digits = ambient.unpack(block)
            others = self._conjugate(digits)
            for k, gram in enumerate(grams):
                terms = arrays.multiply(
                    ambient.unpack(ambient.combine(digits, ambient.pack(gram))), others
                )
                values[at : at + len(block), k] = folded(arrays.add, np.ascontiguousarray(terms.T))
            at += len(block)
        return values


def _blocks(rows: Rows, ambient: Ambient) -> list[Rows]:
    _core.check_interrupt()
    return ambient.blocks(rows)


def _basis_of(ambient: Ambient, grams: Digits) -> Digits:
    """The canonical basis of the matrices' span."""
    length = ambient.length
    flat = Ambient(ambient.field, length * length)
    basis = flat.unpack(flat.echelon(flat.pack(np.reshape(grams, (-1, length * length)))))
    return basis.reshape(-1, length, length)
