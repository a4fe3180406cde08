"""The engine of a search by levels. It works through batches of classes, and keeps no level itself.

What it names goes back to the caller, which merges it. So workers share nothing but the group, and
threads, checkpoints and clusters need no more than they do for a plain search.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Rows
from enspace.algebra.maps import KnownGroup
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import can_write_out, prepare
from enspace.engines.engine import Engine, Kind, Slice, Tally, added
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Stack, Unit
from enspace.symmetry import hand_over
from enspace.symmetry.action import GroupAction, clamped_orders, orders_in
from enspace.symmetry.batches import (
    Batch,
    Branches,
    HandedOver,
    NamedSpaces,
    Policy,
    Task,
    batch_of,
    task_unit,
)
from enspace.symmetry.closing import OrbitClosing
from enspace.symmetry.frames import Frame, ways_to_build
from enspace.symmetry.lengthening import lengthens

# The core is given at most this many rows at once, since they are copied for it.
_ROWS_IN_CALL = 2048


class LevelEngine(Engine):
    """Counts by weights; or with `Goal.keep`, names one or more spaces of each class.

    `kind` and `chain` are those of the plain engine below it, which is prepared when first needed.
    """

    name = "levels"
    step_cost = 1

    def __init__(
        self,
        query: Query,
        focus: int,
        group: KnownGroup,
        action: GroupAction | None,
        kind: Kind | None = None,
        chain: Rows | None = None,
        plain: Engine | None = None,
    ) -> None:
        self.query, self.focus, self.group, self.action = query, focus, group, action
        self.ambient = self.unit_ambient = query.vectors.ambient
        self.chain = self.ambient.nothing if chain is None else chain
        self.setup_work = tuning.STEPS_PER_CALL
        self._lengthens: dict[Goal, bool] = {}
        self._kind, self._plain, self._preparing = kind, plain, threading.Lock()
        self.closing = OrbitClosing(action, self.plain, self.chain, self._node_work)

    def plain(self) -> Engine:
        with self._preparing:
            if self._plain is None:
                self._plain = prepare(self.query, self.focus, self._kind, self.chain)
            return self._plain

    @property
    def plain_kind(self) -> Kind | None:
        return self._kind if self._plain is None else self._plain.kind

    def in_coordinates(self, chain: Rows) -> LevelEngine:
        """This engine, with a plain engine whose lowest coordinates are these vectors."""
        return LevelEngine(self.query, self.focus, self.group, self.action, self.plain_kind, chain)

    @property
    def order(self) -> int:
        return 1 if self.action is None else self.action.order

    def __reduce__(self) -> tuple[Any, ...]:
        return self.recipe(), (self.query.vectors,)

    def recipe(self) -> Callable[[PackedSet], Engine]:
        query = self.query._replace(vectors=PackedSet(self.ambient, self.ambient.nothing))
        group = self.group._replace(order=self.order)
        return partial(_remake, query, self.focus, group, self.plain_kind, self.chain)

    def settings(self) -> dict[str, Any]:
        group = self.group._replace(order=self.order).to_record()
        return {"kind": self.plain_kind, "chain": self.ambient.vectors(self.chain), "group": group}

    @classmethod
    def restored(cls, query: Query, focus: int, settings: dict[str, Any]) -> LevelEngine:
        ambient = query.vectors.ambient
        group = KnownGroup.from_record(ambient, settings["group"])
        return _remake(query, focus, group, settings["kind"], ambient.pack(settings["chain"]))

    def encode(self, unit: Unit) -> dict[str, Any]:
        if not isinstance(task := unit.frame, Task):
            return self.plain().encode(unit) | {"frame": unit.frame.to_record()}
        about = {"action": task.action, "policy": task.policy._asdict(), "share": unit.share}
        return batch_of(unit).to_record() | about

    def decode(self, record: dict[str, Any]) -> Unit:
        if "frame" in record:
            return self.plain().decode(record)._replace(frame=Frame.from_record(record["frame"]))
        batch, policy = Batch.from_record(record), Policy(**record["policy"])
        return task_unit(record["action"], batch, record["share"], policy)

    def root_batch(self, goal: Goal) -> Batch:
        """The zero space, whose stabiliser is the whole group."""
        row = np.zeros((1, self._action.chart.width + 1), np.uint64)
        row[0, -1] = min(self.order, hand_over.EVERY_ORDER)
        return Batch(0, row, None if goal.keep else (1,))

    def lengthens(self, goal: Goal) -> bool:
        """Whether classes are extended without a list of the set."""
        if goal not in self._lengthens:
            query = self.query
            self._lengthens[goal] = lengthens(query.vectors, query.affine, self.group, goal)
        return self._lengthens[goal]

    def policy(self, goal: Goal, batch: Batch) -> Policy:
        if self.lengthens(goal) or not can_write_out(self.query.vectors):
            return hand_over.NEVER

        def trial(index: int) -> Slice:
            unit = self.closing.plain_unit(Frame.of_class(batch.basis(index), 1))
            return self.closing.search(goal, unit, tuning.HAND_OVER_TRIAL_STEPS)

        scalars = self._action.scalars
        return hand_over.policy_for(self.query, goal, batch, scalars, self._node_work, trial)

    def units_for(self, batch: Batch, share: float, policy: Policy) -> Stack:
        """The first step for each class of a batch."""
        if policy.tries:
            return (task_unit("try", batch, share, policy),)
        is_small = batch.orders <= np.uint64(policy.small_order)
        small, large = (
            batch.picked(np.flatnonzero(each).tolist()) for each in (is_small, ~is_small)
        )
        units = (
            task_unit("extend", large, share * large.size / batch.size, policy),
            task_unit("close", small, share * small.size / batch.size, policy),
        )
        return tuple(unit for unit in units if len(unit.choices))

    def advance(
        self, goal: Goal, stack: Sequence[Unit], work: int, stop: _core.Stop | None = None
    ) -> Slice:
        tally: Tally = {}
        named: list[Any] = []
        units, done = deque(stack), 0
        while units:
            unit = units.popleft()
            if isinstance(unit.frame, Task):
                result = self._run_task(goal, unit, max(1, work - done), stop)
            else:
                result = self.closing.advance(goal, unit, max(1, work - done), stop)
            tally, done = added(tally, result.tally), done + result.work
            if result.found and goal.first:
                return Slice(tally, result.found, (), done)
            result = self.reporting(result)
            named += result.named
            units.extendleft(reversed(result.rest))
            if done >= work - 1 or (stop is not None and stop.paused):
                break
        return Slice(tally, [], tuple(units), done, tuple(named))

    def reporting(self, result: Slice) -> Slice:
        """The slice with its spaces turned into units that name them."""
        if self.action is None:
            named = (NamedSpaces(found, [1] * found.size) for found in result.found)
            return result._replace(found=[], named=(*result.named, *named))
        batches = (Batch.of(found.dim, self.action.chart.words_of(found)) for found in result.found)
        # These units are no part of the search, but need a share to be divided among workers.
        units = (task_unit("report", batch, 1e-12 * batch.size) for batch in batches)
        return result._replace(found=[], rest=(*units, *result.rest))

    @property
    def _action(self) -> GroupAction:
        assert self.action is not None
        return self.action

    @property
    def _node_work(self) -> int:
        in_step = (
            tuning.BINARY_VECTORS_PER_STEP if self.ambient.q == 2 else tuning.FIELD_VECTORS_PER_STEP
        )
        size = self.query.vectors.most_size
        places = size if self.action is None else self.ambient.q**self.action.chart.span.dim
        return tuning.STEPS_PER_CALL + min(size, places // in_step)

    def _run_task(self, goal: Goal, unit: Unit, work: int, stop: _core.Stop | None) -> Slice:
        task, batch = unit.frame, batch_of(unit)
        each = unit.share / batch.size
        if task.action in ("try", "close"):
            step = self._try if task.action == "try" else self._close
            done, result = 1, step(goal, batch.part(0, 1), each, task.policy)
        elif task.action == "extend":
            first = batch.part(0, _ROWS_IN_CALL)
            done, result = self._extend(goal, first, each, task.policy, work, stop)
        else:
            done, result = self._name(goal, task.action, batch.part(0, _ROWS_IN_CALL), work, stop)
        if done == batch.size:
            return result
        later = task_unit(task.action, batch.part(done), each * (batch.size - done), task.policy)
        return result._replace(rest=(*result.rest, later))

    def _try(self, goal: Goal, one: Batch, share: float, policy: Policy) -> Slice:
        unit = self.closing.plain_unit(Frame.of_class(one.basis(0), one.weight(0)), share)
        trial = self.closing.advance(goal, unit, tuning.HAND_OVER_TRIAL_STEPS, None)
        is_quick = (
            not trial.rest and hand_over.trial_cost(goal, trial) <= 2 * tuning.HAND_OVER_TRIAL_STEPS
        )
        if is_quick or (goal.first and trial.found):
            return trial._replace(named=(HandedOver(one.dim, 1),))
        return Slice({}, [], self.units_for(one, share, policy._replace(tries=False)), trial.work)

    def _close(self, goal: Goal, one: Batch, share: float, policy: Policy) -> Slice:
        frame, handed = Frame.of_class(one.basis(0), one.weight(0)), (HandedOver(one.dim, 1),)
        may_pay = policy.closes and int(one.orders[0]) > self._action.scalars
        if may_pay and (branching := self.closing.branching_unit(goal, frame, share)):
            own = self.closing.own_spaces(goal, frame)
            return own._replace(
                rest=branching[:1], work=own.work + tuning.STEPS_PER_CALL, named=handed
            )
        return Slice(
            {}, [], (self.closing.plain_unit(frame, share),), tuning.STEPS_PER_CALL, handed
        )

    def _extend(
        self,
        goal: Goal,
        batch: Batch,
        share: float,
        policy: Policy,
        work: int,
        stop: _core.Stop | None,
    ) -> tuple[int, Slice]:
        dim, affine = batch.dim, self.query.affine
        extension = dim, max(0, goal.min_dim - dim), goal.keep, dim < goal.max_dim, goal.maximal
        extender = self._action.lengthener if self.lengthens(goal) else self._action.extender
        done, branches, results, spent = extender.extend(
            batch.words, batch.orders, (*extension, policy.is_whole_level), work, stop
        )
        # Every linear space of a wanted dimension is a result, unless it must be maximal.
        is_plain = not (affine or goal.maximal)
        are_last = is_plain and dim + 1 == goal.max_dim
        wanted = [(dim, results), *[(dim + 1, branches)] * are_last]
        if goal.keep and is_plain and dim:
            del wanted[0]  # These were reported when they were named.
        tally: Tally = {}
        units: list[Unit] = []
        for level, (rows, parents, sizes) in wanted:
            if len(rows) and goal.keep:
                units.append(task_unit("report", Batch.of(level, rows), share * done / 2))
            elif len(rows):
                ways = sum(_weights(batch, parents, sizes) or ())
                tally[level] = Fraction(ways, ways_to_build(self.ambient.q, level, level))
        if len(branches[0]) and not are_last:
            unnamed = Batch.of(dim + 1, branches[0], _weights(batch, *branches[1:]))
            units.append(task_unit("name", unnamed, share * done / 2))
        return done, Slice(tally, [], tuple(units), spent + tuning.STEPS_PER_CALL)

    def _name(
        self, goal: Goal, action: str, batch: Batch, work: int, stop: _core.Stop | None
    ) -> tuple[int, Slice]:
        chart = self._action.chart
        size = batch.dim + (chart.affine and action == "report")
        is_wanted = action == "report" or (
            goal.keep and batch.dim >= goal.min_dim and not (chart.affine or goal.maximal)
        )
        if is_wanted and goal.first:
            rows = chart.rows(batch.rows[0, :size])
            point = rows[batch.dim :] if chart.affine else None
            space = PackedSpace.spanned(self.ambient, rows[: batch.dim], point)
            return 1, Slice({}, [Found.of(space, chart.affine)], (), 1)
        output, spent = self._action.namer.names(batch.words, size, work, stop)
        names, orders, done = output[:, :size], output[:, size:], len(output)
        named: list[Any] = []
        if is_wanted and done:
            named.append(NamedSpaces(chart.spaces_of(names), orders_in(orders)))
        if action == "name" and done:
            rows = np.hstack((batch.rows[:done, :-1], clamped_orders(orders)[:, None]))
            named.append(Branches(batch.part(0, done)._replace(rows=rows), names))
        return done, Slice({}, [], (), spent + tuning.STEPS_PER_CALL, tuple(named))


def _weights(batch: Batch, parents: Any, sizes: Rows) -> tuple[int, ...] | None:
    if (weights := batch.weights) is None:
        return None
    pairs = zip(parents.tolist(), sizes.tolist(), strict=True)
    return tuple(weights[parent] * size for parent, size in pairs)


def _remake(
    query: Query,
    focus: int,
    group: KnownGroup,
    kind: Kind | None,
    chain: Rows,
    vectors: PackedSet | None = None,
) -> LevelEngine:
    query = query if vectors is None else query._replace(vectors=vectors)
    return LevelEngine(
        query, focus, group, GroupAction.of(query.vectors, query.affine, group), kind, chain
    )
