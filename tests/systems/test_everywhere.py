"""Every command, and each use of the operating system, in a way that runs on any of them.

These tests also check the wheels, and the build for Windows. Where the POSIX-only parts of Python
exist, each test runs a second time without them.
"""

import json
import os
import random
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, EXAMPLE, STARTED, random_bits, records, write_set

import enspace
from benchmarks.netlists import adder
from enspace.cli import enspace as command_group

# Python imports this as it starts, so it reaches the helper process too.
WITHOUT_POSIX = """
import os, select, signal, sys

for name in ("fcntl", "termios", "tty", "pty", "pwd", "grp", "resource"):
    sys.modules[name] = None
for module, names in (
    (os, "fork forkpty killpg chown fchown fchmod sysconf sched_getaffinity O_NONBLOCK O_ASYNC"),
    (select, "poll epoll kqueue PIPE_BUF"),
    (signal, "SIGIO SIGPIPE SIGALRM SIGHUP SIGCHLD alarm setitimer pthread_sigmask"),
):
    for name in names.split():
        vars(module).pop(name, None)
"""
SLOW_START = """
import sys, time

class SlowDisk:
    def find_spec(name, path, target=None):
        if name == "enspace.logic.search.attempts":
            time.sleep(1.1)

sys.meta_path.insert(0, SlowDisk)
time.sleep(1.1)
"""
WIDE = "import enspace; f = enspace.BooleanFunction([5, 6 << 20], inputs=24)\n"


@pytest.fixture(autouse=True, params=["as it is", *["without POSIX"] * (os.name == "posix")])
def system(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if request.param == "without POSIX":
        Path("hidden").mkdir()
        Path("hidden/sitecustomize.py").write_text(WITHOUT_POSIX)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path / "hidden"))
        assert python("import os; print(hasattr(os, 'fork'))") == "False"
    return request.param


def python(script):
    Path("script.py").write_text(script)
    return finished([sys.executable, "script.py"], 0).stdout.strip()


def finished(words, status, stdin=""):
    result = subprocess.run(words, input=stdin, capture_output=True, text=True, timeout=200)
    assert (result.returncode, "Traceback" in result.stderr) == (status, False), result.stderr
    return result


def run(words, status=0, stdin=""):
    return finished([*COMMAND, *words.split()], status, stdin)


def begin(words):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    STARTED.append(subprocess.Popen([*COMMAND, *words.split()], **pipes))
    return STARTED[-1]


def test_every_command():
    Path("set").write_text("\n".join(EXAMPLE))
    Path("sbox").write_text("0 1 3 4 5 6 7 2")
    Path("table").write_text("0001000100011110")
    Path("adder.blif").write_text(adder(10))
    for index in range(2):
        run(f"all set --count --json --shard {index}/2 --out part{index} --checkpoint saved{index}")
    run("maximum set --json --out largest")
    expected = {
        "all set --count": ("total", 8),
        "maximal set --count": ("total", 3),
        "maximum --where weight>=3 --length 7 --add-zero": ("dim", 4),
        "symmetries set": ("complete", True),
        "verify set largest": ("ok", True),
        "autosymmetry adder.blif --emit out.v": ("optimal", True),
        "approximate adder.blif --output 8 --max-error 0": ("lost", 0),
        "separate set": ("lower_bound", 3),
        "sbox sbox": ("spaces", 30),
        "normality table": ("dim", 2),
        "equivalent set set --of set": ("class", 0),
        "m-subspaces table": ("dim", 2),
        "merge part0 part1": ("total", 8),
    }
    assert {words.split()[0] for words in expected} == {*command_group.list_commands(None)}
    for words, (key, value) in expected.items():
        assert records(run(words + " --json" * ("merge" not in words)).stdout)[-1][key] == value
    assert "endmodule" in Path("out.v").read_text() and not [*Path().glob(".*")]


def test_a_search_is_stopped_and_resumed():
    vectors = random_bits(3, 12, 1500)
    write_set(Path("set"), vectors)
    words = "all set --dim 4 --out spaces --checkpoint saved"
    run(f"{words} --timeout 0", status=3)
    run(words)
    lines = Path("spaces").read_text().splitlines()
    assert len(set(lines)) == len(lines) == enspace.count_subspaces(vectors, dim=4).total


def test_a_lock_lasts_until_its_run_dies(system):
    if system == "without POSIX":
        pytest.skip("such a Python has no locks")
    write_set(Path("set"), random_bits(0, 16, 55_000))
    first = begin(words := "all set --count --checkpoint saved --threads 1")
    while not Path("saved").exists():
        assert first.poll() is None
        time.sleep(0.05)
    assert "another run is using it" in run(words, status=2).stderr
    first.kill()
    first.wait()
    run(f"{words} --timeout 0", status=3)


def test_the_watchdog_ends_a_command_that_waits_for_its_input():
    process = begin("all - --timeout 0.1")
    assert process.wait(100) == 3 and b"time ran out" in process.stderr.read()


def test_a_closed_pipe_ends_a_listing_quietly():
    write_set(Path("set"), random_bits(0, 12, 2000))
    process = begin("all set --quiet")
    process.stdout.readline()
    process.stdout.close()
    assert (process.wait(100), process.stderr.read()) == (141, b"")


def test_a_timeout_ends_the_diagrams():
    rng = random.Random(0)
    rows = ("".join(rng.choices("01-", (1, 1, 12), k=90)) + " 1\n" for _ in range(300))
    result = run("autosymmetry - --json --timeout 1", 3, ".i 90\n.o 1\n" + "".join(rows))
    assert not json.loads(result.stdout)["optimal"]


def test_a_slow_start_of_the_helper_costs_no_answer():
    """The start outlasts each stage's time twice: before any import, and in that of a step."""
    script = f"""{WIDE}
from enspace import tuning
from enspace.logic import helper_process
tuning.LOSSLESS_SECONDS = tuning.FIXED_DONT_CARES_SECONDS = 1
helper_process.PROGRAM = {SLOW_START!r} + helper_process.PROGRAM
print(enspace.approximate(f, 0).optimal)
helper_process.kill_idle_helper()
open("f.pla", "w").write(".i 24\\n.o 1\\n.type fr\\n" + "0" * 24 + " 0\\n" + "1" * 24 + " 1\\n")
print(enspace.autosymmetry(*enspace.read_pla("f.pla")).degree_dc_as_0)
"""
    assert python(script).split() == ["True", "0"]


def test_a_script_needs_no_main_guard():
    Path("numpy.py").write_text("raise ImportError")
    script = (
        f"import sys; del sys.path[0]; print('once')\n{WIDE}print(enspace.autosymmetry(f).degree)"
    )
    assert python(script).split() == ["once", "1"]


@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_the_workers_of_a_pool_have_helpers_of_their_own(method, system):
    if method == "fork" and (sys.platform != "linux" or system != "as it is"):
        pytest.skip("there is no safe fork here")
    script = f"""{WIDE}
if __name__ == "__main__":
    import multiprocessing
    results = [enspace.autosymmetry(f)]
    with multiprocessing.get_context({method!r}).Pool(2) as pool:
        results += pool.map(enspace.autosymmetry, [f] * 4)
    print(*(result.degree for result in [*results, enspace.autosymmetry(f)]))
"""
    assert python(script).split() == ["1"] * 6
