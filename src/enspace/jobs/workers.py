"""What runs slices of a search, and this machine's threads as such."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager
from typing import Protocol

from enspace import _core, tuning
from enspace.engines.engine import Engine, Slice
from enspace.engines.units import Goal, Stack

# A caller that waits for a slice checks its deadline this often.
WAKE_SECONDS = 0.2


class Session(Protocol):
    """The slices of one search."""

    def submit(self, stack: Stack, work: int) -> Future[Slice]: ...

    def wait(self, running: Collection[Future[Slice]], seconds: float) -> Future[Slice] | None:
        """A finished slice, or None if there is none soon."""

    def pause(self) -> None:
        """Get the running slices back soon, where that loses no work."""

    def end(self) -> bool:
        """Cut the running slices short. True if they will return promptly."""


class Workers(Protocol):
    def count(self) -> int: ...

    def slice_work(self, goal: Goal) -> int: ...

    def session(self, engine: Engine, goal: Goal) -> AbstractContextManager[Session]: ...

    def close(self) -> None: ...


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def first_done(running: Collection[Future[Slice]], seconds: float) -> Future[Slice] | None:
    patience = min(seconds, WAKE_SECONDS) if seconds > 0 else WAKE_SECONDS
    done = wait(running, patience, FIRST_COMPLETED).done
    return next((future for future in running if future in done), None)


class Threads:
    """Even a single worker has a thread of its own, so the caller's stays open to Ctrl-C."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="enspace")

    def count(self) -> int:
        return self._count

    def slice_work(self, goal: Goal) -> int:
        return (
            tuning.SHORT_SLICE_STEPS if goal.keep and not goal.first else tuning.THREAD_SLICE_STEPS
        )

    @contextmanager
    def session(self, engine: Engine, goal: Goal) -> Iterator[Session]:
        session = _ThreadSession(self._pool, engine, goal)
        try:
            yield session
        finally:
            session.end()

    def close(self) -> None:
        # The garbage collector may close a dropped listing from any thread, even one of these.
        self._pool.shutdown(wait=False, cancel_futures=True)


class _ThreadSession:
    def __init__(self, pool: ThreadPoolExecutor, engine: Engine, goal: Goal) -> None:
        self._pool, self._engine, self._goal = pool, engine, goal
        self._stops: dict[Future[Slice], _core.Stop] = {}

    def submit(self, stack: Stack, work: int) -> Future[Slice]:
        stop = _core.Stop()
        try:
            future = self._pool.submit(self._engine.advance, self._goal, stack, work, stop)
        except RuntimeError as error:
            raise MemoryError("the system allows no more threads") from error
        self._stops = {f: s for f, s in self._stops.items() if not f.done()} | {future: stop}
        return future

    def wait(self, running: Collection[Future[Slice]], seconds: float) -> Future[Slice] | None:
        return first_done(running, seconds)

    def pause(self) -> None:
        for stop in self._stops.values():
            stop.pause()

    def end(self) -> bool:
        for stop in self._stops.values():
            stop.end()
        return True
