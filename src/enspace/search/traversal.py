"""Counts or lists all spaces, or the maximal ones."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

from enspace.algebra.vector_set import span
from enspace.errors import SearchTimeout
from enspace.search.engine import prepare
from enspace.search.jobs import records
from enspace.search.jobs.driver import begin, drive
from enspace.search.jobs.job import Job, Progress
from enspace.search.query import Query
from enspace.search.results import Counts, Found
from enspace.search.units import Goal


def goal_of(query: Query, keep: bool) -> Goal:
    return Goal(query.min_dim, query.ceiling, query.problem == "maximal", keep)


def count(query: Query, job: Job) -> Counts:
    if query.vectors._size >= 256 and (closed := _count_in_whole_space(query, job)) is not None:
        return Counts(closed, True)
    steps = _traverse(query, job, keep=False)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        counts: Counts = end.value
        return counts


def list_spaces(query: Query, job: Job) -> Generator[Found, None, None]:
    counts = yield from _traverse(query, job, keep=True)
    if not counts.complete:
        raise SearchTimeout(f"time ran out after {counts.total:,} spaces; there may be more")


def _traverse(query: Query, job: Job, keep: bool) -> Generator[Found, None, Counts]:
    goal = goal_of(query, keep)
    if goal.min_dim > goal.max_dim:
        return Counts({}, True)
    if query.method != "auto":
        from enspace.search.reference import reference_traversal

        return (yield from reference_traversal(query, job, keep))
    key = query.key() if job.checkpoint else ""
    if record := job.recall(key):
        engine = prepare(query, query.min_dim, record["kind"])
        state = records.decode_state(engine, record)
    else:
        engine = prepare(query, query.min_dim)
        state, found = begin(engine, goal, job)
        yield from found
    # A state is committed once the consumer has its spaces, so a checkpoint never runs ahead.
    job.commit(key, partial(records.encode_state, engine, state))
    steps = drive(engine, goal, state, job)
    try:
        for state, result in steps:
            yield from result.found
            job.commit(key, partial(records.encode_state, engine, state))
            job.report(Progress, state)
    finally:
        steps.close()
    return Counts(dict(sorted(state.tally.items())), not state.units)


def _count_in_whole_space(query: Query, job: Job) -> dict[int, int] | None:
    """Gaussian binomials, if the set is itself a space."""
    vectors, q = query.vectors, query.vectors._ambient.q
    if query.method != "auto" or query.rank_mask or job.control.shard:
        return None
    n = Query(vectors, "all", 0, vectors.length, query.affine).ceiling
    if n < 0 or q**n != vectors.size or n > 256:
        return None
    if not vectors._avoiding and len(vectors._ambient.echelon(vectors._listed, n + 1)) > n + 1:
        return None
    if span(vectors, affine=query.affine).dim != n:
        return None
    counts, binomial = {}, 1
    for dim in range(n + 1):
        if query.min_dim <= dim <= query.max_dim and (query.problem == "all" or dim == n):
            counts[dim] = binomial * (q ** (n - dim) if query.affine else 1)
        binomial = binomial * (q ** (n - dim) - 1) // (q ** (dim + 1) - 1)
    return counts
