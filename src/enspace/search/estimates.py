"""Predicts how long a search will take, and how many spaces it will find."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, get_args

from enspace.engines.choice import prepare
from enspace.engines.query import Problem, Query
from enspace.engines.units import Goal
from enspace.errors import InputError, quoted
from enspace.jobs.job import Control, Job
from enspace.jobs.sampling import Sampled, sample
from enspace.search.lookout import Lookout, with_symmetry
from enspace.search.maximum import maximise

SAMPLING_SECONDS = 2.0


@dataclass(frozen=True)
class Estimate:
    """``seconds`` is for one thread, and ``total`` is None for a maximum.

    With no ``samples``, the search ended while it was being sampled, so the figures are exact.
    """

    seconds: float
    total: int | None
    samples: int


def estimate(
    vectors: Any,
    problem: Problem = "all",
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    symmetry: Any = "auto",
) -> Estimate:
    """Sample the search for ``"all"``, ``"maximal"`` or ``"maximum"`` for about two seconds.

    For a maximum, the time is that of proving that a short search's best is optimal.

    >>> estimate(["000", "001", "010", "011", "100"]).total
    5
    """
    if problem not in get_args(Problem):
        raise InputError(f"there is no problem {quoted(problem)}; use all, maximal or maximum")
    query = with_symmetry(Query.of(vectors, problem, dim, min_dim, max_dim, affine), symmetry)
    return estimate_of([query], symmetry)


def estimate_of(
    queries: Sequence[Query], symmetry: Any = "auto", seconds: float = SAMPLING_SECONDS
) -> Estimate:
    """One search; or the one maximum of several sets."""
    query = queries[0]
    if query.problem != "maximum":
        if query.min_dim > query.ceiling:
            return Estimate(0.0, 0, 0)
        whole = _sample(query, query.goal(False), symmetry, seconds)
        return Estimate(whole.seconds, round(whole.spaces), whole.samples)
    start = time.perf_counter()
    with Job(Control(threads=1, timeout=seconds / 2, symmetry=symmetry), str) as job:
        best = maximise(queries, job)
    if best.optimal:
        return Estimate(time.perf_counter() - start, None, 0)
    dim = query.min_dim if best.space is None else best.space.dim + 1
    parts = [
        _sample(each, Goal(dim, dim), symmetry, seconds / 2 / len(queries)) for each in queries
    ]
    return Estimate(sum(part.seconds for part in parts), None, sum(part.samples for part in parts))


def _sample(query: Query, goal: Goal, symmetry: Any, seconds: float) -> Sampled:
    """With the engine that a lone shard would choose, since it too must choose at the start."""
    start = time.perf_counter()
    with Job(Control(shard=(0, 1), symmetry=symmetry), str) as job, job.watching():
        engine = Lookout(query, job).first_engine(prepare(query, goal.min_dim), goal)
    spent = (time.perf_counter() - start) * job.is_symmetric
    found = sample(engine, goal, seconds)
    return found._replace(seconds=found.seconds + spent)
