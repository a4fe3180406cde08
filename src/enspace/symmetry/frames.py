"""What a unit of the plain engine stands for, once a class has been handed over to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

Generators = tuple[tuple[int, ...], ...]


def ways_to_build(q: int, dim: int, steps: int) -> int:
    """The ways to choose so many vectors of a space, each nonzero modulo the ones before."""
    return math.prod(q ** (dim - at) - 1 for at in range(steps))


class Step(NamedTuple):
    """One vector, as a word, that was chosen for a whole orbit of `size` vectors.

    Without generators, every orbit is searched in full, so a space is met once for each of its
    vectors. With them, the orbits of the vectors `passed` were closed first.
    """

    vector: int
    size: int
    generators: Generators | None = None
    passed: tuple[int, ...] = ()


class OrbitBranches(NamedTuple):
    """The sizes of the orbits that a unit's missed vectors and then its choices stand for."""

    sizes: tuple[int, ...]
    generators: Generators


class Frame(NamedTuple):
    """The steps to a class. With no `branches`, the unit is plain, and its spaces have weights."""

    steps: tuple[Step, ...]
    branches: OrbitBranches | None = None

    @classmethod
    def of_class(cls, basis: Sequence[int], weight: int) -> Frame:
        """`weight` counts the ways to build the class's spaces, one quotient's vector at a time."""
        return cls(tuple(Step(x, 1 if at else weight) for at, x in enumerate(basis)))

    def weight(self, q: int, dim: int) -> Fraction:
        """How many spaces one of this dimension stands for, leaving out steps that close orbits."""
        sizes = [step.size for step in self.steps if step.generators is None]
        return Fraction(math.prod(sizes), ways_to_build(q, dim, len(sizes)))

    def to_record(self) -> dict[str, Any]:
        return {
            "steps": [step._asdict() for step in self.steps],
            # The key is that of released checkpoints.
            "fan": self.branches and self.branches._asdict(),
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Frame:
        steps = tuple(Step(**_frozen(step)) for step in record["steps"])
        return cls(steps, record["fan"] and OrbitBranches(**_frozen(record["fan"])))


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
