"""One function for each argument. docs/bounds.md says why each is sound.

Each raises `RejectedError` unless its part shows that the set has no space of dimension `dim`.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

from enspace.certificates.plain import PlainSet, Space, level_sums, require, walsh_transform

Part = dict[str, Any]

# No certificate is written that needs more, so a damaged one cannot take the machine's memory.
_MOST_TABLE = 1 << 26
_MOST_MONOMIALS = 1 << 16
_TOO_WEAK = "does not rule out the next dimension"


def check_part(part: Part, vectors: PlainSet, affine: bool) -> None:
    require(part.get("argument") in list(_ARGUMENTS), "names no known argument")
    bound = part.get("bound")
    require(type(bound) is int and -1 <= bound <= vectors.space.length, "has no valid bound")
    _ARGUMENTS[part["argument"]](part, vectors, affine, part["bound"] + 1)


def _count(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    require(vectors.size < vectors.space.q**dim or not (affine or 0 in vectors), _TOO_WEAK)


def _isotropic(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    """A space on which a form of rank r vanishes lies in its own orthogonal complement, which has
    dimension at most n - dim + (n - r)."""
    space, field = vectors.space, vectors.space.field
    (index,) = _numbers([part.get("form")], 1, len(vectors.grams))
    rows, rank = [*vectors.grams[index]], 0
    while rows:
        row = rows.pop()
        if (pivot := next((at for at, entry in enumerate(row) if entry), None)) is None:
            continue
        rank += 1
        rows = [
            [
                field.add(
                    field.multiply(x, row[pivot]), field.negate(field.multiply(y, other[pivot]))
                )
                for x, y in zip(other, row, strict=True)
            ]
            for other in rows
        ]
    require(not affine and 2 * dim > 2 * space.length - rank, _TOO_WEAK)


def _clique(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    space = vectors.space
    require(not affine, "uses a clique, which says nothing of flats")
    points = _vectors(part.get("points"), space)
    require(len(set(points)) * space.q**dim > space.size, _TOO_WEAK)
    for at, point in enumerate(points):
        negated = space.scale(point, space.field.negate(1))
        is_apart = all(space.add(other, negated) not in vectors for other in points[:at])
        require(is_apart, "has two points whose difference is in the set")


def _polynomial(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    space, field = vectors.space, vectors.space.field
    require(not affine, "uses a polynomial, which says nothing of flats")
    points = _vectors(part.get("points"), space)
    factors = _numbers(part.get("factors"), len(points), space.q)
    require(not any(x in vectors for x in points), "has a point that is in the set")
    require(reduce(field.add, factors, 0) != 0, "has factors that add up to zero")
    degree = (space.length - dim) * (space.q - 1)
    if degree <= 0:
        return
    require(math.comb(space.length + degree - 1, degree) <= _MOST_MONOMIALS, _TOO_WEAK)
    columns = list(zip(*map(space.digits, points), strict=True))
    # Lower multiples of q - 1 are among these degrees, since x^q = x.
    for monomial in itertools.combinations_with_replacement(columns, degree):
        values: Iterable[int] = factors
        for column in monomial:
            values = map(int.__and__ if space.q == 2 else field.multiply, values, column)
        total = sum(values) % 2 if space.q == 2 else reduce(field.add, values)
        require(total == 0, "has a monomial that does not cancel")


def _spectral(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    space, table = _projected(part, vectors)
    if dim > space.length:
        return
    peaks = sorted(_peaks(table, space, affine)[1:], reverse=True)
    forms = space.q ** (space.length - dim) - 1
    require(sum(peaks[:forms]) < (space.q - 1) * (space.size - sum(table)), _TOO_WEAK)


def _weights(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    space, scalars = vectors.space, vectors.space.q
    q, n = scalars**space.block, space.length // space.block
    values = _numbers(part.get("values"), (n + 1) * (1 + affine))
    counts = Counter(map(space.weight, vectors.listed))
    sizes = [math.comb(n, w) * (q - 1) ** w if vectors.avoiding else 0 for w in range(n + 1)]
    allowed = [True] * (n + 1) * affine + [counts[w] != sizes[w] for w in range(n + 1)]

    def at_weight(k: int, by_weight: list[int]) -> int:
        return sum(
            value * (-1) ** j * (q - 1) ** (w - j) * math.comb(k, j) * math.comb(n - k, w - j)
            for w, value in enumerate(by_weight)
            for j in range(min(w, k) + 1 if value else 0)
        )

    transform = [
        at_weight(k, values[: n + 1]) + t * at_weight(k, values[n + 1 :])
        for t in (scalars - 1, -1)[: 1 + affine]
        for k in range(n + 1)
    ]
    free = [n + 1] * affine
    whole = space.size * scalars**affine
    _programme(values, allowed, transform, free, whole, scalars ** (dim + affine))


def _orbits(part: Part, vectors: PlainSet, affine: bool, dim: int) -> None:
    """The generators only spread the values. The result is checked whether or not they fit."""
    inner, allowed = _projected(part, vectors)
    space, q = Space(inner.field, inner.length + affine), inner.q
    if affine:
        points = [inner.size + x for x, is_in in enumerate(allowed) if is_in]
        allowed = [1] * inner.size + [0] * (space.size - inner.size)
        for x, t in itertools.product(points, range(1, q)):
            allowed[x if t == 1 else space.scale(x, t)] = 1
    require(isinstance(part.get("generators"), list), "has no generators")
    matrices = [_vectors(rows, space) for rows in part["generators"]]
    require(all(len(rows) == space.length for rows in matrices), "has a matrix of another size")
    moves = [space.combinations(rows) for rows in matrices]
    leaders, values = _vectors(part.get("points"), space), [0] * space.size
    for leader, value in zip(leaders, _numbers(part.get("values"), len(leaders)), strict=True):
        reached = [leader]
        while reached and value:
            if not values[x := reached.pop()]:
                values[x] = value
                reached += (move[x] for move in moves)
    # The peaks add up the transform over a line of forms, which is q - 1 times its mean there.
    transform = _peaks(values, space, False)
    free = [t * inner.size for t in range(1, q)] * affine
    _programme(values, allowed, transform, free, (q - 1) * space.size, q ** (dim + affine))


def _programme(
    values: list[int],
    allowed: Iterable[int],
    transform: list[int],
    free: list[int],
    whole: int,
    size: int,
) -> None:
    on_set = itertools.islice(zip(values, allowed, strict=True), 1, None)
    require(not any(value > 0 and is_in for value, is_in in on_set), "is positive on the set")
    negative = (u for u, value in enumerate(transform) if value < 0)
    require(all(u in free for u in negative), "has a negative transform")
    require(size * transform[0] > whole * values[0], _TOO_WEAK)


def _peaks(values: list[int], space: Space, affine: bool) -> list[int]:
    """For each form: q times the sum where it is 0, or on its best level if affine, less all."""
    if space.q == 2:
        transform = walsh_transform(values)
        return list(map(abs, transform)) if affine else transform
    sums, total = level_sums(values, space), sum(values)
    return [space.q * best - total for best in (map(max, *sums) if affine else sums[0])]


def _projected(part: Part, vectors: PlainSet) -> tuple[Space, list[int]]:
    """The set's table in some of its coordinates. While they tell its points apart, each of its
    spaces keeps its dimension."""
    outer, kept = vectors.space, part.get("coordinates")
    kept = _numbers(kept, len(kept) if isinstance(kept, list) else 0, outer.length)
    space, points = Space(outer.field, len(kept)), vectors.listed
    require(space.size <= _MOST_TABLE, "has too many coordinates")
    if kept != list(range(outer.length)):
        points = frozenset(space.number(map(outer.digits(x).__getitem__, kept)) for x in points)
        is_faithful = not vectors.avoiding and len(points) == len(vectors.listed)
        require(is_faithful, "has coordinates that do not tell the set's points apart")
    table = [int(vectors.avoiding)] * space.size
    for x in points:
        table[x] = 1 - vectors.avoiding
    return space, table


def _numbers(values: Any, count: int, limit: int | None = None) -> list[int]:
    is_list = isinstance(values, list) and len(values) == count
    require(is_list and all(type(x) is int for x in values), f"lacks a list of {count} integers")
    require(limit is None or all(0 <= x < limit for x in values), "has a number out of range")
    return list(values)


def _vectors(rows: Any, space: Space) -> list[int]:
    require(isinstance(rows, list), "lacks a list of vectors")
    return [space.number(_numbers(row, space.length, space.q)) for row in rows]


_ARGUMENTS: dict[str, Callable[[Part, PlainSet, bool, int], None]] = {
    "count": _count,
    "isotropic": _isotropic,
    "clique": _clique,
    "polynomial": _polynomial,
    "spectral": _spectral,
    "weights": _weights,
    "orbits": _orbits,
}
