"""Predicts a search's time and results from random paths down its tree, after Knuth.

A path picks one branch at each node. What it meets, divided by the chance of getting there, is an
unbiased estimate of the whole tree. The paths are spread by the golden ratio, which covers the
branches more evenly than chance would.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import NamedTuple

from enspace import tuning
from enspace.engines.engine import Slice
from enspace.engines.units import Stack, Unit
from enspace.jobs.state import State

_GOLDEN = 0.6180339887498949

Advance = Callable[[Stack, int], Slice]


class Sampled(NamedTuple):
    seconds: float
    spaces: float
    samples: int


def sample(advance: Advance, start: State, seconds: float, setup_work: int) -> Sampled:
    """`advance` works on some units for some steps, of which `setup_work` are only the call's."""
    began = time.perf_counter()
    # One long slice gives the seconds that a step of work takes, and ends a short search.
    opening = advance(start.units, 25 * tuning.ESTIMATE_PROBE_STEPS)
    given = float(sum(start.tally.values()))
    busy, steps = time.perf_counter() - began, opening.work
    if not opening.rest:
        return Sampled(busy, _spaces(opening) + given, 0)
    work = spaces = 0.0
    samples = 0
    while samples == 0 or time.perf_counter() - began < seconds:
        samples += 1
        rest, weight, spot = opening.rest, 1.0, samples * _GOLDEN % 1
        while rest:
            unit, chance, spot = _pick(rest, spot)
            weight /= chance
            before = time.perf_counter()
            probe = advance((unit,), tuning.ESTIMATE_PROBE_STEPS)
            if probe.rest:
                busy, steps = busy + time.perf_counter() - before, steps + probe.work
            work += weight * (probe.work - setup_work)
            spaces += weight * _spaces(probe)
            rest = probe.rest
    total_work = opening.work + work / samples
    return Sampled(total_work * busy / steps, given + _spaces(opening) + spaces / samples, samples)


def _spaces(result: Slice) -> float:
    return float(sum(result.tally.values()))


def _pick(units: Stack, spot: float) -> tuple[Unit, float, float]:
    """The branch at a spot in [0, 1), the chance of picking it, and a spot within it."""
    total = sum(unit.share for unit in units)
    for unit in units:
        chance = unit.share / total
        if spot < chance or unit is units[-1]:
            break
        spot -= chance
    size = max(1, len(unit.choices))
    at = min(int(spot / chance * size), size - 1)
    branch = unit.part(at, at + 1) if len(unit.choices) else unit
    return branch._replace(share=1.0), chance / size, (spot / chance * size + _GOLDEN) % 1
