"""enspace verify."""

from __future__ import annotations

import json
import sys
import time

import click

from enspace.algebra.checking import is_maximal, stray_point
from enspace.algebra.packed_set import PackedSet
from enspace.cli import options
from enspace.cli.options import SetInput
from enspace.cli.session import Session, plural
from enspace.errors import InputError
from enspace.formats.source import name_of, read_lines
from enspace.formats.spaces import SavedSpace, parse_spaces


@click.command("verify")
@options.set_options
@click.argument("result", type=options.FILE)
@click.option("--maximal", is_flag=True, help="Also check that each space is maximal.")
@options.output_options
def verify_command(source: SetInput, result: str, maximal: bool, session: Session) -> None:
    """Re-check saved spaces against the set.

    Each space of RESULT, text or JSON, must lie in the set, have its stated dimension and appear
    once. None of the search code is used. This does not show that no space is missing.

    \b
    Example:
      enspace maximal set.txt > spaces.txt
      enspace verify set.txt spaces.txt --maximal
    """
    if source.file == result == "-":
        raise InputError("only one of FILE and RESULT can be standard input; save the other")
    vectors, name = source.read(session), name_of(result)
    seen: dict[object, int] = {}
    faults = []
    checked, in_time = 0, True
    for saved in parse_spaces(
        name, read_lines(result), vectors.ambient.field, vectors.ambient.length
    ):
        if session.timeout is not None and time.monotonic() > session.started + session.timeout:
            in_time = False
            break
        checked += 1
        first = seen.setdefault((saved.space.offset, *saved.space.basis), saved.line)
        fault = f"repeats line {first}" if first != saved.line else _fault(saved, vectors, maximal)
        if fault:
            faults.append({"line": saved.line, "fault": fault})
    if session.json:
        record = {"checked": checked, "ok": in_time and not faults, "complete": in_time}
        click.echo(json.dumps(record | {"faults": faults}))
    else:
        for entry in faults:
            click.echo(f"{name}, line {entry['line']}: the space {entry['fault']}")
        click.echo(f"{plural(checked, 'space')} checked, {plural(len(faults), 'fault')}")
    if faults:
        sys.exit(1)
    session.require(in_time)


def _fault(saved: SavedSpace, vectors: PackedSet, maximal: bool) -> str | None:
    if saved.space.dim != saved.stated_dim:
        return f"has dimension {saved.space.dim}, not {saved.stated_dim}"
    if stray := stray_point(saved.space, vectors):
        return f"holds {vectors.ambient.show(stray)}, which is not in the set"
    if maximal and not is_maximal(saved.space, vectors):
        return "is not maximal"
    return None
