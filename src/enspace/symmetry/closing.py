"""Searches from one class with the plain engine, once the class's stabiliser is small.

The stabiliser's orbits that meet a blocking set are taken in turn. One vector of each is searched,
and the whole orbit is then closed to the later branches: any space that meets it has an image that
holds that vector. For a count, a space found under the orbit O stands for |O| over its number of
vectors in O.
"""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, lru_cache

from enspace import _core, tuning
from enspace.algebra.ambient import Rows
from enspace.engines.choice import prepare
from enspace.engines.engine import Engine, Slice, Tally, added
from enspace.engines.found import Found
from enspace.engines.units import UNLIMITED_STEPS, Goal, Stack, Unit
from enspace.symmetry.action import GroupAction
from enspace.symmetry.frames import Frame, OrbitBranches, Step

Steps = tuple[Step, ...]


class OrbitClosing:
    """Runs the units that have a `Frame`. With no `action`, there is only the root's.

    `chain` gives the plain engine's lowest coordinates, and `node_work` is the cost of one call.
    """

    def __init__(
        self, action: GroupAction | None, plain: Callable[[], Engine], chain: Rows, node_work: int
    ) -> None:
        self._known_action, self._plain = action, plain
        self._chain, self._node_work = chain, node_work
        self._orbit_of = lru_cache(4)(self._last_orbit)
        # The engines that were last used, by the steps whose earlier orbits they leave out.
        self._narrowed: dict[tuple[bool, Steps], Engine] = {}
        # Two of them are kept for each thread that has worked here.
        self._threads: set[int] = set()
        self._lock = threading.Lock()

    @property
    def _action(self) -> GroupAction:
        assert self._known_action is not None
        return self._known_action

    def plain_unit(self, frame: Frame, share: float = 1.0) -> Unit:
        """All spaces that hold the frame's vectors, but for those that meet a closed orbit."""
        plain, steps = self._plain(), frame.steps
        held = nothing = plain.unit_ambient.nothing
        if steps:
            held = plain.unit_rows(self._action.chart.rows([step.vector for step in steps]))
        return Unit(held, nothing, nothing, share, frame)

    def branching_unit(self, goal: Goal, frame: Frame, share: float) -> tuple[Unit, Rows] | None:
        """A unit with one choice for each orbit, if that pays; and coordinates that suit it."""
        chart, basis = self._action.chart, [step.vector for step in frame.steps]
        generators, need = self._action.linear_stabiliser(basis), goal.min_dim - len(basis)
        vectors, sizes, lines, chain = self._action.extender.orbit_branches(basis, generators, need)
        if len(vectors) > tuning.CLOSING_BRANCH_SHARE * lines / chart.ambient.q ** max(0, need - 1):
            return None
        frame = frame._replace(branches=OrbitBranches(tuple(sizes), tuple(map(tuple, generators))))
        nothing = chart.ambient.nothing
        return Unit(nothing, nothing, chart.rows(vectors), share, frame), chart.rows(chain)

    def own_spaces(self, goal: Goal, frame: Frame) -> Slice:
        """The spaces that the frame's vectors span alone, which lie in no branch on an orbit."""
        if goal.min_dim > len(frame.steps):
            return Slice({}, [], (), 0)
        goal = goal._replace(max_dim=len(frame.steps))
        return self.advance(goal, self.plain_unit(frame), UNLIMITED_STEPS, None)

    def advance(self, goal: Goal, unit: Unit, work: int, stop: _core.Stop | None) -> Slice:
        frame, plain = unit.frame, self._plain()
        if frame.branches is not None:
            return self._first_branch(unit)
        if not goal.keep and frame.steps and frame.steps[-1].generators is not None:
            return self._count_by_listing(goal, unit, work, stop)
        result = self.search(goal, unit, work, stop)
        q, is_by_rank = plain.ambient.q, bool(plain.query.rank_mask)
        tally = {
            key: count * frame.weight(q, goal.min_dim if is_by_rank else key)
            for key, count in ({} if goal.keep else result.tally).items()
        }
        return result._replace(tally=tally, rest=_framed(result.rest, frame))

    def search(self, goal: Goal, unit: Unit, work: int, stop: _core.Stop | None = None) -> Slice:
        """The plain engine's own result, with its work in steps on a bitset."""
        plain = self._engine_for(goal.keep, unit.frame.steps)
        result = plain.advance(goal, (unit,), max(1, work // plain.step_cost), stop)
        # The plain engine's figure for a call is a step for each point, which is far too high.
        return result._replace(
            work=(result.work - plain.setup_work) * plain.step_cost + self._node_work
        )

    def _first_branch(self, unit: Unit) -> Slice:
        if not (count := len(unit.choices)):
            return Slice({}, [], (), 1)
        branches, chart = unit.frame.branches, self._action.chart
        (vector,), passed = chart.words(unit.choices[:1]), tuple(chart.words(unit.missed))
        step = Step(vector, branches.sizes[len(passed)], branches.generators, passed)
        branch = self.plain_unit(Frame((*unit.frame.steps, step)), unit.share / count)
        later = (unit.part(1, count),) if count > 1 else ()
        return Slice({}, [], (branch, *later), 1 + len(passed))

    def _engine_for(self, lists: bool, steps: Steps) -> Engine:
        """The plain engine, without the orbits that were closed before the last step."""
        engine = self._lister if lists else self._plain()
        if not (steps and steps[-1].passed):
            return engine
        # Siblings come in order, so a recent one has nearly all of these orbits closed already.
        (_, size, generators, passed), done = steps[-1], 0
        with self._lock:
            recent = [*self._narrowed.items()]
        for (also_lists, (*above, last)), narrowed in recent:
            is_sibling = (also_lists, (*above,), last.generators) == (lists, steps[:-1], generators)
            if is_sibling and len(last.passed) > done and passed[: len(last.passed)] == last.passed:
                engine, done = narrowed, len(last.passed)
        if more := passed[done:]:
            lines = self._orbits(steps, more, size * len(more)).lines()
            engine = engine.without(self._action.chart.rows(lines))
        with self._lock:
            self._narrowed.pop((lists, steps), None)
            self._narrowed[lists, steps] = engine
            self._threads.add(threading.get_ident())
            if len(self._narrowed) > 2 * len(self._threads):
                del self._narrowed[next(iter(self._narrowed))]
        return engine

    def _orbits(self, steps: Steps, vectors: tuple[int, ...], expected: int) -> _core.OrbitUnion:
        """Under the last step's generators, in the node where that step is taken."""
        basis, generators = [step.vector for step in steps[:-1]], steps[-1].generators or ()
        chart = self._action.chart.native
        return _core.OrbitUnion(chart, basis, [*map(list, generators)], [*vectors], expected)

    def _last_orbit(self, steps: Steps) -> _core.OrbitUnion:
        return self._orbits(steps, (steps[-1].vector,), steps[-1].size)

    @cached_property
    def _lister(self) -> Engine:
        """An engine that tallies by rank cannot list."""
        plain = self._plain()
        if not plain.query.rank_mask:
            return plain
        return prepare(plain.query._replace(rank_mask=0), plain.focus, plain.kind, self._chain)

    def _count_by_listing(
        self, goal: Goal, unit: Unit, work: int, stop: _core.Stop | None
    ) -> Slice:
        listing = goal._replace(keep=True)
        result = self.search(listing, unit, min(work, tuning.THREAD_SLICE_STEPS), stop)
        tally: Tally = {}
        for found in result.found:
            tally = added(tally, self._weigh(unit.frame, found))
        return Slice(tally, [], _framed(result.rest, unit.frame), result.work)

    def _weigh(self, frame: Frame, found: Found) -> Tally:
        """A space with k vectors in the last step's orbit lies under k of its vectors."""
        ambient, dim, mask = found.ambient, found.dim, self._plain().query.rank_mask
        words = self._action.chart.words_of(found)[:, :dim].ravel().tolist()
        counts = self._orbit_of(frame.steps).meetings(words, dim)
        keys = [dim] * found.size
        if mask:
            keys = [
                len(ambient.echelon(basis & ambient.from_ints([mask]))) for basis in found.array
            ]
        weight = frame.weight(ambient.q, dim) * frame.steps[-1].size
        tally: Tally = {}
        for (key, taken), spaces in Counter(zip(keys, counts, strict=True)).items():
            tally[key] = tally.get(key, 0) + weight * Fraction(spaces, taken)
        return tally


def _framed(units: Stack, frame: Frame) -> Stack:
    return tuple(unit._replace(frame=frame) for unit in units)
