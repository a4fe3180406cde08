"""Units of work, the one mechanism under threads, checkpoints, shards and clusters."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from enspace.algebra.ambient import Rows

# An allowance that no search can use up, and that the core can still add to.
UNLIMITED_STEPS = 1 << 62


class Unit(NamedTuple):
    """The spaces that hold all of `held`, none of `missed`, and one or more of any `choices`."""

    held: Rows
    missed: Rows
    choices: Rows
    share: float  # An estimate of its part of the whole search.
    frame: Any = None  # What else it stands for, which is its engine's own business.

    def part(self, start: int, stop: int) -> Unit:
        """The spaces whose first choice held is in a range. Disjoint ranges give disjoint units."""
        return Unit(
            self.held,
            np.concatenate((self.missed, self.choices[:start])),
            self.choices[start:stop],
            self.share * (stop - start) / len(self.choices),
            self.frame,
        )


Stack = tuple[Unit, ...]


class Goal(NamedTuple):
    """What the core does with the spaces that it meets."""

    min_dim: int
    max_dim: int
    maximal: bool = False
    keep: bool = False
    first: bool = False
    # Whether branches are refuted by their low layers. That changes the steps, and no result.
    looks_ahead: bool = True

    @classmethod
    def any_space(cls, dim: int) -> Goal:
        return cls(dim, dim, keep=True, first=True)


def divide(stack: Stack) -> tuple[Stack, Stack]:
    """Split work in two, as evenly as the shares tell. The second part may be empty."""
    at = max(range(len(stack)), key=lambda i: stack[i].share)
    largest, size = stack[at], len(stack[at].choices)
    if size > 1:
        kept = (*stack[:at], largest.part(0, size // 2), *stack[at + 1 :])
        return kept, (largest.part(size // 2, size),)
    if len(stack) == 1:
        return stack, ()
    return (*stack[:at], *stack[at + 1 :]), (largest,)
