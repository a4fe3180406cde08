"""From a PLA to a smaller netlist, which ABC then proves equal to it. Needs berkeley-abc."""

import subprocess
import tempfile
from functools import reduce
from operator import xor
from pathlib import Path

import enspace


def wrong_bit(word: int) -> int:
    """Which bit of a Hamming (7,4) word to flip, as a mask."""
    return 1 << reduce(xor, (place + 1 for place in range(7) if word >> place & 1), 0) >> 1


with tempfile.TemporaryDirectory() as folder:
    source, netlist = Path(folder, "locator.pla"), Path(folder, "locator.blif")
    rows = "".join(f"{word:07b} {wrong_bit(word):07b}\n" for word in range(128))
    source.write_text(f".i 7\n.o 7\n{rows}")

    results = enspace.autosymmetry(enspace.read_circuit(source))
    print("All outputs read only", ", ".join(" ^ ".join(terms) for terms in results[0].equations))
    print("Gates:", enspace.write_circuit(netlist, results, cost="xag"))

    check = ["berkeley-abc", "-q", f"cec {source.name} {netlist.name}"]
    print(subprocess.check_output(check, cwd=folder, text=True).strip())
