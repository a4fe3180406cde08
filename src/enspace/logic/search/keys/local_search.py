"""Few and light XORs that separate keys, by a greedy start and local search.

The start adds one check at a time, each chosen to split as many colliding pairs as it can. A move
then takes a check away and adds another. It takes one away by merging the values along a shift that
few pairs differ by, which a Walsh-Hadamard transform finds. The new check must be 1 on the
differences of all pairs that then collide: a linear system, which is solvable if they are few.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from enspace import _core, tuning
from enspace.algebra.ambient import Digits, ambient_space
from enspace.algebra.field import BINARY
from enspace.logic.search.keys.collisions import Hashed, Keys
from enspace.search.starts.checks import heavy_check

# A sample of differences is held a byte to a bit, in at most this many bytes.
SAMPLED_DIGITS = 1 << 24


class LocalSearch:
    """`best` has no collisions, from the start."""

    def __init__(self, keys: Keys) -> None:
        self._ambient, self._random = keys.ambient, np.random.default_rng(0)
        length = keys.ambient.length
        wanted = max(tuning.SAMPLED_DIFFERENCES, tuning.SAMPLED_DIFFERENCES_PER_BIT * length)
        self._sample_size = min(wanted, SAMPLED_DIGITS // length)
        hashed = Hashed.of(keys)
        while hashed.collisions:
            hashed = self._split(hashed, np.zeros((0, length), np.uint16))
        self.best = self._current = hashed

    def restart_from(self, hashed: Hashed) -> None:
        self.best = self._current = hashed

    def move(self) -> None:
        """Look for one check fewer than `best` has."""
        hashed = self._current
        if not hashed.checks:
            return
        hashed = self._merge(hashed)
        if hashed.collisions and len(hashed.checks) < len(self.best.checks) - 1:
            hashed = self._split(hashed, self._differences(self._current))
        self._current = hashed
        if not hashed.collisions:
            self.best = hashed

    def lighten(self) -> None:
        """Try to replace one check of `best` by one that reads fewer inputs."""
        weights = np.array([check.bit_count() - 1 for check in self.best.checks])
        if not weights.any():
            return
        index = int(self._random.choice(len(weights), p=weights / weights.sum()))
        others, old = self.best.merged(1 << index), self.best.checks[index]
        differences = self._differences(others)
        # The old check is 1 on every difference, so the system has a solution.
        check = self._packed(_light_solution(differences, self._random))
        is_lighter = check.bit_count() < old.bit_count()
        if is_lighter and not (hashed := others.with_check(check) if check else others).collisions:
            self.best = hashed

    def _differences(self, hashed: Hashed) -> Digits:
        _core.check_interrupt()
        return self._ambient.unpack(hashed.differences(self._sample_size, self._random))

    def _packed(self, digits: NDArray[np.generic]) -> int:
        return self._ambient.to_ints(self._ambient.pack(digits[None]))[0]

    def _split(self, hashed: Hashed, urgent: Digits) -> Hashed:
        """Add a check. The `urgent` differences count twice, and are the first to be solved for.

        They are those that the last check left. Otherwise that check would often come back.
        """
        differences = np.vstack((urgent, self._random.permutation(self._differences(hashed))))
        count, is_sample = len(differences), hashed.collisions > self._sample_size
        check, split = _sparse_check(
            differences, tuning.SIGNIFICANT_DEVIATIONS * count**0.5 * is_sample
        )
        # On a sample, a dense check would only fit the noise.
        if split < count and (not is_sample or 2 * split < count - count**0.5):
            dense = heavy_check(self._ambient, differences)
            if dense[:count].sum() > split:
                check = dense[count:] > 0
        return hashed.with_check(self._packed(check))

    def _merge(self, hashed: Hashed) -> Hashed:
        count = len(hashed.checks)
        if count == 1 or count > tuning.TABULATED_HASH_BITS:
            return hashed.merged(int(self._random.integers(1, 1 << count)))
        costs = hashed.merging_costs()
        costs[0] = np.inf
        if hashed.collisions:
            costs[1 << count - 1] = np.inf  # Merging by the newest check would undo the last move.
        if costs[cheapest := int(costs.argmin())] < 1:
            return hashed.merged(cheapest)
        rank = int(min(tuning.MOVE_CHOICES, len(costs) - 1) ** self._random.random()) - 1
        return hashed.merged(int(costs.argpartition(rank)[rank]))


def _sparse_check(differences: Digits, least_gain: float) -> tuple[NDArray[np.bool_], int]:
    """A check, grown an input at a time, and the number of differences on which it is 1."""
    columns = differences.astype(np.float32)
    check, signs = np.zeros(columns.shape[1], bool), np.ones(len(columns), np.float32)
    while (gain := (gains := signs @ columns)[best := gains.argmax()]) > 0:
        # Any check splits about half of the pairs, so until then every gain is real.
        if gain < least_gain and signs.sum() < least_gain / tuning.SIGNIFICANT_DEVIATIONS:
            break
        check[best] ^= True
        signs *= 1 - 2 * columns[:, best]
    return check, int(np.count_nonzero(signs < 0))


def _light_solution(differences: Digits, random: np.random.Generator) -> NDArray[np.uint16]:
    """A check that is 1 on all differences and reads few inputs, by Lee and Brickell's decoding.

    The inputs are eliminated in a random order. A solution is the pivots that the right-hand side
    marks, and up to two other inputs.
    """
    count, length = differences.shape
    order, system = random.permutation(length), ambient_space(BINARY, length + 1)
    rows = system.pack(np.column_stack((differences[:, order], np.ones(count, np.uint16))))
    echelon = system.echelon(rows)
    pivots, matrix = system.pivots(echelon), system.unpack(echelon)
    # The last column stands for no further input.
    target, signs = matrix[:, -1], 1 - 2 * matrix.astype(np.float32)
    signs[:, -1] = 1
    candidates = np.append(np.arange(min(length, tuning.LIGHTER_XOR_INPUTS)), length)
    signs = signs[:, candidates]
    weights = (len(matrix) - (signs.T * (1 - 2 * target.astype(np.float32))) @ signs) / 2
    is_input = candidates < length
    weights += is_input[:, None].astype(int) + is_input
    chosen = candidates[[*np.unravel_index(weights.argmin(), weights.shape)]]
    solution = np.zeros(length, np.uint16)
    for column in chosen[chosen < length]:
        solution[column] ^= 1
        target = target ^ matrix[:, column]
    solution[pivots] ^= target
    return solution[np.argsort(order)]
