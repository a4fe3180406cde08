"""Shifts that leave a netlist's output unchanged, found by simulation and proven by a SAT solver.

This is for outputs with no don't cares whose diagrams are too large. It gives no upper bound.
Simulation suggests one input, or two together, that seem not to matter. A proof compares the
circuit with a shifted copy, and merges their gates from the inputs on wherever they are equal, as
SAT sweeping does in equivalence checking.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from enspace import tuning
from enspace.jobs.job import Job
from enspace.logic.layers import Layer, orthogonal
from enspace.logic.netlists import Cone
from enspace.logic.search.sat import Encoder
from enspace.logic.sets.point_sets import levels_of


class ShiftSearch:
    """`layer` is always valid."""

    fingerprint = None
    least_checks = 0
    can_lighten = False

    def __init__(self, cone: Cone, layer: Layer) -> None:
        netlist, output = cone.netlist, cone.on
        self._netlist, self._output, self.layer = netlist, output, layer
        self._signals = netlist.cone([output])
        self._inputs = sorted(x for x in self._signals if x < netlist.inputs)
        # Bit j of an input's pattern is its value at point j.
        generator, self._width = random.Random(0), tuning.SIMULATED_POINTS
        self._patterns = {x: generator.getrandbits(tuning.SIMULATED_POINTS) for x in self._inputs}
        self._steps = self._search()
        self.can_go_on = True

    def step(self, _job: Job) -> None:
        self.can_go_on = next(self._steps, False)

    def lighten(self) -> None:
        """The space is the only one of its degree, and `Layer.of` has lightened its basis."""

    def offer(self, layer: Layer, least_checks: int = 0) -> None:
        self.layer = min(self.layer, layer, key=Layer.rank)

    def _search(self) -> Iterator[bool]:
        width = 0
        # A refuted shift adds a point, which may show other shifts that it had hidden.
        while width != self._width:
            width, firsts = self._width, {self._simulated(0)[self._output]: 0}
            shifts = []
            # Two inputs make a shift if their flips have the same effect, and one if it has none.
            for unit in map(self._unit, self._inputs):
                shifts.append(unit ^ firsts.setdefault(self._simulated(unit)[self._output], unit))
                yield True
            for shift in filter(None, shifts):
                yield from self._try(shift)

    def _unit(self, index: int) -> int:
        return 1 << self._netlist.inputs - 1 - index

    def _simulated(self, shift: int) -> dict[int, int]:
        """Each signal's values at the shifted points. The sign is its value at all later ones."""
        values = self._patterns.copy()
        for index in levels_of(shift, self._netlist.inputs):
            values[index] = ~values[index]
        for signal in self._signals:
            if gate := self._netlist.gates.get(signal):
                values[signal] = gate.value([values[x] for x in gate.fanins], 0)
        return values

    def _try(self, shift: int) -> Iterator[bool]:
        """Prove a shift and take it; or add a point that refutes it to the patterns; or give up."""
        yield True
        if not any((shift & check).bit_count() % 2 for check in self.layer.checks):
            return
        plain, shifted = self._simulated(0), self._simulated(shift)
        if differing := plain[self._output] ^ shifted[self._output]:
            point = differing & -differing
            self._add_points(shift, [bool(self._patterns[x] & point) for x in self._inputs])
            return
        encoder, gates = Encoder(), self._netlist.gates
        first = {index: encoder.variable() for index in self._inputs}
        second = {x: ~wire if shift & self._unit(x) else wire for x, wire in first.items()}
        for signal in (x for x in self._signals if x in gates):
            gate = gates[signal]
            for wires in (first, second):
                wires[signal] = gate.value([wires[x] for x in gate.fanins], encoder.false)
            if (change := plain[signal] ^ shifted[signal]) not in (0, -1):
                continue
            expected = ~first[signal] if change else first[signal]
            if second[signal] == expected:
                continue
            steps = (
                tuning.SAT_STEPS_PER_OUTPUT if signal == self._output else tuning.SAT_STEPS_PER_GATE
            )
            if (verdict := encoder.can_be_true(second[signal] ^ expected, steps)) is False:
                second[signal] = expected
            elif verdict and signal == self._output:
                self._add_points(shift, encoder.values([first[x] for x in self._inputs]))
            yield True
        if first[self._output] == second[self._output]:
            shifts = [shift, *orthogonal(self.layer.checks, self.layer.inputs)]
            self.layer = Layer.of(self.layer.inputs, orthogonal(shifts, self.layer.inputs))

    def _add_points(self, shift: int, bits: Sequence[bool]) -> None:
        """A point that refutes the shift, and one at which its inputs have different effects."""
        for flipped in (None, levels_of(shift, self._netlist.inputs)[0]):
            for index, bit in zip(self._inputs, bits, strict=True):
                self._patterns[index] |= (bit ^ (index == flipped)) << self._width
            self._width += 1
