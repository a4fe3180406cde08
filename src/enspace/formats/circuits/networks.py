"""What the netlist readers share: ports, latches, and gates that name their signals."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from typing import Literal, NamedTuple

from enspace import limits
from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.logic import designs
from enspace.logic.designs import Design, DesignOutput
from enspace.logic.netlists import Gate, Netlist

_MOST_NAMES = 5


class Driver(NamedTuple):
    line: int | None
    fanins: Sequence[Hashable]
    rows: Sequence[str]
    kind: Literal["or", "nor"] = "or"


ZERO, ONE = Driver(None, (), ()), Driver(None, (), ("",))


class Port(NamedTuple):
    signal: str
    line: int


class Latch(NamedTuple):
    next_state: str
    state: str
    line: int
    kind: str = ""
    control: str = ""
    initial: str = ""


@dataclass
class Model:
    """A netlist as its file lists it."""

    inputs: list[Port] = field(default_factory=list)
    outputs: list[Port] = field(default_factory=list)
    latches: list[Latch] = field(default_factory=list)
    gates: list[tuple[Hashable, Driver]] = field(default_factory=list)

    def ports(self, source: Source) -> tuple[tuple[str, ...], dict[str, Port]]:
        """The inputs, and the outputs by name, once the latches are cut."""
        inputs: dict[str, int] = {}
        for name, line in [*self.inputs, *((x.state, x.line) for x in self.latches)]:
            if name in inputs:
                raise source.error(line, f"the input {quoted(name)} is given twice; remove one")
            inputs[name] = line
        # As in ABC, a signal that is listed twice, or that is a next state too, is two outputs.
        # The later one needs a name that no signal has.
        listed = [(port, port.signal) for port in self.outputs]
        listed += [(Port(x.next_state, x.line), f"{x.state}_in") for x in self.latches]
        taken = {*inputs, *(name for name, _ in self.gates), *(port.signal for port, _ in listed)}
        check_ports(source, None, len(inputs), len(listed))
        outputs: dict[str, Port] = {}
        for port, other_name in listed:
            name = port.signal
            if name in outputs:
                numbered = (f"{other_name}_{number}" for number in count(len(outputs)))
                name = next(x for x in chain([other_name], numbered) if x not in taken)
                taken.add(name)
            outputs[name] = port
        note_latches(source, len(self.latches))
        return tuple(inputs), outputs


class Network:
    """Adds to a netlist the gates that are asked for, each after its fanins."""

    def __init__(
        self,
        source: Source,
        netlist: Netlist,
        inputs: Sequence[Hashable],
        gates: Iterable[tuple[Hashable, Driver]],
        constants: Mapping[str, Driver] | None = None,
    ) -> None:
        """The `constants` are signals that a file may read without defining them."""
        self._source, self._netlist = source, netlist
        self._signals = {name: index for index, name in enumerate(inputs)}
        self._drivers: dict[Hashable, Driver] = {}
        # Each signal that was asked for and has no driver, with a line that reads it.
        self._undriven: dict[Hashable, int | None] = {}
        for name, driver in gates:
            if name in self._signals or name in self._drivers:
                raise source.error(
                    driver.line,
                    f"the signal {quoted(name)} has a source already; remove one of them",
                )
            self._drivers[name] = driver
        for name, driver in (constants or {}).items():
            self._drivers.setdefault(name, driver)

    def signal(self, wanted: Hashable, line: int | None) -> int:
        """A signal that nothing drives is 0, so call `check_driven` after the last one."""
        pending, entered = [(wanted, line)], set()
        while pending:
            name, line = pending[-1]
            if name not in self._signals:
                if (driver := self._drivers.get(name)) is None:
                    self._undriven[name], driver = line, ZERO
                if missing := [(x, driver.line) for x in driver.fanins if x not in self._signals]:
                    if name in entered:
                        raise self._source.error(
                            driver.line,
                            f"the signal {quoted(name)} depends on itself; put a latch in the loop",
                        )
                    entered.add(name)
                    pending += missing
                    continue
                fanins = tuple(self._signals[x] for x in driver.fanins)
                self._signals[name] = self._netlist.add(Gate(fanins, (*driver.rows,), driver.kind))
            pending.pop()
        return self._signals[wanted]

    def outputs(self, model: Model, ports: Mapping[str, Port]) -> dict[str, DesignOutput]:
        """By name. The next states of the model's latches are the last of its ports."""
        roots = [self.signal(*port) for port in ports.values()]
        latches: list[designs.Latch | None] = [None] * len(model.outputs)
        for _, state, line, kind, control, initial in model.latches:
            is_driven = control in self._signals or control in self._drivers
            clock = self.signal(control, line) if is_driven else control
            latches.append(designs.Latch(self._signals[state], kind, clock, initial))
        # A name with a blank is one that a reader made up.
        names = {x: name for name, x in self._signals.items() if " " not in str(name)}
        design = design_of(self._source, {x: str(name) for x, name in names.items()})
        return {
            name: DesignOutput(self._netlist, root, latch=latch, design=design)
            for name, root, latch in zip(ports, roots, latches, strict=True)
        }

    def check_driven(self, refusal: str | None = None) -> None:
        """Mention the signals that nothing drives, or refuse them with the given reason."""
        if not self._undriven:
            return
        line, fault = next(iter(self._undriven.values())), f"nothing drives {named(self._undriven)}"
        if refusal:
            raise self._source.error(line, f"{fault}; {refusal}")
        self._source.note(line, f"{fault}; read as 0, as in ABC, but the file may be cut off")


def design_of(source: Source, names: dict[int, str]) -> Design:
    return Design(names, hashlib.sha256(source.data).hexdigest())


def named(names: Iterable[Hashable]) -> str:
    """The first few of some names, for a message."""
    listed = [*names]
    more = len(listed) - _MOST_NAMES
    return ", ".join(map(quoted, listed[:_MOST_NAMES])) + f" and {more:,} more" * (more > 0)


def check_ports(source: Source, line: int | None, inputs: int, outputs: int) -> None:
    for size, most, what in (
        (inputs, limits.PLA_INPUTS, "inputs"),
        (outputs, limits.PLA_OUTPUTS, "outputs"),
    ):
        if not 1 <= size <= most:
            raise source.error(
                line, f"the circuit has {size:,} {what}; give it from 1 to the limit, {most:,}"
            )


def note_latches(source: Source, latches: int) -> None:
    if latches:
        source.note(
            None,
            f"cut {latches:,} latch{'es' * (latches > 1)}: each one's state is an input, and its "
            "next state an output",
        )
