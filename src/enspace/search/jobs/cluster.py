"""Runs slices on a Dask cluster. Only the client's own connection is used: no port is opened."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.search.engine import Engine, Kind, Slice, prepare
from enspace.search.jobs.workers import Session, first_done
from enspace.search.query import Query
from enspace.search.units import Goal, Stack

# A round trip through the scheduler costs some milliseconds, so slices are longer than on threads.
SLICE_WORK = 500_000_000
LISTING_WORK = 40_000_000
CENSUS_SECONDS = 2.0


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install enspace with the extra [dask]") from None
    try:
        # Without an address, Dask would start a cluster of its own.
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {quoted(address)} ({quoted(error)}); "
            "start one, and give its address as tcp://HOST:PORT"
        ) from None


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._sets: dict[VectorSet, Any] = {}
        self._count = 1
        self._next_census = 0.0

    def count(self) -> int:
        if time.monotonic() >= self._next_census:
            self._count = max(1, sum(self._client.nthreads().values()))
            self._next_census = time.monotonic() + CENSUS_SECONDS
        return self._count

    def slice_work(self, goal: Goal) -> int:
        return LISTING_WORK if goal.keep and not goal.first else SLICE_WORK

    @contextmanager
    def session(self, engine: Engine, goal: Goal) -> Iterator[Session]:
        vectors = engine.query.vectors
        if vectors not in self._sets:
            # A task, unlike scattered data, is made again if the workers that hold it die.
            self._sets[vectors] = self._client.submit(_itself, vectors, pure=False)
        stand_in = engine.query._replace(vectors=VectorSet([0]))
        remote = self._client.submit(
            _prepare, self._sets[vectors], stand_in, engine.focus, engine.kind, pure=False
        )
        executor = self._client.get_executor(pure=False)
        try:
            yield _ClusterSession(self._client, executor, remote, goal)
        finally:
            if self._client.status == "running":
                executor.shutdown(wait=False)

    def close(self) -> None:
        self._sets.clear()


class _ClusterSession:
    def __init__(self, client: Any, executor: Any, engine: Any, goal: Goal) -> None:
        self._client, self._executor, self._engine, self._goal = client, executor, engine, goal

    def submit(self, stack: Stack, work: int) -> Future[Slice]:
        future: Future[Slice] = self._executor.submit(_Task(self._goal, stack, work), self._engine)
        return future

    def wait(self, running: Collection[Future[Slice]], seconds: float) -> Future[Slice] | None:
        future = first_done(running, seconds)
        if self._client.status != "running" or (future is not None and future.cancelled()):
            raise ConnectionError("the Dask scheduler went away; restart it and run again")
        if future is not None and (error := future.exception()) is not None:
            raise ConnectionError(
                f"the Dask cluster failed with {quoted(repr(error))}; check that every worker "
                "has this version of enspace and enough memory"
            ) from error
        return future

    def halt(self) -> bool:
        return False


class _Task:
    """Opaque to Dask, which would otherwise take the tuples apart in search of futures."""

    def __init__(self, goal: Goal, stack: Stack, work: int) -> None:
        self._arguments = goal, stack, work

    def __call__(self, engine: Engine) -> Slice:
        return engine.advance(*self._arguments)


def _itself(vectors: VectorSet) -> VectorSet:
    return vectors


def _prepare(vectors: VectorSet, query: Query, focus: int, kind: Kind) -> Engine:
    return prepare(query._replace(vectors=vectors), focus, kind)
