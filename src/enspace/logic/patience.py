"""Keeps the deadline and Ctrl-C working during steps that cannot be cut short."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TypeVar

from enspace.search.jobs.job import Job

Result = TypeVar("Result")

# Most steps take a millisecond, and are worth finishing just after the deadline.
GRACE_SECONDS = 0.5
# Up to here no operation on diagrams is long enough to hold up Ctrl-C.
QUICK_INPUTS = 18


def in_time(job: Job, inputs: int, step: Callable[[], Result]) -> Result | None:
    """The result of a step on a function of so many inputs, or None if time runs out.

    An abandoned step ends in the background.
    """
    if inputs <= QUICK_INPUTS and job.control.timeout is None:
        return step()
    outcome: list[Result | BaseException] = []

    def work() -> None:
        try:
            outcome.append(step())
        except BaseException as error:
            outcome.append(error)

    thread = threading.Thread(target=work, daemon=True)
    while not outcome:
        if (left := job.seconds_left() + GRACE_SECONDS) <= 0:
            return None
        if thread.ident is None:
            thread.start()
        thread.join(min(left, 0.2))
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]
