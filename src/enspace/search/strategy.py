"""Decides when a search uses a group. Nothing else does.

A group that is given, named, or known to be the set's whole one is used from the start. Otherwise
the plain search begins. Once that has proved long, the evident symmetries are taken, and the group
finder gets a small share of the steps, or an advance if the search is on course to be far longer.
The finder always goes on from where it stopped. When a group is first known, and whenever it has
grown by a large factor, the search starts again by levels, if that saves anything.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from enspace import tuning
from enspace.algebra.maps import NO_GROUP, KnownGroup
from enspace.engines.choice import can_write_out, needs_levels, prepare
from enspace.engines.engine import Engine, Slice, projected_work
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Stack
from enspace.errors import InputError, OutOfTimeError
from enspace.jobs import records
from enspace.jobs.driver import begin, drive, shard_of
from enspace.jobs.job import Job
from enspace.jobs.state import State
from enspace.search.group_source import GroupSource

if TYPE_CHECKING:
    from enspace.symmetry.action import GroupAction


class Search(NamedTuple):
    """An engine, and where its search stands."""

    engine: Engine
    state: State


# A search at its start, and any spaces that were met on the way to it.
Started = tuple[Search, list[Found]]


def with_symmetry(query: Query, symmetry: Any) -> Query:
    """Check a user's group, if one is given or named."""
    if isinstance(symmetry, str) and symmetry in ("auto", "off"):
        return query
    from enspace.symmetry.given import given_group

    return query._replace(symmetry=given_group(symmetry, query.vectors, query.affine))


class Strategy:
    """For one set. A `twin` is another set of the same maximum, which may be an image of it."""

    def __init__(self, query: Query, job: Job, twin: Query | None = None) -> None:
        self._query, self._job, self._twin = query, job, twin
        self.source = GroupSource(query, job, twin)
        self._work = self._told_order = 0
        self._projected = 0.0
        self._has_used_group = self._shard_has_twin = False
        job.has_condition |= query.symmetry is None and bool(
            query.vectors.evident_maps or query.vectors.measure
        )

    @property
    def maps_to_twin(self) -> bool:
        return self.source.maps_to_twin or self._shard_has_twin

    def restore(self, record: dict[str, Any], goal: Goal) -> Search:
        query, source = self._query, self.source
        if "levels" in record:
            from enspace.symmetry.engine import LevelEngine

            by_levels = LevelEngine.restored(query, goal.min_dim, record)
            source.adopt(by_levels.group, by_levels.action)
            return Search(by_levels, records.decode_state(by_levels, record))
        if "given" in record or "classes" in record:
            from enspace.search.migration import migrated

            source.search_once()
            return Search(*migrated(record, query, goal, self._job, source.group, source.action))
        engine = prepare(query, goal.min_dim, record["kind"])
        return Search(engine, records.decode_state(engine, record))

    def start(self, goal: Goal, plain: Callable[[], Engine]) -> Started:
        """`plain` prepares the plain engine, which a search by levels may never need."""
        job, source = self._job, self.source
        with job.stats.timing("preparing"):
            if needs_levels(self._query.vectors):
                return self._start_without_plain(goal)
            engine = plain() if goal.first or not can_write_out(self._query.vectors) else None
            started = None
            if job.is_old_shard and not goal.first:
                from enspace.search.migration import require_plain_cut

                require_plain_cut(engine := engine or plain(), goal, job, source)
            elif job.control.shard is not None:
                started, engine = self._start_shard(goal, engine, plain)
            elif (
                source.group
                and not source.group.is_trivial
                and (self._has_used_group or not source.may_grow)
            ):
                started = self._by_levels(goal, engine, source.group, source.action)
            if started is not None:
                return started
            engine = engine or plain()
        state, found = begin(engine, goal, job)
        return Search(engine, state), found

    def start_classes(self, goal: Goal) -> Search:
        """Classes are named under the query's group, whether or not that saves any search."""
        group = self.source.group or NO_GROUP
        with self._job.stats.timing("group"):
            action = self._required_action(group)
        with self._job.stats.timing("preparing"):
            started = self._by_levels(goal, None, group, action, must=True)
        assert started is not None
        return started[0]

    def steps(self, search: Search, goal: Goal) -> Generator[tuple[Search, Slice], None, None]:
        """As `drive`, but the search may start again with another engine."""
        job, (engine, state), better = self._job, search, None
        job.stats.engine = engine.name
        may_restart = job.control.shard is None and (state.levels or engine.takes_orbits)
        share, work = state.share_left, 0
        with closing(self._slices(search, goal)) as slices:
            for state, result in slices:
                yield Search(engine, state), result
                work += (done := result.work * engine.step_cost)
                self._work, job.stats.steps = self._work + done, job.stats.steps + done
                if (
                    not may_restart
                    or self._work < tuning.STEPS_BEFORE_GROUP_SEARCH
                    or state.is_over
                    or job.expired()
                ):
                    continue
                if state.levels is None:
                    self._projected = projected_work(work, state.units, share)
                if goal.first and (allowance := self.source.allowance(self._work, self._projected)):
                    part = (
                        int(allowance * tuning.HEURISTIC_SHARE_BEFORE_GROUP_SEARCH)
                        // engine.step_cost
                    )
                    yield Search(engine, state), Slice({}, [], state.units, part)
                with suppress(OutOfTimeError), job.watching():
                    better = self._better_than(Search(engine, state), goal)
                if better is not None:
                    break
        if better is not None:
            yield better[0], Slice({}, better[1], better[0].state.units, 0)
            yield from self.steps(better[0], goal)

    def _slices(self, search: Search, goal: Goal) -> Generator[tuple[State, Slice], None, None]:
        if search.state.levels is None:
            return drive(search.engine, goal, search.state, self._job)
        from enspace.search.by_levels import LevelSearch
        from enspace.symmetry.engine import LevelEngine

        assert isinstance(search.engine, LevelEngine)
        self._tell(search.engine.group, search.engine.order)
        return LevelSearch(search.engine, goal, search.state, self._job).steps()

    def _better_than(self, search: Search, goal: Goal) -> Started | None:
        """Let the finder have its share, and start again if the group is now worth that."""
        source, (engine, (_, _, levels)) = self.source, search
        has_searched = False
        while allowance := source.allowance(self._work, self._projected):
            source.search_further(allowance)
            has_searched = True
        is_crowded = (
            levels and levels.by_classes and levels.result_count > tuning.MOST_CLASSES_FOR_COUNT
        )
        is_crowded = is_crowded and self._query.vectors.can_be_held
        if source.group is None or not (has_searched or is_crowded) or source.action is None:
            return None
        in_use = getattr(engine, "order", 0)
        if not is_crowded and source.action.order < tuning.GROUP_GROWTH_FOR_RESTART * in_use:
            return None
        with self._job.stats.timing("preparing"):
            plain = None if levels else engine
            return self._by_levels(
                goal, plain, source.group, source.action, False, bool(is_crowded)
            )

    def _start_without_plain(self, goal: Goal) -> Started:
        """Under the group that is evident, even if that is trivial."""
        vectors, source = self._query.vectors, GroupSource(self._query, self._job)
        source.examine()
        group = source.group or NO_GROUP
        if goal.keep and not (goal.first or vectors.can_be_held):
            raise InputError(
                f"this set in {vectors.ambient.outer} has too many points for a list of its "
                "spaces; ask for --classes, --count or the maximum, or use fewer coordinates"
            )
        is_shared = goal.first or (vectors.can_be_held and not goal.keep)
        if self._job.control.shard not in (None, (0, 1)) and not is_shared:
            raise InputError(
                "this search cannot be cut into shards; ask for --classes, or drop --shard"
            )
        started = self._by_levels(goal, None, group, self._required_action(group), must=True)
        assert started is not None
        return started

    def _required_action(self, group: KnownGroup) -> GroupAction | None:
        from enspace.symmetry.action import GroupAction
        from enspace.symmetry.lengthening import require_group_of_codes

        vectors = self._query.vectors
        if not vectors.can_be_held:
            require_group_of_codes(vectors, self._query.affine, group)
        action = GroupAction.of(vectors, self._query.affine, group)
        if action is None and needs_levels(vectors):
            raise InputError(
                "this form needs a search by levels, for which the set's span must fit 64 bits; "
                "use fewer coordinates"
            )
        return action

    def _start_shard(
        self, goal: Goal, engine: Engine | None, plain: Callable[[], Engine]
    ) -> tuple[Started | None, Engine | None]:
        """Shards must agree, so nothing that this one has done so far may count. Each makes the
        same trial of the plain search, looks for the same number of steps, and takes new tables."""
        query, source = self._query, GroupSource(self._query, self._job, self._twin)
        if source.may_grow:
            if not self._proves_long(engine := engine or plain(), goal, source):
                return None, engine
            source = self._source_of_shards
            self._shard_has_twin = source.maps_to_twin
        if source.group is None or source.group.is_trivial:
            return None, engine
        from enspace.symmetry.action import GroupAction

        action = GroupAction.of(query.vectors, query.affine, source.group)
        return self._by_levels(goal, engine, source.group, action), engine

    @cached_property
    def _source_of_shards(self) -> GroupSource:
        source = GroupSource(self._query, self._job, self._twin)
        source.search_once()
        return source

    def _proves_long(self, engine: Engine, goal: Goal, source: GroupSource) -> bool:
        rest: Stack = (engine.root(),)
        work = 0
        while engine.takes_orbits:
            trial = engine.advance(
                goal, rest, min(tuning.SHARD_TRIAL_STEPS, source.least_work // 2 + 1)
            )
            rest, work = trial.rest, work + trial.work * engine.step_cost
            if not rest or trial.found:
                break
            if source.allowance(work, projected_work(work, rest)):
                return True
            if self._job.seconds_left() < 0:
                raise OutOfTimeError
        return False

    def _by_levels(
        self,
        goal: Goal,
        plain: Engine | None,
        group: KnownGroup,
        action: GroupAction | None,
        must: bool = False,
        by_weights: bool = False,
    ) -> Started | None:
        """None if the group would save nothing, unless it `must` be used."""
        from enspace.search.by_levels import LevelSearch, counts_by_classes
        from enspace.symmetry.engine import LevelEngine

        job, query = self._job, self._query
        if not must and (action is None or (plain and not plain.takes_orbits)):
            return None
        engine = LevelEngine(
            query, goal.min_dim, group, action, plain.kind if plain else None, None, plain
        )
        index, count = shard_of(job, goal.keep)
        by_classes = not (goal.keep or count > 1 or by_weights) and counts_by_classes(engine, goal)
        must = must or by_weights or query.symmetry is not None
        if (search := LevelSearch.begun(engine, goal, job, by_classes, must)) is None:
            return None
        slices = search.keep_share(index, count) if count > 1 else []
        if action is not None:
            job.mark_symmetric()
        self._has_used_group = True
        return Search(search.engine, search.state), [f for each in slices for f in each.found]

    def _tell(self, group: KnownGroup, order: int) -> None:
        order *= 1 + self.maps_to_twin
        self._job.stats.group = {"order": order, "name": group.name, "complete": group.complete}
        if order > 1 and order != self._told_order:
            import logging

            logging.getLogger("enspace").info("using a group of order %s", f"{order:,}")
            self._told_order = order
