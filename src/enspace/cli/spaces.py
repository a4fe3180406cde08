"""Prints spaces and counts, for every command that has them."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from functools import partial

from enspace.algebra.subspace import Subspace, packed_space, public_space
from enspace.cli.answers import Answer, Answers, scope_of
from enspace.cli.destination import Destination
from enspace.cli.options import Display
from enspace.cli.session import Record, Session, plural, table
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.errors import InputError, SearchTimeout
from enspace.formats.results.shards import count_record
from enspace.jobs.deadline import GRACE_SECONDS
from enspace.jobs.job import Job
from enspace.jobs.publishing import Publish, unpublished
from enspace.search import traversal
from enspace.search.largest import Maximum
from enspace.search.results import Counts, tally_rows

# Turns spaces into lines.
Writer = Callable[[Found], bytes]
# Runs one search of a listing.
Lister = Callable[[Job], Generator[Found, None, None]]

# Lines that Python builds take a thousand times as long as their spaces took to find. So their
# slices are short, and the clock is read after each few.
SLOW_STYLES = ("ccz", "thickness")
SLOW_WORK = 50_000
SLOW_SPACES = 16

# What text says of each proof. It is silent if the set simply has too few points.
PROOFS = {
    "search": "the search",
    "isotropic": "the rank of the form",
    "clique": "a clique of forbidden differences",
    "polynomial": "the degree of the space's equations",
    "spectral": "the set's Fourier coefficients",
    "weights": "a linear programme over the weights",
    "orbits": "a linear programme over the group's orbits",
}


def describe(space: Subspace, affine: bool, equations: bool) -> tuple[Record, str]:
    """A space as JSON and as text. Remarks in the text follow a #, so that it reads back in."""
    record: Record = {"dim": space.dim, "basis": space.basis}
    text = Found.of(packed_space(space), affine).text(False).decode().rstrip()
    if affine:
        record["offset"] = space.offset
    if space.shape:
        record["shape"] = space.shape
    if space.subfield:
        record["subfield"] = space.subfield.order
    if equations:
        record["equations"] = [equation._asdict() for equation in space.equations]
        text += "".join(f"\n#   {equation}" for equation in space.equations)
    return record, text


def describe_maximum(
    result: Maximum, affine: bool, equations: bool, min_dim: int = 0
) -> tuple[Record, str]:
    """`min_dim` is the least dimension asked for, without which "no space" would be false."""
    record: Record = {"dim": None, "basis": None} | ({"offset": None} if affine else {})
    text = "# no space" + f" of dimension {min_dim} or more" * (min_dim > 0)
    text += "" if result.optimal else " found so far"
    if result.space is not None:
        record, text = describe(result.space, affine, equations)
    if result.space is not None and result.proof in PROOFS:
        text += f"\n# bounded by {PROOFS[result.proof]}"
    if not result.optimal:
        text += "\n# not proven optimal"
        text += f": the maximum is at most {result.upper_bound}" * (result.upper_bound is not None)
    elif result.space is not None:
        text += "\n# optimal"
    record |= {"optimal": result.optimal, "upper_bound": result.upper_bound, "min_dim": min_dim}
    return record | {"proof": result.proof, "certificate": result.certificate}, text


def check_display(file: str | None, display: Display, session: Session) -> None:
    if display.limit is not None and (session.checkpoint or session.shard):
        raise InputError(
            "--limit cuts a search short, so it cannot go with --checkpoint or --shard"
        )
    session.check_files(file, display.out, (display.plot,))


def describe_counts(counts: Counts, noun: str = "spaces") -> tuple[Record, str]:
    record = count_record("total", "by_dim", counts.by_dim, counts.complete)
    return record, table(("dim", noun), tally_rows(counts.by_dim, counts.complete))


def _count_answers(display: Display, session: Session) -> Answers[Counts]:
    def show(counts: Counts) -> Answer:
        record, text = describe_counts(counts)
        return Answer([record], text, counts.complete or counts.total == display.limit)

    return Answers(show, lambda _: show(Counts({}, False)), display.out, session)


def print_counts(read: Callable[[], Query], display: Display, session: Session) -> None:
    def count(_: int, job: Job, publish: Publish[Counts]) -> Counts:
        if display.limit is None:
            return traversal.count(query, job, publish)
        return _list(traversal.list_spaces(query, job), display.limit, lambda _: None, publish)[0]

    with _count_answers(display, session) as answers:
        query = read()
        counts = answers.search(query.key, count)
    _plot(counts, display)
    session.require(answers.finished)


def print_listing(query: Query, display: Display, session: Session) -> None:
    writer = _writer(session.json, display.equations)
    style = "matrices" if query.vectors.ambient.outer.shape else ""
    print_listings(
        [(partial(traversal.list_spaces, query), writer)], query.key, style, display, session
    )


def print_listings(
    searches: Sequence[tuple[Lister, Writer]],
    question: Callable[[], str],
    style: str,
    display: Display,
    session: Session,
) -> None:
    """`style` names the writers in the checkpoint, which must not mix two forms in a file."""
    if session.checkpoint and display.out is None:
        session.note("without --out, spaces printed after the last save are repeated on resuming")
    if session.checkpoint and display.plot:
        raise InputError("a resumed listing cannot be plotted; add --count, or drop --plot")
    form = f"list {style} {session.json:d} {display.equations:d} {display.out is None:d}"
    complete = finished = True
    with (
        Destination(display.out, bool(session.checkpoint)) as destination,
        session.job(lambda: f"{form} {question()}", destination, len(searches)) as job,
    ):
        if style in SLOW_STYLES or display.equations:
            job.most_work = SLOW_WORK
        for index, (lister, writer) in enumerate(searches):
            if index and not (finished := finished and not job.expired()):
                session.note(f"the functions from {index} on were not begun")
                break
            job.scope = scope_of(index)
            take = partial(_write, destination, writer, job)
            counts, finished = _list(lister(job), display.limit, take)
            complete &= counts.complete
        stamp = session.stamp(destination.lines, finished, listing=True)
        last = f"{json.dumps(stamp)}\n" if stamp and session.json else ""
        destination.write(last.encode())
    if finished:
        more = "" if complete else "; stopped at --limit, and there may be more"
        session.note(f"listed {plural(destination.lines, 'space')}{more}")
    _plot(counts, display)
    session.require(finished)


def _write(destination: Destination, writer: Writer, job: Job, found: Found) -> None:
    step = SLOW_SPACES if job.most_work == SLOW_WORK else found.size
    for start in range(0, found.size, max(1, step)):
        if start and job.seconds_left() < -GRACE_SECONDS:
            raise SearchTimeout
        part = found.part(start, start + step)
        destination.write(writer(part), part.size)


def _list(
    chunks: Generator[Found, None, None],
    limit: int | None,
    take: Callable[[Found], None],
    publish: Publish[Counts] = unpublished,
) -> tuple[Counts, bool]:
    """The counts of the spaces taken, and whether the time sufficed."""
    tally: Counter[int] = Counter()
    complete = in_time = True
    publish(lambda: Counts(dict(sorted(tally.items())), False))
    with closing(chunks):
        try:
            for found in chunks:
                found = found if limit is None else found.part(0, limit - tally.total())
                take(found)
                tally += Counter({found.dim: found.size})
                if limit is not None and tally.total() >= limit:
                    complete = False
                    break
        except SearchTimeout:
            complete = in_time = False
    return Counts(dict(sorted(tally.items())), complete), in_time


def _writer(as_json: bool, equations: bool) -> Writer:
    def with_equations(found: Found) -> Iterator[str]:
        for space in map(public_space, found.spaces()):
            record, text = describe(space, found.affine, True)
            yield f"{json.dumps(record) if as_json else text}\n"

    if equations:
        return lambda found: "".join(with_equations(found)).encode()
    return lambda found: found.text(as_json)


def _plot(counts: Counts, display: Display) -> None:
    if display.plot:
        from enspace.cli.plots import plot_counts

        plot_counts(display.plot, counts.by_dim, "dimension", counts.complete)
