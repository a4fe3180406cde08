"""Oversized input is refused within a cap on memory and processor time."""

import gzip
import resource
import sys

import pytest
from support import run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")


def capped(megabytes):
    def apply():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    return apply


def huge_npy():
    header = b"{'descr': '<u8', 'fortran_order': False, 'shape': (99999999999,), }\n"
    return b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header


@pytest.mark.parametrize(
    ("command", "content", "word"),
    [
        ("autosymmetry", lambda: b".i 999999999\n.o 1\n", "limit"),
        ("autosymmetry", lambda: b".i 2\n.o 999999999\n", "limit"),
        ("normality", lambda: b"x1*x60", "limit"),
        ("sbox", lambda: b"[0, 99999999999]", "limit"),
        ("all", lambda: gzip.compress(b"0" * (1 << 24)) * 600, "limit"),
        ("all", lambda: b"[" * 1_000_000, "limit"),
        ("all", lambda: b'{"a":' * 100_000, "deeply"),
        ("all", lambda: b"01" * 500_000, "limit"),
        ("all", lambda: b"0x" + b"f" * 1_000_000, "limit"),
        ("all", lambda: b"dim 40  <%s>" % b",".join(b"%040d" % 10**i for i in range(40)), "limit"),
        ("all", huge_npy, "cut off"),
        ("all --length 999999999", lambda: b"0\n1\n", "limit"),
        ("all --field 99999999977", lambda: b"0\n1\n", "limit"),
        ("all --avoid --length 60", lambda: b"2\n3\n", "too many"),
    ],
)
def test_refusal(tmp_path, command, content, word):
    (tmp_path / "input").write_bytes(content())
    result = run(*command.split(), tmp_path / "input", preexec_fn=capped(1200))
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert word in result.stderr


def test_running_out_of_memory_is_a_message(tmp_path):
    (tmp_path / "input").write_text("x1*x26")
    result = run("normality", tmp_path / "input", preexec_fn=capped(500))
    assert result.returncode == 2
    assert result.stderr.endswith("out of memory; use a smaller input or fewer threads\n")


@pytest.mark.parametrize("megabytes", [300, 400])
def test_a_small_function_fits_a_tight_cap(tmp_path, megabytes):
    (tmp_path / "input").write_text(".i 2\n.o 1\n01 1\n10 1\n")
    result = run("autosymmetry", tmp_path / "input", preexec_fn=capped(megabytes))
    assert "degree 1" in result.stdout


def test_diagrams_under_a_cap_give_an_answer_or_a_message(tmp_path):
    (tmp_path / "input").write_text(f".i 30\n.o 1\n{'0' * 30} 1\n{'1' * 30} 1\n")
    results = [
        run("autosymmetry", tmp_path / "input", preexec_fn=capped(megabytes))
        for megabytes in (200, 250, 300, 350, 400, 1000)
    ]
    assert "degree 1" in results[-1].stdout
    for result in results:
        assert result.returncode == 0 or (result.returncode, result.stderr.count("memory")) == (
            2,
            1,
        )


def test_running_out_of_threads_is_a_message(cli, example, short_slices, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    stdin = "\n".join(map(str, range(200)))
    assert "fewer threads" in cli("all", "-", "--count", stdin=stdin, status=2).stderr
