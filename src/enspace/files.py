"""Writes files so that a failure, a slip or a second run never spoils one."""

from __future__ import annotations

import errno
import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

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


def write_atomically(
    path: PathLike, data: bytes, if_it_fails: str = "any earlier version is kept"
) -> None:
    """Replace the file whole, keeping its permissions; or leave it as it was."""
    try:
        if stat.S_ISREG(_mode_of(path) or stat.S_IFREG):
            target = Path(os.path.realpath(path))
            with _partial(target, data) as partial:
                partial.replace(target)
        else:
            Path(path).write_bytes(data)  # A pipe or a device must be written to, never replaced.
    except OSError as error:
        raise write_failure(path, error, if_it_fails) from None


def write_failure(path: PathLike, error: OSError, consequence: str) -> OSError:
    return OSError(
        error.errno,
        f"cannot write {printable(os.fspath(path))}: {error.strerror}; {consequence}. "
        "Free some space or choose another place, and run the command again",
    )


class FileLock:
    """Keeps other runs from a file. Raises `BlockingIOError` if one of them has it.

    The lock is on a hidden file beside it, since Windows cannot replace a file that is open. The
    system lifts the lock if the process dies.
    """

    def __init__(self, path: PathLike) -> None:
        self._lock: Any = None
        # Some Pythons and cluster file systems have no locks, and a search is still worth running.
        try:
            import portalocker
        except ImportError:
            return
        target = Path(os.path.realpath(path))
        name = target.with_name(f".{target.name[:200]}.lock")
        lock = portalocker.TemporaryFileLock(str(name), timeout=0)
        try:
            lock.acquire()
        except portalocker.AlreadyLocked:
            raise BlockingIOError from None
        except (portalocker.LockException, OSError):
            return
        self._lock = lock

    def release(self) -> None:
        if self._lock is not None:
            self._lock.release()


class LockedFile:
    """A file that is replaced whole again and again, and is locked throughout."""

    def __init__(self, path: Path, if_new: bytes) -> None:
        self._path, self._lock = path, FileLock(path)
        try:
            if _mode_of(path) is None:
                write_atomically(path, if_new, "nothing was searched")
        except BaseException:
            self.close()
            raise

    def reader(self) -> IO[bytes]:
        """A pipe or a device reads as empty, where opening it could block."""
        return self._path.open("rb") if self._path.is_file() else io.BytesIO()

    def replace(self, data: bytes) -> None:
        write_atomically(self._path, data)

    def close(self) -> None:
        self._lock.release()


def _mode_of(path: PathLike) -> int | None:
    try:
        return Path(path).stat().st_mode
    except FileNotFoundError:
        return None


@contextmanager
def _partial(target: Path, data: bytes) -> Iterator[Path]:
    """A hidden file beside the target that holds the data, with the target's owner and mode."""
    partial = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        with partial.open("x+b") as file:
            with suppress(FileNotFoundError):
                status = target.stat()
                # Windows has no owners of this kind.
                with suppress(PermissionError, AttributeError):
                    os.chown(partial, status.st_uid, status.st_gid)
                with suppress(PermissionError):
                    partial.chmod(stat.S_IMODE(status.st_mode))
            if data:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        yield partial
    finally:
        with suppress(OSError):
            partial.unlink()
