"""Turns a PLA's cubes into functions, with Espresso's meaning of each type."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np

from enspace.errors import InputError, quoted
from enspace.formats.pla_syntax import Pla, parse_pla
from enspace.formats.source import PathLike, read_source
from enspace.logic import covers
from enspace.logic.covers import DASH, Cubes
from enspace.logic.function import BooleanFunction, Sets, default_names

Overlap = Literal["dc", "on"]

_SILENT = 3
_CODES = np.zeros(256, np.uint8)
_CODES[list(b"14")], _CODES[list(b"-2xX")], _CODES[ord("~")] = 1, DASH, _SILENT


def read_pla(path: PathLike, *, overlap: Overlap = "dc") -> list[BooleanFunction]:
    """One function for each output. A point both ON and don't care counts as ``overlap``."""
    pla = parse_pla(read_source(path))
    functions = functions_of(pla, overlap)
    if "f" in pla.kind and "r" in pla.kind:
        for function in functions:
            _ = function._sets  # Refuses a point that is both ON and OFF.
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
    overlapping: list[str] = []
    return [
        BooleanFunction._of(
            inputs,
            name,
            partial(_sets, pla, cells[:, : pla.inputs], column, name, overlap, overlapping),
            index in pla.complemented,
        )
        for index, (name, column) in enumerate(zip(names, cells.T[pla.inputs :], strict=True))
    ]


def _sets(
    pla: Pla, cubes: Cubes, column: Cubes, name: str, overlap: Overlap, overlapping: list[str]
) -> Sets:
    rows = [
        np.flatnonzero((column == code) & (letter in pla.kind))
        for letter, code in (("f", 1), ("d", DASH), ("r", 0))
    ]
    order, (on, free, off) = covers.build([cubes[chosen] for chosen in rows])
    if (on & off).satisfiable():
        raise _clash(pla, cubes, rows[0], rows[2], name)
    if "f" not in pla.kind:
        on = ~(off | free)
    elif "r" not in pla.kind:
        off = ~(on | free)
    if (on & free).satisfiable() and not overlapping:
        overlapping.append(name)
        meaning = (
            "don't cares, as in Espresso; --overlap on" if overlap == "dc" else "ON; --overlap dc"
        )
        pla.source.note(
            None,
            f"some points, first in output {quoted(name)}, are both ON and don't care. "
            f"They count as {meaning} chooses the other reading",
        )
        pla.source.tell()
    return Sets(order, on & ~free if overlap == "dc" else on, off)


def _clash(pla: Pla, cubes: Cubes, ones: np.ndarray, zeros: np.ndarray, name: str) -> InputError:
    # Two cubes meet unless some input is 0 in one and 1 in the other.
    first, second = next(
        sorted((one, zeros[meets.argmax()]))
        for one in ones
        if (meets := (cubes[zeros] + cubes[one] != 1).all(axis=1)).any()
    )
    return pla.source.error(
        pla.lines[second],
        f"this cube and the one on line {pla.lines[first]} make a point of output "
        f"{quoted(name)} both ON and OFF; correct one of them",
    )
