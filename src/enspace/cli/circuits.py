"""What the two commands on PLA files share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import click

from enspace.cli import options
from enspace.cli.session import Record, Session, plural
from enspace.errors import InputError, OutOfTimeError, printable, quoted
from enspace.formats.circuits import write_circuit, writer_for
from enspace.formats.pla import Overlap, fingerprint, functions_of
from enspace.formats.pla_syntax import parse_pla
from enspace.formats.source import read_source
from enspace.logic.autosymmetry import refuse_given_group
from enspace.logic.closure import canonical
from enspace.logic.decomposition import Decomposition, layer_of, restriction_sizes
from enspace.logic.function import BooleanFunction, function_of
from enspace.logic.workshop import Workshop


@dataclass(frozen=True)
class PlaInput:
    file: str
    output: tuple[str, ...]
    overlap: Overlap
    emit: str | None
    plot: str | None
    input_format: str

    def read(self, session: Session) -> tuple[dict[int, BooleanFunction], Callable[[], str]]:
        """The chosen outputs by index, and a description for checkpoints and shards."""
        refuse_given_group(session.symmetry)
        session.check_files(self.file, replaced=(self.emit, self.plot))
        if self.emit is not None:
            writer_for(self.emit)
            if session.shard:
                raise InputError("a shard has no whole circuit; drop --emit or --shard")
        pla = parse_pla(read_source(self.file))
        functions = functions_of(pla, self.overlap)
        session.note(
            f"read {plural(len(pla.cubes), 'cube')} of type {pla.kind}, with "
            f"{plural(pla.inputs, 'input')} and {plural(len(functions), 'output')}"
        )
        indices = sorted({_index(word, functions) for word in self.output}) or range(len(functions))
        chosen = {index: functions[index] for index in indices}
        return chosen, lambda: f"{fingerprint(pla)} {self.overlap} {list(chosen)}"

    def write(self, results: Sequence[Decomposition], session: Session) -> None:
        if self.emit is None:
            return
        if any(layer_of(result) is None for result in results):
            session.note(f"did not write {self.emit}: time ran out before every output was built")
        else:
            write_circuit(self.emit, results)
            session.note(f"wrote {self.emit}")


def _index(word: str, functions: list[BooleanFunction]) -> int:
    names = [function.name for function in functions]
    if word in names:
        return names.index(word)
    if word.isdecimal() and len(word) < 10 and int(word) < len(names):
        return int(word)
    raise InputError(
        f"there is no output {quoted(word)}; give a name such as {quoted(names[0])}, "
        f"or an index from 0 to {len(names) - 1}"
    )


pla_options = options.gathered(
    "source",
    PlaInput,
    click.argument("file", type=options.FILE),
    click.option(
        "--output", multiple=True, metavar="NAME|INDEX", help="Only this; may be repeated."
    ),
    click.option(
        "--overlap",
        type=click.Choice(["dc", "on"]),
        default="dc",
        help="What a point is that is both ON and don't care. Default: dc.",
    ),
    click.option("--emit", type=options.FILE, metavar="OUT", help="Write a .blif, .v or .pla."),
    options.plot_option("the degrees by output"),
    options.input_format_option(("auto", "pla")),
)


def describe(
    index: int, result: Decomposition, summary: str, workshop: Workshop
) -> tuple[Record, str]:
    """One output as JSON and as text. `summary` goes in the text's first line."""
    function, equations = result.function, result.equations
    record: Record = {
        "output": index,
        "name": function.name,
        "degree": result.degree,
        "basis": result.space.basis,
        "optimal": result.optimal,
        "upper_bound": result.upper_bound,
        "equations": equations,
        "restriction": None,
    }
    verdict = "optimal" if result.optimal else f"not proven optimal, at most {result.upper_bound}"
    lines = [
        f"output {index} ({function.name}): degree {result.degree} of "
        f"{len(function.inputs)}, {verdict}; {summary}"
    ]
    if (layer := layer_of(result)) is not None:
        unused, count = len(layer.levels.unused()), len(function.inputs)
        used = layer.levels.spread(layer.basis)
        spanned = f"<{', '.join(f'{x:0{count}b}' for x in canonical(used, count))}>"
        free_inputs = f" and {plural(unused, 'unused input')}" if unused else ""
        variables = ", ".join(f"y{i} = {' ^ '.join(terms)}" for i, terms in enumerate(equations))
        lines += [
            f"  space        {spanned}{free_inputs}",
            f"  equations    {variables or 'none'}",
        ]
        with suppress(OutOfTimeError):
            ones, free = workshop.run(restriction_sizes, function_of(function), layer.basis)
            record["restriction"] = {"inputs": len(equations), "on": ones, "dc": free}
            inputs = plural(len(equations), "input")
            lines.append(f"  restriction  {inputs}, {ones:,} ON, {free:,} don't care")
    return record, "\n".join(map(printable, lines))
