"""A whole circuit: one XOR layer for all outputs, and each output's form behind it."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from operator import is_
from typing import NamedTuple

from enspace import tuning
from enspace.errors import InputError, quoted
from enspace.logic.decomposition import Decomposition, is_lossless
from enspace.logic.executor import Executor
from enspace.logic.function import function_of
from enspace.logic.layers import Layer
from enspace.logic.netlists import Netlist
from enspace.logic.synthesis.builder import Builder
from enspace.logic.synthesis.candidates import candidates_for
from enspace.logic.synthesis.choice import cheapest
from enspace.logic.synthesis.costs import COSTS, Cost, Meter, price_of
from enspace.logic.synthesis.forms import Form


class Circuit:
    """A circuit, whose builder may hold gates that no output reads."""

    def __init__(self, forms: Sequence[Form]) -> None:
        self.forms, self.builder = forms, Builder(forms[0].layer.inputs)
        # The source's gates come first, so that the layer can use their XORs.
        for form in forms:
            if form.source:
                self.builder.copy(form.source, form.netlist, form.root)
        sums = {check: terms for form in forms for check, terms in form.sums().items()}
        signals = _xor_layer(self.builder, sums)
        self.outputs = [form.place(self.builder, signals.__getitem__) for form in forms]

    @classmethod
    def of_layer(cls, layer: Layer) -> Circuit:
        """An output for each check."""
        return cls([Form(layer, Netlist(1), 0, {0: check}) for check in layer.checks])

    @cached_property
    def counts(self) -> dict[str, int]:
        return Meter(self.builder.netlist).counts(self.outputs)


class Synthesis(NamedTuple):
    circuit: Circuit
    # The user's circuit; or for a table, the best with no layer, unless that takes too many cubes.
    baseline: Circuit | None
    is_baseline_the_source: bool = False

    def counts(self) -> dict[str, dict[str, int] | None]:
        return {
            "before": self.baseline.counts if self.baseline else None,
            "after": self.circuit.counts,
        }


def synthesise(
    results: Sequence[Decomposition], cost: Cost, executor: Executor, seconds: float = math.inf
) -> Synthesis:
    """After `seconds`, each output is tried only with its own layer and with none."""
    if cost not in COSTS:
        raise InputError(f"there is no cost {quoted(cost)}; use {', '.join(COSTS)}")
    deadline = time.monotonic() + seconds
    options, sources, tidied = zip(
        *(candidates_for(result, cost, executor, deadline) for result in results), strict=True
    )
    if all(len(forms) == 1 for forms in options) and cost == "degree":
        return Synthesis(Circuit([forms[0] for forms in options]), None)
    # Where the degree alone is asked for, a netlist is still rewritten only if that pays.
    measure: Cost = "aig" if cost == "degree" else cost
    # First the best with no layer is chosen, and then a layer has to beat that.
    unlayered = [*map(_with_no_layer, options, tidied, results)]
    usual = [forms[0] for forms in options]
    if all(unlayered):
        usual = cheapest(unlayered, [forms[0] for forms in unlayered], measure)
    circuits = [plain := Circuit(usual), Circuit(cheapest(options, usual, measure))]
    baseline = plain if all(unlayered) else None
    if is_source := None not in sources:
        baseline = Circuit(sources)

    def price(circuit: Circuit) -> float:
        return price_of(circuit.counts, measure)

    best = min(circuits, key=price)
    if baseline and is_source and all(map(is_lossless, results)):
        is_unchanged = all(map(is_, tidied, sources))
        kept = baseline if is_unchanged else min(Circuit(tidied), baseline, key=price)
        if price(best) >= price(kept) * (1 - tuning.LEAST_AIG_GAIN * (cost == "aig")):
            best = kept
    return Synthesis(best, baseline, is_source)


def _with_no_layer(forms: Sequence[Form], tidied: Form | None, result: Decomposition) -> list[Form]:
    whole = len(function_of(result.function).definition.support())
    return [
        form
        for form in forms
        if form is tidied or (form.layer.rank() == (whole, whole) and not form.source)
    ]


def _xor_layer(builder: Builder, sums: dict[int, tuple[int, ...]]) -> dict[int, int]:
    """Each check's signal. As in Paar's method, the commonest pair of terms is shared first."""
    left = {check: set(terms) for check, terms in sums.items() if len(terms) > 1}
    while sum(len(terms) ** 2 for terms in left.values()) <= 2 * tuning.SHARED_XOR_PAIRS:
        pairs = Counter(pair for terms in left.values() for pair in combinations(sorted(terms), 2))
        if not pairs or (commonest := pairs.most_common(1)[0])[1] == 1:
            break
        shared = builder.xor(commonest[0])
        for terms in left.values():
            if terms.issuperset(commonest[0]):
                terms.symmetric_difference_update({*commonest[0], shared})
    return {check: builder.xor(sorted(left.get(check, whole))) for check, whole in sums.items()}
