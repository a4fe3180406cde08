"""What release 0.2.1 left half done. That release made the fixtures, which may never change."""

import json
import pickle
import shutil
from pathlib import Path

import pytest
from orbits import everything, necklaces, quadric
from support import ROOT, records, write_set

import enspace
from enspace import Field, VectorSet

FIXTURES = ROOT / "tests" / "fixtures"
SEARCHES = {
    "spectrum": "sbox sbox.txt",
    "closing": "all necklaces.txt --count --min-dim 4",
    "maximum": "maximum necklaces.txt --affine --symmetry rotation.txt",
    "affine-classes": "all quadric.txt --classes --affine",
    "affine-count": "all quadric.txt --count --affine",
    "partial-count": "all partial.txt --field 3 --count",
    "partial-classes": "maximal partial.txt --field 3 --classes",
}
SHARDED = {
    "classes": "all necklaces.txt --min-dim 4 --classes",
    "count": "all necklaces.txt --count --min-dim 4",
    "sboxes": "sbox sboxes.txt --each",
}


@pytest.fixture
def answer(cli):
    """Runs a command among the fixtures' inputs, and leaves out its choice of spaces."""
    write_set(Path("necklaces.txt"), necklaces())
    write_set(Path("quadric.txt"), VectorSet(quadric(8), length=8))
    # The last vector's line is not whole, and lies outside the span of the others.
    zeros = (x for x in everything(3, 6) if (x[0] * x[1] + x[2] * x[3] + x[4] * x[5]) % 3 == 0)
    write_set(Path("partial.txt"), [*((*x[:2], 0, *x[2:]) for x in zeros), (0, 0, 1, 0, 0, 0, 0)])
    tables = [f"{[Field(64).power(x, e) for x in range(64)]}\n" for e in (3, 62, 5)]
    Path("sbox.txt").write_text(tables[0])
    Path("sboxes.txt").write_text("".join(tables))
    Path("rotation.txt").write_text(cli("symmetries", "necklaces.txt").stdout)

    def run(*words):
        ignored = {"basis", "offset", "stabiliser_order"}
        lines = records(cli(*words).stdout)
        return sorted(str([(k, line[k]) for k in sorted(line.keys() - ignored)]) for line in lines)

    return run


def half_done(name):
    path = Path(shutil.copy(FIXTURES / name, "."))
    searches = json.loads(path.read_text().splitlines()[1])["searches"].values()
    # Of three S-boxes, two are not begun.
    is_early = "sboxes" in name and len(searches) == 1
    assert is_early or any(each.get("search", each).get("units") for each in searches)
    return path


@pytest.mark.parametrize("is_stopped", [False, True])
@pytest.mark.parametrize("name", SEARCHES)
def test_checkpoints_finish(name, is_stopped, answer, cli, monkeypatch):
    """One that is stopped again goes on from the present format."""
    words, path = [*SEARCHES[name].split(), "--json"], half_done(f"{name}-v2.ckpt")
    if is_stopped:
        with monkeypatch.context() as patch:
            patch.setattr("enspace.tuning.FIRST_SLICE_STEPS", 1)
            cli(*words, "--checkpoint", path, "--timeout", 0, status=3)
    assert answer(*words, "--checkpoint", path) == answer(*words)


@pytest.mark.parametrize("name", SHARDED)
def test_a_half_done_shard_joins_one_that_was_finished(name, answer, cli):
    words, path = [*SHARDED[name].split(), "--json"], half_done(f"{name}-shard-1-v2.ckpt")
    Path("part").write_text(cli(*words, "--shard", "1/2", "--checkpoint", path).stdout)
    assert answer("merge", FIXTURES / f"{name}-shard-0-v2.json", "part") == answer(*words)


def test_a_shard_is_refused_where_its_fellows_cut_a_later_search_by_a_group(cli):
    """That release used the group of x^17, and its cut cannot be made again."""
    tables = [f"{[Field(256).power(x, e) for x in range(256)]}\n" for e in (254, 17)]
    Path("sboxes.txt").write_text("".join(tables))
    path = shutil.copy(FIXTURES / "symmetric-sbox-shard-1-v2.ckpt", ".")
    words = ["sbox", "sboxes.txt", "--each", "--json", "--shard", "1/2", "--checkpoint", path]
    assert "finish it with that release" in cli(*words, status=2).stderr


def test_pickles_of_classes():
    found = enspace.classes(["000", "001", "010", "011", "100"])
    old = pickle.loads((FIXTURES / "classes-v2.pickle").read_bytes())
    new = pickle.loads(pickle.dumps(found))
    for each in (old, new):
        assert [(c.space.dim, c.size) for c in each] == [(1, 1), (1, 3), (2, 1)]
        assert (each.complete, each.finished, each.classes_by_dim) == (True, True, {1: 2, 2: 1})
    assert (old.stats, old[0].stabiliser, old[0].stabiliser_order) == (None, None, None)
    assert list(new) == list(found) and new.stats == found.stats
    assert [c.stabiliser for c in new] == [c.stabiliser for c in found]
    assert [c.stabiliser_order for c in new] == [6, 2, 6]
