"""Prints one result for each function of a file, under one deadline and one checkpoint."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from numpy.typing import NDArray

from enspace.cli.destination import Destination
from enspace.cli.session import Record, Session
from enspace.cli.spaces import scope_of
from enspace.errors import printable
from enspace.jobs.job import Job


class Label(NamedTuple):
    """Says which function a result is for. A lone function's is empty."""

    keys: Record
    text: str


class Answer(NamedTuple):
    record: Record
    text: str
    finished: bool


def labels_of(names: Sequence[str | None], each: bool) -> list[Label]:
    if len(names) == 1 and not each:
        return [Label({}, "")]
    return [
        Label(
            {"index": index, "name": name},
            printable(f"function {index}{f' ({name})' * bool(name)}"),
        )
        for index, name in enumerate(names)
    ]


def digest(tables: Iterable[NDArray[Any]]) -> str:
    """Stored in checkpoints and shards, so it must never change."""
    import hashlib

    hashes = (hashlib.sha256(table.tobytes()).digest() for table in tables)
    return hashlib.sha256(b"".join(hashes)).hexdigest()


def print_answers(
    labels: Sequence[Label],
    question: Callable[[], str],
    answer: Callable[[int, Job | None], Answer],
    out: str | None,
    session: Session,
) -> None:
    """Print each answer once it is known. Those that time does not reach are given no job."""
    finished = True
    with Destination(out) as destination, session.job(question) as job:
        for index, label in enumerate(labels):
            job.scope = scope_of(index)
            record, text, done = answer(index, None if index and job.expired() else job)
            finished &= done
            record, text = label.keys | record, f"# {label.text}\n" * bool(label.text) + text
            if session.shard and session.json and index == len(labels) - 1:
                record["shard"] = session.stamp(job, len(labels), finished)
            if session.shard and not index:
                text = f"{session.shard_remark()}{text}"
            destination.write_answer(f"{json.dumps(record) if session.json else text}\n".encode())
    session.require(finished)
