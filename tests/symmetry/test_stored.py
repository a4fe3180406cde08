"""Checkpoints and shards of every format version. The fixtures may never change."""

import hashlib
import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from orbits import necklaces, quadric
from support import ROOT, contents, records, write_set

import enspace
from enspace.algebra.vector_set import packed_set
from enspace.engines.choice import prepare
from enspace.engines.query import Query
from enspace.engines.units import Goal
from enspace.jobs.driver import begin
from enspace.jobs.job import Control, Job
from enspace.search.strategy import Strategy

FIXTURES = ROOT / "tests" / "fixtures"
SEARCHES = {
    "counted-twice": lambda **options: enspace.count_subspaces(quadric(10), True, **options),
    "closed-orbits": lambda **options: enspace.count_subspaces(necklaces(), min_dim=4, **options),
    "classes": lambda **options: list(enspace.classes(necklaces(), min_dim=4, **options)),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_version_2_checkpoints_resume(tmp_path, name):
    path = shutil.copy(FIXTURES / f"{name}-v2.ckpt", tmp_path)
    searches = json.loads(Path(path).read_text().splitlines()[1])["searches"].values()
    assert any(unit["frame"]["steps"] for each in searches for unit in each.get("units", ()))
    assert SEARCHES[name](checkpoint=path) == SEARCHES[name]()


@pytest.mark.parametrize("search", [enspace.classes, enspace.count_subspaces])
@pytest.mark.parametrize("symmetry", ["auto", "permutation"])
def test_version_3_checkpoints_resume(tmp_path, search, symmetry):
    """They hold the names of classes, so those may not change while the version stays."""
    name = f"levels-{search.__name__.split('_')[0]}-{symmetry}-v3.ckpt"
    path = shutil.copy(FIXTURES / name, tmp_path)
    assert '"waiting": [{' in Path(path).read_text()
    vectors = enspace.VectorSet.where("weight in {0, 4, 6, 8}", length=10)
    options = {"min_dim": 3, "symmetry": symmetry}
    assert contents(search(vectors, checkpoint=path, **options)) == contents(
        search(vectors, **options)
    )


def test_a_version_1_count_moves_to_its_group_without_counting_twice(tmp_path, eager):
    path = Path(shutil.copy(FIXTURES / "quadric-v1.ckpt", tmp_path))
    (record,) = json.loads(path.read_text().splitlines()[1])["searches"].values()
    assert record["units"] and record["tally"]
    resumed = enspace.count_subspaces(quadric(10), True, checkpoint=path)
    assert resumed.by_dim == {5: 4590}
    assert '"chain"' in path.read_text()


def test_a_half_done_version_1_shard_joins_its_fellows(cli, eager):
    words = ["maximal", write_set(Path("set.txt"), necklaces()), "--affine", "--count", "--json"]
    path = shutil.copy(FIXTURES / "shard-1-v1.ckpt", ".")
    assert '"held"' in Path(path).read_text()
    Path("part").write_text(cli(*words, "--shard", "1/2", "--checkpoint", path).stdout)
    assert cli("merge", FIXTURES / "shard-0-v1.json", "part").stdout == cli(*words).stdout
    Path("part").write_text(cli(*words, "--shard", "1/2").stdout)
    assert "release" in cli("merge", FIXTURES / "shard-0-v1.json", "part", status=2).stderr


def as_of_another_release(path):
    header, body = map(json.loads, Path(path).read_text().splitlines())
    text = json.dumps(body | {"release": "0.1.0"}) + "\n"
    header["sha256"] = hashlib.sha256(text.encode()).hexdigest()
    Path(path).write_bytes(f"{json.dumps(header)}\n{text}".encode())


def test_a_shard_of_another_release_never_takes_a_new_cut(tmp_path):
    vectors = packed_set(necklaces())
    control = Control(checkpoint=tmp_path / "run.ckpt", shard=(1, 3))
    with Job(control, lambda: "question") as job:
        job.commit("the first search", lambda: {"units": []})
    as_of_another_release(control.checkpoint)
    query = Query.of(vectors, "all")
    plain = partial(prepare, query, 0)
    with Job(control, lambda: "question") as job:
        (unit,) = begin(plain(), Goal.any_space(4), job)[0].units
        assert not any(map(len, unit[:3]))
        with pytest.raises(enspace.InputError, match=r"enspace 0\.1\.0 began"):
            Strategy(query, job).start(query.goal(False), plain)


def test_version_2_shards_merge(cli):
    paths = [FIXTURES / f"shard-{index}-v2.json" for index in range(2)]
    assert "fractions" in records(paths[0].read_text())[0]
    (merged,) = records(cli("merge", *paths).stdout)
    assert merged["total"] == enspace.count_subspaces(necklaces(), True).total
