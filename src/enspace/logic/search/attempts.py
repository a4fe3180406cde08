"""The search for the best layer of one output, or of several at once, a turn at a time.

A space L inside the closure set makes ON + L a valid completion, and the space of every
completion lies inside the closure set. So a maximum enclosed space gives the best degree.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from enspace import tuning
from enspace.engines.query import Query
from enspace.errors import OutOfTimeError
from enspace.jobs.deadline import GRACE_SECONDS, Deadline
from enspace.jobs.job import Job, Progress
from enspace.logic.definitions import Function, Graph, Joint, Levels, Sets
from enspace.logic.executor import Executor, TooManyNodesError
from enspace.logic.layers import Layer
from enspace.logic.linear_front import front_of, simpler_front
from enspace.logic.netlists import SharedDiagrams, complete_cone
from enspace.logic.search import closure
from enspace.logic.search.direct import DirectSearch, commit, recall, search_on_cares

# A turn that begins after the deadline is long enough for a small function.
_LAST_MOMENT_SECONDS = 0.05


class Fixed(NamedTuple):
    """The layers with all don't cares as 0, and as 1."""

    as_0: Layer
    as_1: Layer
    has_dont_cares: bool
    # Inputs that tell the cosets of the first apart.
    kept: list[int]


class Attempt:
    """`layer` is valid at every moment, and no degree is above `upper_bound`."""

    def __init__(self, functions: Sequence[Function]) -> None:
        self.functions = functions
        count = len(functions[0].inputs)
        used = {index for function in functions for index in function.definition.support()}
        self.layer, self.upper_bound = Layer.plain(count, sorted(used)), count
        self.proof: tuple[str, dict[str, Any] | None] = "count", None
        self.direct: DirectSearch | None = None
        self._lists_cares = False
        # An output of a netlist with no don't cares may be searched by simulation.
        self._cone = complete_cone(functions[0].definition) if len(functions) == 1 else None
        self._fixed: list[Fixed] = []
        self._forbidden: list[Graph] = []
        self._closure: tuple[Levels, closure.Reduced | None] | None = None
        self._uses_diagrams = True
        self._has_begun = self._has_had_turn = self._has_had_time = False

    @property
    def is_untouched(self) -> bool:
        """Whether the job was stopped before any work was done on these outputs."""
        return not (self._has_had_time or self._fixed or self.direct or self.is_proven)

    @property
    def is_proven(self) -> bool:
        return self.layer.degree >= self.upper_bound

    @property
    def is_over(self) -> bool:
        return self.is_proven or not (self._uses_diagrams or self.keeps_progress)

    @property
    def keeps_progress(self) -> bool:
        """Whether a turn that is too short to end the search is still of use."""
        return self.direct is not None and self.direct.can_go_on

    @property
    def has_only_diagrams(self) -> bool:
        return not self.keeps_progress and (self._cone is None or self.direct is not None)

    @property
    def has_restriction(self) -> bool:
        """Whether the restriction can be expected to be built in little time."""
        return self._lists_cares or self.fixed is not None

    @property
    def fixed(self) -> tuple[Layer, Layer] | None:
        if len(self._fixed) < len(self.functions):
            return None
        as_0, as_1 = zip(*((each.as_0, each.as_1) for each in self._fixed), strict=True)
        return _common(as_0), _common(as_1)

    def begin(self, job: Job) -> None:
        """The first answer that needs no diagram, where there is one."""
        self._has_had_time |= not job.expired()
        has_begun, self._has_begun = self._has_begun, True
        definitions = [function.definition for function in self.functions]
        if has_begun or all(each.is_small() for each in definitions):
            return
        if self._cone and not job.expired() and (front := front_of(self._cone)):
            self._offer(Layer.of(self.layer.inputs, front.layer.checks))
        with suppress(OutOfTimeError), job.watching():
            self.direct = search_on_cares(self.functions)
        if self.direct is None:
            return
        self._lists_cares = True
        recall(self.direct, job)
        self._take_direct_result(job)

    def turn(self, job: Job, executor: Executor, seconds: float) -> None:
        if not self.keeps_progress:
            if self.is_proven:
                self._find_fixed_for_comparison(job, executor)
            else:
                self._try_diagrams(job, executor, seconds)
            if self._cone and self.direct is None and not self.is_proven:
                from enspace.logic.search.shift_search import ShiftSearch

                self.direct = ShiftSearch(self._cone, self.layer)
            if self.direct is not None:
                self._lighten(job, seconds)
            return
        with job.deadline.within(seconds):
            # Diagrams that are quick end the search at once. Slow ones come second from then on.
            if self._has_had_turn:
                self._search_directly(job, (1 - tuning.DIAGRAM_SHARE) * job.seconds_left())
            if not self.is_proven:
                share = (
                    tuning.DIAGRAM_SHARE if not self._has_had_turn and self.keeps_progress else 1
                )
                self._try_diagrams(job, executor, share * job.seconds_left())
            self._search_directly(job, math.inf)
        self._has_had_turn = True
        if self.is_proven:
            self._find_fixed_for_comparison(job, executor)

    def _find_fixed_for_comparison(self, job: Job, executor: Executor) -> None:
        """A proven output gets no further turn, so the helper's start must not use this one up."""
        if self.fixed is None and self._uses_diagrams:
            executor.wait_until_ready_for(fixed_layers, *self.functions)
            self._try_diagrams(job, executor, tuning.FIXED_DONT_CARES_SECONDS)

    def _search_directly(self, job: Job, seconds: float) -> None:
        assert self.direct is not None
        seconds = min(seconds, job.seconds_left())
        with job.deadline.within(seconds):
            searching = (1 - tuning.TURN_SHARE_FOR_LIGHTER_XORS * self._lists_cares) * seconds
            with job.deadline.within(searching), suppress(OutOfTimeError), job.watching():
                self._take_direct_result(job)
                while not (self.is_proven or job.expired()) and self.direct.can_go_on:
                    self.direct.step(job)
                    self._take_direct_result(job)
            self._lighten(job, math.inf)

    def _lighten(self, job: Job, seconds: float) -> None:
        assert self.direct is not None
        with job.deadline.within(seconds), suppress(OutOfTimeError), job.watching():
            while self.direct.can_lighten and not job.expired():
                self.direct.lighten()
                self._take_direct_result(job)

    def _try_diagrams(self, job: Job, executor: Executor, seconds: float) -> None:
        if not self._uses_diagrams:
            return
        # Where diagrams give the only answer, the last turn has a moment of grace.
        is_last = not self._lists_cares and seconds >= job.seconds_left()
        is_shared = all(complete_cone(function.definition) for function in self.functions)
        overrun = tuning.DIAGRAM_OVERRUN_SECONDS * is_shared
        try:
            with (
                suppress(OutOfTimeError),
                job.deadline.within(seconds),
                executor.deadline.within(math.inf if is_last else seconds + overrun),
            ):
                self._find_fixed(executor, seconds + GRACE_SECONDS * is_last)
                if not self.is_proven:
                    self._search_closure(job, executor)
        except TooManyNodesError as error:
            self._uses_diagrams = False
            if not self._lists_cares:
                logging.getLogger("enspace").warning("%s", error)

    def _find_fixed(self, executor: Executor, seconds: float = math.inf) -> None:
        for function in self.functions[len(self._fixed) :]:
            self._fixed.append(_fixed_layers_of(function, executor, seconds))
        for layer in (fixed := self.fixed or ()):
            self._offer(layer)
        if fixed and not any(each.has_dont_cares for each in self._fixed):
            kept = self._fixed[0].kept
            self._bound(fixed[0].degree, closure.proof_of_point(len(kept)), kept)

    def _search_closure(self, job: Job, executor: Executor) -> None:
        levels, reduced = self._closure = self._closure or self._prepare(executor)
        if reduced is None:
            self._uses_diagrams = False
            return
        unused = levels.inputs - levels.m
        with job.reporting(partial(self._relay, unused + len(reduced.basis), reduced)):
            basis, _, upper, *proof = reduced.solve(job)
        self._offer(levels.layer(basis))
        self._bound(unused + upper, (*proof,), [levels.order[i] for i in reduced.kept])
        # A set that had to be narrowed gives all that it can at once.
        self._uses_diagrams = reduced.upper_bound is None or job.expired()
        if self.is_proven and self.layer.has_xors:
            from enspace.logic.search.ties import lightest

            self._offer(lightest(self.layer, reduced, levels))

    def estimated_query(self, executor: Executor) -> Query | None:
        """The search that the engines would get, if any."""
        self._find_fixed(executor)
        reduced = None if self.is_proven else self._prepare(executor)[1]
        return reduced and reduced.query

    def _prepare(self, executor: Executor) -> tuple[Levels, closure.Reduced | None]:
        """The closure set that the outputs share, ready for the engines."""
        subject = self.functions[0]
        if len(self.functions) > 1:
            for function in self.functions[len(self._forbidden) :]:
                self._forbidden.append(executor.run(_forbidden_shifts, function))
            subject = Function(subject.inputs, subject.name, Joint(self._forbidden))
        return executor.run(reduced_closure, subject, not self._lists_cares)

    def _relay(self, offset: int, reduced: closure.Reduced, progress: Progress) -> Progress:
        """The engines know only the dimensions within the reduced set."""
        lower, upper = (
            max(self.layer.degree, offset + (progress.lower_bound or 0)),
            self.upper_bound,
        )
        if reduced.upper_bound is None:
            upper = min(upper, offset + (progress.upper_bound or 0))
        return Progress(progress.share_done, 0, progress.seconds_left, lower, max(lower, upper))

    def _take_direct_result(self, job: Job) -> None:
        assert self.direct is not None
        layer, least = self.direct.layer, self.direct.least_checks
        self._offer(layer)
        if (upper := layer.inputs - least) < self.upper_bound:
            self.upper_bound, self.proof = upper, ("search", None)
        commit(self.direct, job)
        job.tell(Progress(0.0, 0, None, self.layer.degree, self.upper_bound))

    def _offer(self, layer: Layer) -> None:
        self.layer = min(self.layer, layer, key=Layer.rank)
        if self.direct is not None:
            self.direct.offer(layer)

    def _bound(self, upper: int, proof: tuple[Any, ...], kept: list[int]) -> None:
        if upper > self.upper_bound:
            return
        name, certificate = proof
        # A certificate speaks of one output's closure set.
        is_own = certificate is not None and len(self.functions) == 1
        certificate = certificate | {"inputs": kept} if is_own else None
        self.upper_bound, self.proof = upper, (name, certificate)


def take_turns(
    attempts: Sequence[Attempt], job: Job, executor: Executor
) -> Iterator[tuple[int, bool]]:
    """Yields an attempt's index before each of its turns, with False, and with True when it ends.

    Turns grow from round to round, so that easy outputs end first.
    """
    waiting, seconds = list(range(len(attempts))), tuning.FIRST_OUTPUT_SECONDS
    while waiting:
        for at, index in enumerate(this_round := waiting.copy()):
            attempt = attempts[index]
            yield index, False
            attempt.begin(job)
            share = job.seconds_left() / (len(this_round) - at)
            if len(waiting) == 1 and attempt.has_only_diagrams:
                turn = share
            elif seconds == tuning.FIRST_OUTPUT_SECONDS:
                turn = min(
                    seconds, max(tuning.FIRST_ROUND_SHARE * share, tuning.SHORTEST_OUTPUT_SECONDS)
                )
            else:
                # What a further round could add is better had now, without starting again.
                turn = share if share < tuning.RESTART_GROWTH * seconds else seconds
                # Equal shares could be too short for every output, and then none would be proven.
                turn = turn if attempt.keeps_progress else max(turn, seconds)
            attempt.turn(job, executor, min(turn, max(job.seconds_left(), _LAST_MOMENT_SECONDS)))
            if attempt.is_over:
                waiting.remove(index)
                yield index, True
        if job.expired():
            return
        seconds *= tuning.RESTART_GROWTH


def _common(layers: Sequence[Layer]) -> Layer:
    if len(layers) == 1:
        return layers[0]
    return Layer.of(layers[0].inputs, (check for layer in layers for check in layer.checks))


def _fixed_layers_of(function: Function, executor: Executor, seconds: float) -> Fixed:
    """Shared diagrams stop by themselves after `seconds`, and keep their work."""
    if (cone := complete_cone(function.definition)) is None:
        return executor.run(fixed_layers, function)
    layer: Layer | None
    if front := simpler_front(cone):
        with executor.deadline.within(seconds + GRACE_SECONDS):
            inner = executor.run(fixed_layers, front.function(function.name))
        layer = front.pulled_back(inner.as_0)
    else:
        arguments = function.name, cone.on, Deadline(seconds)
        layer = executor.run_in_helper(SharedDiagrams.layer, cone.netlist, *arguments)
    if layer is None:
        raise OutOfTimeError
    return Fixed(layer, layer, False, sorted(layer.section()))


def fixed_layers(sets: Sets) -> Fixed:
    levels, on, off, _ = sets
    as_0, has_dont_cares = on.invariant_shifts(), off != ~on
    layer = levels.layer(as_0)
    kept = [levels.order[i] for i in closure.kept_levels(as_0, levels.m)]
    return Fixed(
        layer,
        levels.layer(off.invariant_shifts()) if has_dont_cares else layer,
        has_dont_cares,
        kept,
    )


def reduced_closure(sets: Sets, may_narrow: bool) -> tuple[Levels, closure.Reduced | None]:
    shifts = sets.on.closure(sets.off)
    return sets.levels, closure.reduce_set(shifts, False) if may_narrow else closure.exactly(shifts)


def _forbidden_shifts(sets: Sets) -> Graph:
    forbidden = ~sets.on.closure(sets.off)
    return Graph.of(Sets(sets.levels, forbidden.origin(), forbidden))
