"""Where a listing goes: standard output, or a file that a checkpoint can rewind."""

from __future__ import annotations

import os
import sys
import zlib
from pathlib import Path
from typing import IO, Any

from enspace.errors import InputError, printable
from enspace.files import write_failure


class Destination:
    def __init__(self, path: str | None, resumable: bool = False) -> None:
        self._path = None if path in (None, "-") else Path(str(path))
        self._resumable = resumable
        self._file: IO[bytes] | None = None
        self._size = self._checksum = 0
        self.lines = 0

    def __enter__(self) -> Destination:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            self._file.close()

    def is_terminal(self) -> bool:
        return self._path is None and sys.stdout.isatty()

    def write(self, data: bytes, lines: int = 0) -> None:
        if self._path is None:
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        else:
            try:
                # Opened late, so that a refused checkpoint leaves the file as it was.
                self._file = self._file or self._path.open("wb", buffering=0)
                rest = memoryview(data)
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                raise write_failure(self._path, error, "the listing is incomplete") from None
        self.lines += lines
        self._size += len(data)
        if self._resumable:
            self._checksum = zlib.crc32(data, self._checksum)

    def mark(self) -> Any:
        return {"bytes": self._size, "crc32": self._checksum, "lines": self.lines}

    def sync(self) -> None:
        if self._file is not None and self._path is not None and self._path.is_file():
            os.fsync(self._file.fileno())

    def rewind(self, mark: Any) -> None:
        self._size, self._checksum, self.lines = mark["bytes"], mark["crc32"], mark["lines"]
        if self._path is None or not self._size:
            return
        checksum, left = 0, self._size
        if self._path.is_file():
            self._file = self._path.open("r+b", buffering=0)
            while left and (chunk := self._file.read(min(left, 1 << 22))):
                checksum, left = zlib.crc32(chunk, checksum), left - len(chunk)
        if self._file is None or left or checksum != self._checksum:
            raise InputError(
                f"{printable(str(self._path))}: this is not the listing that the checkpoint "
                "continues; restore it, or delete the checkpoint to start afresh"
            )
        self._file.truncate()
