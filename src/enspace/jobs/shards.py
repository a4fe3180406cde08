"""Deals a search out to shards, the same way on every machine.

Every shard opens the top of the tree in the same steps, and spreads its branches over a row of
slots. It keeps every N-th slot, and opens only the branches that hold one of its own. So shards
need no communication, and their parts are disjoint and complete.
"""

from __future__ import annotations

from enspace import _core, tuning
from enspace.engines.engine import Engine, Slice
from enspace.engines.units import Goal, Stack, Unit


def share_of(
    engine: Engine, goal: Goal, whole: Stack, index: int, count: int
) -> tuple[Stack, list[Slice]]:
    """One shard's part of some units, and the results met while cutting that fall to it."""
    # Release 0.2.1 did not look ahead, and a shard that it began must get the same part.
    goal = goal._replace(looks_ahead=False)
    results: list[Slice] = []
    mine: list[Unit] = []
    # Each entry is some units and the range of slots that they fill.
    pending: list[tuple[Stack, int, int]] = [(whole, 0, tuning.SLOTS_PER_SHARD * count)]
    while pending:
        _core.check_interrupt()
        units, start, stop = pending.pop()
        if not units or start + (index - start) % count >= stop:
            continue
        if stop - start == 1:
            mine += units
            continue
        units, steps = _refined(engine, goal, units)
        # A space that ends the search is of use to every shard that sees it.
        results += steps if start % count == index or goal.first else ()
        if _branches(units) <= 1:
            pending.append((units, start, stop))
            continue
        first, second = _halves(units)
        middle = start + round((stop - start) * _branches(first) / _branches(units))
        middle = min(max(middle, start + 1), stop - 1)
        pending += [(second, middle, stop), (first, start, middle)]
    total = sum(unit.share for unit in mine) or 1
    return tuple(unit._replace(share=unit.share / total) for unit in mine), results


def _refined(engine: Engine, goal: Goal, units: Stack) -> tuple[Stack, list[Slice]]:
    """Open a lone branch, or finish the trivial ones among a few. Also returns the work done."""
    if _branches(units) == 1:
        step = engine.advance(goal, units, 1)
        return step.rest, [step]
    if _branches(units) > tuning.SHARD_TRIED_BRANCHES:
        return units, []
    singles = [
        unit.part(i, i + 1) if len(unit.choices) else unit
        for unit in units
        for i in range(_branches((unit,)))
    ]
    trials = [engine.advance(goal, (unit,), tuning.TRIVIAL_BRANCH_STEPS) for unit in singles]
    live = (unit for unit, trial in zip(singles, trials, strict=True) if trial.rest)
    return tuple(live), [trial for trial in trials if not trial.rest]


def _branches(units: Stack) -> int:
    return sum(max(1, len(unit.choices)) for unit in units)


def _halves(units: Stack) -> tuple[Stack, Stack]:
    if len(units) > 1:
        return units[: len(units) // 2], units[len(units) // 2 :]
    size = len(units[0].choices)
    return (units[0].part(0, size // 2),), (units[0].part(size // 2, size),)
