"""Sets by their conditions, against plain Python over `Field`."""

import itertools
import random
from math import comb, factorial
from pathlib import Path

import numpy as np
import pytest
from support import records

import enspace
from enspace import Field, InputError, Subspace, VectorSet
from enspace.algebra.maps import KnownGroup
from enspace.algebra.vector_set import packed_set
from enspace.symmetry.action import GroupAction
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
        ("weight >= 3 & weight <= 5", lambda x: 3 <= weight(x) <= 5),
        ("x1 == 1 && x2 == 0 || !(weight > 1)", lambda x: x[:2] == (1, 0) or weight(x) < 2),
        ("(x1 == 1) | (x2 == 1) & ~(x3 == 1)", lambda x: x[0] or (x[1] and not x[2])),
        ("(x1 & x2) + x3 == 1 and weight < 4", lambda x: x[0] & x[1] ^ x[2] and weight(x) < 4),
        ("1 + weight % 2 == 2", lambda x: weight(x) % 2),
        ("-weight % 4 == 1", lambda x: -weight(x) % 4 == 1),
        ("9 - 3*weight % 4*2 == 7", lambda x: 9 - 3 * weight(x) % 4 * 2 == 7),
        ("rank <= 1 and x5 == 0", lambda x: x[4] == 0 and rank(x, 3, 2) <= 1),
        ("rank > 2 or weight == 2", lambda x: weight(x) == 2 or rank(x, 3, 2) > 2),
    ],
)
@pytest.mark.parametrize("spread", [16, 0])
def test_weights_and_ranks_from_the_whole_space_or_a_part(text, test, spread, monkeypatch):
    monkeypatch.setattr("enspace.tuning.COMPLEMENT_SPREAD", spread)
    expected = [x for x in itertools.product(range(2), repeat=9) if test(x)]
    assert list(VectorSet.where(text, shape=(3, 3))) == expected


@pytest.mark.parametrize(("q", "shape"), [(3, (2, 3)), (3, (3, 2)), (4, (2, 2)), (2, (4, 2))])
@pytest.mark.parametrize(("spread", "tabulated"), [(16, 2**28), (16, 0), (0, 2**28)])
def test_ranks_and_weights_over_other_fields(q, shape, spread, tabulated, monkeypatch):
    monkeypatch.setattr("enspace.algebra.conditions.ranks._MOST_TABULATED", tabulated)
    monkeypatch.setattr("enspace.tuning.COMPLEMENT_SPREAD", spread)
    everything = list(itertools.product(range(q), repeat=shape[0] * shape[1]))
    for name, measure in (("rank", lambda x: rank(x, shape[1], q)), ("weight", weight)):
        for value in (1, 2):
            vectors = VectorSet.where(f"{name} == {value}", shape=shape, field=q)
            assert list(vectors) == [x for x in everything if measure(x) == value]


@pytest.mark.parametrize(
    "text",
    [
        "x*y + 2*z^2*w = 1",
        "XY + 2Z^2W = 1",
        "x*y - z^2*t == 1",
        "a*b + 2*c^2*d == 1",
        "X0*X1 + 2*X2^2*X3 == 1",
        "x[0]*x[1] + -1*x[2]**2*x[3] == 1",
        "x1*x2 + 2*y1^2*y2 == 1",
        r"$x_1x_2 + 2\,x_{3}^{2} \cdot x_4 = 1$",
    ],
)
def test_the_names_of_the_coordinates(text):
    everything = itertools.product(range(3), repeat=4)
    expected = [x for x in everything if (x[0] * x[1] + 2 * x[2] ** 2 * x[3]) % 3 == 1]
    assert list(VectorSet.where(text, length=4, field=3)) == expected


def test_letters_keep_their_places_and_a_note_gives_them(caplog):
    assert list(VectorSet.where("z == 1", length=3)) == list(VectorSet.where("x3 == 1", length=3))
    assert caplog.messages == ["the coordinates are z = x3"]


@pytest.mark.parametrize(
    ("text", "q", "note"),
    [
        ("2*x1 == x2", 4, "2 names the element g"),
        ("x1 == 4*x2", 9, "4 names the element g + 1"),
        ("2*x1 == x2", 9, None),
        ("2*x1 == 7", 5, None),
        ("x1^2 == x2^3 and weight == 2", 4, None),
    ],
)
def test_a_number_that_is_no_sum_of_ones_brings_a_note(text, q, note, caplog):
    VectorSet.where(text, length=2, field=q)
    assert note in caplog.text if note else not caplog.text


def test_the_ranks_of_large_matrices():
    assert VectorSet.where("rank == 0", shape=(256, 256)).size == 1
    assert VectorSet.where("rank == 1", shape=(1, 14)).size == 2**14 - 1
    assert VectorSet.where("weight == 2 and rank == 2", shape=(9, 10)).size == 90 * 8 * 9 // 2


def test_only_the_small_side_of_a_huge_space_is_built():
    assert VectorSet.where("weight >= 4", length=100).size == 2**100 - sum(
        comb(100, w) for w in range(4)
    )
    assert VectorSet.where("weight >= 69", length=70).size == 71
    assert VectorSet.where("rank >= 2", shape=(7, 8)).size == 2**56 - 1 - 127 * 255


@pytest.fixture
def evident_group():
    """The order of the evident group of a small set, once each map has been checked on it."""

    def order(text, **options):
        vectors = packed_set(VectorSet.where(text, **options))
        assert not any(set_fault(vectors, each) for each in vectors.evident_maps), text
        action = GroupAction.of(vectors, False, KnownGroup(None, False, vectors.evident_maps))
        return action.order if action else 1

    return order


@pytest.mark.parametrize(
    ("text", "q", "shape", "order"),
    [
        ("weight == 2", 3, (2, 3), 2**6 * 720),
        ("rank == 1", 2, (3, 3), 168 * 168 * 2),
        ("rank == 1", 4, (2, 2), 180 * 180 * 2 // 3),
        ("rank == 2 and weight < 4", 2, (3, 3), 6 * 6 * 2),
        ("rank == 1 and x1 == 1", 2, (4, 4), 168 * 168 * 2),
        ("rank == 1 and x2 == 1", 2, (4, 4), 168 * 168),
        ("x1*x2 + x3*x4 + x5*x6 == 0", 3, (1, 6), 2**3 * 6),
        ("x1*x2^2 + x2*x3^2 + x3*x4^2 + x4*x5^2 + x5*x1^2 == 0", 3, (1, 5), 5),
        ("weight <= 3 and (x1 + x2 == 0 or x3 == x4)", 3, (1, 8), 4 * 2**4 * 24),
        ("x1*x2 + x3^2 + 2*x4^2 + x5 + 2*x6 == 0", 3, (1, 6), 1),
    ],
)
def test_the_evident_group(text, q, shape, order, evident_group):
    assert evident_group(text, shape=shape, field=q) == order


def test_evident_maps_of_random_conditions_are_symmetries(evident_group):
    orders = []
    for seed in range(200):
        rng = random.Random(seed)
        term = rng.choice(["@", "@*@", "@/@", "@*@^2", "2*@", "(@ + @)^2"])
        terms = rng.choice(["#", "# + #", "# - #", "# + # + #", "# * #"]).replace("#", term)
        text = rng.choice(["# == 0", "# == #", "# != # != @", "@ == @ != @", "@ in {@, #}"])
        text = text.replace("#", terms) + rng.choice(["", " or weight == 2", " and rank == 1"])
        names = itertools.cycle(rng.sample(range(1, 5), rng.randint(1, 4)))
        text = "".join(f"x{next(names)}" if c == "@" else c for c in text)
        orders.append(evident_group(text, shape=(2, 2), field=5))
    assert sum(order > 1 for order in orders) > 50


def test_shards_of_a_condition_and_of_its_file_do_not_merge(cli):
    words = ["--length", 30, "--count", "--json", "--shard"]
    Path("set").write_text("".join(f"{x:030b}\n" for x in [0, *(1 << i for i in range(30))]))
    Path("0").write_text(cli("all", "set", *words, "0/2").stdout)
    Path("1").write_text(cli("all", "--where", "weight <= 1", *words, "1/2").stdout)
    assert "foreign shard" in cli("merge", "0", "1", status=2).stderr


def test_a_large_space_is_searched_with_the_evident_group(caplog):
    caplog.set_level("INFO", "enspace")
    vectors = VectorSet.where("rank <= 1", shape=(6, 6))
    assert enspace.count_subspaces(vectors, maximal=True).by_dim == {6: 2 * 63}
    assert "using a group" in caplog.text


def test_the_evident_group_stands_in_for_one_that_is_not_found(monkeypatch):
    monkeypatch.setattr("enspace.tuning.GROUP_STEPS_WITHOUT_TIMEOUT", 1)
    monkeypatch.setattr("enspace.tuning.GIVEN_GROUP_CHECKING_STEPS", 1)
    vectors = VectorSet.where("weight in {0, 2}", length=30)
    group, classes = enspace.symmetries(vectors), enspace.classes(vectors)
    assert (group.order, group.complete, classes.complete) == (factorial(30), False, False)
    assert [each.size for each in classes] == [comb(30, 2), comb(30, 3)]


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
        ("x4 == 1", {"length": 3}, "x1 to x3"),
        ("x0 == x3", {"length": 3}, "x0 to x2"),
        ("wieght == 1", {"length": 3}, "'wieght' is not known"),
        ("x1 + w*x2 == 0", {"length": 4, "field": 4}, "'w' is not known.*g for the root"),
        ("x^2 + w*y^2 == 0", {"length": 2, "field": 4}, "'w' is not known"),
        ("x^2 + a*y^2 + z^2 == 0", {"length": 4, "field": 4}, "'a' is not known"),
        ("x1*y1 == 0", {"length": 4}, "not known"),
        ("weight & 1 == 0", {"length": 3}, "did not expect '& 1"),
        ("x1 & x2 == 0", {"length": 3, "field": 3}, "did not expect"),
        ("x1 == x2 & x3 & x1 == 0", {"length": 3}, "did not expect"),
        ("x1 | x2 == 0", {"length": 3}, "did not expect"),
        ("weight^-1 == 1", {"length": 3}, "negative power"),
        ("1^(0 - weight) == 1", {"length": 3}, "negative power"),
        ("4 % weight == 0", {"length": 3}, "% by 0"),
        ("weight < " + "2^4000*" * 500 + "1", {"length": 3}, "limit"),
        ("x1^(" + "2^4000*" * 500 + "1) == 1", {"length": 3}, "limit"),
        ("rank <= 1", {"shape": (256, 256)}, "limit"),
        ("rank == 100", {"shape": (256, 256), "field": 2**16}, "limit"),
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
        ("weight >= 20 and x1 == 1", {"length": 60}, "few weights"),
        ("(" * 500 + "x1 == 1" + ")" * 500, {"length": 3}, "limit"),
        ("not " * 5000 + "x1 == 1", {"length": 3}, "limit"),
    ],
    ids=lambda value: str(value)[:20],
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
