"""The library in a real Jupyter kernel."""

import pytest
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="module")
def cell():
    """Runs code, and gives the kind and the data of each thing that it shows."""
    manager, client = start_new_kernel()

    def execute(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
        assert reply["content"]["status"] == "ok", reply["content"]
        return [(x["msg_type"], x["content"]["data"]) for x in messages if "data" in x["content"]]

    execute("import enspace; codes = enspace.VectorSet.full(length=9)")
    yield execute
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_progress_is_one_bar_that_is_updated(cell):
    shown = cell("_ = enspace.count_subspaces(range(500), progress=True, symmetry='off')")
    assert [kind for kind, _ in shown] == ["display_data"] + ["update_display_data"] * len(
        shown[1:]
    )
    assert all("<progress" in data["text/html"] for _, data in shown)
    assert any("found" in data["text/plain"] for _, data in shown)
    assert shown[-1][1]["text/plain"].startswith("100%, ended after")
    assert cell("_ = enspace.count_subspaces(codes, progress=False)") == []


@pytest.mark.parametrize(
    ("code", "text"),
    [
        (
            "enspace.symmetries([1 << i for i in range(12)])",
            "<Group of order 479,001,600, complete",
        ),
        ("enspace.classes(codes, symmetry='permutation')", "<Classes: 847 classes of 8,283,457"),
        ("s = enspace.subspaces(codes); next(s); s", "<Listing, lazy; spaces so far: 1>"),
    ],
)
def test_results_print_in_a_few_lines(cell, code, text):
    ((_, data),) = cell(code)
    assert data["text/plain"].startswith(text) and len(data["text/plain"]) < 200
    assert data.get("text/html", "").count("<tr>") < 8


def test_a_wide_function_gets_its_helper(cell):
    code = "enspace.autosymmetry(enspace.BooleanFunction([5, 6 << 20], inputs=24)).degree"
    assert cell(code)[0][1]["text/plain"] == "1"
