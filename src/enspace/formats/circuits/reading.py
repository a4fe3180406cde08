"""Reads a circuit in any of its formats, which its content shows."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from enspace.errors import InputError, quoted
from enspace.formats.choices import CIRCUIT_FORMATS, CircuitFormat, Unlisted, check_format
from enspace.formats.circuits import pla
from enspace.formats.circuits.blif_syntax import ABC_COMMAND, YOSYS_COMMAND
from enspace.formats.circuits.pla import Overlap
from enspace.formats.circuits.pla_syntax import parse_pla
from enspace.formats.source import PathLike, Source, read_source
from enspace.logic.definitions import Function
from enspace.logic.function import BooleanFunction, public_function

# The first sign that a file shows decides. A BLIF may hold a state table with a PLA's keywords,
# and a PLA may have a .model line.
_SIGNS: tuple[tuple[CircuitFormat, str], ...] = (
    ("aiger", r"\A\s*aag [0-9]"),
    ("blif", r"(?m)^[ \t]*\.(?:names|latch|subckt|gate|start_kiss)\s"),
    ("pla", r"(?im)^[^#\n]*(?<!\S)\.(?:i|mv)\s+[0-9]"),
    ("blif", r"(?m)^[ \t]*\.(?:model|inputs)\s"),
    ("bench", r"(?im)^[ \t]*(?:INPUT|OUTPUT)[ \t]*\([^()\n]*\)[ \t]*(?:#|$)"),
)
# The signs of formats that are not read, each with what to do.
_REFUSALS = {
    r"(?m)^\s*module\s[^;]*;": (
        f"Verilog is not read; convert it with {ABC_COMMAND}, or if it is behavioural, with "
        f"{YOSYS_COMMAND}"
    ),
    r"(?m)^[ \t]*INORDER\b": f"equations are not read; convert the .eqn file with {ABC_COMMAND}",
    r"(?m)^[ \t]*(?:[0-9]+[ \t]+){4,}(?:XOR|M?AND|INV|NOT|EQW?)[ \t]*$": (
        "a circuit in Bristol Fashion, or the older Bristol Format, is not read; write it as "
        ".bench, with INPUT(w0), OUTPUT(w2) and a line like w2 = XOR(w0, w1) for each gate"
    ),
}
_DESCRIPTIONS = {
    "blif": "BLIF",
    "bench": "a .bench netlist",
    "aiger": "AIGER",
    "truth": "truth tables",
    "csv": "a truth table",
}


class CircuitFile(NamedTuple):
    functions: list[BooleanFunction]
    description: str
    # Stored in checkpoints and shards, so it must never change.
    fingerprint: Callable[[], str]


def read_circuit(
    path: PathLike,
    *,
    overlap: Overlap = "dc",
    unlisted: Unlisted | None = None,
    input_format: CircuitFormat = "auto",
) -> list[BooleanFunction]:
    """One function for each output of a PLA, BLIF, ``.bench``, AIGER, ``.truth`` or CSV file.

    ``overlap`` is as in `read_pla`. If a table lacks rows, ``unlisted`` must say whether they are
    "off" or "dc".
    """
    functions = circuit_of(read_source(path), overlap, unlisted, input_format).functions
    return pla.without_clashes(functions)


def circuit_of(
    source: Source, overlap: Overlap, unlisted: Unlisted | None, form: CircuitFormat
) -> CircuitFile:
    check_format(form, CIRCUIT_FORMATS)
    pla.check_overlap(overlap)
    if unlisted not in (None, "off", "dc"):
        raise InputError(f"unlisted is 'off' or 'dc', not {quoted(unlisted)}")
    form = _detect(source) if form == "auto" else form
    if unlisted and form != "csv":
        raise source.error(None, "only a table of rows can leave points out; drop --unlisted")
    if form == "pla":
        parsed = parse_pla(source)
        description = f"{len(parsed.cubes):,} cube{'s' * (len(parsed.cubes) != 1)}"
        return CircuitFile(
            pla.functions_of(parsed, overlap),
            f"{description} of type {parsed.kind}",
            partial(pla.fingerprint, parsed),
        )
    with source.reading():
        functions = [*map(public_function, _read(source, form, overlap, unlisted))]
    return CircuitFile(functions, _DESCRIPTIONS[form], partial(_fingerprint, source, unlisted))


def _read(
    source: Source, form: CircuitFormat, overlap: Overlap, unlisted: Unlisted | None
) -> list[Function]:
    from enspace.formats.circuits import aiger, bench, blif, logic_tables

    if form == "csv":
        from enspace.formats.tables.document import readable

        return logic_tables.read_rows(readable(source), overlap, unlisted)
    readers = {
        "aiger": aiger.read_aiger,
        "bench": bench.read_bench,
        "blif": blif.read_blif,
        "truth": logic_tables.read_truth_lines,
    }
    return readers[form](source)


def _detect(source: Source) -> CircuitFormat:
    if source.data.startswith((b"aig ", b"PK\x03\x04")):
        return "aiger" if source.data.startswith(b"aig") else "csv"
    text = source.text()
    for form, sign in _SIGNS:
        if re.search(sign, text):
            return form
    for sign, refusal in _REFUSALS.items():
        if re.search(sign, text):
            raise source.error(None, refusal)
    lines = [line.strip() for line in text.split("\n") if line.strip()[:1] not in ("", "#")]
    if not lines:
        raise source.error(None, "there is no circuit here; the file is empty, or all comments")
    if any(line.startswith(".") for line in lines):
        return "pla"
    if re.fullmatch("[01xX-]+", lines[0]):
        # Such lines could as well be minterms, so the file has to say that they are not.
        if re.search(r"(?i)\.truth(\.gz)?$", source.name):
            return "truth"
        raise source.error(
            None,
            "if each line is the truth table of an output, with its value at zero last, say "
            "--input-format truth; if the lines are cubes, make them a PLA",
        )
    if re.search(r"[\s,;|]", lines[-1]) and not re.search(r"= *\w+\(", text):
        return "csv"
    raise source.error(
        None,
        f"this is no PLA, BLIF, .bench, AIGER or truth table, as it starts with "
        f"{quoted(lines[0])}; convert it to one, say with ABC",
    )


def _fingerprint(source: Source, unlisted: Unlisted | None) -> str:
    import hashlib

    return f"{hashlib.sha256(source.data).hexdigest()} {unlisted}"
