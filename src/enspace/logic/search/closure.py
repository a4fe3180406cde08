"""The largest space inside a set of points that may be far too large to list.

The set is a table or a decision diagram. Every maximal space holds its invariant shifts, so those
are divided out first. What is left is usually small enough to list for the engines.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from enspace import limits
from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.query import Query
from enspace.jobs.job import Job
from enspace.logic.sets.point_sets import PointSet, levels_of, pivot_levels
from enspace.search.proofs import count_bound, proof_of


def canonical(basis: list[int], m: int) -> list[int]:
    return list(PackedSpace.binary(max(m, 1), basis).basis)


def expand(point: int, kept: list[int], m: int) -> int:
    """A point over the kept levels, as a point over all m."""
    return sum(1 << m - 1 - kept[i] for i in levels_of(point, len(kept)))


def contract(point: int, basis: list[int], kept: list[int], m: int) -> int:
    """A point's image in the quotient by a canonical basis, over the kept levels."""
    for vector in basis:
        point = min(point, point ^ vector)
    return sum((point >> m - 1 - level & 1) << i for i, level in enumerate(reversed(kept)))


def quotient(points: PointSet, basis: list[int]) -> tuple[PointSet, list[int]]:
    """A set's quotient by a canonical basis of shifts that fix it, and the levels that remain."""
    kept = kept_levels(basis, points.m)
    return points.section(kept), kept


def kept_levels(basis: list[int], m: int) -> list[int]:
    return sorted(set(range(m)) - set(pivot_levels(basis, m)))


class Enclosed(NamedTuple):
    basis: list[int]
    offset: int
    upper_bound: int
    proof: str
    # About the set's section on the kept levels.
    certificate: dict[str, Any] | None


class Reduced(NamedTuple):
    """A set cut down to a size that the engines can take."""

    m: int
    basis: list[int]  # Of the shifts that were divided out.
    kept: list[int]
    query: Query | None  # None if one point remains.
    # Set if shifts had to be chosen greedily, which may have lost the optimum.
    upper_bound: int | None

    def solve(self, job: Job) -> Enclosed:
        basis, offset, upper = self.basis, 0, len(self.basis)
        if self.query is None:
            proof = proof_of_point(len(self.kept))
        else:
            from enspace.search.maximum import maximise

            result = maximise([self.query], job)
            upper += result.upper_bound or 0
            proof = result.proof, result.certificate
            if result.space is None:  # Only a shard, or a search with no time, finds nothing.
                offset = self.query.vectors.ambient.to_ints(self.query.vectors.points()[:1])[0]
            else:
                basis = basis + [expand(x, self.kept, self.m) for x in result.space.basis]
                offset = result.space.offset
        if self.upper_bound is not None:
            upper, proof = self.upper_bound, ("count", None)
        return Enclosed(canonical(basis, self.m), expand(offset, self.kept, self.m), upper, *proof)


def proof_of_point(levels: int) -> tuple[str, dict[str, Any] | None]:
    """For a set of zero alone."""
    query = Query.of(_packed([0], levels, False), "maximum")
    return proof_of([query], [count_bound(query)], 0)


def listed(points: PointSet, most: int) -> PackedSet | None:
    """The set by its points, or by the others if they are fewer. None if both are over `most`."""
    size, space = points.size(), 2**points.m
    avoiding = 2 * size > space > 1
    if (space - size if avoiding else size) > most:
        return None
    return _packed((~points if avoiding else points).points(), points.m, avoiding)


def _packed(points: list[int], levels: int, avoiding: bool) -> PackedSet:
    ambient = ambient_space(BINARY, max(1, levels))
    return PackedSet(ambient, ambient.from_ints(points), avoiding=avoiding)


def reduce_set(points: PointSet, affine: bool, most: int = limits.LISTED_POINTS) -> Reduced:
    """The set must hold zero, or when affine, some point."""
    bound = None
    while True:
        basis = points.invariant_shifts()
        rest, kept = quotient(points, basis)
        if (reduced := _if_listable(rest, basis, kept, affine, most)) is not None:
            return reduced._replace(upper_bound=bound)
        bound = bound or points.size().bit_length() - 1
        points = _narrowed(points, rest, kept, affine)


def exactly(points: PointSet, most: int = limits.LISTED_POINTS) -> Reduced | None:
    """For linear spaces, with no greedy shift. None if the set stays too large to list."""
    basis = points.invariant_shifts()
    rest, kept = quotient(points, basis)
    return _if_listable(rest, basis, kept, False, most)


def _if_listable(
    rest: PointSet, basis: list[int], kept: list[int], affine: bool, most: int
) -> Reduced | None:
    """Every maximal space holds the set's invariant shifts, so dividing them out loses nothing."""
    m = len(basis) + len(kept)
    if not kept:
        return Reduced(m, basis, kept, None, None)
    if (vectors := listed(rest, most)) is None:
        return None
    return Reduced(m, basis, kept, Query.of(vectors, "maximum", affine=affine), None)


def _narrowed(points: PointSet, rest: PointSet, kept: list[int], affine: bool) -> PointSet:
    """Keep the points that survive one more shift, chosen to keep many."""
    others = rest.translated(rest.first_point()) & ~rest.origin()
    shifts = [others.first_point(), *(1 << i for i in range(rest.m))]
    needed = points if affine else points.origin()
    pairs = (points & points.translated(expand(a, kept, points.m)) for a in shifts)
    return max((pair for pair in pairs if pair & needed), key=lambda pair: pair.size())
