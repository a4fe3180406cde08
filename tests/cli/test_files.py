"""No answer is lost and no file is spoilt, however the files are named."""

import os
import stat
from pathlib import Path

import pytest
from support import run

PLA = ".i 2\n.o 1\n01 1\n10 1\n"


@pytest.mark.parametrize("option", ["--out", "--checkpoint", "--plot"])
@pytest.mark.parametrize("path", ["missing/x.png", "folder.png", "loop.png"])
def test_a_place_that_cannot_be_written_is_refused_before_the_search(
    cli, example, option, path, monkeypatch
):
    Path("folder.png").mkdir()
    Path("loop.png").symlink_to("loop.png")
    monkeypatch.delattr("enspace.search.traversal.count")
    assert path in cli("all", example, "--count", option, path, status=2).stderr


def test_an_input_that_is_a_loop_of_links(cli):
    Path("loop").symlink_to("loop")
    assert "cannot be read" in cli("all", "loop", "--out", "out", status=2).stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_an_answer_that_cannot_be_saved_is_printed(cli, example):
    assert "# optimal" in cli("maximum", example, "--out", "/dev/full", status=2).stdout


def test_the_input_is_not_overwritten_under_another_name(cli, example):
    before = example.read_text()
    os.link(example, "link")
    assert "named twice" in cli("all", example, "--out", "link", status=2).stderr
    with example.open() as stdin:
        assert "named twice" in run("all", "-", "--out", example, stdin=stdin).stderr
    assert example.read_text() == before


def test_a_replaced_file_keeps_its_permissions(cli, example):
    Path("out.v").touch(0o600)
    cli("autosymmetry", "-", "--emit", "out.v", stdin=PLA)
    cli("all", example, "--checkpoint", "saved")
    Path("saved").chmod(0o600)
    cli("all", example, "--checkpoint", "saved")
    assert {stat.S_IMODE(Path(name).stat().st_mode) for name in ("out.v", "saved")} == {0o600}


@pytest.mark.parametrize(
    ("closed", "file", "status"), [(0, "-", 2), (0, None, 0), (1, None, 2), (2, None, 0)]
)
def test_closed_streams(example, closed, file, status):
    result = run("all", file or example, preexec_fn=lambda: os.close(closed))
    assert (result.returncode, "Traceback" in result.stderr) == (status, False)
    assert status or len(result.stdout.splitlines()) == 8


def test_zero_is_not_forbidden_with_a_line(cli):
    result = cli("maximum", "-", "--avoid", "--projective", "--field", 3, stdin="0 0\n1 1\n")
    assert result.stdout.startswith("dim 1")
