"""Picks a form for each output, counting shared gates once.

It is a local search. Each output starts with its usual form, and in turn takes the form that adds
the least to the gates of all the others, until no output changes.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from enspace import tuning
from enspace.logic.synthesis.builder import Builder
from enspace.logic.synthesis.costs import Bill, Cost, Meter
from enspace.logic.synthesis.forms import Form


def cheapest(options: Sequence[Sequence[Form]], usual: Sequence[Form], cost: Cost) -> list[Form]:
    """`usual` is the option that each output keeps, unless another is cheaper."""
    if not (choices := [at for at, forms in enumerate(options) if len(forms) > 1]):
        return list(usual)
    builder = Builder(usual[0].layer.inputs)
    meter, usual_roots = Meter(builder.netlist), [form.place(builder) for form in usual]

    def bill_of(form: Form, own: Form) -> Bill:
        # A designer's gates win a tie.
        layer = () if own.source else map(builder.xor_chain, form.sums())
        return meter.bill([form.place(builder)], cost, layer)

    bills = [[bill_of(form, usual[at]) for form in options[at]] for at in choices]
    usuals = [[form is usual[at] for form in options[at]].index(True) for at in choices]
    # The outputs with no choice count as one.
    fixed = [root for root, forms in zip(usual_roots, options, strict=True) if len(forms) == 1]
    bills, usuals = [*bills, [meter.bill(fixed, cost)]], [*usuals, 0]
    picks = _picks(bills, usuals, tuning.AIG_SURCHARGE_AFTER_CLEAR_GAIN if cost == "aig" else 0)
    if cost == "aig" and _total(bills, picks) > tuning.CLEAR_GAIN_SHARE * _total(bills, usuals):
        picks = _picks(bills, usuals, tuning.AIG_SURCHARGE)
    chosen = list(usual)
    for at, pick in zip(choices, picks, strict=False):
        chosen[at] = options[at][pick]
    return chosen


def _picks(bills: list[list[Bill]], usual: list[int], surcharge: float) -> list[int]:
    def charged(bill: Bill, own: Bill) -> Bill:
        new = sum(price for node, price in bill.gates.items() if node not in own.gates)
        return Bill(bill.gates, surcharge * new)

    bills = [[charged(b, each[own]) for b in each] for each, own in zip(bills, usual, strict=True)]
    # A XOR may pay only if several outputs take it, so the descent starts from both ends.
    alone = [min(range(len(each)), key=lambda at: each[at].total()) for each in bills]
    others = [int(own == 0 < len(each) - 1) for each, own in zip(bills, usual, strict=True)]
    ends = (_descended(bills, start) for start in (usual.copy(), others, alone))
    return min(ends, key=lambda picks: _total(bills, picks))


def _descended(bills: list[list[Bill]], picks: list[int]) -> list[int]:
    users = Counter(node for each, at in zip(bills, picks, strict=True) for node in each[at].gates)
    for _ in range(tuning.FORM_CHOICE_PASSES):
        before = picks.copy()
        for output, each in enumerate(bills):
            users.subtract(each[picks[output]].gates.keys())
            added = [b.own + sum(p for node, p in b.gates.items() if not users[node]) for b in each]
            if min(added) < added[picks[output]]:
                picks[output] = added.index(min(added))
            users.update(each[picks[output]].gates.keys())
        if picks == before:
            break
    return picks


def _total(bills: list[list[Bill]], picks: list[int]) -> float:
    chosen = [each[at] for each, at in zip(bills, picks, strict=True)]
    gates = {node: price for bill in chosen for node, price in bill.gates.items()}
    return sum(gates.values()) + sum(bill.own for bill in chosen)
