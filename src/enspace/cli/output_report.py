"""Prints the results of a circuit's outputs as they become known."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from enspace.cli import unfinished
from enspace.cli.circuits import CircuitInput
from enspace.cli.destination import Destination
from enspace.cli.session import Record, Session, table
from enspace.logic.decomposition import Decomposition


class OutputReport:
    """Text comes at once. JSON keeps the outputs' order, and waits for the counts of a --cost."""

    def __init__(self, source: CircuitInput, session: Session, outputs: Sequence[int]) -> None:
        self._source, self._session = source, session
        self._outputs, self._printed, self._is_flushed = outputs, 0, False
        self.results: dict[int, Decomposition] = {}
        self.records: dict[int, Record] = {}

    @contextmanager
    def completed_by(self, add_the_rest: Callable[[], None]) -> Iterator[None]:
        """If the command is stopped in the block, `add_the_rest` adds every missing output."""

        def print_rest() -> None:
            add_the_rest()
            self._flush(False)

        with unfinished.printed_by(print_rest):
            yield

    def add(self, result: Decomposition, record: Record, text: str) -> None:
        index = record["output"]
        with unfinished.printing:
            remark = "" if self.records else self._session.shard_remark()
            self.results[index], self.records[index] = result, record
            if not self._session.json:
                self._print(remark + text)
                return
            if self._source.cost == "degree":
                # The last line of a shard waits for its stamp.
                self._print_records(len(self._outputs) - bool(self._session.shard))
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
            self._flush(is_mergeable)
        if more and (counts := more[0].get("gates")) and not self._session.json:
            before = "in the source" if more[0]["baseline"] == "source" else "with no layer"
            labels = {"before": before, "after": "as chosen"}
            rows = [[labels[key], *(row.values() if row else "???")] for key, row in counts.items()]
            self._print(table(["", "AND", "XOR", "literals"], rows))
        return more is not None

    def _flush(self, is_mergeable: bool) -> None:
        session = self._session
        with unfinished.printing:
            if self._is_flushed:
                return
            self._is_flushed = True
            stamp = session.stamp(len(self._outputs), is_mergeable) if session.json else {}
            if not self._outputs:
                self._print(json.dumps(stamp) if session.json else session.shard_remark().strip())
            elif session.json:
                self.records[self._outputs[-1]] |= stamp
                self._print_records(len(self._outputs))

    def _print_records(self, end: int) -> None:
        while self._printed < end and (index := self._outputs[self._printed]) in self.records:
            self._printed += 1
            self._print(
                json.dumps(self.records[index] | {"basis": self.results[index].space.basis})
            )

    def _print(self, text: str) -> None:
        self._session.clear_progress()
        Destination(None).write(f"{text}\n".encode(errors="backslashreplace"))
