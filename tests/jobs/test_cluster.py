"""A real Dask scheduler and two worker processes, all on loopback."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client
from orbits import necklaces
from support import contents, listed, random_bits, random_set, records, start, write_set

import enspace
from enspace import tuning
from enspace.jobs import job


@contextmanager
def running_cluster(folder):
    common = ["--host", "127.0.0.1", "--scheduler-file", "scheduler.json", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]

    def launch(*words):
        command = [sys.executable, "-m", "dask", *words, *common]
        return subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)

    scheduler = launch("scheduler", "--port", "0")
    workers = [launch("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    try:
        with Client(scheduler_file=folder / "scheduler.json", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, workers, scheduler
    finally:
        for process in (*workers, scheduler):
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("dask")) as (client, workers, _):
        yield client, workers


@pytest.fixture(autouse=True)
def many_tasks(monkeypatch, short_slices):
    monkeypatch.setattr(tuning, "CLUSTER_SLICE_STEPS", 1_000_000)
    monkeypatch.setattr(tuning, "CLUSTER_LISTING_STEPS", 200_000)


def test_every_problem_gives_the_local_answer(dask, cli):
    client, _ = dask
    ternary = random_set(0, 3, 6, 0.5)
    assert listed(ternary, "maximal", client=client) == listed(ternary, "maximal")
    bits = random_bits(0, 11, 900)
    best = enspace.maximum_subspace(bits, affine=True, client=client)
    assert (best.dim, best.optimal) == (enspace.maximum_subspace(bits, affine=True).dim, True)
    write_set(Path("set.txt"), bits)
    result = cli("all", "set.txt", "--count", "--json", "--scheduler", client.scheduler.address)
    assert records(result.stdout)[0]["total"] == enspace.count_subspaces(bits).total
    assert (
        "address is empty" in cli("all", "set.txt", "--count", "--scheduler", "", status=2).stderr
    )


def test_a_search_by_orbits(dask):
    vectors = necklaces()
    for symmetry in (enspace.symmetries(vectors), "auto"):
        counts = enspace.count_subspaces(vectors, min_dim=3, symmetry=symmetry, client=dask[0])
        assert counts == enspace.count_subspaces(vectors, min_dim=3, symmetry="off")
    assert list(enspace.classes(vectors, dim=5, client=dask[0])) == list(
        enspace.classes(vectors, dim=5)
    )


@pytest.mark.parametrize("path", ["levels", "trials", "closing few"])
def test_a_search_by_levels(dask, path, follow, monkeypatch):
    vectors = enspace.VectorSet.where("weight == 0 or weight >= 3", length=6, field=4)
    options = {"min_dim": 3, "symmetry": "semimonomial"}
    searches = (enspace.classes, enspace.count_subspaces)
    wanted = [contents(search(vectors, **options)) for search in searches]
    follow(path)
    sent, submit = [], dask[0].submit
    monkeypatch.setattr(dask[0], "submit", lambda *a, **k: sent.append(a) or submit(*a, **k))
    assert [contents(search(vectors, client=dask[0], **options)) for search in searches] == wanted
    assert len(sent) > 4


@pytest.mark.parametrize(
    ("condition", "length", "options"),
    [
        ("weight != 2", 8, {"orthogonal": "symplectic", "symmetry": "off", "dim": 4}),
        ("weight != 1", 10, {"orthogonal": "euclidean", "symmetry": "permutation"}),
        ("weight % 4 == 0", 30, {"orthogonal": "euclidean", "symmetry": "monomial", "dim": 2}),
    ],
)
def test_forms_and_sets_that_are_not_written_out(dask, condition, length, options, monkeypatch):
    vectors = enspace.VectorSet.where(condition, length=length)
    sent, submit = [], dask[0].submit
    monkeypatch.setattr(dask[0], "submit", lambda *a, **k: sent.append(a) or submit(*a, **k))
    for search in (enspace.classes, enspace.count_subspaces):
        assert contents(search(vectors, client=dask[0], **options)) == contents(
            search(vectors, **options)
        )
    assert sent


def test_a_worker_killed_in_mid_search_loses_nothing(dask, monkeypatch):
    client, workers = dask
    vectors, shares = random_bits(1, 12, 2400), []

    def kill_one(progress):
        shares.append(progress.share_done)
        if len(shares) == 10:
            workers[0].kill()

    monkeypatch.setattr(job, "REPORT_SECONDS", 0)
    counts = enspace.count_subspaces(vectors, maximal=True, client=client, progress=kill_one)
    assert shares[9] < 0.5
    assert workers[0].wait(30) < 0
    assert counts == enspace.count_subspaces(vectors, maximal=True)


def test_a_paused_or_killed_scheduler_ends_the_command(tmp_path):
    path = write_set(tmp_path / "set.txt", random_bits(0, 16, 55_000))
    with running_cluster(tmp_path) as (client, _, scheduler):

        def busy_command(*options):
            while any(client.processing().values()):
                time.sleep(0.05)
            process = start(
                "all", path, "--count", "--scheduler", client.scheduler.address, *options
            )
            while not any(client.processing().values()):
                assert process.poll() is None
                time.sleep(0.05)
            return process

        process = busy_command("--timeout", 8, "--json")
        scheduler.send_signal(signal.SIGSTOP)
        output, errors = process.communicate(timeout=60)
        assert (process.returncode, records(output)[0]["complete"]) == (3, False), errors
        late = start(
            "all", path, "--count", "--scheduler", client.scheduler.address, "--timeout", 1
        )
        assert late.wait(60) == 3
        scheduler.send_signal(signal.SIGCONT)
        process = busy_command()
        scheduler.kill()
        errors = process.communicate(timeout=100)[1].decode()
        assert (process.returncode, "Traceback" in errors) == (2, False), errors
        assert "scheduler went away" in errors


def test_a_worker_starts_its_own_helper_for_diagrams(dask):
    function = enspace.BooleanFunction([5, 6 << 20], inputs=24)
    assert dask[0].submit(enspace.autosymmetry, function).result().degree == 1
