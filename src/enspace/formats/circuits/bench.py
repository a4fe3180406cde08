"""Reads the .bench netlists of the ISCAS benchmarks, and those with LUTs that ABC writes."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

from enspace.errors import quoted
from enspace.formats.circuits.networks import ONE, ZERO, Driver, Latch, Model, Network, Port
from enspace.formats.source import Source
from enspace.logic.definitions import Function
from enspace.logic.netlists import Netlist

_NAME = r"[^\s(),=]+"
_PORT = re.compile(rf"(INPUT|OUTPUT)\s*\(\s*({_NAME})\s*\)", re.IGNORECASE)
_GATE = re.compile(rf"({_NAME})\s*=\s*(\w+)(?:\s+0[xX]([0-9a-fA-F]+))?\s*(?:\(([^()=]*)\))?")
_CONSTANTS = {"gnd": ZERO, "vdd": ONE}
# The rows of each gate that has a fixed number of inputs.
_COVERS = {
    ("GND", 0): (),
    ("VDD", 0): ("",),
    ("BUF", 1): ("1",),
    ("BUFF", 1): ("1",),
    ("NOT", 1): ("0",),
    ("MUX", 3): ("11-", "0-1"),
}
_MOST_LUT_INPUTS = 16
_MOST_INPUTS_AS_ROWS = 3


def read_bench(source: Source) -> list[Function]:
    model = _Parser(source).parse()
    inputs, outputs = model.ports(source)
    netlist = Netlist(len(inputs))
    network = Network(source, netlist, inputs, model.gates, _CONSTANTS)
    cones = network.outputs(model, outputs)
    network.check_driven(None if model.gates else "there are no gates, so is the file cut off?")
    return [Function(inputs, name, cone) for name, cone in cones.items()]


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._model, self._line = source, Model(), 0
        # The names of the gates that this line was split into, by their tables and fanins.
        self._parts: dict[Hashable, str] = {}

    def parse(self) -> Model:
        for line, whole in enumerate(self._source.text().split("\n"), 1):
            self._line, self._parts, text = line, {}, whole.partition("#")[0].strip()
            if port := _PORT.fullmatch(text):
                ports = self._model.inputs if port[1].upper() == "INPUT" else self._model.outputs
                ports.append(Port(port[2], line))
            elif text and not self._add_gate(text):
                raise self._source.error(
                    line,
                    f"{quoted(text)} is not understood; write INPUT(a), OUTPUT(z), z = AND(a, b) "
                    "or likewise NAND, OR, NOR, XOR or XNOR, z = NOT(a) or likewise BUFF or DFF, "
                    f"or z = LUT 0x8 (a, b) with up to {_MOST_LUT_INPUTS} inputs",
                )
        return self._model

    def _add_gate(self, text: str) -> bool:
        """Returns whether the text is a gate or a flip-flop."""
        if not (gate := _GATE.fullmatch(text)):
            return False
        name, kind, table = gate[1], gate[2].upper(), gate[3]
        fanins = (gate[4] or "").replace(",", " ").split()
        count = len(fanins)
        if table:
            fits = count <= _MOST_LUT_INPUTS and not int(table, 16) >> 2**count
            if kind != "LUT" or not fits:
                return False
            driver = self._lut(name, int(table, 16), fanins)
        # ABC writes each flip-flop as a DFFRSE whose other four pins are grounded.
        elif count and [kind, *fanins[1:]] in (["DFF"], ["DFFRSE", *["gnd"] * 4]):
            self._model.latches.append(Latch(fanins[0], name, self._line))
            return True
        elif (kind, count) in _COVERS:
            driver = Driver(self._line, fanins, _COVERS[kind, count])
            if kind == "MUX":
                self._source.note(None, "as in ABC, MUX(s, a, b) is a if s is 1, and else b")
        elif count and kind in ("AND", "NAND", "OR", "NOR"):
            row = ("1" if "AND" in kind else "0") * count
            driver = Driver(self._line, fanins, [row], "or" if kind in ("AND", "NOR") else "nor")
        elif count and kind in ("XOR", "XNOR", "NXOR"):
            driver = self._parity(name, fanins)._replace(kind="or" if kind == "XOR" else "nor")
        else:
            return False
        self._model.gates.append((name, driver))
        return True

    def _parity(self, name: str, fanins: list[str]) -> Driver:
        while len(fanins) > 2:
            pair = self._parity(name, fanins[:2])
            fanins = [*fanins[2:], self._add_part(name, len(fanins), pair)]
        return Driver(self._line, fanins, ("01", "10") if len(fanins) == 2 else ("1",))

    def _lut(self, name: str, table: int, fanins: Sequence[str]) -> Driver:
        """The first fanin is the lowest bit of a position in the table."""
        count = len(fanins)
        if count <= _MOST_INPUTS_AS_ROWS:
            ones = [point for point in range(2**count) if table >> point & 1]
            rows = ["".join(str(point >> at & 1) for at in range(count)) for point in ones]
            return Driver(self._line, fanins, rows)
        # A wide table has too many rows, so it chooses between its halves, and equal ones are kept
        # once.
        halves = [
            self._parts.get((half, count))
            or self._add_part(name, (half, count), self._lut(name, half, fanins[:-1]))
            for half in divmod(table, 2**2 ** (count - 1))
        ]
        return Driver(self._line, [fanins[-1], *halves], _COVERS["MUX", 3])

    def _add_part(self, name: str, key: Hashable, driver: Driver) -> str:
        """No signal of the file can have this name, since it holds blanks."""
        self._parts[key] = part = f"{name} (line {self._line}, part {len(self._parts)})"
        self._model.gates.append((part, driver))
        return part
