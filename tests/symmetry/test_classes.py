"""Classes, against the orbits of all the spaces."""

import functools

import numpy as np
import pytest
from orbits import SHAPES, orbits_of_spaces, quadric, union_of_orbits
from support import listed

import enspace
from enspace import SBox, Subspace, VectorSet


def assert_one_of_each(found, orbits):
    index = {space: at for at, orbit in enumerate(orbits) for space in orbit}
    assert sorted((index[item.space], item.size) for item in found) == list(
        enumerate(map(len, orbits))
    )
    assert found.total == len(index)


@pytest.mark.parametrize("is_eager", [False, True])
@pytest.mark.parametrize("affine", [False, True])
@pytest.mark.parametrize(("q", "length"), [shape for shape in SHAPES if shape != (2, 7)])
def test_classes_are_the_orbits(q, length, affine, is_eager, request):
    if is_eager:
        request.getfixturevalue("eager")
    vectors, maps = union_of_orbits(is_eager, q, length, affine, 0.5 if affine else 0.7)
    group = enspace.symmetries(vectors, affine)
    for problem, least in (("all", 0), ("all", 2), ("maximal", 1)):
        options = {"affine": affine, "min_dim": least}
        spaces = listed(vectors, problem, **options)
        search = functools.partial(enspace.classes, vectors, problem == "maximal", **options)
        assert search().complete
        assert_one_of_each(search(), orbits_of_spaces(spaces, group.generators, q, affine))
        assert_one_of_each(search(symmetry=maps[:1]), orbits_of_spaces(spaces, maps[:1], q, affine))
        assert {item.space for item in search(symmetry="off")} == set(spaces)


def test_a_part_of_the_group_is_not_complete():
    vectors = VectorSet(quadric(6), length=6)
    group = enspace.symmetries(vectors)
    whole, part = (
        enspace.classes(vectors, dim=3, symmetry=g) for g in (group, group.generators[:1])
    )
    assert ([item.size for item in whole], whole.complete) == ([30], True)
    assert (part.total, part.complete) == (30, False)


def test_the_semifield_planes_of_order_16():
    """Kleinfeld's three planes; the first class is that of the field."""
    matrices = np.arange(2**16)[:, None] >> np.arange(16) & 1
    invertible = np.rint(np.linalg.det(matrices.reshape(-1, 4, 4))) % 2 == 1
    found = enspace.classes(VectorSet([0, *np.flatnonzero(invertible).tolist()], length=16), dim=4)
    assert [item.size for item in found] == [451_584, 3_763_200, 22_579_200]
    assert found.complete and found.total == 26_793_984


@pytest.mark.parametrize(("n", "exponent"), [(4, 3), (4, 14), (5, 3), (6, 3)])
def test_classes_of_an_sbox(n, exponent):
    sbox = SBox([enspace.Field(2**n).power(x, exponent) for x in range(2**n)])
    graph = VectorSet([x << n | y for x, y in enumerate(sbox)], length=2 * n)
    on_masks = [np.transpose(matrix) for matrix, _ in enspace.symmetries(graph, True).generators]
    found = sbox.classes()
    assert found.complete
    assert_one_of_each(found, orbits_of_spaces(list(sbox.spaces()), on_masks, 2))


@pytest.mark.parametrize("text", ["x^3", "x^7", "x^30", "x^3 + x^6", "x^15 + g*x^7"])
def test_the_group_of_a_long_graph_is_found_through_its_walsh_zeroes(text, monkeypatch):
    """Those of x^3 + x^6 have maps that the graph lacks, and these must not be used."""
    sbox = SBox.from_polynomial(text, 5)
    expected = [*sbox.classes()]
    monkeypatch.setattr("enspace.tuning.GROUP_OF_GRAPH_BITS", 0)
    found = sbox.classes()
    assert found.complete and [c.size for c in found] == [c.size for c in expected]


def test_shards_and_stopped_searches_find_the_same_classes(eager, tmp_path):
    vectors, _ = union_of_orbits(3, 2, 7, False, 0.6)
    search = functools.partial(enspace.classes, vectors, min_dim=3)
    whole = list(search())
    assert {item for i in range(3) for item in search(shard=(i, 3))} == set(whole)

    path, rounds = tmp_path / "run.ckpt", 0
    search(checkpoint=path, timeout=0)
    while not (part := search(checkpoint=path, timeout=0.01 * rounds)).complete:
        assert set(part) <= set(whole)
        rounds += 1
    assert rounds and list(part) == whole


@pytest.mark.parametrize("affine", [False, True])
def test_the_smallest_sets(affine):
    (only,) = enspace.classes(["000"], min_dim=0, affine=affine)
    assert (only.space, only.size) == (Subspace([], length=3), 1)
    nothing = enspace.classes(["000", "001"], dim=2, affine=affine)
    assert nothing.complete and not nothing
