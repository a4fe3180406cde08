"""Writes files so that a failure never leaves half of one."""

from __future__ import annotations

import os
from pathlib import Path

from enspace.errors import printable


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(data)  # A pipe or a device must be written to, never replaced.
        else:
            _replace(target.resolve(), data)
    except OSError as error:
        raise write_failure(path, error, "any earlier version is kept") from None


def write_failure(path: str | os.PathLike[str], error: OSError, consequence: str) -> OSError:
    return OSError(
        error.errno,
        f"cannot write {printable(os.fspath(path))}: {error.strerror}; {consequence}. "
        "Free some space or choose another place, and run the command again",
    )


def _replace(target: Path, data: bytes) -> None:
    partial = target.with_name(f".{target.name}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
