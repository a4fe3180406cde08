"""Writes results to a file: as a BLIF or Verilog circuit, or their restrictions as a PLA."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.files import write_atomically
from enspace.formats.circuits.modules import Module, Port, blif_lines, verilog_lines
from enspace.formats.circuits.signal_names import Names
from enspace.formats.source import PathLike
from enspace.logic.decomposition import Decomposition, Part, Restriction, layer_of
from enspace.logic.definitions import Function, default_names
from enspace.logic.designs import DesignOutput
from enspace.logic.executor import Executor
from enspace.logic.function import function_of
from enspace.logic.layers import Layer
from enspace.logic.separation import Separation
from enspace.logic.sets.covers import Product
from enspace.logic.synthesis.circuit import Circuit, synthesise
from enspace.logic.synthesis.costs import Cost


def write_circuit(
    path: PathLike, results: Iterable[Decomposition] | Separation, *, cost: Cost = "degree"
) -> dict[str, dict[str, int] | None] | None:
    """Write results of `autosymmetry` or `approximate` as ``.blif``, ``.v`` or ``.pla``.

    They must be outputs of the same inputs. The file is written whole or not at all. A netlist
    keeps its gates and latches, except where a layer pays. A `Separation` is written as its XORs.

    With the ``cost`` "aig", "xag" or "literals", each output gets the layer that is cheapest, or
    none. The counts of "and", "xor" and "literals" are then returned, "before" and "after".
    """
    suffix_of(path)
    if isinstance(results, Separation):
        write_layer(path, results)
        return None
    chosen = list(results)
    if len({result.function.inputs for result in chosen}) != 1:
        raise InputError("a circuit needs one or more outputs, all of the same inputs")
    with Executor() as executor:
        synthesis = None if cost == "degree" else synthesise(chosen, cost, executor)
        write(path, chosen, synthesis and synthesis.circuit, executor)
    return synthesis and synthesis.counts()


def suffix_of(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".blif", ".v", ".pla"):
        raise InputError(
            f"cannot tell the format of {quoted(os.fspath(path))}; use .blif, .v or .pla"
        )
    return suffix


def netlist_suffix_of(path: PathLike) -> str:
    if (suffix := suffix_of(path)) == ".pla":
        raise InputError("a PLA cannot hold a layer of XORs; use .blif or .v")
    return suffix


def write(
    path: PathLike, results: Sequence[Decomposition], circuit: Circuit | None, executor: Executor
) -> None:
    """With no circuit, the cost is the degree."""
    functions = [function_of(result.function) for result in results]
    if suffix_of(path) == ".pla":
        layers = [form.layer for form in circuit.forms] if circuit else map(layer_of, results)
        pairs = zip(functions, layers, strict=True)
        _write_lines(path, _pla(functions, [Restriction(*pair, executor) for pair in pairs]))
        return
    circuit = circuit or synthesise(results, "degree", executor).circuit
    ports = [
        Port(
            f.name, f.complemented, f.definition if isinstance(f.definition, DesignOutput) else None
        )
        for f in functions
    ]
    _write_module(path, functions[0].inputs, ports, circuit)


def write_layer(path: PathLike, separation: Separation) -> None:
    """Input x0 is a key's first bit. With no XORs, the one output is constant."""
    checks = [int("".join(map(str, mask)), 2) for mask in separation.xors] or [0]
    ports = [Port(name) for name in default_names("y", len(checks))]
    circuit = Circuit.of_layer(Layer(separation.length, tuple(checks)))
    _write_module(path, default_names("x", separation.length), ports, circuit)


def _write_module(
    path: PathLike, inputs: Sequence[str], ports: Sequence[Port], circuit: Circuit
) -> None:
    suffix = netlist_suffix_of(path)
    module = Module(Path(path).stem, suffix, inputs, ports, circuit)
    _write_lines(path, blif_lines(module) if suffix == ".blif" else verilog_lines(module))


def _write_lines(path: PathLike, lines: Iterable[str]) -> None:
    write_atomically(path, "".join(f"{line}\n" for line in lines).encode())


def _row(product: Product, columns: Iterable[int]) -> str:
    values = dict(product)
    return "".join(str(values.get(column, "-")) for column in columns)


class _TooManyCubesError(InputError):
    def __init__(self, function: Function) -> None:
        super().__init__(
            f"the restriction of output {quoted(function.name)} needs more than "
            f"{limits.COVER_CUBES:,} cubes; write it in another format, or leave it out"
        )


def _pla(functions: Sequence[Function], restrictions: Sequence[Restriction]) -> Iterator[str]:
    """Lists the don't cares; or the OFF set, as type fr, if they take too many cubes."""

    def cover(restriction: Restriction, part: Part) -> list[Product]:
        if (products := restriction.cover(part)) is None:
            raise _TooManyCubesError(restriction.function)
        return [tuple((restriction.layer.checks[i], value) for i, value in p) for p in products]

    try:
        kind, mark, others = "fd", "-", [cover(each, "free") for each in restrictions]
    except _TooManyCubesError:
        kind, mark, others = "fr", "0", [cover(each, "off") for each in restrictions]
    sums: dict[int, tuple[int, ...]] = {}
    for layer in (each.layer for each in restrictions):
        sums.update(zip(layer.checks, layer.sums(), strict=True))
    names = Names(".pla", [*functions[0].inputs, *(function.name for function in functions)])
    inputs, outputs = names.ports[: -len(functions)], names.ports[-len(functions) :]
    xors, columns = names.series("y"), {}
    for check, terms in (sums or {0: (0,)}).items():
        columns[check] = next(xors) if len(terms) > 1 else inputs[terms[0]]
        if len(terms) > 1:
            yield f"# {columns[check]} = {' ^ '.join(inputs[term] for term in terms)}"
    rows: dict[str, list[str]] = {}
    for index, (restriction, other) in enumerate(zip(restrictions, others, strict=True)):
        for value, products in (("1", cover(restriction, "on")), (mark, other)):
            for product in products:
                blank = ["0" if kind == "fd" else "~"] * len(restrictions)
                rows.setdefault(_row(product, columns), blank)[index] = value
    yield from (f".i {len(columns)}", f".o {len(restrictions)}")
    yield from (f".ilb {' '.join(columns.values())}", f".ob {' '.join(outputs)}")
    if any(phases := [function.complemented for function in functions]):
        yield "#.phase " + "".join("10"[complemented] for complemented in phases)
    yield from (f".type {kind}", f".p {len(rows)}")
    yield from (f"{cube} {''.join(values)}" for cube, values in rows.items())
    yield ".e"
