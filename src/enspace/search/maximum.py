"""Finds a space of maximum dimension.

Refuting a dimension that is too high is cheap, and gets cheaper the higher it is. So the search
comes down from above, and the first space it meets is optimal. Scouts raise the lower bound
meanwhile, which spares the last step and gives an early stop something to return.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing, suppress
from functools import partial
from typing import Any

from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import prepare
from enspace.engines.engine import Engine
from enspace.engines.query import Query
from enspace.engines.units import Goal
from enspace.errors import OutOfTimeError
from enspace.jobs import records
from enspace.jobs.driver import begin
from enspace.jobs.job import Job, Progress
from enspace.jobs.state import State
from enspace.search import scouts
from enspace.search.lookout import Lookout
from enspace.search.results import Largest

# The work in which most dimensions are settled, with no scout, thread or change of coordinates.
QUICK_WORK = 300_000
# The scouts' first allowance. After it they get one part in SCOUT_PART of the work.
SCOUT_WORK = 1_000_000
SCOUT_PART = 6


def maximise(queries: Sequence[Query], job: Job) -> Largest:
    """The largest space inside any one of several sets, which share a field and a length."""
    if queries[0].method != "auto":
        from enspace.search.by_reference import reference_maximum

        return reference_maximum(queries[0], job)
    return _Descent(queries, job).run()


class _Descent:
    def __init__(self, queries: Sequence[Query], job: Job) -> None:
        self.queries = queries
        self.job = job
        self.key = " & ".join(query.key() for query in queries) if job.checkpoint else ""
        self.best: PackedSpace | None = None
        self.uppers = [query.ceiling for query in queries]
        self.engines: dict[int, Engine] = {}
        self.scouts: list[tuple[scouts.Scout, int, bool]] = []
        self.scouting = False
        self.credit = SCOUT_WORK
        self.stored: Any = None
        twin = queries[1] if len(queries) == 2 else None
        self.lookouts = [Lookout(queries[0], job, twin), *(Lookout(q, job) for q in queries[1:])]

    def wanted(self) -> int:
        """The least dimension that would improve on the best space."""
        return self.queries[0].min_dim if self.best is None else self.best.dim + 1

    def run(self) -> Largest:
        if record := self.job.recall(self.key):
            self.uppers, self.stored = record["uppers"], record["search"]
            self.best = record["best"] and records.decode_space(self.queries[0], record["best"])
        with suppress(OutOfTimeError), self.job.watching():
            while (dim := max(self.uppers)) >= self.wanted():
                index = self.uppers.index(dim)
                if index not in self.engines:
                    self._prepare(index)
                elif not self._advance(index, dim):
                    break
        if max(self.uppers) >= self.wanted():
            return Largest(self.best, False, max(self.uppers))
        if self.job.checkpoint:
            self._commit(None)
        return Largest(self.best, True, None if self.best is None else self.best.dim)

    def _prepare(self, index: int) -> None:
        query = self.queries[index]
        engine = self.engines[index] = prepare(query, 0)
        if engine.works_on_complement:
            self._offer(next(scouts.greedy_scout(engine)).space)

    def _bound_by_clique(self, index: int) -> None:
        query = self.queries[index]
        if not query.affine and (self.engines[index].works_on_complement or query.vectors.avoiding):
            from enspace.search.bounds import clique_bound

            forbidden = query.vectors.forbidden(False)
            bound = clique_bound(query.vectors.ambient, forbidden, self.wanted() - 1)
            self.uppers[index] = min(self.uppers[index], bound)

    def _advance(self, index: int, dim: int) -> bool:
        """Find a space of this dimension, or lower the bound. False if time ran out first."""
        engine = self.engines[index]
        if self.stored is not None and self.stored["target"] == [index, dim]:
            return self._search(index, dim, *self.lookouts[index].restore(self.stored, dim))
        if not engine.reaches(dim):
            return False
        self.uppers[index], space = engine.descend(self.wanted(), dim, QUICK_WORK)
        if self._offer(space) or self.uppers[index] < dim:
            return True
        self._scout(0)
        if not self.wanted() <= dim <= self.uppers[index]:
            return True
        engine = self.lookouts[index].first_engine(engine.focused(dim), Goal.any_space(dim))
        state, found = begin(engine, Goal.any_space(dim), self.job)
        if found:
            return self._offer(next(found[0].spaces()))
        return self._search(index, dim, engine, state)

    def _search(self, index: int, dim: int, first: Engine, start: State) -> bool:
        state = start
        with closing(self.lookouts[index].steps(first, Goal.any_space(dim), start)) as steps:
            for engine, state, result in steps:
                if result.found:
                    self._offer(next(result.found[0].spaces()))
                else:
                    self._scout(result.work // SCOUT_PART)
                if not self.wanted() <= dim <= self.uppers[index]:
                    return True
                self._commit((engine, state, [index, dim]))
                lower = None if self.best is None else self.best.dim
                self.job.report(partial(Progress, lower_bound=lower, upper_bound=dim), state)
        if not state.units:
            self.uppers[index] = dim - 1
            # A set's image has the same spaces.
            if self.lookouts[index].maps_to_twin:
                self.uppers[1] = min(self.uppers[1], dim - 1)
        return not state.units

    def _scout(self, work: int) -> None:
        if not self.scouting:
            self.scouting = True
            self._recruit()
        self.credit = min(self.credit + work, 100 * SCOUT_WORK)
        while self.credit > 0:
            # A blind scout would only repeat the descent's own search of the last dimension.
            useful = [
                entry for entry in self.scouts if self.wanted() + entry[2] <= self.uppers[entry[1]]
            ]
            if not useful:
                return
            self.scouts.remove(useful[0])
            if report := next(useful[0][0], None):
                self.scouts.append(useful[0])
                self.credit -= report.work if not self._offer(report.space) else 0

    def _recruit(self) -> None:
        for index, query in enumerate(self.queries):
            if self.uppers[index] < self.wanted():
                continue
            if index not in self.engines:
                self._prepare(index)
            self._bound_by_clique(index)
            engine = self.engines[index]
            self.scouts.append((scouts.blind_scout(engine, self.wanted), index, True))
            if engine.works_on_complement:
                self.scouts.append((scouts.greedy_scout(engine), index, False))
            elif query.affine:
                self.scouts.append((scouts.anchored_scout(engine, self.wanted), index, False))

    def _offer(self, space: PackedSpace | None) -> bool:
        if space is None or min(space.dim, self.queries[0].max_dim) < self.wanted():
            return False
        if space.dim > self.queries[0].max_dim:
            basis = space.basis_rows[: self.queries[0].max_dim]
            space = PackedSpace.spanned(space.ambient, basis, space.offset_row)
        self.best = space
        return True

    def _commit(self, search: tuple[Engine, State, list[int]] | None) -> None:
        best, uppers = self.best, self.uppers.copy()

        def record() -> dict[str, Any]:
            units = search and records.encode_state(*search[:2]) | {"target": search[2]}
            return {"best": best and records.encode_space(best), "uppers": uppers, "search": units}

        self.job.commit(self.key, record)
