"""Picks a form for each output, counting shared gates once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from enspace.logic.synthesis.forms import Bill, Cost, Form
from enspace.logic.synthesis.gates import GateGraph

# An optimiser shrinks a plain cover more than one behind XORs, above all by what outputs share.
# So in an AIG any other form is charged more than its gates: a little if the whole circuit then
# falls to this part of its size, and otherwise a lot.
CLEAR_GAIN = 0.75
LOW_SURCHARGE, HIGH_SURCHARGE = 0.1, 0.6
MOST_PASSES = 8


def cheapest(
    options: Sequence[Sequence[Form]], plain: Sequence[Form | None], cost: Cost
) -> list[Form]:
    """`plain` has each output's form with no layer, if that can be had."""
    graph = GateGraph(options[0][0].layer.inputs)
    bills = [[form.bill(graph, cost) for form in forms] for forms in options]
    usual = [forms.index(own) if own else 0 for forms, own in zip(options, plain, strict=True)]
    picks = _picks(bills, usual, LOW_SURCHARGE if cost == "aig" else 0)
    if cost == "aig" and _total(bills, picks) > CLEAR_GAIN * _total(bills, usual):
        picks = _picks(bills, usual, HIGH_SURCHARGE)
    return [forms[pick] for forms, pick in zip(options, picks, strict=True)]


def _picks(bills: list[list[Bill]], usual: list[int], surcharge: float) -> list[int]:
    bills = [
        [Bill(b.gates, b.own + surcharge * b.total() * (at != own)) for at, b in enumerate(each)]
        for each, own in zip(bills, usual, strict=True)
    ]
    # A XOR may pay only if several outputs take it, so the descent starts from both ends.
    alone = [min(range(len(each)), key=lambda at: each[at].total()) for each in bills]
    ends = (_descended(bills, start) for start in (usual.copy(), [0] * len(bills), alone))
    return min(ends, key=lambda picks: _total(bills, picks))


def _descended(bills: list[list[Bill]], picks: list[int]) -> list[int]:
    users = Counter(node for each, at in zip(bills, picks, strict=True) for node in each[at].gates)
    for _ in range(MOST_PASSES):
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
