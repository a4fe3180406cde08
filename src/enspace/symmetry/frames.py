"""What a unit of a symmetric search stands for, besides its own spaces."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

Generators = tuple[tuple[int, ...], ...]


class Step(NamedTuple):
    """One vector, as a word, that was chosen for a whole orbit of `size` vectors.

    Without generators, every orbit is searched in full, so a space is met once for each of its
    vectors. With them, the orbits of the vectors `passed` were closed first.
    """

    vector: int
    size: int
    generators: Generators | None = None
    passed: tuple[int, ...] = ()


class Fan(NamedTuple):
    """The sizes of the orbits that a unit's missed vectors and then its choices stand for."""

    sizes: tuple[int, ...]
    generators: Generators | None
    # The order of the group, and the steps that it took to find: hints for the levels below.
    order: int
    cost: int


class Frame(NamedTuple):
    """With no fan, the unit is an ordinary one, whose spaces have weights."""

    steps: tuple[Step, ...]
    fan: Fan | None = None

    def weight(self, q: int, dim: int) -> Fraction:
        """How many spaces one of this dimension stands for, leaving out steps that close orbits."""
        steps = [(at, step) for at, step in enumerate(self.steps) if step.generators is None]
        ways = math.prod(q ** (dim - at) - 1 for at, _ in steps)
        return Fraction(math.prod(step.size for _, step in steps), ways)

    def to_record(self) -> dict[str, Any]:
        return {
            "steps": [step._asdict() for step in self.steps],
            "fan": self.fan and self.fan._asdict(),
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Frame:
        steps = tuple(Step(**_frozen(step)) for step in record["steps"])
        return cls(steps, record["fan"] and Fan(**_frozen(record["fan"])))


def _frozen(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
