"""A permutation in a function's CCZ class, from two complementary spaces in its Walsh zeroes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import packed_space
from enspace.algebra.transforms import parity
from enspace.engines.query import Query
from enspace.errors import InputError
from enspace.jobs.job import Job

if TYPE_CHECKING:
    from enspace.search.classes import Classified


class Permutation(NamedTuple):
    table: list[int] | None
    # If there is no table, whether that is proven.
    complete: bool


def find_permutation(
    table: NDArray[np.uint32], zeroes: PackedSet, classes: Callable[[], Classified], job: Job
) -> Permutation:
    """A symmetry takes complementary spaces to complementary spaces, so one space of each class
    is enough for the first."""
    from enspace.search.maximum import maximise

    bits, ambient, complete = len(table).bit_length() - 1, zeroes.ambient, True
    if ambient.length != 2 * bits:
        raise InputError(
            f"a permutation has as many outputs as inputs; give --output-bits {bits} if that fits"
        )
    if job.control.shard is not None:
        raise InputError("the search for a permutation stops at the first; drop --shard")
    if len(np.unique(table)) == len(table):
        return Permutation(table.tolist(), True)

    def firsts() -> Iterator[PackedSpace]:
        nonlocal complete
        # The function's own space is known without any classes.
        yield (own := PackedSpace.binary(2 * bits, (1 << bits + i for i in range(bits))))
        found, is_done = classes()
        complete &= is_done
        yield from (space for item in found if (space := packed_space(item.space)) != own)

    for first in firsts():
        points = zeroes.points()
        rest = PackedSet(ambient, points[~first.holds(points)]).with_zero()
        second = maximise([Query.of(rest, "maximum", bits)], job)
        if second.space is not None:
            graph = (np.arange(len(table)) << bits | table).astype(np.uint32)
            inputs, outputs = (_values(graph, space) for space in (first, second.space))
            return Permutation(outputs[np.argsort(inputs)].tolist(), True)
        if not second.optimal:
            return Permutation(None, False)
    return Permutation(None, complete)


def _values(graph: NDArray[np.uint32], forms: PackedSpace) -> NDArray[np.int64]:
    bits = [parity(graph & np.uint32(form)) for form in reversed(forms.basis)]
    return np.asarray((1 << np.arange(len(bits))) @ np.array(bits))
