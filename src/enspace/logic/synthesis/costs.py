"""What a circuit's gates count for, under each cost."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from enspace.logic.netlists import Gate, Netlist
from enspace.logic.synthesis.gates import GateGraph
from enspace.logic.synthesis.narrowing import narrow_tables

Cost = Literal["degree", "aig", "xag", "literals"]
COSTS: tuple[str, ...] = get_args(Cost)

# What an AND and a XOR count for. A free XOR still breaks ties.
PRICES = {"aig": (1, 3), "xag": (1, 2**-10)}
# The layer's XORs win a tie, since they may yet be shared in other ways.
LAYER_DISCOUNT = 0.99


class Bill(NamedTuple):
    """The price of each gate, which other outputs may share, and that of the rest."""

    gates: dict[int, float]
    own: float = 0.0

    def total(self) -> float:
        return self.own + sum(self.gates.values())


class Meter:
    """Measures a netlist that may still grow, with every table factored into two-input gates."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist, self._graph = netlist, GateGraph(netlist.inputs)
        self._edges = {index: self._graph.leaf(index) for index in range(netlist.inputs)}

    def bill(self, roots: Iterable[int], cost: Cost, layer: Iterable[int] = ()) -> Bill:
        """`layer` has the signals of the XOR layer."""
        prices = self._prices(roots, cost)
        discounted = prices.keys() & self._prices(layer, cost).keys()
        return Bill(prices | {key: LAYER_DISCOUNT * prices[key] for key in discounted})

    def counts(self, roots: Iterable[int]) -> dict[str, int]:
        """Two-input gates, and the literals as written in BLIF."""
        roots = list(roots)
        kinds = Counter(self._graph.gates[node].is_xor for node in self._nodes(roots))
        literals = int(sum(self._prices(roots, "literals").values()))
        return {"and": kinds[False], "xor": kinds[True], "literals": literals}

    def _prices(self, roots: Iterable[int], cost: Cost) -> dict[int, float]:
        if cost == "literals":
            gates = self._netlist.gates
            return {x: literals_of(gates[x]) for x in self._netlist.cone(roots) if x in gates}
        return {x: PRICES[cost][self._graph.gates[x].is_xor] for x in self._nodes(list(roots))}

    def _nodes(self, roots: list[int]) -> set[int]:
        for signal in self._netlist.cone(roots, known=self._edges):
            gate = self._netlist.gates[signal]
            self._edges[signal] = self._graph.edge_of(gate, [self._edges[x] for x in gate.fanins])
        return self._graph.cone(self._edges[root] for root in roots)


def literals_of(gate: Gate) -> int:
    return sum(len(row) - row.count("-") for table in narrow_tables(gate) for row in table.rows)


def price_of(counts: dict[str, int], cost: Cost) -> float:
    if cost == "literals":
        return counts[cost]
    return PRICES[cost][0] * counts["and"] + PRICES[cost][1] * counts["xor"]
