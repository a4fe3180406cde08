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
from enspace.jobs.sampling import sample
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
) -> Estimate:
    """Sample the search for ``"all"``, ``"maximal"`` or ``"maximum"`` for about two seconds.

    For a maximum, the time is that of proving that a short search's best is optimal.

    >>> estimate(["000", "001", "010", "011", "100"]).total
    5
    """
    if problem not in get_args(Problem):
        raise InputError(f"there is no problem {quoted(problem)}; use all, maximal or maximum")
    return estimate_of([Query.of(vectors, problem, dim, min_dim, max_dim, affine)])


def estimate_of(queries: Sequence[Query], seconds: float = SAMPLING_SECONDS) -> Estimate:
    """One search; or the one maximum of several sets."""
    query = queries[0]
    if query.problem != "maximum":
        if query.min_dim > query.ceiling:
            return Estimate(0.0, 0, 0)
        whole = sample(prepare(query, query.min_dim), query.goal(False), seconds)
        return Estimate(whole.seconds, round(whole.spaces), whole.samples)
    start = time.perf_counter()
    with Job(Control(threads=1, timeout=seconds / 2), str) as job:
        best = maximise(queries, job)
    if best.optimal:
        return Estimate(time.perf_counter() - start, None, 0)
    dim = query.min_dim if best.space is None else best.space.dim + 1
    parts = [
        sample(prepare(each, dim), Goal(dim, dim), seconds / 2 / len(queries)) for each in queries
    ]
    return Estimate(sum(part.seconds for part in parts), None, sum(part.samples for part in parts))
