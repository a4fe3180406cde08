"""enspace sbox."""

from __future__ import annotations

import copy
import json
from collections.abc import Generator, Sequence
from functools import partial
from typing import Any

import click
import numpy as np

from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.subspace import public_space
from enspace.algebra.vector_set import packed_set
from enspace.cli import options
from enspace.cli.answers import Answer, Answers, Label, not_begun
from enspace.cli.classes import class_answers
from enspace.cli.destination import Destination
from enspace.cli.functions import digest, labels_of
from enspace.cli.options import Display
from enspace.cli.session import Session, table
from enspace.cli.spaces import check_display, describe, print_listings
from enspace.crypto.permutations import Permutation
from enspace.crypto.sbox import SBox, classes_question, classify_spaces, permutation_of, query_of
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.errors import InputError
from enspace.formats.choices import SBOX_FORMATS, SBoxFormat
from enspace.formats.functions.sboxes import read_sboxes
from enspace.formats.results.shards import count_record
from enspace.jobs.job import Control, Job
from enspace.jobs.publishing import Publish
from enspace.search import traversal
from enspace.search.results import Counts, tally_rows


@click.command("sbox")
@click.argument("file", type=options.FILE)
@click.option("--bits", type=int, metavar="N", help="The input bits, if FILE does not show them.")
@options.modulus_option
@options.each_option
@click.option("--output-bits", type=int, metavar="M", help="Default: the largest entry's width.")
@options.input_format_option(SBOX_FORMATS)
@click.option("--spaces", is_flag=True, help="List the spaces, each with its thickness.")
@click.option("--ccz", is_flag=True, help="List them with their CCZ-equivalent functions.")
@click.option("--permutation", is_flag=True, help="Find one in the CCZ class, or rule it out.")
@click.option("--zeroes", is_flag=True, help="Print the Walsh zeroes, and search nothing.")
@options.gathered(
    "display",
    Display,
    options.classes_option,
    click.option("--count", is_flag=True, help="With --classes, only count them."),
    options.limit_option,
    options.out_option,
    options.plot_option("the spectrum"),
)
@options.run_options
def sbox_command(
    file: str,
    bits: int | None,
    modulus: str | None,
    each: bool,
    output_bits: int | None,
    input_format: SBoxFormat,
    spaces: bool,
    ccz: bool,
    permutation: bool,
    zeroes: bool,
    display: Display,
    session: Session,
) -> None:
    """Find the thickness spectrum of an S-box.

    FILE is a look-up table of n bits to m bits, or with --bits a polynomial. The command finds the
    n-dimensional spaces in its Walsh zeroes. A point is the input mask, then the output mask; a
    space's thickness is the rank of its output masks. If FILE holds several, each gets its result.

    \b
    Examples:
      enspace sbox table.txt
      echo 'x^3 + x^10 + g*x^24' | enspace sbox - --bits 6 --permutation
      enspace sbox table.txt --ccz --limit 10 --json
    """
    check_display(file, display, session)
    lists = spaces or ccz or display.limit is not None
    if display.plot and (lists or zeroes):
        raise InputError("--plot draws the spectrum; drop the options that ask for a list")
    if permutation and (lists or zeroes or display.classes or display.plot or session.estimate):
        raise InputError("--permutation is a question of its own; drop the options of the others")
    sboxes = read_sboxes(
        file,
        bits=bits,
        output_bits=output_bits,
        each=each,
        input_format=input_format,
        modulus=modulus,
    )
    labels = labels_of([sbox.name for sbox in sboxes], each)
    if len(sboxes) > 1 and (zeroes or display.plot):
        raise InputError(f"--zeroes and --plot take one S-box, not {len(sboxes):,}; give one alone")
    if display.classes and (spaces or ccz or zeroes):
        raise InputError(
            "--classes lists one space of each class; drop --spaces, --ccz and --zeroes"
        )
    if zeroes:
        _introduce(sboxes, session)
        _print_zeroes(sboxes[0], display, session)
    elif permutation:
        _print_permutations(sboxes, labels, display, session)
    elif session.estimate:
        symmetry = _introduce(sboxes, session)
        session.print_estimate([[_query(sbox, not lists, symmetry)] for sbox in sboxes])
    elif display.classes:
        _print_classes(sboxes, labels, display, session)
    elif lists:
        symmetry = _introduce(sboxes, session)
        searches = [
            (
                partial(_spaces, sbox, symmetry),
                partial(_lines, sbox, label, ccz, session.json),
            )
            for sbox, label in zip(sboxes, labels, strict=True)
        ]
        style = "ccz" if ccz else "thickness"
        print_listings(searches, partial(_question, sboxes, False), style, display, session)
    else:
        _print_spectra(sboxes, labels, display, session)


def _introduce(sboxes: Sequence[SBox], session: Session) -> Any:
    """Say what was read, and return the symmetry to use. Counting the zeroes can take seconds."""
    first = sboxes[0]
    if len(sboxes) == 1:
        session.note_input(
            f"read an S-box of {first.input_bits} bits to {first.output_bits}, "
            f"with {len(first.walsh_zeroes()):,} Walsh zeroes"
        )
    else:
        widest = max(sbox.input_bits for sbox in sboxes)
        session.note_input(f"read {len(sboxes):,} S-boxes of up to {widest} bits")
    return session.read_symmetry(ambient_space(BINARY, first.input_bits + first.output_bits))


def _query(sbox: SBox, by_thickness: bool, symmetry: Any = "auto") -> Query:
    # An S-box keeps its Walsh zeroes, and those of a whole file would fill the memory.
    return query_of(copy.copy(sbox), by_thickness, symmetry)


def _spaces(sbox: SBox, symmetry: Any, job: Job) -> Generator[Found, None, None]:
    return traversal.list_spaces(_query(sbox, False, symmetry), job)


def _question(sboxes: Sequence[SBox], by_thickness: bool) -> str:
    if len(sboxes) == 1:
        return _query(sboxes[0], by_thickness).key()
    return f"sboxes {digest(np.array([sbox.output_bits, *sbox], '>u4') for sbox in sboxes)}"


def _print_zeroes(sbox: SBox, display: Display, session: Session) -> None:
    points = sbox.walsh_zeroes()
    show = json.dumps if session.json else packed_set(points).ambient.show
    with Destination(display.out) as destination:
        destination.write("".join(f"{show(point)}\n" for point in points).encode())


def _print_spectra(
    sboxes: Sequence[SBox], labels: Sequence[Label], display: Display, session: Session
) -> None:
    def count(index: int, job: Job, publish: Publish[Counts]) -> Counts:
        return traversal.count(_query(sboxes[index], True, job.control.symmetry), job, publish)

    def show(counts: Counts) -> Answer:
        record = count_record("spaces", "thickness_spectrum", counts.by_dim, counts.complete)
        text = table(("thickness", "spaces"), tally_rows(counts.by_dim, counts.complete))
        return Answer([record], text, counts.complete)

    unknown = not_begun({"spaces": None, "thickness_spectrum": None, "complete": False})
    with Answers(show, lambda _: unknown, display.out, session, labels) as answers:
        _introduce(sboxes, session)
        counts = answers.search(partial(_question, sboxes, True), count)
    if display.plot:
        from enspace.cli.plots import plot_counts

        plot_counts(display.plot, counts.by_dim, "thickness", counts.complete)
    session.require(answers.finished)


def _print_classes(
    sboxes: Sequence[SBox], labels: Sequence[Label], display: Display, session: Session
) -> None:
    with class_answers(labels, False, display, session) as answers:
        cut = Control(symmetry=_introduce(sboxes, session)).cut()
        answers.search(
            partial(classes_question, sboxes, cut),
            lambda at, job, publish: classify_spaces(copy.copy(sboxes[at]), job, publish=publish),
        )
    session.require(answers.finished)


def _print_permutations(
    sboxes: Sequence[SBox], labels: Sequence[Label], display: Display, session: Session
) -> None:
    def find(index: int, job: Job, publish: Publish[Permutation]) -> Permutation:
        publish(lambda: Permutation(None, False))
        return permutation_of(copy.copy(sboxes[index]), job)

    def show(result: Permutation) -> Answer:
        found, complete = result
        verdict = "# no permutation is CCZ-equivalent" if complete else "# none found so far"
        record = {"permutation": found, "complete": complete}
        return Answer([record], str(found or verdict), complete)

    unknown = not_begun({"permutation": None, "complete": False})
    with Answers(show, lambda _: unknown, display.out, session, labels) as answers:
        cut = Control(symmetry=_introduce(sboxes, session)).cut()
        answers.search(lambda: f"permutation {classes_question(sboxes, cut)}", find)
    session.require(answers.finished)


def _lines(sbox: SBox, label: Label, ccz: bool, as_json: bool, found: Found) -> bytes:
    lines = []
    for space in map(public_space, found.spaces()):
        record, text = describe(space, False, False)
        record["thickness"] = sbox.thickness(space)
        text += f"  # {label.text}{': ' * bool(label.text)}thickness {record['thickness']}"
        if ccz:
            record["function"] = list(sbox.ccz_function(space))
            text += f", function {record['function']}"
        lines.append(f"{json.dumps(label.keys | record) if as_json else text}\n")
    return "".join(lines).encode()
