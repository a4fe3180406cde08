"""Hands units of work to workers, a slice at a time, until none is left."""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING

from enspace.engines.engine import Engine, Slice, added
from enspace.engines.found import Found
from enspace.engines.units import Goal, Stack, divide
from enspace.errors import OutOfTimeError
from enspace.jobs.job import Job
from enspace.jobs.shards import share_of
from enspace.jobs.state import State

if TYPE_CHECKING:
    from concurrent.futures import Future

# The first slice is short and runs in the caller's thread: small searches end there, and long
# listings give their first spaces at once. Each later one is longer, up to the workers' limit.
FIRST_WORK = 500_000
GROWTH = 4


def begin(engine: Engine, goal: Goal, job: Job) -> tuple[State, list[Found]]:
    """The state that a search starts from, and any spaces met on the way to it."""
    index, count = job.control.shard or (0, 0)
    state, found = (
        share_of(engine, goal, index, count) if count else (State({}, (engine.root(),)), [])
    )
    if index:
        return state, found
    opening = engine.opening(goal)
    return State(added(state.tally, opening.tally), state.units), opening.found + found


def drive(
    engine: Engine, goal: Goal, state: State, job: Job
) -> Generator[tuple[State, Slice], None, None]:
    """Yield each slice with the state after it. If time runs out, the last state has units left.

    A worker gets new work only when the consumer comes back, which bounds the results in memory.
    """
    if not state.units:
        return
    try:
        with job.watching():
            result = engine.advance(goal, state.units, min(FIRST_WORK, job.most_work))
    except OutOfTimeError:
        return
    state = State(added(state.tally, result.tally), result.rest)
    yield state, result
    if not state.units or job.expired():
        return

    workers = job.workers
    idle: list[Stack] = [state.units]
    running: dict[Future[Slice], Stack] = {}
    work = FIRST_WORK
    with workers.session(engine, goal) as session:
        while running or (idle and not job.expired()):
            if job.expired():
                if not session.end():
                    return
            else:
                count = workers.count()
                # Keep a spare, so that a worker who runs dry need not wait for another's slice.
                _spread(idle, count - len(running) + 1 if count > 1 else 1)
                while idle and len(running) < count:
                    work = min(work * GROWTH, workers.slice_work(goal), job.most_work)
                    stack = idle.pop()
                    running[session.submit(stack, work)] = stack
                if len(running) < count:
                    # Someone has nothing to do: get the running slices back soon, to divide them.
                    session.pause()
                    work = max(FIRST_WORK, work // GROWTH**2)
            future = session.wait(running, job.seconds_left())
            if future is None:
                continue
            result = future.result()
            del running[future]
            if result.rest:
                idle.append(result.rest)
            units = tuple(unit for stack in (*idle, *running.values()) for unit in stack)
            state = State(added(state.tally, result.tally), units)
            yield state, result


def _spread(stacks: list[Stack], wanted: int) -> None:
    """Divide the stacks, largest first, until there are as many as wanted or none will divide."""
    whole: list[Stack] = []
    while stacks and len(stacks) + len(whole) < wanted:
        at = max(range(len(stacks)), key=lambda i: sum(unit.share for unit in stacks[i]))
        kept, given = divide(stacks.pop(at))
        if given:
            stacks += [given, kept]
        else:
            whole.append(kept)
    stacks += whole
