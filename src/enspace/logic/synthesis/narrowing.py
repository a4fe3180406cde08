"""Splits a gate into tables that Yosys reads: it refuses a BLIF `.names` of over 12 inputs.

The gate's cover is factored, which the next tool could no longer do once the cover is in pieces.
Each table then takes in as many of the two-input gates below it as fit.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache

from enspace.logic.netlists import Gate, Netlist
from enspace.logic.synthesis.gates import TRUE, GateGraph

MOST_FANINS = 12
_XOR_ROWS = ("01", "10")


def narrow_tables(gate: Gate) -> list[Gate]:
    """The last one is the gate's value. Signal i is the gate's fanin i, and the tables follow."""
    count = len(gate.fanins)
    if gate.kind == "xor":
        return [Gate((2 * at, 2 * at + 1), _XOR_ROWS) for at in range(count - 1)]
    if count <= MOST_FANINS:
        return [gate._replace(fanins=tuple(range(count)))]
    return _split_tables(gate)


@lru_cache(maxsize=1 << 10)
def _split_tables(gate: Gate) -> list[Gate]:
    # The leaves keep their numbers in the circuit, so that gates with like cubes get like tables.
    graph = GateGraph(max(gate.fanins) + 1)
    root = graph.edge_of(gate, [*map(graph.leaf, gate.fanins)])
    signals = {graph.leaf(fanin) >> 1: at for at, fanin in enumerate(gate.fanins)}
    if root >> 1 not in graph.gates:
        return [Gate((), ("",) * root) if root <= TRUE else _table([[root]], signals)]
    cone = graph.cone([root])
    readers = Counter(edge >> 1 for node in cone for edge in graph.gates[node][1:])
    lone = {node for node in cone if readers[node] <= 1}
    # Each table is the complement of a node, as a sum of products of edges.
    sums: dict[int, list[list[int]]] = {root >> 1: []}
    for node in sorted(cone, reverse=True):
        if node in sums:
            sums[node] = _collapsed(graph, node, lone)
            sums.update({x >> 1: [] for row in sums[node] for x in row if x >> 1 in cone})
    netlist = Netlist(len(gate.fanins))
    for node in sorted(sums):
        is_complement = node == root >> 1 and root & 1
        table = _table(sums[node], signals)
        signals[node] = netlist.add(table if is_complement else table._replace(kind="nor"))
    return list(netlist.gates.values())


def _collapsed(graph: GateGraph, node: int, lone: set[int]) -> list[list[int]]:
    """Only a gate with one reader is taken in, so that none is written twice."""
    rows, is_changed = [[2 * node + 1]], True
    while is_changed:
        is_changed = False
        for row, edge in [(each, x) for each in rows for x in each]:
            if not (edge >> 1 == node or edge >> 1 in lone) or (edge & 1 and len(row) > 1):
                continue
            _, first, second = graph.gates[edge >> 1]
            read = {x >> 1 for each in rows for x in each} - {edge >> 1}
            if len(read | {first >> 1, second >> 1}) > MOST_FANINS:
                continue
            row.remove(edge)
            row += [first ^ 1] if edge & 1 else [first, second]
            rows += [[second ^ 1]] * (edge & 1)
            is_changed = True
    return rows


def _table(rows: list[list[int]], signals: dict[int, int]) -> Gate:
    nodes = sorted({edge >> 1 for row in rows for edge in row})
    products = ({edge >> 1: "10"[edge & 1] for edge in row} for row in rows)
    texts = ("".join(product.get(node, "-") for node in nodes) for product in products)
    return Gate(tuple(signals[node] for node in nodes), tuple(texts))
