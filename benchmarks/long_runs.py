"""Threads, checkpoints, Dask, estimates, and a simulation of many workers."""

from __future__ import annotations

import heapq
import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any
from unittest import mock

import enspace
from benchmarks import instances
from benchmarks.instances import random_points
from benchmarks.timing import Row, Settings, best_times, timed
from enspace.engines.choice import prepare
from enspace.engines.query import Query
from enspace.engines.units import Unit
from enspace.jobs.checkpoint import Checkpoint
from enspace.search.estimates import estimate_of
from enspace.tuning import SLOTS_PER_SHARD

# Assumed by the simulation: the scheduler's time for one task, and the length of a slice.
TASK_SECONDS = 0.01
SLICE_SECONDS = 1.5


def _searches() -> dict[str, Query]:
    kasami = instances.zeroes_of(instances.trace_table(14, 57, 3))
    return {
        "random, dim 5": Query.of(random_points(15, 15_000), "all", dim=5),
        "random, maximal": Query.of(random_points(14, 7000), "maximal"),
        "SKINNY (lopsided)": Query.of(instances.skinny().walsh_zeroes(), "all", dim=8),
        "random, flats 5": Query.of(random_points(14, 6000), "all", dim=5, affine=True),
        "Kasami-14, flats 6": Query.of(kasami, "all", dim=6, affine=True),
        "quadric over GF(3)": Query.of(instances.quadric(10), "all"),
    }


def _long_search() -> Query:
    return Query.of(random_points(16, 37_500), "all", dim=6)


def _total(query: Query, **options: Any) -> int:
    filters: dict[str, Any] = {
        "min_dim": query.min_dim,
        "max_dim": query.max_dim,
        "affine": query.affine,
        "symmetry": "off",
    }
    return enspace.count_subspaces(
        query.vectors, query.problem == "maximal", **filters | options
    ).total


def threads(settings: Settings) -> Iterator[Row]:
    for name, query in _searches().items():
        contenders = {str(n): timed(partial(_total, query, threads=n)) for n in (1, 2)}
        # The median of back-to-back pairs, since one thread alone can catch a quiet moment.
        expected = _total(query)
        pairs = [best_times(contenders, expected, 1) for _ in range(2 * settings.runs + 1)]
        times = sorted(pairs, key=lambda pair: pair["1"] / pair["2"])[settings.runs]
        yield {
            "case": name,
            "1 thread s": times["1"],
            "2 threads speed-up": times["1"] / times["2"],
        }


def estimates(_settings: Settings) -> Iterator[Row]:
    for name, query in _searches().items():
        guess, start = estimate_of([query], "off"), time.perf_counter()
        total = _total(query, threads=1)
        seconds = time.perf_counter() - start
        yield {
            "case": name,
            "s": seconds,
            "estimated / true time": guess.seconds / seconds,
            "spaces": total,
            "estimated / true spaces": (guess.total or 0) / total,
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
            client.run(exec, "import enspace.jobs.cluster")
            times |= best_times(
                {str(count): timed(partial(_total, query, client=client))}, expected, 1
            )
    yield {"1 worker s": times["1"], "2 workers s": times["2"], "speed-up": times["1"] / times["2"]}


def simulation(_settings: Settings) -> Iterator[Row]:
    """Times a search's units one by one, and works out the speed-up of many workers."""
    query = _long_search()
    engine, goal = prepare(query, query.min_dim), query.goal(False)
    units = [engine.root()]
    for _ in range(2):
        opened = (part for unit in units for part in engine.advance(goal, (unit,), 1).rest)
        units = [piece for unit in opened for piece in _pieces(unit, 16 if units[1:] else 10**9)]
    times = []
    for unit in units:
        start = time.perf_counter()
        engine.advance(goal, (unit,), 2**62)
        times.append(time.perf_counter() - start)
    for stretch in (1, 1000):
        scaled = [stretch * seconds for seconds in times]
        for name, finish in (("shards", _shards_seconds), ("Dask", _dask_seconds)):
            row = {"units": len(times), "work s": sum(scaled), "by": name}
            yield row | {str(n): sum(scaled) / finish(scaled, n) for n in (16, 64, 256, 1024)}


def _pieces(unit: Unit, most: int) -> list[Unit]:
    size = len(unit.choices)
    cuts = sorted({size * i // min(most, size) for i in range(min(most, size) + 1)})
    return [unit.part(start, stop) for start, stop in pairwise(cuts)]


def _shards_seconds(times: list[float], workers: int) -> float:
    """Runs of units are dealt out in turn. Each shard also starts, and cuts the tree, for 1 s."""
    loads, slots = [1.0] * workers, min(SLOTS_PER_SHARD * workers, len(times))
    for index, seconds in enumerate(times):
        loads[index * slots // len(times) % workers] += seconds
    return max(loads)


def _dask_seconds(times: list[float], workers: int) -> float:
    """A free worker takes the next slice of units. The scheduler handles one task at a time."""
    longest = min(SLICE_SECONDS, sum(times) / workers / 4)
    tasks = [0.0]
    for seconds in times:
        parts = math.ceil(seconds / longest)
        if tasks[-1] + seconds <= longest:
            tasks[-1] += seconds
        else:
            tasks += [seconds / parts] * parts
    free, scheduler = [0.0] * workers, 0.0
    for task in tasks:
        scheduler = max(scheduler, heapq.heappop(free)) + TASK_SECONDS
        heapq.heappush(free, scheduler + task)
    return max(free)
