"""enspace verify."""

from __future__ import annotations

import json
import sys
from dataclasses import replace

import click

from enspace.cli import options, unfinished
from enspace.cli.options import SetInput
from enspace.cli.session import Record, Session
from enspace.cli.verification import subjects
from enspace.cli.verification.claims import Claims, Dimensions
from enspace.cli.verification.report import Report
from enspace.errors import InputError, OutOfTimeError
from enspace.formats.choices import CIRCUIT_FORMATS, TABLE_FORMATS, VECTOR_FORMATS
from enspace.formats.results.spaces import parse_records
from enspace.formats.source import name_of, read_lines
from enspace.jobs.deadline import Deadline
from enspace.logic.executor import Executor


@click.command("verify")
@options.set_options_in((*dict.fromkeys(VECTOR_FORMATS + TABLE_FORMATS + CIRCUIT_FORMATS),))
@click.argument("result", type=options.FILE, required=False)
@click.option("--maximal", is_flag=True, help="Also check that each space is maximal.")
@click.option("--dim", type=options.NATURAL, metavar="D", help="The search had this --dim.")
@click.option("--min-dim", type=options.NATURAL, metavar="D", help="It had this --min-dim.")
@click.option("--max-dim", type=options.NATURAL, metavar="D", help="It had this --max-dim.")
@click.option(
    "--of",
    type=click.Choice(["normality", "autosymmetry"]),
    help="RESULT is this command's JSON, and FILE its input.",
)
@options.each_option
@options.trace_bits_option
@options.output_options
def verify_command(
    source: SetInput,
    result: str | None,
    maximal: bool,
    dim: int | None,
    min_dim: int | None,
    max_dim: int | None,
    of: str | None,
    each: bool,
    bits: int | None,
    session: Session,
) -> None:
    """Re-check saved spaces, and the proof of a maximum, against the set.

    Each space of RESULT, text or JSON, must lie in the set, have its stated dimension and
    equations, and appear once. A certificate in the JSON of a maximum must prove its bound. None of
    the search code is used, so the claims that only a search could settle are named as not checked.

    \b
    Examples:
      enspace maximum set.txt --json > largest.json
      enspace verify set.txt largest.json
      enspace verify bent.txt flat.json --of normality
    """
    has_no_file = source.where is not None or (not of and (source.length or source.shape))
    if has_no_file and result is None:
        source, result = replace(source, file=None), source.file
    if result is None:
        raise InputError("there is nothing to check; give FILE or --where, and then RESULT")
    if source.file == result == "-":
        raise InputError("only one of FILE and RESULT can be standard input; save the other")
    if of and maximal:
        raise InputError("--maximal is for the spaces of a set; drop it, or drop --of")
    if of and source.subfield is not None:
        raise InputError("--subfield is for the spaces of a set; drop it, or drop --of")
    if dim is not None and (min_dim, max_dim) != (None, None):
        raise InputError("one dimension and a range were both given; drop one of them")
    asked = Dimensions(min_dim, max_dim) if dim is None else Dimensions(dim, dim)
    name, deadline = name_of(result), Deadline(session.seconds_left())
    report = Report(name)

    def print_report() -> None:
        with unfinished.writing(is_result=True):
            click.echo(json.dumps(report.record()) if session.json else report.text())

    with unfinished.printed_by(print_report), Executor(session.seconds_left()) as executor:
        subject: subjects.Subject
        length = None
        if of == "autosymmetry":
            subject = subjects.Circuit(source, executor)
        elif of == "normality":
            subject = subjects.Functions(source, each, bits)
        else:
            vectors = source.read(session)
            subject, length = (
                subjects.Set(vectors, source.affine, maximal),
                vectors.ambient.outer.length,
            )
        line = 0
        saved = parse_records(name, read_lines(result), length, source.affine)
        for line, record in _all_stamped([*saved]) if of else saved:
            if deadline.seconds_left() < 0:
                raise OutOfTimeError
            # A shard's listing ends with its stamp, and may hold nothing else.
            if record.keys() != {"shard"}:
                report.check(subject, Claims(name, line, record, asked))
        if not line and isinstance(subject, subjects.Set):
            report.check_empty_listing(subject.has_space(asked))
        elif not line:
            raise InputError(f"{name}: this holds no result; give the JSON of {of}")
    report.complete = True
    print_report()
    if report.has_faults:
        sys.exit(1)


def _all_stamped(saved: list[tuple[int, Record]]) -> list[tuple[int, Record]]:
    """A shard's stamp is on the last function's result, but holds for them all."""
    stamp = {key: value for _, last in saved[-1:] for key, value in last.items() if key == "shard"}
    return [(line, stamp | record) for line, record in saved]
