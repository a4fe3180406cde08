"""The public search functions."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from enspace.engines.choice import prepare
from enspace.engines.found import Found
from enspace.engines.query import Method, Problem, Query
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.search import traversal
from enspace.search.listing import Listing
from enspace.search.lookout import with_symmetry
from enspace.search.results import Counts, Largest, Maximum

_DEFAULT_CONTROL = Control()
# Even a whole space of this size has few enough flats to go through in some milliseconds.
_INSTANT_POINTS = 64
_UNLIMITED = 1 << 62


def subspaces(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Listing:
    """Every space inside the set, each once, from dimension 1 unless ``min_dim`` is 0.

    ``vectors`` is a `VectorSet`, or anything that makes one. The options are ``threads``,
    ``timeout``, ``progress``, ``checkpoint``, ``shard``, ``client`` and ``symmetry``.

    >>> list(subspaces(["000", "001", "010", "011", "100"], dim=2))
    [Subspace(['010', '001'])]
    """
    query = Query.of(vectors, "all", dim, min_dim, max_dim, affine, method)
    control = Control(**options)
    return listing(with_symmetry(query, control.symmetry), control)


def maximal_subspaces(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Listing:
    """The spaces inside the set that no larger one contains. The dimensions only filter them.

    >>> sorted(space.dim for space in maximal_subspaces(["000", "001", "010", "011", "100"]))
    [1, 2]
    """
    query = Query.of(vectors, "maximal", dim, min_dim, max_dim, affine, method)
    control = Control(**options)
    return listing(with_symmetry(query, control.symmetry), control)


def maximum_subspace(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Maximum:
    """A space of the largest dimension inside the set, among the dimensions asked for.

    >>> maximum_subspace(["000", "001", "010", "011", "100"])
    Maximum(space=Subspace(['010', '001']), optimal=True, upper_bound=2)
    """
    query = Query.of(vectors, "maximum", dim, min_dim, max_dim, affine, method)
    control = Control(**options) if options else _DEFAULT_CONTROL
    query = with_symmetry(query, control.symmetry)
    if _is_instant(query, control):
        dim, space = prepare(query, 0).descend(query.min_dim, query.ceiling, _UNLIMITED)
        return Largest(space, True, None if space is None else dim).public()
    from enspace.search.maximum import maximise

    with Job(control, query.key) as job:
        return maximise([query], job).public()


def count_subspaces(
    vectors: Any,
    maximal: bool = False,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Counts:
    """Count what `subspaces` or `maximal_subspaces` would list, much faster than listing it.

    >>> count_subspaces(["000", "001", "010", "011", "100"])
    Counts(by_dim={1: 4, 2: 1}, complete=True)
    """
    problem: Problem = "maximal" if maximal else "all"
    query = Query.of(vectors, problem, dim, min_dim, max_dim, affine, method)
    control = Control(**options) if options else _DEFAULT_CONTROL
    query = with_symmetry(query, control.symmetry)
    if _is_instant(query, control):
        return Counts(prepare(query, 0).count_all(), True)
    with Job(control, query.key) as job:
        return traversal.count(query, job)


def _is_instant(query: Query, control: Control) -> bool:
    """Whether setting up a job would take longer than the search, for callers with millions."""
    vectors = query.vectors
    return (
        vectors.size <= _INSTANT_POINTS
        and query.method == "auto"
        and query.symmetry is None
        and query.min_dim <= query.ceiling
        and vectors.ambient.width == 1
        and not vectors.avoiding
        and (control.checkpoint, control.shard, control.progress) == (None, None, None)
    )


def listing(query: Query, control: Control) -> Listing:
    def chunks() -> Generator[Found, None, None]:
        with Job(control, lambda: f"list {query.key()}", listings=1) as job:
            yield from traversal.list_spaces(query, job)

    return Listing(chunks())
