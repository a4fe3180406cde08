"""Functions given as gates, and the circuits that they come from."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import and_, or_, xor
from typing import Any, Literal, NamedTuple, TypeVar, cast

from enspace import tuning
from enspace.jobs.deadline import Deadline
from enspace.logic.definitions import Definition, Levels, Sets, form_for
from enspace.logic.layers import Layer
from enspace.logic.sets.gate_sets import GateSets
from enspace.logic.sets.point_sets import levels_of

Value = TypeVar("Value", bound=Any)

# A plain order is given up if the diagram of every so many gates passes a size, or any passes the
# larger one. Checkpoints hold searches over the levels of such an order, so these must stay.
_GATES_BETWEEN_CHECKS = 16
_PLAIN_NODES = 10_000
_MOST_PLAIN_NODES = 80_000


class Gate(NamedTuple):
    """A sum of products, in which each row has 0, 1 or - for each of the signals in `fanins`.

    The kind "nor" is the complement of that sum. The kind "xor" has no rows, and is a parity.
    """

    fanins: tuple[int, ...]
    rows: tuple[str, ...]
    kind: Literal["or", "nor", "xor"] = "or"

    def value(self, operands: Sequence[Value], false: Value) -> Value:
        if self.kind == "xor":
            return reduce(xor, operands, false)
        products = [
            reduce(and_, literals) if literals else ~false
            for row in self.rows
            for literals in [
                [x if c == "1" else ~x for x, c in zip(operands, row, strict=True) if c != "-"]
            ]
        ]
        total: Value = reduce(or_, products) if products else false
        if self.kind == "nor":
            total = ~total
        return total


class Netlist:
    """Signals are numbered: first the inputs, then the gates, each after its fanins."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self.gates: dict[int, Gate] = {}
        # For each signal, the inputs that it reads, as bits; and its longest path from one.
        self.supports = [1 << inputs - 1 - index for index in range(inputs)]
        self.depths = [0] * inputs

    def add(self, gate: Gate) -> int:
        self.gates[signal := len(self.supports)] = gate
        self.supports.append(reduce(or_, (self.supports[x] for x in gate.fanins), 0))
        self.depths.append(1 + max((self.depths[x] for x in gate.fanins), default=0))
        return signal

    def cone(
        self, roots: Iterable[int], is_deepest_first: bool = True, known: Container[int] = ()
    ) -> list[int]:
        """The signals that the roots depend on, each after its fanins, in a depth-first walk.

        It stops at those that are `known`, and leaves them out.
        """
        gates, depths, sign = self.gates, self.depths, 1 if is_deepest_first else -1
        done: dict[int, None] = {}
        pending = [root for root in roots if root not in known]
        while pending:
            if (signal := pending[-1]) not in done:
                fanins = gates[signal].fanins if signal in gates else ()
                if missing := [x for x in fanins if x not in done and x not in known]:
                    pending += sorted(missing, key=lambda x: sign * depths[x])
                    continue
                done[signal] = None
            pending.pop()
        return list(done)

    def portable(self) -> Netlist:
        return self

    def build(self) -> SharedDiagrams:
        return SharedDiagrams(self)

    def differences(self, zero: int) -> dict[int, int]:
        """For each signal that reads the constant `zero`, a new signal that is 1 where it would
        change if that constant were 1."""
        copies = {zero: self.add(Gate((), ("",)))}
        for signal, gate in list(self.gates.items()):
            if any(x in copies for x in gate.fanins):
                fanins = tuple(copies.get(x, x) for x in gate.fanins)
                copies[signal] = self.add(gate._replace(fanins=fanins))
        return {x: self.add(Gate((x, copy), ("01", "10"))) for x, copy in copies.items()}


@dataclass(eq=False)
class Cone(Definition):
    """Where the signal `free` is 1, the function does not care."""

    netlist: Netlist
    on: int
    free: int | None = None

    def add_free(self, signal: int) -> None:
        """Make the points where the signal is 1 don't cares too."""
        if self.free is not None:
            signal = self.netlist.add(Gate((self.free, signal), ("1-", "-1")))
        self.free = signal

    def support(self) -> list[int]:
        reads = reduce(or_, (self.netlist.supports[root] for root in self._roots()))
        return levels_of(reads, self.netlist.inputs)

    def is_small(self) -> bool:
        return len(self.support()) <= tuning.TRUTH_TABLE_INPUTS

    def build(self) -> Sets:
        """A few plain orders are tried first, since they are quick to refute; then sifting."""
        signals, count = self.netlist.cone(self._roots()), self.netlist.inputs
        deep = [x for x in signals if x < count]
        orders = [sorted(deep)]
        if not self.is_small():
            shallow = [x for x in self.netlist.cone(self._roots(), False) if x < count]
            orders = [deep[::-1], deep, *orders, shallow]
        false = form_for(len(deep)).constant(False, len(deep))
        for order in orders:
            if self._fits(built := GateSets(self.netlist.gates, order, false), signals):
                break
        else:
            built = GateSets(self.netlist.gates, deep, false)
            built.build(signals, self._roots())
        on, cares = built.sets[self.on], ~false if self.free is None else ~built.sets[self.free]
        return Sets(Levels(built.order, count), on & cares, ~on & cares)

    def value(self, point: Sequence[int]) -> int | None:
        values = {index: -bit for index, bit in enumerate(point)}
        for signal in self.netlist.cone(self._roots()):
            if gate := self.netlist.gates.get(signal):
                values[signal] = gate.value([values[x] for x in gate.fanins], 0)
        return None if self.free is not None and values[self.free] else -values[self.on]

    def portable(self) -> Cone:
        """The cone alone, without the rest of its netlist."""
        own = Netlist(self.netlist.inputs)
        numbers = {index: index for index in range(own.inputs)}
        for signal in self.netlist.cone(self._roots()):
            if gate := self.netlist.gates.get(signal):
                fanins = tuple(numbers[x] for x in gate.fanins)
                numbers[signal] = own.add(gate._replace(fanins=fanins))
        return Cone(own, *(numbers[root] for root in self._roots()))

    def _roots(self) -> list[int]:
        return [self.on] if self.free is None else [self.on, self.free]

    def _fits(self, built: GateSets, signals: list[int]) -> bool:
        """Build the gates in a fixed order of the inputs, for as long as they stay small."""
        gates = [x for x in signals if x in self.netlist.gates]
        last_reader = {x: signal for signal in gates for x in self.netlist.gates[signal].fanins}
        # Only a function with don't cares has a search that a checkpoint could hold.
        most = _MOST_PLAIN_NODES if self.free is not None else tuning.FIRST_REORDERING_NODES
        for at, signal in enumerate(gates, 1):
            if built.add(signal, most) is not None:
                return False
            if at % _GATES_BETWEEN_CHECKS == 0 and built.sets[signal].node_count() > _PLAIN_NODES:
                return False
            for x in set(self.netlist.gates[signal].fanins) - {self.on, self.free}:
                if last_reader[x] == signal:
                    del built.sets[x]
        return True


def complete_cone(definition: Definition) -> Cone | None:
    """The definition, if it is a wide cone with no don't cares, which can use shared diagrams."""
    is_complete = isinstance(definition, Cone) and definition.free is None
    return cast(Cone, definition) if is_complete and not definition.is_small() else None


class SharedDiagrams:
    """The diagrams of a netlist's gates, in one order that its outputs improve and share."""

    def __init__(self, netlist: Netlist) -> None:
        from enspace.logic.sets.diagrams import Diagram

        self._netlist = netlist
        deepest_last = sorted(netlist.gates, key=netlist.depths.__getitem__)
        order = [x for x in netlist.cone(deepest_last) if x < netlist.inputs]
        order += sorted(set(range(netlist.inputs)) - set(order))
        self._built = GateSets(netlist.gates, order, Diagram.constant(False, len(order)))

    def layer(self, signal: int, deadline: Deadline) -> Layer | None:
        """The fewest XORs that decide a signal. None if time runs out, but the work is kept."""
        built, cone = self._built, self._netlist.cone([signal])
        if not built.build(cone, [signal], lambda: deadline.seconds_left() <= 0):
            return None
        return Levels(built.order, self._netlist.inputs).layer(
            built.sets[signal].invariant_shifts()
        )

    def size(self, signal: int) -> int:
        """The number of points at which a signal is 1."""
        self._built.build(self._netlist.cone([signal]), [signal])
        return self._built.sets[signal].size()
