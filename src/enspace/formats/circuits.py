"""Writes decompositions: as a BLIF or Verilog circuit, or their restrictions as a PLA."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from enspace.errors import InputError, quoted
from enspace.files import write_atomically
from enspace.formats.signal_names import Names
from enspace.formats.source import PathLike
from enspace.logic.covers import Product
from enspace.logic.decomposition import Decomposition, Part, Restriction, layer_of
from enspace.logic.function import function_of
from enspace.logic.synthesis.circuit import Circuit, TooManyCubesError, synthesise
from enspace.logic.synthesis.forms import Cost
from enspace.logic.workshop import Workshop


def write_circuit(
    path: PathLike, results: Iterable[Decomposition], *, cost: Cost = "degree"
) -> dict[str, dict[str, int] | None] | None:
    """Write results of `autosymmetry` or `approximate` as ``.blif``, ``.v`` or ``.pla``.

    They must be outputs of the same inputs. The file is written whole or not at all.

    With the ``cost`` "aig", "xag" or "literals", each output gets the layer that is cheapest, or
    none. The counts of "and", "xor" and "literals" are then returned, "before" and "after".
    """
    suffix_of(path)
    chosen = list(results)
    if len({result.function.inputs for result in chosen}) != 1:
        raise InputError("a circuit needs one or more outputs, all of the same inputs")
    with Workshop() as workshop:
        synthesis = None if cost == "degree" else synthesise(chosen, cost, workshop)
        write(path, chosen, synthesis and synthesis.circuit, workshop)
    return synthesis and synthesis.counts()


def suffix_of(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".blif", ".v", ".pla"):
        raise InputError(
            f"cannot tell the format of {quoted(os.fspath(path))}; use .blif, .v or .pla"
        )
    return suffix


def write(
    path: PathLike, results: Sequence[Decomposition], circuit: Circuit | None, workshop: Workshop
) -> None:
    """With no circuit, each result keeps its own layer."""
    suffix, ports = suffix_of(path), _Ports(path, results)
    if suffix == ".pla":
        layers = [form.layer for form in circuit.forms] if circuit else map(layer_of, results)
        pairs = zip(ports.functions, layers, strict=True)
        lines = _pla(ports, [Restriction(function, layer, workshop) for function, layer in pairs])
    else:
        circuit = circuit or synthesise(results, "degree", workshop).circuit
        lines = (_blif if suffix == ".blif" else _verilog)(ports, circuit)
    write_atomically(path, "".join(f"{line}\n" for line in lines).encode())


class _Ports:
    def __init__(self, path: PathLike, results: Sequence[Decomposition]) -> None:
        self.functions = [function_of(result.function) for result in results]
        inputs = self.functions[0].inputs
        self.names = Names(suffix_of(path), [*inputs, *(each.name for each in self.functions)])
        self.inputs, self.outputs = self.names.ports[: len(inputs)], self.names.ports[len(inputs) :]
        self.model = self.names.escaped(Path(path).stem)

    def signals(self, circuit: Circuit) -> list[str]:
        xors, products = self.names.series("y"), self.names.series("n")
        return self.inputs + [next(xors if wire.xor else products) for wire in circuit.wires]

    def phase_remarks(self, mark: str) -> Iterator[str]:
        for function, name in zip(self.functions, self.outputs, strict=True):
            if function.complemented:
                yield f"{mark} Output {name} is complemented, as the source's #.phase says."


def _row(product: Product, columns: Iterable[int]) -> str:
    values = dict(product)
    return "".join(str(values.get(column, "-")) for column in columns)


def _blif(ports: _Ports, circuit: Circuit) -> Iterator[str]:
    def table(name: str, cover: list[Product]) -> Iterator[str]:
        columns = list(dict.fromkeys(signal for product in cover for signal, _ in product))
        yield " ".join((".names", *(signals[column] for column in columns), name))
        yield from (f"{_row(product, columns)} 1".lstrip() for product in cover)

    signals = ports.signals(circuit)
    outputs: list[str] = []
    tables: list[str] = []
    for function, name, cover in zip(ports.functions, ports.outputs, circuit.outputs, strict=True):
        # BLIF lets an input be an output too.
        if function.name in ports.inputs and cover == [((ports.inputs.index(function.name), 1),)]:
            outputs.append(name if function.name in outputs else function.name)
        else:
            outputs.append(name)
        tables += table(name, cover) if outputs[-1] == name else ()
    yield from ports.phase_remarks("#")
    yield f".model {ports.model}"
    yield f".inputs {' '.join(ports.inputs)}"
    yield f".outputs {' '.join(outputs)}"
    for name, wire in zip(signals[circuit.inputs :], circuit.wires, strict=True):
        terms = [signals[term] for term in wire.xor]
        yield from () if terms else table(name, [wire.product])
        while len(terms) > 1:
            target = name if len(terms) == 2 else ports.names.fresh(f"{name}_{len(terms)}")
            yield from (f".names {terms[0]} {terms[1]} {target}", "01 1", "10 1")
            terms = [*terms[2:], target]
    yield from tables
    yield ".end"


def _identifier(name: str) -> str:
    """An escaped identifier is the same name, so whatever could be a keyword is escaped."""
    plain = re.fullmatch(r"[A-Za-z_]\w*", name) and not re.fullmatch(r"[a-z_]{2,}[01]?", name)
    return name if plain else f"\\{name} "


def _verilog(ports: _Ports, circuit: Circuit) -> Iterator[str]:
    def conjunction(product: Product) -> str:
        return " & ".join("~" * (1 - value) + signals[signal] for signal, value in product)

    signals, outputs = ([*map(_identifier, x)] for x in (ports.signals(circuit), ports.outputs))
    inputs, wires = signals[: circuit.inputs], signals[circuit.inputs :]
    yield from ports.phase_remarks("//")
    yield f"module {_identifier(ports.model)} ({', '.join(inputs + outputs)});"
    for kind, names in (("input", inputs), ("output", outputs), ("wire", wires)):
        yield from (f"  {kind} {name};" for name in names)
    for name, wire in zip(wires, circuit.wires, strict=True):
        value = " ^ ".join(signals[term] for term in wire.xor) or conjunction(wire.product)
        yield f"  assign {name} = {value};"
    for output, cover in zip(outputs, circuit.outputs, strict=True):
        terms = [f"({conjunction(product)})" if product else "1'b1" for product in cover]
        yield f"  assign {output} = " + "\n    | ".join(terms or ["1'b0"]) + ";"
    yield "endmodule"


def _pla(ports: _Ports, restrictions: Sequence[Restriction]) -> Iterator[str]:
    """Lists the don't cares; or the OFF set, as type fr, if they take too many cubes."""

    def cover(restriction: Restriction, part: Part) -> list[Product]:
        if (products := restriction.cover(part)) is None:
            raise TooManyCubesError(restriction.function)
        return [tuple((restriction.layer.checks[i], value) for i, value in p) for p in products]

    try:
        kind, mark, others = "fd", "-", [cover(each, "free") for each in restrictions]
    except TooManyCubesError:
        kind, mark, others = "fr", "0", [cover(each, "off") for each in restrictions]
    sums: dict[int, tuple[int, ...]] = {}
    for layer in (each.layer for each in restrictions):
        sums.update(zip(layer.checks, layer.sums(), strict=True))
    xors, columns = ports.names.series("y"), {}
    for check, terms in (sums or {0: (0,)}).items():
        columns[check] = next(xors) if len(terms) > 1 else ports.inputs[terms[0]]
        if len(terms) > 1:
            yield f"# {columns[check]} = {' ^ '.join(ports.inputs[term] for term in terms)}"
    rows: dict[str, list[str]] = {}
    for index, (restriction, other) in enumerate(zip(restrictions, others, strict=True)):
        for value, products in (("1", cover(restriction, "on")), (mark, other)):
            for product in products:
                blank = ["0" if kind == "fd" else "~"] * len(restrictions)
                rows.setdefault(_row(product, columns), blank)[index] = value
    yield from (f".i {len(columns)}", f".o {len(restrictions)}")
    yield from (f".ilb {' '.join(columns.values())}", f".ob {' '.join(ports.outputs)}")
    if any(phases := [function.complemented for function in ports.functions]):
        yield "#.phase " + "".join("10"[complemented] for complemented in phases)
    yield from (f".type {kind}", f".p {len(rows)}")
    yield from (f"{inputs} {''.join(outputs)}" for inputs, outputs in rows.items())
    yield ".e"
