"""The checkpoint file. docs/stored-formats.md defines it."""

from __future__ import annotations

import hashlib
import json
import os
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from enspace._version import __version__
from enspace.errors import InputError, printable, quoted
from enspace.files import LockedFile

FORMAT = "enspace checkpoint"
VERSION = 3
RELEASE_OF_VERSION_1 = "0.1.0"
FIRST_SECONDS = 1.0
LATER_SECONDS = 3.0
# Saves are spaced further apart if they would take more than one part in this many of the time.
SAVING_PART = 50


class Output(Protocol):
    """A listing's destination, which a checkpoint keeps in step with the search."""

    def mark(self) -> Any:
        """The end of what is written so far, as JSON."""

    def sync(self) -> None: ...

    def is_terminal(self) -> bool: ...

    def holds(self, mark: Any) -> bool:
        """Whether what was written up to a mark of an earlier run is still there."""

    def rewind(self, mark: Any) -> None:
        """Go back to a mark of an earlier run."""


class Checkpoint:
    """The file is locked from start to end. The system lifts the lock if the process dies."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        fingerprint: str,
        shard: Sequence[int] | None,
        output: Output | None,
        listings: int,
        symmetry: str,
    ) -> None:
        # How the job uses symmetry, and whether any of its searches has.
        self.symmetry = symmetry, False
        # The release that began the job, and cut its searches if it is a shard.
        self.release = __version__
        self._path = Path(path)
        self._question = {"fingerprint": fingerprint, "shard": shard and list(shard)}
        self._output = output
        # A command's watchdog may close the checkpoint while the search still commits to it.
        self._saving, self._is_closed = threading.RLock(), False
        # Replaced in one assignment, so an interrupt can never leave it half changed.
        self._state: tuple[dict[str, Callable[[], Any]], Any] = ({}, output and output.mark())
        self._saved = self._state
        self._due = time.monotonic() + FIRST_SECONDS
        if not self._path.parent.is_dir():
            raise self._refusal("its folder does not exist", "create the folder")
        try:
            self._file = LockedFile(self._path, self._contents(self._state))
        except BlockingIOError:
            raise self._refusal("another run is using it", "wait for that run or end it") from None
        try:
            self._load(listings)
        except BaseException:
            self._file.close()
            raise

    def close(self) -> None:
        """Save for the last time. Any thread may do so, and more than once."""
        with self._saving:
            if self._is_closed:
                return
            try:
                self._save()
            finally:
                self._is_closed = True
                self._file.close()

    def recall(self, key: str) -> Any:
        record = self._state[0].get(key)
        return None if record is None else record()

    def commit(self, key: str, record: Callable[[], Any]) -> None:
        self._state = (self._state[0] | {key: record}, self._output and self._output.mark())
        if time.monotonic() >= self._due:
            with self._saving:
                self._save()

    def _save(self) -> None:
        """Save the last state committed, unless that has been tried."""
        if self._state is self._saved or self._is_closed:
            return
        start, state = time.monotonic(), self._state
        try:
            if self._output is not None:
                self._output.sync()
            self._file.replace(self._contents(state))
        except OSError:
            self._saved = state
            raise
        self._saved = state
        self._due = start + max(LATER_SECONDS, SAVING_PART * (time.monotonic() - start))

    def _contents(self, state: tuple[dict[str, Callable[[], Any]], Any]) -> bytes:
        searches = {key: record() for key, record in state[0].items()}
        job = {"release": self.release, "symmetry": self.symmetry, "output": state[1]}
        body = json.dumps(self._question | job | {"searches": searches}).encode() + b"\n"
        header = {"format": FORMAT, "version": VERSION, "sha256": hashlib.sha256(body).hexdigest()}
        return json.dumps(header).encode() + b"\n" + body

    def _load(self, listings: int) -> None:
        with self._file.reader() as file:
            try:
                header = json.loads(file.readline(1000))
            except (ValueError, RecursionError):
                header = None
            if not isinstance(header, dict) or header.get("format") != FORMAT:
                raise self._refusal("it is damaged, or is no checkpoint")
            if header.get("version") not in (1, 2, VERSION):
                raise self._refusal(
                    f"it has format version {quoted(header.get('version'))}", "upgrade enspace"
                )
            body = file.read()
        if hashlib.sha256(body).hexdigest() != header.get("sha256"):
            raise self._refusal("it is damaged: its checksum does not match")
        stored = json.loads(body)
        if any(stored[key] != value for key, value in self._question.items()):
            raise self._refusal(
                "it belongs to another input, question or shard", "repeat the command that made it"
            )
        # A shard goes on as it was cut, and version 1 was cut without symmetry.
        setting, is_used = stored.get("symmetry", ("off", False))
        if stored["shard"] is not None:
            if setting not in ("off", self.symmetry[0]):
                raise self._refusal(
                    "its shard has another --symmetry", "repeat the command that made it"
                )
            self.symmetry = setting, is_used
        searches = stored["searches"].values()
        is_listed = len(searches) == listings > 0 and not any(each["units"] for each in searches)
        if is_listed and not (self._output and self._output.holds(stored["output"])):
            return  # The spaces are nowhere to be had, so they are listed again.
        if searches:
            self.release = stored.get("release", RELEASE_OF_VERSION_1)
        if self._output is not None:
            self._output.rewind(stored["output"])
        records = {key: _constant(record) for key, record in stored["searches"].items()}
        self._state = self._saved = (records, stored["output"])

    def _refusal(self, cause: str, remedy: str = "restore it from a copy") -> InputError:
        return InputError(
            f"{printable(str(self._path))}: cannot use this checkpoint: {cause}; {remedy}, or "
            "name another file to start afresh. Nothing was changed"
        )


def _constant(value: Any) -> Callable[[], Any]:
    return lambda: value
