"""Prints the results of a circuit's outputs as they become known."""

from __future__ import annotations

import json
from collections.abc import Sequence

import click

from enspace.cli.circuits import CircuitInput
from enspace.cli.session import Record, Session, table
from enspace.jobs.job import Job
from enspace.logic.decomposition import Decomposition


class OutputReport:
    """Text comes at once. JSON keeps the outputs' order, and waits for the counts of a --cost."""

    def __init__(
        self, source: CircuitInput, session: Session, job: Job, outputs: Sequence[int]
    ) -> None:
        self._source, self._session, self._job = source, session, job
        self._outputs, self._printed = outputs, 0
        self.results: dict[int, Decomposition] = {}
        self.records: dict[int, Record] = {}
        if not session.json:
            click.echo(session.shard_remark(), nl=False)

    def add(self, result: Decomposition, record: Record, text: str) -> None:
        index = record["output"]
        self.results[index], self.records[index] = result, record
        if not self._session.json:
            click.echo(text)
            return
        if self._source.cost == "degree":
            # The last line of a shard waits for its stamp.
            self._flush(len(self._outputs) - bool(self._session.shard))
        if len(self.records) < len(self._outputs) and index >= self._outputs[self._printed]:
            self._session.note(text.partition("\n")[0])

    def finish(self, is_mergeable: bool) -> bool:
        """Build the circuit, and print the rest. False if there was no time for the circuit."""
        try:
            results = [self.results[index] for index in self._outputs]
            more = self._source.build(results, self._session) if results else []
            for index, keys in zip(self._outputs, more or (), strict=False):
                self.records[index] |= keys
        finally:
            self.flush(is_mergeable)
        if more and (counts := more[0].get("gates")) and not self._session.json:
            labels = {"before": "with no layer", "after": "as chosen"}
            rows = [[labels[key], *(row.values() if row else "???")] for key, row in counts.items()]
            click.echo(table(["", "AND", "XOR", "literals"], rows))
        return more is not None

    def flush(self, is_mergeable: bool) -> None:
        if not self._session.json:
            return
        if self._session.shard:
            stamp = {"shard": self._session.stamp(self._job, len(self._outputs), is_mergeable)}
            if not self._outputs:
                click.echo(json.dumps(stamp))
            for index in self.records.keys() & self._outputs[-1:]:
                self.records[index] |= stamp
        self._flush(len(self._outputs))

    def _flush(self, end: int) -> None:
        while self._printed < end and (index := self._outputs[self._printed]) in self.records:
            click.echo(json.dumps(self.records[index] | {"basis": self.results[index].space.basis}))
            self._printed += 1
