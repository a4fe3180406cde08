"""The bitset engines over other fields, on sets large enough to fill whole cells."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from support import ORACLE, by_dim, listed, random_set, stepwise

import enspace
from enspace import Subspace, VectorSet, _core
from enspace.engines.bitsets import FieldEngine
from enspace.engines.choice import prepare
from enspace.engines.query import Query


def planted(q, length, density, dims, affine):
    rng = np.random.default_rng(q + length)
    rows = np.indices((q,) * length).reshape(length, -1).T
    if not affine:
        rows = rows[rows[np.arange(len(rows)), (rows > 0).argmax(axis=1)] == 1]
    points = rows[rng.random(len(rows)) < density].tolist()
    for dim in dims:
        offset = rng.integers(q, size=length) * affine
        points += Subspace(rng.integers(q, size=(dim, length)), offset, field=q)
    return VectorSet(points, field=q, projective=not affine)


def engine_for(vectors, problem, **filters):
    return prepare(Query.of(vectors, problem, **filters), 0)


@cache
def reference_case(q, length, density, affine):
    vectors = planted(q, length, density, [2 - affine] * 2 + [3 - affine] * (q == 3), affine)
    return vectors, {
        problem: listed(vectors, problem, affine=affine, method=ORACLE)
        for problem in ("all", "maximal")
    }


@pytest.mark.parametrize(
    ("q", "length", "density", "affine"),
    [
        (3, 6, 0.2, False),
        (4, 5, 0.15, False),
        (5, 4, 0.3, False),
        (7, 4, 0.05, False),
        (3, 5, 0.2, True),
        (4, 4, 0.15, True),
        (5, 3, 0.3, True),
    ],
)
def test_field_bitsets_agree_with_the_reference(q, length, density, affine, kernel):
    vectors, expected = reference_case(q, length, density, affine)
    for problem, whole in expected.items():
        assert type(engine_for(vectors, problem, affine=affine)) is FieldEngine
        assert stepwise(vectors, problem, 1, affine=affine) == whole
        for dim in (1, 2, 3):
            only = Counter(space for space in whole if space.dim == dim)
            assert listed(vectors, problem, affine=affine, dim=dim) == only


@pytest.mark.parametrize(
    ("q", "length", "density", "least", "affine"),
    [
        (3, 6, 0.7, 0, False),
        (3, 8, 0.35, 3, False),
        (3, 10, 0.03, 2, False),
        (4, 5, 0.85, 0, False),
        (4, 7, 0.3, 3, False),
        (5, 5, 0.6, 0, False),
        (5, 6, 0.4, 3, False),
        (7, 5, 0.4, 2, False),
        (8, 4, 0.7, 0, False),
        (8, 5, 0.5, 3, False),
        (9, 5, 0.3, 2, False),
        (16, 4, 0.6, 2, False),
        (25, 3, 0.9, 0, False),
        (27, 4, 0.3, 2, False),
        (128, 3, 0.9, 2, False),
        (3, 5, 0.6, 0, True),
        (3, 7, 0.35, 2, True),
        (4, 5, 0.6, 2, True),
        (5, 4, 0.6, 1, True),
        (7, 4, 0.4, 1, True),
        (8, 4, 0.4, 1, True),
        (9, 3, 0.7, 0, True),
        (16, 3, 0.5, 1, True),
    ],
)
def test_field_bitsets_agree_with_lists(q, length, density, least, affine, kernel, by_lists):
    vectors = planted(q, length, density, [min(3, length - 1) - affine] * 2, affine)
    filters = {"min_dim": least, "affine": affine}
    for problem in ("all", "maximal"):
        assert type(engine_for(vectors, problem, **filters)) is FieldEngine
        assert type(by_lists(engine_for, vectors, problem, **filters)) is not FieldEngine
        expected = by_lists(listed, vectors, problem, symmetry="off", **filters)
        assert expected
        assert stepwise(vectors, problem, 20_000, **filters) == expected
        counts = enspace.count_subspaces(vectors, problem == "maximal", symmetry="off", **filters)
        assert counts.by_dim == by_dim(expected)


@pytest.mark.parametrize("q", [3, 4])
def test_pivots_spare_branches_and_lose_no_maximal_space(q, by_lists):
    """Nearly every point of a few large spaces joins nearly every other."""
    vectors = planted(q, 6, 0.02, [5, 3, 3], False)
    assert listed(vectors, "maximal") == by_lists(listed, vectors, "maximal")
    assert 5 in by_dim(listed(vectors, "maximal"))


def test_all_kernels_cut_a_search_over_gf3_alike(monkeypatch):
    shards = []
    for name in _core.available_kernels():
        monkeypatch.setenv("ENSPACE_KERNEL", name)
        for affine in (False, True):
            vectors = random_set(0, 3, 7 - affine, 0.65, affine)
            options = {"affine": affine, "shard": (1, 3), "threads": 1}
            shards.append(list(enspace.subspaces(vectors, dim=3 - affine, **options)))
    assert all(shards)
    assert shards[2:] == shards[:-2]
