"""enspace merge."""

from __future__ import annotations

import sys

import click

from enspace.cli import options
from enspace.cli.session import Session, plural
from enspace.formats.results.shards import merge


@click.command("merge")
@click.argument("parts", nargs=-1, required=True, type=options.FILE)
@options.output_options
def merge_command(parts: tuple[str, ...], session: Session) -> None:
    """Join the --json outputs of all shards of one search.

    The result is JSON, as from the whole search. Missing, repeated, unfinished and foreign shards
    are refused.

    \b
    Example:
      enspace all set.txt --count --json --shard 0/2 > part0.json
      enspace all set.txt --count --json --shard 1/2 > part1.json
      enspace merge part0.json part1.json
    """
    sys.stdout.writelines(f"{line}\n" for line in merge(parts))
    session.note(f"merged {plural(len(parts), 'shard')}")
