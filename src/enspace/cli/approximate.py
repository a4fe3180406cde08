"""enspace approximate."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import click

from enspace.cli import options
from enspace.cli.circuits import CircuitInput, circuit_options, describe
from enspace.cli.output_report import OutputReport
from enspace.cli.session import Record, Session
from enspace.cli.spaces import describe_maximum
from enspace.errors import InputError, printable
from enspace.jobs.deadline import is_interrupted
from enspace.logic.approximation import Approximation, error_budget, solve_approximation, unsearched
from enspace.logic.executor import Executor


@click.command("approximate")
@circuit_options
@click.option(
    "--max-error", required=True, metavar="N|P%", help="The ON points that an output may lose."
)
@options.run_options
def approximate_command(source: CircuitInput, max_error: str, session: Session) -> None:
    """Gain autosymmetry by turning a few ON points to 0.

    No OFF point turns to 1. Each output's search gives up after a few seconds, unless --timeout
    grants more; its result is then marked as not proven, and the exit status is 3.

    \b
    Example:
      enspace approximate circuit.pla --max-error 5% --emit smaller.v
    """
    error_budget(max_error, 0)
    if session.estimate:
        raise InputError("an approximation takes the time that it is given; use --timeout")
    functions, question = source.read(session)
    index, count = session.shard or (0, 1)
    mine = list(functions)[index::count]
    report = OutputReport(source, session, mine)
    published: dict[int, Callable[[], Approximation]] = {}

    def add_the_rest() -> None:
        for output in mine[len(report.records) :]:
            is_begun = output in published
            result = published[output]() if is_begun else unsearched(functions[output])
            report.add(result, *_describe(output, result, None, is_begun))

    with report.completed_by(add_the_rest):
        with (
            Executor(session.seconds_left()) as executor,
            session.job(lambda: f"approximate {max_error} {question()}") as job,
        ):
            # A shard takes whole outputs, so the searches within one are not cut again.
            job.control = job.control.unsharded()
            with job.deadline.within(source.search_seconds(session)):
                for done, output in enumerate(mine):
                    seconds = job.seconds_left() / (len(mine) - done)
                    publish = partial(published.__setitem__, output)
                    function = functions[output]
                    result = solve_approximation(
                        function, max_error, job, executor, seconds, publish
                    )
                    is_begun = seconds > 0 or result.on_points is not None
                    report.add(result, *_describe(output, result, executor, is_begun))
        finished = all(result.optimal for result in report.results.values())
        # Giving up at the default effort is the whole of a shard's task, so it can be merged.
        is_built = report.finish(finished or (session.timeout is None and not is_interrupted()))
    records = list(report.records.values())
    if source.plot:
        from enspace.cli.plots import plot_degrees

        series = {f"losing at most {max_error}": [record["degree"] for record in records]}
        plot_degrees(source.plot, [record["name"] for record in records], series)
    session.require(finished and is_built)


def _describe(
    index: int, result: Approximation, executor: Executor | None, is_begun: bool
) -> tuple[Record, str]:
    if result.on_points is None:
        summary, executor = "stopped early" if is_begun else "not begun", None
    else:
        summary = f"loses {result.lost:,} of {result.on_points:,} ON points"
    record, text = describe(index, result, summary, executor)
    record |= {} if is_begun else {"begun": False}
    flat, names = result.flat, result.function.inputs
    product = None
    if flat.space is not None:
        factors = []
        for coefficients, constant in flat.space.equations:
            terms = [name for name, used in zip(names, coefficients, strict=True) if used]
            xor = terms[0] if len(terms) == 1 else f"({' ^ '.join(terms)})"
            factors.append(xor if constant else f"~{xor}")
        product = " & ".join(factors) or "1"
        verdict = "largest" if flat.optimal else f"at most {flat.upper_bound}"
        text += f"\n  flat         {printable(product)}  (dimension {flat.dim}, {verdict})"
    flat_record = describe_maximum(flat, True, False)[0] | {"product": product}
    return record | {"lost": result.lost, "on_points": result.on_points, "flat": flat_record}, text
