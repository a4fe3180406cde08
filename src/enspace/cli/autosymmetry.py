"""enspace autosymmetry."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

import click

from enspace.cli import options
from enspace.cli.circuits import CircuitInput, circuit_options, describe
from enspace.cli.output_report import OutputReport
from enspace.cli.session import Session
from enspace.jobs.job import Job, Progress
from enspace.logic.autosymmetry import results_of
from enspace.logic.executor import Executor
from enspace.logic.function import BooleanFunction, function_of
from enspace.logic.search.attempts import Attempt, take_turns

# A shorter run shows no bounds.
QUIET_SECONDS = 1.0


@click.command("autosymmetry")
@circuit_options
@click.option("--shared", is_flag=True, help="One space, and so one XOR layer, for all outputs.")
@options.run_options
def autosymmetry_command(source: CircuitInput, shared: bool, session: Session) -> None:
    """Find the exact autosymmetry of each output of a circuit.

    FILE is a PLA, BLIF, .bench, AIGER, .truth or CSV file. Don't cares are chosen for the highest
    degree. An output of degree k is a layer of XORs that feeds a restriction with k fewer inputs.

    \b
    Examples:
      enspace autosymmetry circuit.pla
      enspace autosymmetry circuit.blif --output carry --emit carry.blif
      enspace autosymmetry circuit.pla --cost aig --emit smaller.v
    """
    functions, question = source.read(session)
    groups = [[*functions]] if shared else [[index] for index in functions]
    attempts = [Attempt([function_of(functions[index]) for index in group]) for group in groups]
    with Executor(session.seconds_left()) as executor:
        if session.estimate:
            queries = (attempt.estimated_query(executor) for attempt in attempts)
            session.print_estimate([[query] for query in queries if query])
            return
        report = OutputReport(source, session, [*functions])
        run = _Run(source, session, functions, report, executor)
        with report.completed_by(partial(run.add_the_rest, attempts, groups, False)):
            with session.job(lambda: f"autosymmetry {'shared ' * shared}{question()}") as job:
                run.solve(attempts, groups, job)
            executor.release_helper()
            finished = all(attempt.is_proven for attempt in attempts)
            is_built = report.finish(finished)
    if source.plot:
        from enspace.cli.plots import plot_degrees

        records = [report.records[index] for index in functions]
        keys = {"don't cares as 0": "degree_dc_as_0", "as 1": "degree_dc_as_1", "best": "degree"}
        series = {label: [record[key] or 0 for record in records] for label, key in keys.items()}
        plot_degrees(source.plot, [record["name"] for record in records], series)
    session.require(finished and is_built)


class _Run:
    def __init__(
        self,
        source: CircuitInput,
        session: Session,
        functions: dict[int, BooleanFunction],
        report: OutputReport,
        executor: Executor,
    ) -> None:
        self._source, self._session, self._functions = source, session, functions
        self._report, self._executor = report, executor
        self._group: Sequence[int] = ()
        self._shown: dict[int, tuple[int | None, int | None]] = {}

    def solve(self, attempts: Sequence[Attempt], groups: Sequence[Sequence[int]], job: Job) -> None:
        bar = job.listener

        def listen(progress: Progress) -> None:
            self._show_bounds(progress)
            if bar is not None:
                bar(progress)

        job.listener = listen
        with job.deadline.within(self._source.search_seconds(self._session)):
            for at, is_over in take_turns(attempts, job, self._executor):
                self._group = groups[at]
                if is_over:
                    self._add(attempts[at], groups[at], True)
        self.add_the_rest(attempts, groups, True)

    def _show_bounds(self, progress: Progress) -> None:
        first, bounds = self._group[0], (progress.lower_bound, progress.upper_bound)
        is_long = time.monotonic() > self._session.started + QUIET_SECONDS
        if is_long and bounds[0] != bounds[1] and self._shown.get(first) != bounds:
            self._shown[first] = bounds
            who = "shared" if self._group[1:] else f"output {first} ({self._functions[first].name})"
            self._session.note(f"{who}: degree {bounds[0]} to {bounds[1]} so far")

    def add_the_rest(
        self, attempts: Sequence[Attempt], groups: Sequence[Sequence[int]], has_time: bool
    ) -> None:
        for attempt, group in zip(attempts, groups, strict=True):
            self._add(attempt, group, has_time)

    def _add(self, attempt: Attempt, group: Sequence[int], has_time: bool) -> None:
        if group[-1] in self._report.records:
            return
        results = results_of(attempt, [self._functions[index] for index in group])
        is_built = has_time and attempt.has_restriction
        for index, result in zip(group, results, strict=True):
            if index in self._report.records:
                continue
            as_0, as_1 = result.degree_dc_as_0, result.degree_dc_as_1
            summary = f"{as_0} with don't cares as 0, {as_1} as 1"
            if as_0 is None:
                summary = "no time to try fixed don't cares" if result.optimal else "stopped early"
            if is_untouched := attempt.is_untouched:
                summary = "not begun"
            record, text = describe(index, result, summary, self._executor if is_built else None)
            record |= {
                "degree_dc_as_0": as_0,
                "degree_dc_as_1": as_1,
                "overlap": self._source.overlap,
                "unlisted": self._source.unlisted,
                "proof": result.proof,
                "certificate": result.certificate,
            }
            self._report.add(result, record | ({"begun": False} if is_untouched else {}), text)
