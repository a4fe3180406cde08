"""Boolean functions with don't cares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from oxidd.util import DDMemoryError

from enspace import limits
from enspace.algebra.ambient import ambient_space
from enspace.algebra.conversion import to_rows
from enspace.algebra.field import BINARY, whole_number
from enspace.algebra.subspace import Subspace
from enspace.algebra.truth_tables import DONT_CARE, to_truth_table
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.logic import closure, covers, diagrams
from enspace.logic.diagrams import Diagram


class Sets(NamedTuple):
    """A function's ON and OFF sets. Level i is input `order[i]`; other inputs do not matter."""

    order: list[int]
    on: Diagram
    off: Diagram

    @property
    def m(self) -> int:
        return len(self.order)


class BooleanFunction:
    """One output: each point is ON, OFF or a don't care.

    A minterm is an integer with the first input most significant, a bit string or a row. Points
    not listed are OFF, unless ``off`` is given; then they are don't cares.

    >>> f = BooleanFunction(["001", "010", "100"], dc=["111"])
    >>> f("100"), f("111"), f("000")
    (1, None, 0)
    """

    _inputs: tuple[str, ...]
    _name: str
    _build: Callable[[], Sets]
    # Whether its file says that this is the complement of the output that it is named for.
    _complemented = False

    def __init__(
        self,
        on: Any,
        dc: Any = (),
        *,
        off: Any = None,
        inputs: int | Sequence[str] | None = None,
        name: str = "f",
    ) -> None:
        count = len(inputs) if isinstance(inputs, Sequence) else inputs
        groups = [
            list(group) if isinstance(group, Iterator) else group
            for group in (on, dc, () if off is None else off)
        ]
        if count is None:
            count = max(to_rows(group, None, None)[0].length for group in groups)
        names = _input_names(count if inputs is None else inputs)
        ambient = ambient_space(BINARY, count)
        minterms = [ambient.unpack(to_rows(group, None, count)[1]) for group in groups]
        order, (ones, free, zeros) = covers.build([m.astype(np.uint8) for m in minterms])
        if (ones & zeros).satisfiable():
            raise InputError("a minterm is both ON and OFF; remove it from one of them")
        sets = Sets(order, ones & ~free, ~(ones | free) if off is None else zeros)
        self._inputs, self._name, self._build = names, name, lambda: sets

    @classmethod
    def from_truth_table(
        cls, table: Any, *, inputs: Sequence[str] | None = None, name: str = "f"
    ) -> BooleanFunction:
        """Entry i is the value at minterm i: 0, 1, or for a don't care ``-``, 2 or None.

        >>> BooleanFunction.from_truth_table("011-")("11") is None
        True
        """
        values = to_truth_table(table, dont_cares=True)
        count = len(values).bit_length() - 1
        names = _input_names(count if inputs is None else inputs)
        if len(names) != count:
            raise InputError(f"the table has {count} inputs, not {len(names)}; name each once")

        def build() -> Sets:
            on, free = diagrams.from_table(values == 1), diagrams.from_table(values == DONT_CARE)
            return Sets(list(range(count)), on, ~(on | free))

        return cls._of(names, name, build)

    @classmethod
    def _of(
        cls,
        inputs: tuple[str, ...],
        name: str,
        build: Callable[[], Sets],
        complemented: bool = False,
    ) -> BooleanFunction:
        function = cls.__new__(cls)
        function._inputs, function._name, function._build = inputs, name, build
        function._complemented = complemented
        return function

    @property
    def inputs(self) -> tuple[str, ...]:
        return self._inputs

    @property
    def name(self) -> str:
        return self._name

    def __call__(self, minterm: Any) -> int | None:
        """1, 0, or None for a don't care."""
        ambient, row = to_rows([minterm], None, len(self._inputs))
        point = ambient.vectors(row)[0]
        order, on, off = self._sets
        values = [(2 * level, bool(point[index])) for level, index in enumerate(order)]
        return 1 if on.eval(values) else 0 if off.eval(values) else None

    def closure_set(self) -> VectorSet:
        """The shifts that take no ON point to an OFF point."""
        with self._within_limits():
            sets, count = self._sets, len(self._inputs)
            shifts = closure.closure_set(sets.on, sets.off, sets.m)
        avoiding = 2 * diagrams.size(shifts, sets.m) > 2**sets.m
        listed = ~shifts if avoiding else shifts
        limits.enforce(
            diagrams.size(listed, count),
            limits.LISTED_POINTS,
            "the size of the closure set and of its complement",
            "use autosymmetry, which never writes the set out",
        )
        points = self._spread(diagrams.points(listed, count), count)
        return (VectorSet.avoiding if avoiding else VectorSet)(points, length=count)

    def __repr__(self) -> str:
        return f"<BooleanFunction {self._name!r} of {len(self._inputs)} inputs>"

    @cached_property
    def _sets(self) -> Sets:
        with self._within_limits():
            return self._build()

    @contextmanager
    def _within_limits(self) -> Iterator[None]:
        try:
            yield
        except DDMemoryError:
            raise InputError(
                f"output {quoted(self._name)} needs decision diagrams past the limit of "
                f"{limits.DIAGRAM_NODES:,} nodes; split it into simpler functions"
            ) from None

    def _unused(self) -> list[int]:
        return sorted(set(range(len(self._inputs))) - set(self._sets.order))

    def _spread(self, points: Iterable[int], m: int) -> list[int]:
        """Points over m levels as minterms. The unused inputs follow the used ones."""
        order, last = self._sets.order + self._unused(), len(self._inputs) - 1
        return [sum(1 << last - order[i] for i in diagrams.levels_of(x, m)) for x in points]

    def _gather(self, space: Subspace | None) -> list[int]:
        """The canonical basis, over the levels, of a space's directions."""
        order, basis = self._sets.order, space.basis if space else ()
        vectors = [sum(x[index] << i for i, index in enumerate(reversed(order))) for x in basis]
        return closure.canonical(vectors, len(order))

    def _space(self, basis: Iterable[int], offset: int = 0) -> Subspace:
        """A space over the levels as a space over the inputs, with every unused input free."""
        count, m = len(self._inputs), self._sets.m
        free = [1 << count - 1 - index for index in self._unused()]
        return Subspace(free + self._spread(basis, m), self._spread([offset], m)[0], length=count)


def default_names(prefix: str, count: int) -> tuple[str, ...]:
    """The names that ABC gives to the signals of a PLA, so that `cec` can match them."""
    return tuple(f"{prefix}{i:0{len(str(count - 1))}}" for i in range(count))


def _input_names(inputs: int | Sequence[str]) -> tuple[str, ...]:
    count = len(inputs) if isinstance(inputs, Sequence) else inputs
    count = whole_number(count, "the number of inputs", 1)
    limits.enforce(count, limits.PLA_INPUTS, "the number of inputs", "drop the unused ones")
    return tuple(map(str, inputs)) if isinstance(inputs, Sequence) else default_names("x", count)
