"""enspace symmetries."""

from __future__ import annotations

from functools import partial

import click

from enspace.algebra.maps import NO_GROUP, KnownGroup
from enspace.cli import options
from enspace.cli.answers import Answer, Answers
from enspace.cli.options import Display, SetInput
from enspace.cli.session import Session
from enspace.cli.spaces import check_display
from enspace.formats.groups.generators import describe_group
from enspace.search import groups


@click.command("symmetries")
@options.set_options
@options.gathered("display", Display, options.out_option)
@options.output_options
def symmetries_command(source: SetInput, display: Display, session: Session) -> None:
    """Find the linear maps that keep a set, or with --affine the affine ones.

    Each generator is a matrix M that takes the row x to x M, with an offset as its last row when
    affine. The output is a file for --symmetry.

    \b
    Example:
      enspace symmetries set.txt > group.txt
      enspace all set.txt --dim 4 --classes --symmetry group.txt
    """
    check_display(source.file, display, session)
    affine = source.affine

    def show(found: KnownGroup) -> Answer:
        record, text = describe_group(groups.public_group(found, affine), affine)
        return Answer([record], text, found.complete)

    with Answers(show, lambda _: show(NO_GROUP), display.out, session) as answers:
        vectors = source.read(session, for_spaces=False)
        finder = groups.finder_of(vectors, affine)
        answers.search(
            partial(groups.question_of, vectors, affine),
            lambda _index, job, _publish: groups.find(finder, vectors.ambient, job),
        )
    session.require(answers.finished)
