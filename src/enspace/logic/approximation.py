"""Under-approximation: turn a few ON points to 0, to gain autosymmetry.

Under a space of shifts, a coset that holds an OFF point must be 0 throughout, so it *loses* its ON
points. A greedy pass gives a first space within the error limit. `losses` then searches for larger
ones by branch and bound, until the degree is proven or the effort is spent.
"""

from __future__ import annotations

import hashlib
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from enspace import tuning
from enspace.algebra.field import whole_number
from enspace.algebra.subspace import public_space
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, OutOfTimeError, quoted
from enspace.jobs.deadline import GRACE_SECONDS, Deadline
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.jobs.publishing import Publish, unpublished
from enspace.logic.autosymmetry import fingerprint, job_for
from enspace.logic.decomposition import Decomposition, count_on_points, shifts_within
from enspace.logic.definitions import Function, Levels, Sets
from enspace.logic.executor import Executor, TooManyNodesError
from enspace.logic.function import BooleanFunction, function_of
from enspace.logic.layers import orthogonal
from enspace.logic.search import closure, losses
from enspace.logic.search.attempts import Attempt
from enspace.logic.search.losses import Choice, Nodes, OutOfEffortError
from enspace.logic.sets.point_sets import PointSet, pivot_levels
from enspace.search.api import maximum_subspace
from enspace.search.largest import Largest, Maximum

_GIVING_UP = OutOfTimeError, TooManyNodesError


@dataclass(frozen=True)
class Approximation(Decomposition):
    """A decomposition of a function with some ON points turned to 0.

    ``lost`` of the ``on_points`` become 0. ``flat`` is the largest flat found in ON + DC.

    If time ran out before the function was built, ``on_points`` is None.
    """

    lost: int
    on_points: int | None
    flat: Maximum


class _Answer(NamedTuple):
    basis: list[int]
    upper_bound: int
    lost: int = 0


class _Limit(NamedTuple):
    deadline: Deadline
    is_given: bool


def approximate(
    function: BooleanFunction, max_error: int | str, **options: Unpack[Options]
) -> Approximation:
    """The highest degree when at most ``max_error`` ON points, or ``"5%"`` of them, turn to 0.

    No OFF point turns to 1. Among spaces of that degree, one that loses least is sought.

    >>> result = approximate(BooleanFunction(["000", "011", "110"]), 1)
    >>> result.degree, result.lost, result.optimal
    (1, 1, True)
    """
    error_budget(max_error, 0)
    control = Control(**options)
    if control.shard is not None:
        raise InputError("one approximation cannot be sharded; share out the outputs")
    with Executor(control.timeout) as executor:
        job = job_for([function_of(function)], f"approximate {max_error}", control, executor)
        if job is None:
            return unsearched(function)
        with job:
            return solve_approximation(function, max_error, job, executor, job.seconds_left())


def error_budget(max_error: int | str, on_points: int) -> int:
    if not isinstance(max_error, str):
        return whole_number(max_error, "the error allowed")
    match = re.fullmatch(r"(\d{1,700})|(\d{1,3}(?:\.\d{0,30})?|\.\d{1,30}) ?%", max_error.strip())
    if not match or (match[2] and Fraction(match[2]) > 100):
        raise InputError(
            f"{quoted(max_error)} is no error limit; give a number of points such as 4, "
            "or a share of the ON points such as 2.5%"
        )
    return int(match[1]) if match[1] else math.floor(Fraction(match[2]) * on_points / 100)


def solve_approximation(
    public: BooleanFunction,
    max_error: int | str,
    job: Job,
    executor: Executor,
    seconds: float,
    publish: Publish[Approximation] = unpublished,
) -> Approximation:
    """`seconds` is this output's part of the job's time, or infinite for the default effort."""
    deadline, function = Deadline(seconds), function_of(public)
    is_timed, exact = seconds < math.inf, Attempt([function])
    publish(lambda: _lossless(public, exact))
    exact.begin(job)
    if not is_timed:
        executor.wait_until_ready_for(_search, function)
    exact.turn(job, executor, seconds / 2 if is_timed else tuning.LOSSLESS_SECONDS)
    limit = max(seconds / 2, 0) + GRACE_SECONDS if is_timed else tuning.APPROXIMATION_STAGE_SECONDS
    try:
        with executor.deadline.within(limit):
            levels, on_points = executor.run(_on_points, function)
    except _GIVING_UP:
        return _lossless(public, exact)
    unused = levels.inputs - levels.m
    budget = error_budget(max_error, on_points) >> unused
    basis = closure.canonical(shifts_within(levels, exact.layer), levels.m)
    lossless = _Answer(basis, max(exact.upper_bound - unused, len(basis)))
    flat, answer = (
        Largest(None, False, levels.inputs),
        _Answer(basis, levels.m) if budget else lossless,
    )

    def so_far() -> Approximation:
        basis, upper, lost = answer
        space, layer = public_space(levels.space(basis)), levels.layer(basis)
        return Approximation(
            public,
            space,
            len(basis) >= upper,
            unused + upper,
            layer,
            lost << unused,
            on_points,
            flat.public(),
        )

    publish(so_far)
    with (
        suppress(*_GIVING_UP),
        executor.deadline.within(min(limit, tuning.APPROXIMATION_FLAT_SECONDS)),
    ):
        flat = _largest_flat(function, levels, job, executor)
    limit = (
        max(deadline.seconds_left(), 0) + GRACE_SECONDS
        if is_timed
        else tuning.APPROXIMATION_STAGE_SECONDS
    )
    with suppress(*_GIVING_UP), executor.deadline.within(limit):
        key = job.checkpoint and _key(budget << unused, executor.run(fingerprint, function))
        if key and (record := job.recall(key)):
            minterms = [int("".join(map(str, vector)), 2) for vector in record["basis"]]
            basis = closure.canonical(levels.gather(minterms), levels.m)
            answer = _Answer(basis, len(basis), executor.run(_lost, function, basis))
        else:
            # The search ends itself a little sooner, so that its best answer is not lost.
            stop = (
                deadline
                if is_timed
                else Deadline(tuning.APPROXIMATION_STAGE_SECONDS - 2 * GRACE_SECONDS)
            )
            answer = executor.run(_search, function, budget, lossless, flat, _Limit(stop, is_timed))
        if key and len(answer.basis) >= answer.upper_bound:
            record = {"basis": public_space(levels.space(answer.basis)).basis}
            job.commit(key, lambda: record)
    return so_far()


def unsearched(function: BooleanFunction) -> Approximation:
    """What holds without any search: the unused inputs are free, and nothing is lost."""
    return _lossless(function, Attempt([function_of(function)]))


def _lossless(function: BooleanFunction, exact: Attempt) -> Approximation:
    layer, count = exact.layer, exact.layer.inputs
    space, flat = public_space(layer.space()), Maximum(None, False, count)
    return Approximation(function, space, layer.degree == count, count, layer, 0, None, flat)


def _on_points(sets: Sets) -> tuple[Levels, int]:
    return sets.levels, count_on_points(sets)


def _loss(on: PointSet, off: PointSet, basis: list[int]) -> int:
    return (on & off.widened(basis)).size()


def _lost(sets: Sets, basis: list[int]) -> int:
    return _loss(sets.on, sets.off, basis)


def _key(points: int, function: str) -> str:
    return f"approximate {points} {hashlib.sha256(function.encode()).hexdigest()}"


def _allowed_points(sets: Sets) -> closure.Reduced | None:
    return (
        closure.reduce_set(~sets.off, affine=True, most=tuning.APPROXIMATION_FLAT_POINTS)
        if ~sets.off
        else None
    )


def _largest_flat(function: Function, levels: Levels, job: Job, executor: Executor) -> Largest:
    if (reduced := executor.run(_allowed_points, function)) is None:
        return Largest(None, True, None)
    seconds = max(0, min(tuning.APPROXIMATION_BOUND_SECONDS, job.seconds_left()))
    with Job(Control(job.control.threads, seconds, symmetry=job.symmetry), str) as side:
        basis, offset, upper, proof, _ = reduced.solve(side)
    space = levels.space(basis, offset)
    return Largest(space, len(basis) >= upper, space.dim + upper - len(basis), proof)


def _search(sets: Sets, budget: int, lossless: _Answer, flat: Largest, limit: _Limit) -> _Answer:
    levels, on, off, _ = sets
    m = levels.m
    if len(lossless.basis) == m or budget >= on.size():
        everything = [1 << i for i in reversed(range(m))]
        return _Answer(everything, m, _lost(sets, everything))
    # A shift that fixes both sets can join any space for free, and divides every loss.
    checks = [x for points in (on, off) for x in orthogonal(points.invariant_shifts(), m)]
    free = orthogonal(checks, m)
    if not (budget := budget >> len(free)):
        return lossless
    (on, kept), (off, _) = closure.quotient(on, free), closure.quotient(off, free)

    def narrowed(basis: list[int]) -> list[int]:
        return closure.canonical([closure.contract(x, free, kept, m) for x in basis], len(kept))

    directions = levels.gather(flat.space.basis if flat.space else ())
    starts = [narrowed(lossless.basis), narrowed(directions), []]
    # Some ON point survives, and its whole coset is a flat inside ON + DC.
    upper = min((flat.upper_bound or 0) - len(levels.unused()), m) - len(free)
    if len(kept) <= tuning.APPROXIMATION_TABLE_INPUTS:
        basis, upper, _ = _search_tables(on, off, budget, starts, upper, limit)
    else:
        basis = max(
            (_grow(on, off, budget, start, limit.deadline) for start in starts[:2]), key=len
        )
    whole = closure.canonical(free + [closure.expand(x, kept, m) for x in basis], m)
    return _Answer(whole, len(free) + upper, _lost(sets, whole))


def _search_tables(
    on: PointSet,
    off: PointSet,
    budget: int,
    starts: list[list[int]],
    upper: int,
    limit: _Limit,
) -> _Answer:
    root = Nodes.root(on.to_table(), off.to_table())
    deadline, effort = limit.deadline, math.inf if limit.is_given else tuning.APPROXIMATION_ENTRIES

    def spend(cells: int) -> None:
        nonlocal effort
        effort -= cells
        if effort < 0 or deadline.seconds_left() < 0:
            raise OutOfEffortError

    greedy = (losses.greedy(root, budget, start) for start in starts)
    best: Choice = max(greedy, key=lambda choice: (len(choice.basis), -choice.loss))
    if len(best.basis) < upper:
        # Each shift of a space is affordable on its own.
        affordable = VectorSet(np.flatnonzero(root.costs()[0] <= budget), length=on.m)
        seconds = max(0, min(tuning.APPROXIMATION_BOUND_SECONDS, deadline.seconds_left()))
        bound = maximum_subspace(affordable, min_dim=len(best.basis), threads=1, timeout=seconds)
        upper = min(upper, bound.upper_bound or 0)
    try:
        while len(best.basis) < upper:
            larger = losses.find(root, len(best.basis) + 1, budget, spend)
            best, upper = (larger, upper) if larger else (best, len(best.basis))
        effort = tuning.LOWER_LOSS_ENTRIES
        while best.loss and (better := losses.find(root, len(best.basis), best.loss - 1, spend)):
            best = better
    except OutOfEffortError:
        pass
    return _Answer(best.basis, upper)


def _grow(
    on: PointSet, off: PointSet, budget: int, start: list[int], deadline: Deadline
) -> list[int]:
    """For functions too wide for tables: add the cheapest single input for as long as one fits."""
    basis = start if _loss(on, off, start) <= budget else []
    off, m = off.widened(basis), on.m
    while deadline.seconds_left() > 0:
        pivots = pivot_levels(basis, m)
        shifts = (1 << m - 1 - level for level in range(m) if level not in pivots)
        loss, shift = min(((_loss(on, off, [a]), a) for a in shifts), default=(budget + 1, 0))
        if loss > budget:
            break
        basis, off = closure.canonical([*basis, shift], m), off.widened([shift])
    return basis
