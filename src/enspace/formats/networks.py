"""What BLIF and AIGER share: gates that name their signals, in any order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Literal, NamedTuple

from enspace import limits
from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.logic.netlists import Gate, Netlist


class Driver(NamedTuple):
    line: int | None
    fanins: Sequence[Hashable]
    rows: Sequence[str]
    kind: Literal["or", "nor"] = "or"


class Network:
    """Adds to a netlist the gates that are asked for, each after its fanins."""

    def __init__(self, source: Source, netlist: Netlist, inputs: Sequence[Hashable]) -> None:
        self._source, self._netlist = source, netlist
        self._signals = {name: index for index, name in enumerate(inputs)}
        self._drivers: dict[Hashable, Driver] = {}

    def define(self, name: Hashable, driver: Driver) -> None:
        if name in self._signals or name in self._drivers:
            raise self._source.error(
                driver.line, f"the signal {quoted(name)} has a source already; remove one of them"
            )
        self._drivers[name] = driver

    def defines(self, name: Hashable) -> bool:
        return name in self._drivers

    def signal(self, wanted: Hashable, line: int | None) -> int:
        pending, entered = [(wanted, line)], set()
        while pending:
            name, line = pending[-1]
            if name not in self._signals:
                if (driver := self._drivers.get(name)) is None:
                    raise self._source.error(
                        line, f"nothing drives the signal {quoted(name)}; is the file cut off?"
                    )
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


def check_ports(source: Source, line: int | None, inputs: int, outputs: int) -> None:
    for count, most, what in (
        (inputs, limits.PLA_INPUTS, "inputs"),
        (outputs, limits.PLA_OUTPUTS, "outputs"),
    ):
        if not 1 <= count <= most:
            raise source.error(
                line, f"the circuit has {count:,} {what}; give it from 1 to the limit, {most:,}"
            )


def note_latches(source: Source, count: int) -> None:
    if count:
        source.note(
            None,
            f"cut {count:,} latch{'es' * (count > 1)}: each one's state is an input, and its next "
            "state an output",
        )
