"""Finds a space of maximum dimension.

Refuting a dimension that is too high is cheap, and gets cheaper the higher it is. So the search
comes down from above, and the first space it meets is optimal. Meanwhile a portfolio of heuristics
looks for large spaces and upper bounds. They spare the search steps, and give an early stop
something to return.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from enspace import tuning
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import for_long_search, needs_levels
from enspace.engines.engine import Engine, projected_work
from enspace.engines.query import Query
from enspace.engines.units import Goal
from enspace.errors import OutOfTimeError
from enspace.jobs import records
from enspace.jobs.job import Job, Progress
from enspace.jobs.publishing import Publish, unpublished
from enspace.jobs.state import State
from enspace.search.instance import Instance
from enspace.search.largest import Largest
from enspace.search.proofs import Bound, count_bound, proof_of
from enspace.search.strategy import Search, Strategy

if TYPE_CHECKING:
    from enspace.search.portfolio import Portfolio


def maximise(
    queries: Sequence[Query],
    job: Job,
    publish: Publish[Largest] = unpublished,
    shortcut: Callable[[Publish[Largest]], None] | None = None,
) -> Largest:
    """The largest space inside any one of several sets, which share a field and a length.

    A `shortcut` runs first, and may publish a space and a bound that it has by other means.
    """
    if queries[0].method != "auto":
        from enspace.search.by_reference import reference_maximum

        return reference_maximum(queries[0], job)
    descent = _Descent(queries, job)
    publish(descent.result)
    return descent.run(shortcut)._replace(stats=job.stats.to_record())


def _first_bound(query: Query) -> Bound:
    """The best of the bounds that take no pass over the set."""
    vectors, bounds = query.vectors, [count_bound(query)]
    if (forms := vectors.orthogonality) is not None and forms.ranks:
        bounds.append(
            Bound(forms.most_dim, "isotropic", {"form": forms.ranks.index(max(forms.ranks))})
        )
    if not vectors.can_be_written and vectors.weights and vectors.ambient.block == 1:
        from enspace.search.bounds.weights import weight_bound

        bounds += filter(None, [weight_bound(vectors.ambient.q, [*vectors.weights], False)])
    return min(bounds, key=lambda bound: bound.dim)


class _Descent:
    def __init__(self, queries: Sequence[Query], job: Job) -> None:
        self.queries = queries
        self.job = job
        self.key = " & ".join(query.key() for query in queries) if job.checkpoint else ""
        self.best: PackedSpace | None = None
        # What an argument shows of each set; and the least that anything shows, the search too.
        self.bounds = [*map(_first_bound, queries)]
        self.uppers = [
            min(q.ceiling, bound.dim) for q, bound in zip(queries, self.bounds, strict=True)
        ]
        # The search of one dimension: as an earlier run stored it, and as this run last left it.
        self.stored: Any = None
        self.latest: tuple[Engine, State, list[int]] | None = None
        self.from_shortcut: Callable[[], Largest] | None = None
        self.has_first_spaces = self.has_run_heuristics = False
        self.work, self.certifying_work = 0, tuning.CERTIFICATE_STEPS
        twins = [queries[1] if len(queries) == 2 else None] + [None] * (len(queries) - 1)
        self.strategies = [Strategy(q, job, twin) for q, twin in zip(queries, twins, strict=True)]
        self.instances = [
            Instance(query, strategy.source, partial(self.window, index), job.control.shard is None)
            for index, (query, strategy) in enumerate(zip(queries, self.strategies, strict=True))
        ]

    def wanted(self) -> int:
        """The least dimension that would improve on the best space."""
        return self.queries[0].min_dim if self.best is None else self.best.dim + 1

    def window(self, index: int) -> range:
        """The dimensions that are still in question for one set."""
        return range(self.wanted(), self.uppers[index] + 1)

    @cached_property
    def portfolio(self) -> Portfolio:
        from enspace.search.portfolio import Portfolio

        return Portfolio(self.instances)

    def run(self, shortcut: Callable[[Publish[Largest]], None] | None) -> Largest:
        if record := self.job.recall(self.key):
            self.best = record["best"] and records.decode_space(self.queries[0], record["best"])
            self.uppers, self.stored = record["uppers"], record["search"]
            self.bounds = [Bound(*each) for each in record.get("bounds", self.bounds)]
        with suppress(OutOfTimeError), self.job.watching():
            if shortcut is not None and max(self.uppers) >= self.wanted():
                shortcut(partial(setattr, self, "from_shortcut"))
                self.uppers, self.best = self._joined(self.uppers, self.best, self.from_shortcut)
                if self.from_shortcut is not None:
                    # The bounds have had no turn, and only they give a certificate.
                    self.certifying_work += (
                        tuning.FIRST_TURNS_FOR_CERTIFICATE * self._first_allowance
                    )
                self.from_shortcut = None
            if max(self.uppers) >= self.wanted() and any(
                map(self._is_slow_to_prepare, self.queries)
            ):
                self._run_heuristics(0)
            while (dim := max(self.uppers)) >= self.wanted():
                if not self._advance(self.uppers.index(dim), dim):
                    break
            else:
                self._certify()
        if max(self.uppers) < self.wanted():
            self.stored = self.latest = None
        self._commit()
        return self.result()

    def result(self) -> Largest:
        """What is known now. Another thread may ask, so the state is read once, bounds first."""
        shortcut = self.from_shortcut
        uppers, bounds, best = self.uppers.copy(), self.bounds.copy(), self.best
        uppers, best = self._joined(uppers, best, shortcut)
        reached = self.queries[0].min_dim - 1 if best is None else best.dim
        upper = max(*uppers, reached)
        proof = proof_of(self.queries, bounds, upper, upper == reached)
        if upper > reached:
            return Largest(best, False, upper, *proof)
        return Largest(best, True, None if best is None else best.dim, *proof)

    def _joined(
        self, uppers: list[int], best: PackedSpace | None, shortcut: Callable[[], Largest] | None
    ) -> tuple[list[int], PackedSpace | None]:
        """The better of each bound, between these and the shortcut's."""
        if shortcut is None:
            return uppers, best
        space, _, upper, *_ = shortcut()
        if space is not None and (best is None or space.dim > best.dim):
            best = self._trimmed(space)
        upper = self.queries[0].min_dim - 1 if upper is None else upper
        return [min(each, upper) for each in uppers], best

    def _trimmed(self, space: PackedSpace) -> PackedSpace:
        if space.dim <= (most := self.queries[0].max_dim):
            return space
        return PackedSpace.spanned(space.ambient, space.basis_rows[:most], space.offset_row)

    @staticmethod
    def _is_slow_to_prepare(query: Query) -> bool:
        vectors = query.vectors
        if needs_levels(vectors):
            return True
        written = vectors.size if vectors.avoiding else len(vectors.listed)
        return (
            max(written, len(vectors.listed)) * vectors.ambient.length
            >= tuning.DIGITS_FOR_HEURISTICS_FIRST
        )

    def _advance(self, index: int, dim: int) -> bool:
        """Find a space of this dimension, or lower the bound. False if the search must end."""
        if self.has_first_spaces and self.job.expired():
            return False
        instance, strategy, goal = (
            self.instances[index],
            self.strategies[index],
            Goal.any_space(dim),
        )
        if self.stored is not None and self.stored["target"] == [index, dim]:
            return self._search(index, dim, strategy.restore(self.stored, goal))
        if not needs_levels(instance.query.vectors):
            with self.job.stats.timing("preparing"):
                engine = instance.engine
            self.job.stats.engine = engine.name
            if not engine.reaches(dim):
                self._run_heuristics(tuning.LAST_PORTFOLIO_STEPS)
                return dim not in self.window(index)
            self.uppers[index], space = engine.descend(
                self.wanted(), dim, tuning.QUICK_DESCENT_STEPS
            )
            if self._offer(space) or self.uppers[index] < dim:
                return True
            self._take_first_spaces()
            # Only the plain search shows at once how long it will be.
            if (
                instance.source.group is not None
                or self.job.control.shard
                or not engine.takes_orbits
            ):
                self._run_heuristics(0)
            if dim not in self.window(index):
                return True
        elif not self._is_in_reach(instance.query, goal):
            return False
        search, found = strategy.start(goal, lambda: for_long_search(instance.engine, dim))
        if found:
            return self._offer(next(found[0].spaces()))
        return self._search(index, dim, search)

    @staticmethod
    def _is_in_reach(query: Query, goal: Goal) -> bool:
        """If it is not, the search ends with the bound that it has, and a note says why."""
        import logging

        from enspace.symmetry.lengthening import obstacle

        vectors = query.vectors
        if vectors.can_be_held or query.affine or not (cause := obstacle(vectors.ambient, goal)):
            return True
        logging.getLogger("enspace").warning("the search cannot go on, since %s", cause)
        return False

    def _search(self, index: int, dim: int, search: Search) -> bool:
        state, strategy, work = search.state, self.strategies[index], 0
        share = state.share_left
        with closing(strategy.steps(search, Goal.any_space(dim))) as steps:
            for (engine, state), result in steps:
                work += (done := result.work * engine.step_cost)
                self.work += done
                if result.found:
                    self._offer(next(result.found[0].spaces()))
                else:
                    left = 0 if state.levels else projected_work(work, state.units, share)
                    if state.levels or not self._is_about_to_end(left):
                        size = self.instances[index].listed_size
                        is_early = self.work < tuning.EARLY_STEPS_PER_VECTOR * size
                        turn = done * (
                            1
                            if is_early or left > tuning.HOPELESS_RATIO * work
                            else tuning.PORTFOLIO_SHARE
                        )
                        # The heuristics run in this thread alone, and the workers wait for it.
                        self._run_heuristics(int(turn) // self.job.worker_count)
                if dim not in self.window(index):
                    return True
                self.latest = engine, state, [index, dim]
                self._commit()
                lower = None if self.best is None else self.best.dim
                self.job.report(partial(Progress, lower_bound=lower, upper_bound=dim), state)
        if state.is_over:
            self.uppers[index] = dim - 1
            # A set's image has the same spaces.
            if strategy.maps_to_twin:
                self.uppers[1] = min(self.uppers[1], dim - 1)
        return state.is_over

    def _is_about_to_end(self, left: float) -> bool:
        return (
            self.work + left < tuning.FIRST_TURNS_OF_PATIENCE * self._first_allowance
            and not self.job.expired()
        )

    @cached_property
    def _first_allowance(self) -> int:
        return sum(
            tuning.FIRST_PORTFOLIO_STEPS
            + tuning.FIRST_PORTFOLIO_STEPS_PER_VECTOR * each.listed_size
            for each in self.instances
        )

    def _take_first_spaces(self) -> None:
        """So that a search that is stopped has one to return."""
        if not self.has_first_spaces:
            from enspace.search.starts.first import first_space

            self.has_first_spaces = True
            for index, instance in enumerate(self.instances):
                if self.window(index):
                    zero, starts = PackedSpace(instance.ambient, ()), instance.for_starts
                    self._offer(zero if starts is None else first_space(starts))

    def _run_heuristics(self, work: int) -> None:
        self._take_first_spaces()
        if not self.has_run_heuristics:
            self.has_run_heuristics = True
            work += self._first_allowance
        self._take_reports(work, lambda index: len(self.window(index)))

    def _certify(self) -> None:
        def gap(index: int) -> int:
            return self.bounds[index].dim - self.wanted() + 1

        if any(gap(index) > 0 for index in range(len(self.queries))):
            self.portfolio.keep_only_bounds()
            self._take_reports(
                self.certifying_work + int(self.work * tuning.CERTIFICATE_SHARE), gap
            )

    def _take_reports(self, work: int, gap: Callable[[int], int]) -> None:
        with self.job.stats.timing("heuristics and bounds"):
            for index, (_, space, bound, _) in self.portfolio.reports(work, gap):
                self._offer(space)
                if bound is not None and bound.dim < self.bounds[index].dim:
                    self.bounds[index] = bound
                    self.uppers[index] = min(self.uppers[index], bound.dim)
                if self.job.expired():
                    return

    def _offer(self, space: PackedSpace | None) -> bool:
        vectors = self.queries[0].vectors
        if (
            space is not None
            and (forms := vectors.pair_condition)
            and space.ambient == forms.lifted_ambient
        ):
            space = PackedSpace.spanned(vectors.ambient, forms.unlift(space.basis_rows))
        if space is None or min(space.dim, self.queries[0].max_dim) < self.wanted():
            return False
        self.best = self._trimmed(space)
        self._commit()
        return True

    def _commit(self) -> None:
        search, stored = self.latest, self.stored
        best, uppers, bounds = self.best, self.uppers.copy(), self.bounds.copy()

        def record() -> dict[str, Any]:
            units = search and records.encode_state(*search[:2]) | {"target": search[2]}
            space = best and records.encode_space(best)
            return {"best": space, "uppers": uppers, "bounds": bounds, "search": units or stored}

        self.job.commit(self.key, record)
