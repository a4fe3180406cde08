"""Z3's incremental SAT solver, run in short stretches so that a timeout or Ctrl-C is soon heard."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import z3

Clause = Sequence[int]

_OPTIONS = {
    # Otherwise Z3 takes over Ctrl-C, and Python never hears of it.
    "ctrl_c": False,
    # Each stretch would simplify the clauses again, which costs more than it gains.
    "simplify.delay": 10**9,
    # MiniSat's plain strategy does better on long parities than Z3's defaults do.
    "phase": "basic_caching",
    "restart": "luby",
    "restart.initial": 100,
    "random_freq": 0.0,
}
_TRUE_VARIABLE = re.compile(r"v(\d+) \(\) Bool\s+true")


class SatSolver:
    """A variable is a positive number, and its negation is the negative one.

    Clauses and models cross as SMT-LIB text. A Python object for each literal would be slow, and a
    KeyboardInterrupt that fell in one of their finalisers would be lost.
    """

    def __init__(self) -> None:
        # Threads must not share a context.
        self._solver = z3.SolverFor("QF_FD", ctx=z3.Context())
        self._solver.set(**_OPTIONS)
        self._variables = 0

    def add(self, clauses: Sequence[Clause]) -> None:
        known = self._variables
        self._variables = max([known, *(abs(x) for clause in clauses for x in clause)])
        lines = [f"(declare-const v{x} Bool)" for x in range(known + 1, self._variables + 1)]
        for clause in clauses:
            literals = " ".join(f"v{x}" if x > 0 else f"(not v{-x})" for x in clause)
            lines.append(f"(assert (or {literals or 'false'}))")
        self._solver.from_string("\n".join(lines))

    def solve(self, steps: int, assumed: int | None = None) -> bool | None:
        """Whether the clauses can all hold, or None after this many steps, mostly propagations.

        The variable `assumed` must be true too, in this call alone.
        """
        self._solver.set(rlimit=steps)
        assumptions = [] if assumed is None else [z3.Bool(f"v{assumed}", self._solver.ctx)]
        verdict = self._solver.check(*assumptions)
        return None if verdict == z3.unknown else bool(verdict == z3.sat)

    def true_variables(self) -> set[int]:
        """The true variables of the model that `solve` has just found."""
        return set(map(int, _TRUE_VARIABLE.findall(self._solver.model().sexpr())))


class Encoder:
    """Turns operations on wires into clauses, by Tseitin's encoding. Equal gates are one."""

    def __init__(self) -> None:
        self._solver, self._variables = SatSolver(), 0
        self._gates: dict[tuple[bool, int, int], int] = {}
        self._waiting: list[Clause] = [[-self.variable().literal]]

    @property
    def false(self) -> Wire:
        # A wire that was stored here would be a cycle, and keep the solver's memory for long.
        return Wire(1, self)

    def variable(self) -> Wire:
        self._variables += 1
        return Wire(self._variables, self)

    def gate(self, is_xor: bool, a: int, b: int) -> Wire:
        """The AND or the XOR of two literals."""
        if (key := (is_xor, min(a, b), max(a, b))) not in self._gates:
            c = self._gates[key] = self.variable().literal
            if is_xor:
                self._waiting += [-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c]
            else:
                self._waiting += [a, -c], [b, -c], [-a, -b, c]
        return Wire(self._gates[key], self)

    def can_be_true(self, wire: Wire, steps: int) -> bool | None:
        assumed = self.variable().literal
        self._solver.add([*self._waiting, [-assumed, wire.literal]])
        self._waiting = []
        return self._solver.solve(steps, assumed)

    def values(self, variables: Sequence[Wire]) -> list[bool]:
        """In the model that `can_be_true` has just found."""
        true = self._solver.true_variables()
        return [wire.literal in true for wire in variables]


@dataclass(frozen=True)
class Wire:
    literal: int
    encoder: Encoder = field(compare=False)

    def __invert__(self) -> Wire:
        return Wire(-self.literal, self.encoder)

    def __and__(self, other: Wire) -> Wire:
        return self.encoder.gate(False, self.literal, other.literal)

    def __or__(self, other: Wire) -> Wire:
        return ~(~self & ~other)

    def __xor__(self, other: Wire) -> Wire:
        return self.encoder.gate(True, self.literal, other.literal)
