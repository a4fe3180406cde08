"""The derivatives D_v f(x) = f(x) + f(x + v) of a function, as coordinates for its directions.

Since D_a D_b f = D_a f + D_b f + D_(a+b) f, an M-subspace is a space on which v -> D_v f is linear.
So it is a space inside the lifted set {(v, h(D_v f))}, for any linear map h. Where h is a hash, and
not injective on the derivatives' span, the lifted set may hold other spaces too.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import _core
from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.transforms import walsh_hadamard

# A lifted vector should fit one word, on which the engines are fastest.
WORD_BITS = 64
# A hash has this many bits more than it takes to name a pair, so that a false plane is rare.
SPARE_HASH_BITS = 10
# The words of truth tables that are compared at a time.
BLOCK_WORDS = 1 << 15


class Derivatives:
    """Of a function given by one truth table for each output bit; up to constants if `relaxed`."""

    def __init__(self, tables: NDArray[np.uint8], relaxed: bool) -> None:
        self.tables, self.relaxed = tables, relaxed
        self.size = tables.shape[1]
        self.variables = self.size.bit_length() - 1

    @cached_property
    def spectra(self) -> NDArray[np.int32]:
        """The Fourier transform of each table of 0 and 1."""
        return walsh_hadamard(self.tables.astype(np.int32))

    @property
    def is_exact(self) -> bool:
        """Whether the lifted set holds M-subspaces only, because it needs no hash."""
        return self._telling_entries is not None

    def lifted(self, attempt: int = 0) -> PackedSet:
        """The direction is leftmost. Each attempt has a new hash, twice as long as the last."""
        n = self.variables
        columns: Iterator[NDArray[Any]]
        if (entries := self._telling_entries) is not None:
            bits, columns = len(entries), map(self._values_at, entries)
        else:
            bits = max(1, min(WORD_BITS - n, 2 * n + SPARE_HASH_BITS)) << attempt
            columns = self._hash_bits(attempt)
        ambient = ambient_space(BINARY, n + bits)
        points: NDArray[Any] = np.arange(self.size, dtype=np.uint64)
        points = points if ambient.width == 1 else points.astype(object)
        for _, column in zip(range(bits), columns, strict=False):
            _core.check_interrupt()
            points += points + (column ^ column[0]).astype(points.dtype)
        rows = points[:, None] if ambient.width == 1 else ambient.from_ints(points.tolist())
        return PackedSet(ambient, rows)

    @cached_property
    def _telling_entries(self) -> list[int] | None:
        """Entries of the joined tables that tell the derivatives' span apart; None if too many.

        The span is the closure of f under the derivatives along the axes, and these are its pivots.
        """
        size, outputs = self.size, len(self.tables)
        constants = [((1 << size) - 1) << (size * output) for output in range(outputs)]
        known = {each.bit_length(): each for each in constants if self.relaxed}
        lower_halves = [_lower_halves(axis, size, outputs) for axis in range(self.variables)]
        joined = np.packbits(self.tables, bitorder="little").tobytes()
        spanning, pivots = [int.from_bytes(joined, "little")], []
        for table in spanning:
            _core.check_interrupt()
            for axis, lower in enumerate(lower_halves):
                derivative = (table ^ table >> (1 << axis)) & lower
                derivative |= derivative << (1 << axis)
                while (top := derivative.bit_length()) in known:
                    derivative ^= known[top]
                if derivative:
                    known[top] = derivative
                    spanning.append(derivative)
                    pivots.append(top - 1)
                    if self.variables + len(pivots) > WORD_BITS:
                        return None
        return pivots

    def _values_at(self, entry: int) -> NDArray[np.uint8]:
        """One entry of every translate of f; if relaxed, less the last, the constants' pivot."""
        table, directions = self.tables[entry // self.size], np.arange(self.size)
        values = table[directions ^ entry % self.size]
        return np.asarray(values ^ table[::-1] if self.relaxed else values)

    def _hash_bits(self, seed: int) -> Iterator[NDArray[np.int32]]:
        """For one random mask after another, the parity of each translate of f under it."""
        import hashlib

        outputs, size = self.tables.shape
        batch = max(1, min(WORD_BITS // 2, BLOCK_WORDS // self.tables.size))
        for index in count():
            # Checkpoints and shards hold hashes, so the masks must not vary with NumPy's version.
            stream = hashlib.shake_128(b"%d %d" % (seed, index))
            random = np.frombuffer(stream.digest(batch * self.tables.size // 8 + 1), np.uint8)
            masks = np.unpackbits(random, count=batch * self.tables.size).reshape(-1, size)
            if self.relaxed:
                # A mask of even weight ignores a constant.
                masks[:, 0] ^= np.bitwise_xor.reduce(masks, axis=1)
            spectra = walsh_hadamard(masks.astype(np.int32))
            products = spectra.reshape(batch, outputs, size) * self.spectra
            # This is 2^n times the correlation, modulo 2^32, which keeps its parity.
            yield from walsh_hadamard(products.sum(axis=1, dtype=np.int32)) >> self.variables & 1

    @cached_property
    def _translates(self) -> NDArray[np.uint64]:
        """f(x + v) for v below 64, packed: by output, then v, then word. Short tables repeat."""
        tables = np.tile(self.tables, max(1, 64 // self.size))
        words = np.packbits(tables, axis=1, bitorder="little").view("<u8")[:, None]
        for axis in range(6):
            lower, step = np.uint64(_lower_halves(axis, 64, 1)), np.uint64(1 << axis)
            words = np.hstack((words, (words & lower) << step | (words >> step) & lower))
        return words

    def vanish(self, first: NDArray[np.intp], second: NDArray[np.intp]) -> NDArray[np.bool_]:
        """For each pair of directions, whether the second derivative is zero; or constant."""
        width = self._translates.shape[2]
        words, step = np.arange(width), max(1, BLOCK_WORDS // width)
        holds = np.ones(len(first), bool)
        for start in range(0, len(first), step):
            _core.check_interrupt()
            a, b = (each[start : start + step, None] for each in (first, second))
            places = [((v & 63) * width | v >> 6) ^ words for v in (a, b, a ^ b)]
            for table in self._translates:
                values = table[0] ^ table.take(places[0])
                values ^= table.take(places[1]) ^ table.take(places[2])
                if self.relaxed:
                    values ^= -(values[:, :1] & np.uint64(1))
                holds[start : start + step] &= ~values.any(axis=1)
        return holds


class Confirmer:
    """Tells M-subspaces from the spaces that only a hash lets through.

    Second derivatives vanish on a space if they do on the pairs of a basis. The b with
    D_a D_b f = 0 form a space, so at most n true pairs are ever tested for each a. Both facts also
    hold with "constant" for "zero".
    """

    def __init__(self, derivatives: Derivatives) -> None:
        self._derivatives = derivatives
        # For each leading bit and each a, a confirmed b with that leading bit, or zero.
        self._partners = np.zeros((derivatives.variables, derivatives.size), np.uint32)

    def confirm(self, bases: NDArray[np.uint64]) -> NDArray[np.bool_]:
        """Whether each row is the basis of an M-subspace."""
        holds = np.ones(len(bases), bool)
        if not self._derivatives.is_exact:
            for first, second in combinations(bases.T.astype(np.intp), 2):
                holds &= self._confirm_pairs(second, first)
        return holds

    def _confirm_pairs(self, first: NDArray[np.intp], second: NDArray[np.intp]) -> Any:
        if len(first) * self._derivatives.size <= 64 * BLOCK_WORDS:
            return self._derivatives.vanish(first, second)
        holds, rest = np.ones(len(first), bool), second.copy()
        for bit, partners in reversed(list(enumerate(self._partners))):
            leading = np.flatnonzero(rest >> bit)
            while len(new := leading[partners[first[leading]] == 0]):
                tried = new[np.unique(first[new], return_index=True)[1]]
                holds[tried] = self._derivatives.vanish(first[tried], rest[tried])
                rest[tried] *= holds[tried]
                partners[first[tried]] = rest[tried]
                leading = leading[holds[leading]]
            rest[leading] ^= partners[first[leading]]
        return holds


def _lower_halves(axis: int, size: int, tables: int) -> int:
    """The entries of joined tables at which one variable is zero, as the bits of an integer."""
    mask, period = (1 << (1 << axis)) - 1, 2 << axis
    while period < size * tables:
        mask, period = mask | mask << period, 2 * period
    return mask
