import logging

import pytest
from click.testing import CliRunner
from level_paths import PATHS, record_steps
from orbits import EAGER
from support import EXAMPLE, STARTED

from enspace import _core, tuning
from enspace.cli import enspace as command
from enspace.logic import helper_process


@pytest.fixture(autouse=True)
def no_command_outlives_its_test():
    yield
    while STARTED:
        STARTED.pop().kill()


@pytest.fixture(params=_core.available_kernels())
def kernel(request, monkeypatch):
    monkeypatch.setenv("ENSPACE_KERNEL", request.param)


@pytest.fixture
def short_slices(monkeypatch):
    """Makes small searches reach the threads, and be divided among them."""
    monkeypatch.setattr(tuning, "FIRST_SLICE_STEPS", 500)
    monkeypatch.setattr(tuning, "THREAD_SLICE_STEPS", 30_000)
    monkeypatch.setattr(tuning, "SHORT_SLICE_STEPS", 30_000)
    monkeypatch.setattr("enspace.tuning.QUICK_DESCENT_STEPS", 1)
    monkeypatch.setattr("enspace.tuning.INSTANT_POINTS", 0)


@pytest.fixture
def eager(monkeypatch):
    for name, value in EAGER.items():
        monkeypatch.setattr(name, value)


@pytest.fixture
def follow(eager, monkeypatch):
    """Sends searches by levels down a path of `PATHS`, and gives the count of their steps."""

    def force(path):
        for name, value in PATHS[path].settings.items():
            monkeypatch.setattr(name, value)
        return record_steps(monkeypatch)

    return force


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder, and checks its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0, stdin=None):
        result = CliRunner().invoke(
            command, list(map(str, arguments)), input=stdin, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    yield invoke
    logger = logging.getLogger("enspace")
    logger.handlers, logger.propagate = [], True
    logger.setLevel(logging.NOTSET)


@pytest.fixture
def example(tmp_path):
    path = tmp_path / "example.txt"
    path.write_text("\n".join(EXAMPLE) + "\n")
    return path


@pytest.fixture
def set_everywhere(monkeypatch):
    """Sets a constant in this process, and in the helper that builds decision diagrams."""

    def assign(name, value):
        helper_process.kill_idle_helper()
        monkeypatch.setattr(name, value)
        setting = f"import {name.rpartition('.')[0]}; {name} = {value!r}"
        monkeypatch.setattr(helper_process, "PROGRAM", f"{setting}; {helper_process.PROGRAM}")

    yield assign
    helper_process.kill_idle_helper()
