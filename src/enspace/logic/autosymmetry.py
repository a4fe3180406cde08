"""Exact autosymmetry of functions with don't cares.

A space L inside the closure set makes ON + L a valid completion, and the space of every
completion lies inside the closure set. So a maximum enclosed space gives the best degree.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from enspace.algebra.subspace import Subspace
from enspace.logic import closure, diagrams
from enspace.logic.decomposition import Decomposition
from enspace.logic.function import BooleanFunction
from enspace.logic.patience import in_time
from enspace.search.jobs.job import Control, Job, Options
from enspace.search.results import html_table

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Autosymmetry(Decomposition):
    """The two degrees for fixed don't cares are None if time ran out before they were known."""

    degree_dc_as_0: int | None
    degree_dc_as_1: int | None

    def _repr_html_(self) -> str:
        rows = [(f"y{i}", " ^ ".join(terms)) for i, terms in enumerate(self.equations)]
        verdict = "optimal" if self.optimal else f"at most {self.upper_bound}"
        return f"<b>Degree {self.degree}, {verdict}</b>{html_table(('variable', 'is'), rows)}"


class Prepared(NamedTuple):
    dc_as_0: list[int]
    dc_as_1: list[int]
    closure: closure.Reduced | None  # None when there are no don't cares.


def autosymmetry(function: BooleanFunction, **options: Unpack[Options]) -> Autosymmetry:
    """The highest degree of autosymmetry that any choice of the don't cares gives.

    >>> result = autosymmetry(BooleanFunction(["001", "010", "100"], dc=["111"]))
    >>> result.degree, result.degree_dc_as_0, result.equations
    (2, 0, (('x0', 'x1', 'x2'),))
    """
    with Job(Control(**options), lambda: f"autosymmetry {fingerprint(function)}") as job:
        return solve(function, job)


def solve(function: BooleanFunction, job: Job) -> Autosymmetry:
    count = len(function.inputs)
    prepared = in_time(job, count, lambda: prepare(function))
    if prepared is None:
        return Autosymmetry(function, Subspace([], length=count), False, count, None, None, None)
    basis = max(prepared.dc_as_0, prepared.dc_as_1, key=len)
    upper = len(basis)
    if prepared.closure is not None:
        largest = prepared.closure.solve(job)
        basis, upper = max(basis, largest.basis, key=len), largest.upper_bound
    unused = count - function._sets.m
    return Autosymmetry(
        function,
        function._space(basis),
        len(basis) >= upper,
        unused + max(upper, len(basis)),
        basis,
        unused + len(prepared.dc_as_0),
        unused + len(prepared.dc_as_1),
    )


def prepare(function: BooleanFunction) -> Prepared:
    """All the work on diagrams."""
    order, on, off = function._sets
    m = len(order)
    with function._within_limits():
        dc_as_0 = closure.kernel(on, m)
        if off == ~on:
            return Prepared(dc_as_0, dc_as_0, None)
        shifts = closure.closure_set(on, off, m)
        return Prepared(dc_as_0, closure.kernel(off, m), closure.reduce_set(shifts, m, False))


def fingerprint(function: BooleanFunction) -> str:
    """Tells functions apart whatever their diagrams' order, for checkpoints; it must never change.

    It is the value, at a fixed point modulo a prime, of the multilinear polynomials of ON and OFF.
    """
    import hashlib

    prime = 2**127 - 1
    order, on, off = function._sets
    values = []
    for diagram in (on, off):
        weights = {diagram: 1}
        for level, index in enumerate(order):
            x = int.from_bytes(hashlib.sha256(str(index).encode()).digest(), "big")
            above, weights = weights, {}
            for node, weight in above.items():
                for child, factor in zip(diagrams.halves(node, level), (1 - x, x), strict=True):
                    weights[child] = (weights.get(child, 0) + weight * factor) % prime
        values.append(weights.get(diagrams.constant(True), 0))
    return f"{len(function.inputs)} {values[0]} {values[1]}"
