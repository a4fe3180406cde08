"""Writes files so that a failure, a slip or a second run never spoils one."""

from __future__ import annotations

import errno
import fcntl
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from enspace.errors import InputError, printable

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, replaced: bool) -> None:
    """Refuse before a search what would fail after it. A `replaced` file needs its folder."""
    target = Path(os.path.realpath(path))
    try:
        mode = _mode_of(path)
        if mode is not None and (stat.S_ISDIR(mode) or not os.access(path, os.W_OK)):
            code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EACCES
            raise OSError(code, os.strerror(code))
        if mode is None or (replaced and stat.S_ISREG(mode)):
            with _partial(target, b""):
                pass
    except OSError as error:
        raise InputError(
            f"cannot write {printable(os.fspath(path))}: {error.strerror}; name another place"
        ) from None


def check_distinct(*paths: str | None) -> None:
    """The first is the input, which may be standard input. Links to one file are that file."""
    identities: list[object] = []
    for at, path in enumerate(paths):
        if path is None or (path == "-" and at):
            continue
        try:
            status = os.fstat(0) if path == "-" else Path(path).stat()
        except OSError:
            identities.append(os.path.realpath(path))
            continue
        if stat.S_ISREG(status.st_mode):
            identities.append((status.st_dev, status.st_ino))
    if len(set(identities)) < len(identities):
        raise InputError("one file is named twice, and would be overwritten; use different names")


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file whole, keeping its permissions; or leave it as it was."""
    try:
        if stat.S_ISREG(_mode_of(path) or stat.S_IFREG):
            target = Path(os.path.realpath(path))
            with _partial(target, data) as (partial, _):
                partial.replace(target)
        else:
            Path(path).write_bytes(data)  # A pipe or a device must be written to, never replaced.
    except OSError as error:
        raise write_failure(path, error, "any earlier version is kept") from None


def write_failure(path: PathLike, error: OSError, consequence: str) -> OSError:
    return OSError(
        error.errno,
        f"cannot write {printable(os.fspath(path))}: {error.strerror}; {consequence}. "
        "Free some space or choose another place, and run the command again",
    )


def lock(descriptor: int) -> None:
    """Raises `BlockingIOError` if the file is locked already."""
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some cluster file systems have no locks, and a search is still worth running there.
        if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
            raise


class LockedFile:
    """A file that is replaced whole again and again, and is locked under its name throughout."""

    def __init__(self, path: Path, if_new: bytes) -> None:
        self._name, self._path = path, Path(os.path.realpath(path))
        while True:
            if _mode_of(path) is None:
                self._create(if_new)
            self._descriptor = os.open(self._path, os.O_RDWR | os.O_NONBLOCK)
            try:
                lock(self._descriptor)
                # Its holder may have replaced it since it was opened.
                if os.path.samestat(os.fstat(self._descriptor), self._path.stat()):
                    return
            except OSError:
                self.close()
                raise
            self.close()

    def reader(self) -> IO[bytes]:
        return os.fdopen(self._descriptor, "rb", closefd=False)

    def replace(self, data: bytes) -> None:
        try:
            with _partial(self._path, data) as (partial, descriptor):
                lock(descriptor)
                partial.replace(self._path)
                os.dup2(descriptor, self._descriptor, inheritable=False)
        except OSError as error:
            raise write_failure(self._name, error, "any earlier version is kept") from None

    def close(self) -> None:
        os.close(self._descriptor)

    def _create(self, data: bytes) -> None:
        try:
            with _partial(self._path, data) as (partial, _), suppress(FileExistsError):
                try:
                    os.link(partial, self._path)  # Unlike renaming, this spares a rival's file.
                except PermissionError:
                    partial.replace(self._path)
        except OSError as error:
            raise write_failure(self._name, error, "nothing was searched") from None


def _mode_of(path: PathLike) -> int | None:
    try:
        return Path(path).stat().st_mode
    except FileNotFoundError:
        return None


@contextmanager
def _partial(target: Path, data: bytes) -> Iterator[tuple[Path, int]]:
    """A hidden file beside the target that holds the data, with the target's owner and mode."""
    partial = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("x+b") as file:
            with suppress(FileNotFoundError):
                status = target.stat()
                with suppress(PermissionError):
                    os.fchown(file.fileno(), status.st_uid, status.st_gid)
                with suppress(PermissionError):
                    os.fchmod(file.fileno(), stat.S_IMODE(status.st_mode))
            if data:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            yield partial, file.fileno()
    finally:
        with suppress(OSError):
            partial.unlink()
