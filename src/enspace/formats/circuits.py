"""Writes decompositions: as a BLIF or Verilog circuit, or their restrictions as a PLA."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.files import write_atomically
from enspace.formats.source import PathLike
from enspace.logic.covers import Product
from enspace.logic.decomposition import (
    Decomposition,
    Part,
    empty_layer,
    layer_of,
    restriction_cover,
)
from enspace.logic.function import function_of
from enspace.logic.workshop import Workshop


class _Output:
    """A decomposition, and the covers of its restriction."""

    def __init__(self, result: Decomposition, workshop: Workshop) -> None:
        self.function = function_of(result.function)
        self._workshop = workshop
        self._layer = layer_of(result) or workshop.run(empty_layer, self.function)
        self.sums = self._layer.sums()

    def cover(self, part: Part) -> list[Product]:
        cover = self._workshop.run(restriction_cover, self.function, self._layer.basis, part)
        if cover is None:
            raise _TooLargeError(
                f"the restriction of output {quoted(self.function.name)} needs more than "
                f"{limits.COVER_CUBES:,} cubes; write it in another format, or leave it out"
            )
        return cover


class _TooLargeError(InputError):
    pass


class _Signals:
    """Safe, distinct names for the inputs, the outputs, and the XORs that they share."""

    def __init__(self, results: Sequence[_Output], reserved: Iterable[str]) -> None:
        self._taken = set(reserved)
        self.inputs = [self.fresh(name) for name in results[0].function.inputs]
        self.outputs = [self.fresh(result.function.name) for result in results]
        self.sums: dict[tuple[int, ...], str] = {}
        self._gates = 0

    def fresh(self, wanted: str) -> str:
        base = name = _escaped(wanted)
        number = 0
        while name in self._taken:
            number += 1
            name = f"{base}_{number}"
        self._taken.add(name)
        return name

    def of(self, terms: tuple[int, ...]) -> str:
        if terms not in self.sums:
            self._gates += len(terms) > 1
            single = len(terms) == 1
            self.sums[terms] = (
                self.inputs[terms[0]] if single else self.fresh(f"y{self._gates - 1}")
            )
        return self.sums[terms]

    def xors(self) -> list[tuple[str, list[str]]]:
        pairs = self.sums.items()
        return [(name, [self.inputs[i] for i in terms]) for terms, name in pairs if len(terms) > 1]


def write_circuit(path: PathLike, results: Iterable[Decomposition]) -> None:
    """Write results of `autosymmetry` or `approximate` as ``.blif``, ``.v`` or ``.pla``.

    They must be outputs of the same inputs. The file is written whole or not at all.
    """
    writer, chosen = writer_for(path), list(results)
    if len({result.function.inputs for result in chosen}) != 1:
        raise InputError("a circuit needs one or more outputs, all of the same inputs")
    # ABC takes these for keywords even when they are escaped.
    reserved = ("wire", "reg", "signed") if writer is _verilog else ()
    with Workshop() as workshop:
        outputs = [_Output(result, workshop) for result in chosen]
        lines = list(writer(_escaped(Path(path).stem), outputs, _Signals(outputs, reserved)))
    write_atomically(path, "".join(f"{line}\n" for line in lines).encode())


def writer_for(path: PathLike) -> Callable[[str, Sequence[_Output], _Signals], Iterator[str]]:
    writer = {".blif": _blif, ".v": _verilog, ".pla": _pla}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(
            f"cannot tell the format of {quoted(os.fspath(path))}; use .blif, .v or .pla"
        )
    return writer


def _escaped(name: str) -> str:
    """Percent-encode whatever any of the three formats could take for syntax."""
    return re.sub(
        r"^\.|[^A-Za-z0-9_.<>\[\]+:-]",
        lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode(errors="replace")),
        name or "_",
    )


def _products(result: _Output, signals: _Signals) -> list[dict[str, int]]:
    return _named(result.cover("best"), result.sums, signals)


def _named(
    cover: list[Product], sums: list[tuple[int, ...]], signals: _Signals
) -> list[dict[str, int]]:
    return [{signals.of(sums[level]): value for level, value in cube} for cube in cover]


def _row(cube: dict[str, int], columns: Iterable[str]) -> str:
    return "".join(str(cube.get(name, "-")) for name in columns)


def _phase_remarks(mark: str, results: Sequence[_Output], signals: _Signals) -> Iterator[str]:
    for result, name in zip(results, signals.outputs, strict=True):
        if result.function.complemented:
            yield f"{mark} Output {name} is complemented, as the source's #.phase says."


def _blif(model: str, results: Sequence[_Output], signals: _Signals) -> Iterator[str]:
    covers = [_products(result, signals) for result in results]
    yield from _phase_remarks("#", results, signals)
    yield f".model {model}"
    yield f".inputs {' '.join(signals.inputs)}"
    yield f".outputs {' '.join(signals.outputs)}"
    for name, terms in signals.xors():
        while len(terms) > 1:
            target = name if len(terms) == 2 else signals.fresh(f"{name}_{len(terms)}")
            yield from (f".names {terms[0]} {terms[1]} {target}", "01 1", "10 1")
            terms = [*terms[2:], target]
    for output, cover in zip(signals.outputs, covers, strict=True):
        columns = list(dict.fromkeys(name for cube in cover for name in cube))
        yield " ".join((".names", *columns, output))
        yield from (f"{_row(cube, columns)} 1".lstrip() for cube in cover)
    yield ".end"


def _identifier(name: str) -> str:
    """An escaped identifier is the same name, so whatever could be a keyword is escaped."""
    plain = re.fullmatch(r"[A-Za-z_]\w*", name) and not re.fullmatch(r"[a-z_]{2,}[01]?", name)
    return name if plain else f"\\{name} "


def _verilog(model: str, results: Sequence[_Output], signals: _Signals) -> Iterator[str]:
    covers = [_products(result, signals) for result in results]
    ports = ", ".join(map(_identifier, signals.inputs + signals.outputs))
    yield from _phase_remarks("//", results, signals)
    yield f"module {_identifier(model)} ({ports});"
    yield from (f"  input {_identifier(name)};" for name in signals.inputs)
    yield from (f"  output {_identifier(name)};" for name in signals.outputs)
    yield from (f"  wire {name};" for name, _ in signals.xors())
    for name, terms in signals.xors():
        yield f"  assign {name} = {' ^ '.join(map(_identifier, terms))};"
    for output, cover in zip(signals.outputs, covers, strict=True):
        products = [
            " & ".join("~" * (1 - value) + _identifier(name) for name, value in cube.items())
            for cube in cover
        ]
        terms = [f"({product})" if product else "1'b1" for product in products] or ["1'b0"]
        yield f"  assign {_identifier(output)} = " + "\n    | ".join(terms) + ";"
    yield "endmodule"


def _pla(_model: str, results: Sequence[_Output], signals: _Signals) -> Iterator[str]:
    """Lists the don't cares; or the OFF set, as type fr, if they take too many cubes."""
    try:
        kind, mark, others = "fd", "-", [result.cover("free") for result in results]
    except _TooLargeError:
        kind, mark, others = "fr", "0", [result.cover("off") for result in results]
    columns = list(dict.fromkeys(signals.of(terms) for r in results for terms in r.sums))
    columns = columns or signals.inputs[:1]
    rows: dict[str, list[str]] = {}
    for index, (result, other) in enumerate(zip(results, others, strict=True)):
        for value, cover in (("1", result.cover("on")), (mark, other)):
            for cube in _named(cover, result.sums, signals):
                blank = ["0" if kind == "fd" else "~"] * len(results)
                rows.setdefault(_row(cube, columns), blank)[index] = value
    yield from (f"# {name} = {' ^ '.join(terms)}" for name, terms in signals.xors())
    yield from (f".i {len(columns)}", f".o {len(results)}")
    yield from (f".ilb {' '.join(columns)}", f".ob {' '.join(signals.outputs)}")
    if any(phases := [result.function.complemented for result in results]):
        yield "#.phase " + "".join("10"[complemented] for complemented in phases)
    yield from (f".type {kind}", f".p {len(rows)}")
    yield from (f"{inputs} {''.join(outputs)}" for inputs, outputs in rows.items())
    yield ".e"
