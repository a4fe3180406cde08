"""Runs slices on a Dask cluster. Only the client's own connection is used: no port is opened."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Collection, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import Any

from enspace import tuning
from enspace.algebra.packed_set import PackedSet
from enspace.engines.engine import Engine, Slice
from enspace.engines.units import Goal, Stack
from enspace.errors import InputError, SearchTimeout, quoted
from enspace.jobs.workers import Session, first_done

# How often the scheduler is asked for its workers, and how long it may take to connect and answer.
CENSUS_SECONDS = 2.0
CONNECT_SECONDS = 10.0
ANSWER_SECONDS = 1.0

_GONE = "the Dask scheduler went away; restart it and run again"


@contextmanager
def connect(address: str, seconds: float) -> Iterator[Any]:
    """A client; or a `SearchTimeout`, if that takes longer than `seconds`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install enspace with the extra [dask]") from None
    patience = min(CONNECT_SECONDS, max(seconds, ANSWER_SECONDS))
    start = time.monotonic()
    try:
        # Without an address, Dask would start a cluster of its own.
        if not address.strip():
            raise ValueError("the address is empty")
        client = Client(address, timeout=patience, set_as_default=False)
    except (OSError, ValueError) as error:
        if time.monotonic() - start >= seconds and isinstance(error, OSError):
            raise SearchTimeout("time ran out before the Dask scheduler answered") from None
        raise InputError(
            f"cannot reach a Dask scheduler at {quoted(address)} ({quoted(error)}); "
            "start one, and give its address as tcp://HOST:PORT"
        ) from None
    try:
        yield client
    finally:
        with suppress(Exception):  # A scheduler that is gone or paused cannot say goodbye.
            client.close(timeout=ANSWER_SECONDS / 2)


@contextmanager
def _in_touch() -> Iterator[None]:
    """Dask has many exceptions for a lost scheduler, and some have no class of their own."""
    try:
        yield
    except Exception as error:
        raise ConnectionError(_GONE) from error


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sets: dict[PackedSet, Any] = {}
        self._engine: tuple[Engine, Any] | None = None
        self._count = 1
        self._next_census = 0.0

    def count(self) -> int:
        if time.monotonic() >= self._next_census:
            with _in_touch(), suppress(asyncio.TimeoutError):
                ask = self._client.scheduler.ncores
                threads = self._client.sync(ask, callback_timeout=ANSWER_SECONDS / 2)
                self._count = max(1, sum(threads.values()))
            self._next_census = time.monotonic() + CENSUS_SECONDS
        return self._count

    def slice_work(self, goal: Goal) -> int:
        return (
            tuning.CLUSTER_LISTING_STEPS
            if goal.keep and not goal.first
            else tuning.CLUSTER_SLICE_STEPS
        )

    @contextmanager
    def session(self, engine: Engine, goal: Goal) -> Iterator[Session]:
        vectors = engine.query.vectors
        with _in_touch():
            if vectors not in self._sets:
                # A task, unlike scattered data, is made again if the workers that hold it die.
                self._sets[vectors] = self._client.submit(_itself, vectors, pure=False)
            # A search by levels has a session for each batch, and its tables should outlive them.
            if self._engine is None or self._engine[0] is not engine:
                made = self._client.submit(engine.recipe(), self._sets[vectors], pure=False)
                self._engine = engine, made
            remote = self._engine[1]
            executor = self._client.get_executor(pure=False)
        # Slices that are still out end by themselves; cancelling would wait for the scheduler.
        yield _ClusterSession(self._client, executor, remote, goal)

    def close(self) -> None:
        self._sets.clear()
        self._engine = None


class _ClusterSession:
    def __init__(self, client: Any, executor: Any, engine: Any, goal: Goal) -> None:
        self._client, self._executor, self._engine, self._goal = client, executor, engine, goal

    def submit(self, stack: Stack, work: int) -> Future[Slice]:
        with _in_touch():
            future: Future[Slice] = self._executor.submit(
                _Task(self._goal, stack, work), self._engine
            )
        return future

    def wait(self, running: Collection[Future[Slice]], seconds: float) -> Future[Slice] | None:
        future = first_done(running, seconds)
        if self._client.status != "running" or (future is not None and future.cancelled()):
            raise ConnectionError(_GONE)
        if future is not None and (error := future.exception()) is not None:
            raise ConnectionError(
                f"the Dask cluster failed with {quoted(repr(error))}; check that every worker "
                "has this version of enspace and enough memory"
            ) from error
        return future

    def pause(self) -> None:
        return

    def end(self) -> bool:
        return False


class _Task:
    """Opaque to Dask, which would otherwise take the tuples apart in search of futures."""

    def __init__(self, goal: Goal, stack: Stack, work: int) -> None:
        self._arguments = goal, stack, work

    def __call__(self, engine: Engine) -> Slice:
        return engine.advance(*self._arguments)


def _itself(vectors: PackedSet) -> PackedSet:
    return vectors
