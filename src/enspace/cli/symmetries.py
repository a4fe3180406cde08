"""enspace symmetries."""

from __future__ import annotations

from functools import partial

import click

from enspace.cli import options
from enspace.cli.options import Display, SetInput
from enspace.cli.session import Session
from enspace.cli.spaces import check_display, print_result
from enspace.formats.groups import describe_group
from enspace.search import groups
from enspace.symmetry.finding import group_of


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
    vectors, affine = source.read(session, for_spaces=False), source.affine
    with session.job(partial(groups.question_of, vectors, affine)) as job:
        found = groups.find(partial(group_of, vectors, affine), vectors.ambient, job)
    shown = describe_group(groups.public_group(found, affine), affine)
    print_result(job, shown, found.complete, display, session)
