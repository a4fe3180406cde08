"""What a running search reports."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """A running search. For a maximum, the share and the time are those of the current bound.

    In a search by levels they are those of the current ``level``: the dimension being extended.
    """

    share_done: float
    found: int
    seconds_left: float | None
    lower_bound: int | None = None
    upper_bound: int | None = None
    level: int | None = None
