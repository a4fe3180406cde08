"""enspace separate."""

from __future__ import annotations

import click

from enspace.algebra.conversion import checked_size
from enspace.cli import options
from enspace.cli.answers import Answer, Answers
from enspace.cli.session import Session, plural
from enspace.formats.choices import KEY_FORMATS, KeyFormat
from enspace.formats.sets.keys import parse_keys
from enspace.formats.source import read_source
from enspace.logic.definitions import default_names
from enspace.logic.separation import Separation, question_of, solve_separation


@click.command("separate")
@click.argument("file", type=options.FILE)
@click.option(
    "--labels",
    default="auto",
    metavar="COLUMN",
    help="auto (the default), none, first, last, or a name in the header.",
)
@options.length_option
@options.input_format_option(KEY_FORMATS)
@click.option("--emit", type=options.FILE, metavar="OUT", help="Write the XORs as a .blif or .v.")
@options.resumable_options
def separate_command(
    file: str,
    labels: str,
    length: int | None,
    input_format: KeyFormat,
    emit: str | None,
    session: Session,
) -> None:
    """Find the fewest XORs of their bits that tell keys apart.

    With a column of labels, only keys with different labels must differ. The search gives up some
    seconds after its last gain, unless --timeout grants more. A result that is not proven optimal
    is marked, and the exit status is 3.

    \b
    Examples:
      enspace separate keys.txt --emit hash.v
      enspace separate words.txt --input-format text
      enspace separate routes.csv --labels port --timeout 60
    """
    checked_size(length, None)
    session.check_files(file, replaced=(emit,))
    if emit is not None:
        from enspace.formats.circuits.writing import netlist_suffix_of

        netlist_suffix_of(emit)
    with read_source(file).reading() as source:
        keys = parse_keys(source, length, input_format, labels)
        if not len(keys.rows):
            raise source.error(None, "there are no keys here; is the file empty, or all comments?")
    count, bits = len(keys.rows), plural(keys.ambient.length, "bit")
    labelled = f", with {plural(keys.label_count, 'label')}" * (keys.label_count < count)
    session.note_input(f"read {plural(count, 'key')} of {bits}{labelled}")
    unknown = Answer([{"xors": None, "optimal": False, "lower_bound": 0}], "# not begun", False)
    with Answers(_show, lambda _: unknown, None, session) as answers:
        result = answers.search(
            lambda: question_of(keys), lambda _, job, publish: solve_separation(keys, job, publish)
        )
    if emit is not None:
        from enspace.formats.circuits.writing import write_layer

        write_layer(emit, result)
        session.note(f"wrote {emit}")
    session.require(result.optimal)


def _show(result: Separation) -> Answer:
    record = {"xors": result.xors, "optimal": result.optimal, "lower_bound": result.lower_bound}
    verdict = "optimal" if result.optimal else f"not proven optimal, at least {result.lower_bound}"
    inputs, outputs = default_names("x", result.length), default_names("y", len(result.xors))
    lines = [f"# {plural(len(result.xors), 'XOR')}, {verdict}"]
    for output, mask in zip(outputs, result.xors, strict=True):
        terms = (name for name, is_read in zip(inputs, mask, strict=True) if is_read)
        lines.append(f"{output} = {' ^ '.join(terms)}")
    return Answer([record], "\n".join(lines), result.optimal)
