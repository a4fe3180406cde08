"""Parses the top model of a file in the Berkeley Logic Interchange Format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from enspace.errors import InputError, quoted
from enspace.formats.circuits.networks import Driver, Latch, Model, Port, named
from enspace.formats.source import Source

ABC_COMMAND = 'berkeley-abc -c "read FILE; strash; write_blif flat.blif"'
# BLIF's latches have no enable and no reset, so the two middle passes turn those into gates.
YOSYS_COMMAND = 'yosys -p "synth -flatten; async2sync; dffunmap; write_blif flat.blif" FILE'

# Timing, area, attributes and the codes of states do not change the function.
_REMARK = re.compile(
    r"\.(?:(?:default_)?(?:max_)?(?:input|output)_(?:arrival|required|drive|load)"
    r"|and_gate_delay|area|clock|clock_event|cycle|delay|wire|wire_load_slope"
    r"|attr|attrib|cname|no_merge|param|code|latch_order)"
)
_BUFFERS = (".barbuf", ".conn", ".short")
_CELLS = (".subckt", ".gate", ".mlatch")
_LATCH_OPTIONS = re.compile(r"(?:(?:fe|re|ah|al|as) \S+ ?)?[0-3]?")


@dataclass
class Blif:
    logic: Model = field(default_factory=Model)
    dont_cares: Model = field(default_factory=Model)
    has_end: bool = False
    has_state_table: bool = False


class _Statement(NamedTuple):
    line: int
    words: list[str]

    def error(self, source: Source, fault: str) -> InputError:
        return source.error(self.line, f"{quoted(' '.join(self.words))} {fault}")


def parse_blif(source: Source) -> Blif:
    blif = Blif()
    model, statements = blif.logic, iter(_top_model(source))
    rows: list[str] | None = None
    for statement in statements:
        line, (word, *rest) = statement
        if blif.has_end and word != ".exdc":
            raise statement.error(source, "follows .end; move it up, or remove it")
        if not word.startswith("."):
            if rows is None:
                raise statement.error(source, "follows no .names; add that line")
            _add_row(source, statement, model, rows)
            continue
        rows = None
        if word in (".inputs", ".outputs"):
            ports = model.inputs if word == ".inputs" else model.outputs
            ports.extend(Port(name, line) for name in rest)
        elif word == ".names" and rest:
            model.gates.append((rest[-1], Driver(line, rest[:-1], rows := [])))
        elif word in _BUFFERS and len(rest) == 2:
            model.gates.append((rest[1], Driver(line, rest[:1], ["1"])))
        elif word == ".latch" and rest[1:] and _LATCH_OPTIONS.fullmatch(" ".join(rest[2:])):
            kind, control = rest[2:4] if rest[3:] else ("", "")
            initial = rest[-1] if len(rest) % 2 else ""
            model.latches.append(Latch(rest[0], rest[1], line, kind, control, initial))
        elif word == ".exdc" and not rest:
            model, blif.has_end = blif.dont_cares, False
        elif word == ".end":
            blif.has_end = True
        elif word == ".start_kiss":
            if not any(later.words[0] == ".end_kiss" for later in statements):
                raise statement.error(source, "has no .end_kiss; is the file cut off?")
            blif.has_state_table = True
            source.note(line, "skipped the KISS state table, and read the gates that encode it")
        elif word != ".model" and not _REMARK.fullmatch(word):
            raise statement.error(source, _fault(word))
    if rows == [] and model.gates[-1][1].fanins:
        raise statement.error(source, "has no rows and no .end follows; the file is cut off")
    return blif


def _fault(keyword: str) -> str:
    if keyword in (".names", ".latch", ".exdc", *_BUFFERS):
        return f"is not how {keyword} is written; correct it"
    if keyword == ".subckt":
        return f"uses another model; flatten the circuit with {ABC_COMMAND}"
    if keyword in _CELLS:
        command = ABC_COMMAND.replace("read FILE", "read_library LIBRARY; read FILE")
        return f"uses a cell of a library; rewrite the circuit with {command}"
    return "is not understood; correct it, or remove it if it does not change the function"


def _add_row(source: Source, statement: _Statement, model: Model, rows: list[str]) -> None:
    name, driver = model.gates[-1]
    row, value = "".join(statement.words[:-1]), statement.words[-1]
    if len(row) != len(driver.fanins) or row.strip("01-") or value not in ("0", "1"):
        raise statement.error(
            source,
            f"is no row of {quoted(name)}, which needs {len(driver.fanins)} of 0, 1 and -, a "
            "blank, and 0 or 1; correct it",
        )
    if rows and (value == "1") != (driver.kind == "or"):
        raise source.error(
            statement.line, f"{quoted(name)} has rows for both 0 and 1; keep one kind"
        )
    model.gates[-1] = name, driver._replace(kind="or" if value == "1" else "nor")
    rows.append(row)


def _top_model(source: Source) -> list[_Statement]:
    """As in ABC, the first model that no other one uses."""
    models = _models(source)
    cells = [x for model in models.values() for x in model if x.words[0] in _CELLS and x.words[1:]]
    used = {cell.words[1] for cell in cells}
    roots = (
        name
        for name, model in models.items()
        if name not in used and all(x.words[0] != ".blackbox" for x in model)
    )
    top = next(roots, next(iter(models)))
    # ABC can flatten a circuit only if the file defines every model that it uses.
    if any(x.words[0] in _CELLS for x in models[top]):
        for cell in (x for x in cells if x.words[1] not in models):
            if cell.words[1].startswith("$"):
                advice = f"write plain gates and latches with {YOSYS_COMMAND}"
                raise cell.error(source, f"is one of Yosys's own cells; {advice}")
            if cell.words[0] == ".subckt":
                raise cell.error(
                    source,
                    "uses a model that the file does not define; add it, and flatten the circuit "
                    f"with {ABC_COMMAND}",
                )
    if others := [name for name in models if name != top]:
        source.note(None, f"read the model {quoted(top)}, and skipped the unused {named(others)}")
    return models[top]


def _models(source: Source) -> dict[str, list[_Statement]]:
    models: dict[str, list[_Statement]] = {}
    name = ""
    model: list[_Statement] = []
    for statement in _statements(source):
        # The don't cares may have a .model line of their own.
        if statement.words[0] == ".model" and not (model and model[-1].words == [".exdc"]):
            if name or any(x.words[0] == ".outputs" for x in model):
                models[name], model = model, []
            if (name := " ".join(statement.words[1:])) in models:
                raise statement.error(source, "is there twice; remove or rename one of the models")
        model.append(statement)
    return models | {name: model}


def _statements(source: Source) -> Iterator[_Statement]:
    words: list[str] = []
    start = 0
    for line, text in enumerate([*source.text().split("\n"), ""], 1):
        text, start = text.partition("#")[0].rstrip(), start if words else line
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            yield _Statement(start, words)
            words = []
