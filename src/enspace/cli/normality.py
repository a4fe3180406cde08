"""enspace normality."""

from __future__ import annotations

from typing import Any

import click

from enspace.algebra.truth_tables import domain_of, prime_field
from enspace.cli import options
from enspace.cli.answers import Answer, Answers, not_begun
from enspace.cli.functions import digest, labels_of
from enspace.cli.session import Session, plural
from enspace.cli.spaces import describe_counts, describe_maximum
from enspace.crypto.normality import Normality, count, queries_of, question_of, solve
from enspace.engines.query import Problem, Query
from enspace.errors import InputError
from enspace.formats.choices import TABLE_FORMATS, TableFormat
from enspace.formats.functions.truth_tables import read_named_tables
from enspace.jobs.job import Job
from enspace.jobs.publishing import Publish
from enspace.search.results import Counts


@click.command("normality")
@click.argument("file", type=options.FILE)
@click.option("--weak", is_flag=True, help="Flats on which f is affine, not only constant.")
@click.option("--dim", type=options.NATURAL, metavar="D", help="Decide this dimension only.")
@click.option("--count", "counts", is_flag=True, help="Count the flats by dimension.")
@click.option("--field", "p", type=int, default=2, metavar="P", help="Over GF(P). Default: 2.")
@click.option("--variables", type=int, metavar="N", help="If FILE does not show how many.")
@options.trace_bits_option
@options.modulus_option
@options.each_option
@options.input_format_option(TABLE_FORMATS)
@click.option("--equations", is_flag=True, help="Also give the flat's equations.")
@options.run_options
def normality_command(
    file: str,
    weak: bool,
    dim: int | None,
    counts: bool,
    p: int,
    variables: int | None,
    bits: int | None,
    modulus: str | None,
    each: bool,
    input_format: TableFormat,
    equations: bool,
    session: Session,
) -> None:
    """Find the largest flat on which a function is constant.

    FILE is a truth table in bits or hexadecimal, or an algebraic normal form such as x1*x2 + x3.
    With --bits it has traces, such as Tr(g*x^57), Tr(x*y^3) or Tr_1^3(x^9). If it holds several
    functions, each gets its result. With --field P, for a prime P, they are from GF(P)^n to GF(P):
    tables of digits, polynomials such as x1^2 + 2*x2*x3, or with --bits N, traces on GF(P^N).

    Bit order: character i of a table is f(i), and x1 is the most significant bit of i, so it is
    the leftmost coordinate. In hexadecimal, f(0) is the top bit of the first digit. If f(0) is the
    lowest bit of the last digit, as in Sage, say --input-format hex-number.

    \b
    Examples:
      enspace normality bent.txt --weak
      echo 'x1*x2 + x3*x4' | enspace normality - --dim 2
      echo 'Tr(x^2)' | enspace normality - --field 3 --bits 4 --count
    """
    if counts and equations:
        raise InputError("a count has no equations; drop --count or --equations")
    field = prime_field(p)
    session.check_files(file)
    found = read_named_tables(file, variables, each, input_format, bits, modulus, field)
    names, tables = zip(*found, strict=True)
    labels = labels_of(names, each)
    domains = [domain_of(values, field) for values in tables]
    size = plural(max(domain.length for domain in domains), "variable")
    size += f" over {field}" * (p > 2)
    if len(tables) == 1:
        weight = int((tables[0] != 0).sum())
        session.note_input(f"read a function of {size}, of weight {weight:,}")
    else:
        session.note_input(f"read {len(tables):,} functions of up to {size}")
    symmetry = session.read_symmetry(domains[0])
    problem: Problem = "all" if counts else "maximum"

    def queries(index: int, symmetry: Any = symmetry) -> list[Query]:
        # The modulus is that of the whole domain only if the function has one variable.
        own_modulus = modulus if domains[index].length == bits else None
        return queries_of(tables[index], weak, dim, symmetry, field, problem, own_modulus)

    if session.estimate:
        searches = [*map(queries, range(len(tables)))]
        session.print_estimate([[q] for part in searches for q in part] if counts else searches)
        return

    def question() -> str:
        if len(tables) == 1:
            return question_of(queries(0, "auto"))
        return f"normality {weak:d} {dim} {digest(tables)}{' count' * counts}"

    def find(index: int, job: Job, publish: Publish[Any]) -> Normality | Counts:
        if counts:
            return count(queries(index), job, publish)
        return solve(tables[index], queries(index), job, publish)

    def unknown(index: int) -> Answer:
        if counts:
            return not_begun({"total": None, "by_dim": None, "complete": False, "weak": weak})
        nothing = Normality(None, False, domains[index].length, None, None, proof="count")
        return not_begun(show(nothing).records[0])

    def show(result: Normality | Counts) -> Answer:
        if isinstance(result, Normality):
            return _describe(result, weak, dim, equations)
        record, text = describe_counts(result, "flats")
        return Answer([record | {"weak": weak}], text, result.complete)

    with Answers(show, unknown, None, session, labels) as answers:
        answers.search(question, find)
    session.require(answers.finished)


def _describe(result: Normality, weak: bool, dim: int | None, equations: bool) -> Answer:
    record, text = describe_maximum(result, True, equations, dim or 0)
    if dim is not None and result.optimal:
        text = text.partition("\n# optimal")[0] if result.space else f"# no flat of dimension {dim}"
    if result.linear_part is not None:
        terms = [f"{c}*x{i}".removeprefix("1*") for i, c in enumerate(result.linear_part, 1) if c]
        terms += [str(result.value)] if result.value or not terms else []
        text += f"\n# on this flat, f = {' + '.join(terms)}"
    record |= {"value": result.value, "linear_part": result.linear_part, "weak": weak}
    return Answer([record], text, result.optimal)
