"""Sets given by what they leave out."""

import itertools
import random
from collections import Counter

import pytest
from support import ORACLE, embedded, listed, stepwise

import enspace
from enspace import InputError, VectorSet
from enspace.algebra.checking import stray_point
from enspace.algebra.subspace import packed_space
from enspace.algebra.vector_set import packed_set
from enspace.engines import choice
from enspace.search.bounds.clique import clique_bound


def light_words(length, distance, q=2):
    for weight in range(1, distance):
        for places in itertools.combinations(range(length), weight):
            for values in itertools.product(range(1, q), repeat=weight):
                yield sum(value * q**place for place, value in zip(places, values, strict=True))


def small_case(seed, q, length):
    rng = random.Random(seed)
    forbidden = rng.sample(range(1, q**length), rng.randrange(1, q**length // 3))
    rest = VectorSet(set(range(q**length)) - set(forbidden), field=q, length=length)
    return VectorSet.avoiding(forbidden, field=q, length=length), rest


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("q", "length"), [(2, 5), (3, 3), (4, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_parity_checks_list_what_the_reference_lists(seed, q, length, affine):
    avoiding, rest = small_case(seed, q, length)
    assert list(avoiding) == list(rest)
    expected = listed(rest, "all", affine=affine, method=ORACLE)
    assert listed(avoiding, "all", affine=affine) == expected
    for work in (1, 3000, 10**9):
        assert stepwise(avoiding, "all", work, "checks", affine=affine) == expected
        planes = Counter(space for space in expected if space.dim == 2)
        assert stepwise(avoiding, "all", work, "checks", affine=affine, dim=2) == planes


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("q", "length"), [(2, 7), (3, 4), (5, 3)])
def test_the_maximum_and_its_bound(q, length, affine, monkeypatch, short_slices):
    for seed in range(12):
        avoiding, rest = small_case(seed, q, length)
        expected = enspace.maximum_subspace(rest, affine=affine).dim
        packed = packed_set(avoiding)
        assert affine or clique_bound(packed.ambient, packed.forbidden(False)).dim >= expected
        with monkeypatch.context() as patch:
            patch.setattr(choice, "_wants_checks", lambda query: True)
            result = enspace.maximum_subspace(avoiding, affine=affine)
        assert (result.dim, result.optimal) == (expected, True)
        assert all(x in rest for x in result.space)


@pytest.mark.parametrize(
    ("q", "length", "distance", "dim"),
    [(2, 7, 3, 4), (2, 23, 7, 12), (2, 32, 4, 26), (2, 64, 3, 57), (2, 100, 3, 93), (3, 40, 3, 36)],
)
def test_optimal_codes(q, length, distance, dim):
    vectors = VectorSet.avoiding(light_words(length, distance, q), field=q, length=length)
    result = enspace.maximum_subspace(vectors, timeout=60)
    assert (result.dim, result.optimal) == (dim, True)
    assert stray_point(packed_space(result.space), packed_set(vectors)) is None


def test_a_code_in_other_coordinates():
    words = embedded(VectorSet(light_words(40, 3), length=40), 40, seed=1)
    result = enspace.maximum_subspace(VectorSet.avoiding(words), timeout=60)
    assert (result.dim, result.optimal) == (34, True)


@pytest.mark.parametrize("affine", [False, True])
def test_running_out_of_time_gives_a_space_and_a_bound(affine):
    rng = random.Random(0)
    vectors = VectorSet.avoiding([rng.getrandbits(64) for _ in range(4000)], length=64)
    result = enspace.maximum_subspace(vectors, affine=affine, timeout=0.5)
    assert not result.optimal
    assert 56 <= result.dim < result.upper_bound < 64
    assert stray_point(packed_space(result.space), packed_set(vectors)) is None


def test_huge_listings_are_refused_unless_the_dimension_is_high():
    vectors = VectorSet.avoiding([1, 2], length=50)
    for function in (enspace.subspaces, enspace.maximal_subspaces):
        with pytest.raises(InputError, match="too many"):
            next(function(vectors))
    assert next(enspace.subspaces(vectors, dim=49)).dim == 49


def test_forbidding_zero_or_nothing():
    assert enspace.maximum_subspace(VectorSet.avoiding([0], length=40)).dim is None
    assert enspace.maximum_subspace(VectorSet.avoiding([0], length=40), affine=True).dim == 39
    assert enspace.maximum_subspace(VectorSet.avoiding([], length=40)).dim == 40
