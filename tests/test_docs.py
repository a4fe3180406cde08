"""The examples in the manual and in the docstrings are real."""

import doctest
import importlib
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
import typing

import pytest
from pages import ENVIRONMENT, check_commands, check_python
from support import ROOT, random_bits, records, run, write_set

import enspace

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(kind):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if f"```{kind}" in page.read_text()], ids=lambda p: p.name
    )


@pages_with("console")
def test_commands(page, tmp_path):
    if "$ berkeley-abc" in page.read_text() and not shutil.which("berkeley-abc"):
        pytest.skip("berkeley-abc is not installed")
    check_commands(page, tmp_path)


@pages_with("pycon")
def test_python_sessions(page):
    check_python(page)


def test_docstrings():
    names = [m.name for m in pkgutil.walk_packages(enspace.__path__, "enspace.")]
    modules = [importlib.import_module(name) for name in names if "__main__" not in name]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text()
    for name in enspace.__all__:
        assert getattr(enspace, name)
        assert name in manual or name == "__version__"


def test_every_public_annotation_can_be_evaluated():
    public = [getattr(enspace, name) for name in enspace.__all__ if name != "__version__"]
    members = [
        member for item in public for _, member in inspect.getmembers(item, inspect.isfunction)
    ]
    members = [member for member in members if member.__qualname__.count("__") == 0]
    assert "options" in typing.get_type_hints(enspace.subspaces)
    assert all(typing.get_type_hints(item) is not None for item in public + members)


def test_each_pruning_rule_names_a_file_and_a_test():
    page = (ROOT / "docs" / "algorithms.md").read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    files, names = (
        re.findall(r"`([\w/]+\.(?:hpp|cpp|py))`", page),
        re.findall(r"`(test_\w+)`", page),
    )
    assert len(names) > 10
    assert [name for name in names if f"def {name}(" not in tests] == []
    assert [
        file
        for file in files
        if not any((ROOT / top / file).exists() for top in ("core", "src/enspace"))
    ] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("kim_to_dillon", "takes 64 values, with uniformity 2"),
        ("semifields", "26,793,984 spaces make 3 planes"),
        ("self_dual_codes", "7 classes hold 635,037,975 codes, and the mass formula agrees"),
        ("verified_netlist", "Networks are equivalent"),
    ],
)
def test_the_worked_examples(name, expected):
    if name == "verified_netlist" and not shutil.which("berkeley-abc"):
        pytest.skip("berkeley-abc is not installed")
    script = ROOT / "examples" / f"{name}.py"
    assert expected in subprocess.check_output([sys.executable, script], text=True)


def test_the_slurm_example_without_slurm(tmp_path):
    vectors = random_bits(0, 7, 60)
    write_set(tmp_path / "set.txt", vectors)
    for index in "0110":
        task = {"ARRAY_TASK_ID": index, "ARRAY_TASK_COUNT": "2", "CPUS_PER_TASK": "1"}
        environment = ENVIRONMENT | {f"SLURM_{key}": value for key, value in task.items()}
        script = ["bash", ROOT / "examples" / "slurm.sh", "set.txt"]
        subprocess.run(script, cwd=tmp_path, env=environment, check=True)
    merged = records(run("merge", *tmp_path.glob("parts/*.jsonl")).stdout)
    assert len(merged) == enspace.count_subspaces(vectors, maximal=True).total
