"""A command that is stopped prints what it knows, once, and names what it did not write.

The real command is stopped at a fixed point of its search, so that no test depends on a clock.
"""

import json
import random
import select
import signal
import sys
from pathlib import Path

import pytest
from support import random_bits, records, start, write_set

import enspace
from benchmarks.instances import skinny

# On the n-th return of the named function, the command's process group gets a signal, or its
# deadline passes if the signal is 0. A "stuck" command then never goes on, so the watchdog ends it.
STOPPED_COMMAND = """
import os, pydoc, sys, threading
from enspace.cli import main, watchdog

place, calls, number, is_stuck = sys.argv[1], *map(int, sys.argv[2:5])
del sys.argv[1:5]
owner, _, name = place.rpartition(".")
owner = pydoc.locate(owner)
function = getattr(owner, name)
watchdog.PATIENCE_SECONDS = 60

def stopping(*arguments):
    global calls
    result = function(*arguments)
    calls -= 1
    if calls == 0:
        os.killpg(0, number) if number else watchdog.end_by(-1e9)
        if is_stuck:
            watchdog.end_by(-1e9)
            threading.Event().wait()
    return result

setattr(owner, name, stopping)
main()
"""
COMMIT = "enspace.jobs.job.Job.commit"
ENDINGS = pytest.mark.parametrize(
    ("number", "is_stuck"), [(signal.SIGTERM, False), (0, True)], ids=["signal", "watchdog"]
)


def stopped(command, number, is_stuck, place=COMMIT, calls=3):
    """The JSON records and the messages of a command that is stopped."""
    program = [sys.executable, "-c", STOPPED_COMMAND, place, *map(str, (calls, +number, +is_stuck))]
    process = start(*command.split(), "--json", "-q", command=program, start_new_session=True)
    output, errors = process.communicate(timeout=60)
    assert process.returncode == (130 if number else 3), errors
    *messages, last = errors.decode().splitlines()
    assert last.startswith("enspace: interrupted" if number else "enspace: time ran out")
    return records(output), messages


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("stopped"), random.Random(0)
    write_set(folder / "set", random_bits(0, 11, 1500))
    (folder / "boxes").write_text(f"{list(skinny())}\n" * 2)
    table = "".join(rng.choices("01", k=1 << 14))
    (folder / "tables").write_text(f"{table}\n" * 2)
    rows = (f"{x:014b} {rng.getrandbits(2):02b}\n" for x in rng.sample(range(1 << 14), 300))
    (folder / "pla").write_text(".i 14\n.o 2\n.type fr\n" + "".join(rows))
    return folder


@pytest.fixture(autouse=True)
def inputs(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in folder.iterdir():
        Path(path.name).symlink_to(path)


@ENDINGS
def test_a_count_is_written_and_its_checkpoint_saved(cli, number, is_stuck):
    command = "all set --count --dim 4 --threads 2 --out out --checkpoint run.ckpt"
    assert stopped(command, number, is_stuck) == ([], [])
    (part,) = records(Path("out").read_text())
    (saved,) = json.loads(Path("run.ckpt").read_text().splitlines()[1])["searches"].values()
    assert not part["complete"] and saved["tally"] == part["by_dim"]
    cli(*command.split(), "--json")
    (whole,) = records(Path("out").read_text())
    assert 0 < part["total"] < whole["total"]
    assert [whole] == records(cli("all", "set", "--count", "--dim", 4, "--json").stdout)


@ENDINGS
def test_a_maximum_gives_its_best_space_and_a_bound(number, is_stuck):
    (best,), _ = stopped("maximum set --affine", number, is_stuck, calls=2)
    assert not best["optimal"] and 0 < best["dim"] < best["upper_bound"]
    flat = enspace.Subspace(best["basis"], offset=best["offset"])
    assert set(flat) <= set(enspace.read_vectors("set"))


@pytest.mark.parametrize(
    ("command", "known", "verdict"),
    [
        ("all set --count", "total", "complete"),
        ("maximal set --count", "total", "complete"),
        ("all set --dim 4 --classes --count", "classes", "finished"),
        ("maximum set --affine", "dim", "optimal"),
        ("normality tables --each", "dim", "optimal"),
        ("m-subspaces tables --each", "dim", "optimal"),
        ("m-subspaces tables --each --count", "total", "complete"),
        ("normality tables --each --count --dim 2", "total", "complete"),
    ],
)
def test_ctrl_c_prints_what_is_known(command, known, verdict):
    (part, *_), _ = stopped(command, signal.SIGINT, False)
    assert part[known] > 0 and part[verdict] is False


def test_ctrl_c_prints_how_much_was_verified(cli):
    cli("all", "set", "--dim", 2, "--limit", 10, "--out", "spaces")
    place = "enspace.cli.verification.report.Report.check"
    (part,), _ = stopped("verify set spaces", signal.SIGINT, False, place)
    assert (part["checked"], part["ok"], part["complete"]) == (3, False, False)


def test_a_search_on_a_cluster_gives_its_count_so_far():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        command = f"all set --count --scheduler {cluster.scheduler_address}"
        place = "enspace.jobs.cluster._ClusterSession.submit"
        (part,), _ = stopped(command, signal.SIGINT, False, place, 1)
    assert part["total"] > 0 and not part["complete"]


def test_the_watchdog_counts_the_classes_so_far():
    (part,), _ = stopped("all set --dim 6 --classes --count", 0, True)
    assert not (part["complete"] or part["finished"]) and part["classes"] == part["total"]


def test_classes_are_finished_even_if_the_group_is_not_whole(cli):
    Path("few").write_text("000\n001\n010\n100\n")
    Path("group").write_text("[0 1 0; 1 0 0; 0 0 1]\n")
    result = cli("all", "few", "--classes", "--count", "--json", "--symmetry", "group")
    assert records(result.stdout) == [
        {"classes": 2, "classes_by_dim": {"1": 2}, "total": 3, "complete": False, "finished": True}
    ]


def test_ctrl_c_while_the_set_is_read_leaves_an_earlier_file():
    Path("out").write_text("earlier")
    place = "enspace.cli.options.packed_set"
    lines, messages = stopped("symmetries set --out out", signal.SIGINT, False, place, 1)
    assert lines == [{"order": 1, "complete": False, "generators": []}]
    assert (messages, Path("out").read_text()) == (["enspace: out was not written"], "earlier")


def test_an_answer_that_is_printed_is_not_printed_again():
    place = "enspace.cli.answers.Answers.give"
    lines, messages = stopped("all set --count --dim 1 --plot p.svg", 0, True, place, 1)
    assert [line["complete"] for line in lines] == [True]
    assert messages == ["enspace: p.svg was not written"]


def test_a_second_sbox_is_not_said_to_have_no_spaces():
    (first, second), _ = stopped("sbox boxes --each", signal.SIGINT, False)
    assert first["spaces"] > 0 and not first["complete"] and "begun" not in first
    assert (second["spaces"], second["complete"], second["begun"]) == (None, False, False)


def test_the_watchdog_gives_a_flat_and_marks_the_function_after_it():
    (first, second), _ = stopped("normality tables --each", signal.SIGINT, True)
    assert first["dim"] < first["upper_bound"] and first["value"] in (0, 1)
    assert (second["dim"], second["optimal"], second["begun"]) == (None, False, False)


@pytest.mark.parametrize("options", ["", "--classes --count", "--permutation"])
def test_a_timeout_marks_the_functions_that_it_does_not_reach(cli, options):
    words = ["sbox", "-", "--each", "--json", "--timeout", 0, *options.split()]
    last = records(cli(*words, stdin="0 1 3 2\n0 0 0 3\n", status=3).stdout)[-1]
    assert last["begun"] is False and not any(
        type(last[key]) is int for key in last.keys() - {"index"}
    )


@pytest.mark.parametrize("command", ["autosymmetry pla", "approximate pla --max-error 3"])
def test_the_watchdog_prints_every_output_and_names_the_missing_circuit(command):
    place = "enspace.logic.search.attempts.Attempt.begin"
    (first, second), messages = stopped(f"{command} --emit out.v", 0, True, place, 1)
    assert not (first["optimal"] or second["optimal"])
    assert ("begun" in first, second["begun"]) == (False, False)
    assert messages == ["enspace: out.v was not written"] and not Path("out.v").exists()


def test_sigterm_to_the_whole_group_spares_the_helper_process():
    rng = random.Random(0)
    rows = (f"{rng.getrandbits(40):040b} {i % 2}\n" for i in range(130))
    Path("wide").write_text(".i 40\n.o 1\n.type fr\n" + "".join(rows))
    place = "enspace.logic.helper_process.HelperProcess.ask"
    (line,), _ = stopped("approximate wide --max-error 1", signal.SIGTERM, False, place, 1)
    assert not line["optimal"]


def test_a_pipe_that_is_read_too_late_holds_only_whole_lines():
    program = "from enspace.cli import *; watchdog.PATIENCE_SECONDS = 0.1; main()"
    process = start("all", "set", "--json", "-q", command=[sys.executable, "-c", program])
    assert select.select([process.stdout], [], [], 60)[0]
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    output = process.stdout.read()
    assert output.endswith(b"\n") and all("basis" in line for line in records(output))


def test_python_still_gets_a_keyboard_interrupt():
    vectors = enspace.read_vectors("set")
    outer = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            enspace.count_subspaces(vectors, progress=lambda _: signal.raise_signal(signal.SIGINT))
    finally:
        signal.signal(signal.SIGINT, outer)
    assert enspace.count_subspaces(vectors, dim=3).complete
