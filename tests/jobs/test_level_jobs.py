"""A search by levels with threads, checkpoints, shards, progress and statistics."""

import json
import random
from collections import Counter
from functools import partial
from pathlib import Path

import pytest
from orbits import quadric, union_of_orbits
from support import gaussian_binomial, records

import enspace
from enspace import VectorSet
from enspace.jobs import job
from enspace.jobs.checkpoint import Checkpoint

STORED_UNITS = {
    "levels": {"extend", "name", "report", "waiting", "unmerged"},
    "by classes": {"extend", "name", "waiting"},
    "trials": {"try"},
    "second level": {"close", "plain"},
    "closing few": {"close", "orbit branches", "plain"},
    "deepest first": {"waiting"},
}


def sets():
    """Each with its options: under a named group, a given one and the set's own."""
    codes = VectorSet.where("weight == 0 or weight >= 3", length=8)
    ternary, maps = union_of_orbits(1, 3, 5, False, 0.7)
    return [
        (codes, {"symmetry": "permutation", "min_dim": 3}),
        (ternary, {"symmetry": maps, "min_dim": 2, "maximal": True}),
        (VectorSet(quadric(6), length=6), {"affine": True, "min_dim": 1}),
    ]


def figures(found):
    return [(item.space, item.size, item.stabiliser_order) for item in found]


def kinds_in(contents):
    for search in json.loads(contents.splitlines()[1])["searches"].values():
        for unit in search.get("units", ()):
            yield unit.get("action") or (
                "orbit branches" if unit.get("frame", {}).get("fan") else "plain"
            )
        for level in search.get("levels", ()):
            yield from (key for key in ("waiting", "unmerged") if level[key])


@pytest.mark.parametrize("path", STORED_UNITS)
def test_a_search_goes_on_from_any_state(path, follow, monkeypatch, tmp_path, short_slices):
    follow(path)
    saved, commit, rng, kinds = [], Checkpoint.commit, random.Random(path), set()

    def keeping(self, key, record):
        commit(self, key, record)
        saved.append(partial(self._contents, self._state))

    monkeypatch.setattr(Checkpoint, "commit", keeping)
    file = tmp_path / "run.ckpt"
    for vectors, options in sets():
        for search, view in ((enspace.classes, figures), (enspace.count_subspaces, repr)):
            file.unlink(missing_ok=True)
            saved.clear()
            whole = view(search(vectors, checkpoint=file, threads=2, **options))
            # One state of each mix of units.
            states = [make() for make in saved[:8] + rng.sample(saved, min(len(saved), 30))]
            for mix, state in {frozenset(kinds_in(each)): each for each in states}.items():
                file.write_bytes(state)
                assert view(search(vectors, checkpoint=file, threads=1, **options)) == whole
                kinds |= mix
    assert STORED_UNITS[path] <= kinds


@pytest.mark.parametrize("path", ["levels", "closing few"])
def test_a_search_that_is_stopped_many_times(path, follow, monkeypatch, tmp_path):
    follow(path)
    monkeypatch.setattr("enspace.tuning.FIRST_SLICE_STEPS", 300_000)
    vectors, options = sets()[0]
    whole, rounds = enspace.classes(vectors, **options), Counter()
    stopped = options | {"timeout": 0, "checkpoint": tmp_path / "count.ckpt"}
    while not (counts := enspace.count_subspaces(vectors, **stopped)).complete:
        assert counts.total <= whole.total
        rounds["count"] += 1
    assert counts.total == whole.total

    # Time runs out at each run's first report.
    late = []
    monkeypatch.setattr(job.Job, "seconds_left", lambda _: 0 if late else 100)
    stopped = options | {"progress": late.append, "checkpoint": tmp_path / "classes.ckpt"}
    known = set()
    while not (part := enspace.classes(vectors, **stopped)).finished:
        assert known <= set(part) <= set(whole) and not part.complete
        known = set(part)
        rounds["classes"] += 1
        late.clear()
    assert figures(part) == figures(whole) and min(rounds["count"], rounds["classes"]) > 2


@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("path", ["usual", "levels", "trials", "closing the root", "closing few"])
def test_shards_cover_the_search(path, count, follow, monkeypatch):
    follow(path)
    monkeypatch.setattr("enspace.tuning.CLASSES_PER_SHARD", 1)
    monkeypatch.setattr("enspace.tuning.SLOTS_PER_SHARD", 2)
    for vectors, options in sets():
        shards = [options | {"shard": (i, count), "threads": 1 + i % 2} for i in range(count)]
        whole = enspace.classes(vectors, **options)
        assert {item for each in shards for item in enspace.classes(vectors, **each)} == {*whole}
        parts = [enspace.count_subspaces(vectors, **each).total for each in shards]
        assert sum(parts) == whole.total
        assert max(parts) < whole.total or options.get("symmetry") != "permutation"
        if "maximal" not in options:
            dims = [enspace.maximum_subspace(vectors, **each).dim or 0 for each in shards]
            assert max(dims) == whole[-1].space.dim


@pytest.mark.parametrize("question", ["--classes", "--count"])
def test_merged_shards_under_a_named_group(cli, question):
    words = ["all", "--where", "weight != 1", "--length", 9, "--dim", 5, "--json", question]
    words += ["--symmetry", "permutation"]
    for i in range(3):
        Path(f"part{i}").write_text(cli(*words, "--shard", f"{i}/3").stdout)
    merged = cli("merge", "part0", "part1", "part2").stdout
    assert sorted(merged.splitlines()) == sorted(cli(*words).stdout.splitlines())


def test_progress_and_statistics_by_level(follow, monkeypatch):
    follow("levels")
    monkeypatch.setattr(job, "REPORT_SECONDS", 0)
    reports, options = [], {"dim": 4, "symmetry": "permutation", "threads": 1}
    found = enspace.classes(VectorSet.full(length=8), progress=reports.append, **options)
    levels = [report.level for report in reports]
    assert levels == sorted(levels) and set(levels) == {0, 1, 2, 3}
    assert all(0 <= report.share_done <= 1 for report in reports)
    assert (reports[-1].share_done, reports[-1].found) == (1, 106)
    assert (found.stats["engine"], found.stats["group"]["order"]) == ("levels", 40_320)
    assert found.stats["levels"][-1]["classes"] == 106

    # A count by weights keeps every class: the 8, 32 and 77 codes, less those with all ones.
    counts = enspace.count_subspaces(VectorSet.where("weight < 8", length=8), **options)
    assert [level["classes"] for level in counts.stats["levels"]] == [1, 7, 28, 67]
    assert all(level["nodes"] >= level["classes"] for level in counts.stats["levels"][1:])


def test_the_command_prints_statistics_apart_from_results(cli):
    words = ["all", "--length", 6, "--dim", 3, "--classes", "--symmetry", "permutation", "--quiet"]
    text, plain = cli(*words, "--stats"), cli(*words)
    assert (text.stdout, plain.stderr) == (plain.stdout, "")
    assert "engine: levels" in text.stderr and "group: order 720, permutation" in text.stderr
    (stats,) = records(cli(*words, "--stats", "--json").stderr)
    assert stats["levels"][-1]["classes"] == 22 and {"input", "search"} <= stats["seconds"].keys()
    for search in (enspace.count_subspaces, enspace.maximum_subspace):
        for length in (4, 8):
            stats = search(quadric(length), symmetry="off").stats
            assert stats["engine"] not in (None, "levels") and stats["group"] is None


def test_an_estimate_samples_the_levels_that_are_left(monkeypatch):
    """With no time for whole levels, it is the mean of random paths."""
    vectors = VectorSet.where("weight < 12", length=12)
    total = gaussian_binomial(12, 5, 2) - gaussian_binomial(11, 4, 2)
    exact = enspace.estimate(vectors, dim=3, symmetry="permutation")
    assert exact.samples == 0
    assert exact.total == gaussian_binomial(12, 3, 2) - gaussian_binomial(11, 2, 2)
    monkeypatch.setattr("enspace.search.estimates.estimate_of.__defaults__", ("auto", 0.0))
    sampled = enspace.estimate(vectors, dim=5, symmetry="permutation")
    assert sampled.samples > 0 and total / 30 < sampled.total < total * 30
