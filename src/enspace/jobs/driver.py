"""Hands units of work to workers, a slice at a time, until none is left."""

from __future__ import annotations

from collections.abc import Generator
from functools import reduce
from typing import TYPE_CHECKING

from enspace import tuning
from enspace.engines.engine import Engine, Slice, Tally, added
from enspace.engines.found import Found
from enspace.engines.units import Goal, Stack, divide
from enspace.errors import OutOfTimeError
from enspace.jobs.job import Job
from enspace.jobs.state import State

if TYPE_CHECKING:
    from concurrent.futures import Future


def shard_of(job: Job, may_overlap: bool) -> tuple[int, int]:
    """The shard's index and the number of shards, or zeros for the whole search."""
    # Another release's shards may have left any part. The whole search holds that part, and does
    # no harm where the shards' results may overlap.
    return (0, 0) if job.is_old_shard and may_overlap else job.control.shard or (0, 0)


def begin(engine: Engine, goal: Goal, job: Job) -> tuple[State, list[Found]]:
    """The state that a plain search starts from, and any spaces met on the way to it."""
    index, count = shard_of(job, goal.first)
    if not count:
        return State({}, (engine.root(),)), []
    from enspace.jobs.shards import share_of

    units, slices = share_of(engine, goal, (engine.root(),), index, count)
    tally = reduce(added, (each.tally for each in slices), Tally())
    return State(tally, units), [found for each in slices for found in each.found]


def drive(
    engine: Engine, goal: Goal, state: State, job: Job
) -> Generator[tuple[State, Slice], None, None]:
    """Yield each slice with the state after it. If time runs out, the last state has units left.

    A worker gets new work only when the consumer comes back, which bounds the results in memory.
    """
    work, most_work = tuning.FIRST_SLICE_STEPS, job.most_work
    is_alone = job.control.threads == 1 and job.control.client is None
    for _ in range(tuning.SLICES_WITHOUT_WORKER if is_alone else 1):
        if not state.units:
            return
        try:
            with job.watching():
                result = engine.advance(goal, state.units, min(work, most_work))
        except OutOfTimeError:
            return
        state = State(added(state.tally, result.tally), result.rest)
        yield state, result
        if not state.units or job.expired():
            return
        work = min(work * tuning.SLICE_GROWTH, tuning.SHORT_SLICE_STEPS)

    workers = job.workers
    idle: list[Stack] = [state.units]
    running: dict[Future[Slice], Stack] = {}
    work = tuning.FIRST_SLICE_STEPS * tuning.SLICE_GROWTH ** (2 * is_alone)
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
                    work = min(work * tuning.SLICE_GROWTH, workers.slice_work(goal), most_work)
                    stack = idle.pop()
                    running[session.submit(stack, work)] = stack
                if len(running) < count:
                    # Someone has nothing to do: get the running slices back soon, to divide them.
                    session.pause()
                    work = max(tuning.FIRST_SLICE_STEPS, work // tuning.SLICE_GROWTH**2)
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
