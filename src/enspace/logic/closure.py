"""Closure sets, and the largest space inside a set that is given as a diagram."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from enspace import limits
from enspace.algebra.subspace import Subspace
from enspace.algebra.transforms import walsh_hadamard
from enspace.algebra.vector_set import VectorSet
from enspace.logic import diagrams
from enspace.logic.diagrams import Diagram
from enspace.search.jobs.job import Job
from enspace.search.query import Query

TABLE_LEVELS = 22


def closure_set(on: Diagram, off: Diagram, m: int) -> Diagram:
    """The complement of the sumset ON + OFF."""
    # On diagrams the cost can reach the product of their sizes; on tables it is m 2^m.
    if m > TABLE_LEVELS or on.node_count() * off.node_count() < 4 * 2**m + 10_000:
        return ~diagrams.sumset(on, off, m)
    first, second = (walsh_hadamard(diagrams.to_table(d, m).astype(np.int64)) for d in (on, off))
    # The result is below 2^(2m), so it is exact even if a partial sum wraps around.
    return diagrams.from_table(walsh_hadamard(first * second) == 0)


def kernel(points: Diagram, m: int) -> list[int]:
    """The canonical basis of the shifts that map a set onto itself."""
    return diagrams.basis_of(closure_set(points, ~points, m), m)


def canonical(basis: list[int], m: int) -> list[int]:
    return list(Subspace(basis, length=max(m, 1))._basis)


def expand(point: int, kept: list[int], m: int) -> int:
    """A point over the kept levels, as a point over all m."""
    return sum(1 << m - 1 - kept[i] for i in diagrams.levels_of(point, len(kept)))


def contract(point: int, basis: list[int], kept: list[int], m: int) -> int:
    """A point's image in the quotient by a canonical basis, over the kept levels."""
    for vector in basis:
        point = min(point, point ^ vector)
    return sum((point >> m - 1 - level & 1) << i for i, level in enumerate(reversed(kept)))


def section(points: Diagram, basis: list[int], m: int) -> tuple[Diagram, list[int]]:
    """A set's quotient by a canonical basis of shifts that fix it, and the levels that remain."""
    pivots = diagrams.pivot_levels(basis, m)
    kept = sorted(set(range(m)) - set(pivots))
    return diagrams.packed(diagrams.with_zeros(points, pivots), kept), kept


class Largest(NamedTuple):
    basis: list[int]
    offset: int
    upper_bound: int


class Reduced(NamedTuple):
    """A set cut down to a size that the engines can take."""

    m: int
    basis: list[int]  # Of the shifts that were divided out.
    kept: list[int]
    query: Query | None  # None if one point remains.
    # Set if shifts had to be chosen greedily, which may have lost the optimum.
    upper_bound: int | None

    def solve(self, job: Job) -> Largest:
        basis, offset, upper = self.basis, 0, len(self.basis)
        if self.query is not None:
            from enspace.search.maximum import maximise

            result = maximise([self.query], job)
            upper += result.upper_bound or 0
            if result.space is None:  # Only a shard, or a search with no time, finds nothing.
                offset = self.query.vectors._ambient.to_ints(self.query.vectors._points()[:1])[0]
            else:
                basis = basis + [expand(x, self.kept, self.m) for x in result.space._basis]
                offset = result.space._offset
        offset = expand(offset, self.kept, self.m)
        return Largest(canonical(basis, self.m), offset, self.upper_bound or upper)


def reduce_set(points: Diagram, m: int, affine: bool, most: int = limits.LISTED_POINTS) -> Reduced:
    """The set must hold zero, or when affine, some point.

    Every maximal space holds the set's kernel, so dividing that out loses nothing.
    """
    bound = None
    while True:
        basis = kernel(points, m)
        rest, kept = section(points, basis, m)
        size, space = diagrams.size(rest, len(kept)), 2 ** len(kept)
        if not kept:
            return Reduced(m, basis, kept, None, bound)
        avoiding = 2 * size > space
        if (space - size if avoiding else size) <= most:
            listed = diagrams.points(~rest if avoiding else rest, len(kept))
            vectors = (VectorSet.avoiding if avoiding else VectorSet)(listed, length=len(kept))
            return Reduced(m, basis, kept, Query.of(vectors, "maximum", affine=affine), bound)
        bound = bound or diagrams.size(points, m).bit_length() - 1
        points = _narrowed(points, rest, kept, m, affine)


def _narrowed(points: Diagram, rest: Diagram, kept: list[int], m: int, affine: bool) -> Diagram:
    """Keep the points that survive one more shift, chosen to keep many."""
    k = len(kept)
    first = diagrams.first_point(rest, k)
    others = diagrams.translated(rest, first, k) & ~diagrams.all_zero(range(k))
    shifts = [diagrams.first_point(others, k), *(1 << i for i in range(k))]
    origin = diagrams.constant(True) if affine else diagrams.all_zero(range(m))
    pairs = (points & diagrams.translated(points, expand(a, kept, m), m) for a in shifts)
    usable = (pair for pair in pairs if (pair & origin).satisfiable())
    return max(usable, key=lambda pair: diagrams.size(pair, m))
