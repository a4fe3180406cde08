"""A way to write one output: a layer of XORs, and the gates behind it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from enspace import tuning
from enspace.logic.definitions import Function, Graph, Sets
from enspace.logic.designs import DesignOutput
from enspace.logic.layers import Layer, by_highest_bit, by_lowest_bit
from enspace.logic.netlists import Cone, Gate, Netlist
from enspace.logic.sets.covers import DASH, Product, used_inputs
from enspace.logic.sets.point_sets import levels_of
from enspace.logic.synthesis.builder import Builder
from enspace.logic.synthesis.costs import Cost, Meter
from enspace.logic.synthesis.gates import GateGraph
from enspace.logic.synthesis.merging import merged_rows


class Form(NamedTuple):
    layer: Layer
    netlist: Netlist
    root: int
    # The check that feeds each input of the netlist. Any other input is zero.
    feeds: dict[int, int]
    # Set if the netlist is the user's. Forms with one key share its gates.
    source: Hashable = None

    def sums(self) -> dict[int, tuple[int, ...]]:
        """The checks that the gates read, each with its inputs."""
        read = levels_of(self.netlist.supports[self.root], self.netlist.inputs)
        checks = (self.feeds[index] for index in read if index in self.feeds)
        return {check: tuple(levels_of(check, self.layer.inputs)) for check in checks}

    def place(self, builder: Builder, signal_of: Callable[[int], int] | None = None) -> int:
        signal_of = signal_of or builder.xor_chain
        return builder.place(self.netlist, self.root, self.feeds, signal_of, self.source)

    def price(self, cost: Cost) -> float:
        """On its own, with no gates shared."""
        builder = Builder(self.layer.inputs)
        return Meter(builder.netlist).bill([self.place(builder)], cost).total()


def source_forms(function: Function, cost: Cost) -> tuple[Form, Form] | None:
    """The output as its file has it: a cone of gates, or a PLA's cubes. A table has none.

    The second form has the PLA's cubes merged. It is the first one itself if nothing is merged.
    """
    definition, count = function.definition, len(function.inputs)
    if isinstance(definition, Cone):
        netlist = definition.netlist
        read = levels_of(netlist.supports[definition.on], count)
        key = definition.design.fingerprint if isinstance(definition, DesignOutput) else id(netlist)
        feeds = {index: netlist.supports[index] for index in read}
        source = Form(Layer.plain(count, read), netlist, definition.on, feeds, key)
        return source, source
    if (written := definition.written_cover()) is None:
        return None
    cubes, value = written
    used = used_inputs([cubes])
    rows = ["".join("01-"[x] for x in cube) for cube in cubes[:, used].clip(0, DASH).tolist()]
    layer = Layer.plain(count, used.tolist())
    gate = Gate(tuple(range(len(used))), tuple(rows), "or" if value else "nor")
    source = _form_of_gate(layer, gate, cost)
    may_merge = cost != "degree" and len(rows) <= tuning.FACTORED_CUBES
    if not may_merge or (merged := merged_rows(rows)) == rows:
        return source, source
    return source, _form_of_gate(layer, gate._replace(rows=tuple(merged)), cost)


def with_inputs_fixed(source: Form, layer: Layer) -> list[Form]:
    """The source's own gates as the restriction. That is right if its space leaves them unchanged.

    Each coset has one point that is zero outside some pivot inputs. There a pivot is the value of
    its check in an echelon basis. Pivots are taken from either end of the inputs.
    """
    bases = (by_lowest_bit(layer.checks), by_highest_bit(layer.checks))
    feeds = ({layer.inputs - pivot.bit_length(): x for pivot, x in rows.items()} for rows in bases)
    return [source._replace(layer=layer, feeds=each) for each in feeds]


def cover_form(layer: Layer, products: Sequence[Product], cost: Cost, is_xor: bool = False) -> Form:
    """The OR, or the XOR, of products of the layer's variables."""
    if is_xor:
        graph = GateGraph(len(layer.checks))
        edges = [[graph.leaf(i) ^ 1 - value for i, value in product] for product in products]
        return _form_of_graph(layer, graph, graph.factored(edges, True))
    columns = tuple(dict.fromkeys(index for product in products for index, _ in product))
    rows = ("".join(str(row.get(i, "-")) for i in columns) for row in map(dict, products))
    return _form_of_gate(layer, Gate(columns, tuple(rows)), cost)


def diagram_form(layer: Layer, restriction: Sets) -> Form:
    """A multiplexer for each node of a decision diagram, for a function with no small cover."""
    graph, netlist = Graph.of(restriction._replace(off=restriction.on)), Netlist(len(layer.checks))
    signals = [netlist.add(Gate((), ())), netlist.add(Gate((), ("",)))]
    for level, low, high in graph.nodes[2:]:
        fanins = graph.levels.order[level], signals[low], signals[high]
        signals.append(netlist.add(Gate(fanins, ("01-", "1-1"))))
    return _behind(layer, netlist, signals[graph.on])


def _behind(layer: Layer, netlist: Netlist, root: int) -> Form:
    """The form in which the layer's checks feed the netlist's inputs, in order."""
    return Form(layer, netlist, root, dict(enumerate(layer.checks)))


def _form_of_gate(layer: Layer, gate: Gate, cost: Cost) -> Form:
    """A table leaves the factoring to the next tool, but an XAG has to show its ANDs."""
    if cost == "xag":
        graph = GateGraph(len(layer.checks))
        return _form_of_graph(layer, graph, graph.edge_of(gate, [*map(graph.leaf, gate.fanins)]))
    netlist = Netlist(len(layer.checks))
    return _behind(layer, netlist, netlist.add(gate))


def _form_of_graph(layer: Layer, graph: GateGraph, root: int) -> Form:
    netlist = Netlist(len(layer.checks))
    signals = {index + 1: index for index in range(netlist.inputs)} | {0: netlist.add(Gate((), ()))}
    for node in sorted(graph.cone([root])):
        is_xor, *edges = graph.gates[node]
        fanins, row = tuple(signals[x >> 1] for x in edges), "".join("10"[x & 1] for x in edges)
        signals[node] = netlist.add(Gate(fanins, (), "xor") if is_xor else Gate(fanins, (row,)))
    output = netlist.add(Gate((signals[root >> 1],), ("10"[root & 1],)))
    return _behind(layer, netlist, output)
