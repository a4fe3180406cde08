"""A whole circuit: one XOR layer for all outputs, and each output's form behind it."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.logic.covers import Product
from enspace.logic.decomposition import Decomposition, Restriction, layer_of
from enspace.logic.definitions import Function
from enspace.logic.function import function_of
from enspace.logic.synthesis.choice import cheapest
from enspace.logic.synthesis.forms import COSTS, PRICES, Cost, Form, forms_of
from enspace.logic.synthesis.gates import GateGraph
from enspace.logic.workshop import Workshop

# Pairs of inputs are shared among the XORs while there are no more than this many.
MOST_PAIRS = 20_000


class Wire(NamedTuple):
    """The XOR of some signals, or else their product."""

    xor: tuple[int, ...] = ()
    product: Product = ()


class TooManyCubesError(InputError):
    def __init__(self, function: Function) -> None:
        super().__init__(
            f"the restriction of output {quoted(function.name)} needs more than "
            f"{limits.COVER_CUBES:,} cubes; write it in another format, or leave it out"
        )


class Circuit:
    """Signals are numbered: the inputs, then the `wires`. Each output is a cover of signals."""

    def __init__(self, forms: Sequence[Form], cost: Cost) -> None:
        self.forms, self.inputs = forms, forms[0].layer.inputs
        sums = {check: terms for form in forms for check, terms in form.used_sums().items()}
        self.wires, self._signals = _xor_layer(self.inputs, sums)
        self._layer_xors = sum(len(wire.xor) - 1 for wire in self.wires)
        self._graph = GateGraph(self.inputs + len(self.wires))
        self._numbers = {at + 1: at for at in range(self.inputs + len(self.wires))}
        self.outputs = [self._gates(f) if f.is_gates(cost) else self._cover(f) for f in forms]

    @cached_property
    def counts(self) -> dict[str, int]:
        """Two-input gates once every cover is factored, and the literals as written in BLIF."""
        gates = self._graph.gates
        kinds = Counter(
            gates[node].is_xor for node in self._graph.cone(map(self._root, self.forms))
        )
        products = [wire.product for wire in self.wires] + [p for c in self.outputs for p in c]
        xors = sum(len(wire.xor) - 1 for wire in self.wires if wire.xor)
        literals = sum(map(len, products)) + int(PRICES["literals"][1]) * xors
        return {"and": kinds[False], "xor": kinds[True] + self._layer_xors, "literals": literals}

    def price(self, cost: Cost) -> float:
        (for_and, for_xor), counts = PRICES[cost], self.counts
        return counts[cost] if cost in counts else for_and * counts["and"] + for_xor * counts["xor"]

    def _root(self, form: Form) -> int:
        edges = {check: self._graph.leaf(self._signals[check]) for check in form.used_sums()}
        return form.root(self._graph, edges)

    def _cover(self, form: Form) -> list[Product]:
        checks = form.layer.checks
        return [tuple((self._signals[checks[i]], value) for i, value in p) for p in form.products]

    def _gates(self, form: Form) -> list[Product]:
        def literal(edge: int) -> tuple[int, int]:
            return self._numbers[edge >> 1], ~edge & 1

        if (root := self._root(form)) <= 1:
            return [()] * root
        for node in sorted(self._graph.cone([root]) - self._numbers.keys()):
            is_xor, *edges = self._graph.gates[node]
            product = tuple(map(literal, edges))
            self._numbers[node] = self.inputs + len(self.wires)
            self.wires.append(Wire(tuple(x for x, _ in product)) if is_xor else Wire((), product))
        return [(literal(root),)]


class Synthesis(NamedTuple):
    circuit: Circuit
    # The best with no layer. None for the cost `degree`, or if that takes too many cubes.
    baseline: Circuit | None

    def counts(self) -> dict[str, dict[str, int] | None]:
        return {
            "before": self.baseline.counts if self.baseline else None,
            "after": self.circuit.counts,
        }


def synthesise(
    results: Sequence[Decomposition], cost: Cost, workshop: Workshop, seconds: float = math.inf
) -> Synthesis:
    """After `seconds`, each output is tried only with its own layer and with none."""
    if cost not in COSTS:
        raise InputError(f"there is no cost {quoted(cost)}; use {', '.join(COSTS)}")
    deadline, options, unlayered = time.monotonic() + seconds, [], []
    for result in results:
        restriction = Restriction(function_of(result.function), layer_of(result), workshop)
        if cost == "degree":
            cover = restriction.cover("best")
            forms = [] if cover is None else [Form(restriction.layer, cover)]
        else:
            forms = restriction.run(forms_of, cost, deadline)
        if not forms:
            raise TooManyCubesError(restriction.function)
        options.append(forms)
        whole = len(restriction.function.definition.support())
        unlayered.append([f for f in forms if f.layer.rank() == (whole, whole)])
    if cost == "degree":
        return Synthesis(Circuit([forms[0] for forms in options], cost), None)
    plain = [forms[0] if forms else None for forms in unlayered]
    baseline = None
    if all(unlayered):
        chosen = cheapest(unlayered, plain, cost)
        baseline, plain = Circuit(chosen, cost), [*chosen]
    circuit = Circuit(cheapest(options, plain, cost), cost)
    return Synthesis(min(baseline or circuit, circuit, key=lambda each: each.price(cost)), baseline)


def _xor_layer(inputs: int, sums: dict[int, tuple[int, ...]]) -> tuple[list[Wire], dict[int, int]]:
    """The wires, and each check's signal. As in Paar's method, the commonest pair is shared."""
    wires: list[Wire] = []
    left = {check: set(terms) for check, terms in sums.items() if len(terms) > 1}
    while sum(len(terms) ** 2 for terms in left.values()) <= 2 * MOST_PAIRS:
        pairs = Counter(pair for terms in left.values() for pair in combinations(sorted(terms), 2))
        if not pairs or (commonest := pairs.most_common(1)[0])[1] == 1:
            break
        for terms in left.values():
            if terms.issuperset(commonest[0]):
                terms.difference_update(commonest[0])
                terms.add(inputs + len(wires))
        wires.append(Wire(commonest[0]))
    signals = {}
    for check, whole in sums.items():
        rest = tuple(sorted(left.get(check, whole)))
        signals[check] = rest[0] if len(rest) == 1 else inputs + len(wires)
        wires += [Wire(rest)] * (len(rest) > 1)
    return wires, signals
