"""Seeded inputs. Only `Random.random` is used, since Python keeps its sequence fixed."""

from __future__ import annotations

import itertools
from random import Random

import numpy as np
from numpy.typing import NDArray

from enspace import Field, SBox, Subspace, VectorSet
from enspace.algebra.univariate import binary_field, table_of
from enspace.algebra.vector_set import packed_set

Points = NDArray[np.uint64]
Table = NDArray[np.uint8]


def shuffled(count: int, seed: int) -> list[int]:
    random = Random(seed).random
    return sorted(range(count), key=lambda _: random())


def random_words(length: int, count: int, seed: int) -> Points:
    random = Random(seed).random
    halves = [int(random() * 2**32) for _ in range(2 * count)]
    return np.array(halves, np.uint32).view(np.uint64) >> np.uint64(64 - length)


def random_points(length: int, size: int, seed: int = 0) -> Points:
    """Zero and size - 1 other vectors."""
    return np.array([0, *(x + 1 for x in shuffled(2**length - 1, seed)[: size - 1])], np.uint64)


def planted(size: int, dim: int) -> Points:
    """Random 64-bit vectors around one space."""
    space = np.zeros(1, np.uint64)
    for vector in random_words(64, dim, 1):
        space = np.concatenate((space, space ^ vector))
    return np.concatenate((space, np.random.default_rng(0).integers(0, 2**64, size, np.uint64)))


def scrambled(points: Points, length: int) -> Points:
    """The set after a random invertible change of coordinates."""
    candidates = (random_words(length, length, seed) for seed in itertools.count())
    columns = next(c for c in candidates if Subspace(c, length=length).dim == length)
    image = np.zeros_like(points)
    for bit, column in enumerate(columns):
        image ^= (points >> np.uint64(bit) & np.uint64(1)) * column
    return image


def power_map(bits: int, exponent: int) -> SBox:
    field = Field(2**bits)
    return SBox([field.power(x, exponent) for x in range(2**bits)])


def feistel(seed: int) -> SBox:
    """Three rounds of random 4-bit permutations, as in many lightweight 8-bit S-boxes."""
    table = list(range(256))
    for box in (shuffled(16, 3 * seed + i) for i in range(3)):
        table = [(x & 15) << 4 | x >> 4 ^ box[x & 15] for x in table]
    return SBox(table)


def skinny() -> SBox:
    """The 8-bit S-box of the cipher SKINNY, from its circuit of eight NOR gates."""

    def entry(x: int) -> int:
        bits = [x >> i & 1 for i in range(8)]
        for wires in [(5, 3, 0, 4, 6, 7, 1, 2)] * 3 + [(0, 2, 1, 3, 4, 5, 6, 7)]:
            bits[4] ^= 1 ^ (bits[7] | bits[6])
            bits[0] ^= 1 ^ (bits[3] | bits[2])
            bits = [bits[i] for i in wires]
        return sum(bit << i for i, bit in enumerate(bits))

    return SBox(map(entry, range(256)))


def walsh_zeroes(sbox: SBox) -> Points:
    return packed_set(sbox.walsh_zeroes()).points()[:, 0]


def trace(bits: int, exponent: int, log_of_factor: int = 0) -> Table:
    text = f"Tr(g^{log_of_factor} * x^{exponent})"
    return np.array(table_of(text, binary_field(bits, None)), np.uint8)


def trace_table(bits: int, exponent: int, factor_order: int = 1) -> Table:
    """The truth table of Tr(w x^exponent), where w has the given order."""
    return trace(bits, exponent, (2**bits - 1) // factor_order)


def kasami_plus_pairs(bits: int) -> Table:
    table = trace_table(14, 57, 3)
    while len(table) < 2**bits:
        table = np.bitwise_xor.outer(table, np.array([0, 0, 0, 1], np.uint8)).ravel()
    return table


def majority(bits: int) -> Table:
    return np.array([2 * x.bit_count() > bits for x in range(2**bits)], np.uint8)


def zeroes_of(table: NDArray[np.uint8]) -> Points:
    return np.flatnonzero(table == 0).astype(np.uint64)


def quadric(length: int, q: int = 3) -> VectorSet:
    """x1 x2 + x3 x4 + ... = 0 over a prime field."""
    points = np.arange(q**length)[:, None] // q ** np.arange(length) % q
    return VectorSet(points[(points[:, 0::2] * points[:, 1::2]).sum(axis=1) % q == 0], field=q)


def matrices_of_rank(rows: int, columns: int, rank: int) -> Points:
    """And zero, over GF(2). Each null space has 2^(rows - rank) vectors."""
    words = np.arange(2 ** (rows * columns), dtype=np.uint32)
    sums = [np.zeros_like(words)]
    for row in range(rows):
        sums += [each ^ words >> row * columns & 2**columns - 1 for each in sums]
    kernel_sizes = np.sum([each == 0 for each in sums], axis=0)
    return np.flatnonzero((kernel_sizes == 2 ** (rows - rank)) | (words == 0)).astype(np.uint64)


def ternary_lines(length: int, count: int) -> VectorSet:
    digits = np.random.default_rng(0).integers(0, 3, (count, length))
    return VectorSet(digits, field=3, projective=True)


def half_of_the_lines(q: int, length: int) -> VectorSet:
    rows = np.indices((q,) * length).reshape(length, -1).T
    rows = rows[rows[np.arange(len(rows)), (rows > 0).argmax(axis=1)] == 1]
    return VectorSet(rows[shuffled(len(rows), 0)[: len(rows) // 2]], field=q, projective=True)


def bit_strings(points: Points, length: int) -> str:
    return "".join(f"{x:0{length}b}\n" for x in points.tolist())
