import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

import enspace
from enspace import Field, InputError, Subspace, VectorSet


@st.composite
def spanning_vectors(draw):
    q, length = draw(st.sampled_from([(2, 5), (3, 3), (4, 3), (13, 2)]))
    vector = st.tuples(*[st.integers(0, q - 1)] * length)
    return Field(q), draw(st.lists(vector, max_size=3)), draw(vector)


@settings(derandomize=True, deadline=None, database=None)
@given(spanning_vectors())
def test_a_space_is_its_points(case):
    field, vectors, offset = case
    points = {offset}
    for vector in vectors:
        points = {
            tuple(field.add(a, field.multiply(c, b)) for a, b in zip(x, vector, strict=True))
            for x in points
            for c in range(field.order)
        }
    space = Subspace(vectors, offset, field=field)
    assert list(space) == sorted(points)
    assert (len(space), space.offset) == (len(points), min(points))
    twin = enspace.span(VectorSet(points, field=field), affine=True)
    assert (twin, hash(twin)) == (space, hash(space))
    assert pickle.loads(pickle.dumps(space)) == space == eval(repr(space), vars(enspace))
    assert Subspace([], offset, field=field) <= space

    def solves(x, equation):
        total = 0
        for a, b in zip(x, equation.coefficients, strict=True):
            total = field.add(total, field.multiply(a, b))
        return total == equation.constant

    equations = space.equations
    for x in itertools.product(range(field.order), repeat=len(offset)):
        assert (x in space) == (x in points) == all(solves(x, e) for e in equations)


def test_the_canonical_basis():
    space = Subspace([[0, 2, 1], [2, 2, 0]], field=3)
    assert space.basis == ((1, 0, 1), (0, 1, 2))
    assert Subspace(["011"]) < Subspace(["010", "001"]) >= Subspace(["001"])
    assert not Subspace(["100"]) <= Subspace(["010", "001"])


def test_a_large_space_iterates_in_order_and_lazily():
    space = Subspace([1 << i for i in range(60)])
    points = list(itertools.islice(space, 9000))
    assert [int("".join(map(str, x)), 2) for x in points] == list(range(9000))


@pytest.mark.parametrize(
    "data",
    [
        ["0011", "1000", "0011"],
        [3, 8],
        {3, 8},
        np.array([8, 3], np.int8),
        [(0, 0, 1, 1), [1, 0, 0, 0]],
        np.array([[0, 0, 1, 1], [1, 0, 0, 0]], bool),
        np.array([[0.0, 0, 1, 1], [1, 0, 0, 0]]),
        np.array(["0011", "1000"]),
    ],
)
def test_the_forms_of_a_set(data):
    vectors = VectorSet(data)
    assert (
        list(vectors) == list(pickle.loads(pickle.dumps(vectors))) == [(0, 0, 1, 1), (1, 0, 0, 0)]
    )
    assert (3 in vectors, "1000" in vectors, 4 in vectors, 99 in vectors) == (
        True,
        True,
        False,
        False,
    )


def test_integers_are_base_q():
    assert min(VectorSet([5, 3**50], field=3))[-3:] == (0, 1, 2)
    assert list(VectorSet([[1, -1]], field=5)) == [(1, 4)]


def test_a_set_does_not_share_the_callers_array():
    array = np.array([1, 2], np.uint64)
    vectors = VectorSet(array)
    array[0] = 3
    assert 1 in vectors


@pytest.mark.parametrize(
    ("data", "options", "reason"),
    [
        (["01", "011"], {}, "vector 1: 3 coordinates"),
        (["01", "0x"], {}, "vector 1"),
        ([1, -2], {}, "negative"),
        ([16], {"length": 4}, "needs 5"),
        ([[0, 3]], {"field": 3}, "not in GF"),
        ([[0, 2**70]], {}, "not in GF"),
        ([[1, -1]], {}, "not in GF"),
        ([[0.5, 1]], {}, "not in GF"),
        ([1, "01"], {}, "one form"),
        ([[0, 1], 3], {}, "no row"),
        ([1.5], {}, "no row"),
        ("0101", {}, "collection"),
        (np.zeros((2, 2, 2, 2)), {}, "shape"),
        ([0], {"length": 10**9}, "limit"),
    ],
)
def test_bad_vectors_are_refused(data, options, reason):
    with pytest.raises(InputError, match=reason):
        VectorSet(data, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"dim": -1},
        {"dim": 1, "min_dim": 1},
        {"min_dim": 3, "max_dim": 2},
        {"method": "magic"},
        {"threads": 0},
        {"timeout": float("nan")},
        {"shard": (2, 2)},
        {"progress": 3},
    ],
)
def test_bad_options_are_refused_at_the_call(options):
    with pytest.raises(InputError):
        enspace.subspaces([0, 1], **options)


def test_results_display_in_a_notebook():
    assert "<td>1</td><td>3</td>" in enspace.count_subspaces(range(4))._repr_html_()
    assert "<pre>10\n01</pre>" in enspace.maximum_subspace(range(4))._repr_html_()


def test_pickles_of_the_first_release_load():
    stored = pickle.loads((ROOT / "tests" / "fixtures" / "objects-v1.pickle").read_bytes())
    field = enspace.Field(9, "x^2+1")
    for objects in (stored, pickle.loads(pickle.dumps(stored))):
        assert (objects["field"], objects["flat"]) == (field, Subspace(["0110"], "1000"))
        assert list(objects["listed"]) == list(
            VectorSet([[1, 2], [0, 1]], field=field, projective=True)
        )
        avoiding = objects["avoiding"]
        assert (avoiding.size, 2**69 in avoiding, 2 in avoiding) == (2**70 - 2, False, True)
        assert (objects["maximum"].dim, objects["counts"].total) == (2, 5)
        assert objects["sbox"].thickness_spectrum().total == 30
