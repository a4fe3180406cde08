"""A function as the package works on it: plain data, from which its sets can be built."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from enspace import tuning
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.truth_tables import DONT_CARE
from enspace.errors import InputError
from enspace.logic.layers import Layer, orthogonal
from enspace.logic.sets.bit_tables import BitTable
from enspace.logic.sets.covers import DASH, Cubes, are_points, build, meetings, used_inputs
from enspace.logic.sets.point_sets import PointSet, levels_of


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

    def layer(self, basis: Iterable[int]) -> Layer:
        """Of a space over the levels."""
        return Layer.of(self.inputs, self.spread(orthogonal(basis, self.m)))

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
    def support(self) -> list[int]:
        """The inputs that it mentions."""

    def is_small(self) -> bool:
        """Whether its sets are tables, and not diagrams."""

    def build(self) -> Sets: ...

    def value(self, point: Sequence[int]) -> int | None: ...

    def care_cubes(self) -> tuple[Cubes, Cubes] | None:
        """The function's ON and OFF cubes, if it lists both."""
        return None

    def written_cover(self) -> tuple[Cubes, int] | None:
        """If a file gives it as a two-level circuit: the cubes, and its value on them."""
        return None

    def portable(self) -> Definition:
        """The same function in a form that is quick to send to another process."""
        return self

    def narrowed(self, inputs: Sequence[int]) -> Definition:
        """One with the same restriction under a layer on these inputs, and quicker to build."""
        return self

    def mention_overlap(self) -> None:
        return

    def clash(self) -> InputError:
        return InputError("a minterm is both ON and OFF; remove it from one of them")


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

    @cached_property
    def _support(self) -> list[int]:
        used: list[int] = used_inputs(self.parts()).tolist()
        return used

    def support(self) -> list[int]:
        return self._support

    def is_small(self) -> bool:
        return len(self.support()) <= tuning.TRUTH_TABLE_INPUTS

    def care_cubes(self) -> tuple[Cubes, Cubes] | None:
        ones, frees, zeros = map(len, self.rows)
        if self.rest is not None:
            return None
        on, free, off = self.parts()
        if ones * (frees + zeros) > tuning.CUBE_PAIRS and not are_points(on, free, off):
            return None
        return None if len(meetings(on, free, 1)[0]) else (on, off)

    def narrowed(self, inputs: Sequence[int]) -> Definition:
        if (
            self.is_small()
            or len(inputs) == len(self.support())
            or not (cares := self.care_cubes())
        ):
            return self
        on, off = (cubes[:, inputs] for cubes in cares)
        if len(meetings(on, off, 1)[0]):
            return self
        cubes = np.full((len(on) + len(off), self.cubes.shape[1]), DASH, np.uint8)
        cubes[:, inputs] = np.vstack((on, off))
        ones, frees, zeros = np.split(np.arange(len(cubes)), [len(on)] * 2)
        return Cover(cubes, (ones, frees, zeros), None, False)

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


@dataclass(eq=False)
class TruthTable(Definition):
    values: NDArray[np.uint8]

    def support(self) -> list[int]:
        return list(range(len(self.values).bit_length() - 1))

    def is_small(self) -> bool:
        return len(self.values) <= 1 << tuning.TRUTH_TABLE_INPUTS

    def build(self) -> Sets:
        m = len(self.values).bit_length() - 1
        on, off = (form_for(m).from_table(self.values == value) for value in (1, 0))
        return Sets(Levels(list(range(m)), m), on, off)

    def value(self, point: Sequence[int]) -> int | None:
        value = int(self.values[int("".join(map(str, point)), 2)])
        return None if value == DONT_CARE else value


@dataclass(eq=False)
class Graph(Definition):
    """Two sets as a list of (level, low, high), children first. Nodes 0 and 1 are the constants."""

    levels: Levels
    nodes: list[tuple[int, int, int]]
    on: int
    off: int

    @classmethod
    def of(cls, sets: Sets) -> Graph:
        levels, on, off, _ = sets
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
        return cls(levels, nodes, numbers[on], numbers[off])

    def support(self) -> list[int]:
        return sorted(self.levels.order)

    def is_small(self) -> bool:
        return self.levels.m <= tuning.TRUTH_TABLE_INPUTS

    def build(self) -> Sets:
        return self.over(self.levels)

    def over(self, levels: Levels) -> Sets:
        """With its inputs in any order, and among others."""
        false = form_for(levels.m).constant(False, levels.m)
        ones = [false.joined(levels.order.index(index), ~false) for index in self.levels.order]
        sets = [false, ~false]
        for level, low, high in self.nodes[2:]:
            sets.append(sets[low] & ~ones[level] | sets[high] & ones[level])
        return Sets(levels, sets[self.on], sets[self.off])

    def value(self, point: Sequence[int]) -> int | None:
        def holds(number: int) -> bool:
            while number > 1:
                level, *halves = self.nodes[number]
                number = halves[point[self.levels.order[level]]]
            return number == 1

        return 1 if holds(self.on) else 0 if holds(self.off) else None


@dataclass(eq=False)
class Joint(Definition):
    """ON at zero, and OFF wherever a part is. If those are the shifts that some outputs forbid,
    its closure set is the one that they share."""

    parts: Sequence[Graph]

    def support(self) -> list[int]:
        widest_first = sorted(self.parts, key=lambda part: -part.levels.m)
        return list(dict.fromkeys(index for part in widest_first for index in part.levels.order))

    def is_small(self) -> bool:
        return len(self.support()) <= tuning.TRUTH_TABLE_INPUTS

    def build(self) -> Sets:
        levels = Levels(self.support(), self.parts[0].levels.inputs)
        off = reduce(or_, (part.over(levels).off for part in self.parts))
        return Sets(levels, off.origin(), off)

    def value(self, point: Sequence[int]) -> int | None:
        return (
            0 if any(part.value(point) == 0 for part in self.parts) else None if any(point) else 1
        )


def default_names(prefix: str, count: int) -> tuple[str, ...]:
    """The names that ABC gives to the signals of a PLA, so that `cec` can match them."""
    return tuple(f"{prefix}{i:0{len(str(count - 1))}}" for i in range(count))


def form_for(m: int) -> type[PointSet]:
    if m <= tuning.TRUTH_TABLE_INPUTS:
        return BitTable
    from enspace.logic.sets.diagrams import Diagram

    return Diagram
