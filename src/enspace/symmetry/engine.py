"""The engine that searches one branch for each orbit, and leaves the rest to a plain engine."""

from __future__ import annotations

import hashlib
from collections import Counter, deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from typing import Any

from enspace import _core
from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.engines.choice import prepare
from enspace.engines.engine import Engine, Kind, Slice, Tally, added, projected_work
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Stack, Unit
from enspace.symmetry.frames import Frame, Step
from enspace.symmetry.planner import Planner, Split

# A node's group is looked for once its plain search has taken as long as that is likely to: or if
# its parent's group leaves it next to none, this many times as long.
HOPELESS_PATIENCE = 8
SMALL_STABILISER = 4
# It is looked for sooner if the search is on course to take this many times as long.
CLEARLY_LONG = 32
# The course is judged only after one part in this many of that wait.
PROBED_PART = 16
# The steps that the Python around one group takes, and the first and longest pieces of a probe.
LEAST_GROUP_WORK = 300_000
FIRST_PROBE_WORK = 100_000
LONGEST_PROBE_WORK = 20_000_000
# A group may take this many times its likely cost.
GROUP_ALLOWANCE = 16
# The steps that naming a listed space's class is taken to cost.
CLASSIFYING_WORK = 20_000
# Closing points only saves time, so a unit may do without if they are more than this.
MOST_MISSED = 1 << 17
_REMEMBERED_PLANS = 32
_UNLIMITED = 1 << 62


class _EndedError(Exception):
    pass


class SymmetricEngine(Engine):
    """Counts spaces, or with `Goal.keep` finds one or more of each class.

    Without a `root` it can only go on with stored units.
    """

    def __init__(
        self,
        query: Query,
        focus: int,
        kind: Kind,
        chain: Rows,
        planner: Planner | None = None,
        root: Split | None = None,
    ) -> None:
        self._plain = prepare(query, focus, kind, chain)
        self._chain, self._root = chain, root
        self.query, self.focus, self.kind = query, focus, kind
        self.ambient = self.unit_ambient = self._plain.ambient
        self.setup_work, self.step_cost = self._plain.setup_work, self._plain.step_cost
        self._plans: dict[tuple[Goal, tuple[Step, ...]], Slice] = {}
        self._taken = lru_cache(4)(self._marked_as_taken)
        if planner is not None:
            self._planner = planner

    def __reduce__(self) -> tuple[Any, ...]:
        return SymmetricEngine, (self.query, self.focus, self.kind, self._chain)

    def recipe(self) -> Callable[[PackedSet], Engine]:
        query = self.query._replace(vectors=PackedSet(self.ambient, self.ambient.nothing))
        return partial(_remake, query, self.focus, self.kind, self._chain)

    def settings(self) -> dict[str, Any]:
        chain = self.ambient.vectors(self._chain)
        return super().settings() | {"chain": chain, "given": _fingerprint(self.query)}

    @classmethod
    def restored(cls, query: Query, focus: int, settings: dict[str, Any]) -> SymmetricEngine:
        # Another group need not keep the orbits that are closed; one found afresh does.
        if settings["given"] != _fingerprint(query):
            query = query._replace(symmetry=None)
        return cls(query, focus, settings["kind"], query.vectors.ambient.pack(settings["chain"]))

    def encode(self, unit: Unit) -> dict[str, Any]:
        return super().encode(unit) | {"frame": unit.frame.to_record()}

    def decode(self, record: dict[str, Any]) -> Unit:
        return super().decode(record)._replace(frame=Frame.from_record(record["frame"]))

    def root(self) -> Unit:
        assert self._root is not None
        return self._fan_unit((), self._root)

    def opening(self, goal: Goal) -> Slice:
        return self._own_spaces(goal, ())

    def advance(
        self, goal: Goal, stack: Sequence[Unit], work: int, stop: _core.Stop | None = None
    ) -> Slice:
        tally: Tally = {}
        found: list[Found] = []
        units, done = deque(stack), 0
        while units:
            unit = units.popleft()
            try:
                if unit.frame.fan is None:
                    result = self._search(goal, (unit,), work - done, stop)
                else:
                    result = self._take_first(goal, unit, stop)
            except _EndedError:
                return Slice(tally, found, (unit, *units), done)
            tally, done = added(tally, result.tally), done + result.work
            found += result.found
            if found and goal.first:
                return Slice(tally, found, (), done)
            units.extendleft(reversed(result.rest))
            if done >= work - 1 or (stop is not None and stop.paused):
                break
        return Slice(tally, found, tuple(units), done)

    @cached_property
    def _planner(self) -> Planner:
        planner = Planner.of(self.query)
        assert planner is not None
        return planner

    @cached_property
    def _lister(self) -> Engine:
        """An engine that tallies by rank cannot list."""
        if not self.query.rank_mask:
            return self._plain
        return prepare(self.query._replace(rank_mask=0), self.focus, self.kind, self._chain)

    def _fan_unit(self, steps: tuple[Step, ...], split: Split) -> Unit:
        nothing = self.ambient.nothing
        return Unit(nothing, nothing, split.choices, 1.0, Frame(steps, split.fan))

    def _plain_unit(self, steps: tuple[Step, ...]) -> Unit:
        chart, missed = self._planner.chart, self.ambient.nothing
        if any(step.passed for step in steps):
            missed = self._planner.closed_rows(steps)[:MOST_MISSED]
        held = chart.rows([step.vector for step in steps])
        return Unit(held, missed, self.ambient.nothing, 1.0, Frame(steps))

    def _take_first(self, goal: Goal, unit: Unit, stop: _core.Stop | None) -> Slice:
        if not (count := len(unit.choices)):
            return Slice({}, [], (), 1)
        fan, chart = unit.frame.fan, self._planner.chart
        passed = tuple(chart.words(unit.missed)) if fan.generators else ()
        step = Step(
            chart.words(unit.choices[:1])[0], fan.sizes[len(unit.missed)], fan.generators, passed
        )
        key = goal, (*unit.frame.steps, step)
        # Cutting shards tries a branch before it takes it.
        if (plan := self._plans.get(key)) is None:
            is_hopeful = fan.order >= SMALL_STABILISER * step.size
            plan = self._plan(
                *key, max(LEAST_GROUP_WORK, fan.cost // self.ambient.q), is_hopeful, stop
            )
            self._plans = dict([*self._plans.items(), (key, plan)][-_REMEMBERED_PLANS:])
        below = (each._replace(share=each.share * unit.share / count) for each in plan.rest)
        return plan._replace(rest=(*below, *[unit.part(1, count)] * (count > 1)))

    def _plan(
        self,
        goal: Goal,
        steps: tuple[Step, ...],
        cost: int,
        is_hopeful: bool,
        stop: _core.Stop | None,
    ) -> Slice:
        """Search a node plainly, unless that proves long and its group is of use.

        All is counted in steps and nothing heeds a pause, so every shard decides alike.
        """
        unit = self._plain_unit(steps)
        if self._is_weighed(goal, unit.frame):
            return Slice({}, [], (unit,), self.setup_work + len(unit.missed))
        patience = cost * (1 if is_hopeful else HOPELESS_PATIENCE) // self._plain.step_cost
        probe, piece, effort = Slice({}, [], (unit,), 0), FIRST_PROBE_WORK, 0
        while probe.rest and effort < patience:
            _check(stop)
            more = self._plain.advance(goal, probe.rest, piece)
            probe = Slice(
                added(probe.tally, more.tally),
                probe.found + more.found,
                more.rest,
                probe.work + more.work,
            )
            effort = probe.work + CLASSIFYING_WORK * sum(each.size for each in probe.found)
            piece = min(4 * piece, LONGEST_PROBE_WORK)
            if (
                PROBED_PART * effort > patience
                and projected_work(effort, probe.rest) > CLEARLY_LONG * patience
            ):
                break
        if (probe.rest or effort > patience > probe.work) and not (goal.first and probe.found):
            worth = (projected_work(effort, probe.rest) + effort) * self._plain.step_cost
            group = self._planner.group(steps, int(min(GROUP_ALLOWANCE * cost, worth)), stop)
            _check(stop)
            probe = probe._replace(work=probe.work + group.cost)
            if split := self._planner.split(goal, steps, group, probe):
                own = self._own_spaces(goal, steps)
                return own._replace(rest=(self._fan_unit(steps, split),), work=probe.work)
        return self._weighted(goal, unit.frame, probe)

    def _own_spaces(self, goal: Goal, steps: tuple[Step, ...]) -> Slice:
        """Those that hold nothing but the steps' vectors, and so lie in no branch."""
        if goal.min_dim > len(steps):
            return Slice({}, [], (), 0)
        unit = self._plain_unit(steps)
        result = self._plain.advance(goal._replace(max_dim=len(steps)), (unit,), _UNLIMITED)
        return self._weighted(goal, unit.frame, result)

    def _search(self, goal: Goal, stack: Stack, work: int, stop: _core.Stop | None) -> Slice:
        frame = stack[0].frame
        if not self._is_weighed(goal, frame):
            return self._weighted(goal, frame, self._plain.advance(goal, stack, work, stop))
        result = self._lister.advance(
            goal._replace(keep=True), stack, min(work, LONGEST_PROBE_WORK), stop
        )
        tally: Tally = {}
        for found in result.found:
            tally = added(tally, self._weigh(frame, found))
        return Slice(tally, [], _framed(result.rest, frame), result.work)

    def _weighted(self, goal: Goal, frame: Frame, result: Slice) -> Slice:
        tally = result.tally
        if not goal.keep:
            q, is_by_rank = self.ambient.q, bool(self.query.rank_mask)
            tally = {
                key: count * frame.weight(q, goal.min_dim if is_by_rank else key)
                for key, count in tally.items()
            }
        return result._replace(tally=tally, rest=_framed(result.rest, frame))

    @staticmethod
    def _is_weighed(goal: Goal, frame: Frame) -> bool:
        return not goal.keep and frame.steps[-1].generators is not None

    def _weigh(self, frame: Frame, found: Found) -> Tally:
        """A space with k vectors in the last step's orbit lies under k of its vectors."""
        chart, dim, mask = self._planner.chart, found.dim, self.query.rank_mask
        words = chart.words(found.array[:, int(found.affine) :].reshape(-1, self.ambient.width))
        counts = self._taken(frame.steps).taken_counts(words, dim)
        keys = [dim] * found.size
        if mask:
            keys = [
                len(self.ambient.echelon(basis & self.ambient.from_ints([mask])))
                for basis in found.array
            ]
        weight = frame.weight(self.ambient.q, dim) * frame.steps[-1].size
        tally: Tally = {}
        for (key, taken), spaces in Counter(zip(keys, counts, strict=True)).items():
            if taken:
                tally[key] = tally.get(key, 0) + weight * Fraction(spaces, taken)
        return tally

    def _marked_as_taken(self, steps: tuple[Step, ...]) -> _core.Node:
        generators = [list(matrix) for matrix in steps[-1].generators or ()]
        return self._planner.before(steps).taking(generators, steps[-1].vector)


def _fingerprint(query: Query) -> str | None:
    if query.symmetry is None:
        return None
    rows = (ambient.to_bytes(part) for ambient, *parts in query.symmetry for part in parts)
    return hashlib.sha256(b"".join(rows)).hexdigest()


def _check(stop: _core.Stop | None) -> None:
    _core.look_up()
    if stop is not None and stop.ended:
        raise _EndedError


def _framed(units: Stack, frame: Frame) -> Stack:
    return tuple(unit._replace(frame=frame) for unit in units)


def _remake(query: Query, focus: int, kind: Kind, chain: Rows, vectors: PackedSet) -> Engine:
    return SymmetricEngine(query._replace(vectors=vectors), focus, kind, chain)
