"""Reads and-inverter graphs in Biere's AIGER format, as text or binary."""

from __future__ import annotations

import io
import re

from enspace.errors import InputError, quoted
from enspace.formats.circuits.networks import (
    ZERO,
    Driver,
    Network,
    check_ports,
    design_of,
    note_latches,
)
from enspace.formats.source import Source
from enspace.logic.definitions import Function, default_names
from enspace.logic.designs import DesignOutput, Latch
from enspace.logic.netlists import Gate, Netlist

_SYMBOL = re.compile(r"([ilobc])([0-9]{1,9}) (.*)")
# ABC may name the inner nodes too.
_NODE_NAME = re.compile(r"n[0-9]+ .*")


def read_aiger(source: Source) -> list[Function]:
    reader = _Reader(source)
    inputs, latches, outputs, gates, bad, constraints, *liveness = reader.sizes
    if any(liveness):
        raise source.error(1, "justice and fairness are no functions; write it without them")
    check_ports(source, 1, inputs + latches, outputs + bad + constraints + latches)
    given = [*range(2, 2 * (inputs + latches) + 1, 2)]
    if not reader.is_binary:
        given[:inputs] = (reader.literals(1, 1)[0] for _ in range(inputs))
    next_states = []
    kept: list[Latch | None] = [None] * (outputs + bad + constraints)
    for at in range(inputs, inputs + latches):
        given[at], next_state, initial = reader.latch(given[at])
        kept.append(Latch(at, initial=initial))
        next_states.append((next_state, reader.line))
    if any(x % 2 or x == 0 for x in given) or len(set(given)) < len(given):
        raise source.error(None, "each input and latch needs an even literal of its own, above 0")
    roots = [(reader.literals(1, 1)[0], reader.line) for _ in range(outputs + bad + constraints)]
    drivers = [(0, ZERO)]
    for index in range(gates):
        target, *operands = reader.gate(2 * (len(given) + index + 1))
        operands.sort()  # As in ABC, whose optimisers depend on the order.
        row = "".join("10"[x % 2] for x in operands)
        drivers.append((target, Driver(reader.line, [x & ~1 for x in operands], [row])))
    netlist = Netlist(len(given))
    network = Network(source, netlist, given, drivers)
    names = reader.names({"i": inputs, "l": latches, "o": outputs, "b": bad, "c": constraints})
    note_latches(source, latches)
    if bad or constraints:
        source.note(None, "read its bad states and constraints as further outputs")

    design = design_of(source, {})

    def cone(literal: int, line: int | None, latch: Latch | None) -> DesignOutput:
        signal = network.signal(literal & ~1, line)
        signal = netlist.add(Gate((signal,), ("0",))) if literal % 2 else signal
        return DesignOutput(netlist, signal, latch=latch, design=design)

    labels = names["o"] + names["b"] + names["c"] + [f"{name}_in" for name in names["l"]]
    ports = (*names["i"], *names["l"])
    cones = [cone(*root, latch) for root, latch in zip(roots + next_states, kept, strict=True)]
    network.check_driven("the file is damaged, so write it again")
    return [Function(ports, label, each) for label, each in zip(labels, cones, strict=True)]


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.is_binary = source.data.startswith(b"aig ")
        self._stream = io.BytesIO(source.data if self.is_binary else source.text().encode())
        self._size = len(self._stream.getbuffer())
        self._has_line_end = True
        self.line: int | None = 0
        kind, *words = self._text().split() or [""]
        if kind not in ("aig", "aag") or not 5 <= len(words) <= 9 or not _are_numbers(words):
            raise source.error(1, "this is no AIGER header; it must be like 'aag M I L O A'")
        self._largest, *self.sizes = [*map(int, words)] + [0] * (9 - len(words))
        used = self.sizes[0] + self.sizes[1] + self.sizes[3]
        if used > self._largest or (self.is_binary and used != self._largest):
            raise source.error(1, "M is not the number of inputs, latches and gates; correct it")

    def literals(self, least: int, most: int) -> list[int]:
        words = (text := self._text()).split()
        if not (least <= len(words) <= most and _are_numbers(words)):
            raise self._fault(f"expected {least} literal{'s' * (least > 1)}, not {quoted(text)}")
        if not self._has_line_end:
            self._source.note(self.line, "this line has no end, so its last number may be cut off")
        if max(values := [*map(int, words)]) > 2 * self._largest + 1:
            raise self._fault(f"the literal {max(values)} is past the header's M")
        return values

    def latch(self, state: int) -> tuple[int, int, str]:
        """The literals of its state, which only a text file lists, and of its next state; and its
        initial value as in BLIF."""
        values = [state, *self.literals(1, 2)] if self.is_binary else self.literals(2, 3)
        if values[2:] and values[2] not in (0, 1, values[0]):
            raise self._fault(f"a latch starts as 0, 1 or its own literal, not as {values[2]}")
        return values[0], values[1], str(min(values[2], 2)) if values[2:] else "0"

    def gate(self, target: int) -> list[int]:
        if not self.is_binary:
            if (values := self.literals(3, 3))[0] % 2:
                raise self._fault("a gate's literal must be even")
            return values
        self.line = None
        first = target - self._number()
        second = first - self._number()
        if second < 0 or first == target:
            raise self._fault("a gate reads a signal that there is not")
        return [target, first, second]

    def names(self, sizes: dict[str, int]) -> dict[str, list[str]]:
        """Without symbols they are ABC's, so that `cec` can match them."""
        prefixes = {"i": "pi", "l": "lo", "o": "po", "b": "bad", "c": "constraint"}
        names = {kind: [*default_names(prefixes[kind], size)] for kind, size in sizes.items()}
        while self._stream.tell() < self._size:
            if not (text := self._text()) or _NODE_NAME.fullmatch(text):
                continue
            if (symbol := _SYMBOL.fullmatch(text)) and int(symbol[2]) < sizes[symbol[1]]:
                names[symbol[1]][int(symbol[2])] = symbol[3]
            elif text.startswith("c"):
                break
            else:
                raise self._fault(f"{quoted(text)} is no symbol of a port")
        return names

    def _text(self) -> str:
        self.line = None if self.line is None else self.line + 1
        text = self._stream.readline().decode(errors="replace")
        self._has_line_end = text.endswith("\n")
        return text.strip()

    def _number(self) -> int:
        """Seven bits to a byte, lowest first; the top bit says that more follow."""
        value = 0
        for shift in range(0, 64, 7):
            if not (byte := self._stream.read(1)):
                break
            value |= (byte[0] & 127) << shift
            if byte[0] < 128:
                return value
        raise self._fault("the gates end too soon")

    def _fault(self, cause: str) -> InputError:
        return self._source.error(
            self.line, f"{cause}; the file is damaged or cut off, so write it again"
        )


def _are_numbers(words: list[str]) -> bool:
    return all(re.fullmatch("[0-9]{1,12}", word) for word in words)
