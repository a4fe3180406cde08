"""Boolean functions with don't cares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from enspace import limits
from enspace.algebra.ambient import ambient_space
from enspace.algebra.conversion import to_rows
from enspace.algebra.field import BINARY, whole_number
from enspace.algebra.truth_tables import to_truth_table
from enspace.algebra.vector_set import VectorSet
from enspace.errors import InputError, quoted
from enspace.logic.definitions import Cover, Function, Sets, TruthTable, default_names
from enspace.logic.executor import Executor


class BooleanFunction:
    """One output: each point is ON, OFF or a don't care.

    A minterm is an integer with the first input most significant, a bit string or a row. Points
    not listed are OFF, unless ``off`` is given; then they are don't cares.

    >>> f = BooleanFunction(["001", "010", "100"], dc=["111"])
    >>> f("100"), f("111"), f("000")
    (1, None, 0)
    """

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
        ones, free, zeros = (to_rows(group, None, count)[1] for group in groups)
        cubes = ambient.unpack(np.vstack((ones, free, zeros))).astype(np.uint8)
        rows = np.split(np.arange(len(cubes)), [len(ones), len(ones) + len(free)])
        cover = Cover(cubes, (rows[0], rows[1], rows[2]), 0 if off is None else None, False)
        if ambient.among(ones, ambient.keys(ambient.distinct(zeros))).any():
            raise cover.clash()
        self._function = Function(names, name, cover)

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
        return public_function(Function(names, name, TruthTable(values)), cls)

    @property
    def inputs(self) -> tuple[str, ...]:
        return self._function.inputs

    @property
    def name(self) -> str:
        return self._function.name

    def __call__(self, minterm: Any) -> int | None:
        """1, 0, or None for a don't care."""
        ambient, row = to_rows([minterm], None, len(self.inputs))
        return self._function.definition.value(ambient.vectors(row)[0])

    def closure_set(self) -> VectorSet:
        """The shifts that take no ON point to an OFF point."""
        with Executor() as executor:
            return executor.run(_closure_set, self._function)

    def __repr__(self) -> str:
        return f"<BooleanFunction {self.name!r} of {len(self.inputs)} inputs>"


def function_of(function: BooleanFunction) -> Function:
    """The way in."""
    if not isinstance(function, BooleanFunction):
        raise InputError(f"{quoted(function)} is no BooleanFunction; make one, or use read_pla")
    return function._function  # noqa: SLF001


def public_function(
    function: Function, kind: type[BooleanFunction] = BooleanFunction
) -> BooleanFunction:
    """The way out."""
    public = kind.__new__(kind)
    public._function = function  # noqa: SLF001
    return public


def _closure_set(sets: Sets) -> VectorSet:
    levels, shifts = sets.levels, sets.on.closure(sets.off)
    avoiding = 2 * shifts.size() > 2**levels.m
    listed = ~shifts if avoiding else shifts
    limits.enforce(
        listed.size() << len(levels.unused()),
        limits.LISTED_POINTS,
        "the size of the closure set and of its complement",
        "use autosymmetry, which never writes the set out",
    )
    points = levels.spread(listed.points())
    for unused in levels.space([]).basis:
        points += [x | unused for x in points]
    return (VectorSet.avoiding if avoiding else VectorSet)(points, length=levels.inputs)


def _input_names(inputs: int | Sequence[str]) -> tuple[str, ...]:
    count = len(inputs) if isinstance(inputs, Sequence) else inputs
    count = whole_number(count, "the number of inputs", 1)
    limits.enforce(count, limits.PLA_INPUTS, "the number of inputs", "drop the unused ones")
    return tuple(map(str, inputs)) if isinstance(inputs, Sequence) else default_names("x", count)
