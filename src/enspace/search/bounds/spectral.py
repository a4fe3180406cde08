"""Bounds a space by the set's largest Fourier coefficients.

Write the set's indicator as a sum over the linear forms, and average it over a flat inside the set.
The average is 1, and only the forms that are constant on the flat add to it. A larger flat has
fewer such forms, and at some size even the largest coefficients fall short.
"""

from __future__ import annotations

import numpy as np

from enspace.algebra.field import Field
from enspace.algebra.tables import Table, hyperplane_peaks, length_of
from enspace.search.proofs import Bound
from enspace.search.survey import VECTOR_WORK, Report, Scout, Survey

_MOST_WORK = 1 << 32


def spectral_scout(survey: Survey) -> Scout:
    yield Report(ahead=VECTOR_WORK * survey.listed_size)
    if not survey.has_table:
        return
    inner = survey.coordinates.inner
    work = inner.length * inner.size * (1 if inner.q == 2 else inner.q**2)
    if work <= _MOST_WORK:
        yield Report(ahead=work)
        dim = spectral_bound(survey.table, inner.field, survey.query.affine)
        evidence = {"coordinates": survey.coordinates.positions}
        yield Report(work, bound=Bound(dim, "spectral", evidence))


def spectral_bound(table: Table, field: Field, affine: bool) -> int:
    q, dim = field.order, length_of(table, field.order)
    peaks = hyperplane_peaks(table, field, affine)[1:]
    peaks.sort()
    # Each line of forms is met q - 1 times.
    needed = (q - 1) * (len(table) - int(np.count_nonzero(table)))
    forms = 0
    while dim >= 0 and peaks[::-1][:forms].sum(dtype=np.int64) < needed:
        dim, forms = dim - 1, q * forms + q - 1
    return dim
