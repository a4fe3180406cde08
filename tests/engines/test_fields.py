"""Every finite field, and vectors longer than a word."""

import random
from collections import Counter

import galois
import numpy as np
import pytest
from support import (
    METHODS,
    ORACLE,
    by_dim,
    embedded,
    gaussian_binomial,
    listed,
    random_bits,
    random_set,
    stepwise,
)

import enspace
from enspace import Field, InputError, Subspace, VectorSet


def galois_field(q, modulus=None):
    return galois.GF(q, irreducible_poly=modulus, compile="python-calculate")


@pytest.mark.parametrize(
    ("q", "modulus"),
    [
        *((q, None) for q in (2, 3, 4, 7, 8, 9, 16, 25, 27, 59049, 65521, 65536)),
        (9, 10),
        (256, 283),
    ],
)
def test_arithmetic_agrees_with_galois(q, modulus):
    field, oracle, rng = Field(q, modulus), galois_field(q, modulus), random.Random(q)
    for _ in range(60):
        a, b = rng.randrange(q), rng.randrange(1, q)
        x, y = oracle(a), oracle(b)
        assert field.add(a, b) == x + y
        assert field.multiply(a, b) == x * y
        assert field.negate(a) == -x
        assert field.power(b, -3) == y**-3


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 8, 9, 16])
def test_engine_agrees_with_the_reference(q, affine, short_slices, by_lists):
    length = {2: 5, 3: 4 - affine}.get(q, 3)
    noise = random_set(q, q, length, 0.6 if q < 5 else 1 / q ** (1 + affine), affine)
    # In a large field, only planted spaces reach dimension 2, or 1 when affine.
    rng = np.random.default_rng(q)
    planted = [
        Subspace(
            rng.integers(q, size=(2 - affine, length)),
            rng.integers(q, size=length) * affine,
            field=q,
        )
        for _ in range(3 if affine or q < 16 else 1)
    ]
    vectors = VectorSet([*noise, *(x for space in planted for x in space)], field=q)
    for problem in ("all", "maximal"):
        expected = listed(vectors, problem, affine=affine, min_dim=0, method=ORACLE)
        assert len(expected) > 1
        assert listed(vectors, problem, affine=affine, min_dim=0, threads=2) == expected
        for kind in (None, "points"):
            assert stepwise(vectors, problem, 1, kind, affine=affine, min_dim=0) == expected
            assert (
                by_lists(stepwise, vectors, problem, 1, kind, affine=affine, min_dim=0) == expected
            )
        counts = enspace.count_subspaces(vectors, problem == "maximal", affine=affine, min_dim=0)
        assert counts.by_dim == by_dim(expected)
        for dim in (1, 2):
            only = Counter(space for space in expected if space.dim == dim)
            assert listed(vectors, problem, affine=affine, dim=dim) == only
    best = enspace.maximum_subspace(vectors, affine=affine)
    assert best.space in expected
    assert best.dim == max(by_dim(expected))


@pytest.mark.parametrize(
    ("q", "length", "density", "least"),
    [(3, 5, 0.7, 0), (3, 7, 0.6, 3), (4, 5, 0.7, 2), (9, 3, 0.9, 1)],
)
def test_flats_by_direction_agree_with_flats_by_anchor(q, length, density, least, short_slices):
    vectors = random_set(0, q, length, density, affine=True)
    for problem in ("all", "maximal"):
        expected = stepwise(vectors, problem, 10**9, "points", affine=True, min_dim=least)
        assert expected
        assert listed(vectors, problem, affine=True, min_dim=least, threads=2) == expected
        counts = enspace.count_subspaces(vectors, problem == "maximal", affine=True, min_dim=least)
        assert counts.by_dim == by_dim(expected)


def test_flats_with_invariant_shifts_over_gf3(short_slices, by_lists):
    base = random_set(1, 3, 3, 0.6, affine=True)
    vectors = embedded(VectorSet([(*x, a) for x in base for a in range(3)], field=3), 4, seed=0)
    inner = by_dim(listed(base, "maximal", affine=True, method=ORACLE))
    for spaces in (
        listed(vectors, "maximal", affine=True),
        stepwise(vectors, "maximal", 1, affine=True),
        by_lists(listed, vectors, "maximal", affine=True),
    ):
        assert by_dim(spaces) == {dim + 1: count for dim, count in inner.items()}


@pytest.mark.parametrize("seed", range(3))
def test_pruning_by_layers_over_gf3(seed, by_lists):
    vectors = random_set(seed, 3, 5, 0.8)
    whole = listed(vectors, "all")
    assert by_dim(whole)[3] > 0
    only = Counter(space for space in whole if space.dim == 3)
    assert listed(vectors, "all", dim=3) == by_lists(listed, vectors, "all", dim=3) == only
    if seed == 0:
        assert whole == listed(vectors, "all", method=ORACLE)


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_works_over_gf3(method, affine):
    vectors = random_set(4, 3, 3, 0.55, affine)
    for problem in ("all", "maximal"):
        assert listed(vectors, problem, affine=affine, method=method) == listed(
            vectors, problem, affine=affine
        )
    dims = {
        enspace.maximum_subspace(vectors, affine=affine, method=m).dim for m in (method, "auto")
    }
    assert len(dims) == 1


@pytest.mark.parametrize(("q", "n"), [(3, 4), (4, 3), (9, 3), (16, 3), (25, 2)])
def test_the_full_space(q, n):
    everything = VectorSet(range(q**n), field=q)
    linear = {k: gaussian_binomial(n, k, q) for k in range(1, n + 1)}
    assert by_dim(listed(everything, "all")) == enspace.count_subspaces(everything).by_dim == linear
    assert len(listed(everything, "all", affine=True, dim=n - 1)) == q * linear[n - 1]


def test_closure_under_addition_is_not_enough():
    assert not listed(VectorSet([[0, 0], [1, 0], [0, 1], [1, 1]], field=4), "all")


@pytest.mark.parametrize("q", [59049, 65521, 65536])
def test_the_largest_fields(q):
    line = [(0, 0, 1), *((0, 1, x) for x in range(q))]
    vectors = VectorSet([*line, (1, 2, 3)], field=q, projective=True)
    assert enspace.maximum_subspace(vectors).space == Subspace([(0, 1, 0), (0, 0, 1)], field=q)
    assert enspace.count_subspaces(vectors, dim=2).total == 1


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("q", "length"), [(2, 65), (2, 4096), (3, 30), (3, 90), (4, 70), (9, 25)])
def test_long_vectors(q, length, affine, by_lists):
    short = random_set(1, q, {2: 5, 3: 4, 4: 3, 9: 3 - affine}[q], 1 - 0.9 / q, affine)
    long = embedded(short, length, seed=2)
    for problem in ("all", "maximal"):
        spaces = listed(long, problem, affine=affine)
        assert by_dim(spaces) == by_dim(listed(short, problem, affine=affine))
        assert by_lists(stepwise, long, problem, 5000, "points", affine=affine) == spaces
    assert all(x in long for x in enspace.maximum_subspace(long, affine=affine).space)


def test_a_hash_collision_is_not_taken_for_a_space():
    """The hash to 64 bits is linear, so it sends some sum of any 65 unit vectors to zero."""
    state, columns = 1, []

    def split_mix():
        nonlocal state
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    for position in range(100):
        columns.append(sum(split_mix() % 2 << row for row in range(64)) << 100 | 1 << position)
    ghost = int("".join(map(str, Subspace(columns).basis[-1])), 2)
    assert 0 < ghost < 2**100
    rng = random.Random(0)
    a, b, *others = (rng.getrandbits(100) for _ in range(60))
    vectors = VectorSet([0, a, b, a ^ b ^ ghost, *others], length=100)
    assert enspace.count_subspaces(vectors).by_dim == {1: 61}
    assert enspace.count_subspaces(vectors, affine=True, dim=2).total == 0
    clash = VectorSet([0, a, ghost, a ^ ghost, *others], length=100)
    assert enspace.count_subspaces(clash).by_dim == {1: 61, 2: 1}


def test_flats_in_a_set_too_sparse_for_directions():
    vectors = embedded(random_bits(2, 7, 40), 60, seed=0)
    noise = np.random.default_rng(9).integers(2, size=(30, 60))
    noisy = VectorSet([*vectors, *noise.tolist()])
    assert listed(noisy, "all", affine=True, min_dim=2) == listed(
        vectors, "all", affine=True, min_dim=2
    )


def test_galois_arrays_keep_their_field():
    array = galois_field(9, 10)([[0, 0], [1, 3]])
    assert VectorSet(array).field == VectorSet(list(array)).field == Field(9, "x^2 + 1")
    with pytest.raises(InputError, match="modulus"):
        VectorSet(array, field=Field(9))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ((6,), "prime power"),
        ((1,), "prime power"),
        ((65537,), "limit"),
        ((4, "x^2+1"), r"reducible: x \+ 1 divides"),
        ((81, "x^4+2*x^2+1"), "reducible"),
        ((8, 7), "degree 3"),
        ((4, "x^2+y"), "no polynomial"),
        ((2.5,), "whole number"),
    ],
)
def test_bad_fields_are_refused(arguments, reason):
    with pytest.raises(InputError, match=reason):
        Field(*arguments)
