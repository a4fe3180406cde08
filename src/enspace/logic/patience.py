"""Keeps the deadline and Ctrl-C working during steps that cannot be cut short."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from enspace.search.jobs.job import Job

Result = TypeVar("Result")

# Most steps take a millisecond, and are worth finishing just after the deadline.
GRACE_SECONDS = 0.5


def in_time(job: Job, step: Callable[[], Result]) -> Result | None:
    """The step's result, or None if time runs out. An abandoned step ends in the background."""
    future: Future[Result] = Future()

    def work() -> None:
        try:
            future.set_result(step())
        except BaseException as error:
            future.set_exception(error)

    if job.seconds_left() + GRACE_SECONDS > 0:
        threading.Thread(target=work, daemon=True).start()
    while not future.done():
        if (left := job.seconds_left() + GRACE_SECONDS) <= 0:
            return None
        wait([future], min(left, 0.2))
    return future.result()
