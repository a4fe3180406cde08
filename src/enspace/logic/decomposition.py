"""A function as a layer of XORs that feeds a function of fewer variables."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from enspace import limits
from enspace.algebra.subspace import Subspace
from enspace.logic import closure, covers
from enspace.logic.covers import Product
from enspace.logic.definitions import Function, Graph, Levels, Sets
from enspace.logic.function import BooleanFunction, function_of, public_function
from enspace.logic.point_sets import PointSet, pivot_levels
from enspace.logic.workshop import Workshop

# What a cover holds: ON with any don't cares that help, or exactly one of the three sets.
Part = Literal["best", "on", "free", "off"]


class Layer(NamedTuple):
    """A space on whose cosets a function is constant, by its canonical basis over the levels."""

    levels: Levels
    basis: list[int]

    def sums(self) -> list[tuple[int, ...]]:
        """For each variable of the restriction, the inputs that it is the XOR of."""
        order, m = self.levels.order, self.levels.m
        pivots = dict(zip(pivot_levels(self.basis, m), self.basis, strict=True))
        # Reducing a point by the basis adds each pivot's input wherever its vector has a one.
        return [
            tuple(
                sorted(order[i] for i in (j, *(p for p, v in pivots.items() if v >> m - 1 - j & 1)))
            )
            for j in range(m)
            if j not in pivots
        ]


@dataclass(frozen=True)
class Decomposition:
    """What autosymmetry and approximation share: a space on whose cosets a function is constant."""

    function: BooleanFunction
    space: Subspace
    optimal: bool
    upper_bound: int
    # None if time ran out before the function's levels were known.
    _layer: Layer | None = field(repr=False, compare=False)

    @property
    def degree(self) -> int:
        return self.space.dim

    @property
    def equations(self) -> tuple[tuple[str, ...], ...]:
        """For each variable of the restriction, the inputs that it is the XOR of."""
        names = self.function.inputs
        if self._layer is None:
            return tuple((name,) for name in names)
        return tuple(tuple(names[i] for i in terms) for terms in self._layer.sums())

    @cached_property
    def restriction(self) -> BooleanFunction:
        """The function of the XORs, with the don't cares that remain.

        If it is constant, it has one unused input.
        """
        function = function_of(self.function)
        names = tuple(f"y{i}" for i in range(max(1, len(self.equations))))
        definition = function.definition
        if self._layer is not None:
            with Workshop() as workshop:
                definition = workshop.run(_graph, function, self._layer.basis)
        return public_function(Function(names, function.name, definition))


def layer_of(result: Decomposition) -> Layer | None:
    """The way in."""
    return result._layer  # noqa: SLF001


def empty_layer(sets: Sets) -> Layer:
    return Layer(sets.levels, [])


def restriction_sizes(sets: Sets, basis: list[int]) -> tuple[int, int]:
    """The numbers of ON points and of don't cares."""
    on, off = _restricted(sets, basis)
    return on.size(), (~(on | off)).size()


def restriction_cover(sets: Sets, basis: list[int], part: Part) -> list[Product] | None:
    """None if it takes too many cubes."""
    on, off = _restricted(sets, basis)
    lower = {"best": on, "on": on, "free": ~(on | off), "off": off}[part]
    try:
        return covers.irredundant_cover(
            lower, ~off if part == "best" else lower, limits.COVER_CUBES
        )
    except covers.TooManyCubesError:
        return None


def _graph(sets: Sets, basis: list[int]) -> Graph:
    return Graph.of(*_restricted(sets, basis))


def _restricted(sets: Sets, basis: list[int]) -> tuple[PointSet, PointSet]:
    """A coset is OFF if any of its points is, and otherwise ON if any is."""
    on, off = (closure.quotient(points.widened(basis), basis)[0] for points in (sets.on, sets.off))
    return on & ~off, off
