"""Every start gives spaces of the set, and each finds what it is there for."""

import numpy as np
import pytest
from heuristics import SHAPES, complement, reports, small_sets
from orbits import everything
from support import embedded, random_set

import enspace
from benchmarks.codes import heavy_words
from benchmarks.instances import scrambled, trace_table
from enspace import Subspace, VectorSet
from enspace.algebra.checking import stray_point
from enspace.algebra.subspace import packed_space, public_space
from enspace.algebra.vector_set import packed_set
from enspace.search.instance import Report
from enspace.search.starts.checks import column_local_search, greedy_checks
from enspace.search.starts.dives import greedy_dives, random_walk
from enspace.search.starts.first import first_space
from enspace.search.starts.from_below import search_from_below, search_through_points
from enspace.search.starts.symmetric import grow_invariant_spaces, search_fixed_flats


def first_pass(instance):
    yield Report(space=first_space(instance))


def best_of(heuristic, vectors, affine, wanted, turns):
    spaces = [r.space for r in reports(heuristic, vectors, affine, wanted, turns) if r.space]
    for space in spaces:
        assert stray_point(space, packed_set(vectors)) is None
        assert affine or not space.offset
        assert space == type(space).spanned(space.ambient, space.basis_rows, space.offset_row)
    return max((space.dim for space in spaces), default=-1)


STARTS = [
    first_pass,
    greedy_dives,
    greedy_checks,
    column_local_search,
    search_fixed_flats,
    grow_invariant_spaces,
]


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("heuristic", [*STARTS, random_walk, search_from_below])
def test_starts_stay_inside_the_set(heuristic, affine, monkeypatch):
    monkeypatch.setattr("enspace.tuning.INVARIANT_SPACE_STEPS", 20_000)
    monkeypatch.setattr("enspace.tuning.HEURISTIC_TURN_STEPS", 20_000)
    reached_over = {
        q
        for q, length in SHAPES[1:]
        for vectors, maximum in small_sets(q, length, affine)[:12]
        if best_of(heuristic, vectors, affine, 1, 12) == maximum > 0
    }
    assert len(reached_over) > 1


def test_anchors_lie_in_the_set():
    for q, length in SHAPES[:3]:
        for vectors, maximum in small_sets(q, length, True):
            assert 0 <= best_of(search_through_points, vectors, True, 0, 60) <= maximum


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("digits", [20, 60, 150])
def test_the_first_space_of_a_part_of_the_set(digits, affine, monkeypatch):
    monkeypatch.setattr("enspace.tuning.FIRST_PASS_DIGITS", digits)
    for q, length in SHAPES:
        for vectors, _ in small_sets(q, length, affine):
            assert best_of(first_pass, vectors, affine, 0, 1) >= 0
            assert best_of(first_pass, embedded_far(vectors), affine, 0, 1) >= 0


def embedded_far(vectors):
    return embedded(VectorSet(list(vectors), field=vectors.field), 70, 0)


def test_the_first_space_of_a_sparse_set():
    plane = embedded(VectorSet(everything(3, 2), field=3), 40, 0)
    whole = [(*x[:-1], 0) for x in plane]
    assert best_of(first_pass, VectorSet(whole, field=3), False, 0, 1) == 2
    units = [tuple(row) for row in np.eye(41, dtype=int)[:-1].tolist()]
    sparse = VectorSet([*units, *((0,) * 39 + x for x in everything(3, 2))], field=3)
    assert best_of(first_pass, sparse, False, 0, 1) == 2


@pytest.mark.parametrize(("q", "length"), [(2, 7), (3, 4), (4, 3)])
@pytest.mark.parametrize("seed", range(3))
def test_the_first_space_takes_the_least_vectors(q, length, seed):
    vectors, basis = random_set(seed, q, length, 0.85), []
    for x in everything(q, length):
        larger = Subspace([*basis, x], field=q)
        basis += [x] if larger.dim > len(basis) and all(y in vectors for y in larger) else []
    for form in (vectors, complement(vectors)):
        (report,) = reports(first_pass, form, False, 0)
        assert public_space(report.space) == Subspace(basis, field=q, length=length)


def test_the_golay_code_is_found_and_proven_with_no_search(monkeypatch):
    monkeypatch.setattr("enspace.search.instance.prepare", None)
    result = enspace.maximum_subspace(heavy_words(2, 24, 8))
    assert (result.dim, result.optimal, result.proof) == (12, True, "weights")
    assert min(sum(x) for x in result.space if any(x)) == 8


@pytest.mark.parametrize(
    ("heuristic", "q", "length", "distance", "dim"),
    [
        (column_local_search, 3, 10, 4, 6),
        (grow_invariant_spaces, 2, 18, 6, 9),
        (grow_invariant_spaces, 4, 6, 4, 3),
    ],
)
def test_codes_that_a_greedy_pass_may_miss(heuristic, q, length, distance, dim):
    vectors = heavy_words(q, length, distance)
    assert best_of(heuristic, vectors, False, dim, 100) == dim


@pytest.mark.parametrize("heuristic", [greedy_dives, search_fixed_flats])
def test_a_subfield_in_hidden_coordinates(heuristic):
    zeroes = np.flatnonzero(np.asarray(trace_table(14, 2**14 - 2)) == 0).astype(np.uint64)
    vectors = VectorSet(scrambled(zeroes, 14) ^ np.uint64(1234), length=14)
    assert best_of(heuristic, vectors, True, 7, 100) == 7


def test_a_walk_passes_the_greedy_dives():
    weights = [x.bit_count() for x in range(2**14)]
    ones = np.array([x for x, weight in enumerate(weights) if x << 1 >> weight & 1], np.uint64)
    vectors = VectorSet(scrambled(ones, 14), length=14)
    maximum = enspace.maximum_subspace(vectors, affine=True).dim
    assert best_of(random_walk, vectors, True, 0, 600) == maximum


def test_a_maximum_with_no_time_has_a_space():
    vectors = VectorSet(np.flatnonzero(np.random.default_rng(0).random(2**18) < 0.5), length=18)
    result = enspace.maximum_subspace(vectors, affine=True, timeout=0)
    assert not result.optimal
    assert result.dim >= 4
    assert stray_point(packed_space(result.space), packed_set(vectors)) is None
