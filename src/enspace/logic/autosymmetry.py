"""Exact autosymmetry of functions with don't cares.

A space L inside the closure set makes ON + L a valid completion, and the space of every
completion lies inside the closure set. So a maximum enclosed space gives the best degree.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from enspace.algebra.subspace import Subspace, public_space
from enspace.errors import InputError, OutOfTimeError
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.logic import closure
from enspace.logic.decomposition import Decomposition, Layer
from enspace.logic.definitions import Levels, Sets
from enspace.logic.function import BooleanFunction, function_of
from enspace.logic.workshop import Workshop
from enspace.search.results import html_table


@dataclass(frozen=True)
class Autosymmetry(Decomposition):
    """The two degrees for fixed don't cares are None if time ran out before they were known.

    ``proof`` and ``certificate`` are as in `Maximum`.
    """

    degree_dc_as_0: int | None
    degree_dc_as_1: int | None
    proof: str = field(default="count", kw_only=True, repr=False, compare=False)
    certificate: dict[str, Any] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )

    def _repr_html_(self) -> str:
        rows = [(f"y{i}", " ^ ".join(terms)) for i, terms in enumerate(self.equations)]
        verdict = "optimal" if self.optimal else f"at most {self.upper_bound}"
        return f"<b>Degree {self.degree}, {verdict}</b>{html_table(('variable', 'is'), rows)}"


class Prepared(NamedTuple):
    levels: Levels
    dc_as_0: list[int]
    dc_as_1: list[int]
    closure: closure.Reduced | None  # None when there are no don't cares.


def autosymmetry(function: BooleanFunction, **options: Unpack[Options]) -> Autosymmetry:
    """The highest degree of autosymmetry that any choice of the don't cares gives.

    >>> result = autosymmetry(BooleanFunction(["001", "010", "100"], dc=["111"]))
    >>> result.degree, result.degree_dc_as_0, result.equations
    (2, 0, (('x0', 'x1', 'x2'),))
    """
    control = Control(**options)
    with Workshop(control.timeout) as workshop:
        job = job_for(function, "autosymmetry", control, workshop)
        if job is None:
            return unknown(function)
        with job:
            return solve(function, job, workshop)


def job_for(
    function: BooleanFunction, question: str, control: Control, workshop: Workshop
) -> Job | None:
    """None if time runs out before a checkpoint can be told from another function's."""
    refuse_given_group(control.symmetry)
    try:
        return Job(
            control, lambda: f"{question} {workshop.run(fingerprint, function_of(function))}"
        )
    except OutOfTimeError:
        return None


def refuse_given_group(symmetry: object) -> None:
    if not isinstance(symmetry, str) or symmetry not in ("auto", "off"):
        raise InputError("a closure set's group is found by itself; make the symmetry auto or off")


def unknown(function: BooleanFunction) -> Autosymmetry:
    count = len(function.inputs)
    return Autosymmetry(function, Subspace([], length=count), False, count, None, None, None)


def solve(function: BooleanFunction, job: Job, workshop: Workshop) -> Autosymmetry:
    try:
        levels, dc_as_0, dc_as_1, reduced = workshop.run(prepare, function_of(function))
    except OutOfTimeError:
        return unknown(function)
    basis = max(dc_as_0, dc_as_1, key=len)
    if reduced is None:
        upper, kept = len(basis), closure.kept_levels(basis, levels.m)
        proof, certificate = closure.proof_of_point(len(kept))
    else:
        found, _, upper, proof, certificate = reduced.solve(job)
        basis, kept = max(basis, found, key=len), reduced.kept
    unused = levels.inputs - levels.m
    return Autosymmetry(
        function,
        public_space(levels.space(basis)),
        len(basis) >= upper,
        unused + max(upper, len(basis)),
        Layer(levels, basis),
        unused + len(dc_as_0),
        unused + len(dc_as_1),
        proof=proof,
        certificate=certificate and certificate | {"inputs": [levels.order[i] for i in kept]},
    )


def prepare(sets: Sets) -> Prepared:
    """All the work before the search."""
    levels, on, off, _ = sets
    dc_as_0 = closure.kernel(on)
    if off == ~on:
        return Prepared(levels, dc_as_0, dc_as_0, None)
    return Prepared(
        levels, dc_as_0, closure.kernel(off), closure.reduce_set(on.closure(off), False)
    )


def fingerprint(sets: Sets) -> str:
    """Tells functions apart whatever their levels' order, for checkpoints; it must never change.

    It is the value, at a fixed point modulo a prime, of the multilinear polynomials of ON and OFF.
    """
    import hashlib

    prime = 2**127 - 1
    values = []
    for points in (sets.on, sets.off):
        weights = {points: 1}
        for level, index in enumerate(sets.levels.order):
            x = int.from_bytes(hashlib.sha256(str(index).encode()).digest(), "big")
            above, weights = weights, {}
            for node, weight in above.items():
                for child, factor in zip(node.halves(level), (1 - x, x), strict=True):
                    weights[child] = (weights.get(child, 0) + weight * factor) % prime
        values.append(weights.get(points.constant(True, points.m), 0))
    return f"{sets.levels.inputs} {values[0]} {values[1]}"
