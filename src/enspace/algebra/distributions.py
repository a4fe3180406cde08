"""How many points of a space have each weight, or each rank."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np

from enspace import _core, limits
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.conditions.ranks import ranks
from enspace.algebra.field_arrays import FieldArrays, Values
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.schemes import krawtchouk, rank_krawtchouk

Distribution = dict[int, int]

_BLOCK_DIGITS = 1 << 20


def distribution(space: PackedSpace, measure: str) -> Distribution | None:
    """By "weight" or "rank" in the user's own field, without the values that no point has.

    It is None for ranks without a shape, and if both the space and its dual are too large.
    """
    ambient = space.ambient
    if measure == "rank" and ambient.outer.shape is None:
        return None
    counts = _of_span(ambient, space.basis_rows, measure)
    if space.offset and counts is not None:
        # The span of a flat is its directions and its q - 1 multiples, which are all alike.
        span = ambient.echelon(np.vstack((space.basis_rows, space.offset_row)))
        wider = _of_span(ambient, span, measure)
        counts = wider and [(a - b) // (ambient.q - 1) for a, b in zip(wider, counts, strict=True)]
    return None if counts is None else {value: count for value, count in enumerate(counts) if count}


def _of_span(ambient: Ambient, basis: Rows, measure: str) -> list[int] | None:
    """From the dual if that is smaller, by the identity of MacWilliams, or Delsarte's for rank."""
    outer, dual_dim = ambient.outer, ambient.length - len(basis)
    most = limits.WEIGHED_LINES if measure == "weight" else limits.RANKED_LINES
    if ambient.q ** min(len(basis), dual_dim) // (ambient.q - 1) > most:
        return None
    if len(basis) <= dual_dim:
        return _counted(ambient, basis, measure)
    dual = ambient.orthogonal(basis)
    if restriction := ambient.restriction:
        # Over a subfield, the identities are about the dual under the trace of the dot product.
        dual = ambient.inward(outer.pack(restriction.trace_forms(ambient.unpack(dual))))
    counts = _counted(ambient, dual, measure)
    table = _transforms(outer.q, outer.length, outer.shape if measure == "rank" else None)
    terms = [(count, row) for count, row in zip(counts, table, strict=True) if count]
    size = sum(counts)
    return [sum(count * row[at] for count, row in terms) // size for at in range(len(counts))]


@lru_cache(maxsize=2)
def _transforms(q: int, length: int, shape: tuple[int, int] | None) -> list[list[int]]:
    return krawtchouk(q, length) if shape is None else rank_krawtchouk(q, *shape)


def _counted(ambient: Ambient, basis: Rows, measure: str) -> list[int]:
    """The last rows span a block. Its cosets that are multiples of one another count alike."""
    outer, q = ambient.outer, ambient.q
    measured: Callable[[Ambient, Rows], Values] = _weights if measure == "weight" else _ranks
    most = outer.length if measure == "weight" else min(outer.shape or ())

    def tally(rows: Rows) -> Values:
        return np.bincount(measured(outer, ambient.outward(rows)), minlength=most + 1)

    cut = len(basis)
    while cut and q ** (len(basis) - cut + 1) * ambient.length <= _BLOCK_DIGITS:
        cut -= 1
    block = ambient.points(basis[cut:], ambient.zero)
    counts = tally(block)
    for at in range(cut):
        for shift in ambient.points(basis[at + 1 : cut], basis[at : at + 1]):
            _core.check_interrupt()
            counts += (q - 1) * tally(ambient.add(block, shift[None]))
    return [*counts.tolist()]


def _weights(ambient: Ambient, rows: Rows) -> Values:
    quarters = _nonzero_digits(ambient.native.digit_bits).take(rows.view(np.uint16))
    # The product's top byte is the sum of a word's four counts.
    words = quarters.view(np.uint32) * np.uint32(0x01010101) >> np.uint32(24)
    return np.asarray(words.sum(axis=1, dtype=np.intp))


@cache
def _nonzero_digits(bits: int) -> Values:
    """For each number of 16 bits."""
    numbers = np.arange(1 << 16)
    return np.asarray(
        sum(numbers >> at & (1 << bits) - 1 != 0 for at in range(0, 16, bits)), np.uint8
    )


def _ranks(ambient: Ambient, rows: Rows) -> Values:
    assert ambient.shape is not None
    field = FieldArrays.of(ambient.field)
    return ranks(field, ambient.unpack(rows).T.astype(field.dtype, order="C"), ambient.shape[1])
