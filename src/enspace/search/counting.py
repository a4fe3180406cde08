"""The public function that counts. It loads nothing that only the other questions need."""

from __future__ import annotations

from typing import Any

from enspace import tuning
from enspace.algebra.field import Field
from enspace.engines.choice import prepare
from enspace.engines.query import Method, Problem, Query
from enspace.jobs.job import DEFAULT_CONTROL, Control, Job, Options, Unpack
from enspace.jobs.stats import instant_stats
from enspace.search import traversal
from enspace.search.results import Counts
from enspace.search.strategy import with_symmetry


def count_subspaces(
    vectors: Any,
    maximal: bool = False,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Counts:
    """Count what `subspaces` or `maximal_subspaces` would list, much faster than listing it.

    >>> count_subspaces(["000", "001", "010", "011", "100"])
    Counts(by_dim={1: 4, 2: 1}, complete=True)
    """
    problem: Problem = "maximal" if maximal else "all"
    query = Query.of(vectors, problem, dim, min_dim, max_dim, affine, method, subfield, orthogonal)
    control = Control(**options) if options else DEFAULT_CONTROL
    query = with_symmetry(query, control.symmetry)
    if is_instant(query, control):
        engine = prepare(query, 0)
        return Counts(engine.count_all(), True, stats=instant_stats(engine.name))
    with Job(control, query.key) as job:
        return traversal.count(query, job)


def is_instant(query: Query, control: Control) -> bool:
    """Whether setting up a job would take longer than the search, for callers with millions."""
    vectors = query.vectors
    return (
        vectors.most_size <= tuning.INSTANT_POINTS
        and vectors.orthogonality is None
        and query.method == "auto"
        and query.symmetry is None
        and query.min_dim <= query.ceiling
        and vectors.ambient.width == 1
        and vectors.can_be_written
        and not vectors.avoiding
        and (control.checkpoint, control.shard, control.progress) == (None, None, None)
    )
