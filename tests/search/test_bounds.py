"""No bound is below the reference's maximum, and only valid certificates are accepted."""

import copy
import itertools
import json
import random

import numpy as np
import pytest
from heuristics import SHAPES, reports, small_sets
from orbits import everything, quadric, tables
from support import THOROUGH

import enspace
from enspace import VectorSet
from enspace.algebra.checking import plain_points
from enspace.algebra.vector_set import packed_set
from enspace.certificates.arguments import check_part
from enspace.certificates.plain import PlainSet, RejectedError, Space
from enspace.search.bounds.clique import bound_by_clique
from enspace.search.bounds.orbits import bound_by_orbits
from enspace.search.bounds.polynomial import bound_by_polynomial
from enspace.search.bounds.spectral import bound_by_spectrum
from enspace.search.bounds.weights import bound_by_weights

BOUNDS = [
    bound_by_spectrum,
    bound_by_weights,
    bound_by_orbits,
    bound_by_clique,
    bound_by_polynomial,
]


def parts(heuristic, vectors, affine, maximum):
    bounds = (report.bound for report in reports(heuristic, vectors, affine, maximum + 1))
    found = [{"argument": b.argument, "bound": b.dim, **b.evidence} for b in bounds if b]
    return json.loads(json.dumps(found))


def is_accepted(part, vectors, affine):
    packed = packed_set(vectors).usable(affine)
    plain = PlainSet(Space(vectors.field, vectors.length), plain_points(packed), packed.avoiding)
    try:
        check_part(part, plain, affine)
    except RejectedError:
        return False
    return True


def numbers_in(value, path=()):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from numbers_in(value[key], (*path, key))
    elif isinstance(value, int):
        yield path


def changed(part, path, change):
    holder = part = copy.deepcopy(part)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = change(holder[path[-1]])
    return part


@pytest.mark.parametrize(
    ("heuristic", "affine"), [*((r, False) for r in BOUNDS), *((r, True) for r in BOUNDS[:3])]
)
def test_no_bound_is_below_the_maximum(heuristic, affine):
    met_over = set()
    for q, length in SHAPES + [(3, 4)] * (heuristic is bound_by_polynomial):
        for vectors, maximum in small_sets(q, length, affine):
            for part in parts(heuristic, vectors, affine, maximum):
                assert part["bound"] >= maximum
                assert is_accepted(part, vectors, affine)
                assert not is_accepted(part | {"bound": maximum - 1}, vectors, affine)
                met_over |= {q} if part["bound"] == maximum else set()
    assert len(met_over) > 1


@pytest.mark.parametrize("affine", [False, True])
def test_no_certificate_proves_a_false_bound_of_another_set(affine):
    tried = 0
    for q, length in SHAPES[:4]:
        sets = [each for each in small_sets(q, length, affine) if each[0].length == length]
        for (vectors, maximum), heuristic in itertools.product(sets, BOUNDS):
            for part in parts(heuristic, vectors, affine, maximum):
                for other in (other for other, larger in sets if larger > part["bound"]):
                    assert not is_accepted(part, other, affine)
                    tried += 1
    assert tried > 50


def programme_holds(part, vectors, affine):
    """By the definition, over a prime field, with complex characters."""
    q, n = vectors.field.order, vectors.length + affine
    points = np.array(everything(q, n))
    if part["argument"] == "weights":
        weights = np.count_nonzero(points[:, int(affine) :], axis=1)
        h = np.array(part["values"], float)[weights + (points[:, 0] > 0) * affine * n]
    else:
        h, powers = np.zeros(q**n), q ** np.arange(n)[::-1]
        for leader, value in zip(part["points"], part["values"], strict=True):
            orbit = np.array([leader])
            for _ in range(q**n):
                images = [orbit, *(orbit @ np.array(m) % q for m in part["generators"])]
                if len(orbit) == len(orbit := np.unique(np.vstack(images), axis=0)):
                    break
            h[orbit @ powers] = value
    if affine:
        allowed = [not x[0] or tuple(x[1:] * pow(int(x[0]), -1, q) % q) in vectors for x in points]
    else:
        allowed = [all(tuple(c * x % q) in vectors for c in range(q)) for x in points]
    transform = np.cos(2 * np.pi * (points @ points.T) / q) @ h
    binding = points[:, 1:].any(axis=1) if affine else points.any(axis=1)
    return bool(
        (h[1:][allowed[1:]] <= 0).all()
        and (transform[binding] > -1e-6).all()
        and q ** (part["bound"] + 1 + affine) * h.sum() > q**n * h[0]
    )


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("heuristic", [bound_by_weights, bound_by_orbits])
def test_a_programme_with_one_value_changed_is_accepted_only_while_valid(heuristic, affine):
    verdicts = []
    for q, length in [(2, 5), (3, 3)]:
        for vectors, maximum in small_sets(q, length, affine):
            for part in parts(heuristic, vectors, affine, maximum):
                if len(part.get("coordinates", range(length))) != vectors.length:
                    continue
                for at, step in itertools.product(range(len(part["values"])), (-1, 1, 999)):
                    damaged = changed(part, ("values", at), step.__add__)
                    verdicts.append(is_accepted(damaged, vectors, affine))
                    assert verdicts[-1] == programme_holds(damaged, vectors, affine)
    assert 0 < sum(verdicts) < len(verdicts) / 2


def points_hold(part, vectors):
    """A clique or a polynomial argument, by the definition."""
    q, n, points = vectors.field.order, vectors.length, np.array(part["points"])
    checks, (_, multiply) = n - part["bound"] - 1, tables(vectors.field.order)

    def is_forbidden(x):
        return any(tuple(multiply[c, x % q].tolist()) not in vectors for c in range(q))

    if part["argument"] == "clique":
        pairs = itertools.combinations(points, 2)
        return len(points) > q**checks and all(is_forbidden(x - y) for x, y in pairs)
    factors = np.array(part["factors"])
    monomials = itertools.product(range(n), repeat=checks * (q - 1))
    return bool(
        all(map(is_forbidden, points))
        and factors.sum() % q
        and not any(factors @ points[:, list(m)].prod(axis=1) % q for m in monomials if m)
    )


@pytest.mark.parametrize("heuristic", [bound_by_clique, bound_by_polynomial])
def test_points_with_one_number_changed_are_accepted_only_while_valid(heuristic):
    verdicts = []
    for q, length in [(2, 6), (3, 3)]:
        for vectors, maximum in small_sets(q, length, False):
            for part in parts(heuristic, vectors, False, maximum):
                for path in list(numbers_in(part))[1:]:
                    damaged = changed(part, path, lambda x, q=q: (x + 1) % q)
                    verdicts.append(is_accepted(damaged, vectors, False))
                    assert verdicts[-1] == points_hold(damaged, vectors)
    assert verdicts.count(False) > 20


@pytest.mark.parametrize("heuristic", BOUNDS)
def test_damage_of_any_kind_proves_nothing_false(heuristic):
    rng, tried = random.Random(0), 0
    for vectors, maximum in small_sets(2, 6, False):
        for part in parts(heuristic, vectors, False, maximum):
            false = part | {"bound": maximum - 1}
            for path in [*numbers_in(part), *((key,) for key in part)][1:]:
                junk = rng.choice([None, -1, 0, 1, 2, 10**30, 0.5, "1", [], [[]], {}])
                if path != ("bound",):
                    assert not is_accepted(
                        changed(false, path, lambda _, j=junk: j), vectors, False
                    )
                    tried += 1
    assert tried


def test_a_bent_function_is_bounded_by_its_spectrum():
    table = np.ones(2**14, np.uint8)
    table[quadric(14)] = 0
    result = enspace.normality(table, symmetry="off")
    assert (result.dim, result.optimal, result.proof) == (7, True, "spectral")
    assert [part["bound"] for part in result.certificate["parts"]] == [7, 6]


def test_the_group_bounds_what_the_spectrum_does_not():
    rng = np.random.default_rng(0)
    change = np.tril(rng.integers(2, size=(13, 13)), -1) + np.eye(13, dtype=int)
    words = np.array([x for x in everything(2, 13) if not 0 < sum(x) < 6])
    vectors = VectorSet(words @ change % 2)
    (spectral,), (orbits,) = (
        parts(r, vectors, False, 4) for r in (bound_by_spectrum, bound_by_orbits)
    )
    assert orbits["bound"] == 5 < spectral["bound"]
    assert is_accepted(orbits, vectors, False)


@pytest.mark.scalable
def test_thousands_of_random_vectors_need_three_checks():
    rng, (count, length) = random.Random(0), (2500, 64) if THOROUGH else (1000, 40)
    vectors = VectorSet.avoiding([rng.getrandbits(length) for _ in range(count)], length=length)
    part = parts(bound_by_polynomial, vectors, False, length - 6)[-1]
    assert part["bound"] == length - 3
    assert is_accepted(part, vectors, False)
