"""enspace maximum."""

from __future__ import annotations

import click

from enspace.cli import options
from enspace.cli.classes import print_spaces
from enspace.cli.options import Display, Question, SetInput
from enspace.cli.session import Session
from enspace.cli.spaces import (
    check_display,
    describe_maximum,
    print_result,
)
from enspace.errors import InputError
from enspace.search.maximum import maximise


@click.command("maximum")
@options.set_options
@options.question_options
@options.display_options
@options.run_options
def maximum_command(
    source: SetInput, question: Question, display: Display, session: Session
) -> None:
    """Find a space of the largest dimension.

    With --count, --classes or --limit, go on to the spaces of that dimension. When time runs
    out, print the best space so far and an upper bound.

    \b
    Examples:
      enspace maximum set.txt --equations
      enspace maximum low-weight-words.txt --avoid --timeout 60
    """
    check_display(source.file, display, session)
    goes_on = display.count or display.classes or display.limit is not None
    if goes_on and (session.checkpoint or session.shard):
        raise InputError("this is two searches; find the maximum D, then run `all --dim D`")
    if display.plot and not goes_on:
        raise InputError("one space makes no plot; add --count, or drop --plot")
    query = question.about(source, "maximum", session)
    if session.estimate:
        session.print_estimate([[query]])
        return
    with session.job(query.key) as job:
        result = maximise([query], job).public()
    if goes_on and result.optimal:
        dim = query.min_dim if result.dim is None else result.dim
        largest = query._replace(problem="all", min_dim=dim, max_dim=min(dim, query.max_dim))
        print_spaces(largest, display, session)
    else:
        shown = describe_maximum(result, query.affine, display.equations)
        print_result(job, shown, result.optimal, display, session)
