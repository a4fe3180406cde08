"""A function as a layer of XORs that feeds a function of fewer variables."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from enspace import limits, tuning
from enspace.algebra.subspace import Subspace
from enspace.logic.definitions import Function, Graph, Levels, Sets, form_for
from enspace.logic.executor import Executor, Result
from enspace.logic.function import BooleanFunction, function_of, public_function
from enspace.logic.layers import Layer
from enspace.logic.linear_front import simpler_front
from enspace.logic.netlists import SharedDiagrams, complete_cone
from enspace.logic.sets import covers
from enspace.logic.sets.covers import Product

# What a cover holds: ON with any don't cares that help, or exactly one of the three sets.
Part = Literal["best", "on", "free", "off"]


@dataclass(frozen=True)
class Decomposition:
    """What autosymmetry and approximation share: a space on whose cosets a function is constant."""

    function: BooleanFunction
    space: Subspace
    optimal: bool
    upper_bound: int
    _layer: Layer = field(repr=False, compare=False)

    @property
    def degree(self) -> int:
        return self.space.dim

    @property
    def equations(self) -> tuple[tuple[str, ...], ...]:
        """For each variable of the restriction, the inputs that it is the XOR of."""
        names = self.function.inputs
        return tuple(tuple(names[i] for i in terms) for terms in self._layer.sums())

    @cached_property
    def restriction(self) -> BooleanFunction:
        """The function of the XORs, with the don't cares that remain.

        If it is constant, it has one unused input.
        """
        function = function_of(self.function)
        names = tuple(f"y{i}" for i in range(max(1, len(self.equations))))
        with Executor() as executor:
            definition = Restriction(function, self._layer, executor).graph()
        return public_function(Function(names, function.name, definition))


def layer_of(result: Decomposition) -> Layer:
    """The way in."""
    return result._layer  # noqa: SLF001


def is_lossless(result: Decomposition) -> bool:
    """Whether the layer and its restriction give the function itself, and no approximation."""
    return not getattr(result, "lost", 0)


def restriction_sizes(result: Decomposition, executor: Executor) -> tuple[int, int]:
    """The numbers of the restriction's ON points and don't cares."""
    function, layer = function_of(result.function), layer_of(result)
    if not (is_lossless(result) and (cone := complete_cone(function.definition))):
        return Restriction(function, layer, executor).sizes()
    if front := simpler_front(cone):
        size = executor.run(count_on_points, front.function(function.name)) << front.layer.degree
    else:
        size = executor.run_in_helper(SharedDiagrams.size, cone.netlist, function.name, cone.on)
    return size >> layer.degree, 0


def count_on_points(sets: Sets) -> int:
    return sets.on.size() << sets.levels.inputs - sets.levels.m


class Restriction:
    """A function under a layer. Its steps raise `OutOfTimeError` at the executor's deadline."""

    def __init__(self, function: Function, layer: Layer, executor: Executor) -> None:
        definition, support = function.definition, layer.support()
        narrowed = definition.narrowed(support)
        self.function = (
            function if narrowed is definition else replace(function, definition=narrowed)
        )
        self.layer, self._executor = layer, executor
        # A layer that several outputs share may have more variables than this one has inputs.
        own = set(narrowed.support())
        self._is_wide = (
            layer.has_xors and len(support) > tuning.TRUTH_TABLE_INPUTS and not own >= {*support}
        )

    def run(self, step: Callable[..., Result], *arguments: Any) -> Result:
        """`step(sets, layer, *arguments)`, with the sets of the function."""
        return self._executor.run(step, self.function, self.layer, *arguments, wide=self._is_wide)

    def sizes(self) -> tuple[int, int]:
        """The numbers of ON points and of don't cares."""
        return self.run(_sizes)

    def cover(self, part: Part) -> list[Product] | None:
        """None if it takes too many cubes."""
        return self.run(_cover, part)

    def graph(self) -> Graph:
        return self.run(_graph)


def restricted(sets: Sets, layer: Layer) -> Sets:
    """Over the layer's variables. A coset is OFF if any of its points is, and else ON if any is."""
    levels, section = sets.levels, layer.section()
    sums = [section.get(index, []) for index in levels.order]
    order = list(dict.fromkeys(variable for terms in sums for variable in terms))
    shifts = shifts_within(levels, layer)
    on, off = (points.widened(shifts) for points in (sets.on, sets.off))
    place = {variable: level for level, variable in enumerate(order)}
    if (images := [[place[x] for x in terms] for terms in sums]) != [[i] for i in range(levels.m)]:
        if levels.m <= tuning.TRUTH_TABLE_INPUTS < len(order):
            on, off = (form_for(len(order)).from_table(x.to_table()) for x in (on, off))
        on, off = (points.pulled_back(images, len(order)) for points in (on, off))
    return Sets(Levels(order, len(layer.checks)), on & ~off, off)


def shifts_within(levels: Levels, layer: Layer) -> list[int]:
    """Shifts that span the layer's space, in the coordinates of the levels."""
    read = set(layer.support())
    dropped = [1 << levels.m - 1 - at for at, index in enumerate(levels.order) if index not in read]
    return dropped + [x for x in levels.gather(layer.shifts() if layer.has_xors else ()) if x]


def cover_of(sets: Sets, part: Part, most: int = limits.COVER_CUBES) -> list[Product] | None:
    """In terms of the inputs. None if it takes too many cubes."""
    levels, on, off, _ = sets
    lower = {"best": on, "on": on, "free": ~(on | off), "off": off}[part]
    try:
        cover = covers.irredundant_cover(lower, ~off if part == "best" else lower, most)
    except covers.TooManyCubesError:
        return None
    return [tuple((levels.order[level], value) for level, value in cube) for cube in cover]


def _sizes(sets: Sets, layer: Layer) -> tuple[int, int]:
    """A coset is counted by its points, so the sets need not be rewritten over the layer."""
    levels, on, off, _ = sets
    shifts = shifts_within(levels, layer)
    if off != ~on or any(on.translated(shift) != on for shift in shifts):
        on, off = on.widened(shifts), off.widened(shifts)
    cosets = 2 ** len(layer.checks)
    return (on & ~off).size() * cosets >> levels.m, (~(on | off)).size() * cosets >> levels.m


def _cover(sets: Sets, layer: Layer, part: Part) -> list[Product] | None:
    return cover_of(restricted(sets, layer), part)


def _graph(sets: Sets, layer: Layer) -> Graph:
    levels, on, off, _ = restricted(sets, layer)
    return Graph.of(Sets(Levels(levels.order, max(1, levels.inputs)), on, off))
