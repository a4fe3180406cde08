"""A function as the package works on it: plain data, from which its sets can be built."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.truth_tables import DONT_CARE
from enspace.errors import InputError
from enspace.logic.bit_tables import MOST_LEVELS, BitTable
from enspace.logic.covers import DASH, Cubes, build, used_inputs
from enspace.logic.point_sets import PointSet, levels_of


class Levels(NamedTuple):
    """Level i of a function's sets is input `order[i]`. Its other inputs do not matter."""

    order: list[int]
    inputs: int

    @property
    def m(self) -> int:
        return len(self.order)

    def unused(self) -> list[int]:
        return sorted(set(range(self.inputs)) - set(self.order))

    def spread(self, points: Iterable[int]) -> list[int]:
        """Points over the levels as minterms."""
        order, last = self.order, self.inputs - 1
        return [sum(1 << last - order[i] for i in levels_of(x, self.m)) for x in points]

    def gather(self, minterms: Iterable[int]) -> list[int]:
        last = self.inputs - 1
        return [
            sum((x >> last - index & 1) << i for i, index in enumerate(reversed(self.order)))
            for x in minterms
        ]

    def space(self, basis: Iterable[int], offset: int = 0) -> PackedSpace:
        """A space over the levels as a space over the inputs, with every unused input free."""
        free = [1 << self.inputs - 1 - index for index in self.unused()]
        return PackedSpace.binary(self.inputs, free + self.spread(basis), *self.spread([offset]))


class Sets(NamedTuple):
    levels: Levels
    on: PointSet
    off: PointSet
    # Whether some point was given as both ON and don't care.
    overlaps: bool = False


class Definition(Protocol):
    def is_small(self) -> bool:
        """Whether its sets are tables, and not diagrams."""

    def build(self) -> Sets: ...

    def value(self, point: Sequence[int]) -> int | None: ...

    def mention_overlap(self) -> None:
        return


@dataclass(frozen=True, eq=False)
class Function:
    inputs: tuple[str, ...]
    name: str
    definition: Definition
    # Whether its file says that this is the complement of the output that it is named for.
    complemented: bool = False


@dataclass(eq=False)
class Cover(Definition):
    """Some `rows` of the cubes are ON, some don't care and some OFF. Other points are `rest`."""

    cubes: Cubes
    rows: tuple[NDArray[np.intp], NDArray[np.intp], NDArray[np.intp]]
    rest: int | None
    on_beats_free: bool

    def parts(self) -> list[Cubes]:
        return [self.cubes[rows] for rows in self.rows]

    def is_small(self) -> bool:
        return len(used_inputs(self.parts())) <= MOST_LEVELS

    def build(self) -> Sets:
        order, (on, free, off) = build(self.parts())
        if on & off:
            raise self.clash()
        if self.rest == 1:
            on = ~(off | free)
        elif self.rest == 0:
            off = ~(on | free)
        levels = Levels(order, self.cubes.shape[1])
        return Sets(levels, on if self.on_beats_free else on & ~free, off, bool(on & free))

    def value(self, point: Sequence[int]) -> int | None:
        on, free, off = (
            bool(((cubes == point) | (cubes == DASH)).all(axis=1).any()) for cubes in self.parts()
        )
        if on and free:
            self.mention_overlap()
        if on and (self.on_beats_free or not free):
            return 1
        return 0 if off else None if free else self.rest

    def clash(self) -> InputError:
        return InputError("a minterm is both ON and OFF; remove it from one of them")


@dataclass(eq=False)
class TruthTable(Definition):
    values: NDArray[np.uint8]

    def is_small(self) -> bool:
        return len(self.values) <= 1 << MOST_LEVELS

    def build(self) -> Sets:
        m = len(self.values).bit_length() - 1
        on, off = (_form_for(m).from_table(self.values == value) for value in (1, 0))
        return Sets(Levels(list(range(m)), m), on, off)

    def value(self, point: Sequence[int]) -> int | None:
        value = int(self.values[int("".join(map(str, point)), 2)])
        return None if value == DONT_CARE else value


@dataclass(eq=False)
class Graph(Definition):
    """Two sets as a list of (level, low, high), children first. Nodes 0 and 1 are the constants."""

    m: int
    nodes: list[tuple[int, int, int]]
    on: int
    off: int

    @classmethod
    def of(cls, on: PointSet, off: PointSet) -> Graph:
        numbers = {on.constant(False, on.m): 0, on.constant(True, on.m): 1}
        nodes, pending = [(on.m, 0, 0), (on.m, 1, 1)], [on, off]
        while pending:
            if (top := pending[-1]) not in numbers:
                low, high = top.halves(level := top.top_level())
                if missing := [half for half in (low, high) if half not in numbers]:
                    pending += missing
                    continue
                numbers[top] = len(nodes)
                nodes.append((level, numbers[low], numbers[high]))
            pending.pop()
        return cls(on.m, nodes, numbers[on], numbers[off])

    def is_small(self) -> bool:
        return self.m <= MOST_LEVELS

    def build(self) -> Sets:
        sets = [_form_for(self.m).constant(value, self.m) for value in (False, True)]
        for level, low, high in self.nodes[2:]:
            sets.append(sets[low].joined(level, sets[high]))
        return Sets(Levels(list(range(self.m)), max(1, self.m)), sets[self.on], sets[self.off])

    def value(self, point: Sequence[int]) -> int | None:
        def holds(number: int) -> bool:
            while number > 1:
                level, *halves = self.nodes[number]
                number = halves[point[level]]
            return number == 1

        return 1 if holds(self.on) else 0 if holds(self.off) else None


def default_names(prefix: str, count: int) -> tuple[str, ...]:
    """The names that ABC gives to the signals of a PLA, so that `cec` can match them."""
    return tuple(f"{prefix}{i:0{len(str(count - 1))}}" for i in range(count))


def _form_for(m: int) -> type[PointSet]:
    if m <= MOST_LEVELS:
        return BitTable
    from enspace.logic.diagrams import Diagram

    return Diagram
