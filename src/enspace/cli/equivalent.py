"""enspace equivalent."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

import click

from enspace.algebra.field import Field
from enspace.algebra.subspace import public_space
from enspace.cli import options
from enspace.cli.answers import Answer, Answers, Label
from enspace.cli.session import Session, plural
from enspace.crypto.equivalence import KINDS, structure_of
from enspace.errors import InputError, printable
from enspace.formats.choices import SBOX_FORMATS, TABLE_FORMATS, VECTOR_FORMATS, check_format
from enspace.formats.groups.generators import describe_map
from enspace.formats.source import name_of
from enspace.jobs.job import Job
from enspace.search.groups import public_map
from enspace.search.sorting import Placed, sort_into_classes
from enspace.search.structures import Structure


@dataclass(frozen=True)
class Reader:
    of: str
    field: int
    modulus: str | None
    length: int | None
    shape: tuple[int, int] | None
    projective: bool
    bits: int | None
    output_bits: int | None
    variables: int | None
    each: bool
    input_format: Any

    def objects_in(self, file: str) -> list[tuple[str | None, Any]]:
        """Each with its name, if the file gives one."""
        form, modulus = self.input_format, self.modulus
        if self.of == "sbox":
            from enspace.formats.functions.sboxes import read_sboxes

            sizes = {"bits": self.bits, "output_bits": self.output_bits}
            found = read_sboxes(file, each=self.each, input_format=form, modulus=modulus, **sizes)
            return [(sbox.name, sbox) for sbox in found]
        if self.of == "function":
            from enspace.formats.functions.truth_tables import read_named_tables

            return read_named_tables(file, self.variables, self.each, form, self.bits, modulus)
        from enspace.formats.sets.codes import read_codes
        from enspace.formats.sets.vectors import read_vectors

        check_format(form, VECTOR_FORMATS)
        field = Field(self.field, modulus)
        if self.of == "code":
            return [
                (None, public_space(c))
                for c in read_codes(file, field, self.length, self.shape, form)
            ]
        return [
            (
                None,
                read_vectors(
                    file,
                    field=field,
                    projective=self.projective,
                    input_format=form,
                    length=self.length,
                    shape=self.shape,
                ),
            )
        ]

    def named_objects(self, files: tuple[str, ...]) -> Iterator[tuple[str | None, Any]]:
        """An object with no name of its own takes that of its file, if it is alone there."""
        for file in files:
            found = self.objects_in(file)
            for name, item in found:
                yield name or (name_of(file) if len(found) == 1 else None), item


@click.command("equivalent")
@click.argument("files", metavar="FILE...", type=options.FILE, nargs=-1, required=True)
@click.option("--affine", is_flag=True, help="For sets: allow affine maps.")
@options.gathered(
    "reader",
    Reader,
    click.option("--of", type=click.Choice(KINDS), required=True, help="What the files hold."),
    options.field_option,
    options.modulus_option,
    options.length_option,
    options.shape_option,
    options.projective_option,
    click.option("--bits", type=int, metavar="N", help="For polynomials and traces on GF(2^N)."),
    click.option(
        "--output-bits", type=int, metavar="M", help="An S-box's, if its entries are small."
    ),
    click.option("--variables", type=int, metavar="N", help="If FILE does not show how many."),
    options.each_option,
    options.input_format_option((*dict.fromkeys(VECTOR_FORMATS + TABLE_FORMATS + SBOX_FORMATS),)),
)
@options.output_options
def equivalent_command(
    files: tuple[str, ...], affine: bool, reader: Reader, session: Session
) -> None:
    """Sort sets, codes, Boolean functions or S-boxes into equivalence classes.

    Sets are equivalent under linear maps, or with --affine under affine ones; codes, given by
    generator matrices, under monomial maps; Boolean functions under extended affine maps; and
    S-boxes under CCZ. Each object gets the index of the first one equivalent to it, a map from that
    one, and the order of its own group. For functions, the map acts on the graph (x, f(x)).

    \b
    Examples:
      enspace equivalent apn-functions.txt --of sbox
      enspace equivalent first.txt second.txt --of code --field 3 --json
    """
    if files.count("-") > 1:
        raise InputError("standard input can be read only once; save the others to files")
    session.check_files(None)
    names, items = zip(*reader.named_objects(files), strict=True)
    objects = [structure_of(item, reader.of, affine, reader.field) for item in items]
    session.note_input(f"read {plural(len(objects), 'object')}")
    labels = [Label({"index": index, "name": name}, "") for index, name in enumerate(names)]
    classes: set[int | None] = set()

    def show(result: tuple[int, Placed]) -> Answer:
        index, placed = result
        classes.add(placed.first)
        return _describe(index, names[index], objects[index], placed)

    with (
        Answers(show, lambda index: show((index, Placed())), None, session, labels) as answers,
        ExitStack() as stack,
    ):
        sorter: list[Generator[Placed, None, None]] = []

        def find(index: int, job: Job, _: object) -> tuple[int, Placed]:
            if not sorter:
                sorter.append(stack.enter_context(closing(sort_into_classes(objects, job))))
            return index, next(sorter[0])

        answers.search(str, find)
    if answers.finished:
        session.note(f"{len(classes):,} class{'es' * (len(classes) != 1)}")
    session.require(answers.finished)


def _describe(index: int, name: str | None, item: Structure, placed: Placed) -> Answer:
    record: dict[str, Any] = {"class": placed.first, "order": placed.order, "map": None}
    text = printable(f"{index}{f' ({name})' * bool(name)}: ")
    if placed.map is None:
        text += "unknown"
    else:
        record["map"], matrix = describe_map(public_map(placed.map, item.affine), item.affine)
        verdict = "a new class" if placed.complete else "unknown, but unlike those that are settled"
        text += verdict if placed.first == index else f"equivalent to {placed.first}"
        text += f", with a group of order {placed.order:,}"
        text += f"\n  by {matrix}" * (placed.first != index)
    return Answer([record | {"complete": placed.complete}], text, placed.complete)
