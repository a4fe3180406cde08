"""Bounds a linear space with few checks, however shapeless the forbidden vectors are.

With r checks h, the product of the 1 - h(x)^(q-1) is 1 at zero and 0 on every forbidden vector,
and its degree is r (q - 1). Enough forbidden vectors leave no such polynomial. Factors for them
that add up to 1, and under which every monomial of that degree cancels, show it.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Ambient, Digits, Rows
from enspace.algebra.tables import element_map
from enspace.search.instance import Instance, Report, Reports
from enspace.search.proofs import Bound

_MOST_ORDER = 16
# Random vectors beyond the number of monomials, each of which halves the chance of failing.
_SPARE_VECTORS = 64


def bound_by_polynomial(instance: Instance) -> Reports:
    ambient, size = instance.ambient, instance.forbidden_size
    if instance.query.affine or not instance.is_nearly_full or ambient.q > _MOST_ORDER:
        return
    for checks in range(1, ambient.length):
        monomials = _monomials(ambient, checks)
        work = monomials**3 // (64 if ambient.q == 2 else 1) + 8 * monomials**2
        if monomials > 2 * size or work > tuning.POLYNOMIAL_BOUND_STEPS:
            return
        if checks > ambient.length - instance.wanted():
            return
        # Fewer checks are refuted already. After the search, only the last step is of use.
        if ambient.length - checks <= max(instance.wanted(), instance.window().stop - 1):
            yield Report(ahead=work + tuning.STEPS_PER_VECTOR * size)
            yield Report(work, bound=polynomial_bound(ambient, instance.forbidden, checks))


def polynomial_bound(ambient: Ambient, forbidden: Rows, checks: int) -> Bound | None:
    """Tries to show that so many checks are too few."""
    count = _monomials(ambient, checks) + _SPARE_VECTORS
    chosen = np.random.default_rng(0).permutation(len(forbidden))[:count]
    points = ambient.unpack(forbidden[chosen])
    # A column for each point, and a last one for zero.
    columns = np.pad(points.T, ((0, 0), (0, 1)))
    wide = Ambient(ambient.field, len(points) + 1)
    values = _monomial_values(ambient, columns, checks * (ambient.q - 1))
    echelon = wide.echelon(np.vstack((wide.pack(np.ones((1, wide.length))), wide.pack(values))))
    if (pivots := wide.pivots(echelon))[-1] == len(points):
        return None
    factors = wide.unpack(echelon)[:, -1]
    evidence = {
        "points": points[pivots[factors != 0]].tolist(),
        "factors": factors[factors != 0].tolist(),
    }
    return Bound(ambient.length - checks - 1, "polynomial", evidence)


def _monomials(ambient: Ambient, checks: int) -> int:
    degree = checks * (ambient.q - 1)
    return math.comb(ambient.length + degree - 1, degree)


def _monomial_values(ambient: Ambient, columns: Digits, degree: int) -> Digits:
    products = np.array([element_map(ambient.field, c, 0) for c in range(ambient.q)], np.uint16)
    monomials = itertools.combinations_with_replacement(range(ambient.length), degree)
    first, *others = np.array(list(monomials)).T
    values: Digits = columns[first]
    for variables in others:
        _core.check_interrupt()
        values = products[values, columns[variables]]
    return values
