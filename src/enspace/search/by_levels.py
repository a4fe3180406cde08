"""Runs a search by levels, which keeps one space for each class at every dimension.

The method is Schmalz's ladder, with canonical names in place of its tables. Workers extend classes
and name the branches; this module merges equal names, and deals out the next batch.

To find classes or a maximum, a class branches on a blocking set alone. A count does the same and
adds up the classes' sizes, if few are expected. Otherwise it branches on every orbit, and each
class carries a weight.
"""

from __future__ import annotations

import logging
import math
from collections import defaultdict
from collections.abc import Generator
from contextlib import closing

import numpy as np

from enspace import limits, tuning
from enspace.algebra.schemes import gaussian_binomial
from enspace.engines.choice import can_write_out
from enspace.engines.engine import Slice, Tally, added
from enspace.engines.units import UNLIMITED_STEPS, Goal
from enspace.errors import OutOfTimeError
from enspace.jobs.driver import drive
from enspace.jobs.job import Job
from enspace.jobs.shards import share_of
from enspace.jobs.state import State
from enspace.symmetry.batches import Batch, Branches, HandedOver, NamedSpaces, Policy, keys_of
from enspace.symmetry.engine import LevelEngine
from enspace.symmetry.frames import Frame
from enspace.symmetry.levels import Levels


def counts_by_classes(engine: LevelEngine, goal: Goal) -> bool:
    """Whether a count had better find the classes. That needs no whole level on the way."""
    vectors, action, dim = engine.query.vectors, engine.action, goal.min_dim
    if not vectors.can_be_held:
        return True
    if action is None or engine.query.rank_mask or engine.query.affine or dim < 3:
        return False
    q, n = vectors.ambient.q, action.chart.width
    if dim > n or math.log(engine.order) < tuning.GROUP_EXPONENT_FOR_COUNT * math.log(
        vectors.most_size
    ):
        return False
    lines = min(q**dim // (q - 1), 1 << 60)
    spaces = math.log(gaussian_binomial(q, n, dim)) + lines * math.log(vectors.most_size / q**n)
    return spaces - math.log(engine.order) < math.log(tuning.EXPECTED_CLASSES_FOR_COUNT)


class LevelSearch:
    def __init__(self, engine: LevelEngine, goal: Goal, state: State, job: Job) -> None:
        assert state.levels is not None
        self.engine, self._job = engine, job
        self._goal = goal._replace(keep=goal.keep or state.levels.by_classes)
        self._tally, self._units, self._levels = state.tally, state.units, state.levels
        self._met = defaultdict[int, set[bytes]](set)
        for dim, level in enumerate(self._levels.levels):
            self._met[dim].update(key for names in level.met for key in keys_of(names))
        self._results = {key for each in self._levels.results for key in keys_of(each.found.array)}
        self._work = self._deep_work = 0
        self._batch_sizes = defaultdict[int, int](lambda: tuning.FIRST_BATCH_CLASSES)

    @classmethod
    def begun(
        cls, engine: LevelEngine, goal: Goal, job: Job, by_classes: bool, must: bool
    ) -> LevelSearch | None:
        """At the root; or None if the group would save nothing, unless it `must` be used."""
        search = cls(engine, goal, State({}, (), Levels(by_classes=by_classes)), job)
        return search if search._begin() or must else None

    @property
    def state(self) -> State:
        return State(self._tally, self._units, self._levels)

    def steps(self) -> Generator[tuple[State, Slice], None, None]:
        """As `drive`. A slice's `named` are the results that are new."""
        job = self._job
        while not self.state.is_over:
            if self._levels.result_count > limits.CLASSES:
                logging.getLogger("enspace").warning(
                    "stopped at %s classes, which is all that fit; use shards, or ask for less",
                    f"{self._levels.result_count:,}",
                )
                return
            dim, size, is_deep, before = self._levels.current, 0, False, self._work
            if not self._units:
                try:
                    with job.watching():
                        dim, size, is_deep = self._deal()
                except OutOfTimeError:
                    return
            with closing(drive(self.engine, self._goal, State({}, self._units), job)) as slices:
                for now, result in slices:
                    self._units = now.units
                    result = self.absorb(result)
                    yield self.state, result
                    if self._levels.result_count > limits.CLASSES:
                        break
            if job.expired():
                return
            if size:
                self._adapt(dim, size, is_deep, self._work - before)

    def absorb(self, result: Slice) -> Slice:
        """Merge a slice's tally and classes. Its units are the caller's business."""
        self._work += result.work
        tally, fresh, stats = result.tally, [], self._job.stats
        for each in result.named:
            if isinstance(each, Branches):
                stats.levels[each.batch.dim]["nodes"] += each.batch.size
                self._add_branches(each)
            elif isinstance(each, HandedOver):
                stats.levels[each.dim]["handed_over"] += each.classes
            elif new := self._add_results(each):
                fresh.append(new)
                spaces = sum(self.engine.order // order for order in new.orders)
                tally = added(tally, {new.found.dim: spaces})
        self._tally = added(self._tally, tally)
        return result._replace(named=tuple(fresh))

    def keep_share(self, index: int, count: int) -> list[Slice]:
        """Go on alone until there are classes for every shard, and keep one shard's part of them.

        All shards take the same steps with fresh tables, so they agree on every class's space.
        Returns the slices that found a space, if one is all that is wanted.
        """
        engine, goal, handed = self.engine, self._goal, [*self._units]
        self._units = ()
        while pending := self._levels.pending:
            level = self._merged(pending[0]).level(pending[0])
            if level.left >= tuning.CLASSES_PER_SHARD * count:
                break
            batch = self._take(pending[0], level.left)
            policy = self._policy(batch)._replace(tries=False)
            for unit in engine.units_for(batch, batch.size, policy):
                if unit.frame.action == "close":
                    handed.append(unit)
                elif (result := self.absorb(engine.advance(goal, (unit,), UNLIMITED_STEPS))).found:
                    return [result]
        if index:
            self._tally, self._levels = {}, self._levels._replace(results=(), result_count=0)
        for dim in self._levels.pending:
            batch = self._take(dim, self._merged(dim).level(dim).left)
            self._levels = self._levels.with_level(dim, self._levels.level(dim)._replace(size=0))
            self._levels = self._levels.with_waiting(batch.picked(range(index, batch.size, count)))
        self._units, slices = share_of(engine, goal, tuple(handed), index, count)
        return [result for result in map(self.absorb, slices) if result.found]

    def _begin(self) -> bool:
        """Take the root's first step, and say whether the group is of use."""
        engine, goal, root = self.engine, self._goal, Frame(())
        has_levels = engine.action is not None and (
            not (engine.query.affine and can_write_out(engine.query.vectors))
            or engine.plain().takes_orbits
        )
        if has_levels:
            batch = engine.root_batch(goal)
            policy = engine.policy(goal, batch)
            if engine.order > policy.small_order:
                self._add_waiting(batch)
                return True
            if policy.closes and (branching := engine.closing.branching_unit(goal, root, 1.0)):
                unit, chain = branching
                if len(chain):
                    self.engine = engine = engine.in_coordinates(chain)
                own = engine.reporting(engine.closing.own_spaces(goal, root))
                self._units = (*self.absorb(own).rest, unit)
                return True
        self._units = (engine.closing.plain_unit(root),)
        return False

    def _deal(self) -> tuple[int, int, bool]:
        """Turn the next batch into units. Returns its dimension, its size, and if it is deep."""
        goal, pending = self._goal, self._levels.pending
        is_full = self._remembered() > limits.CLASSES
        is_early = goal.keep and self._work > max(
            tuning.STEPS_BEFORE_DEEP_BATCHES, tuning.STEPS_PER_DEEP_STEP * self._deep_work
        )
        is_near = goal.first and pending[-1] + 1 >= goal.min_dim
        dim = pending[-1] if is_full or is_early or is_near else pending[0]
        is_deep, levels = dim != pending[0], self._merged(dim)
        size = max(1, self._batch_sizes[dim] // (tuning.STEPS_PER_DEEP_STEP if is_deep else 1))
        batch = self._take(dim, size)
        # The state is changed only once the policy is known, since time may run out meanwhile.
        after, self._levels = self._levels, levels
        share = batch.size / after.level(dim).size * (1e-9 if is_deep else 1)
        units = self.engine.units_for(batch, share, self._policy(batch))
        self._units, self._levels = units, after._replace(current=pending[0])
        return dim, batch.size, is_deep

    def _policy(self, batch: Batch) -> Policy:
        """From the least dimension wanted on, no blocking set has left a class out."""
        goal = self._goal
        is_whole = goal.keep and batch.dim >= goal.min_dim and self._levels.is_from_root
        return self.engine.policy(goal, batch)._replace(is_whole_level=is_whole)

    def _adapt(self, dim: int, size: int, is_deep: bool, work: int) -> None:
        self._deep_work += work * is_deep
        fitting = size * tuning.BATCH_STEPS * self._job.worker_count // max(1, work)
        self._batch_sizes[dim] = max(
            tuning.FIRST_BATCH_CLASSES, min(fitting, 8 * self._batch_sizes[dim])
        )

    def _take(self, dim: int, size: int) -> Batch:
        level, taken, count = self._levels.level(dim), 0, 0
        while taken < len(level.waiting) and count < size:
            count, taken = count + level.waiting[taken].size, taken + 1
        whole = Batch.joined(level.waiting[:taken])
        rest = (*[whole.part(size)] * (count > size), *level.waiting[taken:])
        left = level.left - min(size, count)
        self._levels = self._levels.with_level(dim, level._replace(waiting=rest, left=left))
        return whole.part(0, size)

    def _remembered(self) -> int:
        if self._goal.keep:
            return sum(map(len, self._met.values()))
        levels = self._levels.levels
        return sum(each.left + sum(b.size for b, _ in each.unmerged) for each in levels)

    def _add_waiting(self, batch: Batch) -> None:
        self._job.stats.levels[batch.dim]["classes"] += batch.size
        self._levels = self._levels.with_waiting(batch)

    def _add_branches(self, branches: Branches) -> None:
        """A class that was met before has been, or will be, searched in full from another space."""
        batch, names = branches
        level = self._levels.level(batch.dim)
        if batch.weights is not None:
            level = level._replace(unmerged=(*level.unmerged, branches))
            self._levels = self._levels.with_level(batch.dim, level)
            return
        # Once memory is full, a class that is met again is searched again, which only costs time.
        is_full = self._remembered() > limits.CLASSES
        met = self._met[batch.dim]
        firsts = _first_places(keys_of(names), met)
        if firsts and not is_full:
            met.update(firsts)
            level = level._replace(met=(*level.met, names[[*firsts.values()]]))
            self._levels = self._levels.with_level(batch.dim, level)
        if firsts:
            self._add_waiting(batch.picked([*firsts.values()]))

    def _add_results(self, spaces: NamedSpaces) -> NamedSpaces | None:
        found, levels = spaces.found, self._levels
        firsts = _first_places(keys_of(found.array), self._results)
        if found.dim == self._goal.max_dim:
            self._job.stats.levels[found.dim].update(nodes=found.size, classes=len(firsts))
        if not firsts:
            return None
        self._results.update(firsts)
        places = [*firsts.values()]
        new = NamedSpaces(
            found._replace(array=found.array[places]), [spaces.orders[i] for i in places]
        )
        count = levels.result_count + len(places)
        self._levels = levels._replace(results=(*levels.results, new), result_count=count)
        return new

    def _merged(self, dim: int) -> Levels:
        """Add up the weights of each class's branches, which then wait as one."""
        level = self._levels.level(dim)
        if level.unmerged:
            batch = Batch.joined([each.batch for each in level.unmerged])
            keys = keys_of(np.vstack([each.names for each in level.unmerged]))
            weights: Tally = defaultdict(int)
            firsts = _first_places(keys, set())
            for at, key in enumerate(keys):
                weights[firsts[key]] += batch.weight(at)
            self._levels = self._levels.with_level(dim, level._replace(unmerged=()))
            self._add_waiting(batch.picked([*weights])._replace(weights=(*weights.values(),)))
        return self._levels


def _first_places(keys: list[bytes], known: set[bytes]) -> dict[bytes, int]:
    """Each key that is not known, with the place where it first occurs."""
    places: dict[bytes, int] = {}
    for at, key in enumerate(keys):
        if key not in known:
            places.setdefault(key, at)
    return places
