"""Builds the points at which each gate of a netlist is 1, reordering the inputs as it goes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Protocol

from enspace import tuning
from enspace.logic.sets.point_sets import PointSet

# The threshold grows by at least this factor, so that a gate is not tried for ever.
LEAST_GROWTH = 1.1


class AnyGate(Protocol):
    @property
    def fanins(self) -> tuple[int, ...]: ...

    def value(self, operands: Sequence[Any], false: Any) -> Any: ...


class _TooLargeError(Exception):
    def __init__(self, points: PointSet) -> None:
        self.points = points


class _Capped:
    """A set whose operations raise once a result is too large, even in the middle of a gate."""

    def __init__(self, points: PointSet, most: int) -> None:
        self.points, self._most = points, most

    def __and__(self, other: _Capped) -> _Capped:
        return self._checked(self.points & other.points)

    def __or__(self, other: _Capped) -> _Capped:
        return self._checked(self.points | other.points)

    def __xor__(self, other: _Capped) -> _Capped:
        return self._checked(self.points ^ other.points)

    def __invert__(self) -> _Capped:
        return _Capped(~self.points, self._most)

    def _checked(self, points: PointSet) -> _Capped:
        if points.node_count() > self._most:
            raise _TooLargeError(points)
        return _Capped(points, self._most)


class GateSets:
    """Level i of every set is input `order[i]`. Gates that are built stay, for other cones."""

    def __init__(self, gates: Mapping[int, AnyGate], order: list[int], false: PointSet) -> None:
        self.order, self._gates, self._false = order, gates, false
        self.sets, self._most = self._inputs(), tuning.FIRST_REORDERING_NODES

    def build(
        self,
        signals: Sequence[int],
        roots: Collection[int],
        should_stop: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Put the `roots` in `sets`, unless told to stop. `signals` is their cone, in order."""
        missing = self._missing(signals, roots)
        most = self._most
        at = 0
        while at < len(missing) and not should_stop():
            if (large := self.add(missing[at], most)) is None:
                at += 1
                continue
            read = (x for later in missing[at:] for x in self._gates[later].fanins)
            largest = self._reorder({*read, *roots}, large, should_stop)
            most = max(int(LEAST_GROWTH * most), tuning.REORDERING_GROWTH * largest)
        if at < len(missing):
            return False
        # Cones of one circuit tend to be alike, so the next one need not sift at this size again.
        self._most = most
        return True

    def add(self, signal: int, most: int) -> PointSet | None:
        """Build one gate from its fanins. If a set on the way is too large, return that."""
        gate = self._gates[signal]
        operands = [_Capped(self.sets[x], most) for x in gate.fanins]
        try:
            self.sets[signal] = gate.value(operands, _Capped(self._false, most)).points
        except _TooLargeError as error:
            return error.points
        return None

    def _inputs(self) -> dict[int, PointSet]:
        false = self._false
        return {index: false.joined(level, ~false) for level, index in enumerate(self.order)}

    def _missing(self, signals: Sequence[int], roots: Collection[int]) -> list[int]:
        needed = set(roots)
        for signal in reversed(signals):
            if signal in needed and signal not in self.sets:
                needed.update(self._gates[signal].fanins)
        return [signal for signal in signals if signal in needed and signal not in self.sets]

    def _reorder(self, needed: set[int], large: PointSet, should_stop: Callable[[], bool]) -> int:
        """Sift for the needed gates and a large set, drop the rest, and return the largest size."""
        from enspace.logic.sets.diagrams import reordered

        kept = [signal for signal in self.sets if signal in needed and signal in self._gates]
        self.sets = {signal: self.sets[signal] for signal in kept}
        levels, sets = reordered([*self.sets.values(), large], should_stop)
        self.order = [self.order[level] for level in levels]
        self.sets = self._inputs() | dict(zip(kept, sets, strict=False))
        return max(each.node_count() for each in sets)
