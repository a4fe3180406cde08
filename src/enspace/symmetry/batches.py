"""Classes in bulk, as a search by levels keeps them and sends them to its workers."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from enspace.algebra.ambient import Ambient, Rows
from enspace.engines.found import Found
from enspace.engines.units import Unit

# What a worker does with each space of a batch:
#   extend   find its branches
#   try      search it with the plain engine for a short while, and if that fails go on by policy
#   close    hand it over to the plain engine, closing its stabiliser's orbits if that pays
#   name     name a branch, which then becomes a class of the next level
#   report   name a space that is wanted
Action = Literal["extend", "try", "close", "name", "report"]


class Batch(NamedTuple):
    """Spaces of one dimension, one in each row of words.

    A row has the space's basis, then the blocking subspace that it inherits, then zeros, and last
    the order of its stabiliser if that is known. A count by weights has `weights`: for each space,
    the number of ways to build a space of its class from one quotient's vector after another.
    """

    dim: int
    rows: Rows
    weights: tuple[int, ...] | None = None

    @classmethod
    def of(cls, dim: int, words: Rows, weights: tuple[int, ...] | None = None) -> Batch:
        """From spaces whose stabilisers are not known yet."""
        return cls(dim, np.hstack((words, np.zeros((len(words), 1), np.uint64))), weights)

    @classmethod
    def joined(cls, batches: Sequence[Batch]) -> Batch:
        first = batches[0]
        weights = first.weights and tuple(w for each in batches for w in each.weights or ())
        return cls(first.dim, np.vstack([each.rows for each in batches]), weights)

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def words(self) -> Rows:
        return np.ascontiguousarray(self.rows[:, :-1])

    @property
    def orders(self) -> Rows:
        return np.ascontiguousarray(self.rows[:, -1])

    def basis(self, index: int) -> list[int]:
        return [*self.rows[index, : self.dim].tolist()]

    def weight(self, index: int) -> int:
        return 1 if self.weights is None else self.weights[index]

    def part(self, start: int, stop: int | None = None) -> Batch:
        return Batch(self.dim, self.rows[start:stop], self.weights and self.weights[start:stop])

    def picked(self, indices: Sequence[int]) -> Batch:
        weights = self.weights and tuple(self.weights[at] for at in indices)
        return Batch(self.dim, self.rows[np.array(indices, np.intp)], weights)

    def to_record(self) -> dict[str, Any]:
        return {"dim": self.dim, "rows": array_record(self.rows), "weights": self.weights}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Batch:
        weights = record["weights"] and tuple(record["weights"])
        return cls(record["dim"], array_from(record["rows"]), weights)


class Policy(NamedTuple):
    """When the classes of one batch go to the plain engine, and how the others are extended."""

    # Whether each is first tried there for a short while.
    tries: bool = False
    # A class whose stabiliser has no more elements than this is handed over for good.
    small_order: int = 0
    # Whether closing such a stabiliser's orbits may pay.
    closes: bool = False
    # Whether the batch's level has every class, so that the others need fewer branches.
    is_whole_level: bool = False


class Task(NamedTuple):
    """The frame of a unit whose choices are the rows of a batch, so that it divides like any."""

    action: Action
    dim: int
    weights: tuple[int, ...] | None
    policy: Policy


def task_unit(action: Action, batch: Batch, share: float, policy: Policy = Policy()) -> Unit:  # noqa: B008
    nothing = batch.rows[:0]
    return Unit(nothing, nothing, batch.rows, share, Task(action, batch.dim, batch.weights, policy))


def batch_of(unit: Unit) -> Batch:
    """A part of a unit has the earlier rows as missed ones, and all the weights."""
    task, start = unit.frame, len(unit.missed)
    weights = task.weights and task.weights[start : start + len(unit.choices)]
    return Batch(task.dim, unit.choices, weights)


class Branches(NamedTuple):
    """Branches that have been named. Equal rows of `names` mean equivalent spaces."""

    batch: Batch
    names: Rows


class NamedSpaces(NamedTuple):
    """Wanted spaces, each the name of its class, with the orders of their stabilisers."""

    found: Found
    orders: list[int]

    def to_record(self) -> dict[str, Any]:
        return {"spaces": array_record(self.found.array), "orders": self.orders}

    @classmethod
    def from_record(cls, ambient: Ambient, affine: bool, record: dict[str, Any]) -> NamedSpaces:
        return cls(Found(ambient, affine, array_from(record["spaces"])), record["orders"])


class HandedOver(NamedTuple):
    """Says that so many classes of a level went to the plain engine."""

    dim: int
    classes: int


def keys_of(array: Rows) -> list[bytes]:
    """One hashable value for each entry of the first axis."""
    if not array.size:
        return [b""] * len(array)
    flat = np.ascontiguousarray(array).reshape(len(array), -1)
    return [*flat.view(f"V{flat.itemsize * flat.shape[1]}").ravel().tolist()]


def array_record(array: Rows) -> dict[str, Any]:
    data = base64.b64encode(array.astype(">u8").tobytes()).decode()
    return {"shape": array.shape, "words": data}


def array_from(record: dict[str, Any]) -> Rows:
    words = np.frombuffer(base64.b64decode(record["words"]), ">u8")
    return words.astype(np.uint64).reshape(record["shape"])
