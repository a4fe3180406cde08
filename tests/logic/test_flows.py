"""Netlists that go through the tool and on to ABC and Yosys."""

import pickle
import random
import re
import shutil
import subprocess
from itertools import permutations, product
from math import prod
from pathlib import Path

import pytest
from support import ROOT, records

import enspace
from benchmarks.netlists import Blif, adder, corrector, masked_product, word
from enspace.logic.netlists import Gate
from enspace.logic.synthesis.merging import merged_rows
from enspace.logic.synthesis.narrowing import narrow_tables

needs_tools = pytest.mark.skipif(
    not (shutil.which("berkeley-abc") and shutil.which("yosys")), reason="needs ABC and Yosys"
)
COSTS = ["degree", "aig", "xag", "literals"]


def abc(script):
    return subprocess.check_output(["berkeley-abc", "-q", script], text=True)


def ands_after_dc2(name):
    return int(re.search(r"and =\s*(\d+)", abc(f"read {name}; strash; dc2; print_stats"))[1])


def through_yosys(name):
    script = "hierarchy -auto-top; proc; techmap; opt_clean; write_blif back.blif"
    subprocess.run(["yosys", "-q", "-p", script, name], check=True)
    return "back.blif"


def flat_parity(blif, terms, name=None):
    rows = (f"{x:0{len(terms)}b}" for x in range(2 ** len(terms)) if x.bit_count() % 2)
    return blif.gate(terms, *rows, name=name)


def accumulator():
    """Latches around an adder, and one output that is written far too large."""
    blif, state = Blif(["clk", *word("a", 8)]), word("s", 8)
    total = blif.add(state, word("a", 8))
    flag = flat_parity(blif, state, "flag")
    pairs = zip([*total[:8], flag], [*state, "odd"], strict=True)
    latches = [f"{d} {q} re clk {at % 2}" for at, (d, q) in enumerate(pairs)]
    return blif.text([total[8], "odd", "s0"], latches)


def wide_table():
    rng, blif = random.Random(0), Blif(word("x", 30))
    rows = ("".join(rng.choices("01-", (1, 1, 4), k=30)) for _ in range(12))
    return blif.text([blif.gate(word("x", 30), *rows)])


SOURCES = {
    "adder": lambda: adder(24),
    "corrector": lambda: corrector(32, 7),
    "latches": accumulator,
}


@needs_tools
@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("name", SOURCES)
def test_abc_proves_and_yosys_reads_what_is_emitted(name, cost, cli):
    Path("f.blif").write_text(source := SOURCES[name]())
    lines = records(
        cli("autosymmetry", "f.blif", "--cost", cost, "--emit", "out.blif", "--json").stdout
    )
    assert all(line["optimal"] for line in lines)
    assert "are equivalent" in abc("cec f.blif out.blif")
    assert "are equivalent" in abc(
        f"dsec f.blif {through_yosys('out.blif')}".replace(
            "dsec", "dsec" if name == "latches" else "cec"
        )
    )
    written = Path("out.blif").read_text()
    assert re.findall(r"\.latch.*", written) == re.findall(r"\.latch.*", source)
    assert len(written) < 1.1 * len(source)
    if cost == "aig":
        assert ands_after_dc2("out.blif") <= ands_after_dc2("f.blif")
    if cost != "degree":
        before, after = (lines[0]["gates"][key] for key in ("before", "after"))
        prices = {"aig": {"and": 1, "xor": 3}, "xag": {"and": 1}, "literals": {"literals": 1}}
        assert sum(price * (after[key] - before[key]) for key, price in prices[cost].items()) <= 0
        stated = re.search(r"lit\(sop\) =\s*(\d+)", abc("read f.blif; print_stats -f"))[1]
        assert (lines[0]["baseline"], before["literals"]) == ("source", int(stated))


@needs_tools
@pytest.mark.parametrize("name", SOURCES)
def test_yosys_reads_the_verilog_as_the_same_circuit(name, cli):
    Path("f.blif").write_text(SOURCES[name]())
    cli("autosymmetry", "f.blif", "--emit", "out.v")
    prover = "dsec" if name == "latches" else "cec"
    assert "are equivalent" in abc(f"{prover} f.blif {through_yosys('out.v')}")


def tables_of(text):
    return set(re.findall(r"\.names[^.]*", text))


def test_only_an_output_whose_layer_pays_is_rewritten(cli):
    Path("f.blif").write_text(source := accumulator())
    cli("autosymmetry", "f.blif", "--emit", "out.blif")
    (lost,) = tables_of(source) - tables_of(written := Path("out.blif").read_text())
    assert (
        lost.split("\n")[0].endswith(" flag") and len(tables_of(written) - tables_of(source)) == 7
    )


@needs_tools
def test_a_restriction_is_the_cone_with_inputs_fixed(cli):
    """The input m chooses between a times b and b times a, which have no small cover."""
    blif, a, b = Blif([*word("a", 9), *word("b", 9), "m"]), word("a", 9), word("b", 9)
    halves = [blif.multiply(a, b)[5], blif.multiply(b, a)[5]]
    Path("f.blif").write_text(blif.text([blif.gate(["m", *halves], "01-", "1-1")]))
    words = ["--cost", "aig", "--emit", "out.blif", "--json"]
    (line,) = records(cli("autosymmetry", "f.blif", *words).stdout)
    assert "are equivalent" in abc("cec f.blif out.blif")
    assert ["m"] not in line["layer"]
    assert len(Path("out.blif").read_text()) < 0.6 * len(Path("f.blif").read_text())


@needs_tools
def test_an_approximation_with_no_small_cover_is_written_as_a_diagram(cli):
    Path("f.blif").write_text(adder(24))
    name = enspace.read_circuit("f.blif")[-1].name
    words = ["--output", name, "--max-error", "1%", "--emit", "out.blif", "--json"]
    (line,) = records(cli("approximate", "f.blif", *words, status=3).stdout)
    exact, (written,) = enspace.read_circuit("f.blif")[-1], enspace.read_circuit("out.blif")
    points = [random.Random(seed).getrandbits(48) for seed in range(200)]
    assert line["lost"] and all(written(x) <= exact(x) for x in points)
    ones = enspace.approximate(written, 0).on_points
    assert ones == line["on_points"] - line["lost"] and Path("out.blif").stat().st_size < 10_000


@needs_tools
@pytest.mark.parametrize("cost", COSTS)
def test_no_table_is_too_wide_for_yosys(cost, cli):
    Path("f.blif").write_text(wide_table())
    abc("read f.blif; write_pla f.pla")
    for source in ("f.blif", "f.pla"):
        cli("autosymmetry", source, "--cost", cost, "--emit", "out.blif")
        assert "are equivalent" in abc(f"cec f.blif {through_yosys('out.blif')}")


@pytest.mark.parametrize("seed", range(60))
def test_narrow_tables_compute_their_gate(seed):
    rng = random.Random(seed)
    count, dashes = rng.randint(13, 40), rng.choice([0, 2, 8, 60])
    rows = ["".join(rng.choices("01-", (1, 1, dashes), k=count)) for _ in range(seed % 20)]
    fanins = rng.sample(range(count + seed), count)
    gate = Gate(tuple(fanins), tuple(rows), rng.choice(["or", "nor", "nor", "xor"]))
    # Some of the points lie in the cubes, which random ones would miss.
    points = [row.replace("-", rng.choice("01")) for row in rows]
    values = [
        int("".join(["0", *(x[i] for x in points)]), 2) << 99 | rng.getrandbits(99)
        for i in range(count)
    ]
    expected = gate.value(values, 0)
    for table in narrow_tables(gate):
        assert len(table.fanins) <= 12
        values.append(table.value([values[x] for x in table.fanins], 0))
    assert values[-1] == expected


@pytest.mark.parametrize("seed", range(30))
def test_merged_rows_cover_the_same_points_and_cannot_be_merged_again(seed):
    rng = random.Random(seed)
    rows = ["".join(rng.choices("01-", (3, 3, 1), k=6)) for _ in range(2 * seed)]

    def points(row):
        return set(product(*(value.replace("-", "01") for value in row)))

    cubes = [*map(points, merged_rows(rows))]
    assert set().union(*cubes) == set().union(*map(points, rows))
    for first, second in permutations(cubes, 2):
        spanned = prod(len(set(values)) for values in zip(*first | second, strict=True))
        assert len(first | second) < spanned


@needs_tools
def test_wide_cubes_of_different_outputs_share_their_gates_after_abc(cli):
    """A priority encoder, with its inputs out of order."""
    order = random.Random(0).sample(range(48), 48)
    rows = (
        "".join("0" if rank < i else "1" if rank == i else "-" for rank in order)
        + f" {1 << i:048b}"
        for i in range(48)
    )
    Path("f.pla").write_text(".i 48\n.o 48\n" + "\n".join(rows) + "\n.e\n")
    cli("autosymmetry", "f.pla", "--cost", "aig", "--emit", "out.blif")
    assert "are equivalent" in abc("cec -n f.pla out.blif")
    # ABC factors a PLA its own way, which moves its result by a few percent.
    assert ands_after_dc2("out.blif") <= 1.05 * ands_after_dc2("f.pla")


@needs_tools
def test_latches_keep_their_clocks_and_initial_values(cli):
    latches = [".latch d p fe gated 1", ".latch d q ah en 0", ".latch p r re NIL 3", ".latch q s"]
    gates = ".names clk en gated\n11 1\n.names r s d\n10 1\n"
    Path("f.blif").write_text(".inputs clk en\n.outputs r\n" + "\n".join([*latches, gates, ".end"]))
    cli("autosymmetry", "f.blif", "--emit", "out.blif")
    written = Path("out.blif").read_text()
    assert re.findall(r"\.latch.*", written) == latches and tables_of(gates) == tables_of(written)
    cli("autosymmetry", "f.blif", "--emit", "out.v")
    kinds = re.findall(
        r"\.latch \S+ (\w) (\w+) (\w+) (\d)", Path(through_yosys("out.v")).read_text()
    )
    assert sorted(map(" ".join, kinds)) == [
        "p fe gated 1",
        "q ah en 0",
        "r re clock 2",
        "s re clock 2",
    ]
    cli("autosymmetry", "f.blif", "--output", "r", "--emit", "out.blif")
    assert ".inputs clk en p q r s\n" in Path("out.blif").read_text()
    Path("f.blif").write_text(Path("f.blif").read_text().replace(" fe ", " as "))
    assert "write a .blif" in cli("autosymmetry", "f.blif", "--emit", "out.v", status=2).stderr


@needs_tools
@pytest.mark.parametrize("command", ["write_aiger -s f.aig", "write_bench -l f.bench"])
def test_the_latches_of_other_formats_are_kept(command, cli):
    Path("f.blif").write_text(accumulator())
    abc(f"read f.blif; strash; {command}")
    cli("autosymmetry", source := command.split()[-1], "--emit", "out.blif")
    assert "are equivalent" in abc(f"dsec {source} out.blif")


def test_results_that_were_pickled_apart_still_share_their_gates(tmp_path):
    (tmp_path / "f.blif").write_text(source := accumulator())
    results = map(enspace.autosymmetry, enspace.read_circuit(tmp_path / "f.blif"))
    enspace.write_circuit(tmp_path / "out.blif", [pickle.loads(pickle.dumps(x)) for x in results])
    assert len(tables_of(source) - tables_of((tmp_path / "out.blif").read_text())) == 1


def test_functions_and_results_that_release_0_2_1_pickled(tmp_path):
    stored = pickle.loads((ROOT / "tests" / "fixtures" / "logic-v2.pickle").read_bytes())
    for at in range(4):
        function, result = stored[f"function {at}"], stored[f"result {at}"]
        assert enspace.autosymmetry(function).space == result.space
        assert enspace.approximate(function, 1).space == stored[f"approximation {at}"].space
        enspace.write_circuit(tmp_path / "out.blif", [result], cost="aig")
        (written,) = enspace.read_circuit(tmp_path / "out.blif")
        assert all(function(x) in (None, written(x)) for x in range(8))


def test_every_output_of_a_wide_corrector_is_proven_and_verified(cli):
    Path("f.blif").write_text(corrector(64, 8))
    lines = records(saved := cli("autosymmetry", "f.blif", "--json").stdout)
    assert {(line["degree"], line["optimal"], line["restriction"]["on"]) for line in lines} == {
        (72 - 9, True, 256)
    }
    Path("result").write_text(saved.split("\n")[5])
    assert "0 faults" in cli("verify", "f.blif", "result", "--of", "autosymmetry").stdout


def test_an_output_with_no_small_diagram_still_gets_its_shifts(tmp_path):
    """Its front gives one for each pair of shares. Only simulation shows that m does not matter."""
    text = masked_product(16).replace(".inputs", ".inputs m")
    bit = re.search(r"\.outputs (.*)", text)[1]
    absorbed = f".names m {bit} t\n11 1\n.names t {bit} f\n00 0"
    text = text.replace(f".outputs {bit}", f".outputs f\n{absorbed}")
    (tmp_path / "f.blif").write_text(text)

    def stop_once_all_are_found(progress):
        if progress.lower_bound == 33:
            raise KeyboardInterrupt

    (function,) = enspace.read_circuit(tmp_path / "f.blif")
    with pytest.raises(KeyboardInterrupt):
        enspace.autosymmetry(function, progress=stop_once_all_are_found, timeout=60)
