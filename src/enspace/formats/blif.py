"""Reads one flat model of the Berkeley Logic Interchange Format."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from enspace.errors import quoted
from enspace.formats.networks import Driver, Network, check_ports, note_latches
from enspace.formats.source import Source
from enspace.logic.definitions import Function
from enspace.logic.netlists import Cone, Netlist

# Timing, area and attributes, which do not change the function.
_IGNORED = (
    *(".area", ".attr", ".clock", ".cname", ".cycle", ".default_", ".delay", ".input_"),
    *(".max_input_load", ".output_", ".param", ".wire"),
)
_FLATTEN = 'berkeley-abc -c "read FILE; strash; write_blif flat.blif"'


@dataclass
class _Model:
    # Names, each with its line.
    inputs: list[tuple[str, int]] = field(default_factory=list)
    outputs: list[tuple[str, int]] = field(default_factory=list)
    states: list[tuple[str, int]] = field(default_factory=list)
    next_states: list[tuple[str, int]] = field(default_factory=list)
    gates: list[tuple[str, Driver]] = field(default_factory=list)


def read_blif(source: Source) -> list[Function]:
    model, dont_cares = _parse(source)
    inputs: dict[str, int] = {}
    for name, line in model.inputs + model.states:
        if name in inputs:
            raise source.error(line, f"the input {quoted(name)} is given twice; remove one")
        inputs[name] = line
    outputs = dict(model.outputs + model.next_states)
    check_ports(source, None, len(inputs), len(outputs))
    netlist = Netlist(len(inputs))
    cares, frees = (Network(source, netlist, [*inputs]) for _ in range(2))
    for network, gates in ((cares, model.gates), (frees, dont_cares.gates)):
        for name, driver in gates:
            network.define(name, driver)
    for name, line in dont_cares.outputs:
        if name not in outputs:
            raise source.error(line, f".exdc names {quoted(name)}, which is no output; rename it")
    note_latches(source, len(model.states))
    with_frees = dict(dont_cares.outputs) or {
        x: at for x, at in outputs.items() if frees.defines(x)
    }
    if dont_cares.gates and not with_frees:
        raise source.error(
            dont_cares.gates[0][1].line, ".exdc drives no output; give its tables their names"
        )
    ports = tuple(inputs)
    return [
        Function(
            ports,
            name,
            Cone(
                netlist,
                cares.signal(name, line),
                frees.signal(name, with_frees[name]) if name in with_frees else None,
            ),
        )
        for name, line in outputs.items()
    ]


def _parse(source: Source) -> tuple[_Model, _Model]:
    main, dont_cares = _Model(), _Model()
    model, is_ended = main, False
    rows: list[str] | None = None
    for line, (word, *rest) in _statements(source):
        if is_ended and word == ".exdc" and model is main:
            is_ended = False
        elif is_ended or (word == ".model" and main.outputs and model is main):
            raise source.error(line, f"more follows the first model; flatten it with {_FLATTEN}")
        if not word.startswith("."):
            if rows is None:
                raise source.error(line, f"{quoted(word)} follows no .names; add that line")
            _add_row(source, line, [word, *rest], model, rows)
            continue
        rows = None
        if word in (".inputs", ".outputs"):
            (model.inputs if word == ".inputs" else model.outputs).extend((x, line) for x in rest)
        elif word == ".names" and rest:
            model.gates.append((rest[-1], Driver(line, rest[:-1], rows := [])))
        elif word == ".conn" and len(rest) == 2:
            model.gates.append((rest[1], Driver(line, rest[:1], ["1"])))
        elif word == ".latch" and 2 <= len(rest) <= 5:
            model.next_states.append((rest[0], line))
            model.states.append((rest[1], line))
        elif word in (".exdc", ".end"):
            model, is_ended = (model, True) if word == ".end" else (dont_cares, False)
        elif word in (".names", ".conn", ".latch"):
            raise source.error(line, f"{word} has the wrong number of signals; correct it")
        elif word != ".model" and not word.startswith(_IGNORED):
            raise source.error(
                line, f"{quoted(word)} is no plain logic; rewrite the circuit with {_FLATTEN}"
            )
    if not is_ended:
        # The last table could have lost rows, and would then be another function.
        raise source.error(None, "there is no .end, so the file may be cut off; if not, add it")
    return main, dont_cares


def _add_row(source: Source, line: int, words: list[str], model: _Model, rows: list[str]) -> None:
    name, driver = model.gates[-1]
    row, value = "".join(words[:-1]), words[-1]
    if len(row) != len(driver.fanins) or row.strip("01-") or value not in ("0", "1"):
        raise source.error(
            line,
            f"a row of {quoted(name)} needs {len(driver.fanins)} of 0, 1 and -, a blank, and "
            "0 or 1; correct it",
        )
    if rows and (value == "1") != (driver.kind == "or"):
        raise source.error(line, f"{quoted(name)} has rows for both 0 and 1; keep one kind")
    model.gates[-1] = name, driver._replace(kind="or" if value == "1" else "nor")
    rows.append(row)


def _statements(source: Source) -> Iterator[tuple[int, list[str]]]:
    words: list[str] = []
    start = 0
    for line, text in enumerate([*source.text().split("\n"), ""], 1):
        text, start = text.partition("#")[0].rstrip(), start if words else line
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            yield start, words
            words = []
