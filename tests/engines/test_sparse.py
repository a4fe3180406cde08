"""Lists that are long enough for a sieve, and flats by their parallels."""

import random
from collections import Counter
from functools import cache
from math import comb

import numpy as np
import pytest
from support import ORACLE, by_dim, embedded, listed, random_bits, random_set, stepwise

import enspace
from enspace import VectorSet, tuning
from enspace.engines.choice import prepare
from enspace.engines.query import Query


@cache
def hidden(q, length, affine):
    """A small set among random points, which are too few to make a space with anything."""
    small = {2: 5, 3: 4 - affine, 4: 3, 5: 3 - affine, 9: 3 - affine}[q]
    inner = embedded(random_set(2, q, small, 0.8 if q > 3 else 0.65, affine), length, seed=q)
    noise = np.random.default_rng(0).integers(q, size=(300, length))
    if not affine:
        noise = VectorSet(noise, field=q, projective=True)
    filters = {"affine": affine, "min_dim": 1 if affine and q > 2 else 2}
    expected = {
        problem: listed(inner, problem, method=ORACLE, **filters) for problem in ("all", "maximal")
    }
    return VectorSet([*inner, *map(tuple, noise)], field=q), filters, expected


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(
    ("q", "length"), [(2, 50), (2, 90), (3, 21), (3, 40), (4, 25), (5, 16), (5, 70), (9, 12)]
)
def test_the_sieve_loses_no_space(q, length, affine, kernel):
    vectors, filters, expected = hidden(q, length, affine)
    for problem, spaces in expected.items():
        assert spaces
        assert listed(vectors, problem, **filters) == spaces
        assert stepwise(vectors, problem, 3000, **filters) == spaces


def test_points_that_bunch_up_do_without_a_sieve(by_lists):
    """A quotient keeps its pivots as zeros, so deep in a large space the homes are few."""
    vectors = VectorSet([x for x in range(2**13) if x != 5], length=13)
    assert by_lists(enspace.count_subspaces, vectors, dim=12, symmetry="off").total == 2**12


@pytest.mark.parametrize(("length", "size"), [(9, 30), (12, 50), (7, 40)])
def test_parallels_agree_with_the_reference(length, size, by_lists):
    vectors = random_bits(size, length, size)
    for problem in ("all", "maximal"):
        whole = listed(vectors, problem, affine=True, min_dim=0, method=ORACLE)
        assert by_dim(whole)[2] > 0
        for low, high in [(0, length), (0, 1), (1, 2), (2, 2), (3, length)]:
            filters = {"min_dim": low, "max_dim": high, "affine": True}
            expected = Counter(space for space in whole if low <= space.dim <= high)
            for work in (1, 10**9):
                assert stepwise(vectors, problem, work, "points", **filters) == expected
            counts = by_lists(enspace.count_subspaces, vectors, problem == "maximal", **filters)
            assert counts.by_dim == by_dim(expected)


def test_flats_without_parallels(monkeypatch):
    vectors = random_bits(0, 16, 400)
    counts = enspace.count_subspaces(vectors, affine=True)
    assert counts.by_dim[1] == comb(400, 2) and counts.by_dim[2] > 0
    monkeypatch.setattr(tuning, "PAIRED_POINTS", 0)
    assert enspace.count_subspaces(vectors, affine=True) == counts


def test_too_many_parallels_serve_only_higher_dimensions():
    """Over half a million pairs have a parallel here."""
    vectors = VectorSet([*random.Random(1).sample(range(2**18), 1150), *range(64)], length=18)
    for dim in (2, 3, 4):
        query = Query.of(vectors, "all", dim, affine=True)
        by_points, by_directions = (prepare(query, 0, kind) for kind in ("points", "directions"))
        assert by_points.count_all() == by_directions.count_all() != {}
