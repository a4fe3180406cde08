"""A function as a layer of XORs that feeds a function of fewer variables."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from enspace import limits
from enspace.algebra.subspace import Subspace
from enspace.errors import InputError, quoted
from enspace.logic import closure, covers, diagrams
from enspace.logic.covers import Product
from enspace.logic.diagrams import Diagram
from enspace.logic.function import BooleanFunction, Sets


class Restriction(NamedTuple):
    """Variable i is the XOR of the inputs `sums[i]`, and level i of the two sets."""

    sums: list[tuple[int, ...]]
    on: Diagram
    off: Diagram


@dataclass(frozen=True)
class Decomposition:
    """What autosymmetry and approximation share: a space on whose cosets a function is constant."""

    function: BooleanFunction
    space: Subspace
    optimal: bool
    upper_bound: int
    # The canonical basis over the function's levels; None if time ran out before they were known.
    _basis: list[int] | None = field(repr=False, compare=False)

    @property
    def degree(self) -> int:
        return self.space.dim

    @property
    def equations(self) -> tuple[tuple[str, ...], ...]:
        """For each variable of the restriction, the inputs that it is the XOR of."""
        names = self.function.inputs
        if self._basis is None:
            return tuple((name,) for name in names)
        return tuple(tuple(names[i] for i in terms) for terms in self._restriction.sums)

    @property
    def restriction(self) -> BooleanFunction:
        """The function of the XORs, with the don't cares that remain.

        If it is constant, it has one unused input.
        """
        sums, on, off = self._restriction
        names = tuple(f"y{i}" for i in range(max(1, len(sums))))
        sets = Sets(list(range(len(sums))), on, off)
        return BooleanFunction._of(names, self.function.name, lambda: sets)

    @cached_property
    def _restriction(self) -> Restriction:
        """A coset is OFF if any of its points is, and otherwise ON if any is."""
        order, on, off = self.function._sets
        basis, m = self._basis or [], len(order)
        with self.function._within_limits():
            zeros, kept = closure.section(diagrams.widened(off, basis, m), basis, m)
            ones = closure.section(diagrams.widened(on, basis, m), basis, m)[0] & ~zeros
        # Reducing a point by the basis adds each pivot's input wherever its vector has a one.
        pivots = list(zip(diagrams.pivot_levels(basis, m), basis, strict=True))
        sums = [
            tuple(sorted(order[i] for i in (j, *(p for p, v in pivots if v >> m - 1 - j & 1))))
            for j in kept
        ]
        return Restriction(sums, ones, zeros)

    def _cover(self, lower: Diagram, upper: Diagram) -> list[Product]:
        try:
            with self.function._within_limits():
                m = len(self._restriction.sums)
                return covers.irredundant_cover(lower, upper, m, limits.COVER_CUBES)
        except covers.TooManyCubesError:
            raise InputError(
                f"the restriction of output {quoted(self.function.name)} needs more than "
                f"{limits.COVER_CUBES:,} cubes; write it in another format, or leave it out"
            ) from None
