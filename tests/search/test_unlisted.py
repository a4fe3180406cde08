"""A search of a set that is never written out, against the same search of its list."""

import json
import math
import pickle
from collections import Counter
from pathlib import Path

import pytest
from support import gaussian_binomial, records

import enspace
from enspace import InputError, VectorSet
from enspace.algebra.unlisted import UnlistedSet
from enspace.algebra.vector_set import packed_set

# The condition, the field, the length, and further options.
CASES = [
    ("weight == 0 or weight >= 3", 2, 8, {}),
    ("weight % 4 == 0", 2, 9, {}),
    ("weight != 2", 2, 6, {}),
    ("weight == 0 or weight >= 3", 3, 5, {}),
    ("weight in {0, 3, 4}", 4, 4, {}),
    ("weight != 1", 5, 3, {}),
    ("weight != 1", 4, 3, {"subfield": 2}),
    ("weight != 1", 9, 2, {"subfield": 3}),
    ("weight != 2", 2, 8, {"orthogonal": "euclidean"}),
    ("weight >= 0", 3, 6, {"orthogonal": "euclidean"}),
    ("weight != 2", 4, 4, {"orthogonal": "euclidean"}),
    ("weight != 1", 5, 4, {"orthogonal": "euclidean"}),
    ("weight >= 0", 4, 5, {"orthogonal": "hermitian"}),
    ("weight != 1", 9, 3, {"orthogonal": "hermitian"}),
    ("weight != 1", 4, 3, {"orthogonal": "hermitian", "subfield": 2}),
    ("x1 + x2 + x3 + x4 + x5 == 0 and weight != 2", 3, 5, {}),
    ("x1^2 + x2^2 + x3^2 + x4^2 == 0", 5, 4, {}),
    ("x1 + x2 + x3 + x4 == 0", 4, 4, {"orthogonal": "hermitian", "subfield": 2}),
    ("x1 + x2 + x3 + x4 + x5 + x6 == 0 or weight == 3", 2, 6, {"orthogonal": "euclidean"}),
]


@pytest.fixture
def unlisted(monkeypatch):
    """Gives a condition's list, and the same set as if it were too large to write out."""

    def both(condition, q, length):
        listed = VectorSet(list(VectorSet.where(condition, length=length, field=q)), field=q)
        monkeypatch.setattr("enspace.algebra.conditions.described._QUICKLY_WRITTEN", 0)
        monkeypatch.setattr("enspace.algebra.conditions.described.can_build", lambda *_: False)
        vectors = VectorSet.where(condition, length=length, field=q)
        assert isinstance(packed_set(vectors), UnlistedSet)
        assert not packed_set(vectors).can_be_written
        return listed, vectors

    return both


def figures(found):
    assert found.finished and found.complete
    return Counter((item.space, item.size, item.stabiliser_order) for item in found)


def sizes(found):
    assert found.finished and found.complete
    return Counter((item.space.dim, item.size, item.stabiliser_order) for item in found)


@pytest.mark.parametrize(("condition", "q", "length", "options"), CASES)
def test_lengthening_finds_what_the_list_holds(
    condition, q, length, options, unlisted, monkeypatch
):
    listed, vectors = unlisted(condition, q, length)
    monkeypatch.setattr("enspace.tuning.LENGTHENING_COSETS", 0)
    plain = options | {"symmetry": "off"}
    top = enspace.maximum_subspace(listed, **plain).dim
    best = enspace.maximum_subspace(vectors, **options)
    assert (best.dim, best.optimal) == (top, True) and all(x in listed for x in best.space)
    for maximal, least, most in [(0, 0, None), (1, 0, None), (0, top, top), (1, 2, 2), (0, 2, 3)]:
        dims = {"maximal": bool(maximal), "min_dim": least, "max_dim": most}
        counts = enspace.count_subspaces(vectors, **dims, **options)
        assert counts == enspace.count_subspaces(listed, **dims, **plain)
        # Past GF(4), not every scalar keeps a form.
        scales = "x1" not in condition and (q < 5 or "orthogonal" not in options)
        for name in ["permutation", "monomial"][: 1 + scales]:
            asked = dims | options | {"symmetry": name}
            found = enspace.classes(vectors, **asked)
            assert sizes(found) == sizes(enspace.classes(listed, **asked))
            assert found.total == counts.total
            assert all(x in listed for item in found for x in item.space)


@pytest.mark.parametrize("at", [0, 8, 14, 15])
def test_threads_checkpoints_shards_and_pickles(at, unlisted, tmp_path, short_slices):
    *about, options = CASES[at]
    listed, vectors = unlisted(*about)
    options = options | {"symmetry": "permutation", "min_dim": 2}
    whole = enspace.classes(vectors, threads=1, **options)
    copy = pickle.loads(pickle.dumps(vectors))
    assert all(x in copy for x in listed)
    assert figures(enspace.classes(copy, threads=2, **options)) == figures(whole)
    assert figures(pickle.loads(pickle.dumps(whole))) == figures(whole)
    for search in (enspace.classes, enspace.count_subspaces):
        stored = options | {"checkpoint": tmp_path / search.__name__}
        search(vectors, timeout=0, **stored)
        assert search(copy, **stored).total == search(copy, **stored).total == whole.total
    shards = [options | {"shard": (index, 3)} for index in range(3)]
    assert {item for each in shards for item in enspace.classes(vectors, **each)} == {*whole}
    dims = [enspace.maximum_subspace(vectors, **each).dim or 0 for each in shards]
    assert max(dims) == whole[-1].space.dim
    assert whole.total / 30 < enspace.estimate(vectors, **options).total < whole.total * 30


LONG = ["--where", "weight == 0 or weight >= 12", "--length", 40]


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["all", "--dim", 12, "--affine", "--count"], "only linear spaces"),
        (["maximum", "--affine"], "only linear spaces"),
        (["all", "--dim", 12, "--affine", "--classes"], "only linear spaces"),
        (["all", "--dim", 12], "--classes"),
        (["maximal"], "--classes"),
        (["all", "--dim", 12, "--classes", "--symmetry", "off"], "group of coordinates"),
        (["all", "--dim", 12, "--count", "--symmetry", "off"], "group of coordinates"),
        (["all", "--dim", 12, "--count", "--shard", "0/2"], "shards"),
        (["all", "--dim", 12, "--method", "brute-force"], "too many points"),
        (["all", "--dim", 8, "--classes"], "blocking subspace"),
        (["all", "--count"], "blocking subspace"),
        (["all", "--shape", "5x8", "--classes", "--symmetry", "left-right"], "too many points"),
    ],
)
def test_what_needs_the_list_is_refused(words, reason, cli):
    assert reason in cli(*words, *LONG, status=2).stderr


def test_a_set_that_cannot_be_written_out():
    vectors = VectorSet.where(LONG[1], length=40)
    assert 2**12 - 1 in vectors and 2**11 - 1 not in vectors and 0 in vectors
    assert len(vectors) == vectors.size == 1 + sum(math.comb(40, w) for w in range(12, 41))
    assert enspace.span(vectors).dim == 40
    thin = VectorSet.where("weight in {0, 20}", length=40)
    equation = VectorSet.where(" + ".join(f"x{i}" for i in range(1, 41)) + " == 0", length=40)
    assert equation and 3 in equation and 1 not in equation
    for action, each in ((list, vectors), (enspace.span, thin), (len, equation)):
        with pytest.raises(InputError, match="too many points"):
            action(each)


def test_verify_needs_no_list(cli):
    words = ["--where", "weight in {0, 16, 32}", "--length", 32]
    for question in (["all", "--dim", 3, "--classes"], ["maximum"]):
        printed = cli(*question, *words, "--json").stdout
        Path("result").write_text(printed)
        cli("verify", "result", *words)
        cli("verify", "result", "--where", "weight in {0, 14, 32}", "--length", 32, status=1)
    assert records(printed)[0]["dim"] == 6


def test_a_maximum_out_of_reach_tells_its_bound(cli):
    result = cli(
        "maximum", "--where", "weight == 0 or weight >= 20", "--length", 60, "--json", status=3
    )
    (record,) = records(result.stdout)
    # Gilbert and Varshamov give a [60, 9, 20] code.
    assert (record["optimal"], record["proof"], record["certificate"]) == (False, "weights", None)
    assert "--timeout" not in result.stderr
    assert 9 <= record["upper_bound"] < 24 and "blocking subspace" in result.stderr


def test_a_set_that_is_put_off_keeps_its_shortcuts(cli):
    even = VectorSet.where("weight % 2 == 0", length=22)
    assert not packed_set(even).is_listed
    assert enspace.count_subspaces(even, dim=10).total == gaussian_binomial(21, 10, 2)
    # This code has too many words to test each.
    words = ["--where", "weight == 0 or weight >= 5", "--length", 72]
    basis = [[int(at // 2 == row or at >= 68) for at in range(72)] for row in range(34)]
    Path("result").write_text(json.dumps({"dim": 34, "basis": basis}))
    assert "not in the set" in cli("verify", "result", *words, status=1).output
