"""Runs benchmark suites, and prints each as a Markdown table."""

from __future__ import annotations

import argparse
import json
import logging
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import (
    circuits,
    classification,
    codes,
    functions,
    long_runs,
    long_searches,
    scale,
    searches,
    symmetry,
    throughput,
    tuning,
)
from benchmarks.tables import markdown
from benchmarks.timing import Row, Settings

SUITES: dict[str, Callable[[Settings], Iterator[Row]]] = {
    "searches": partial(searches.race, searches.CASES),
    "hard": partial(searches.race, searches.HARD_CASES),
    "symmetry": symmetry.on_and_off,
    "long": long_searches.on_threads,
    "classes": classification.beside_sage,
    "class-memory": classification.memory,
    "codes": codes.tables,
    "functions": functions.questions,
    "listing": throughput.listing,
    "latency": throughput.latency,
    "reading": throughput.reading,
    "scale": scale.scale,
    "threads": long_runs.threads,
    "estimates": long_runs.estimates,
    "checkpoints": long_runs.checkpoints,
    "dask": long_runs.dask,
    "simulation": long_runs.simulation,
    "circuits": circuits.gate_counts,
    "netlists": circuits.proofs,
    "keys": circuits.key_sets,
    "tuning": tuning.sensitivity,
}
DEFAULT = ["searches", "hard", "listing", "latency", "scale"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=searches.__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--peer", action="append", default=[], metavar="COMMAND")
    parser.add_argument("--peer-timeout", type=float, default=300, metavar="SECONDS")
    parser.add_argument("--only", action="append", default=[], metavar="WORD", help="of a case")
    parser.add_argument("--json", type=Path, default=Path("build/bench.json"), metavar="FILE")
    options = parser.parse_args()
    if unknown := set(options.suites) - SUITES.keys():
        parser.error(f"no such suite: {', '.join(unknown)}")
    logging.getLogger("enspace").setLevel(logging.ERROR)
    options.json.parent.mkdir(parents=True, exist_ok=True)
    results = {}
    with tempfile.TemporaryDirectory() as scratch:
        settings = Settings(
            options.runs, options.peer, options.peer_timeout, options.only, Path(scratch)
        )
        for name in options.suites or DEFAULT:
            results[name] = list(SUITES[name](settings))
            print(f"\n## {name}\n\n{markdown(results[name])}", flush=True)
            options.json.write_text(json.dumps(results, indent=1))


if __name__ == "__main__":
    main()
