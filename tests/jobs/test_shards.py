from collections import Counter
from pathlib import Path

import pytest
from support import listed, random_bits, random_set, records, write_set

import enspace
from enspace import VectorSet

SETS = {
    "dense": (random_bits(0, 8, 120), {}),
    "one dimension": (random_bits(1, 10, 500), {"dim": 4}),
    "flats": (random_bits(2, 7, 50), {"affine": True, "min_dim": 0}),
    "GF(3)": (random_set(3, 3, 5, 0.6), {}),
    "flats over GF(4)": (random_set(4, 4, 3, 0.8, affine=True), {"affine": True}),
    "tiny": (VectorSet([0, 1]), {"min_dim": 0}),
}


@pytest.mark.parametrize("count", [1, 3, 40])
@pytest.mark.parametrize("name", SETS)
def test_shards_partition_the_search(name, count, short_slices):
    vectors, options = SETS[name]
    shards = [options | {"shard": (i, count), "threads": 1 + i % 2} for i in range(count)]
    for problem in ("all", "maximal"):
        parts = (listed(vectors, problem, **shard) for shard in shards)
        assert sum(parts, Counter()) == listed(vectors, problem, **options)
    dims = [enspace.maximum_subspace(vectors, **shard).dim for shard in shards]
    assert max(dim or 0 for dim in dims) == enspace.maximum_subspace(vectors, **options).dim


def test_shards_of_a_search_by_parity_checks():
    vectors = VectorSet.avoiding([1 << i for i in range(14)], length=25)
    parts = [enspace.count_subspaces(vectors, dim=24, shard=(i, 3)).total for i in range(3)]
    assert sum(parts) == 2**11 > 1.5 * max(parts)


def make_shards(cli, *command, count=3, name="part"):
    paths = [f"{name}{i}" for i in range(count)]
    for i, path in enumerate(paths):
        Path(path).write_text(cli(*command, "--json", "--shard", f"{i}/{count}").stdout)
    return paths


@pytest.mark.parametrize(
    "command",
    [
        "all set.txt --count",
        "maximal set.txt --affine --min-dim 4",
        "maximum set.txt",
        "sbox sbox.txt",
        "sbox sbox.txt --spaces",
        "normality table.txt --weak",
        "autosymmetry f.pla",
        "approximate f.pla --max-error 1",
    ],
)
def test_merge_gives_the_whole_answer(cli, command, short_slices):
    write_set(Path("set.txt"), random_bits(0, 7, 80))
    Path("sbox.txt").write_text("3 8 15 1 10 6 5 11 14 13 4 2 7 0 9 12")
    Path("table.txt").write_text("x1*x2*x3 + x4*x5 + x1*x6 + x2*x7*x8")
    Path("f.pla").write_text(
        ".i 5\n.o 2\n.type fr\n00001 10\n01011 01\n11100 11\n10110 00\n00111 1~\n"
    )
    merged = cli("merge", *reversed(make_shards(cli, *command.split()))).stdout
    whole = cli(*command.split(), "--json").stdout
    if '"optimal"' in whole:
        keys = ("output", "dim", "degree", "optimal", "upper_bound")
        merged, whole = (
            [[r.get(k) for k in keys] for r in records(text)] for text in (merged, whole)
        )
        assert merged == whole
    else:
        assert sorted(merged.splitlines()) == sorted(whole.splitlines())


@pytest.mark.parametrize("form", [["--count"], []])
def test_merge_refuses_what_does_not_add_up(cli, form):
    write_set(Path("set.txt"), random_bits(0, 7, 60))
    write_set(Path("large.txt"), random_bits(0, 13, 7000))
    first, second, third = make_shards(cli, "all", "set.txt", *form)
    foreign = make_shards(cli, "maximal", "set.txt", *form, name="other")[2]
    late = cli("all", "large.txt", *form, "--json", "--shard", "0/1", "--timeout", 0, status=3)
    Path("late").write_text(late.stdout)
    text = Path(third).read_text()
    Path("cut").write_text(text[:-20])
    Path("doubled").write_text(text * 2)
    for word, parts in {
        "missing": [first, third],
        "repeated": [first, second, second, third],
        "foreign": [first, second, foreign],
        "unfinished": ["late"],
        "cut off": [first, second, "cut"],
        "lost or added": [first, second, "doubled"],
    }.items():
        result = cli("merge", *parts, status=2)
        assert (word in result.stderr, result.stdout) == (True, "")


def test_an_estimate_of_the_count_is_close(cli):
    vectors = random_bits(0, 13, 4000)
    write_set(Path("set.txt"), vectors)
    (line,) = records(cli("all", "set.txt", "--estimate", "--json").stdout)
    assert line["samples"] > 0
    assert 0.5 < line["estimated_total"] / enspace.count_subspaces(vectors).total < 2
    assert "on one thread" in cli("maximum", "set.txt", "--estimate").stdout
