"""The forms that a user may name or give, as Gram matrices over the field of the search."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from enspace import limits
from enspace.algebra.ambient import Ambient, Digits
from enspace.algebra.conversion import to_rows
from enspace.algebra.orthogonality import FORMS_OF_CODES, Orthogonality
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.unlisted import UnlistedSet
from enspace.errors import InputError, quoted

FORM_NAMES = ("euclidean", "hermitian", "symplectic", "commuting")
# In a larger space, the isotropic vectors of some weights are listed only if that is needed.
_QUICKLY_FILTERED = 1 << 14


def with_forms(vectors: PackedSet, forms: Any, affine: bool) -> PackedSet:
    if affine:
        raise InputError(
            "a form is about the vectors of a linear space; drop --affine or --orthogonal"
        )
    orthogonality = orthogonality_of(forms, vectors.ambient)
    is_large = vectors.ambient.size > _QUICKLY_FILTERED
    if vectors.is_listed and vectors.weights is not None and is_large:
        return UnlistedSet(vectors, orthogonality=orthogonality)
    return vectors.isotropic(orthogonality)


def orthogonality_of(forms: Any, ambient: Ambient) -> Orthogonality:
    """`forms` is a name, a Gram matrix, or several. Over a subfield, each form's trace is meant."""
    outer = ambient.outer
    limits.enforce(
        ambient.length, limits.FORM_LENGTH, "for a form, the vectors' length", "use fewer"
    )
    name = forms if isinstance(forms, str) else None
    grams = _given(forms, outer) if name is None else _named(name, outer)
    twist = outer.field.degree // 2 * (name == "hermitian")
    if ambient.restriction is None:
        return Orthogonality(ambient, grams, twist, name)
    # Matrices commute only if every entry of XY - YX is zero, and not just its trace.
    factors = ambient.restriction.basis if name == "commuting" else (1,)
    traces = [_trace_form(gram, factor, twist, ambient) for gram in grams for factor in factors]
    return Orthogonality(ambient, np.array(traces, np.uint16), twist % ambient.field.degree, name)


def _named(name: str, ambient: Ambient) -> Digits:
    field, n = ambient.field, ambient.length
    identity, minus = np.eye(n, dtype=np.uint16), field.negate(1)
    if name == "hermitian" and field.degree % 2:
        raise InputError(
            f"{field} has no conjugation, so no hermitian form; use a square order, such as 4"
        )
    if name in FORMS_OF_CODES:
        return identity[None]
    if name == "symplectic":
        if n % 2:
            raise InputError(
                f"a symplectic vector is (x|z), so its length cannot be {n}; make it even"
            )
        return (np.eye(n, k=n // 2) + minus * np.eye(n, k=-n // 2)).astype(np.uint16)[None]
    if name != "commuting":
        raise InputError(
            f"there is no form {quoted(name)}; give {', '.join(FORM_NAMES)}, "
            "or Gram matrices in a file"
        )
    if ambient.shape is None or ambient.shape[0] != ambient.shape[1]:
        raise InputError("only square matrices commute; give their shape, as in --shape 3x3")
    size = ambient.shape[0]
    limits.enforce(
        size, limits.COMMUTING_SIZE, "the size of commuting matrices", "use smaller ones"
    )
    # Entry (i, j) of XY - YX is the sum over k of X[i, k] Y[k, j] - Y[i, k] X[k, j].
    grams = np.zeros((size, size, n, n), np.uint16)
    for i, j, k in itertools.product(range(size), repeat=3):
        if not i == j == k:
            grams[i, j, i * size + k, k * size + j] = 1
            grams[i, j, k * size + j, i * size + k] = minus
    return grams.reshape(n, n, n)


def _given(forms: Any, ambient: Ambient) -> Digits:
    n = ambient.length
    if hasattr(forms, "nrows") or not isinstance(forms, Iterable):
        forms = [forms]
    elif not len(forms := list(forms)):
        raise InputError("there is no Gram matrix; give one, or drop the condition")
    elif not _is_matrix(forms[0]):
        forms = [forms]
    grams = []
    for index, matrix in enumerate(forms):
        try:
            rows = to_rows(matrix, ambient.field, n, lambda i: f"row {i}")[1]
        except InputError as error:
            raise InputError(f"Gram matrix {index}: {error}") from None
        if len(rows) != n:
            raise InputError(
                f"Gram matrix {index} has {len(rows)} rows; give {n}, one for each coordinate"
            )
        grams.append(ambient.unpack(rows))
    return np.array(grams)


def _is_matrix(item: Any) -> bool:
    """As against a row, which may be a string or a number too."""
    if hasattr(item, "nrows"):
        return True
    is_nested = np.iterable(item) and not isinstance(item, str)
    return is_nested and any(isinstance(row, list | tuple | str) or np.ndim(row) for row in item)


def _trace_form(gram: Digits, factor: int, twist: int, inner: Ambient) -> Digits:
    """The Gram matrix of the trace of `factor` times a form, over the subfield's coordinates."""
    restriction = inner.restriction
    assert restriction is not None
    field = restriction.outer.field

    def block(entry: int) -> list[list[int]]:
        scaled = [field.multiply(field.multiply(entry, factor), x) for x in restriction.basis]
        conjugates = [field.power(y, field.characteristic**twist) for y in restriction.basis]
        return [[trace(field.multiply(x, y)) for y in conjugates] for x in scaled]

    def trace(element: int) -> int:
        powers = (field.power(element, inner.q**t) for t in range(restriction.degree))
        return restriction.to_subfield(reduce(field.add, powers))

    entries, places = np.unique(gram, return_inverse=True)
    blocks = np.array([block(entry) for entry in entries.tolist()], np.uint16)
    return blocks[places.reshape(gram.shape)].swapaxes(1, 2).reshape(inner.length, inner.length)
