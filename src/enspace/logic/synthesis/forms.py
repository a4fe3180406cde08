"""The ways to write one output: a layer, and a sum of products of its variables."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import reduce
from typing import Literal, NamedTuple, get_args

from enspace import limits
from enspace.logic import closure, covers, ties
from enspace.logic.covers import Product
from enspace.logic.decomposition import cover_of, restricted, shifts_within
from enspace.logic.definitions import Sets
from enspace.logic.layers import Layer
from enspace.logic.synthesis.gates import GateGraph

Cost = Literal["degree", "aig", "xag", "literals"]
COSTS: tuple[str, ...] = get_args(Cost)

# What an AND and a XOR count for. A free XOR still breaks ties.
PRICES = {"aig": (1, 3), "xag": (1, 2**-10), "literals": (2, 4)}
# The layer's XORs win a tie, since they may yet be shared in other ways.
LAYER_DISCOUNT = 0.99
MOST_FACTORED_CUBES = 20_000
MOST_TIES = 4
MOST_SPLITS = 8
# A form is dropped once it has this many times the cubes of the shortest so far.
CUBE_SLACK = 3


class Form(NamedTuple):
    layer: Layer
    products: list[Product]
    is_xor: bool = False

    def is_gates(self, cost: Cost) -> bool:
        """Whether it is written gate by gate. A cover leaves the factoring to the next tool."""
        return self.is_xor or cost == "xag"

    def literals(self) -> int:
        return sum(map(len, self.products))

    def root(self, graph: GateGraph, variables: dict[int, int]) -> int:
        """`variables` has an edge for each check that is used."""
        checks = self.layer.checks
        products = [[variables[checks[i]] ^ 1 - value for i, value in p] for p in self.products]
        if len(products) <= MOST_FACTORED_CUBES:
            return graph.factored(products, self.is_xor)
        terms = (reduce(graph.both, product) for product in products)
        return reduce(graph.differ if self.is_xor else graph.either, terms)

    def used_sums(self) -> dict[int, tuple[int, ...]]:
        """The checks that the products read, each with its inputs."""
        sums, used = self.layer.sums(), {i for product in self.products for i, _ in product}
        return {self.layer.checks[i]: sums[i] for i in sorted(used)}

    def bill(self, graph: GateGraph, cost: Cost) -> Bill:
        variables = {
            check: reduce(graph.differ, map(graph.leaf, terms))
            for check, terms in self.used_sums().items()
        }
        is_cover = cost == "literals" and not self.is_xor
        gates = graph.cone(variables.values() if is_cover else [self.root(graph, variables)])
        prices = {node: PRICES[cost][graph.gates[node].is_xor] for node in gates}
        prices |= {node: LAYER_DISCOUNT * prices[node] for node in graph.cone(variables.values())}
        return Bill(prices, self.literals() if is_cover else 0)


class Bill(NamedTuple):
    """The price of each gate, which other outputs may share, and that of the rest."""

    gates: dict[int, float]
    own: float

    def total(self) -> float:
        return self.own + sum(self.gates.values())


def forms_of(sets: Sets, layer: Layer, cost: Cost, deadline: float) -> list[Form]:
    """With this layer, with none, with others as large, and with parts of the best."""
    levels = sets.levels
    # An approximation has given up some ON points, and every form must do the same.
    lost = sets.on & sets.off.widened(shifts_within(levels, layer))
    sets = Sets(levels, sets.on & ~lost, sets.off | lost)
    tried: set[Layer] = set()
    priced: list[tuple[float, Form]] = []

    def consider(other: Layer, is_needed: bool = False) -> None:
        if other in tried or (priced and time.monotonic() > deadline and not is_needed):
            return
        tried.add(other)
        shortest = min((len(form.products) for _, form in priced), default=limits.COVER_CUBES)
        most = CUBE_SLACK * shortest + 8
        for form in _forms(sets, other, limits.COVER_CUBES if is_needed else most, cost):
            priced.append((form.bill(GateGraph(levels.inputs), cost).total(), form))

    consider(layer, True)
    consider(Layer.plain(levels.inputs, levels.order), True)
    for other in _other_layers(sets, layer) if time.monotonic() < deadline else ():
        consider(other)
    for _ in range(MOST_SPLITS):
        layered = [entry for entry in priced if entry[1].layer.has_xors]
        for other in _splits(min(layered, key=lambda x: x[0])[1].layer) if layered else ():
            consider(other)
    return [form for _, form in priced]


def _forms(sets: Sets, layer: Layer, most: int, cost: Cost) -> Iterator[Form]:
    inner = restricted(sets, layer)
    if (cover := cover_of(inner, "best", most)) is not None:
        yield Form(layer, cover)
        most = CUBE_SLACK * len(cover)
    order = inner.levels.order
    for positive in (False, True) if cost != "aig" else ():
        if terms := covers.exclusive_cover(inner.on, inner.off, most, positive):
            yield Form(layer, [tuple((order[i], value) for i, value in p) for p in terms], True)


def _other_layers(sets: Sets, layer: Layer) -> Iterator[Layer]:
    levels, on, off, _ = sets
    if off == ~on:
        return
    support = set(layer.support())
    yield Layer.plain(levels.inputs, [index for index in levels.order if index in support])
    # These spaces use up no don't care.
    yield from (levels.layer(points.kernel()) for points in (on, off))
    if layer.has_xors and (reduced := closure.exactly(on.closure(off), most=ties.MOST_POINTS)):
        yield from ties.tied(layer, reduced, levels)[:MOST_TIES]


def _splits(layer: Layer) -> Iterator[Layer]:
    """Smaller spaces: each gives the restriction the inputs of one XOR in its place."""
    heavy = [terms for terms in layer.sums() if len(terms) > 1]
    for terms in sorted(heavy, key=len)[:MOST_SPLITS]:
        yield Layer.of(layer.inputs, layer.checks + Layer.plain(layer.inputs, terms).checks)
