"""Decides whether a search by levels lengthens codes, which needs no list of the set.

To *lengthen* a class is to find the words that extend its code by testing cosets against the set's
condition, up to permutations of equal columns. That works for sets far too large to write out,
provided that they treat all coordinates alike.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from enspace import limits, tuning
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.maps import KnownGroup
from enspace.algebra.named_groups import COLUMN_GROUPS
from enspace.algebra.orthogonality import FORMS_OF_CODES
from enspace.algebra.packed_set import PackedSet
from enspace.engines.units import Goal
from enspace.errors import InputError
from enspace.symmetry.charts import Chart, fits_a_word


def lengthens(vectors: PackedSet, affine: bool, group: KnownGroup, goal: Goal) -> bool:
    """Raises `InputError` if the set cannot be written out, and this way is closed too."""
    ambient = vectors.ambient
    if vectors.can_be_held:
        return (
            _is_about_codes(vectors, affine, group)
            and goal.keep
            and vectors.measure is not None
            and most_cosets(ambient, goal) <= tuning.LENGTHENING_COSETS
            and ambient.q**goal.min_dim <= tuning.LENGTHENING_WORDS
        )
    require_group_of_codes(vectors, affine, group)
    if cause := obstacle(ambient, goal) if goal.keep else "this count would need its list":
        raise _refusal(ambient, cause, "use fewer coordinates, or ask for another dimension")
    return True


def require_group_of_codes(vectors: PackedSet, affine: bool, group: KnownGroup) -> None:
    """For a set that a search by levels cannot hold."""
    ambient = vectors.ambient
    if _is_about_codes(vectors, affine, group):
        return
    if affine:
        raise _refusal(ambient, "that finds only linear spaces", "drop --affine")
    if not fits_a_word(ambient, False):
        raise _refusal(ambient, "a vector must then fit 64 bits", "use fewer coordinates")
    forms, remedy = vectors.orthogonality, "use fewer coordinates"
    if vectors.weights is not None and (forms is None or forms.name in FORMS_OF_CODES):
        remedy = f"give --symmetry permutation, or {remedy}"
    cause = "that takes a named group of coordinates"
    raise _refusal(ambient, cause + ", all of which keeps the form" * (forms is not None), remedy)


def obstacle(ambient: Ambient, goal: Goal) -> str | None:
    """Why lengthening cannot reach this goal, if it cannot."""
    if (cosets := most_cosets(ambient, goal)) > limits.BLOCKING_COSETS:
        return (
            f"a space of dimension {goal.min_dim} leaves a blocking subspace of dimension "
            f"{ambient.length - max(goal.min_dim, 1) + 1}, with about 2^{cosets.bit_length() - 1} "
            f"cosets to test for each class, above the limit of {limits.BLOCKING_COSETS:,}"
        )
    if ambient.q**goal.min_dim > limits.CODE_WORDS:
        return f"a code of dimension {goal.min_dim} has over {limits.CODE_WORDS:,} words to test"
    return None


def _is_about_codes(vectors: PackedSet, affine: bool, group: KnownGroup) -> bool:
    return not affine and group.name in COLUMN_GROUPS and vectors.weights is not None


def most_cosets(ambient: Ambient, goal: Goal) -> int:
    """The most cosets that one class may have to test, up to permutations of equal columns."""
    symbols, most = ambient.q**ambient.block, 1
    for dim in range(goal.max_dim + goal.maximal):
        free = -(-(ambient.length - max(goal.min_dim - dim - 1, 0) - dim) // ambient.block)
        # The count is highest if the columns are spread evenly over all that there can be.
        cells = max(1, min(free, symbols ** min(dim, 8)))
        sizes = (free // cells + (at < free % cells) for at in range(cells))
        most = max(most, math.prod(math.comb(size + symbols - 1, size) for size in sizes))
    return most


def word_test(vectors: PackedSet, chart: Chart) -> Callable[[Rows], NDArray[np.bool_]] | None:
    """The test that the core calls on its words, unless their weights settle the matter."""
    if vectors.measure is not None:
        return None
    return lambda words: np.ascontiguousarray(vectors.holds(chart.rows(words)))


def _refusal(ambient: Ambient, cause: str, remedy: str) -> InputError:
    return InputError(
        f"a set in {ambient.outer} can only be searched without writing it out, "
        f"but {cause}; {remedy}"
    )
