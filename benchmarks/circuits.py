"""AND gates after ABC, with and without the decomposition. Needs berkeley-abc.

Each --only that names a PLA file adds it to the functions generated here.
"""

from __future__ import annotations

import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from random import Random

import enspace
from benchmarks.timing import Row, Settings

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


def gate_counts(settings: Settings) -> Iterator[Row]:
    """The middle column has our two-level minimiser and don't cares, but no XOR layer."""
    texts = _functions() | {Path(path).stem: Path(path).read_text() for path in settings.only}
    source, plain, decomposed = (settings.scratch / name for name in ("f.pla", "a.blif", "b.blif"))
    for name, text in texts.items():
        source.write_text(text)
        results = [enspace.autosymmetry(function) for function in enspace.read_pla(source)]
        enspace.write_circuit(decomposed, results)
        enspace.write_circuit(plain, [replace(result, _layer=None) for result in results])
        yield {
            "function": name,
            "source": and_gates(source),
            "cover only": and_gates(plain),
            "decomposed": and_gates(decomposed),
        }
