"""Keys, and the pairs of them that some checks fail to tell apart. Those are never all listed."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import _core
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.transforms import parity
from enspace.errors import InputError
from enspace.logic.sets.point_sets import allowed_shifts

Indices = NDArray[np.intp]


class Keys(NamedTuple):
    """Distinct keys, sorted by their labels, which are numbered from 0."""

    ambient: Ambient
    rows: Rows
    labels: Indices

    @classmethod
    def of(
        cls,
        ambient: Ambient,
        rows: Rows,
        labels: Indices,
        clash: Callable[[int, int], InputError],
    ) -> Keys:
        """`clash` gives the error for two equal keys, by index, whose labels differ."""
        _, firsts, copies = np.unique(ambient.keys(rows), return_index=True, return_inverse=True)
        if len(wrong := np.flatnonzero(labels != labels[firsts[copies]])):
            raise clash(int(firsts[copies[wrong[0]]]), int(wrong[0]))
        return cls.of_distinct(ambient, rows[firsts], labels[firsts])

    @classmethod
    def unlabelled(cls, ambient: Ambient, rows: Rows) -> Keys:
        """Each key is its own label."""
        rows = ambient.distinct(rows)
        return cls(ambient, rows, np.arange(len(rows)))

    @classmethod
    def of_distinct(cls, ambient: Ambient, rows: Rows, labels: Indices) -> Keys:
        order = np.argsort(labels, kind="stable")
        return cls(ambient, rows[order], np.unique(labels[order], return_inverse=True)[1])

    @property
    def label_count(self) -> int:
        return int(self.labels[-1]) + 1 if len(self.labels) else 0

    def fingerprint(self) -> str:
        """Stored in checkpoints, so it must never change."""
        data = self.ambient.to_bytes(self.rows) + self.labels.astype(">u8").tobytes()
        return hashlib.sha256(f"{self.ambient.length} ".encode() + data).hexdigest()

    def differences_by_table(self) -> Rows:
        """The differences of short keys with different labels, one bit of the labels at a time."""
        is_allowed = np.ones(self.ambient.size, np.uint8)
        for bit in range((self.label_count - 1).bit_length()):
            _core.check_interrupt()
            tables = np.zeros((2, self.ambient.size), np.uint8)
            tables[self.labels >> bit & 1, self.rows[:, 0]] = 1
            is_allowed &= allowed_shifts(*tables)
        return np.flatnonzero(is_allowed == 0).astype(np.uint64)[:, None]

    def parities(self, check: int) -> NDArray[np.uint8]:
        words = np.bitwise_xor.reduce(self.rows & self.ambient.from_ints([check]), axis=1)
        return parity((words ^ words >> np.uint64(32)).astype(np.uint32))


class Hashed:
    """The keys' values under some independent checks. Bit i of a value is that of check i.

    Two keys collide if their values are equal and their labels are not.
    """

    def __init__(self, keys: Keys, checks: Sequence[int], values: NDArray[np.int64]) -> None:
        self.keys, self.checks, self._values = keys, tuple(checks), values

    @classmethod
    def of(cls, keys: Keys, checks: Sequence[int] = ()) -> Hashed:
        hashed = cls(keys, (), np.zeros(len(keys.rows), np.int64))
        for check in checks:
            hashed = hashed.with_check(check)
        return hashed

    def with_check(self, check: int) -> Hashed:
        bits = self.keys.parities(check).astype(np.int64) << len(self.checks)
        return Hashed(self.keys, (*self.checks, check), self._values | bits)

    def merged(self, shift: int) -> Hashed:
        """With one check fewer, so that values that differ by the shift become equal."""
        changed = [i for i in range(len(self.checks)) if shift >> i & 1]
        pivot = min(changed, key=lambda i: self.checks[i].bit_count())
        checks = [
            check ^ self.checks[pivot] * (i in changed)
            for i, check in enumerate(self.checks)
            if i != pivot
        ]
        values = self._values ^ (self._values >> pivot & 1) * shift
        return Hashed(self.keys, checks, values >> pivot + 1 << pivot | values & (1 << pivot) - 1)

    @cached_property
    def _pairs(self) -> _Pairs:
        order = np.argsort(self._values, kind="stable")
        values, labels = self._values[order], self.keys.labels[order]
        new_value = values[1:] != values[:-1]
        # A key collides with those that follow the run of its label, up to the end of its value.
        return _Pairs(
            order, _run_ends(new_value | (labels[1:] != labels[:-1])), _run_ends(new_value)
        )

    @property
    def collisions(self) -> int:
        return self._pairs.count

    def differences(self, most: int, random: np.random.Generator) -> Rows:
        """The differences of the colliding pairs, or of a sample if there are more than `most`."""
        count = self.collisions
        numbers = np.arange(count) if count <= most else random.integers(count, size=most)
        first, second = self._pairs.at(numbers)
        return self.keys.rows[first] ^ self.keys.rows[second]

    def merging_costs(self) -> NDArray[np.float32]:
        """For each shift, about twice the collisions that merging by it would add.

        That is the values' autocorrelation, less that of each label's own values.
        """
        size, labels = 1 << len(self.checks), self.keys.labels
        sizes = np.bincount(labels)
        # A transform costs about as much as listing `size` pairs.
        is_large = sizes**2 > size
        spectrum = _power_spectrum(self._values, size)
        for label in np.flatnonzero(is_large):
            spectrum -= _power_spectrum(self._values[labels == label], size)
        _core.hadamard(spectrum)
        spectrum /= size
        own = np.arange(len(labels))
        ends = np.where(is_large[labels], own + 1, _run_ends(labels[1:] != labels[:-1]))
        alike = _Pairs(own, own + 1, ends)
        for start in range(0, alike.count, size):
            first, second = alike.at(np.arange(start, min(start + size, alike.count)))
            spectrum -= 2 * np.bincount(self._values[first] ^ self._values[second], minlength=size)
        return spectrum


class _Pairs:
    """Numbers the pairs (order[i], order[j]) with starts[i] <= j < ends[i]."""

    def __init__(self, order: Indices, starts: Indices, ends: Indices) -> None:
        self._order, self._ends = order, ends
        self._totals = np.cumsum(ends - starts, dtype=np.int64)
        self.count = int(self._totals[-1])

    def at(self, numbers: NDArray[np.integer]) -> tuple[Indices, Indices]:
        first = self._totals.searchsorted(numbers, side="right")
        return self._order[first], self._order[self._ends[first] - (self._totals[first] - numbers)]


def _run_ends(is_new: NDArray[np.bool_]) -> Indices:
    """For each entry of a sorted array, where its run ends. `is_new` compares its neighbours."""
    ends = np.append(np.flatnonzero(is_new) + 1, len(is_new) + 1)
    return np.repeat(ends, np.diff(ends, prepend=0))


def _power_spectrum(values: NDArray[np.int64], size: int) -> NDArray[np.float32]:
    table = np.zeros(size, np.float32)
    distinct, counts = np.unique(values, return_counts=True)
    table[distinct] = counts
    _core.hadamard(table)
    table *= table
    return table
