"""The engines against the paper's algorithms, over GF(2)."""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest
from support import (
    EXAMPLE,
    METHODS,
    ORACLE,
    by_dim,
    embedded,
    gaussian_binomial,
    listed,
    random_bits,
    stepwise,
)

import enspace
from enspace import Subspace, VectorSet, _core
from enspace.engines.choice import prepare
from enspace.engines.query import Query


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_the_papers_example(method):
    planes = {Subspace(["0010", "0001"]), Subspace(["0100", "0010"])}
    assert enspace.count_subspaces(EXAMPLE, method=method).by_dim == {1: 6, 2: 2}
    assert set(enspace.maximal_subspaces(EXAMPLE, method=method)) == planes | {Subspace(["1000"])}
    result = enspace.maximum_subspace(EXAMPLE, method=method)
    assert (result.space in planes, result.optimal, result.upper_bound) == (True, True, 2)


@pytest.mark.parametrize("seed", range(8))
def test_engine_lists_what_all_three_methods_list(seed, kernel, short_slices):
    vectors = random_bits(seed, 4 + seed % 2, 9 + seed)
    for problem in ("all", "maximal"):
        mine = [listed(vectors, problem, threads=threads) for threads in (1, 2)]
        assert set(mine[0].values()) == {1}
        for method in METHODS:
            assert mine == [listed(vectors, problem, method=method)] * 2
    dims = {enspace.maximum_subspace(vectors, method=method).dim for method in ["auto", *METHODS]}
    assert dims == {max(by_dim(mine[0]))}


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("length", "size"), [(5, 26), (6, 30), (7, 40), (8, 56), (10, 64)])
def test_every_filter_agrees_with_the_reference(length, size, affine, by_lists, short_slices):
    vectors = random_bits(length, length, size - 8 * affine)
    for problem in ("all", "maximal"):
        whole = listed(vectors, problem, affine=affine, min_dim=0, method=ORACLE)
        for low, high in [(0, length), (1, 1), (2, 2), (2, 3), (3, length), (4, 4)]:
            filters = {"min_dim": low, "max_dim": high, "affine": affine}
            expected = Counter(space for space in whole if low <= space.dim <= high)
            assert listed(vectors, problem, threads=2, **filters) == expected
            assert by_lists(listed, vectors, problem, **filters) == expected
            assert stepwise(vectors, problem, 1, **filters) == expected
            assert by_lists(stepwise, vectors, problem, 1, **filters) == expected
            counts = enspace.count_subspaces(vectors, problem == "maximal", **filters)
            assert counts.by_dim == by_dim(expected)


def planted(seed, length, size, dims, affine=False):
    rng = random.Random(seed)
    points = [0, *rng.sample(range(2**length), size)]
    for dim in dims:
        offset = rng.randrange(2**length) if affine else 0
        space = Subspace(rng.sample(range(1, 2**length), dim), offset, length=length)
        points += [int("".join(map(str, x)), 2) for x in space]
    return VectorSet(points, length=length)


@cache
def planted_case(seed, affine):
    """Nine coordinates or more, so that the rules that work on whole cosets of words take part."""
    if affine:
        vectors = planted(seed, 9 + seed % 2, 20, [4, 3], affine)
    else:
        vectors = planted(seed, 10 + seed, 110, [4, 4, 3, 5])
    return vectors, listed(vectors, "all", affine=affine, method=ORACLE)


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_bitset_pruning_agrees_with_the_reference(seed, affine, kernel):
    vectors, whole = planted_case(seed, affine)
    for dim in (2, 3, 4, 5):
        expected = Counter(space for space in whole if space.dim == dim)
        assert listed(vectors, "all", dim=dim, affine=affine) == expected


@pytest.mark.parametrize(
    ("length", "size", "dim", "problem", "affine"),
    [
        (10, 500, 4, "all", False),
        (11, 700, 1, "maximal", False),
        (12, 1500, 4, "maximal", False),
        (12, 2300, 5, "all", False),
        (13, 3000, 5, "all", False),
        (14, 1200, 3, "all", False),
        (16, 3000, 4, "all", False),
        (18, 2000, 2, "maximal", False),
        (8, 120, 0, "maximal", True),
        (10, 400, 4, "all", True),
        (11, 700, 5, "all", True),
        (12, 400, 3, "maximal", True),
    ],
)
def test_bitsets_agree_with_lists_on_larger_sets(
    length, size, dim, problem, affine, kernel, by_lists
):
    vectors = planted(size, length, size, [5, 5, 6], affine)
    options = {"min_dim": dim, "affine": affine}

    def rows(**more):
        function = enspace.subspaces if problem == "all" else enspace.maximal_subspaces
        batches = function(vectors, **options, **more).batches()
        return sorted(tuple(row) for batch in batches for row in batch.tolist())

    expected = by_lists(rows)
    assert expected
    assert rows(threads=1) == rows(threads=2) == expected
    counts = enspace.count_subspaces(vectors, problem == "maximal", **options)
    assert counts.by_dim == Counter(len(row) - affine for row in expected)
    assert by_dim(stepwise(vectors, problem, 20_000, **options)) == counts.by_dim


@pytest.mark.parametrize(
    ("length", "size", "dims", "dim", "problem", "affine"),
    [
        (14, 1500, [7, 7, 6, 5], 6, "all", False),
        (15, 2000, [8, 7, 7, 6], 7, "maximal", False),
        (16, 5000, [6, 6, 5, 5], 5, "all", False),
        (18, 20_000, [8, 7, 6, 6, 5], 6, "all", False),
        (13, 200, [10, 9], 9, "all", False),
        (11, 150, [5, 5, 4], 4, "all", True),
        (13, 300, [5, 4, 4, 3], 4, "maximal", True),
        (10, 330, [6, 5], 5, "all", True),
    ],
)
def test_looking_ahead_loses_no_space(length, size, dims, dim, problem, affine, kernel, by_lists):
    for seed in range(2):
        vectors = planted(seed, length, size, dims, affine)
        options = {"min_dim": dim, "affine": affine}
        expected = by_lists(listed, vectors, problem, **options)
        assert expected and stepwise(vectors, problem, 50_000, **options) == expected
        query = Query.of(vectors, problem, **options)
        engine, goal = prepare(query, dim), query.goal(False)
        quick, plain = (
            engine.advance(goal._replace(looks_ahead=flag), [engine.root()], 1 << 60)
            for flag in (True, False)
        )
        assert quick.tally == plain.tally == by_dim(expected)
        assert quick.work != plain.work


@pytest.mark.parametrize("affine", [False, True])
def test_an_engine_without_some_vectors(affine, by_lists):
    vectors, whole = planted_case(0, affine)
    spaces = [space for space in whole if space.dim >= 2]
    gone = [space.basis[0] for space in spaces[:: len(spaces) // 5]]
    expected = Counter(
        space.dim for space in spaces if not any(x in Subspace(space.basis) for x in gone)
    )
    query = Query.of(vectors, "all", min_dim=2, affine=affine)
    rows = query.vectors.ambient.pack(gone)
    for engine in (prepare(query, 2), by_lists(prepare, query, 2))[: 2 - affine]:
        narrow, stack, tally = (
            engine.without(rows[:2]).without(rows[2:]),
            [engine.root()],
            Counter(),
        )
        while stack:
            result = narrow.advance(query.goal(False), stack, 1)
            stack, tally = result.rest, tally + Counter(result.tally)
        assert tally == expected != Counter(space.dim for space in spaces)


@pytest.mark.parametrize("length", [9, 40, 64, 65, 300])
@pytest.mark.parametrize("maximal", [False, True])
def test_counts_survive_a_change_of_coordinates(length, maximal, kernel):
    vectors = random_bits(3, 9, 230)
    image = embedded(vectors, length, seed=length)
    assert enspace.count_subspaces(image, maximal) == enspace.count_subspaces(vectors, maximal)
    space = enspace.maximum_subspace(image).space
    assert space.dim == enspace.maximum_subspace(vectors).dim
    assert all(x in image for x in space)


@pytest.mark.parametrize("n", range(1, 8))
def test_the_full_space_gives_the_gaussian_binomials(n, kernel):
    expected = {k: gaussian_binomial(n, k, 2) for k in range(1, n + 1)}
    assert enspace.count_subspaces(range(2**n)).by_dim == expected
    assert by_dim(listed(range(2**n), "all")) == expected
    assert enspace.count_subspaces(range(2**n), maximal=True).by_dim == {n: 1}


def test_counts_pass_64_bits():
    counts = enspace.count_subspaces(np.arange(2**18))
    assert counts.by_dim[9] == gaussian_binomial(18, 9, 2) > 2**64
    flats = enspace.count_subspaces(np.arange(256) + 512, affine=True, dim=3)
    assert flats.total == 32 * gaussian_binomial(8, 3, 2)


@pytest.mark.parametrize("affine", [False, True])
def test_a_set_with_invariant_shifts(affine, kernel, short_slices, by_lists):
    base = random_bits(5, 6, 30)
    points = [(*x, a, b) for x in base for a in (0, 1) for b in (0, 1)]
    vectors = embedded(VectorSet(points), 8, seed=1)
    expected = by_lists(listed, vectors, "maximal", affine=affine)
    assert listed(vectors, "maximal", affine=affine) == expected
    inner = listed(base, "maximal", affine=affine, method=ORACLE)
    assert by_dim(expected) == {dim + 2: count for dim, count in by_dim(inner).items()}
    assert enspace.maximum_subspace(vectors, affine=affine).dim == max(by_dim(expected))
    assert enspace.maximum_subspace(vectors, affine=affine, max_dim=1).dim == 1


@pytest.mark.parametrize("method", ["auto", *METHODS])
class TestEdges:
    @pytest.mark.parametrize("data", [[], ["01", "10", "11"]])
    def test_no_zero_means_no_space(self, method, data):
        assert not list(enspace.subspaces(data, min_dim=0, method=method))
        assert not list(enspace.maximal_subspaces(data, method=method))
        result = enspace.maximum_subspace(data, method=method)
        assert (result.space, result.dim, result.optimal) == (None, None, True)

    def test_zero_alone(self, method):
        zero = Subspace([], length=3)
        assert not list(enspace.subspaces(["000"], method=method))
        assert list(enspace.subspaces(["000"], min_dim=0, method=method)) == [zero]
        assert list(enspace.maximal_subspaces(["000"], method=method)) == [zero]
        assert enspace.maximum_subspace(["000"], method=method).space == zero

    def test_length_one(self, method):
        assert list(enspace.subspaces(["0", "1"], method=method)) == [Subspace(["1"])]

    def test_the_top_bit(self, method):
        top = 1 << 63
        vectors = VectorSet(np.array([0, 1, top, top + 1, 2**64 - 1], np.uint64))
        assert enspace.maximum_subspace(vectors, method=method).space == Subspace([top, 1])
        assert enspace.count_subspaces(vectors, method=method).by_dim == {1: 4, 2: 1}

    def test_dimensions_limit_a_maximum(self, method):
        assert enspace.maximum_subspace(EXAMPLE, max_dim=1, method=method).dim == 1
        assert enspace.maximum_subspace(EXAMPLE, min_dim=3, method=method).dim is None


def test_an_unknown_kernel_is_refused(monkeypatch):
    monkeypatch.setenv("ENSPACE_KERNEL", "mmx")
    with pytest.raises(enspace.InputError, match="portable"):
        enspace.count_subspaces(EXAMPLE)


def test_all_kernels_cut_a_search_alike(monkeypatch):
    vectors = random_bits(1, 12, 2000)
    shards = []
    for name in _core.available_kernels():
        monkeypatch.setenv("ENSPACE_KERNEL", name)
        shards.append(
            [
                list(enspace.subspaces(vectors, dim=5, affine=affine, shard=(1, 3), threads=1))
                for affine in (False, True)
            ]
        )
    assert all(shards[0])
    assert all(shard == shards[0] for shard in shards)
