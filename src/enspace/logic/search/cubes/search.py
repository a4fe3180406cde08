"""Improves and bounds a layer on the cubes alone, for functions whose diagrams would explode."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from enspace import tuning
from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.algebra.packed_set import PackedSet
from enspace.engines.query import Query
from enspace.jobs.job import Control, Job
from enspace.logic.definitions import Levels
from enspace.logic.layers import Layer
from enspace.logic.search.cubes.input_search import InputSearch
from enspace.logic.search.cubes.pairs import CubePairs

if TYPE_CHECKING:
    from enspace.logic.search.cubes.check_solver import CheckSolver


class CubeSearch:
    """`layer` is always valid, and no layer has fewer than `least_checks`."""

    can_lighten = False

    def __init__(self, cube_pairs: CubePairs) -> None:
        self._cube_pairs = cube_pairs
        self._inputs = InputSearch(cube_pairs)
        self._random = np.random.default_rng(0)
        self._solver: CheckSolver | None = None
        self.layer = Layer.plain(cube_pairs.inputs, self._inputs.best)
        self.fingerprint = cube_pairs.fingerprint()
        self.least_checks = min(1, len(self.layer.checks))
        self._seconds = dict.fromkeys((self._drop_inputs, self._merge, self._refute), 0.0)
        self._drop_inputs()

    @property
    def can_go_on(self) -> bool:
        return self.least_checks < min(len(self.layer.checks), tuning.SAT_XORS + 1)

    def step(self, _job: Job) -> None:
        """A short stretch of the method that has had the least time."""
        method: Callable[[], None] = min(self._seconds, key=self._seconds.__getitem__)
        start = time.monotonic()
        method()
        is_decisive = method == self._refute and self.least_checks == len(self.layer.checks) - 1
        self._seconds[method] += (time.monotonic() - start) / (
            tuning.DECISIVE_SAT_PRIORITY if is_decisive else 1
        )

    def lighten(self) -> None:
        """Each method thins its own checks."""

    def offer(self, layer: Layer, least_checks: int = 0) -> None:
        self.layer = min(self.layer, layer, key=Layer.rank)
        if least_checks > self.least_checks:
            self.least_checks, self._solver = least_checks, None

    def _drop_inputs(self) -> None:
        self._inputs.advance(tuning.DROPPED_INPUT_MOVES)
        self.offer(Layer.plain(self._cube_pairs.inputs, self._inputs.best))

    def _merge(self) -> None:
        """Keep the best inputs and a few more. Their closure set is a table, for the engines."""
        from enspace.search.maximum import maximise

        count, needed = self._cube_pairs.inputs, self._inputs.best
        if len(needed) > tuning.MERGED_INPUTS:
            self._drop_inputs()
            return
        others = self._random.permutation(np.setdiff1d(range(count), needed)).tolist()
        more = self._random.integers(tuning.MERGED_INPUTS - len(needed) + 1)
        levels = Levels(sorted(needed + others[:more]), count)
        points = np.flatnonzero(self._cube_pairs.allowed(levels.order)).astype(np.uint64)
        allowed = PackedSet(ambient_space(BINARY, levels.m), points[:, None])
        query = Query.of(allowed, "maximum", min_dim=max(0, levels.m - len(self.layer.checks) + 1))
        with Job(Control(1, tuning.MERGE_SECONDS, symmetry="off"), str) as job:
            if (space := maximise([query], job).space) is not None:
                self.offer(levels.layer(space.basis))

    def _refute(self) -> None:
        from enspace.logic.search.cubes.check_solver import CheckSolver

        solver = self._solver = self._solver or CheckSolver(self._cube_pairs, self.least_checks)
        if (checks := solver.advance(tuning.SAT_STEPS_PER_TURN)) is not None:
            self.offer(self._thinned(checks))
        elif solver.is_refuted:
            self.offer(self.layer, self.least_checks + 1)

    def _thinned(self, checks: list[int]) -> Layer:
        count = self._cube_pairs.inputs
        for index in Layer(count, tuple(checks)).support():
            fewer = [check & ~(1 << count - 1 - index) for check in checks]
            if not len(self._cube_pairs.left_by_checks(fewer, 1).fixed):
                checks = fewer
        return Layer.of(count, checks)
