"""Bounds the fewest XORs that separate keys from both sides.

Checks separate the keys just if the space on which they are all zero holds no difference of two
keys with different labels. So this is Sasao's linear decomposition of an index generation function,
and it is the search for a maximum space that avoids those differences. That exact search takes
turns with the local search, if the differences are few enough to list.
"""

from __future__ import annotations

import time
from functools import cached_property

import numpy as np

from enspace import tuning
from enspace.algebra.packed_set import PackedSet
from enspace.engines.query import Query
from enspace.jobs.job import Control, Job
from enspace.logic.layers import Layer, orthogonal
from enspace.logic.search.keys.collisions import Hashed, Keys
from enspace.logic.search.keys.local_search import LocalSearch

# The values of the checks are kept in one word.
_MOST_CHECKS = 62


class KeySearch:
    """`layer` is always valid, and no layer has fewer than `least_checks`."""

    def __init__(self, keys: Keys, fingerprint: str) -> None:
        self._keys, self.fingerprint = keys, fingerprint
        self._local = LocalSearch(keys)
        self.layer = Layer.of(keys.ambient.length, self._local.best.checks)
        self.least_checks = counting_bound(keys)
        self._exact_seconds, self._local_seconds = tuning.FIRST_EXACT_SEPARATION_SECONDS, 0.0
        self._failed_lightenings = 0

    @property
    def can_go_on(self) -> bool:
        return self.least_checks < len(self.layer.checks)

    @property
    def can_lighten(self) -> bool:
        patience = tuning.LIGHTER_XOR_TRIES * len(self.layer.checks)
        return self.layer.has_xors and self._failed_lightenings < patience

    def step(self, job: Job) -> None:
        start = time.monotonic()
        if (
            self._local_seconds >= tuning.LOCAL_SEPARATION_SHARE * self._exact_seconds
            and self._allowed is not None
        ):
            self._search_exactly(job)
            self._exact_seconds *= tuning.RESTART_GROWTH
            self._local_seconds = 0.0
            return
        self._local.move()
        if len(self._local.best.checks) < len(self.layer.checks):
            self.layer = Layer.of(self.layer.inputs, self._local.best.checks)
            self._failed_lightenings = 0
        self._local_seconds += time.monotonic() - start

    def lighten(self) -> None:
        before = self._local.best
        self._local.lighten()
        self._failed_lightenings += 1
        if self._local.best is not before:
            lighter = Layer.of(self.layer.inputs, self._local.best.checks)
            self.layer, self._failed_lightenings = min(self.layer, lighter, key=Layer.rank), 0

    def offer(self, layer: Layer, least_checks: int = 0) -> None:
        self.least_checks = max(self.least_checks, least_checks)
        if layer.rank() < self.layer.rank() and len(layer.checks) <= _MOST_CHECKS:
            self.layer, self._failed_lightenings = layer, 0
            self._local.restart_from(Hashed.of(self._keys, layer.checks))

    @cached_property
    def _allowed(self) -> PackedSet | None:
        """The vectors that are no difference; or None if the differences are too many."""
        ambient, unhashed = self._keys.ambient, Hashed.of(self._keys)
        if unhashed.collisions * ambient.length <= tuning.LISTED_DIFFERENCE_BITS:
            differences = unhashed.differences(unhashed.collisions, np.random.default_rng(0))
        elif ambient.length <= tuning.TABULATED_KEY_BITS:
            differences = self._keys.differences_by_table()
        else:
            return None
        return PackedSet(ambient, differences, avoiding=True)

    def _search_exactly(self, job: Job) -> None:
        from enspace.search.maximum import maximise

        length = self.layer.inputs
        least, most = self.layer.degree + 1, length - self.least_checks
        query = Query.of(self._allowed, "maximum", min_dim=least, max_dim=most)
        seconds = max(0.0, min(self._exact_seconds, job.seconds_left()))
        control = Control(job.control.threads, seconds, symmetry=job.control.symmetry)
        with Job(control, str) as side:
            space, _, upper, *_ = maximise([query], side)
        layer = self.layer if space is None else Layer.of(length, orthogonal(space.basis, length))
        self.offer(layer, length - (least - 1 if upper is None else upper))


def counting_bound(keys: Keys) -> int:
    """Each label needs a value of its own."""
    return max(0, keys.label_count - 1).bit_length()
