"""Turns a PLA's cubes into functions, with Espresso's meaning of each type."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.errors import InputError, quoted
from enspace.formats.pla_syntax import Pla, parse_pla
from enspace.formats.source import PathLike, log, read_source
from enspace.logic.covers import DASH
from enspace.logic.decomposition import empty_layer
from enspace.logic.definitions import Cover, Function, default_names
from enspace.logic.function import BooleanFunction, function_of, public_function
from enspace.logic.workshop import Workshop

Overlap = Literal["dc", "on"]

_SILENT = 3
_CODES = np.zeros(256, np.uint8)
_CODES[list(b"14")], _CODES[list(b"-2xX")], _CODES[ord("~")] = 1, DASH, _SILENT


def read_pla(path: PathLike, *, overlap: Overlap = "dc") -> list[BooleanFunction]:
    """One function for each output. A point both ON and don't care counts as ``overlap``."""
    pla = parse_pla(read_source(path))
    functions = functions_of(pla, overlap)
    if "f" in pla.kind and "r" in pla.kind:
        with Workshop() as workshop:
            for function in functions:
                # Building its sets refuses a point that is both ON and OFF.
                workshop.run(empty_layer, function_of(function))
    return functions


def fingerprint(pla: Pla) -> str:
    """Stored in checkpoints and shards, so it must never change."""
    import hashlib

    text = f"{pla.inputs} {pla.outputs} {pla.kind} {' '.join(pla.cubes)}"
    return hashlib.sha256(text.encode()).hexdigest()


def functions_of(pla: Pla, overlap: Overlap) -> list[BooleanFunction]:
    if overlap not in ("dc", "on"):
        raise InputError(f"overlap is 'dc' or 'on', not {quoted(overlap)}")
    text = np.frombuffer("".join(pla.cubes).encode(), np.uint8)
    cells = _CODES[text].reshape(-1, pla.inputs + pla.outputs)
    inputs = pla.names.get(".ilb") or default_names("x", pla.inputs)
    names = pla.names.get(".ob") or default_names("z", pla.outputs)
    cubes, lines = cells[:, : pla.inputs], np.array(pla.lines, np.int64)
    told: list[str] = []
    rest = 1 if "f" not in pla.kind else 0 if "r" not in pla.kind else None
    functions = []
    for index, (name, column) in enumerate(zip(names, cells.T[pla.inputs :], strict=True)):
        rows = [
            np.flatnonzero((column == code) & (letter in pla.kind))
            for letter, code in (("f", 1), ("d", DASH), ("r", 0))
        ]
        output = _Output(
            cubes,
            (rows[0], rows[1], rows[2]),
            rest,
            overlap == "on",
            _Origin(pla.source.name, name, lines, told),
        )
        functions.append(public_function(Function(inputs, name, output, index in pla.complemented)))
    return functions


class _Origin(NamedTuple):
    file: str
    output: str
    lines: NDArray[np.int64]
    # Shared by a file's outputs, so that their overlap is mentioned once.
    told: list[str]


@dataclass(eq=False)
class _Output(Cover):
    origin: _Origin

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
        # Two cubes meet unless some input is 0 in one and 1 in the other.
        first, second = next(
            sorted((one, zeros[meets.argmax()]))
            for one in ones
            if (meets := (self.cubes[zeros] + self.cubes[one] != 1).all(axis=1)).any()
        )
        return InputError(
            f"{file}, line {lines[second]}: this cube and the one on line {lines[first]} make a "
            f"point of output {quoted(output)} both ON and OFF; correct one of them"
        )
