"""One run of a command: its job, its notes on standard error, and its results."""

from __future__ import annotations

import json
import logging
import math
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from enspace.algebra.ambient import Ambient
from enspace.cli import unfinished, watchdog
from enspace.engines.query import Query
from enspace.errors import SearchTimeout, printable
from enspace.files import check_distinct, check_writable
from enspace.jobs.deadline import is_interrupted
from enspace.jobs.job import SYMMETRY_WORDS, Control, Job

if TYPE_CHECKING:
    from enspace.jobs.bars import TerminalBar
    from enspace.jobs.checkpoint import Output

Record = dict[str, Any]


@dataclass
class Session:
    json: bool = False
    quiet: bool = False
    threads: int | None = None
    timeout: float | None = None
    checkpoint: str | None = None
    shard: tuple[int, int] | None = None
    scheduler: str | None = None
    estimate: bool = False
    stats: bool = False
    # 'auto', 'off', a group's name or a file; and once that is read, its generators.
    symmetry: Any = "auto"
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        self._job: Job | None = None
        self._bar: TerminalBar | None = None
        self._will_search = False
        Control(self.threads, self.timeout, shard=self.shard)  # Refuse bad values before reading.
        if self.timeout is not None:
            watchdog.end_by(self.started + self.timeout)
        logger = logging.getLogger("enspace")
        logger.handlers, logger.propagate = [_Notes(self)], False
        logger.setLevel(logging.INFO)

    def note(self, message: str) -> None:
        if not self.quiet:
            with unfinished.writing():
                click.echo(f"enspace: {printable(message)}", err=True)

    def note_input(self, description: str) -> None:
        """Say what was read. From here on, Ctrl-C lets a search print what it knows."""
        if self._will_search:
            watchdog.defer_interrupts()
        self.note(description)

    def clear_progress(self) -> None:
        """Called before a result is printed, which would otherwise share a line with the bar."""
        if self._bar is not None:
            with unfinished.writing():
                self._bar.clear()

    @property
    def has_job(self) -> bool:
        return self._job is not None

    def seconds_left(self) -> float | None:
        return self.timeout and max(0.0, self.started + self.timeout - time.monotonic())

    def read_symmetry(self, ambient: Ambient) -> Any:
        if self._has_symmetry_file():
            from enspace.formats.groups.generators import read_generators

            if self.symmetry in SYMMETRY_WORDS:
                self.note(f"read the file {self.symmetry}; rename it to use the group of that name")
            outer, inner = ambient.outer, ambient if ambient.restriction else None
            self.symmetry = read_generators(self.symmetry, outer.field, outer.length, inner)
        return self.symmetry

    def _has_symmetry_file(self) -> bool:
        """A file wins over a group's name, since earlier releases had only files."""
        if not isinstance(self.symmetry, str) or self.symmetry in ("auto", "off"):
            return False
        return self.symmetry not in SYMMETRY_WORDS or Path(self.symmetry).is_file()

    def check_files(
        self, file: str | None, written: str | None = None, replaced: Sequence[str | None] = ()
    ) -> None:
        """Called before any work on a search, so that no answer is found and then lost."""
        self._will_search = not self.estimate
        check_distinct(file, written, *replaced, self.checkpoint)
        if self._has_symmetry_file():
            check_distinct(self.symmetry, written, *replaced, self.checkpoint)
        for path in (written, *replaced):
            if path not in (None, "-"):
                check_writable(str(path), path != written)
                unfinished.expect_file(str(path))
        if self.checkpoint is not None:
            unfinished.expect_file(self.checkpoint)

    @contextmanager
    def job(
        self, question: Callable[[], str], output: Output | None = None, listings: int = 0
    ) -> Iterator[Job]:
        with ExitStack() as stack:
            progress = client = None
            # A bar would tear the lines of a listing on the same terminal.
            if sys.stderr.isatty() and not self.quiet and not (output and output.is_terminal()):
                from enspace.jobs.bars import TerminalBar

                self._bar = TerminalBar()
                progress = unfinished.writing()(self._bar)
                stack.callback(self.clear_progress)
                stack.enter_context(unfinished.printed_by(self.clear_progress))
            if self.scheduler is not None:
                from enspace.jobs.cluster import connect

                # Dask logs a traceback for every lost connection, which we report in a line.
                stack.callback(logging.disable, logging.NOTSET)
                logging.disable(logging.ERROR)
                left = self.seconds_left()
                client = stack.enter_context(
                    connect(self.scheduler, math.inf if left is None else left)
                )
            timeout = self.seconds_left()
            control = Control(
                self.threads, timeout, progress, self.checkpoint, self.shard, client, self.symmetry
            )
            job = self._job = Job(control, question, output, listings)
            if self.stats:
                reading = time.monotonic() - self.started
                stack.callback(lambda: self._print_stats(job.stats.to_record(), reading))
            if job.checkpoint is not None:
                stack.enter_context(unfinished.saved_by(job.checkpoint.close))
            yield stack.enter_context(job)

    def _print_stats(self, stats: Record, reading: float) -> None:
        """On standard error, even with --quiet."""
        stats["seconds"] = {"input": reading} | stats["seconds"]
        self.clear_progress()
        with unfinished.writing():
            click.echo(json.dumps(stats) if self.json else _stats_text(stats), err=True)

    def stamp(self, lines: int, finished: bool, **more: bool) -> Record:
        """The key that ends a shard's JSON output. It is empty unless a shard's job has begun."""
        if self.shard is None or (job := self._job) is None:
            return {}
        from enspace.formats.results.shards import stamp

        symmetry = job.symmetry, job.is_symmetric
        mark = stamp(self.shard, job.fingerprint, lines, finished, job.release, symmetry)
        return {"shard": mark | more | ({"condition": True} if job.has_condition else {})}

    def shard_remark(self) -> str:
        return f"# shard {self.shard[0]}/{self.shard[1]} only\n" if self.shard else ""

    def require(self, finished: bool) -> None:
        if finished:
            return
        advice = "run the same command to go on" if self.checkpoint else "raise --timeout"
        if self.timeout is None and not is_interrupted():
            raise SearchTimeout("stopped at a limit, so the result is partial")
        if self.checkpoint and is_interrupted():
            self.note(advice)
        raise SearchTimeout(f"stopped early, so the result is partial; {advice}")

    def print_estimate(self, searches: Sequence[Sequence[Query]]) -> None:
        from enspace.jobs.bars import duration
        from enspace.search.estimates import estimate_of

        parts = [estimate_of(queries, self.symmetry) for queries in searches]
        seconds = sum(part.seconds for part in parts)
        spaces = sum(p.total or 0 for p in parts) if parts and parts[0].total is not None else None
        samples = sum(part.samples for part in parts)
        record = {"estimated_seconds": seconds, "estimated_total": spaces, "samples": samples}
        results = "" if spaces is None else f" and {plural(spaces, 'space')}"
        basis = f"from {plural(samples, 'sample')}" if samples else "it ended while being sampled"
        text = f"about {duration(seconds)} on one thread{results} ({basis})"
        click.echo(json.dumps(record) if self.json else text)


class _Notes(logging.Handler):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def emit(self, record: logging.LogRecord) -> None:
        self._session.note(record.getMessage())


def _stats_text(stats: Record) -> str:
    group, lines = (
        stats["group"],
        [f"engine: {stats['engine'] or 'none'}, {plural(stats['steps'], 'step')}"],
    )
    if group is None:
        lines.append("group: none was used")
    else:
        about = [
            f"order {group['order']:,}",
            group["name"],
            "the set's whole one" * group["complete"],
        ]
        lines.append(f"group: {', '.join(filter(None, about))}")
    if stats["levels"]:
        rows = [[*level.values()] for level in stats["levels"]]
        lines.append(table(("dim", "classes", "nodes", "handed over"), rows))
    times = (f"{phase} {seconds:.2f}" for phase, seconds in stats["seconds"].items())
    return "\n".join([*lines, f"seconds: {', '.join(times)}"])


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    texts = [header, *([f"{c:,}" if type(c) is int else str(c) for c in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)
