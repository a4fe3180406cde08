"""Prints the classes of spaces, for every command that has them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from enspace.cli.answers import Answer, Answers, Label, not_begun
from enspace.cli.options import Display
from enspace.cli.session import Record, Session, plural, table
from enspace.cli.spaces import describe, print_counts, print_listing
from enspace.engines.query import Query
from enspace.errors import InputError
from enspace.jobs.job import Control

if TYPE_CHECKING:
    from enspace.search.classes import Classified, SpaceClass


def print_spaces(
    read: Callable[[], Query], affine: bool, display: Display, session: Session
) -> None:
    """A set's classes, its counts, or the spaces themselves. `read` gives the set's query."""
    if display.classes:
        from enspace.search.classes import classify, question_of

        keys: list[str] = []
        with class_answers(None, affine, display, session, keys) as answers:
            query = read()
            keys += [] if display.count else _distributions_for(query)
            question = partial(question_of, query, Control(symmetry=session.symmetry).cut())
            answers.search(question, lambda _, job, publish: classify(query, job, publish=publish))
        session.require(answers.finished)
    elif display.count:
        print_counts(read, display, session)
    else:
        print_listing(read(), display, session)


def _distributions_for(query: Query) -> list[str]:
    """Weights or ranks: whichever a named group keeps, or else whichever define the set."""
    from enspace.algebra.named_groups import COLUMN_GROUPS
    from enspace.symmetry.evident import measure_of

    vectors = query.vectors
    if query.symmetry is not None and query.symmetry.name is not None:
        return ["weights" if query.symmetry.name in COLUMN_GROUPS else "ranks"]
    if vectors.measure is None and vectors.named_measures:
        return [f"{name}s" for name in vectors.named_measures]
    measure = measure_of(vectors)
    # Every linear map keeps the whole space.
    return [] if measure is None or all(measure.allowed[1:]) else [f"{measure.name}s"]


def class_answers(
    labels: Sequence[Label] | None,
    affine: bool,
    display: Display,
    session: Session,
    keys: Sequence[str] = (),
) -> Answers[Classified]:
    """For the functions that have these labels, or else for one set.

    `keys` has "weights" or "ranks" by the time of printing, if each class is to show them.
    """
    from enspace.search.classes import Classified

    if display.plot or display.limit is not None or (display.count and session.shard):
        raise InputError("--classes cannot go with --plot, --limit, or both --count and --shard")
    show = partial(_show, affine, display, keys)

    def unknown(_: int) -> Answer:
        if labels is None:
            return show(Classified())
        answer = not_begun(
            {
                "classes": None,
                "classes_by_dim": None,
                "total": None,
                "complete": False,
                "finished": False,
            }
        )
        # Every line of a listing's JSON is a class.
        return answer if display.count else answer._replace(records=[], note="not begun")

    return Answers(show, unknown, display.out, session, labels or [Label({}, "")], True)


def _show(affine: bool, display: Display, keys: Sequence[str], result: Classified) -> Answer:
    by_dim, total = result.classes_by_dim, result.total
    count = sum(by_dim.values())
    summary = f"{count:,} class{'es' * (count != 1)} of {plural(total, 'space')}"
    if not result.finished:
        summary += " so far, which may be too few"
    elif not result.is_answered:
        summary += ", under the part of the group that was found, so they may be too fine"
    elif not result.complete:
        summary += " under the given group"
    if display.count:
        record: Record = {"classes": count, "classes_by_dim": by_dim, "total": total}
        record |= {"complete": result.complete, "finished": result.finished}
        rows = f"{table(('dim', 'classes'), [*by_dim.items()])}\n" * (len(by_dim) > 1)
        return Answer([record], rows + summary, result.is_answered)
    shown = [_describe(item, affine, display.equations, keys) for item in result.classes]
    text = "\n".join(text for _, text in shown)
    return Answer([record for record, _ in shown], text, result.is_answered, summary)


def _describe(
    item: SpaceClass, affine: bool, equations: bool, keys: Sequence[str]
) -> tuple[Record, str]:
    record, text = describe(item.space, affine, equations)
    first, line_end, rest = text.partition("\n")
    figures = f"size {item.size:,}, stabiliser {item.stabiliser_order:,}"
    record |= {"size": item.size, "stabiliser_order": item.stabiliser_order}
    for key in keys:
        record[key] = counts = getattr(item, key)
        if counts is not None:
            figures += f", {key} {' '.join(f'{value}^{count}' for value, count in counts.items())}"
    return record, f"{first}  # {figures}{line_end}{rest}"
