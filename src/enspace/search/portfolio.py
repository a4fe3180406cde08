"""An algorithm portfolio: the heuristics and bounds that run beside the search for a maximum.

The exact search grants the portfolio some steps now and then. Each heuristic or bound is a
generator that takes one turn at a time, and reports what the turn cost and found. The one that has
had the fewest steps goes next. Only steps count, never time, so a run can be repeated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from enspace.search.bounds.clique import bound_by_clique
from enspace.search.bounds.orbits import bound_by_orbits
from enspace.search.bounds.polynomial import bound_by_polynomial
from enspace.search.bounds.spectral import bound_by_spectrum
from enspace.search.bounds.weights import bound_by_weights
from enspace.search.instance import WAITING, Instance, Report, Reports
from enspace.search.shared_group import share_group
from enspace.search.starts.checks import column_local_search, greedy_checks
from enspace.search.starts.dives import greedy_dives, random_walk
from enspace.search.starts.from_below import search_from_below, search_through_points
from enspace.search.starts.symmetric import grow_invariant_spaces, search_fixed_flats

Heuristic = Callable[[Instance], Reports]

_BOUNDS: tuple[Heuristic, ...] = (
    bound_by_weights,
    bound_by_spectrum,
    bound_by_clique,
    bound_by_polynomial,
    bound_by_orbits,
)
_STARTS: tuple[Heuristic, ...] = (
    greedy_dives,
    random_walk,
    share_group,
    greedy_checks,
    column_local_search,
    search_fixed_flats,
    grow_invariant_spaces,
    search_through_points,
    search_from_below,
)
# The steps of these count so many times less. A bound takes a few turns and is done.
_PRIORITY = dict.fromkeys(_BOUNDS, 8) | {greedy_dives: 3, random_walk: 3}


@dataclass(eq=False)
class _Member:
    index: int
    heuristic: Heuristic
    reports: Reports
    spent: int = 0
    ahead: int = 0

    def steps_after_turn(self) -> float:
        return (self.spent + self.ahead) / _PRIORITY.get(self.heuristic, 1)


class Portfolio:
    """The heuristics and bounds of all the sets of one maximum."""

    def __init__(self, instances: Sequence[Instance]) -> None:
        self._members = [
            _Member(index, heuristic, heuristic(own))
            for heuristic in (*_BOUNDS, *_STARTS)
            for index, instance in enumerate(instances)
            if instance.query.vectors.can_be_written
            and (own := instance if heuristic in (*_BOUNDS, share_group) else instance.for_starts)
        ]
        self._credit = 0

    def keep_only_bounds(self) -> None:
        self._members = [
            member for member in self._members if member.heuristic in (*_BOUNDS, share_group)
        ]
        self._credit = 0

    def reports(self, work: int, gap: Callable[[int], int]) -> Iterator[tuple[int, Report]]:
        """`gap` gives the dimensions that lie between the best space and one set's bound."""
        self._credit += work
        awake = self._members.copy()
        while self._credit > 0:
            # With one dimension left, a search from below would repeat the exact search.
            useful = [m for m in awake if gap(m.index) > (m.heuristic is search_from_below)]
            if not useful:
                return
            member = min(useful, key=_Member.steps_after_turn)
            if member.ahead > self._credit:
                return
            if (report := next(member.reports, None)) is None:
                self._members.remove(member)
            if report is None or report is WAITING:
                awake.remove(member)
                continue
            member.spent, member.ahead = member.spent + report.work, report.ahead
            self._credit -= report.work
            yield member.index, report
