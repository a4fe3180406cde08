"""Where a listing goes: standard output, or a file that a checkpoint can rewind."""

from __future__ import annotations

import errno
import os
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from enspace.cli import unfinished
from enspace.errors import InputError, printable
from enspace.files import FileLock, write_failure

# What a pipe takes entirely or not at all.
_PIPE_BYTES = 4096 if sys.platform == "linux" else 512


class Destination:
    def __init__(self, path: str | None, resumable: bool = False) -> None:
        self._path = None if path in (None, "-") else Path(str(path))
        self._resumable = resumable
        self._file: IO[bytes] | None = None
        self._held = ExitStack()
        self._size = self._checksum = 0
        self.lines = 0

    def __enter__(self) -> Destination:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def is_terminal(self) -> bool:
        return self._path is None and sys.stdout.isatty()

    def write(self, data: bytes, lines: int = 0) -> None:
        with unfinished.writing(is_result=True):
            if self._path is None:
                _write_lines(sys.stdout.buffer, data)
            else:
                try:
                    # Opened late, so that a refused checkpoint leaves the file as it was.
                    self._file = self._file or self._open(self._path, 0)
                    _write_lines(self._file, data)
                except OSError as error:
                    raise write_failure(self._path, error, "the listing is incomplete") from None
        self.lines += lines
        self._size += len(data)
        if self._resumable:
            self._checksum = zlib.crc32(data, self._checksum)

    def write_answer(self, data: bytes) -> None:
        """What cannot go to the file goes to standard output, and is not lost."""
        try:
            self.write(data)
        except OSError:
            if self._path is not None:
                Destination(None).write(data)
            raise

    def mark(self) -> Any:
        return {"bytes": self._size, "crc32": self._checksum, "lines": self.lines}

    def sync(self) -> None:
        if self._file is not None and self._path is not None and self._path.is_file():
            os.fsync(self._file.fileno())

    def holds(self, mark: Any) -> bool:
        return self._path is not None and self._path.is_file() and self._starts_with(mark)

    def rewind(self, mark: Any) -> None:
        self._size, self._checksum, self.lines = mark["bytes"], mark["crc32"], mark["lines"]
        if self._path is None or not self._size:
            return
        if not self.holds(mark):
            raise InputError(
                f"{printable(str(self._path))}: this is not the listing that the checkpoint "
                "continues; restore it, or delete the checkpoint to start afresh"
            )
        self._file = self._open(self._path, self._size)

    def _starts_with(self, mark: Any) -> bool:
        checksum, left = 0, mark["bytes"]
        with Path(str(self._path)).open("rb") as file:
            while left and (chunk := file.read(min(left, 1 << 22))):
                checksum, left = zlib.crc32(chunk, checksum), left - len(chunk)
        return not left and checksum == mark["crc32"]

    def _open(self, path: Path, size: int) -> IO[bytes]:
        """Locked before it is cut to size, so that it is never cut under another run."""
        file = path.open("ab", buffering=0)
        try:
            if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                lock = FileLock(path)
                self._held.callback(lock.release)
                self._held.enter_context(unfinished.saved_by(lock.release))
                file.truncate(size)
        except BlockingIOError:
            file.close()
            raise InputError(
                f"{printable(str(path))}: another run is writing it; name another file"
            ) from None
        return self._held.enter_context(file)


def _write_lines(file: IO[bytes], data: bytes) -> None:
    is_pipe = _is_pipe(file)
    try:
        for piece in _pieces(data) if is_pipe else (memoryview(data),):
            rest = piece
            while rest:
                rest = rest[file.write(rest) :]
            file.flush()
    except OSError as error:
        # This is how Windows says that the reader has gone.
        if is_pipe and error.errno == errno.EINVAL:
            raise BrokenPipeError from None
        raise


def _is_pipe(file: IO[bytes]) -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(file.fileno()).st_mode)
    except OSError:
        return False


def _pieces(data: bytes) -> Iterator[memoryview]:
    """Runs of whole lines that a pipe takes entirely or not at all, unless one line is too long.

    A command that is ended while its reader lags then leaves no half line in the pipe.
    """
    view, start = memoryview(data), 0
    while start < len(data):
        last = data.rfind(b"\n", start, start + _PIPE_BYTES)
        end = last + 1 or data.find(b"\n", start) + 1 or len(data)
        yield view[start:end]
        start = end
