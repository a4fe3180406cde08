"""enspace m-subspaces."""

from __future__ import annotations

import json
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from enspace.cli import options
from enspace.cli.answers import Answer, Answers, Label, not_begun
from enspace.cli.functions import digest, labels_of
from enspace.cli.options import Display
from enspace.cli.session import Record, Session, plural
from enspace.cli.spaces import check_display, describe_counts, describe_maximum, print_listings
from enspace.crypto.m_subspaces import LinearityIndex, MSubspaces, check_options, tables_of
from enspace.engines.found import Found
from enspace.errors import InputError
from enspace.formats.choices import SBOX_FORMATS, TABLE_FORMATS
from enspace.jobs.job import Job
from enspace.jobs.publishing import Publish, converting
from enspace.search.results import Counts

# The searches of a file's functions, by index. Each is made when needed, to spare memory.
Searches = Callable[[int], MSubspaces]


@click.command("m-subspaces")
@click.argument("file", type=options.FILE)
@click.option("--relaxed", is_flag=True, help="Second derivatives may be constant, not only zero.")
@click.option("--dim", type=options.NATURAL, metavar="D", help="List those of this dimension.")
@click.option("--sbox", is_flag=True, help="FILE holds S-boxes, not Boolean functions.")
@click.option("--variables", type=int, metavar="N", help="If FILE does not show how many.")
@click.option("--bits", type=int, metavar="N", help="Traces or polynomials are on GF(2^N).")
@options.modulus_option
@options.each_option
@options.input_format_option(tuple(dict.fromkeys(TABLE_FORMATS + SBOX_FORMATS)))
@options.gathered(
    "display",
    Display,
    click.option("--count", is_flag=True, help="Count them by dimension."),
    options.limit_option,
    options.out_option,
)
@options.run_options
def m_subspaces_command(
    file: str,
    relaxed: bool,
    dim: int | None,
    sbox: bool,
    variables: int | None,
    bits: int | None,
    modulus: str | None,
    each: bool,
    input_format: str,
    display: Display,
    session: Session,
) -> None:
    """Find the M-subspaces of a function, and its linearity index.

    On an M-subspace all second derivatives vanish. The command prints a largest one, whose
    dimension is the linearity index, and says whether a bent function is in the completed
    Maiorana-McFarland class. FILE is read as by `enspace normality`, or with --sbox as by
    `enspace sbox`. If it holds several functions, each gets its result.

    \b
    Examples:
      enspace m-subspaces bent.txt
      echo 'x1*x2*x3 + x4*x5' | enspace m-subspaces - --relaxed --count
      echo 'x^3' | enspace m-subspaces - --sbox --bits 6 --dim 2
    """
    lists = dim is not None and not display.count
    if display.limit is not None and not lists:
        raise InputError("--limit shortens a listing; give --dim without --count, or drop --limit")
    check_options(session.symmetry, session.shard, lists)
    check_display(file, display, session)
    names, tables = zip(
        *_read(file, sbox, variables, bits, modulus, each, input_format), strict=True
    )
    labels = labels_of(names, each)
    size = plural(max(each.shape[1] for each in tables).bit_length() - 1, "variable")
    many = len(tables) > 1
    session.note_input(f"read {plural(len(tables), 'function')} of {'up to ' * many}{size}")

    def search(index: int) -> MSubspaces:
        return MSubspaces(tables[index], relaxed, dim)

    def question() -> str:
        shapes = digest(np.array(each.shape, ">u4") for each in tables)
        return f"m-subspaces {display.count:d} {relaxed:d} {dim} {shapes} {digest(tables)}"

    if session.estimate:
        problem: Any = "all" if lists or display.count else "maximum"
        session.print_estimate([[search(index).query(problem)] for index in range(len(tables))])
    elif lists:
        listings = [
            (partial(_spaces, search, index), partial(_lines, label, session.json))
            for index, label in enumerate(labels)
        ]
        print_listings(listings, question, "m-subspaces", display, session)
    elif display.count:
        _print_counts(search, question, labels, display, session)
    else:
        _print_largest(search, question, relaxed, labels, display, session)


def _read(
    file: str,
    sbox: bool,
    variables: int | None,
    bits: int | None,
    modulus: str | None,
    each: bool,
    form: Any,
) -> list[tuple[str | None, NDArray[np.uint8]]]:
    if not sbox:
        from enspace.formats.functions.truth_tables import read_named_tables

        if form not in TABLE_FORMATS:
            raise InputError(f"the format {form} is for S-boxes; add --sbox")
        found = read_named_tables(file, variables, each, form, bits, modulus)
        return [(name, values[None]) for name, values in found]
    from enspace.formats.functions.sboxes import read_sboxes

    if None not in (bits, variables) and bits != variables:
        raise InputError("--bits and --variables both give an S-box's inputs; drop one of them")
    bits = variables if bits is None else bits
    boxes = read_sboxes(file, bits=bits, each=each, input_format=form, modulus=modulus)
    return [(box.name, tables_of(box)) for box in boxes]


def _verdict(bent: bool | None, is_member: bool | None) -> tuple[Record, str]:
    text = (
        f"\n# bent, and {'in' if is_member else 'outside'} the completed Maiorana-McFarland class"
    )
    return {"bent": bent, "maiorana_mcfarland": is_member}, text * (is_member is not None)


def _print_largest(
    search: Searches,
    question: Callable[[], str],
    relaxed: bool,
    labels: Sequence[Label],
    display: Display,
    session: Session,
) -> None:
    def show(result: LinearityIndex) -> Answer:
        record, text = describe_maximum(result, False, False)
        keys, remark = _verdict(result.bent, result.maiorana_mcfarland)
        index = f"{'at least ' * (not result.optimal)}{result.dim}"
        text += f"\n# {'relaxed ' * relaxed}linearity index {index}{remark}"
        return Answer([record | keys | {"relaxed": relaxed}], text, result.optimal)

    nothing = dict.fromkeys(("dim", "basis", "upper_bound")) | _verdict(None, None)[0]
    unknown = not_begun(nothing | {"optimal": False, "relaxed": relaxed})
    with Answers(show, lambda _: unknown, display.out, session, labels) as answers:
        answers.search(question, lambda index, job, publish: search(index).largest(job, publish))
    session.require(answers.finished)


def _print_counts(
    search: Searches,
    question: Callable[[], str],
    labels: Sequence[Label],
    display: Display,
    session: Session,
) -> None:
    def answer_of(searched: MSubspaces, counts: Counts) -> Answer:
        record, text = describe_counts(counts)
        keys, remark = _verdict(searched.is_bent, searched.verdict_of(counts))
        return Answer([record | keys], text + remark, counts.complete)

    def count(index: int, job: Job, publish: Publish[Answer]) -> Answer:
        searched = search(index)
        convert = partial(answer_of, searched)
        return convert(searched.count(job, converting(publish, convert)))

    unknown = not_begun(
        {"total": None, "by_dim": None, "complete": False} | _verdict(None, None)[0]
    )
    with Answers[Answer](lambda x: x, lambda _: unknown, display.out, session, labels) as answers:
        answers.search(question, count)
    session.require(answers.finished)


def _spaces(search: Searches, index: int, job: Job) -> Generator[Found, None, None]:
    return search(index).spaces(job)


def _lines(label: Label, as_json: bool, found: Found) -> bytes:
    lines = found.text(as_json)
    if not label.keys:
        return lines
    ending = f", {json.dumps(label.keys)[1:]}\n" if as_json else f"  # {label.text}\n"
    return lines.replace(b"}\n" if as_json else b"\n", ending.encode())
