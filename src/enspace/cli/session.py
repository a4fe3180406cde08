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
from typing import TYPE_CHECKING, Any

import click

from enspace.algebra.field import Field
from enspace.cli import watchdog
from enspace.engines.query import Query
from enspace.errors import SearchTimeout, printable
from enspace.files import check_distinct, check_writable
from enspace.jobs.job import Control, Job

if TYPE_CHECKING:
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
    # 'auto', 'off' or a file; and once that is read, its generators.
    symmetry: Any = "auto"
    started: float = field(default_factory=time.monotonic)

    def __post_init__(self) -> None:
        Control(self.threads, self.timeout, shard=self.shard)  # Refuse bad values before reading.
        if self.timeout is not None:
            watchdog.end_by(self.started + self.timeout)
        logger = logging.getLogger("enspace")
        logger.handlers, logger.propagate = [_Notes(self)], False
        logger.setLevel(logging.INFO)

    def note(self, message: str) -> None:
        if not self.quiet:
            click.echo(f"enspace: {printable(message)}", err=True)

    def seconds_left(self) -> float | None:
        return self.timeout and max(0.0, self.started + self.timeout - time.monotonic())

    def read_symmetry(self, field: Field, length: int) -> Any:
        if isinstance(self.symmetry, str) and self.symmetry not in ("auto", "off"):
            from enspace.formats.groups import read_generators

            self.symmetry = read_generators(self.symmetry, field, length)
        return self.symmetry

    def check_files(
        self, file: str | None, written: str | None = None, replaced: Sequence[str | None] = ()
    ) -> None:
        """Before any work, so that no answer is found and then lost."""
        check_distinct(file, written, *replaced, self.checkpoint)
        if self.symmetry not in ("auto", "off"):
            check_distinct(self.symmetry, written, *replaced, self.checkpoint)
        for path in (written, *replaced):
            if path not in (None, "-"):
                check_writable(str(path), path != written)

    @contextmanager
    def job(
        self, question: Callable[[], str], output: Output | None = None, listings: int = 0
    ) -> Iterator[Job]:
        with ExitStack() as stack:
            progress = client = None
            # A bar would tear the lines of a listing on the same terminal.
            if sys.stderr.isatty() and not self.quiet and not (output and output.is_terminal()):
                from enspace.cli.progress import ProgressBar

                progress = stack.enter_context(ProgressBar())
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
            yield stack.enter_context(Job(control, question, output, listings))

    def stamp(self, job: Job, lines: int, finished: bool) -> Record:
        from enspace.formats.shards import stamp

        assert self.shard is not None
        return stamp(
            self.shard,
            job.fingerprint,
            lines,
            finished,
            job.release,
            (job.symmetry, job.is_symmetric),
        )

    def shard_remark(self) -> str:
        return f"# shard {self.shard[0]}/{self.shard[1]} only\n" if self.shard else ""

    def lines(self, job: Job, records: list[Record], text: str, finished: bool) -> str:
        """The results, as JSON or as text."""
        if not self.json:
            return f"{self.shard_remark()}{text}\n"
        if self.shard:
            last = records[-1] if records else {}
            records = [*records[:-1], last | {"shard": self.stamp(job, len(records), finished)}]
        return "".join(f"{json.dumps(record)}\n" for record in records)

    def require(self, finished: bool) -> None:
        if not finished:
            advice = "run the same command to go on" if self.checkpoint else "raise --timeout"
            raise SearchTimeout(f"stopped early, so the result is partial; {advice}")

    def print_estimate(self, searches: Sequence[Sequence[Query]]) -> None:
        from enspace.cli.progress import duration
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


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    texts = [header, *([f"{c:,}" if type(c) is int else str(c) for c in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in texts)
