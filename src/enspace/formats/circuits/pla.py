"""Turns a PLA's cubes into functions, with Espresso's meaning of each type."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.errors import InputError, quoted
from enspace.formats.circuits.pla_syntax import Pla, parse_pla
from enspace.formats.source import PathLike, log, read_source
from enspace.logic.definitions import Cover, Definition, Function, Sets, default_names
from enspace.logic.executor import Executor
from enspace.logic.function import BooleanFunction, function_of, public_function
from enspace.logic.sets.covers import DASH, Cubes, meetings

Overlap = Literal["dc", "on"]

_SILENT = 3
_CODES = np.zeros(256, np.uint8)
_CODES[list(b"14")], _CODES[list(b"-2xX")], _CODES[ord("~")] = 1, DASH, _SILENT


def read_pla(path: PathLike, *, overlap: Overlap = "dc") -> list[BooleanFunction]:
    """One function for each output. A point both ON and don't care counts as ``overlap``."""
    return without_clashes(functions_of(parse_pla(read_source(path)), overlap))


def without_clashes(functions: list[BooleanFunction]) -> list[BooleanFunction]:
    """Refuse now, and not at its first use, a function with a point that is both ON and OFF."""
    with Executor() as executor:
        for function in map(function_of, functions):
            cover = function.definition
            if not (isinstance(cover, Cover) and len(cover.rows[0]) and len(cover.rows[2])):
                continue
            if cover.is_small() or (cares := cover.care_cubes()) is None:
                executor.run(_build, function)
            elif len(meetings(*cares, 1)[0]):
                raise cover.clash()
    return functions


def _build(_: Sets) -> None:
    """Building the sets finds any clash."""


def check_overlap(overlap: Overlap) -> None:
    if overlap not in ("dc", "on"):
        raise InputError(f"overlap is 'dc' or 'on', not {quoted(overlap)}")


def fingerprint(pla: Pla) -> str:
    """Stored in checkpoints and shards, so it must never change."""
    import hashlib

    text = f"{pla.inputs} {pla.outputs} {pla.kind} {' '.join(pla.cubes)}"
    return hashlib.sha256(text.encode()).hexdigest()


def functions_of(pla: Pla, overlap: Overlap, rest_is_off: bool = False) -> list[BooleanFunction]:
    check_overlap(overlap)
    text = np.frombuffer("".join(pla.cubes).encode(), np.uint8)
    cells = _CODES[text].reshape(-1, pla.inputs + pla.outputs)
    inputs = pla.names.get(".ilb") or default_names("x", pla.inputs)
    names = pla.names.get(".ob") or default_names("z", pla.outputs)
    cubes, lines = cells[:, : pla.inputs], np.array(pla.lines, np.int64)
    told: list[str] = []
    rest = 1 if "f" not in pla.kind else 0 if "r" not in pla.kind or rest_is_off else None
    functions = []
    for index, (name, column) in enumerate(zip(names, cells.T[pla.inputs :], strict=True)):
        rows = [
            np.flatnonzero((column == code) & (letter in pla.kind))
            for letter, code in (("f", 1), ("d", DASH), ("r", 0))
        ]
        origin = _Origin(pla.source.name, name, lines, told)
        output: Definition = (
            _exclusive_sum(pla, cubes, column)
            if pla.kind == "esop"
            else _Output(cubes, (rows[0], rows[1], rows[2]), rest, overlap == "on", origin)
        )
        functions.append(public_function(Function(inputs, name, output, index in pla.complemented)))
    return functions


def _exclusive_sum(pla: Pla, cubes: Cubes, column: NDArray[np.uint8]) -> Definition:
    from enspace.logic.netlists import Cone, Gate, Netlist

    if len(free := np.flatnonzero(column == DASH)):
        raise pla.source.error(pla.lines[free[0]], "an ESOP has no don't cares; use 0 or 1")
    netlist, terms = Netlist(pla.inputs), []
    for cube in cubes[column == 1]:
        fixed = np.flatnonzero(cube != DASH)
        terms.append(netlist.add(Gate((*fixed.tolist(),), ("".join(map(str, cube[fixed])),))))
    while len(terms) > 1:
        terms = [*terms[2:], netlist.add(Gate((*terms[:2],), ("01", "10")))]
    return Cone(netlist, terms[0] if terms else netlist.add(Gate((), ())))


class _Origin(NamedTuple):
    file: str
    output: str
    lines: NDArray[np.int64]
    # Shared by a file's outputs, so that their overlap is mentioned once.
    told: list[str]


@dataclass(eq=False)
class _Output(Cover):
    origin: _Origin

    def written_cover(self) -> tuple[Cubes, int]:
        return (self.cubes[self.rows[2]], 0) if self.rest == 1 else (self.cubes[self.rows[0]], 1)

    def mention_overlap(self) -> None:
        file, output, _, told = self.origin
        if not told:
            told.append(output)
            meaning = (
                "ON; --overlap dc"
                if self.on_beats_free
                else "don't cares, as in Espresso; --overlap on"
            )
            log.warning(
                "%s: some points, first in output %s, are both ON and don't care. They count as "
                "%s chooses the other reading",
                *(file, quoted(output), meaning),
            )

    def clash(self) -> InputError:
        (file, output, lines, _), (ones, _, zeros) = self.origin, self.rows
        (one,), (zero,) = meetings(self.cubes[ones], self.cubes[zeros], 1)
        first, second = sorted((ones[one], zeros[zero]))
        return InputError(
            f"{file}, line {lines[second]}: this cube and the one on line {lines[first]} make a "
            f"point of output {quoted(output)} both ON and OFF; correct one of them"
        )
