"""Writes a circuit as a BLIF model or a Verilog module, with its source's names and latches."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from enspace.errors import InputError, quoted
from enspace.formats.circuits.signal_names import Names
from enspace.logic.designs import DesignOutput, Latch
from enspace.logic.netlists import Gate
from enspace.logic.synthesis.circuit import Circuit
from enspace.logic.synthesis.narrowing import narrow_tables

_EVENTS = {"re": "posedge", "fe": "negedge"}
_NO_CONTROL = ("", "NIL")


class Port(NamedTuple):
    name: str
    # Whether the source's #.phase says that it is the complement of what its name says.
    is_complemented: bool = False
    origin: DesignOutput | None = None


class Module:
    """A circuit in which every signal has a name that its format allows."""

    def __init__(
        self, name: str, suffix: str, inputs: Sequence[str], ports: Sequence[Port], circuit: Circuit
    ) -> None:
        self.names = Names(suffix, [*inputs, *(port.name for port in ports)])
        self.name, self._builder = self.names.escaped(name), circuit.builder
        self.signals = dict(enumerate(self.names.ports[: len(inputs)]))
        own_names = self.names.ports[len(inputs) :]
        self.remarks = [
            f"Output {own} is complemented, as the source's #.phase says."
            for port, own in zip(ports, own_names, strict=True)
            if port.is_complemented
        ]
        # Each latch with its next state. Its control is a signal of this circuit, or a name.
        self.latches: list[tuple[int, Latch]] = []
        states: set[int] = set()
        plain, next_states = [], []
        for port, own, root in zip(ports, own_names, circuit.outputs, strict=True):
            if port.origin and (latch := port.origin.latch) and latch.state not in states:
                states.add(latch.state)
                self._add_latch(root, port.origin, latch)
                next_states.append((root, own))
            else:
                plain.append((port, own, root))
        self.inputs = [name for signal, name in self.signals.items() if signal not in states]
        roots: dict[int, None] = {}
        for port, own, root in plain:
            # BLIF lets an input be an output too, and Verilog lets a register be one.
            is_itself = root < len(inputs) and inputs[root] == port.name and root not in roots
            is_allowed = is_itself and (suffix == ".blif" or root in states)
            roots[root if is_allowed else self._named(root, own)] = None
        self.outputs = [self.signals[root] for root in roots]
        self.signals = dict(reversed(next_states)) | self.signals
        self.gates = self._gates_for(list(roots))
        self._name_gates(ports)

    def _named(self, signal: int, name: str) -> int:
        """The signal, or a buffer of it if it has a name already."""
        if signal in self.signals:
            signal = self._builder.netlist.add(Gate((signal,), ("1",)))
        self.signals[signal] = name
        return signal

    def _gates_for(self, outputs: list[int]) -> dict[int, Gate]:
        netlist = self._builder.netlist
        read = [x for root, latch in self.latches for x in (root, latch.control)]
        cone = netlist.cone(outputs + [x for x in read if isinstance(x, int)])
        return {signal: netlist.gates[signal] for signal in sorted(cone) if signal in netlist.gates}

    def _add_latch(self, next_state: int, origin: DesignOutput, latch: Latch) -> None:
        if isinstance(control := latch.control, int):
            control = self._builder.copy(origin.design.fingerprint, origin.netlist, control)
        self.latches.append((next_state, latch._replace(control=control)))

    def _name_gates(self, ports: Sequence[Port]) -> None:
        for design in dict.fromkeys(port.origin.design for port in ports if port.origin):
            for old, signal in self._builder.copies.get(design.fingerprint, {}).items():
                if signal in self.gates and signal not in self.signals and old in design.names:
                    self.signals[signal] = self.names.fresh(design.names[old])
        xors, others = self.names.series("y"), self.names.series("n")
        for signal, gate in self.gates.items():
            if signal not in self.signals:
                self.signals[signal] = next(xors if gate.kind == "xor" else others)

    def control_of(self, latch: Latch) -> str:
        control = latch.control
        return self.signals[control] if isinstance(control, int) else self.names.escaped(control)

    def outside_clocks(self) -> list[str]:
        """The clocks that are no signal of the circuit."""
        latches = (latch for _, latch in self.latches if isinstance(latch.control, str))
        return list({self.control_of(x): None for x in latches if x.control not in _NO_CONTROL})


def blif_lines(module: Module) -> Iterator[str]:
    signals = module.signals
    yield from (f"# {remark}" for remark in module.remarks)
    yield f".model {module.name}"
    for keyword, names in (("inputs", module.inputs), ("outputs", module.outputs)):
        yield from [f".{keyword} {' '.join(names)}"] * bool(names)
    for next_state, latch in module.latches:
        clock = [latch.kind, module.control_of(latch)] if latch.kind else []
        words = [".latch", signals[next_state], signals[latch.state], *clock, latch.initial]
        yield " ".join(words).rstrip()
    for signal, gate in module.gates.items():
        tables, names = narrow_tables(gate), [signals[x] for x in gate.fanins]
        parts = module.names.series(f"{signals[signal]}_")
        for table in tables:
            names.append(signals[signal] if table is tables[-1] else next(parts))
            fanins = [names[x] for x in table.fanins] if table.rows else []
            yield " ".join((".names", *fanins, names[-1]))
            yield from (f"{row} {int(table.kind == 'or')}".lstrip() for row in table.rows)
    yield ".end"


def verilog_lines(module: Module) -> Iterator[str]:
    signals = {signal: _identifier(name) for signal, name in module.signals.items()}
    inputs, clock = [*module.inputs, *module.outside_clocks()], ""
    if any(latch.control in _NO_CONTROL for _, latch in module.latches):
        inputs.append(clock := module.names.fresh("clock"))
    ports = [*map(_identifier, inputs + module.outputs)]
    yield from (f"// {remark}" for remark in module.remarks)
    yield f"module {_identifier(module.name)} ({', '.join(ports)});"
    for at, port in enumerate(ports):
        yield f"  {'input' if at < len(inputs) else 'output'} {port};"
    yield from (f"  reg {signals[latch.state]};" for _, latch in module.latches)
    outputs = set(ports[len(inputs) :])
    yield from (f"  wire {signals[x]};" for x in module.gates if signals[x] not in outputs)
    for signal, gate in module.gates.items():
        value = _expression(gate, [signals[x] for x in gate.fanins])
        yield f"  assign {signals[signal]} = {value};"
    for next_state, latch in module.latches:
        has_own = latch.control not in _NO_CONTROL
        control = _identifier(module.control_of(latch) if has_own else clock)
        yield from _register(latch, signals[latch.state], signals[next_state], control)
    yield "endmodule"


def _register(latch: Latch, state: str, next_state: str, control: str) -> Iterator[str]:
    if latch.kind == "as":
        name = quoted(state.strip("\\ "))
        raise InputError(f"Verilog has no asynchronous latch such as {name}; write a .blif")
    if latch.kind in ("ah", "al"):
        yield f"  always @* if ({'~' * (latch.kind == 'al')}{control}) {state} <= {next_state};"
    else:
        event = _EVENTS.get(latch.kind, "posedge")
        yield f"  always @({event} {control}) begin {state} <= {next_state}; end"
    # ABC reads an initial value only after its register.
    if latch.initial in ("0", "1"):
        yield f"  initial begin {state} <= 1'b{latch.initial}; end"


def _expression(gate: Gate, operands: Sequence[str]) -> str:
    if gate.kind == "xor":
        return " ^ ".join(operands)
    products = [
        " & ".join("~" * (c == "0") + x for x, c in zip(operands, row, strict=True) if c != "-")
        or "1'b1"
        for row in gate.rows
    ]
    total = "\n    | ".join(f"({x})" for x in products) if products[1:] else "".join(products)
    return total or "1'b0" if gate.kind == "or" else f"~({total})"


def _identifier(name: str) -> str:
    """An escaped identifier is the same name, so whatever could be a keyword is escaped."""
    plain = re.fullmatch(r"[A-Za-z_]\w*", name) and not re.fullmatch(r"[a-z_]{2,}[01]?", name)
    return name if plain else f"\\{name} "
