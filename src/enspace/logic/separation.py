"""The fewest XORs of their bits that tell keys apart: a perfect linear hash.

This is Sasao's index generation problem. The XORs separate the keys exactly when their null space
holds no difference of two keys, so it asks for a largest space that avoids the differences.
`search/keys/` has the methods, which never list all differences of a large set.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from enspace import tuning
from enspace.algebra.conversion import to_rows
from enspace.algebra.field import BINARY
from enspace.errors import InputError, OutOfTimeError
from enspace.jobs.job import Control, Job, Options, Progress, Unpack
from enspace.jobs.publishing import Publish, unpublished
from enspace.logic.autosymmetry import refuse_given_group
from enspace.logic.layers import Layer
from enspace.logic.search.direct import commit, recall
from enspace.logic.search.keys.collisions import Indices, Keys
from enspace.logic.search.keys.search import KeySearch, counting_bound


@dataclass(frozen=True)
class Separation:
    """XORs whose values tell some keys apart.

    Each of the ``xors`` is a mask of 0 and 1 over a key's ``length`` bits.

    No fewer than ``lower_bound`` of them will do. Calling the result gives a key's hash.
    """

    xors: tuple[tuple[int, ...], ...]
    optimal: bool
    lower_bound: int
    length: int

    def __call__(self, key: Any) -> int:
        """The XORs' values as an integer, with the first most significant."""
        ambient, row = to_rows([key], BINARY, self.length)
        (bits,) = ambient.vectors(row)
        values = (sum(a & b for a, b in zip(mask, bits, strict=True)) % 2 for mask in self.xors)
        return int("".join(map(str, [0, *values])), 2)

    def __repr__(self) -> str:
        verdict = "optimal" if self.optimal else f"at least {self.lower_bound}"
        return f"<Separation by {len(self.xors)} XORs of {self.length} bits, {verdict}>"


def separate(
    keys: Any,
    labels: Iterable[Hashable] | None = None,
    *,
    length: int | None = None,
    **options: Unpack[Options],
) -> Separation:
    """The fewest XORs whose values differ on any two keys, or on any two with different labels.

    Keys are binary vectors in any form that a `VectorSet` takes. Without a timeout, the search
    gives up some seconds after its last gain.

    >>> result = separate(["1000", "0100", "0010", "0001"])
    >>> len(result.xors), result.optimal, len({result(1 << i) for i in range(4)})
    (2, True, 4)
    """
    control = Control(**options)
    if labels is not None and isinstance(keys, set | frozenset):
        raise InputError("a set has no order for the labels to follow; give the keys as a list")
    if getattr(getattr(keys, "field", BINARY), "order", 2) != 2:
        raise InputError(f"XORs separate binary keys, but these are over {keys.field}")
    ambient, rows = to_rows(keys, BINARY, length)
    if not len(rows):
        raise InputError("there are no keys; give one or more")
    numbers = None if labels is None else numbered(labels)
    if numbers is not None and len(numbers) != len(rows):
        raise InputError(f"there are {len(rows):,} keys but {len(numbers):,} labels; give one each")

    def clash(first: int, second: int) -> InputError:
        return InputError(f"keys {first} and {second} are equal, but their labels differ; drop one")

    if numbers is None:
        chosen = Keys.unlabelled(ambient, rows)
    else:
        chosen = Keys.of(ambient, rows, numbers, clash)
    with Job(control, lambda: question_of(chosen)) as job:
        return solve_separation(chosen, job)


def numbered(labels: Iterable[Hashable]) -> Indices:
    numbers: dict[Hashable, int] = {}
    try:
        return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.intp)
    except TypeError:
        raise InputError("labels must be a list of numbers, strings or tuples") from None


def question_of(keys: Keys) -> str:
    return f"separate {keys.fingerprint()}"


def solve_separation(
    keys: Keys, job: Job, publish: Publish[Separation] = unpublished
) -> Separation:
    refuse_given_group(job.control.symmetry)
    if job.control.shard is not None:
        raise InputError("the search for XORs cannot be sharded; give it threads")
    length, search = keys.ambient.length, None

    def so_far() -> Separation:
        # The bound is read first, since the search may be going on in another thread.
        least = search.least_checks if search else counting_bound(keys)
        layer = search.layer if search else Layer.plain(length, range(length))
        masks = keys.ambient.vectors(keys.ambient.from_ints(layer.checks))
        return Separation(tuple(masks), least == len(masks), least, length)

    publish(so_far)
    with suppress(OutOfTimeError), job.watching():
        search = KeySearch(keys, keys.fingerprint())
        _improve(search, job)
    return so_far()


def _improve(search: KeySearch, job: Job) -> None:
    recall(search, job)
    is_timed = job.control.timeout is not None
    searching = (1 - tuning.TIMEOUT_SHARE_FOR_LIGHTER_XORS) * job.seconds_left()
    with job.deadline.within(searching):
        while search.can_go_on and not job.expired():
            count = len(search.layer.checks)
            with job.deadline.within(math.inf if is_timed else tuning.SEPARATION_PATIENCE_SECONDS):
                while search.can_go_on and len(search.layer.checks) == count and not job.expired():
                    search.step(job)
                    commit(search, job)
                    job.tell(Progress(0.0, 0, None, search.least_checks, len(search.layer.checks)))
            if len(search.layer.checks) == count:
                break
    with job.deadline.within(math.inf if is_timed else tuning.SEPARATION_PATIENCE_SECONDS):
        while search.can_lighten and not job.expired():
            search.lighten()
    commit(search, job)
