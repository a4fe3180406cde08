"""Every path of a search by levels, against the orbits of all the spaces."""

import functools
import os
import random
from collections import Counter

import numpy as np
import pytest
from brute_classes import Action
from level_paths import PATHS
from orbits import everything, moved, orbits, random_generators, union_of_orbits
from support import embedded

import enspace
from enspace import SBox, VectorSet, limits

ROUNDS = int(os.environ.get("ENSPACE_SEEDS", "1"))
LINEAR_SHAPES = [(9, 3), (2, 6), (4, 4), (5, 3), (8, 3), (3, 3), (3, 5), (2, 7)]
AFFINE_SHAPES = [(9, 2), (3, 4), (4, 3), (5, 2), (8, 2), (2, 4), (2, 5), (2, 6)]
FORMS = ["listed", "avoiding", "projective", "partial lines", "embedded", "sparse", "flag"]
_MOST_SPACES = 3000


class Case:
    """A seeded set, a group that keeps it, and its spaces from the plain search."""

    def __init__(self, seed, q, length, affine, form):
        self.q, self.affine, self.about = q, affine, (seed, q, length, affine, form)
        for density in (0.85, 0.7, 0.55, 0.4, 0.25):
            self.vectors, self.maps = _set_in_form(seed, q, length, affine, form, density)
            counts = enspace.count_subspaces(self.vectors, affine=affine, symmetry="off")
            if counts.total <= _MOST_SPACES and self.vectors.size != q**length:
                break
        options = {"affine": affine, "min_dim": 0}
        self.spaces = {
            False: list(enspace.subspaces(self.vectors, **options)),
            True: list(enspace.maximal_subspaces(self.vectors, **options)),
        }
        self.top = max(space.dim for space in self.spaces[True])
        self.action = functools.cache(self._action)
        self.orbits = functools.cache(self._orbits)

    def _action(self, is_own):
        maps = enspace.symmetries(self.vectors, self.affine).generators if is_own else self.maps
        return Action(self.vectors, maps, self.q, self.affine)

    def _orbits(self, is_own, maximal, dim):
        return self.action(is_own).orbits(s for s in self.spaces[maximal] if s.dim == dim)

    def check(self, is_own, maximal, least, most, stabilisers=0, **options):
        options |= {"affine": self.affine, "min_dim": least, "max_dim": most}
        options["symmetry"] = "auto" if is_own or self.maps is None else self.maps
        is_own, dims = is_own or self.maps is None, range(least, most + 1)
        wanted = [orbit for dim in dims for orbit in self.orbits(is_own, maximal, dim)]
        found = enspace.classes(self.vectors, maximal, **options)
        self.action(is_own).assert_classes(found, wanted, stabilisers)
        assert found.complete or not is_own

        counts = enspace.count_subspaces(self.vectors, maximal, **options)
        plain = Counter(space.dim for space in self.spaces[maximal] if space.dim in dims)
        assert (counts.by_dim, counts.complete) == (plain, True)
        if not maximal:
            best = enspace.maximum_subspace(self.vectors, **options)
            assert (best.dim, best.optimal) == (max(plain, default=None), True)
            assert all(x in self.vectors for x in best.space or ())


def _set_in_form(seed, q, length, affine, form, density):
    """A set, and maps that keep it; or None where it is only searched under its own group."""
    rng, points = random.Random(seed), everything(q, length)
    if form == "flag":
        pairs = random_generators(rng, q, length, affine)
        pairs += [] if affine else [(np.eye(length, dtype=int) * c, points[0]) for c in range(2, q)]
        images = [dict(zip(points, moved(q, points, *pair), strict=True)) for pair in pairs]
        every = orbits(points, [image.get for image in images])
        chosen = [
            x for orbit in every if rng.random() < density or not any(orbit[0]) for x in orbit
        ]
        return VectorSet(chosen, field=q), [pair if affine else pair[0] for pair in pairs]
    vectors, maps = union_of_orbits(seed, q, length, affine, density)
    others = [x for x in points if x not in vectors]
    if form == "avoiding":
        return VectorSet.avoiding(others, field=q, length=length), maps
    if form == "projective" and not affine:
        return VectorSet(list(vectors), field=q, projective=True), maps
    if form == "partial lines" and others and not affine:
        images = [dict(zip(points, moved(q, points, each), strict=True)) for each in maps]
        (orbit,) = orbits([rng.choice(others)], [image.get for image in images])
        return VectorSet([*vectors, *orbit], field=q), maps
    if form == "embedded":
        return embedded(vectors, 70, seed), None
    if form == "sparse":
        # Three copies in independent coordinates, which are too few points for a bitset.
        cycle = np.roll(np.eye(3 * length, dtype=int), length, axis=0)
        first = [(*x, *[0] * 2 * length) for x in vectors]
        copies = [*first, *moved(q, first, cycle), *moved(q, moved(q, first, cycle), cycle)]
        return VectorSet(copies, field=q), [(cycle, [0] * 3 * length) if affine else cycle]
    return vectors, maps


@functools.cache
def case(number, affine):
    shapes = AFFINE_SHAPES if affine else LINEAR_SHAPES
    return Case(number, *shapes[number % len(shapes)], affine, FORMS[number % len(FORMS)])


@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize("path", PATHS)
def test_classes_counts_and_maxima(path, affine, follow):
    cases = [case(number, affine) for number in range(8 * ROUNDS)]
    taken, rng = follow(path), random.Random(path)
    # A short run gives each path the last case, which is deep enough for all, and two others.
    for each in cases if ROUNDS > 1 else [*rng.sample(cases[:-1], 2), cases[-1]]:
        top = each.top
        ranges = [(0, top + 1), (top, top), (top + 1, top + 1), (min(2, top), top), (1, 2)]
        for least, most in ranges if ROUNDS > 1 else [ranges[1], rng.choice(ranges)]:
            for maximal in (False, True):
                is_own, threads = rng.random() < 0.5, rng.randint(1, 2)
                print(each.about, is_own, maximal, least, most)
                each.check(is_own, maximal, least, most, threads=threads)
    assert PATHS[path].taken <= taken.keys() and not PATHS[path].avoided & taken.keys()


@pytest.mark.parametrize("affine", [False, True])
def test_stabilisers(affine):
    """Groups of up to 32 elements are listed, and larger ones are walked by their orbits."""
    orders = []
    for number in range(8 * ROUNDS):
        for is_own in (False, True):
            (each := case(number, affine)).check(is_own, False, 0, each.top, stabilisers=4)
            orders.append(each.action(is_own or each.maps is None).order)
    assert any(1 < order <= 32 for order in orders) and max(orders) > 1000


@pytest.mark.parametrize("path", [path for path in PATHS if path != "by classes"])
def test_thickness_spectra(path, follow):
    sboxes = [SBox.from_polynomial(*each) for each in (("x^14", 4), ("x^3", 5), ("x^7", 6))]
    wanted = [Counter(map(sbox.thickness, sbox.spaces())) for sbox in sboxes]
    taken = follow(path)
    assert [sbox.thickness_spectrum().by_thickness for sbox in sboxes] == wanted
    assert taken or path in ("usual", "at once")


@pytest.mark.parametrize("path", ["levels", "trials", "deepest first"])
def test_whole_levels_reach_a_class_from_its_least_hyperplanes(path, follow):
    """That rule is for GF(2), from the least dimension wanted on."""
    cases = [case(7, False), case(7, True), Case(8, 2, 6, False, "flag")]
    taken = follow(path)
    for each in cases:
        for least, maximal in ((1, True), (2, False)):
            each.check(maximal, maximal, least, each.top)
    assert taken["whole level"]


def codes_of_distance_4():
    return VectorSet.where("weight == 0 or weight >= 4", length=10)


def test_full_memory_only_costs_time(follow, monkeypatch):
    taken = follow("levels")
    monkeypatch.setattr("enspace.tuning.FIRST_BATCH_CLASSES", 2)
    monkeypatch.setattr("enspace.tuning.BATCH_STEPS", 1)
    options = {"dim": 5, "symmetry": "permutation"}
    whole = enspace.classes(codes_of_distance_4(), **options)
    assert whole.complete and not taken["deep"]
    monkeypatch.setattr(limits, "CLASSES", len(whole) + 2)
    found = enspace.classes(codes_of_distance_4(), **options)
    assert found.complete and list(found) == list(whole) and taken.pop("deep")
    assert enspace.count_subspaces(codes_of_distance_4(), **options).total == whole.total
    assert taken["deep"]


@pytest.mark.parametrize("steps", [0, 10**9])
def test_the_last_level_but_one_is_skipped_only_for_rare_spaces(steps, follow, monkeypatch):
    taken = follow("usual")
    monkeypatch.setattr("enspace.tuning.STEPS_PER_RARE_SPACE", steps)
    matrices = VectorSet.where("rank in {0, 3}", shape=(4, 4))
    found = enspace.classes(matrices, dim=4)
    assert bool(taken["close", 2]) == (steps == 0)
    total = enspace.count_subspaces(matrices, dim=4).total
    assert found.complete and sum(each.size for each in found) == total


def test_more_classes_than_fit_never_look_finished(monkeypatch, caplog, short_slices):
    monkeypatch.setattr(limits, "CLASSES", 20)
    found = enspace.classes(VectorSet.full(length=10), dim=5, symmetry="permutation")
    assert 20 < len(found) < 705 and not (found.finished or found.complete)
    assert "all that fit" in caplog.text


def test_a_count_with_too_many_classes_starts_again_by_weights(follow, monkeypatch):
    wanted = enspace.count_subspaces(codes_of_distance_4(), min_dim=4, symmetry="monomial")
    taken = follow("by classes")
    monkeypatch.setattr("enspace.tuning.MOST_CLASSES_FOR_COUNT", 2)
    assert enspace.count_subspaces(codes_of_distance_4(), min_dim=4, symmetry="monomial") == wanted
    assert taken["extend", 0] == 2 and taken["weights"]


def test_a_search_starts_again_for_a_group_that_has_grown(eager, caplog, monkeypatch):
    """The condition shows only the permutations, and the finder meets the rest by and by."""
    caplog.set_level("INFO", "enspace")
    monkeypatch.setattr("enspace.tuning.GROUP_SHARE_OF_DONE", (1, 1))
    monkeypatch.setattr("enspace.search.group_source.GroupSource.least_work", 1)
    vectors = VectorSet.where("x1*x2*x3 + x4*x5*x6 + x7*x8*x9 == 0", length=9)
    plain = enspace.count_subspaces(vectors, min_dim=5, symmetry="off")
    assert enspace.count_subspaces(vectors, min_dim=5, threads=1) == plain
    assert caplog.text.count("using a group of order") > 1
