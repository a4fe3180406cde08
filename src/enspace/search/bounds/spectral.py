"""Bounds a space by the set's largest Fourier coefficients.

Write the set's indicator as a sum over the linear forms, and average it over a flat inside the set.
The average is 1, and only the forms that are constant on the flat add to it. A larger flat has
fewer such forms, and at some size even the largest coefficients fall short.
"""

from __future__ import annotations

import numpy as np

from enspace import tuning
from enspace.algebra.field import Field
from enspace.algebra.tables import Table, hyperplane_peaks, length_of
from enspace.search.instance import Instance, Report, Reports
from enspace.search.proofs import Bound


def bound_by_spectrum(instance: Instance) -> Reports:
    yield Report(ahead=tuning.STEPS_PER_VECTOR * instance.listed_size)
    if not instance.has_table:
        return
    inner = instance.coordinates.inner
    work = inner.length * inner.size * (1 if inner.q == 2 else inner.q**2)
    if work <= tuning.SPECTRAL_BOUND_STEPS:
        yield Report(ahead=work)
        dim = spectral_bound(instance.table, inner.field, instance.query.affine)
        evidence = {"coordinates": instance.coordinates.positions}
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
