"""Predicts how long a search will take, and how many spaces it will find."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

from enspace import tuning
from enspace.algebra.field import Field
from enspace.engines.choice import prepare
from enspace.engines.engine import Slice
from enspace.engines.query import Problem, Query
from enspace.engines.units import Goal, Stack
from enspace.errors import InputError, quoted
from enspace.jobs.job import Control, Job
from enspace.jobs.sampling import Sampled, sample
from enspace.jobs.state import State
from enspace.search.maximum import maximise
from enspace.search.strategy import Search, Strategy, with_symmetry
from enspace.symmetry.batches import Batch, Branches
from enspace.symmetry.engine import LevelEngine


@dataclass(frozen=True)
class Estimate:
    """The predicted time of a search, and its number of spaces.

    ``seconds`` is for one thread, and ``total`` is None for a maximum.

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
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    symmetry: Any = "auto",
) -> Estimate:
    """Sample the search for ``"all"``, ``"maximal"`` or ``"maximum"`` for about two seconds.

    For a maximum, the time is that of proving that a short search's best is optimal.

    >>> estimate(["000", "001", "010", "011", "100"]).total
    5
    """
    if problem not in get_args(Problem):
        raise InputError(f"there is no problem {quoted(problem)}; use all, maximal or maximum")
    query = Query.of(
        vectors, problem, dim, min_dim, max_dim, affine, subfield=subfield, orthogonal=orthogonal
    )
    return estimate_of([with_symmetry(query, symmetry)], symmetry)


def estimate_of(
    queries: Sequence[Query], symmetry: Any = "auto", seconds: float = tuning.ESTIMATE_SECONDS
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
    with Job(Control(threads=1, shard=(0, 1), symmetry=symmetry), str) as job, job.watching():
        strategy = Strategy(query, job)
        search, _ = strategy.start(goal, partial(prepare, query, goal.min_dim))
        if search.state.levels is None:
            return sample(
                partial(search.engine.advance, goal),
                search.state,
                seconds,
                search.engine.setup_work,
            )
        # Merging makes levels far smaller than their tree, so the first ones are really searched.
        with job.deadline.within(seconds), closing(strategy.steps(search, goal)) as steps:
            search = next((search for search, _ in deque(steps, 1)), search)
        spent = time.perf_counter() - start
        if search.state.is_over:
            return Sampled(spent, float(sum(search.state.tally.values())), 0)
        if not query.vectors.can_be_held:
            raise InputError(
                f"this search takes over {seconds:g} s, and a set that is not written out cannot "
                "be sampled; run it with --timeout and --stats to see how far it gets"
            )
        found = _sample_levels(search, goal, seconds / 2)
    return found._replace(seconds=found.seconds + spent, samples=max(1, found.samples))


def _sample_levels(search: Search, goal: Goal, seconds: float) -> Sampled:
    """Samples what is left as a count by weights in which no more classes merge.

    That is right on average for the spaces, and errs high for the time.
    """
    engine, (tally, units, levels) = search
    assert isinstance(engine, LevelEngine) and levels is not None

    def units_for(batches: Iterable[Batch], share: float) -> Stack:
        parts = ((batch, share * batch.size, engine.policy(goal, batch)) for batch in batches)
        return tuple(unit for each in parts for unit in engine.units_for(*each))

    def advance(stack: Stack, work: int) -> Slice:
        result = engine.advance(goal, stack, work)
        batches = [each.batch for each in result.named if isinstance(each, Branches)]
        done = sum(unit.share for unit in stack) - sum(unit.share for unit in result.rest)
        share = max(done, 1e-9) / max(1, sum(batch.size for batch in batches))
        return result._replace(rest=(*units_for(batches, share), *result.rest))

    pending = [
        (*level.waiting, *(each.batch for each in level.unmerged)) for level in levels.levels
    ]
    if levels.by_classes:
        # Those classes have no weights, so the count is sampled from the root.
        tally, units, pending = {}, (), [(engine.root_batch(goal),)]
    batches = [Batch.joined(each) for each in pending if each]
    share = 1 / max(1, sum(batch.size for batch in batches))
    return sample(advance, State(tally, (*units, *units_for(batches, share))), seconds, 0)
