"""Reads Espresso's PLA format as the Espresso program does."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.source import PathLike, Source, read_source
from enspace.logic import covers
from enspace.logic.covers import DASH, Cubes
from enspace.logic.function import BooleanFunction, Sets, default_names

Overlap = Literal["dc", "on"]

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr")
_MULTI_VALUED = (".mv", ".kiss", ".symbolic", ".symbolic-output", ".label")
_HINTS = (".phase", ".pair")
_SILENT = 3
_CODES = np.zeros(256, np.uint8)
_CODES[list(b"14")], _CODES[list(b"-2xX")], _CODES[ord("~")] = 1, DASH, _SILENT
_FILLER = str.maketrans("", "", " \t|")
_FOREIGN = re.compile(r"[^01234xX~-]")


@dataclass
class Pla:
    source: Source
    sizes: dict[str, int] = field(default_factory=dict)
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    kind: str = "fd"
    cubes: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    overlapping: list[str] = field(default_factory=list)

    def fingerprint(self) -> str:
        import hashlib

        text = f"{self.sizes['.i']} {self.sizes['.o']} {self.kind} {' '.join(self.cubes)}"
        return hashlib.sha256(text.encode()).hexdigest()

    def functions(self, overlap: Overlap) -> list[BooleanFunction]:
        if overlap not in ("dc", "on"):
            raise InputError(f"overlap is 'dc' or 'on', not {quoted(overlap)}")
        count, outputs = self.sizes[".i"], self.sizes[".o"]
        text = np.frombuffer("".join(self.cubes).encode(), np.uint8)
        cells = _CODES[text].reshape(-1, count + outputs)
        inputs = self.names.get(".ilb") or default_names("x", count)
        return [
            BooleanFunction._of(
                inputs, name, partial(self._sets, cells[:, :count], column, name, overlap)
            )
            for name, column in zip(
                self.names.get(".ob") or default_names("z", outputs), cells.T[count:], strict=True
            )
        ]

    def _sets(self, cubes: Cubes, column: Cubes, name: str, overlap: Overlap) -> Sets:
        rows = [
            np.flatnonzero((column == code) & (letter in self.kind))
            for letter, code in (("f", 1), ("d", DASH), ("r", 0))
        ]
        order, (on, free, off) = covers.build([cubes[chosen] for chosen in rows])
        if (on & off).satisfiable():
            raise self._clash(cubes, rows[0], rows[2], name)
        if "f" not in self.kind:
            on = ~(off | free)
        elif "r" not in self.kind:
            off = ~(on | free)
        if (on & free).satisfiable():
            self.overlapping.append(name)
            if len(self.overlapping) == 1:
                meaning = (
                    "don't cares, as in Espresso; --overlap on"
                    if overlap == "dc"
                    else "ON; --overlap dc"
                )
                self.source.note(
                    None,
                    f"some points, first in output {quoted(name)}, are both ON and don't care. "
                    f"They count as {meaning} chooses the other reading",
                )
        return Sets(order, on & ~free if overlap == "dc" else on, off)

    def _clash(self, cubes: Cubes, ones: np.ndarray, zeros: np.ndarray, name: str) -> InputError:
        # Two cubes meet unless some input is 0 in one and 1 in the other.
        first, second = next(
            sorted((one, zeros[meets.argmax()]))
            for one in ones
            if (meets := (cubes[zeros] + cubes[one] != 1).all(axis=1)).any()
        )
        return self.source.error(
            self.lines[second],
            f"this cube and the one on line {self.lines[first]} make a point of output "
            f"{quoted(name)} both ON and OFF; correct one of them",
        )


def read_pla(path: PathLike, *, overlap: Overlap = "dc") -> list[BooleanFunction]:
    """One function for each output. A point both ON and don't care counts as ``overlap``."""
    pla = parse_pla(read_source(path))
    functions = pla.functions(overlap)
    if "f" in pla.kind and "r" in pla.kind:
        for function in functions:
            _ = function._sets  # Refuses a point that is both ON and OFF.
    return functions


def parse_pla(source: Source) -> Pla:
    pla = Pla(source)
    lines = _lines(source)
    pending, start = "", 0
    for line, text in lines:
        if text.startswith("."):
            if pending or text.split()[0].lower() in (".e", ".end"):
                break
            _directive(pla, line, text.split(), lines)
        elif ".i" not in pla.sizes and ".o" not in pla.sizes:
            if not _FOREIGN.search(text.translate(_FILLER)) and re.search("[01]", text):
                raise source.error(line, "a cube comes before .i and .o; put those lines first")
            source.note(line, f"skipped {quoted(text)} as a title")
        else:
            start = start if pending else line
            pending = _take_cubes(pla, start, line, pending, text.translate(_FILLER))
    if pending:
        raise _wrong_width(pla, start, len(pending))
    if not {".i", ".o"} <= pla.sizes.keys():
        raise source.error(None, "this is no PLA; it needs the lines '.i INPUTS' and '.o OUTPUTS'")
    if pla.sizes.get(".p", len(pla.cubes)) != len(pla.cubes):
        source.note(None, f".p says {pla.sizes['.p']} cubes; read the {len(pla.cubes)} present")
    if after := next(lines, None):
        source.note(after[0], "ignored everything after .e")
    return pla


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    for line, text in enumerate(source.text().split("\n"), 1):
        # A # inside a name is part of it.
        comment = r"(?:^|\s)#" if text.lstrip().startswith((".ilb", ".ob")) else "#"
        if text := (re.split(comment, text, maxsplit=1)[0] if "#" in text else text).strip():
            yield line, text


def _directive(pla: Pla, line: int, words: list[str], lines: Iterator[tuple[int, str]]) -> None:
    keyword, argument, error = (
        words[0].lower(),
        " ".join(words[1:]),
        partial(pla.source.error, line),
    )
    if keyword in (".i", ".o"):
        limit = limits.PLA_INPUTS if keyword == ".i" else limits.PLA_OUTPUTS
        if not re.fullmatch("[0-9]{1,18}", argument) or not 1 <= int(argument) <= limit:
            raise error(
                f"{keyword} is {quoted(argument)}; give a number from 1 to the limit, {limit:,}"
            )
        if pla.sizes.setdefault(keyword, int(argument)) != int(argument):
            raise error(f"a second {keyword} disagrees with the first; remove one")
    elif keyword == ".p":
        if re.fullmatch("[0-9]{1,18}", argument):
            pla.sizes[".p"] = int(argument)
    elif keyword == ".type":
        if argument.lower() not in _TYPES or pla.cubes:
            raise error(f".type must come before the cubes, and be one of {', '.join(_TYPES)}")
        pla.kind = argument.lower()
    elif keyword in (".ilb", ".ob"):
        pla.names[keyword] = _names(pla, line, keyword, words[1:], lines)
    elif keyword in _MULTI_VALUED:
        raise error(f"{keyword} makes this a multi-valued PLA; encode it with binary .i and .o")
    elif keyword not in _HINTS:
        pla.source.note(line, f"ignored the unknown keyword {quoted(keyword)}")


def _names(
    pla: Pla, line: int, keyword: str, names: list[str], lines: Iterator[tuple[int, str]]
) -> tuple[str, ...]:
    size_keyword = keyword[:2]
    if size_keyword not in pla.sizes:
        raise pla.source.error(line, f"{keyword} comes before {size_keyword}; move it down")
    count = pla.sizes[size_keyword]
    while len(names := [name for name in names if name != "\\"]) < count:
        _, text = next(lines, (0, "."))
        if text.startswith(".") or re.fullmatch(r"[-0-4~|\s]+", text):
            break
        names += text.split()
    if len(names) != count:
        raise pla.source.error(
            line,
            f"{keyword} has {len(names)} names, but {size_keyword} is {count}; make them agree",
        )
    return tuple(names)


def _take_cubes(pla: Pla, start: int, line: int, pending: str, text: str) -> str:
    """Store the cubes that this line completes. Returns an unfinished one."""
    if not {".i", ".o"} <= pla.sizes.keys():
        raise pla.source.error(line, "a cube comes before .i and .o; put those lines first")
    if foreign := _FOREIGN.search(text):
        raise pla.source.error(line, f"{quoted(foreign[0])} cannot be in a cube; use 0, 1 or -")
    inputs, width = pla.sizes[".i"], pla.sizes[".i"] + pla.sizes[".o"]
    text = pending + text
    if len(text) < width:
        return text
    # A cube may wrap, but one that ends inside a line has borrowed from the next.
    if len(text) != width and (pending or len(text) % width):
        raise _wrong_width(pla, start, len(pending or text))
    for at in range(0, len(text), width):
        if "~" in text[at : at + inputs]:
            raise pla.source.error(start, "'~' is only for outputs; use 0, 1 or - for an input")
        pla.cubes.append(text[at : at + width])
        pla.lines.append(start)
    if len(pla.cubes) * width > limits.PLA_CELLS:
        raise pla.source.error(
            line, f"past the limit of {limits.PLA_CELLS:,} entries; split the PLA"
        )
    return ""


def _wrong_width(pla: Pla, line: int, size: int) -> InputError:
    inputs, outputs = pla.sizes[".i"], pla.sizes[".o"]
    return pla.source.error(
        line,
        f"this cube is {'cut off' if size < inputs + outputs else 'too long'}: it has {size} "
        f"entries, but .i {inputs} and .o {outputs} ask for {inputs + outputs}; correct it",
    )
