"""enspace sbox."""

from __future__ import annotations

import json
from functools import partial

import click

from enspace.cli import options
from enspace.cli.options import Display
from enspace.cli.session import Session, table
from enspace.cli.spaces import check_display, describe, print_listing, print_result
from enspace.crypto.sbox import SBox
from enspace.errors import InputError
from enspace.formats.choices import SBOX_FORMATS, SBoxFormat
from enspace.formats.lookup_tables import read_sbox
from enspace.search import traversal
from enspace.search.results import Found


@click.command("sbox")
@click.argument("file", type=options.FILE)
@click.option("--output-bits", type=int, metavar="M", help="Default: the largest entry's width.")
@options.input_format_option(SBOX_FORMATS)
@click.option("--spaces", is_flag=True, help="List the spaces, each with its thickness.")
@click.option("--ccz", is_flag=True, help="List them with their CCZ-equivalent functions.")
@click.option("--zeroes", is_flag=True, help="Print the Walsh zeroes, and search nothing.")
@options.gathered(
    "display",
    Display,
    options.limit_option,
    options.out_option,
    options.plot_option("the spectrum"),
)
@options.run_options
def sbox_command(
    file: str,
    output_bits: int | None,
    input_format: SBoxFormat,
    spaces: bool,
    ccz: bool,
    zeroes: bool,
    display: Display,
    session: Session,
) -> None:
    """Find the thickness spectrum of an S-box.

    FILE is a look-up table of n bits to m bits. The command finds the n-dimensional spaces in its
    Walsh zeroes. A point is the input mask, then the output mask; a space's thickness is the rank
    of its output masks.

    \b
    Examples:
      enspace sbox table.txt
      enspace sbox table.txt --ccz --limit 10 --json
    """
    check_display(file, display, session)
    lists = spaces or ccz or display.limit is not None
    if display.plot and (lists or zeroes):
        raise InputError("--plot draws the spectrum; drop the options that ask for a list")
    sbox = read_sbox(file, output_bits=output_bits, input_format=input_format)
    session.note(
        f"read an S-box of {sbox.input_bits} bits to {sbox.output_bits}, "
        f"with {len(sbox.walsh_zeroes()):,} Walsh zeroes"
    )
    if zeroes:
        _print_zeroes(sbox, display, session)
    elif session.estimate:
        session.print_estimate([[sbox._query()]])
    elif lists:
        writer = partial(_lines, sbox, ccz, session.json)
        print_listing(sbox._query(), display, session, writer, "ccz" if ccz else "thickness")
    else:
        _print_spectrum(sbox, display, session)


def _print_zeroes(sbox: SBox, display: Display, session: Session) -> None:
    from enspace.cli.destination import Destination

    points = sbox.walsh_zeroes()
    show = json.dumps if session.json else points._ambient.show
    with Destination(display.out) as destination:
        destination.write("".join(f"{show(point)}\n" for point in points).encode())


def _print_spectrum(sbox: SBox, display: Display, session: Session) -> None:
    query = sbox._query(by_thickness=True)
    with session.job(query.key) as job:
        counts = traversal.count(query, job)
    if display.plot:
        from enspace.cli.plots import plot_counts

        plot_counts(display.plot, counts.by_dim, "thickness", counts.complete)
    last = "total" if counts.complete else "so far"
    text = table(("thickness", "spaces"), [*counts.by_dim.items(), (last, counts.total)])
    record = {
        "spaces": counts.total,
        "thickness_spectrum": counts.by_dim,
        "complete": counts.complete,
    }
    print_result(job, (record, text), counts.complete, display, session)


def _lines(sbox: SBox, ccz: bool, as_json: bool, found: Found) -> bytes:
    lines = []
    for space in found.spaces():
        record, text = describe(space, False, False)
        record["thickness"] = sbox.thickness(space)
        text += f"  # thickness {record['thickness']}"
        if ccz:
            record["function"] = list(sbox.ccz_function(space))
            text += f", function {record['function']}"
        lines.append(f"{json.dumps(record) if as_json else text}\n")
    return "".join(lines).encode()
