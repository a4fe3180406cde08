"""The searches that need no decision diagram, and which of them suits some functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from enspace.algebra.ambient import ambient_space
from enspace.algebra.field import BINARY
from enspace.jobs.job import Job
from enspace.logic.definitions import Function
from enspace.logic.layers import Layer
from enspace.logic.sets import covers


class DirectSearch(Protocol):
    """`layer` is always valid, and no layer has fewer than `least_checks`."""

    layer: Layer
    least_checks: int

    @property
    def fingerprint(self) -> str | None:
        """Names the functions in a checkpoint. None if the search is not worth saving."""

    @property
    def can_go_on(self) -> bool: ...

    @property
    def can_lighten(self) -> bool: ...

    def step(self, job: Job) -> None:
        """A short stretch of work on the number of checks."""

    def lighten(self) -> None:
        """Take one step towards XORs of fewer inputs."""

    def offer(self, layer: Layer, least_checks: int = 0) -> None:
        """Tell it what another search knows."""


def recall(search: DirectSearch, job: Job) -> None:
    """Offer it what an earlier run stored."""
    if record := search.fingerprint and job.recall(f"cubes {search.fingerprint}"):
        checks = (int(check, 16) for check in record["checks"])
        search.offer(Layer.of(search.layer.inputs, checks), record["least"])


def commit(search: DirectSearch, job: Job) -> None:
    if job.checkpoint and search.fingerprint:
        record = {"checks": [f"{x:x}" for x in search.layer.checks], "least": search.least_checks}
        job.commit(f"cubes {search.fingerprint}", lambda: record)


def search_on_cares(functions: Sequence[Function]) -> DirectSearch | None:
    """For functions that list both their ON and their OFF cubes."""
    cares = [function.definition.care_cubes() for function in functions]
    if None in cares:
        return None
    if (search := _search_on_points(functions, [each for each in cares if each])) is not None:
        return search
    from enspace.logic.search.cubes.pairs import CubePairs
    from enspace.logic.search.cubes.search import CubeSearch

    pairs = CubePairs.of(functions)
    return None if pairs is None else CubeSearch(pairs)


def _search_on_points(
    functions: Sequence[Function], cares: Sequence[tuple[covers.Cubes, covers.Cubes]]
) -> DirectSearch | None:
    """If all outputs are sampled at the same points, those are keys, and the values are labels."""
    parts = [cubes for pair in cares for cubes in pair]
    if not any(map(len, parts)) or not covers.are_points(*parts):
        return None
    from enspace.logic.search.keys.collisions import Keys
    from enspace.logic.search.keys.search import KeySearch

    ambient = ambient_space(BINARY, len(functions[0].inputs))
    points, values = None, []
    for function, (on, off) in zip(functions, cares, strict=True):
        ones, zeros = (ambient.distinct(ambient.pack(cubes == 1)) for cubes in (on, off))
        own = ambient.distinct(np.vstack((ones, zeros)))
        if len(own) < len(ones) + len(zeros):
            raise function.definition.clash()
        if points is not None and not np.array_equal(points, own):
            return None
        points = own
        values.append(ambient.among(own, ambient.keys(ones)))
    assert points is not None
    labels = np.unique(np.column_stack(values), axis=0, return_inverse=True)[1].ravel()
    return KeySearch(Keys.of_distinct(ambient, points, labels), covers.fingerprint(parts))
