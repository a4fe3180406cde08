"""Ends a command that has not ended by itself soon after its deadline or Ctrl-C.

Searches stop in good order. This is for all else: a huge file, a long sort, a pipe that nobody
reads. Ending so is as safe as a kill, which files and checkpoints are made to survive.
"""

from __future__ import annotations

import math
import os
import select
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

PATIENCE_SECONDS = 1.5
_LONGEST_WAIT = 3600.0
_LATE = b"enspace: time ran out before the result was ready; raise --timeout\n"
_INTERRUPTED = b"enspace: interrupted\n"


class _Watch:
    deadline = math.inf
    alarm: int | None = None


def start() -> None:
    """For the real command alone, since it ends the whole process."""
    signals, _Watch.alarm = os.pipe()
    os.set_blocking(_Watch.alarm, False)
    # Python writes a signal's number there at once, even while its main thread is in a long call.
    signal.set_wakeup_fd(_Watch.alarm, warn_on_full_buffer=False)
    with suppress(RuntimeError):
        threading.Thread(target=_watch, args=(signals,), daemon=True).start()


def end_by(deadline: float) -> None:
    _Watch.deadline = deadline
    if _Watch.alarm is not None:
        os.write(_Watch.alarm, b"\0")


def allow(seconds: float) -> None:
    """More time, from now or from the deadline, to print a result that is in hand."""
    end_by(max(_Watch.deadline, time.monotonic()) + seconds)


@contextmanager
def excused() -> Iterator[None]:
    """For work of a known, short length that is asked for even of a partial result."""
    deadline = _Watch.deadline
    end_by(math.inf)
    try:
        yield
    finally:
        end_by(max(deadline, time.monotonic()))


def _watch(signals: int) -> None:
    interrupted = math.inf
    while (left := min(_Watch.deadline, interrupted) + PATIENCE_SECONDS - time.monotonic()) > 0:
        is_woken = select.select([signals], [], [], min(left, _LONGEST_WAIT))[0]
        if is_woken and {signal.SIGINT, signal.SIGTERM} & set(os.read(signals, 64)):
            interrupted = min(interrupted, time.monotonic())
    with suppress(OSError):
        if select.select([], [2], [], 0)[1]:
            os.write(2, _LATE if interrupted == math.inf else _INTERRUPTED)
    os._exit(3 if interrupted == math.inf else 130)
