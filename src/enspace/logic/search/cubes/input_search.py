"""Few inputs that separate all ON cubes from all OFF cubes: a hitting set, by local search."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from enspace.logic.search.cubes.pairs import CubePairs

# Pairs are taken in as they prove to matter, with about this many entries at a time.
SAMPLE_CELLS = 1 << 21


class InputSearch:
    """`best` is valid from the start. Pairs that stay unseparated gain weight, step by step."""

    def __init__(self, cube_pairs: CubePairs) -> None:
        self._cube_pairs = cube_pairs
        self._random = np.random.default_rng(0)
        self._chosen: list[int] = []
        self._hits = np.zeros((cube_pairs.inputs, 0), np.uint8)  # Inputs by pairs.
        self._counts = np.zeros(0, np.int16)
        self._weights = np.zeros(0, np.float32)
        while self._takes_in_pairs():
            while len(left := np.flatnonzero(self._counts == 0)):
                self._add(int(self._hits[:, left].sum(axis=1).argmax()))
        self.best = sorted(self._chosen)

    def advance(self, steps: int) -> None:
        for _ in range(steps):
            if self._counts.all() and not self._takes_in_pairs():
                self.best = sorted(self._chosen)
                if len(self._chosen) <= 1:
                    return
                self._drop(self._chosen)
                continue
            # The newest input stays for a step, and the one dropped stays out.
            dropped = self._drop(self._chosen[:-1] or self._chosen)
            left = np.flatnonzero(self._counts == 0)
            gains = self._hits[:, left] @ self._weights[left]
            gains[dropped] = min(gains[dropped], 0.5)
            self._add(self._least(-gains * self._hits[:, self._random.choice(left)]))
            self._weights[self._counts == 0] += 1

    def _takes_in_pairs(self) -> bool:
        most = SAMPLE_CELLS // self._cube_pairs.inputs
        differ = self._cube_pairs.left_by_inputs(self._chosen, most).differ
        self._hits = np.hstack((self._hits, differ.T))
        self._counts = np.append(self._counts, np.zeros(len(differ), np.int16))
        self._weights = np.append(self._weights, np.ones(len(differ), np.float32))
        return len(differ) > 0

    def _add(self, index: int) -> None:
        self._chosen.append(index)
        self._counts += self._hits[index]

    def _drop(self, among: list[int]) -> int:
        losses = self._hits[among] @ (self._weights * (self._counts == 1))
        index = among[self._least(losses)]
        self._chosen.remove(index)
        self._counts -= self._hits[index]
        return index

    def _least(self, scores: NDArray[np.floating]) -> int:
        return int(self._random.choice(np.flatnonzero(scores == scores.min())))
