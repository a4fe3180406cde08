"""Exact autosymmetry of functions with don't cares.

A function is *k-autosymmetric* if a space of shifts of dimension k leaves it unchanged. It is then
a function of n - k XORs of its inputs. With don't cares, the shifts that never take an ON point to
an OFF point form the *closure set*, and the best degree is the dimension of the largest space
inside that set.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

from enspace.algebra.subspace import public_space
from enspace.errors import InputError, OutOfTimeError
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.logic.decomposition import Decomposition
from enspace.logic.definitions import Function, Sets
from enspace.logic.executor import Executor
from enspace.logic.function import BooleanFunction, function_of
from enspace.logic.search.attempts import Attempt, take_turns
from enspace.search.results import html_table


@dataclass(frozen=True)
class Autosymmetry(Decomposition):
    """The largest space of shifts that leaves a function unchanged, with its layer of XORs.

    The two degrees for fixed don't cares are None if time ran out before they were known.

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


@overload
def autosymmetry(function: BooleanFunction, **options: Unpack[Options]) -> Autosymmetry: ...
@overload
def autosymmetry(
    function: Iterable[BooleanFunction], **options: Unpack[Options]
) -> list[Autosymmetry]: ...
def autosymmetry(
    function: BooleanFunction | Iterable[BooleanFunction], **options: Unpack[Options]
) -> Autosymmetry | list[Autosymmetry]:
    """The highest degree of autosymmetry that any choice of the don't cares gives.

    For a list of functions of the same inputs, it is that of one space for them all.

    >>> result = autosymmetry(BooleanFunction(["001", "010", "100"], dc=["111"]))
    >>> result.degree, result.degree_dc_as_0, result.equations
    (2, 0, (('x0', 'x1', 'x2'),))
    """
    control = Control(**options)
    is_several = isinstance(function, Iterable) and not isinstance(function, str)
    publics: list[Any] = list(function) if is_several else [function]  # type: ignore[arg-type]
    functions = [*map(function_of, publics)]
    if len({each.inputs for each in functions}) != 1:
        raise InputError("one space needs one or more functions, all of the same inputs")
    attempt = Attempt(functions)
    with Executor(control.timeout) as executor:
        if (job := job_for(functions, "autosymmetry", control, executor)) is not None:
            with job:
                deque(take_turns([attempt], job, executor), 0)
    results = results_of(attempt, publics)
    return results if is_several else results[0]


def results_of(attempt: Attempt, functions: Sequence[BooleanFunction]) -> list[Autosymmetry]:
    # The attempt may be going on in another thread, so its state is read once.
    upper, (proof, certificate), layer = attempt.upper_bound, attempt.proof, attempt.layer
    as_0, as_1 = (each.degree for each in fixed) if (fixed := attempt.fixed) else (None, None)
    space, upper = public_space(layer.space()), max(upper, layer.degree)
    reasons: dict[str, Any] = {"proof": proof, "certificate": certificate}
    return [
        Autosymmetry(function, space, upper == layer.degree, upper, layer, as_0, as_1, **reasons)
        for function in functions
    ]


def job_for(
    functions: Sequence[Function], question: str, control: Control, executor: Executor
) -> Job | None:
    """None if time runs out before a checkpoint can be told from another function's."""
    refuse_given_group(control.symmetry)
    try:
        return Job(
            control,
            lambda: " ".join([question, *(executor.run(fingerprint, f) for f in functions)]),
        )
    except OutOfTimeError:
        return None


def refuse_given_group(symmetry: object) -> None:
    if not isinstance(symmetry, str) or symmetry not in ("auto", "off"):
        raise InputError("a closure set's group is found by itself; make the symmetry auto or off")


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
