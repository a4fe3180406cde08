"""What the two commands on circuits share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from enspace import tuning
from enspace.cli import options
from enspace.cli.session import Record, Session, plural
from enspace.errors import InputError, OutOfTimeError, printable, quoted
from enspace.formats.choices import CIRCUIT_FORMATS, CircuitFormat, Unlisted
from enspace.formats.circuits.pla import Overlap
from enspace.formats.circuits.reading import circuit_of
from enspace.formats.source import read_source
from enspace.logic.autosymmetry import refuse_given_group
from enspace.logic.decomposition import Decomposition, layer_of, restriction_sizes
from enspace.logic.executor import Executor, TooManyNodesError
from enspace.logic.function import BooleanFunction

if TYPE_CHECKING:
    from enspace.logic.synthesis.costs import Cost


@dataclass(frozen=True)
class CircuitInput:
    file: str
    output: tuple[str, ...]
    overlap: Overlap
    unlisted: Unlisted | None
    cost: Cost
    emit: str | None
    plot: str | None
    input_format: CircuitFormat

    def read(self, session: Session) -> tuple[dict[int, BooleanFunction], Callable[[], str]]:
        """The chosen outputs by index, and a description for checkpoints and shards."""
        refuse_given_group(session.symmetry)
        session.check_files(self.file, replaced=(self.emit, self.plot))
        if self.emit is not None:
            from enspace.formats.circuits.writing import suffix_of

            suffix_of(self.emit)
        if self.builds and session.shard:
            raise InputError("a shard has no whole circuit; drop --emit and --cost, or --shard")
        functions, description, fingerprint = circuit_of(
            read_source(self.file), self.overlap, self.unlisted, self.input_format
        )
        session.note_input(
            f"read {description}, with {plural(len(functions[0].inputs), 'input')} and "
            f"{plural(len(functions), 'output')}"
        )
        indices = sorted({_index(word, functions) for word in self.output}) or range(len(functions))
        chosen = {index: functions[index] for index in indices}
        return chosen, lambda: f"{fingerprint()} {self.overlap} {list(chosen)}"

    @property
    def builds(self) -> bool:
        return self.emit is not None or self.cost != "degree"

    def search_seconds(self, session: Session) -> float:
        if not self.builds or (left := session.seconds_left()) is None:
            return math.inf
        return (1 - tuning.CIRCUIT_SHARE_OF_TIMEOUT) * left

    def build(self, results: Sequence[Decomposition], session: Session) -> list[Record] | None:
        """Write the circuit, if one is wanted.

        Returns more keys for each output's JSON, or None if time ran out.
        """
        more: list[Record] = [{} for _ in results]
        if not self.builds:
            return more
        from enspace.formats.circuits.writing import write
        from enspace.logic.synthesis.circuit import synthesise

        left, synthesis = session.seconds_left(), None
        try:
            with Executor(left) as executor:
                if self.cost != "degree":
                    seconds = math.inf if left is None else left / 2
                    synthesis = synthesise(results, self.cost, executor, seconds)
                    counts, names = synthesis.counts(), results[0].function.inputs
                    baseline = "source" if synthesis.is_baseline_the_source else "no layer"
                    for record, form in zip(more, synthesis.circuit.forms, strict=True):
                        layer = [[names[i] for i in terms] for terms in form.sums().values()]
                        record |= {"layer": layer, "gates": counts, "baseline": baseline}
                if self.emit is not None:
                    write(self.emit, results, synthesis and synthesis.circuit, executor)
                    session.note(f"wrote {self.emit}")
        except OutOfTimeError:
            session.note("stopped before the circuit was built")
            return None
        return more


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


circuit_options = options.gathered(
    "source",
    CircuitInput,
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
    click.option(
        "--unlisted",
        type=click.Choice(["off", "dc"]),
        help="What the rows are that a CSV table leaves out.",
    ),
    click.option(
        "--cost",
        type=click.Choice(["degree", "aig", "xag", "literals"]),
        default="degree",
        help="What the circuit keeps small: xag counts ANDs alone. Default: degree.",
    ),
    click.option("--emit", type=options.FILE, metavar="OUT", help="Write a .blif, .v or .pla."),
    options.plot_option("the degrees by output"),
    options.input_format_option(CIRCUIT_FORMATS),
)


def describe(
    index: int, result: Decomposition, summary: str, executor: Executor | None
) -> tuple[Record, str]:
    """One output as JSON, but for its long basis, and as text. `summary` ends the first line.

    With an executor, the restriction is built and described too.
    """
    function, equations, layer = result.function, result.equations, layer_of(result)
    record: Record = {
        "output": index,
        "name": function.name,
        "degree": result.degree,
        "basis": None,
        "optimal": result.optimal,
        "upper_bound": result.upper_bound,
        "equations": equations,
        "restriction": None,
    }
    verdict = "optimal" if result.optimal else f"not proven optimal, at most {result.upper_bound}"
    count, unused = layer.inputs, layer.inputs - len(layer.support())
    spanned = f"<{', '.join(f'{x:0{count}b}' for x in layer.shifts())}>"
    free_inputs = f" and {plural(unused, 'unused input')}" if unused else ""
    variables = ", ".join(f"y{i} = {' ^ '.join(terms)}" for i, terms in enumerate(equations))
    degree = f"degree {result.degree} of {count}"
    lines = [
        f"output {index} ({function.name}): {degree}, {verdict}; {summary}",
        f"  space        {spanned}{free_inputs}",
        f"  equations    {variables or 'none'}",
    ]
    if executor is not None:
        with suppress(OutOfTimeError, TooManyNodesError):
            ones, free = restriction_sizes(result, executor)
            record["restriction"] = {"inputs": len(equations), "on": ones, "dc": free}
            inputs = plural(len(equations), "input")
            lines.append(f"  restriction  {inputs}, {ones:,} ON, {free:,} don't care")
    return record, "\n".join(map(printable, lines))
