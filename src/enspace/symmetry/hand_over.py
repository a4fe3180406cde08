"""Decides which classes of a level go to the plain engine.

A class costs a hundred times as much as a node of the plain search, which repeats a branch once for
each element of the stabiliser. So a class goes over once its stabiliser is small, or if the plain
engine can finish it in a moment. A few classes of each batch are tried to see which holds, and
whether spaces are so plentiful that listing them would cost more than searching.
"""

from __future__ import annotations

from collections.abc import Callable

from enspace import tuning
from enspace.engines.engine import Slice
from enspace.engines.query import Query
from enspace.engines.units import Goal
from enspace.symmetry.batches import Batch, Policy

# Orders are stored in one word, so a policy with this `small_order` hands every class over.
EVERY_ORDER = (1 << 64) - 1
NEVER = Policy()


def trial_cost(goal: Goal, trial: Slice) -> int:
    return trial.work + tuning.STEPS_PER_NAME * sum(found.size for found in trial.found) * (
        not goal.first
    )


def policy_for(
    query: Query,
    goal: Goal,
    batch: Batch,
    scalars: int,
    setup_work: int,
    trial: Callable[[int], Slice],
) -> Policy:
    """`trial` tries the class at an index, and `setup_work` is the cost of getting to its node."""
    q, need = query.vectors.ambient.q, goal.min_dim - batch.dim
    if query.rank_mask and need <= 1:
        # Only the plain engine tallies by rank.
        return Policy(small_order=EVERY_ORDER)
    if batch.dim >= goal.max_dim:
        return NEVER
    may_try = setup_work < tuning.HAND_OVER_TRIAL_STEPS
    small = _small_order(query, goal, batch.dim, scalars)
    has_small = int(batch.orders.min()) <= small
    is_near_end = goal.keep and not goal.maximal and need < tuning.NEAR_DIMENSIONS + (not may_try)
    if is_near_end and not (batch.dim == 0 and has_small):
        may_skip = may_try and has_small and need == goal.max_dim - batch.dim == 2
        return Policy(small_order=small) if may_skip and _are_rare(_tried(batch, trial)) else NEVER
    if not (may_try or has_small):
        return NEVER

    trials = _tried(batch, trial)
    quick = sum(
        not each.rest and trial_cost(goal, each) <= tuning.HAND_OVER_TRIAL_STEPS for each in trials
    )
    tries = may_try and 2 * quick > len(trials)
    work = sum(each.work for each in trials)
    if goal.keep:
        is_plentiful = sum(trial_cost(goal, each) for each in trials) > 2 * work
        if is_plentiful:
            small = tuning.SMALL_STABILISER_ORDER * scalars if batch.dim == 0 else 0
        return Policy(tries, small, True)
    # A level meets a space once for each line of its quotient, and the last ones come in bulk.
    dims = [goal.min_dim] if query.rank_mask else [dim for each in trials for dim in each.tally]
    lacking = max(dims, default=goal.min_dim) - batch.dim
    spaces = sum(count for each in trials for count in each.tally.values())
    if need <= 1 or spaces * q**lacking >= work:
        lines = q ** max(0, lacking - 2)
        return Policy(tries, min(lines * scalars, EVERY_ORDER - 1), False)
    return Policy(tries, small, True)


def _tried(batch: Batch, trial: Callable[[int], Slice]) -> list[Slice]:
    """The trials of a few classes, spread evenly over the orders of their stabilisers."""
    by_order, count = batch.orders.argsort(kind="stable"), tuning.HAND_OVER_TRIALS
    places = sorted({(2 * i + 1) * batch.size // (2 * count) for i in range(count)})
    return [trial(int(by_order[place])) for place in places]


def _are_rare(trials: list[Slice]) -> bool:
    """Whether so few spaces are found that naming them all beats naming the level below them."""
    spaces = sum(found.size for each in trials for found in each.found)
    return tuning.STEPS_PER_RARE_SPACE * spaces <= sum(each.work for each in trials)


def _small_order(query: Query, goal: Goal, dim: int, scalars: int) -> int:
    """The largest stabiliser under which closing orbits does as well as another level."""
    q, need = query.vectors.ambient.q, goal.min_dim - dim
    small = tuning.SMALL_STABILISER_ORDER * scalars
    if not goal.keep:
        # A count needs a whole level, where closing needs only a blocking set.
        small = max(small, q ** max(0, need - 1))
    if dim < tuning.CLOSING_LEVELS and need >= tuning.NEAR_DIMENSIONS:
        small = max(small, query.vectors.size // q**dim)
    return min(small, EVERY_ORDER - 1)
