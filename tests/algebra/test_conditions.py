"""Sets by their conditions, against plain Python over `Field`."""

import itertools
import random
from math import comb
from pathlib import Path

import numpy as np
import pytest
from support import records

import enspace
from enspace import Field, InputError, Subspace, VectorSet
from enspace.algebra.conditions import building
from enspace.algebra.maps import Map
from enspace.algebra.vector_set import packed_set
from enspace.symmetry.given import set_fault


def weight(x):
    return sum(map(bool, x))


def rank(x, width, q):
    return Subspace(np.reshape(x, (-1, width)), field=q).dim


def random_polynomial(rng, field, length, depth=2):
    """As text, and as a function on `Field`'s own arithmetic."""
    if depth == 0:
        at, constant = rng.randrange(length), rng.randrange(field.order)
        return rng.choice(
            [(f"x{at + 1}", lambda x: x[at])] * 3 + [(str(constant), lambda x: constant)]
        )
    (a, f), (b, g) = (random_polynomial(rng, field, length, depth - 1) for _ in range(2))
    power = rng.randrange(2 * field.order)
    return rng.choice(
        [
            (f"({a} + {b})", lambda x: field.add(f(x), g(x))),
            (f"({a} - {b})", lambda x: field.add(f(x), field.negate(g(x)))),
            (f"({a}*{b})", lambda x: field.multiply(f(x), g(x))),
            (f"({a}^{power} + {b})", lambda x: field.add(field.power(f(x), power), g(x))),
        ]
    )


@pytest.mark.parametrize(
    ("q", "length"), [(2, 6), (3, 4), (4, 3), (7, 3), (9, 2), (257, 1), (512, 1), (729, 1)]
)
def test_random_conditions(q, length):
    rng, field = random.Random(q), Field(q)
    everything = list(itertools.product(range(q), repeat=length))
    for _ in range(12):
        (a, f), (b, g), (c, h) = (random_polynomial(rng, field, length) for _ in range(3))
        text = f"{a} == {b} or not ({c} != 1 and weight < {length})"
        expected = [x for x in everything if f(x) == g(x) or not (h(x) != 1 and weight(x) < length)]
        assert list(VectorSet.where(text, length=length, field=q)) == expected


@pytest.mark.parametrize(
    ("text", "test"),
    [
        ("weight % 4 == 0 and weight \u2265 4", lambda x: weight(x) in (4, 8)),
        ("1 < weight <= 2 and x1 = x_3", lambda x: weight(x) == 2 and x[0] == x[2]),
        ("weight in {0, 9} or weight == 1", lambda x: weight(x) in (0, 1, 9)),
        ("weight >= 3 or x1*x2 != 0", lambda x: weight(x) >= 3 or x[0] * x[1]),
        ("weight > 9", lambda x: False),
        ("rank <= 1 and x5 == 0", lambda x: x[4] == 0 and rank(x, 3, 2) <= 1),
        ("rank > 2 or weight == 2", lambda x: weight(x) == 2 or rank(x, 3, 2) > 2),
    ],
)
@pytest.mark.parametrize("spread", [16, 0])
def test_weights_and_ranks_from_the_whole_space_or_a_part(text, test, spread, monkeypatch):
    monkeypatch.setattr(building, "_NEARLY_FULL", spread)
    expected = [x for x in itertools.product(range(2), repeat=9) if test(x)]
    assert list(VectorSet.where(text, shape=(3, 3))) == expected


@pytest.mark.parametrize(("q", "shape"), [(3, (2, 3)), (3, (3, 2)), (4, (2, 2)), (2, (4, 2))])
@pytest.mark.parametrize("spread", [16, 0])
def test_ranks_and_weights_over_other_fields(q, shape, spread, monkeypatch):
    monkeypatch.setattr(building, "_NEARLY_FULL", spread)
    everything = list(itertools.product(range(q), repeat=shape[0] * shape[1]))
    for name, measure in (("rank", lambda x: rank(x, shape[1], q)), ("weight", weight)):
        for value in (1, 2):
            vectors = VectorSet.where(f"{name} == {value}", shape=shape, field=q)
            assert list(vectors) == [x for x in everything if measure(x) == value]


def test_only_the_small_side_of_a_huge_space_is_built():
    assert VectorSet.where("weight >= 4", length=100).size == 2**100 - sum(
        comb(100, w) for w in range(4)
    )
    assert VectorSet.where("weight >= 69", length=70).size == 71
    assert VectorSet.where("rank >= 2", shape=(7, 8)).size == 2**56 - 1 - 127 * 255


@pytest.mark.parametrize("text", ["weight == 2", "rank == 1", "rank == 2 and weight < 4"])
@pytest.mark.parametrize(("q", "shape"), [(2, (3, 3)), (3, (2, 3)), (4, (2, 2))])
def test_evident_maps_are_symmetries(text, q, shape):
    vectors = packed_set(VectorSet.where(text, shape=shape, field=q))
    maps = [Map(vectors.ambient, images, vectors.ambient.zero) for images in vectors.evident_maps]
    assert len(maps) > 1
    assert [set_fault(vectors, each) for each in maps] == [None] * len(maps)
    assert not packed_set(VectorSet.where(f"{text} and x1 == 0", shape=shape, field=q)).evident_maps


def test_a_large_space_is_searched_with_the_evident_group(caplog):
    caplog.set_level("INFO", "enspace")
    vectors = VectorSet.where("rank <= 1", shape=(6, 6))
    assert enspace.count_subspaces(vectors, maximal=True).by_dim == {6: 2 * 63}
    assert "using a group" in caplog.text


def test_a_function_of_rows():
    assert list(VectorSet.where(lambda x: x.sum(axis=1) == 3, length=2, field=3)) == [
        (1, 2),
        (2, 1),
    ]
    with pytest.raises(InputError, match="each row"):
        VectorSet.where(lambda x: x.sum() == 3, length=2)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('__import__("os") == 0', {"length": 3}, "did not expect"),
        ("x1 + x2", {"length": 3}, "the end"),
        ("x0 == 1", {"length": 3}, "x1 to x3"),
        ("x1x2 == 1", {"length": 3}, "between"),
        ("x1 < x2", {"length": 3}, "no order"),
        ("weight == x1", {"length": 3}, "with numbers"),
        ("x1 % 2 == 0", {"length": 3, "field": 5}, "only for"),
        ("x1^x2 == 0", {"length": 3}, "exponent"),
        ("x1^(9^9^9) == 0", {"length": 3}, "did not expect"),
        ("x1^(9^(9^9)) == 0", {"length": 3}, "small powers"),
        ("x1 == 5", {"length": 3, "field": 4}, "not in GF"),
        ("rank == 1", {"length": 4}, "shape"),
        ("x1 == 1", {}, "--length"),
        ("x1 == 1", {"length": 40}, "up to 28 coordinates"),
        ("weight >= 20", {"length": 60}, "few weights"),
        ("(" * 500 + "x1 == 1" + ")" * 500, {"length": 3}, "limit"),
        ("not " * 5000 + "x1 == 1", {"length": 3}, "limit"),
    ],
    ids=range(17),
)
def test_bad_conditions_are_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        VectorSet.where(text, **options)


def test_the_commands_take_a_condition(cli):
    words = ["--where", "weight >= 3", "--length", 7, "--add-zero"]
    Path("result").write_text(saved := cli("maximum", *words, "--json").stdout)
    assert records(saved)[0]["dim"] == 4
    assert "0 faults" in cli("verify", "result", *words).stdout
    # With a parity bit added, the forbidden words are those of weight 2 in 8 coordinates.
    assert records(cli("symmetries", *words, "--json").stdout)[0]["order"] == 40_320
    assert "drop FILE" in cli("all", "result", *words, status=2).stderr
    assert "--where" in cli("all", status=2).stderr
    assert "RESULT" in cli("verify", "result", status=2).stderr
