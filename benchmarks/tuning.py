"""Which numbers of `enspace.tuning` move a benchmark, when each is quartered and quadrupled.

Each is tried on the cases that read it, in CPU time on one thread, beside a run with its own value.
The helper process of the decision diagrams has its own copy of the numbers, so logic is left out.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from types import ModuleType
from typing import Any
from unittest import mock

import enspace
from benchmarks import instances
from benchmarks.symmetry import Search, count, flat, generators, gold, largest, of_rank
from benchmarks.timing import Row, Settings, check
from enspace import tuning

FACTORS = (0.25, 4)
# A changed value may make a case this slow before it is stopped.
MOST_SECONDS = 1.0
# A ratio beyond this is measured again, since the machine may have caused it.
NOISE = 1.15


def _code(length: int, distance: int, q: int = 2) -> Search:
    words = enspace.VectorSet.where(f"weight >= {distance} or weight == 0", length=length, field=q)
    return largest(enspace.maximum_subspace, words)


def _classes(condition: str, length: int, symmetry: str, q: int = 2, **question: Any) -> Search:
    words = enspace.VectorSet.where(condition, length=length, field=q)
    return lambda **options: len(enspace.classes(words, symmetry=symmetry, **question, **options))


def _random(length: int, size: int) -> enspace.VectorSet:
    return enspace.VectorSet(instances.random_points(length, size), length=length)


def _avoiding(length: int, size: int) -> Search:
    forbidden = instances.random_points(length, size)[1:]
    return largest(enspace.maximum_subspace, enspace.VectorSet.avoiding(forbidden, length=length))


CASES: dict[str, Callable[[], Search]] = {
    "random, dimension 5": lambda: count(_random(16, 16384), dim=5),
    "random, maximal": lambda: count(_random(12, 2048), maximal=True),
    "random, flats": lambda: count(_random(12, 2048), dim=5, affine=True),
    "random, maximum": lambda: largest(enspace.maximum_subspace, _random(16, 16384)),
    "thin, planes": lambda: count(_random(20, 6000), min_dim=2),
    "thin, flats": lambda: count(_random(18, 1000), dim=3, affine=True),
    "GF(3), maximal": lambda: count(instances.half_of_the_lines(3, 8), maximal=True),
    "GF(3), flats": lambda: count(instances.half_of_the_lines(3, 7), dim=2, affine=True),
    "GF(3), sparse": lambda: largest(enspace.maximum_subspace, instances.ternary_lines(30, 8000)),
    "Walsh zeroes of x^3, 9 bits": partial(gold, 9),
    "invertible 4x4": partial(of_rank, 4, 4, 4),
    "4x4 of rank 3": partial(of_rank, 4, 3, 5),
    "quadric over GF(5)": partial(generators, 8, 5),
    "normality of Tr(1/x)": lambda: flat(instances.trace_table(13, 2**13 - 2)),
    "normality of a bent function": lambda: flat(instances.kasami_plus_pairs(16)),
    "binary code": partial(_code, 18, 6),
    "ternary code": partial(_code, 10, 4, 3),
    "forbidden vectors": partial(_avoiding, 14, 300),
    "doubly even codes": partial(_classes, "weight % 4 == 0", 18, "permutation"),
    "all codes": partial(_classes, "weight >= 0", 10, "permutation"),
}


class _Recorder(ModuleType):
    names: set[str]

    def __getattribute__(self, name: str) -> Any:
        if name.isupper():
            _Recorder.names.add(name)
        return super().__getattribute__(name)


def _names_read_by(search: Search) -> tuple[set[str], int | None]:
    _Recorder.names, tuning.__class__ = set(), _Recorder
    try:
        return _Recorder.names, search(threads=1, timeout=MOST_SECONDS)
    finally:
        tuning.__class__ = ModuleType


def _scaled(value: Any, factor: float) -> Any:
    if isinstance(value, tuple):
        return tuple(_scaled(each, factor) for each in value)
    return max(1, round(value * factor)) if isinstance(value, int) else value * factor


def _seconds(search: Search, answer: int | None, name: str, value: Any) -> float:
    with mock.patch.object(tuning, name, value):
        start = time.process_time()
        result = search(threads=1, timeout=MOST_SECONDS)
        seconds = time.process_time() - start
    if seconds < MOST_SECONDS / 2 and answer is not None:
        check(f"{name} = {value}", result, answer)
    return seconds


def _ratios(search: Search, answer: int | None, name: str) -> list[float]:
    values = [_scaled(getattr(tuning, name), factor) for factor in (1, *FACTORS)]
    times = [float("inf")] * len(values)
    for _ in range(2):
        again = (_seconds(search, answer, name, value) for value in values)
        times = [*map(min, times, again)]
        if max(times) < NOISE * min(times):
            break
    return [seconds / times[0] for seconds in times[1:]]


def sensitivity(settings: Settings) -> Iterator[Row]:
    """For each number, the case that it moves most, and the times there as multiples."""
    searches = {case: make() for case, make in CASES.items()}
    read = {case: _names_read_by(search) for case, search in searches.items()}
    for name in filter(str.isupper, list(vars(tuning))):
        if settings.only and not any(word in name for word in settings.only):
            continue
        ratios = {
            case: _ratios(searches[case], answer, name)
            for case, (names, answer) in read.items()
            if name in names
        }
        if ratios:
            case = max(ratios, key=lambda case: max(max(r, 1 / r) for r in ratios[case]))
            quartered, quadrupled = ratios[case]
            yield {"number": name, "case": case, "quartered": quartered, "quadrupled": quadrupled}
