"""The command line. Nothing below this package prints."""

from __future__ import annotations

import gc
import importlib
import os
import sys
from typing import NoReturn, TextIO

import click

from enspace._version import __version__
from enspace.cli import unfinished, watchdog
from enspace.errors import InputError, OutOfTimeError, SearchTimeout, printable
from enspace.jobs.deadline import is_interrupted

# Each command's module is imported only when it is used, to keep start-up short.
_MODULES = {
    "all": "listing",
    "maximal": "listing",
    "maximum": "maximum",
    "symmetries": "symmetries",
    "verify": "verify",
    "autosymmetry": "autosymmetry",
    "approximate": "approximate",
    "separate": "separate",
    "sbox": "sbox",
    "normality": "normality",
    "equivalent": "equivalent",
    "m-subspaces": "m_subspaces",
    "merge": "merge",
}
# What a shell reports for a program that SIGPIPE has ended.
_BROKEN_PIPE_STATUS = 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = importlib.import_module(f"{__name__}.{_MODULES[cmd_name]}")
        command: click.Command = getattr(module, f"{cmd_name.replace('-', '_')}_command")
        return command

    def invoke(self, ctx: click.Context) -> object:
        unfinished.reset()
        try:
            result = super().invoke(ctx)
            with unfinished.writing():
                sys.stdout.flush()
                if is_interrupted():
                    raise KeyboardInterrupt
                watchdog.has_ended(0)
        except InputError as error:
            _fail(str(error), 2)
        except SearchTimeout as error:
            _end(unfinished.farewell(str(error)), 130 if is_interrupted() else 3)
        except KeyboardInterrupt:
            _end(unfinished.farewell("interrupted"), 130)
        except OutOfTimeError:
            _end(unfinished.farewell(), 130 if is_interrupted() else 3)
        except (MemoryError, ImportError) as error:
            # A library that cannot be mapped into memory fails to import.
            if isinstance(error, ImportError) and "failed to map" not in str(error):
                raise
            _fail("out of memory; use a smaller input or fewer threads", 2)
        except BrokenPipeError:
            _discard(sys.stdout)
            sys.exit(_BROKEN_PIPE_STATUS)
        except OSError as error:
            _discard(sys.stdout)
            place = f"{error.filename}: " if error.filename else ""
            _fail(place + (error.strerror or str(error)), 2)
        return result


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="enspace", message="%(prog)s %(version)s")
def enspace() -> None:
    """Find the vector spaces enclosed in a set of vectors over a finite field.

    \b
    Examples:
      enspace maximum set.txt
      enspace all set.txt --field 3 --count
      enspace autosymmetry circuit.pla --emit circuit.v
      enspace sbox table.txt

    \b
    Exit status: 0 done, 1 verify found a fault, 2 bad input or usage,
    3 out of time, 130 interrupted.

    \b
    Shell completion (or zsh_source, fish_source):
      eval "$(_ENSPACE_COMPLETE=bash_source enspace)"
    """


def main() -> None:
    # Commands multiply only small matrices, and OpenBLAS's threads start slowly on large machines.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(100_000)
    _reopen_closed_streams()
    watchdog.start()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Imports make many objects and no garbage, and nothing needs collecting at exit.
    gc.set_threshold(100_000)
    try:
        enspace(prog_name="enspace")
    finally:
        gc.freeze()


def _reopen_closed_streams() -> None:
    """Else a file would take their place. Closed input and output still fail when they are used."""
    streams = (
        ("stdin", os.O_WRONLY, "r"),
        ("stdout", os.O_RDONLY, "w"),
        ("stderr", os.O_WRONLY, "w"),
    )
    for name, flags, mode in streams:
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, flags), mode))


def _discard(stream: TextIO) -> None:
    """Python flushes its streams once more at exit, and would complain if that fails too."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _fail(message: str, status: int) -> NoReturn:
    _end([message], status)


def _end(messages: list[str], status: int) -> NoReturn:
    with unfinished.writing():
        try:
            for message in messages:
                click.echo(f"enspace: {printable(message)}", err=True)
        except OSError:
            _discard(sys.stderr)
        watchdog.has_ended(status)
    sys.exit(status)
