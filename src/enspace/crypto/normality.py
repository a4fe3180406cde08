"""The flats on which a function from GF(p)^n to GF(p) is constant, or affine.

A function is *k-normal* if it is constant on some flat of dimension k, and *weakly* so if it is
affine on one. The first is a flat inside one of its level sets, and the second a flat inside its
graph, so both are searches for a largest affine space.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import tuning
from enspace.algebra.ambient import Rows, ambient_space
from enspace.algebra.field import BINARY, Field
from enspace.algebra.maps import KnownGroup
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import public_space
from enspace.algebra.truth_tables import domain_of, points_at, prime_field, to_table, values_at
from enspace.engines.query import Problem, Query
from enspace.jobs.job import Control, Job, Options, Progress, Unpack
from enspace.jobs.publishing import Publish, converting, unpublished
from enspace.search import traversal
from enspace.search.largest import Largest, Maximum
from enspace.search.maximum import maximise
from enspace.search.results import Counts


@dataclass(frozen=True)
class Normality(Maximum):
    """A largest flat on which a function is constant, or affine.

    On the flat, f(x) = ``value`` + ``linear_part`` . x. Both are None if there is no flat.
    """

    value: int | None
    linear_part: tuple[int, ...] | None


def normality(
    table: Any,
    *,
    weak: bool = False,
    dim: int | None = None,
    field: Field | int | None = None,
    **options: Unpack[Options],
) -> Normality:
    """The largest flat on which f is constant; or if ``weak``, affine.

    Entry i of the truth table is f(i), and x1 is the most significant bit of i. With ``dim``,
    decide that dimension alone: ``space`` is None and ``optimal`` true if there is no such flat.
    With a prime ``field`` p, f is from GF(p)^n to GF(p), and x1 is the first base-p digit of i.

    >>> result = normality("00010001")
    >>> result.dim, result.value, normality("01101001", weak=True).dim
    (2, 0, 3)
    >>> normality("012120201", field=3, weak=True).linear_part
    (1, 1)
    """
    field = prime_field(field)
    values, control = to_table(table, field.order), Control(**options)
    queries = queries_of(values, weak, dim, control.symmetry, field)
    with Job(control, lambda: question_of(queries)) as job:
        return solve(values, queries, job)


def count_flats(
    table: Any,
    *,
    weak: bool = False,
    dim: int | None = None,
    field: Field | int | None = None,
    **options: Unpack[Options],
) -> Counts:
    """Count the flats on which f is constant; or if ``weak``, affine.

    The arguments are those of `normality`. Single points are counted only if ``dim`` is 0.

    >>> count_flats("00010001")
    Counts(by_dim={1: 16, 2: 3}, complete=True)
    """
    field = prime_field(field)
    values, control = to_table(table, field.order), Control(**options)
    queries = queries_of(values, weak, dim, control.symmetry, field, "all")
    with Job(control, lambda: question_of(queries)) as job:
        return count(queries, job)


def queries_of(
    values: NDArray[Any],
    weak: bool,
    dim: int | None,
    symmetry: Any = "auto",
    field: Field = BINARY,
    problem: Problem = "maximum",
    modulus: Any = None,
) -> list[Query]:
    """`modulus` is that of the field on which the function was given as a trace, if it was."""
    queries = [Query.of(each, problem, dim, affine=True) for each in sets_of(values, weak, field)]
    if isinstance(symmetry, str) and symmetry in ("auto", "off"):
        domain = (len(values).bit_length() - 1, modulus) if _is_large(values, field) else None
        return [query._replace(domain=domain) for query in queries]
    from enspace.crypto.function_symmetries import maps_of

    return [
        query._replace(symmetry=KnownGroup(None, False, maps))
        for query, maps in zip(queries, maps_of(values, field, weak, symmetry), strict=True)
    ]


def _is_large(values: NDArray[Any], field: Field) -> bool:
    """Whether the function's structure is worth looking for before it is searched."""
    return field.order == 2 and len(values) >= 1 << tuning.STRUCTURE_VARIABLES


def sets_of(values: NDArray[Any], weak: bool, field: Field = BINARY) -> list[PackedSet]:
    """The points with each value; or the graph, whose part over a flat is one if f is affine."""
    p = field.order
    ambient = ambient_space(field, domain_of(values, field).length + weak)
    if weak:
        indices = [p * np.arange(len(values)) + values]
    else:
        ends = np.bincount(values, minlength=p).cumsum()
        indices = np.split(values.argsort(kind="stable"), ends[:-1])
    return [PackedSet(ambient, points_at(ambient, each)) for each in indices]


def question_of(queries: list[Query]) -> str:
    return f"normality {' '.join(query.key() for query in queries)}"


def solve(
    values: NDArray[Any],
    queries: list[Query],
    job: Job,
    publish: Publish[Normality] = unpublished,
) -> Normality:
    convert = partial(_normality_of, values)
    is_large = _is_large(values, queries[0].vectors.ambient.field)
    shortcut = partial(_without_pairs, values, queries[0], job) if is_large else None
    return convert(maximise(queries, job, converting(publish, convert), shortcut))


def _without_pairs(values: NDArray[Any], whole: Query, job: Job, publish: Publish[Largest]) -> None:
    """If f is g + y1 y2 + ..., search g, and publish what that shows of f."""
    from enspace.crypto.hyperbolic_pairs import split_off_pairs

    if (split := split_off_pairs(values)) is None:
        return
    pairs, weak = len(split.axes), whole.vectors.ambient.size > len(values)
    least, most = (max(0, dim - pairs) for dim in (whole.min_dim, whole.max_dim))
    queries = [q._replace(min_dim=least, max_dim=most) for q in queries_of(split.table, weak, None)]

    def raised(dim: int | None) -> int | None:
        return None if dim is None else dim + pairs

    def lifted(result: Largest) -> Largest:
        space = result.space and split.lifted(result.space)
        return Largest(space, result.optimal, raised(result.upper_bound))

    def translated(progress: Progress) -> Progress:
        bounds = raised(progress.lower_bound), raised(progress.upper_bound)
        return replace(progress, lower_bound=bounds[0], upper_bound=bounds[1])

    with job.reporting(translated):
        result = maximise(queries, job, converting(publish, lifted))
    publish(lambda: lifted(result))


def count(queries: list[Query], job: Job, publish: Publish[Counts] = unpublished) -> Counts:
    """The sets are disjoint, so their flats add up."""

    def plus(before: Counts, more: Counts) -> Counts:
        by_dim = Counter(before.by_dim) + Counter(more.by_dim)
        return Counts(dict(sorted(by_dim.items())), more.complete, stats=more.stats)

    total = Counts({}, True)
    for query in queries:
        add = partial(plus, total)
        total = add(traversal.count(query, job, converting(publish, add)))
        if not total.complete:
            break
    return Counts(total.by_dim, total.complete, stats=job.stats.to_record())


def _normality_of(values: NDArray[Any], result: Largest) -> Normality:
    if (found := result.space) is None:
        return Normality(None, result.optimal, result.upper_bound, None, None, **result.reasons())
    domain = domain_of(values, found.ambient.field)

    def inputs(rows: Rows) -> Rows:
        return domain.pack(found.ambient.unpack(rows)[:, : domain.length])

    flat = PackedSpace.spanned(domain, inputs(found.basis_rows), inputs(found.offset_row))
    # The offset is zero at the pivots, and a point's pivot coordinates pick its basis vectors.
    value = int(values_at(values, domain, flat.offset_row)[0])
    ends = values_at(values, domain, domain.add(flat.basis_rows, flat.offset_row))
    linear_part = np.zeros(domain.length, np.int64)
    linear_part[domain.pivots(flat.basis_rows)] = (ends - value) % domain.q
    return Normality(
        public_space(flat),
        result.optimal,
        result.upper_bound,
        value,
        tuple(linear_part.tolist()),
        **result.reasons(),
    )
