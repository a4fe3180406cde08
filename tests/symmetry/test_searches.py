"""Searches by orbits give the answers of the reference."""

import logging
import random
from collections import Counter

import numpy as np
import pytest
from orbits import SHAPES, everything, moved, quadric, union_of_orbits
from support import ORACLE, THOROUGH, by_dim, embedded, listed, random_bits

import enspace
from enspace import SBox, VectorSet
from enspace.symmetry.engine import LevelEngine
from enspace.symmetry.finding import GroupFinder


@pytest.fixture(params=["levels", "closing the root", "closing few"])
def splits(request, follow):
    """Forces one way of using a group, and records the steps that were taken."""
    taken = follow(request.param)
    yield taken
    assert taken["extend"] or taken["orbit branches"], "no search used a group"


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("q", "length"), SHAPES)
@pytest.mark.parametrize("round_", range(2 if THOROUGH else 1))
@pytest.mark.scalable
def test_unions_of_orbits(q, length, affine, round_, splits):
    seed = (length + affine + round_) % 2
    vectors, maps = union_of_orbits(seed, q, length, affine, 0.55 if length + affine >= 7 else 0.85)
    method = ORACLE if q**length <= 32 or (q**length <= 125 and not affine) else "auto"
    options = {"affine": affine, "threads": 1 + seed}
    for problem in ("all", "maximal"):
        wanted = by_dim(listed(vectors, problem, method=method, affine=affine))
        top, is_maximal = max(wanted, default=1), problem == "maximal"
        for symmetry in ("off", "auto", maps, maps[:1]):
            for least in (1, max(1, top - 1), top):
                counts = enspace.count_subspaces(
                    vectors, is_maximal, min_dim=least, symmetry=symmetry, **options
                )
                assert counts.complete
                assert counts.by_dim == {d: n for d, n in wanted.items() if d >= least}
            best = enspace.maximum_subspace(vectors, symmetry=symmetry, **options)
            assert best.optimal and (best.dim or 1) == top
            assert set(best.space or ()) <= set(vectors)


def test_a_large_group_is_used_at_every_level(splits):
    vectors = embedded(VectorSet(quadric(10), length=10), 10, 0)
    for symmetry in ("auto", enspace.symmetries(vectors)):
        assert enspace.count_subspaces(vectors, True, symmetry=symmetry).by_dim == {5: 4590}
    assert splits["orbit branches"] or splits["extend", 4]


@pytest.mark.parametrize("weak", [False, True])
def test_normality_with_maps_that_swap_the_values(weak, splits):
    points = everything(2, 8)
    for seed in range(4):
        rng, table = random.Random(seed), {}
        turn, swaps = np.roll(np.eye(8, dtype=int), 1, axis=0), seed % 2
        images = dict(zip(points, moved(2, points, turn, [swaps] + [0] * 7), strict=True))
        for x in points:
            value = rng.randrange(2)
            while x not in table:
                table[x], x, value = value, images[x], value ^ swaps
        values = [table[x] for x in points]
        wanted = enspace.normality(values, weak=weak, symmetry="off").dim
        for symmetry in ("auto", [(turn, [swaps] + [0] * 7)]):
            result = enspace.normality(values, weak=weak, symmetry=symmetry)
            assert (result.dim, result.optimal) == (wanted, True)
            assert weak or {table[x] for x in result.space} == {result.value}


@pytest.mark.parametrize(("n", "exponent"), [(4, 3), (4, 14), (5, 3), (5, 15), (6, 3)])
def test_thickness_spectra(n, exponent, splits):
    sbox = SBox([enspace.Field(2**n).power(x, exponent) for x in range(2**n)])
    wanted = Counter(sbox.thickness(space) for space in sbox.spaces())
    graph = VectorSet([x << n | y for x, y in enumerate(sbox)], length=2 * n)
    for symmetry in ("auto", enspace.symmetries(graph, True)):
        assert sbox.thickness_spectrum(symmetry=symmetry).by_thickness == wanted


def test_a_set_given_by_its_complement(splits):
    light = [x for x in range(1, 256) if x.bit_count() < 4]
    vectors = VectorSet.avoiding(light, length=8)
    assert enspace.count_subspaces(vectors, dim=4).total == 30
    assert enspace.maximum_subspace(vectors).dim == 4


def test_counts_stay_exact_beyond_64_bits(caplog):
    caplog.set_level(logging.INFO, "enspace")
    counts = enspace.count_subspaces(VectorSet(quadric(20), length=20), min_dim=7)
    singular = [(2 ** (10 - i) - 1) * (2 ** (9 - i) + 1) for i in range(7)]
    assert counts.by_dim[7] == np.prod(singular, dtype=object) // (3 * 7 * 15 * 31 * 63 * 127)
    assert counts.by_dim[7] > 2**64 and counts.complete
    assert "using a group of order" in caplog.text


def test_short_searches_never_look_for_a_group(monkeypatch):
    monkeypatch.setattr(GroupFinder, "of", lambda *_: pytest.fail("it looked"))
    assert enspace.count_subspaces(VectorSet(quadric(8), length=8), True).total == 270
    assert enspace.maximum_subspace(random_bits(0, 12, 2000)).optimal


@pytest.mark.parametrize("affine", [False, True])
def test_stopped_counts_are_lower_bounds_that_add_up(affine, splits, tmp_path, monkeypatch):
    vectors, maps = union_of_orbits(3, 2, 7 - affine, affine, 0.7)
    options = {"affine": affine, "min_dim": 3, "checkpoint": tmp_path / "run.ckpt"}
    wanted = enspace.count_subspaces(vectors, affine=affine, min_dim=3, symmetry="off").by_dim
    monkeypatch.setattr("enspace.tuning.FIRST_SLICE_STEPS", 20_000)
    rounds = 0
    while not (
        part := enspace.count_subspaces(vectors, symmetry=maps, timeout=0, **options)
    ).complete:
        assert all(count <= wanted[dim] for dim, count in part.by_dim.items())
        rounds += 1
    assert rounds > 1 and part.by_dim == wanted


@pytest.mark.parametrize("count", [2, 7])
@pytest.mark.parametrize(("q", "length", "affine"), [(2, 7, False), (2, 6, True), (3, 5, False)])
def test_shards_add_up(q, length, affine, count, splits):
    vectors, maps = union_of_orbits(1, q, length, affine, 0.7)
    options = {"affine": affine, "min_dim": 2}
    for symmetry in ("auto", maps):
        shards = [options | {"symmetry": symmetry, "shard": (i, count)} for i in range(count)]
        total = sum(enspace.count_subspaces(vectors, **shard).total for shard in shards)
        assert total == enspace.count_subspaces(vectors, symmetry="off", **options).total
        dims = [enspace.maximum_subspace(vectors, **shard).dim or 0 for shard in shards]
        assert max(dims) == enspace.maximum_subspace(vectors, symmetry="off", **options).dim


def test_a_stored_search_ignores_a_group_that_it_did_not_begin_with(eager, tmp_path, monkeypatch):
    vectors, maps = union_of_orbits(3, 2, 7, False, 0.7)
    options, seen = {"min_dim": 3, "checkpoint": tmp_path / "run.ckpt"}, []
    assert not enspace.count_subspaces(vectors, symmetry=maps * 2, timeout=0, **options).complete
    advance = LevelEngine.advance
    monkeypatch.setattr(
        LevelEngine,
        "advance",
        lambda self, *a: seen.append(len(self.group.maps)) or advance(self, *a),
    )
    resumed = enspace.count_subspaces(vectors, symmetry=maps, **options)
    assert resumed == enspace.count_subspaces(vectors, min_dim=3, symmetry="off")
    assert set(seen) == {2 * len(maps)}


def test_estimates_and_progress_follow_the_group():
    vectors, reports = VectorSet(quadric(16), length=16), []
    estimate = enspace.estimate(vectors, "maximal")
    assert (estimate.total, estimate.samples) == (1_270_075_950, 0)
    counts = enspace.count_subspaces(vectors, True, progress=reports.append)
    assert (reports[-1].share_done, reports[-1].found) == (1, counts.total)
