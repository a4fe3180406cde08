"""Searches that are stopped, killed and resumed."""

import json
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from orbits import necklaces
from support import ROOT, THOROUGH, random_bits, random_set, records, start, write_set

import enspace
from benchmarks.instances import random_points
from enspace import InputError
from enspace.jobs import checkpoint

FIXTURES = ROOT / "tests" / "fixtures"

# The real command with tiny slices and constant saves, which signals itself on the way into the
# n-th of its writes, saves and renames.
DYING_COMMAND = """
import os, signal, sys
from enspace.cli import destination, main
from enspace import tuning
from enspace.jobs import checkpoint

tuning.FIRST_SLICE_STEPS = tuning.HAND_OVER_TRIAL_STEPS = 15_000
tuning.THREAD_SLICE_STEPS = tuning.SHORT_SLICE_STEPS = 15_000
checkpoint.FIRST_SECONDS = checkpoint.LATER_SECONDS = checkpoint.SAVING_PART = 0
tuning.QUICK_DESCENT_STEPS = 1
signal.signal(signal.SIGINT, signal.default_int_handler)
events, death = int(sys.argv.pop(1)), int(sys.argv.pop(1))

def mortal(function):
    def call(*arguments):
        global events
        events -= 1
        if events == 0:
            os.kill(os.getpid(), death)
        return function(*arguments)
    return call

os.fsync, destination.Destination.write = mortal(os.fsync), mortal(destination.Destination.write)
main()
"""


def run_with_deaths(arguments, seed, death=signal.SIGKILL):
    rng = random.Random(seed)
    most = 8 if THOROUGH else 5
    for deaths in range(most + 1):
        events = rng.randint(2, 14) if deaths < most else -1
        command = [sys.executable, "-c", DYING_COMMAND, str(events), str(int(death)), *arguments]
        command += ["--checkpoint", "run.ckpt", "--threads", str(rng.randint(1, 3))]
        result = subprocess.run(command, capture_output=True, text=True, timeout=120)
        if result.returncode == 0:
            break
        assert result.returncode == (-death if death == signal.SIGKILL else 130), result.stderr
    assert deaths >= 2
    return result.stdout


@pytest.mark.parametrize(
    ("command", "death"),
    [
        ("all bits.txt --min-dim 3", signal.SIGKILL),
        ("maximal bits.txt --affine --min-dim 4 --json", signal.SIGKILL),
        ("maximal ternary.txt --field 3", signal.SIGKILL),
        ("all bits.txt --min-dim 3", signal.SIGTERM),
        ("all ternary.txt --field 3 --affine --dim 2", signal.SIGINT),
    ],
)
@pytest.mark.scalable
def test_a_killed_listing_holds_each_space_once(cli, command, death):
    write_set(Path("bits.txt"), random_bits(0, 9, 240))
    write_set(Path("ternary.txt"), random_set(0, 3, 6, 0.45))
    run_with_deaths([*command.split(), "--out", "out"], command, death)
    assert sorted(Path("out").read_text().splitlines()) == sorted(
        cli(*command.split()).stdout.splitlines()
    )


@pytest.mark.parametrize(
    "command",
    [
        "maximal bits.txt --count",
        "maximum more.txt --affine",
        "sbox sbox.txt",
        "normality table.txt",
    ],
)
@pytest.mark.scalable
def test_a_killed_search_gives_the_exact_answer(cli, command):
    write_set(Path("bits.txt"), random_bits(1, 11, 900))
    write_set(Path("more.txt"), random_bits(1, 12, 1900))
    Path("sbox.txt").write_text(str([enspace.Field(128).power(x, 3) for x in range(128)]))
    Path("table.txt").write_text("".join(random.Random(0).choices("01", k=4096)))
    (resumed,) = records(run_with_deaths([*command.split(), "--json"], command))
    (whole,) = records(cli(*command.split(), "--json").stdout)
    for key in whole.keys() - {"basis", "offset", "value"}:
        assert resumed[key] == whole[key]


@pytest.mark.parametrize(
    "command",
    ["all --count --min-dim 3", "maximal --count", "all --affine --dim 4 --classes --count"],
)
@pytest.mark.scalable
def test_a_killed_search_by_orbits_gives_the_exact_answer(cli, command):
    words = [*command.split(), str(write_set(Path("set.txt"), necklaces())), "--json"]
    Path("group").write_text(cli("symmetries", "set.txt").stdout)
    assert run_with_deaths([*words, "--symmetry", "group"], command) == cli(*words).stdout
    assert '"chain"' in Path("run.ckpt").read_text()


def test_timeouts_add_up_to_the_whole(tmp_path, short_slices):
    vectors, path = random_bits(2, 7, 60), tmp_path / "run.ckpt"
    rounds = 0
    while not (counts := enspace.count_subspaces(vectors, checkpoint=path, timeout=0)).complete:
        rounds += 1
    assert rounds > 1
    assert (
        counts
        == enspace.count_subspaces(vectors)
        == enspace.count_subspaces(vectors, checkpoint=path)
    )


def test_a_wrong_or_damaged_checkpoint_is_left_untouched(tmp_path):
    vectors, path = random_bits(3, 12, 2000), tmp_path / "run.ckpt"
    enspace.count_subspaces(vectors, checkpoint=path, timeout=0)
    good = path.read_bytes()
    for content, data, options, reason in [
        (good, random_bits(4, 12, 2000), {}, "another input"),
        (good, vectors, {"dim": 3}, "another input"),
        (good, vectors, {"shard": (0, 2)}, "another input"),
        (good[:-40], vectors, {}, "damaged"),
        (good.replace(b'"tally": {"1": ', b'"tally": {"1": 1'), vectors, {}, "damaged"),
        (good.replace(b'"version": 3', b'"version": 4'), vectors, {}, "upgrade"),
        (b"my notes\n", vectors, {}, "no checkpoint"),
        (b"", vectors, {}, "no checkpoint"),
    ]:
        path.write_bytes(content)
        with pytest.raises(InputError, match=reason):
            enspace.count_subspaces(data, checkpoint=path, **options)
        assert path.read_bytes() == content


def test_a_changed_listing_is_not_continued(cli):
    write_set(Path("set.txt"), random_bits(3, 12, 2000))
    command = ["all", "set.txt", "--out", "out", "--checkpoint", "run.ckpt", "--timeout", "0"]
    cli(*command, status=3)
    Path("out").write_text("something else")
    assert "not the listing" in cli(*command, status=2).stderr
    assert Path("out").read_text() == "something else"
    Path("run.ckpt").unlink()
    cli(*command[:2], *command[4:], status=3)
    assert "another input" in cli(*command, status=2).stderr


def test_a_full_disk_keeps_the_last_good_checkpoint(cli, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    vectors = random_bits(3, 12, 2000)
    write_set(Path("set.txt"), vectors)
    command = ["all", "set.txt", "--count", "--json", "--checkpoint", "run.ckpt"]
    cli(*command, "--timeout", 0, status=3)
    good = Path("run.ckpt").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "FIRST_SECONDS", 0)
        patch.setattr("os.fsync", full_disk)
        assert "run.ckpt: No space left" in cli(*command, status=2).stderr
    assert Path("run.ckpt").read_bytes() == good
    assert records(cli(*command).stdout)[0]["total"] == enspace.count_subspaces(vectors).total


def test_a_checkpoint_serves_one_run_at_a_time(cli):
    write_set(Path("set.txt"), random_bits(0, 16, 55_000))
    command = ["all", "set.txt", "--count", "--checkpoint", "run.ckpt", "--threads", 1]
    first, saves = start(*command), set()
    try:
        while len(saves) < 2:  # The lock must outlast the file's replacement.
            assert first.poll() is None
            saves |= {Path("run.ckpt").read_bytes()} if Path("run.ckpt").exists() else set()
            time.sleep(0.05)
        assert "another run is using it" in cli(*command, status=2).stderr
    finally:
        first.kill()
        first.wait()
    cli(*command, "--timeout", 0, status=3)
    assert sorted(path.name for path in Path().glob("[!.]*")) == ["run.ckpt", "set.txt"]


def test_a_finished_listing_is_listed_again(cli, example):
    command = ["all", example, "--checkpoint", "run.ckpt"]
    first, again = cli(*command), cli(*command)
    assert (again.stdout, again.stderr) == (first.stdout, first.stderr)
    assert len(first.stdout.splitlines()) == 8
    for is_kept in (False, True, False):
        cli("all", example, "--checkpoint", "file.ckpt", "--out", "out")
        assert Path("out").read_text() == first.stdout
        if not is_kept:
            Path("out").unlink()
    for _ in range(2):
        assert len(list(enspace.subspaces([0, 1, 2, 3], checkpoint="python.ckpt"))) == 4


def stored_searches():
    """The searches behind the version 1 fixtures. Neither they nor the files may ever change."""
    bits = random_points(9, 200)
    lines = enspace.VectorSet(random_points(9, 130), field=3, length=6, projective=True)
    wide = enspace.VectorSet.avoiding([1 << i | 1 for i in range(12)], length=26)
    count, maximum = enspace.count_subspaces, enspace.maximum_subspace
    return {
        "points": lambda **options: count(bits, maximal=True, **options),
        "directions": lambda **options: count(bits, affine=True, min_dim=3, **options),
        "anchors": lambda **options: count(lines, affine=True, min_dim=2, **options),
        "ternary-directions": lambda **options: count(lines, affine=True, **options),
        "checks": lambda **options: count(wide, dim=25, **options),
        "maximum": lambda **options: maximum(random_points(12, 1500), affine=True, **options).dim,
        "ranks": lambda **options: enspace.SBox(random_points(4, 16)).thickness_spectrum(**options),
    }


@pytest.mark.parametrize("name", stored_searches())
def test_version_1_checkpoints_resume(tmp_path, name):
    path = shutil.copy(FIXTURES / f"{name}-v1.ckpt", tmp_path)
    (record,) = json.loads(Path(path).read_text().splitlines()[1])["searches"].values()
    assert record.get("search", record)["units"]
    search = stored_searches()[name]
    assert search(checkpoint=path) == search()
