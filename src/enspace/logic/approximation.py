"""Under-approximation: turn a few ON points to 0, to gain autosymmetry."""

from __future__ import annotations

import hashlib
import math
import re
import time
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from enspace.algebra.field import whole_number
from enspace.algebra.subspace import Subspace
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.logic import closure, diagrams, losses
from enspace.logic.autosymmetry import fingerprint, solve
from enspace.logic.decomposition import Decomposition
from enspace.logic.diagrams import Diagram
from enspace.logic.function import BooleanFunction
from enspace.logic.losses import Choice, Nodes, OutOfEffortError
from enspace.logic.patience import in_time
from enspace.search.api import maximum_subspace
from enspace.search.jobs.job import Control, Job, Options
from enspace.search.results import Maximum

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Without a timeout, the exact search of one output gives up after this many table cells.
DEFAULT_EFFORT = 10_000_000
# Once the degree is settled, this much more goes into lowering the loss.
POLISHING_EFFORT = 3_000_000
TABLE_LEVELS = 20
# Each helper search gets this long: for the flat, and for the upper bound.
SIDE_SECONDS = 0.5
FLAT_POINTS = 1 << 16


@dataclass(frozen=True)
class Approximation(Decomposition):
    """``lost`` of the ``on_points`` become 0. ``flat`` is the largest flat found in ON + DC.

    If time ran out before the function was built, ``on_points`` is None.
    """

    lost: int
    on_points: int | None
    flat: Maximum


class _Answer(NamedTuple):
    basis: list[int]
    upper_bound: int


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
    with Job(Control(**options), lambda: f"approximate {max_error} {fingerprint(function)}") as job:
        if job.control.shard is not None:
            raise InputError("one approximation cannot be sharded; share out the outputs")
        return solve_approximation(function, max_error, job, job.seconds_left())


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
    function: BooleanFunction, max_error: int | str, job: Job, seconds: float
) -> Approximation:
    """`seconds` is this output's part of the job's time, or infinite for the default effort."""
    deadline = time.monotonic() + seconds
    exact = solve(function, job)
    count = len(function.inputs)
    if exact._basis is None:
        return Approximation(function, exact.space, False, count, None, 0, None, _unknown(count))
    order, on, off = function._sets
    m, unused = len(order), count - len(order)
    on_points = diagrams.size(on, m) << unused
    budget = error_budget(max_error, on_points) >> unused
    with function._within_limits():
        flat = in_time(job, count, lambda: _largest_flat(function, job)) or _unknown(count)
        lossless = _Answer(exact._basis, exact.upper_bound - unused)
        answer = _remembered(function, budget, job) or in_time(
            job, count, lambda: _search(function, budget, lossless, flat, deadline)
        )
        basis, upper = answer or (exact._basis, m)
        _remember(function, budget, job, basis, upper)
        lost = _loss(on, off, basis, m) << unused
    optimal = len(basis) >= upper
    return Approximation(
        function, function._space(basis), optimal, unused + upper, basis, lost, on_points, flat
    )


def _unknown(count: int) -> Maximum:
    return Maximum(None, False, count)


def _loss(on: Diagram, off: Diagram, basis: list[int], m: int) -> int:
    return diagrams.size(on & diagrams.widened(off, basis, m), m)


def _key(function: BooleanFunction, budget: int) -> str:
    points = budget << len(function._unused())
    return f"approximate {points} {hashlib.sha256(fingerprint(function).encode()).hexdigest()}"


def _remember(
    function: BooleanFunction, budget: int, job: Job, basis: list[int], upper: int
) -> None:
    if job.checkpoint and len(basis) >= upper:
        record = {"basis": function._space(basis).basis}
        job.commit(_key(function, budget), lambda: record)


def _remembered(function: BooleanFunction, budget: int, job: Job) -> _Answer | None:
    if not job.checkpoint or not (record := job.recall(_key(function, budget))):
        return None
    basis = function._gather(Subspace(record["basis"], length=len(function.inputs)))
    return _Answer(basis, len(basis))


def _largest_flat(function: BooleanFunction, job: Job) -> Maximum:
    order, _, off = function._sets
    if off.valid():
        return Maximum(None, True, None)
    reduced = closure.reduce_set(~off, len(order), affine=True, most=FLAT_POINTS)
    with Job(
        Control(job.control.threads, max(0, min(SIDE_SECONDS, job.seconds_left()))), str
    ) as side:
        basis, offset, upper = reduced.solve(side)
    space = function._space(basis, offset)
    return Maximum(space, len(basis) >= upper, space.dim + upper - len(basis))


def _search(
    function: BooleanFunction, budget: int, lossless: _Answer, flat: Maximum, deadline: float
) -> _Answer:
    order, on, off = function._sets
    m = len(order)
    if len(lossless.basis) == m or budget >= diagrams.size(on, m):
        return _Answer([1 << i for i in reversed(range(m))], m)
    # A shift that fixes both sets can join any space for free, and divides every loss.
    fixed = closure.closure_set(on, ~on, m) & closure.closure_set(off, ~off, m)
    free = diagrams.basis_of(fixed, m)
    if not (budget := budget >> len(free)):
        return lossless
    (on, kept), (off, _) = closure.section(on, free, m), closure.section(off, free, m)

    def narrowed(basis: list[int]) -> list[int]:
        return closure.canonical([closure.contract(x, free, kept, m) for x in basis], len(kept))

    starts = [narrowed(lossless.basis), narrowed(function._gather(flat.space)), []]
    # Some ON point survives, and its whole coset is a flat inside ON + DC.
    upper = (flat.upper_bound or 0) - len(function._unused()) - len(free)
    if len(kept) <= TABLE_LEVELS:
        basis, upper = _search_tables(on, off, len(kept), budget, starts, upper, deadline)
    else:
        found = (_grow(on, off, len(kept), budget, start, deadline) for start in starts[:2])
        basis = max(found, key=len)
    whole = closure.canonical(free + [closure.expand(x, kept, m) for x in basis], m)
    return _Answer(whole, len(free) + upper)


def _search_tables(
    on: Diagram,
    off: Diagram,
    m: int,
    budget: int,
    starts: list[list[int]],
    upper: int,
    deadline: float,
) -> _Answer:
    root = Nodes.root(diagrams.to_table(on, m), diagrams.to_table(off, m))
    effort = DEFAULT_EFFORT if deadline == math.inf else math.inf

    def spend(cells: int) -> None:
        nonlocal effort
        effort -= cells
        if effort < 0 or time.monotonic() > deadline:
            raise OutOfEffortError

    greedy = (losses.greedy(root, budget, start) for start in starts)
    best: Choice = max(greedy, key=lambda choice: (len(choice.basis), -choice.loss))
    if len(best.basis) < upper:
        # Each shift of a space is affordable on its own.
        affordable = VectorSet(np.flatnonzero(root.costs()[0] <= budget), length=m)
        seconds = max(0, min(SIDE_SECONDS, deadline - time.monotonic()))
        bound = maximum_subspace(affordable, min_dim=len(best.basis), threads=1, timeout=seconds)
        upper = min(upper, bound.upper_bound or 0)
    try:
        while len(best.basis) < upper:
            larger = losses.find(root, len(best.basis) + 1, budget, spend)
            best, upper = (larger, upper) if larger else (best, len(best.basis))
        effort = POLISHING_EFFORT
        while best.loss and (better := losses.find(root, len(best.basis), best.loss - 1, spend)):
            best = better
    except OutOfEffortError:
        pass
    return _Answer(best.basis, upper)


def _grow(
    on: Diagram, off: Diagram, m: int, budget: int, start: list[int], deadline: float
) -> list[int]:
    """For functions too wide for tables: add the cheapest single input for as long as one fits."""
    basis = start if _loss(on, off, start, m) <= budget else []
    off = diagrams.widened(off, basis, m)
    while time.monotonic() < deadline:
        pivots = diagrams.pivot_levels(basis, m)
        shifts = (1 << m - 1 - level for level in range(m) if level not in pivots)
        loss, shift = min(((_loss(on, off, [a], m), a) for a in shifts), default=(budget + 1, 0))
        if loss > budget:
            break
        basis, off = closure.canonical([*basis, shift], m), diagrams.widened(off, [shift], m)
    return basis
