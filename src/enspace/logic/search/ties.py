"""Among the equally large spaces of a closure set, those with the fewest XORs.

All of them give the same degree, but their layers of XORs differ in size. The choice has a small,
fixed allowance, so it is a heuristic.
"""

from __future__ import annotations

from functools import cache, reduce
from itertools import combinations, islice
from math import comb
from operator import xor

import numpy as np

from enspace import tuning
from enspace.engines.choice import prepare
from enspace.logic.definitions import Levels
from enspace.logic.layers import Layer, lightest_basis, orthogonal
from enspace.logic.search.closure import Reduced, expand
from enspace.logic.sets.point_sets import levels_of


class _OutOfStepsError(Exception):
    pass


def lightest(layer: Layer, reduced: Reduced, levels: Levels) -> Layer:
    """Few checks are found directly. Many checks leave a small space, which has few ties."""
    if not layer.has_xors or reduced.query is None:
        return layer
    try:
        return _by_checks(layer, reduced, levels)
    except _OutOfStepsError:
        return min([layer, *tied(layer, reduced, levels)], key=Layer.rank)


def tied(layer: Layer, reduced: Reduced, levels: Levels) -> list[Layer]:
    """Some layers with as many checks as this one, lightest first."""
    dim = len(reduced.kept) - len(layer.checks)
    if reduced.query is None or dim < 1 or reduced.query.vectors.size > tuning.TIE_POINTS:
        return []
    query = reduced.query._replace(problem="all", min_dim=dim, max_dim=dim)
    engine = prepare(query, dim)
    found = engine.advance(query.goal(True), (engine.root(),), tuning.HEURISTIC_TURN_STEPS).found
    spaces = islice((space for chunk in found for space in chunk.spaces()), tuning.TIE_SPACES)
    bases = ([expand(x, reduced.kept, reduced.m) for x in space.basis] for space in spaces)
    return sorted((levels.layer(reduced.basis + basis) for basis in bases), key=Layer.rank)


def _by_checks(layer: Layer, reduced: Reduced, levels: Levels) -> Layer:
    """Some check is 1 on each forbidden shift. So branch on the checks that are 1 on the lightest
    shift that is left, under a growing limit on their total weight."""
    assert reduced.query is not None
    vectors, m = reduced.query.vectors, levels.m
    if vectors.ambient.size - vectors.size > tuning.TIE_POINTS:
        raise _OutOfStepsError
    digits = vectors.ambient.unpack(vectors.forbidden(True)).astype(np.uint8)
    digits = digits[np.argsort(digits.sum(axis=1), kind="stable")]
    # Sets of forbidden shifts are integers. Those at which each level is 1:
    packed = np.packbits(digits, axis=0, bitorder="little").T
    ones = {
        level: int.from_bytes(column.tobytes(), "little")
        for level, column in zip(reduced.kept, packed, strict=True)
    }
    candidates = _light_checks(lightest_basis(orthogonal(reduced.basis, m)))
    steps = tuning.TIE_XOR_STEPS

    @cache
    def hit_by(check: int) -> int:
        return reduce(xor, (ones.get(level, 0) for level in levels_of(check, m)))

    def cover(left: int, count: int, weight: int, passed: frozenset[int]) -> list[int] | None:
        nonlocal steps
        if not (left and count):
            return None if left else []
        first = left & -left
        for check in candidates:
            if (rest := weight - check.bit_count()) < count - 1:
                break
            if (steps := steps - 1 - (len(digits) >> 12)) < 0:
                raise _OutOfStepsError
            if hit_by(check) & first and check not in passed:
                passed |= {check}
                if (more := cover(left & ~hit_by(check), count - 1, rest, passed)) is not None:
                    return [check, *more]
        return None

    for weight in range(len(layer.checks), layer.weight):
        if checks := cover(2 ** len(digits) - 1, len(layer.checks), weight, frozenset()):
            return Layer.of(levels.inputs, levels.spread(checks))
    return layer


def _light_checks(basis: list[int]) -> list[int]:
    """The sums of few of a light basis, lightest first."""
    checks: list[int] = []
    for size in range(1, len(basis) + 1):
        if size > 1 and len(checks) + comb(len(basis), size) > tuning.TIE_CANDIDATE_XORS:
            break
        checks += (reduce(xor, terms) for terms in combinations(basis, size))
    return sorted(checks, key=int.bit_count)
