"""Turns Ctrl-C into a deadline, and ends a command that is still busy soon after its deadline.

Searches stop by themselves and print their results. The watchdog thread is for all else: a huge
file, a long sort, a pipe that nobody reads. It saves the checkpoint, prints the latest result that
was published, and ends the process, which files and checkpoints are made to survive.
"""

from __future__ import annotations

import math
import os
import signal
import socket
import threading
import time
from contextlib import suppress

from enspace.cli import unfinished
from enspace.errors import printable
from enspace.jobs import deadline

PATIENCE_SECONDS = 1.5
# A result of millions of coordinates takes long to format, but nothing may take for ever.
LONGEST_PRINTING_SECONDS = 120.0
_LONGEST_WAIT = 3600.0
_LAST_WRITE_SECONDS = 0.5
# A scheduler's SIGTERM gets the same orderly end as Ctrl-C.
_INTERRUPTS = {signal.SIGINT, signal.SIGTERM}


class _Watch:
    deadline = math.inf
    alarm: socket.socket | None = None
    defers_interrupts = False
    # The exit status, once the main thread has printed its last message.
    status: int | None = None


def start() -> None:
    """For the real command alone, since it ends the whole process."""
    # Windows can wait on a socket, but not on a pipe.
    signals, _Watch.alarm = socket.socketpair()
    _Watch.alarm.setblocking(False)
    # Python writes a signal's number there at once, even while its main thread is in a long call.
    signal.set_wakeup_fd(_Watch.alarm.fileno(), warn_on_full_buffer=False)
    signal.signal(signal.SIGTERM, _on_interrupt)
    # A shell makes its background jobs ignore Ctrl-C, and they should go on doing so.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _on_interrupt)
    with suppress(RuntimeError):
        threading.Thread(target=_watch, args=(signals,), daemon=True).start()


def end_by(end: float) -> None:
    _Watch.deadline = end
    if _Watch.alarm is not None:
        _Watch.alarm.send(b"\0")


def defer_interrupts() -> None:
    """From now on Ctrl-C raises no exception, which could come in the middle of a result."""
    _Watch.defers_interrupts = True


def has_ended(status: int) -> None:
    """The command has said all, so the watchdog would only have to end the process."""
    _Watch.status = status


def _on_interrupt(*_: object) -> None:
    deadline.interrupt()
    if not _Watch.defers_interrupts:
        defer_interrupts()
        raise KeyboardInterrupt


def _watch(signals: socket.socket) -> None:
    interrupted = math.inf
    while (left := min(_Watch.deadline, interrupted) + PATIENCE_SECONDS - time.monotonic()) > 0:
        if _is_signalled(signals, min(left, _LONGEST_WAIT)):
            interrupted = min(interrupted, time.monotonic())
            deadline.interrupt()
    try:
        messages = _conclude(signals)
        if _Watch.status is None:
            lines = (f"enspace: {printable(text)}\n" for text in messages + unfinished.farewell())
            # Standard error may be a full pipe too.
            data = "".join(lines).encode(errors="backslashreplace")
            writer = threading.Thread(target=os.write, args=(2, data), daemon=True)
            writer.start()
            writer.join(_LAST_WRITE_SECONDS)
    finally:
        status = 130 if deadline.is_interrupted() else 3
        os._exit(status if _Watch.status is None else _Watch.status)


def _conclude(signals: socket.socket) -> list[str]:
    """Save and print in a further thread, which is abandoned if it blocks or the user insists."""
    errors: list[str] = []
    thread = threading.Thread(
        target=lambda: errors.extend(unfinished.save_and_print()), daemon=True
    )
    thread.start()
    start = time.monotonic()
    while True:
        thread.join(deadline.POLL_SECONDS)
        if not thread.is_alive():
            return errors
        if _is_signalled(signals, 0):
            deadline.interrupt()
            return []
        waited = time.monotonic() - start
        # A write that has been blocked for long still leaves the checkpoint its time.
        is_blocked = unfinished.seconds_writing() > PATIENCE_SECONDS and unfinished.is_saved()
        if is_blocked or waited > LONGEST_PRINTING_SECONDS:
            return []


def _is_signalled(signals: socket.socket, seconds: float) -> bool:
    signals.settimeout(seconds)
    try:
        return bool(_INTERRUPTS & set(signals.recv(64)))
    except (TimeoutError, BlockingIOError):
        return False
