"""enspace normality."""

from __future__ import annotations

import click

from enspace.cli import options
from enspace.cli.session import Session, plural
from enspace.cli.spaces import describe_maximum
from enspace.crypto.normality import queries_of, question_of, solve
from enspace.formats.choices import TABLE_FORMATS, TableFormat
from enspace.formats.lookup_tables import read_truth_table


@click.command("normality")
@click.argument("file", type=options.FILE)
@click.option("--weak", is_flag=True, help="Flats on which f is affine, not only constant.")
@click.option("--dim", type=options.NATURAL, metavar="D", help="Decide this dimension only.")
@click.option("--variables", type=int, metavar="N", help="If an ANF leaves out the last ones.")
@options.input_format_option(TABLE_FORMATS)
@click.option("--equations", is_flag=True, help="Also give the flat's equations.")
@options.run_options
def normality_command(
    file: str,
    weak: bool,
    dim: int | None,
    variables: int | None,
    input_format: TableFormat,
    equations: bool,
    session: Session,
) -> None:
    """Find the largest flat on which a function is constant.

    FILE is a truth table in bits or hexadecimal, or an algebraic normal form such as x1*x2 + x3.

    Bit order: character i of a table is f(i), and x1 is the most significant bit of i, so it is
    the leftmost coordinate. In hexadecimal, f(0) is the top bit of the first digit. If f(0) is the
    lowest bit of the last digit, as in Sage, say --input-format hex-number.

    \b
    Examples:
      enspace normality bent.txt --weak
      echo 'x1*x2 + x3*x4' | enspace normality - --dim 2
    """
    options.check_distinct(file, session.checkpoint)
    values = read_truth_table(file, variables=variables, input_format=input_format)
    count = plural(len(values).bit_length() - 1, "variable")
    session.note(f"read a function of {count}, of weight {int(values.sum()):,}")
    queries = queries_of(values, weak, dim)
    if session.estimate:
        session.print_estimate([queries])
        return
    with session.job(lambda: question_of(queries)) as job:
        result = solve(values, queries, job)
    record, text = describe_maximum(result, True, equations)
    if dim is not None and result.optimal:
        text = text.removesuffix("\n# optimal") if result.space else f"# no flat of dimension {dim}"
    if result.linear_part is not None:
        terms = [f"x{i}" for i, used in enumerate(result.linear_part, 1) if used]
        terms += [str(result.value)] if result.value or not terms else []
        text += f"\n# on this flat, f = {' + '.join(terms)}"
    record |= {"value": result.value, "linear_part": result.linear_part}
    session.finish(job, [record], text, result.optimal)
