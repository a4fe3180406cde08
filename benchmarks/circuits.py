"""Each cost, beside the circuit as its file has it. Needs berkeley-abc.

Each --only that names a circuit's file adds it to the functions generated here.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from statistics import geometric_mean

import enspace
from benchmarks.netlists import adder, corrector
from benchmarks.timing import Row, Settings
from enspace.logic.synthesis.costs import Cost

SCRIPT = "strash; dc2; dc2; dc2; print_stats"


def pla_text(inputs: int, outputs: Callable[[int], str]) -> str:
    rows = (f"{x:0{inputs}b} {outputs(x)}\n" for x in range(2**inputs))
    return f".i {inputs}\n.o {len(outputs(0))}\n{''.join(rows)}"


def _syndrome(word: int) -> int:
    syndrome = 0
    for place in range(word.bit_length()):
        syndrome ^= (place + 1) * (word >> place & 1)
    return syndrome


def _functions() -> dict[str, str]:
    random = Random(0).random
    hidden = [int(random() < 0.5) for _ in range(16)]
    return {
        "Hamming (7,4) error locator": pla_text(7, lambda x: f"{1 << _syndrome(x) >> 1:07b}"),
        "4 XORs into a random function, 30% don't care": pla_text(
            10, lambda x: "-" if random() < 0.3 else str(hidden[_syndrome(x)])
        ),
        "4-bit adder": pla_text(8, lambda x: f"{(x >> 4) + (x & 15):05b}"),
        "4-bit multiplier": pla_text(8, lambda x: f"{(x >> 4) * (x & 15):08b}"),
        "BCD times three": pla_text(4, lambda x: f"{3 * x:05b}" if x < 10 else "-----"),
    }


def and_gates(path: Path) -> int:
    command = ["berkeley-abc", "-c", f"read {path.name}; {SCRIPT}"]
    output = subprocess.run(command, cwd=path.parent, text=True, capture_output=True).stdout
    return int(re.findall(r"and =\s*(\d+)", output)[-1])


def _row(source: Path, scratch: Path) -> Row:
    results = [enspace.autosymmetry(function) for function in enspace.read_circuit(source)]
    try:
        before = and_gates(source)
    except IndexError:  # ABC cannot read every PLA.
        return {}
    row, target = {"aig before": before}, scratch / "circuit.blif"
    costs: tuple[Cost, ...] = ("degree", "aig", "xag", "literals")
    for cost in costs:
        counts = enspace.write_circuit(target, results, cost=cost) or {}
        if key := {"xag": "and", "literals": "literals"}.get(cost):
            old, new = (counts[when] or {} for when in ("before", "after"))
            row |= {f"{cost} before": old.get(key, new[key]), cost: new[key]}
        else:
            row[cost] = and_gates(target)
    return dict(row)


def proofs(settings: Settings) -> Iterator[Row]:
    """The whole command on each netlist, with a minute allowed."""
    sources = {Path(path).stem: Path(path) for path in settings.only}
    for name, text in {"128-bit adder": adder(128), "(72,64) corrector": corrector(64, 8)}.items():
        sources[name] = settings.scratch / f"{len(sources)}.blif"
        sources[name].write_text(text)
    for name, source in sources.items():
        command = [sys.executable, "-m", "enspace", "autosymmetry", str(source), "--json", "-q"]
        start = time.perf_counter()
        run = subprocess.run([*command, "--timeout", "60"], capture_output=True, text=True)
        lines = [json.loads(line) for line in run.stdout.splitlines()]
        proven, seconds = sum(line["optimal"] for line in lines), time.perf_counter() - start
        yield {"netlist": name, "outputs": len(lines), "proven": proven, "seconds": seconds}


def key_sets(_settings: Settings) -> Iterator[Row]:
    """`enspace.separate` on one thread, with its default effort."""
    bits = Random(0).getrandbits
    cases = {
        "1,700 random keys of 32 bits": [bits(32) for _ in range(1700)],
        "8,000 random keys of 32 bits": [bits(32) for _ in range(8000)],
        "100,000 random keys of 256 bits": [bits(256) for _ in range(100_000)],
        "Two ones in 32 bits": [1 << i | 1 << j for i in range(32) for j in range(i)],
        "Three ones in 20 bits": [x for x in range(1 << 20) if x.bit_count() == 3],
    }
    for name, keys in cases.items():
        start = time.perf_counter()
        result = enspace.separate(keys, threads=1)
        counts = {"xors": len(result.xors), "lower bound": result.lower_bound}
        weight, seconds = sum(map(sum, result.xors)), time.perf_counter() - start
        yield {"keys": name, **counts, "bits read": weight, "seconds": seconds}


def gate_counts(settings: Settings) -> Iterator[Row]:
    """The columns `degree` and `aig` are AND gates after ABC."""
    sources = {Path(path).stem: Path(path) for path in settings.only}
    for number, (name, text) in enumerate(_functions().items()):
        sources[name] = settings.scratch / f"{number}.pla"
        sources[name].write_text(text)
    rows = []
    for name, source in sources.items():
        if row := _row(source, settings.scratch):
            rows.append(row)
            yield {"function": name, **row}
    baselines = {"degree": "aig", "aig": "aig", "xag": "xag", "literals": "literals"}
    for summary in (geometric_mean, max):
        ratios = {
            key: summary(max(row[key], 1) / max(row[f"{base} before"], 1) for row in rows)
            for key, base in baselines.items()
        }
        yield {"function": f"{summary.__name__} of {len(rows)} ratios", **ratios}
