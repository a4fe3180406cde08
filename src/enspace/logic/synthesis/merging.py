"""Shortens a cover by merging adjacent cubes and dropping those that lie in another.

These are Espresso's distance-1 merge and single-cube containment. ABC does both when it reads a
PLA but not when it reads BLIF, so a PLA's cubes that were written unchanged would cost more there.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import and_

_OPPOSITE = {"0": "1", "1": "0"}


def merged_rows(rows: Sequence[str]) -> list[str]:
    """Rows of 0, 1 and - that cover the same points."""
    shorter, count = list(dict.fromkeys(rows)), None
    while len(shorter) != count:
        count = len(shorter)
        for column in range(len(shorter[0]) if shorter else 0):
            shorter = _merged_at(shorter, column)
        shorter = _uncontained(shorter)
    return shorter


def _merged_at(rows: list[str], column: int) -> list[str]:
    known = set(rows)

    def widened(row: str) -> str:
        head, value, tail = row[:column], row[column], row[column + 1 :]
        has_neighbour = value != "-" and head + _OPPOSITE[value] + tail in known
        return f"{head}-{tail}" if has_neighbour else row

    return list(dict.fromkeys(map(widened, rows)))


def _uncontained(rows: list[str]) -> list[str]:
    """The rows must differ. One lies in another if it has all of that one's literals."""
    literals = [[each for each in enumerate(row) if each[1] != "-"] for row in rows]
    holders = defaultdict[tuple[int, str], int](int)
    for at, own in enumerate(literals):
        for literal in own:
            holders[literal] |= 1 << at
    everything, contained = (1 << len(rows)) - 1, 0
    for at, own in enumerate(literals):
        contained |= reduce(and_, map(holders.__getitem__, own), everything ^ 1 << at)
    return [row for at, row in enumerate(rows) if not contained >> at & 1]
