"""Redraws the experiments of the paper, with the native engine beside its three algorithms.

The paper's algorithms run here as plain Python, and were Rust there: compare shapes, not times.
"""

from __future__ import annotations

import argparse
import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import enspace
from benchmarks.instances import random_points

METHODS = {
    "brute-force": "brute force (Python)",
    "partition-recursive": "recursive partition (Python)",
    "partition-iterative": "iterative partition (Python)",
    "auto": "enspace engine (C++)",
}
PROBLEMS = ("all", "maximal", "maximum")
SEEDS = range(3)
SIZES = {
    6: [4, 8, 12, 16, 24, 32, 40, 48, 56, 64],
    8: [4, 8, 16, 24, 32, 48, 64, 96, 128, 192],
    12: [4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048],
}
# A curve ends at its first run that takes longer than this.
PATIENCE = 3.0


@cache
def measure(method: Any, problem: str, length: int, size: int) -> tuple[float, float] | None:
    """The median milliseconds, in all and for each solution. None if a run timed out."""
    totals, each = [], []
    for seed in SEEDS:
        vectors = enspace.VectorSet(random_points(length, size, seed), length=length)
        options: dict[str, Any] = {"method": method, "threads": 1, "timeout": PATIENCE}
        start = time.perf_counter()
        if problem == "maximum":
            finished, solutions = enspace.maximum_subspace(vectors, **options).optimal, 1
        else:
            counts = enspace.count_subspaces(vectors, problem == "maximal", **options)
            finished, solutions = counts.complete, counts.total
        if not finished:
            return None
        totals.append(1000 * (time.perf_counter() - start))
        each.append(totals[-1] / solutions)
    return statistics.median(totals), statistics.median(each)


def size_curve(
    axes: Any, label: str, method: str, problem: str, length: int, part: int = 0
) -> None:
    points = []
    for size in SIZES[length]:
        if (result := measure(method, problem, length, size)) is None:
            break
        points.append((size, result[part]))
    axes.plot(*zip(*points, strict=True), "o-", markersize=3, label=label)


def panels(titles: Iterable[str], x: str, y: str) -> tuple[Figure, list[Any]]:
    names = list(titles)
    figure = Figure(figsize=(max(6.4, 3.2 * len(names)), 3.6), layout="constrained")
    row = list(figure.subplots(1, len(names), sharey=True, squeeze=False)[0])
    for axes, title in zip(row, names, strict=True):
        axes.set(xlabel=x, yscale="log")
        axes.set_title(title, fontsize=10)
        axes.grid(alpha=0.3)
    row[0].set_ylabel(y)
    return figure, row


def problems() -> Figure:
    figure, row = panels(METHODS.values(), "n, at length 6", "ms")
    for axes, method in zip(row, METHODS, strict=True):
        for problem in PROBLEMS:
            size_curve(axes, problem, method, problem, 6)
    return figure


def methods() -> Figure:
    figure, row = panels((f"all spaces, length {length}" for length in SIZES), "n", "ms")
    for axes, length in zip(row, SIZES, strict=True):
        axes.set_xscale("log", base=2)
        for method, label in METHODS.items():
            size_curve(axes, label, method, "all", length)
    return figure


def per_solution() -> Figure:
    figure, row = panels((f"{p}, length 12" for p in PROBLEMS[:2]), "n", "ms for each solution")
    for axes, problem in zip(row, PROBLEMS, strict=False):
        axes.set_xscale("log", base=2)
        for method, label in METHODS.items():
            size_curve(axes, label, method, problem, 12, part=1)
    return figure


def lengths() -> Figure:
    """Brute force cannot finish n = 64 in Python, so it gets a panel of its own size."""
    figure, row = panels(("all spaces, n = 64", "all spaces, n = 24"), "length", "ms")
    for axes, size in zip(row, (64, 24), strict=True):
        for method, label in METHODS.items():
            skip = method == "brute-force" and size == 64
            results = {
                n: None if skip else measure(method, "all", n, size) for n in range(6, 17, 2)
            }
            times = [result[0] if result else float("nan") for result in results.values()]
            axes.plot(list(results), times, "o-", markersize=3, label=label)
    return figure


def memory() -> Figure:
    figure, (axes,) = panels(["all spaces, length 16"], "n", "peak KB allocated by Python")
    axes.set_xscale("log", base=2)
    axes.plot([], [])  # Keeps each method's colour the same as in the other figures.
    sizes = [16, 32, 64, 128, 256]
    for method, label in list(METHODS.items())[1:]:
        options: dict[str, Any] = {"method": method, "threads": 1}
        peaks = []
        for size in sizes:
            vectors = enspace.VectorSet(random_points(16, size), length=16)
            tracemalloc.start()
            enspace.count_subspaces(vectors, **options)
            peaks.append(tracemalloc.get_traced_memory()[1] / 1024)
            tracemalloc.stop()
        suffix = ", Python side only" if method == "auto" else ""
        axes.plot(sizes, peaks, "o-", markersize=3, label=label + suffix)
    return figure


def solutions() -> Figure:
    figure, (axes,) = panels(["n = 128, mean of 100 sets"], "length", "spaces")
    span = range(7, 17)
    counts = [
        [enspace.count_subspaces(random_points(n, 128, seed)) for seed in range(100)] for n in span
    ]
    axes.plot(
        span, [statistics.mean(c.total for c in each) for each in counts], "o-", label="spaces"
    )
    right = axes.twinx()
    dims = [statistics.mean(max(c.by_dim) for c in each) for each in counts]
    right.plot(span, dims, "s-", color="C1", label="maximum dimension")
    right.set_ylabel("maximum dimension")
    return figure


FIGURES: list[Callable[[], Figure]] = [problems, methods, per_solution, lengths, memory, solutions]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("docs/figures"), metavar="FOLDER")
    folder = parser.parse_args().out
    folder.mkdir(parents=True, exist_ok=True)
    for draw in FIGURES:
        figure = draw()
        handles = {
            label: handle
            for axes in figure.axes
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        columns = 4 if figure.get_figwidth() > 7 else 2
        figure.legend(
            list(handles.values()),
            list(handles),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
        )
        figure.savefig(folder / f"{draw.__name__}.png", dpi=90)
        print(folder / f"{draw.__name__}.png", flush=True)


if __name__ == "__main__":
    main()
