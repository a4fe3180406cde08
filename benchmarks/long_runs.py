"""Threads, checkpoints, Dask, estimates, and a simulation of many workers."""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterator
from functools import partial
from typing import Any
from unittest import mock

import enspace
from benchmarks import instances
from benchmarks.instances import random_points
from benchmarks.timing import Row, Settings, best_times, timed
from enspace.search.engine import prepare
from enspace.search.jobs.checkpoint import Checkpoint
from enspace.search.jobs.estimate import estimate
from enspace.search.jobs.shards import share_of
from enspace.search.query import Query
from enspace.search.traversal import goal_of

# Measured for one task on a scheduler over loopback, and rounded up.
ROUND_TRIP_SECONDS = 0.02


def _searches() -> dict[str, Query]:
    kasami = instances.zeroes_of(instances.trace_table(14, 57, 3))
    return {
        "random, dim 5": Query.of(random_points(15, 12_000), "all", dim=5),
        "random, maximal": Query.of(random_points(14, 7000), "maximal"),
        "SKINNY (lopsided)": Query.of(instances.skinny().walsh_zeroes(), "all", dim=8),
        "random, flats 5": Query.of(random_points(14, 6000), "all", dim=5, affine=True),
        "Kasami-14, flats 6": Query.of(kasami, "all", dim=6, affine=True),
        "quadric over GF(3)": Query.of(instances.quadric(10), "all"),
    }


def _long_search() -> Query:
    return Query.of(random_points(16, 34_000), "all", dim=6)


def _total(query: Query, **options: Any) -> int:
    filters: dict[str, Any] = {
        "min_dim": query.min_dim,
        "max_dim": query.max_dim,
        "affine": query.affine,
    }
    return enspace.count_subspaces(
        query.vectors, query.problem == "maximal", **filters | options
    ).total


def threads(settings: Settings) -> Iterator[Row]:
    for name, query in _searches().items():
        contenders = {str(n): timed(partial(_total, query, threads=n)) for n in (1, 2)}
        times = best_times(contenders, _total(query), settings.runs)
        yield {
            "case": name,
            "1 thread s": times["1"],
            "2 threads speed-up": times["1"] / times["2"],
        }


def estimates(_settings: Settings) -> Iterator[Row]:
    for name, query in _searches().items():
        guess, start = estimate([query]), time.perf_counter()
        total = _total(query, threads=1)
        seconds = time.perf_counter() - start
        yield {
            "case": name,
            "s": seconds,
            "estimated / true time": guess.seconds / seconds,
            "spaces": total,
            "estimated / true spaces": (guess.spaces or 0) / total,
        }


def checkpoints(settings: Settings) -> Iterator[Row]:
    """Noise is larger than the overhead, so the time spent in saving is also measured directly."""
    query, path = _searches()["Kasami-14, flats 6"], settings.scratch / "run.ckpt"
    saving = elapsed = 0.0
    commit = Checkpoint.commit

    def timed_commit(*arguments: Any) -> None:
        nonlocal saving
        start = time.perf_counter()
        commit(*arguments)
        saving += time.perf_counter() - start

    def with_checkpoint() -> int:
        nonlocal elapsed
        path.unlink(missing_ok=True)
        start = time.perf_counter()
        with mock.patch.object(Checkpoint, "commit", timed_commit):
            total = _total(query, threads=1, checkpoint=path)
        elapsed += time.perf_counter() - start
        return total

    contenders = {
        "plain": timed(partial(_total, query, threads=1)),
        "saved": timed(with_checkpoint),
    }
    times = best_times(contenders, 11, settings.runs)
    yield {
        "plain s": times["plain"],
        "with a checkpoint s": times["saved"],
        "% of the time in saving": 100 * saving / elapsed,
    }


def dask(_settings: Settings) -> Iterator[Row]:
    from distributed import Client, LocalCluster

    query = _long_search()
    times: dict[str, float] = {}
    expected = _total(query)
    for count in (1, 2):
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
            client.run(exec, "import enspace.search.jobs.cluster")
            times |= best_times(
                {str(count): timed(partial(_total, query, client=client))}, expected, 1
            )
    yield {"1 worker s": times["1"], "2 workers s": times["2"], "speed-up": times["1"] / times["2"]}


def simulation(_settings: Settings) -> Iterator[Row]:
    """Times 4,096 shards one by one, and then works out how long many workers would take.

    With --shard, worker i has every N-th of them. With Dask, a free worker takes the next, and
    the scheduler handles one task at a time.
    """
    query = _long_search()
    engine, goal = prepare(query, query.min_dim), goal_of(query, False)
    times = []
    for index in range(4096):
        units = share_of(engine, goal, index, 4096)[0].units
        start = time.perf_counter()
        engine.advance(goal, units, 2**62)
        times.append(time.perf_counter() - start)
    for stretch, label in ((1, f"{sum(times):.0f} s"), (1000, "the same tree, 1,000 times slower")):
        scaled, row = [stretch * t for t in times], {"search": label}
        for workers in (16, 64, 256, 1024):
            static = max(sum(scaled[i::workers]) for i in range(workers))
            dynamic = _dynamic_seconds(scaled, workers)
            row[f"{workers} (shards / Dask)"] = (
                f"{sum(scaled) / static:.0f} / {sum(scaled) / dynamic:.0f}"
            )
        yield row


def _dynamic_seconds(times: list[float], workers: int) -> float:
    """Work goes out in slices of about 1.5 s, or less if that would leave workers idle."""
    piece = min(1.5, sum(times) / workers / 4)
    tasks = [sum(times) / round(sum(times) / piece)] * round(sum(times) / piece)
    free, scheduler = [0.0] * workers, 0.0
    for task in tasks:
        scheduler = max(scheduler, heapq.heappop(free)) + ROUND_TRIP_SECONDS / 2
        heapq.heappush(free, scheduler + ROUND_TRIP_SECONDS / 2 + task)
    return max(free)
