"""When work must end: at its timeout, or once a command has been interrupted."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from enspace import _core

# Most preparation takes a moment, and is worth finishing just after the deadline.
GRACE_SECONDS = 0.5
# An interrupt can move a deadline at any time, so nothing waits longer than this to look again.
POLL_SECONDS = 0.05

_interrupted_at = math.inf


def interrupt() -> None:
    """Move every deadline of this process to now, for good.

    A command does this on Ctrl-C, so that its searches return what they have, as at a timeout.
    The library never does: there Ctrl-C raises `KeyboardInterrupt`.
    """
    global _interrupted_at
    _interrupted_at = min(_interrupted_at, time.monotonic())
    _watch(_core.watch(None))


def is_interrupted() -> bool:
    return _interrupted_at < math.inf


class Deadline:
    """A deadline passes `grace` seconds after its time is up, or after an interrupt."""

    def __init__(self, seconds: float | None, grace: float = 0.0) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds + grace
        self._grace = grace

    def seconds_left(self) -> float:
        return min(self._end, _interrupted_at + self._grace) - time.monotonic()

    def seconds_to_wait(self) -> float:
        """How long a caller may block before it looks at the deadline again."""
        return max(0.0, min(self.seconds_left(), POLL_SECONDS))

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """An earlier end, for one part of the work."""
        outer = self._end
        self._end = min(outer, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._end = outer

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Make this thread's long loops raise `OutOfTimeError` soon after the deadline."""
        outer = _watch(self.seconds_left() + GRACE_SECONDS)
        try:
            yield
        finally:
            _watch(outer)

    @contextmanager
    def alarm(self, action: Callable[[], object]) -> Iterator[None]:
        """Call `action` from another thread, if the deadline passes within the block."""
        import threading

        is_over = threading.Event()

        def wait() -> None:
            while self.seconds_left() > 0:
                if is_over.wait(self.seconds_to_wait()):
                    return
            action()

        thread = threading.Thread(target=wait)
        thread.start()
        try:
            yield
        finally:
            is_over.set()
            thread.join()


def _watch(seconds: float | None) -> float | None:
    """Set the time that the core gives this thread's loops, and return what they had before."""
    if seconds is not None:
        seconds = min(seconds, _interrupted_at + GRACE_SECONDS - time.monotonic())
    return _core.watch(seconds)
