"""The forms that are worth pricing for one output."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from enspace import limits, tuning
from enspace.logic.decomposition import (
    Decomposition,
    Restriction,
    cover_of,
    is_lossless,
    layer_of,
    restricted,
    shifts_within,
)
from enspace.logic.definitions import Function, Sets
from enspace.logic.executor import Executor, TooManyNodesError
from enspace.logic.function import function_of
from enspace.logic.layers import Layer
from enspace.logic.netlists import Cone
from enspace.logic.search import closure, ties
from enspace.logic.sets import covers
from enspace.logic.synthesis.builder import Builder
from enspace.logic.synthesis.costs import Cost
from enspace.logic.synthesis.forms import (
    Form,
    cover_form,
    diagram_form,
    source_forms,
    with_inputs_fixed,
)


class Candidates(NamedTuple):
    # Each of them computes the output.
    forms: list[Form]
    # The user's circuit, if there is one.
    source: Form | None
    # The same with a PLA's cubes merged. It is among the forms, unless they approximate it.
    tidied: Form | None


def candidates_for(
    result: Decomposition, cost: Cost, executor: Executor, deadline: float
) -> Candidates:
    """After the `deadline`, only the result's own layer and no layer are tried."""
    function, layer = function_of(result.function), layer_of(result)
    definition, most = function.definition, limits.COVER_CUBES
    source, tidied = source_forms(function, cost) or (None, None)
    kept = [tidied] if tidied and is_lossless(result) else []
    if source and isinstance(definition, Cone):
        if kept and not layer.has_xors and {*layer.support()} >= {*source.layer.support()}:
            return Candidates(kept, source, tidied)
        gates = definition.netlist.gates
        rows = sum(len(gates[x].rows) for x in definition.netlist.cone([source.root]) if x in gates)
        most = min(most, tuning.COVER_GROWTH * rows + 8)
        if kept and definition.free is None:
            fixed = with_inputs_fixed(source, layer)
            if time.monotonic() < deadline:
                fixed += _covers_of_cone(source, layer, cost, most, executor)
            return Candidates(kept + fixed, source, tidied)
    elif cost == "degree":
        kept = []
    try:
        forms = Restriction(function, layer, executor).run(_forms_of, cost, most, deadline)
    except TooManyNodesError:
        if not tidied or not is_lossless(result):
            raise
        return Candidates([tidied], source, tidied)
    if kept and isinstance(definition, Cone):
        # An output is rewritten for a layer's sake alone, since other tools flatten better.
        whole = len(definition.support())
        forms = [form for form in forms if form.layer.rank() != (whole, whole)]
    return Candidates(kept + forms, source, tidied)


def _covers_of_cone(
    source: Form, layer: Layer, cost: Cost, most: int, executor: Executor
) -> list[Form]:
    """The restriction is built from the cone with inputs fixed, so no wide diagram is needed."""
    count = len(layer.checks)
    if count > tuning.COVERED_CONE_INPUTS:
        return []
    builder = Builder(count)
    feeds = {x: sum(1 << count - 1 - i for i in terms) for x, terms in layer.section().items()}
    root = builder.place(source.netlist, source.root, feeds, builder.xor_chain)
    restriction = Function(("",) * count, "", Cone(builder.netlist, root))
    with suppress(TooManyNodesError):
        return [form for form, _ in executor.run(_covers, restriction, layer, most, cost)]
    return []


def _forms_of(sets: Sets, layer: Layer, cost: Cost, most: int, deadline: float) -> list[Form]:
    """With this layer first; then with none, with others as large, and with parts of the best."""
    levels = sets.levels
    inner = restricted(sets, layer)
    own = _covers(inner, layer, most, cost) or [(diagram_form(layer, inner), most)]
    if cost == "degree":
        return [own[0][0]]
    # An approximation has given up some ON points, and every form must do the same.
    lost = sets.on & sets.off.widened(shifts_within(levels, layer))
    sets = Sets(levels, sets.on & ~lost, sets.off | lost)
    tried, shortest = {layer}, min(cubes for _, cubes in own)
    priced = [(form.price(cost), form) for form, _ in own]

    def consider(other: Layer, is_needed: bool = False) -> None:
        nonlocal shortest
        if other in tried or (time.monotonic() > deadline and not is_needed):
            return
        tried.add(other)
        allowed = most if is_needed else min(most, tuning.COVER_GROWTH * shortest + 8)
        for form, cubes in _covers(restricted(sets, other), other, allowed, cost):
            priced.append((form.price(cost), form))
            shortest = min(shortest, cubes)

    consider(Layer.plain(levels.inputs, levels.order), True)
    for other in _other_layers(sets, layer) if time.monotonic() < deadline else ():
        consider(other)
    for _ in range(tuning.PRICED_SPLITS):
        layered = [entry for entry in priced if entry[1].layer.has_xors]
        for other in _splits(min(layered, key=lambda x: x[0])[1].layer) if layered else ():
            consider(other)
    return [form for _, form in priced]


def _covers(restriction: Sets, layer: Layer, most: int, cost: Cost) -> list[tuple[Form, int]]:
    """Each with its number of cubes."""
    found = []
    if (cover := cover_of(restriction, "best", most)) is not None:
        found.append((cover_form(layer, cover, cost), len(cover)))
        most = tuning.COVER_GROWTH * len(cover)
    levels, on, off, _ = restriction
    for positive in (False, True) if cost in ("xag", "literals") else ():
        if terms := covers.exclusive_cover(on, off, most, positive):
            products = [tuple((levels.order[i], value) for i, value in p) for p in terms]
            found.append((cover_form(layer, products, cost, True), len(terms)))
    return found


def _other_layers(sets: Sets, layer: Layer) -> Iterator[Layer]:
    levels, on, off, _ = sets
    if off == ~on:
        return
    support = set(layer.support())
    yield Layer.plain(levels.inputs, [index for index in levels.order if index in support])
    # These spaces use up no don't care.
    yield from (levels.layer(points.invariant_shifts()) for points in (on, off))
    if layer.has_xors and (reduced := closure.exactly(on.closure(off), most=tuning.TIE_POINTS)):
        yield from ties.tied(layer, reduced, levels)[: tuning.PRICED_TIES]


def _splits(layer: Layer) -> Iterator[Layer]:
    """Smaller spaces: each gives the restriction the inputs of one XOR in its place."""
    heavy = [terms for terms in layer.sums() if len(terms) > 1]
    for terms in sorted(heavy, key=len)[: tuning.PRICED_SPLITS]:
        yield Layer.of(layer.inputs, layer.checks + Layer.plain(layer.inputs, terms).checks)
