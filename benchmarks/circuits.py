"""Each cost, beside the best that the same synthesis does with no layer. Needs berkeley-abc.

Each --only that names a circuit's file adds it to the functions generated here.
"""

from __future__ import annotations

import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from statistics import geometric_mean

import enspace
from benchmarks.timing import Row, Settings
from enspace.formats.circuits import write
from enspace.logic.executor import Executor
from enspace.logic.synthesis.circuit import Circuit, synthesise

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
    output = subprocess.check_output(command, cwd=path.parent, text=True)
    return int(re.findall(r"and =\s*(\d+)", output)[-1])


def _row(source: Path, scratch: Path) -> Row:
    results = [enspace.autosymmetry(function) for function in enspace.read_circuit(source)]
    with Executor() as executor:

        def after_abc(circuit: Circuit | None) -> int:
            write(scratch / "circuit.blif", results, circuit, executor)
            return and_gates(scratch / "circuit.blif")

        chosen, plain = synthesise(results, "aig", executor)
        if plain is None:
            return {}
        row = {"degree": after_abc(None), "aig before": after_abc(plain), "aig": after_abc(chosen)}
        for cost, key in (("xag", "and"), ("literals", "literals")):
            chosen, plain = synthesise(results, cost, executor)  # type: ignore[arg-type]
            row |= {f"{cost} before": (plain or chosen).counts[key], cost: chosen.counts[key]}
    return row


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
