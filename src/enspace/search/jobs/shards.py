"""Deals a search out to shards, the same way on every machine."""

from __future__ import annotations

from enspace.search.engine import Engine, added
from enspace.search.jobs.driver import State
from enspace.search.results import Found
from enspace.search.units import Goal, Stack, Unit

# Each shard takes every N-th of this many times N slots, so that heavy regions are shared.
SLOTS_EACH = 64


def share_of(engine: Engine, goal: Goal, index: int, count: int) -> tuple[State, list[Found]]:
    """One shard's units, and the results met while cutting that fall to it."""
    tally: dict[int, int] = {}
    found: list[Found] = []
    mine: list[Unit] = []
    # Each entry is some units and the range of slots that they fill.
    pending: list[tuple[Stack, int, int]] = [((engine.root(),), 0, SLOTS_EACH * count)]
    while pending:
        units, start, stop = pending.pop()
        if not units or start + (index - start) % count >= stop:
            continue
        if stop - start == 1:
            mine += units
        elif len(units) == 1 and len(units[0].choices) <= 1:
            step = engine.advance(goal, units, 1)
            # A space that ends the search is of use to every shard that sees it.
            if start % count == index or goal.first:
                tally = added(tally, step.tally)
                found += step.found
            pending.append((step.rest, start, stop))
        else:
            first, second, part = _halves(units)
            middle = min(max(start + round(part * (stop - start)), start + 1), stop - 1)
            pending += [(second, middle, stop), (first, start, middle)]
    total = sum(unit.share for unit in mine) or 1
    return State(tally, tuple(unit._replace(share=unit.share / total) for unit in mine)), found


def _halves(units: Stack) -> tuple[Stack, Stack, float]:
    """Two parts, and the first one's part of the branches."""
    if len(units) == 1:
        size = len(units[0].choices)
        return (units[0].part(0, size // 2),), (units[0].part(size // 2, size),), size // 2 / size
    sizes = [max(1, len(unit.choices)) for unit in units]
    return units[:-1], units[-1:], 1 - sizes[-1] / sum(sizes)
