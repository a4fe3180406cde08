"""Delsarte's linear programme, over classes of vectors and of forms that a group keeps.

Take h, at most 0 on the set's nonzero vectors, with a transform that is nowhere negative. Summed
over a space C in the set it gives at most h(0), and by Poisson's formula at least |C| times its
mean. A flat is taken as the space of its vectors (t, t x). The form t does not vanish on that, so
there the transform may have any sign.

HiGHS proposes h in floating point. The bound is then worked out in whole numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# The solver's settings. Its answer is checked exactly, so they can only weaken a bound.
_TOLERANCE = 1e-10
_MOST_ITERATIONS = 20_000
# Values are rounded ever more finely, by this many bits at a time, until the bound is reached.
_BITS_A_ROUND = 8
_SPARE_BITS = 48


class Classes(NamedTuple):
    """Class 0 holds zero alone, of the vectors and of the forms."""

    q: int
    # The transform of class i of vectors, at any form in class k, is sums[k][i].
    sums: list[list[int]]
    allowed: Sequence[bool]
    # The class of the form t, for flats.
    free_form: int | None


def programme_bound(classes: Classes) -> tuple[int, list[int]] | None:
    """A bound on the dimension of a linear space, and h on each class."""
    sizes = classes.sums[0]
    matrix = np.array([[s / n for s, n in zip(row, sizes, strict=True)] for row in classes.sums])
    inside = sum(n for n, allowed in zip(sizes, classes.allowed, strict=True) if allowed)
    # Each form of the programme is accurate while its optimum is small.
    solve = _by_vectors if 2 * inside > sum(sizes) else _by_forms
    if (values := solve(classes, matrix)) is None or values[0] <= 0:
        return None
    rounds = range(0, sum(sizes).bit_length() + _SPARE_BITS, _BITS_A_ROUND)
    bounds = (_confirmed(classes, [round(v * 2**r / values[0]) for v in values]) for r in rounds)
    return min(filter(None, bounds), key=lambda bound: bound[0], default=None)


def _confirmed(classes: Classes, values: list[int]) -> tuple[int, list[int]] | None:
    """Signs are clipped, and h(0) is set so that the transform's least value is zero."""
    values = [min(v, 0) if ok else v for v, ok in zip(values, classes.allowed, strict=True)]
    values[0] = 0
    transform = [sum(s * v for s, v in zip(row, values, strict=True)) for row in classes.sums]
    values[0] = -min(t for k, t in enumerate(transform) if k not in (0, classes.free_form))
    if (total := transform[0] + values[0]) <= 0:
        return None
    dim, ceiling = -1, sum(classes.sums[0]) * values[0]
    while total <= ceiling:
        dim, total = dim + 1, total * classes.q
    return dim, values


def _by_vectors(classes: Classes, matrix: NDArray[np.float64]) -> list[Fraction] | None:
    """The unknowns are the sums of h over the classes, with h(0) = 1."""
    rows = [k for k in range(1, len(matrix)) if k != classes.free_form]
    uppers = [0 if allowed else np.inf for allowed in classes.allowed[1:]]
    totals = _maximise(matrix[rows, 1:], uppers)
    if totals is None:
        return None
    return [Fraction(t) / n for t, n in zip([1, *totals], classes.sums[0], strict=True)]


def _by_forms(classes: Classes, matrix: NDArray[np.float64]) -> list[Fraction] | None:
    """The unknowns are minus the sums of the transform over the classes, with 1 at zero."""
    rows = [i for i, allowed in enumerate(classes.allowed) if allowed and i]
    uppers = [np.inf if k == classes.free_form else 0 for k in range(1, len(matrix))]
    totals = _maximise(matrix[1:, rows].T, uppers, least=1)
    if totals is None:
        return None
    weights = [-Fraction(min(t, upper)) for t, upper in zip(totals, uppers, strict=True)]
    values = [
        Fraction(sum(w * row[i] for w, row in zip(weights, classes.sums[1:], strict=True) if w), n)
        for i, n in enumerate(classes.sums[0])
    ]
    excess = max((values[i] for i in rows), default=Fraction(-1))
    return [value - excess for value in values]


def _maximise(
    matrix: NDArray[np.float64], uppers: Sequence[float], least: int = -1
) -> list[float] | None:
    """The x of the largest sum that is at most `uppers`, and has matrix x >= least."""
    import highspy

    rows, columns = matrix.shape
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")
    solver.setOptionValue("simplex_iteration_limit", _MOST_ITERATIONS)
    solver.setOptionValue("small_matrix_value", 1e-12)
    solver.setOptionValue("primal_feasibility_tolerance", _TOLERANCE)
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = columns, rows
    model.col_cost_ = np.full(columns, -1.0)
    model.col_lower_, model.col_upper_ = np.full(columns, -np.inf), np.array(uppers, float)
    model.row_lower_, model.row_upper_ = np.full(rows, float(least)), np.full(rows, np.inf)
    model.a_matrix_.start_ = [rows * column for column in range(columns + 1)]
    model.a_matrix_.index_ = [*range(rows)] * columns
    model.a_matrix_.value_ = matrix.T.ravel()
    solver.passModel(model)
    solver.run()
    values = list(solver.getSolution().col_value)
    return values if len(values) == columns and np.isfinite(values).all() else None
