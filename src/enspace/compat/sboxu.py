"""The two subspace searches of sboxU, with its arguments and its shapes of result.

Both take the arguments of its development version, ``(z, dimension, end_condition, n_threads)``,
and those of its release 1.3, ``(z, dimension, word_length, n_threads, number)``.
docs/sboxes.md lists where the results differ.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from enspace.algebra.subspace import Subspace, packed_space
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.search.api import maximal_subspaces, maximum_subspace, subspaces

__all__ = ["extract_affine_bases", "extract_bases"]


def extract_bases(
    z: Iterable[int],
    dimension: int,
    end_condition: str | bytes | int = "fixed dimension",
    n_threads: int | None = None,
    number: str | bytes | None = None,
    *,
    word_length: int | None = None,
) -> list[list[int]]:
    """The bases, in ascending order, of the linear spaces in ``z``. Zero is taken to be present.

    ``end_condition`` is "fixed dimension" for all spaces of that dimension, "just one" for at
    most one of them, or "all dimensions" for the maximal spaces of that dimension or more.

    >>> extract_bases([1, 2, 3, 4, 6, 8], 2)
    [[1, 2], [2, 4]]
    >>> extract_bases([1, 2, 3, 4, 6, 8], 2, 4, number=b"just one")
    [[1, 2]]
    """
    condition, length = _arguments(end_condition, number, word_length)
    return _extract(
        VectorSet([0, *z], length=length), dimension, condition, n_threads, affine=False
    )


def extract_affine_bases(
    z: Iterable[int],
    dimension: int,
    end_condition: str | bytes | int = "fixed dimension",
    n_threads: int | None = None,
    number: str | bytes | None = None,
    *,
    word_length: int | None = None,
) -> list[list[int]]:
    """As `extract_bases`, for affine spaces: each is its smallest point, and then a basis.

    >>> extract_affine_bases([4, 5, 6, 7, 9], 2)
    [[4, 1, 2]]
    """
    condition, length = _arguments(end_condition, number, word_length)
    return _extract(VectorSet(list(z), length=length), dimension, condition, n_threads, affine=True)


def _arguments(
    third: str | bytes | int, number: str | bytes | None, word_length: int | None
) -> tuple[str, int | None]:
    """The end condition and the length, from either signature."""
    condition: str | bytes = "fixed dimension"
    if isinstance(third, str | bytes):
        condition = third
    else:
        word_length = third
    condition = condition if number is None else number
    text = condition.decode(errors="replace") if isinstance(condition, bytes) else condition
    return text, word_length


def _as_list(space: Subspace, affine: bool) -> list[int]:
    packed = packed_space(space)
    return [packed.offset] * affine + sorted(packed.basis)


def _extract(
    vectors: VectorSet, dim: int, end_condition: str, threads: int | None, affine: bool
) -> list[list[int]]:
    if end_condition == "just one":
        space = maximum_subspace(vectors, dim=dim, affine=affine, threads=threads).space
        return [] if space is None else [_as_list(space, affine)]
    if end_condition == "fixed dimension":
        spaces = subspaces(vectors, dim=dim, affine=affine, threads=threads)
    elif end_condition in ("all dimensions", "all dimension"):  # sboxU's manual has both.
        spaces = maximal_subspaces(vectors, min_dim=dim, affine=affine, threads=threads)
    else:
        raise InputError(
            f"there is no end condition {quoted(end_condition)}; "
            "use 'fixed dimension', 'just one' or 'all dimensions'"
        )
    if vectors.length > 64:
        return sorted(_as_list(space, affine) for space in spaces)
    start = int(affine)
    batches = (np.hstack((b[:, :start], b[:, start:][:, ::-1])) for b in spaces.batches())
    return sorted(basis for batch in batches for basis in batch.tolist())
