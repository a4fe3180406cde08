"""Netlists and tables in, and circuits of every cost out, judged by ABC."""

import pickle
import random
import re
from pathlib import Path

import openpyxl
import pytest
from support import CASES, THOROUGH, records
from test_pla import abc, needs_abc, structured, write_pla

import enspace
from enspace import InputError

COSTS = ["degree", "aig", "xag", "literals"]
BLIF = """# A comment
.model m
.inputs a b \\
  c
.outputs p q
.default_input_arrival 0 0
.names t c p
11 1
.names a b t  # defined after its use
00 0
11 0
.names q
1
.end
"""
BENCH = """# A comment
INPUT(a)
INPUT(b)
INPUT(c)
OUTPUT(p)
OUTPUT(q)
p = LUT 0x8 ( t, c )
t = XOR(a, b)  # defined after its use
q = vdd
"""
AIGER = "aag 7 3 0 2 4\n2\n4\n6\n14\n1\n14 12 6\n8 2 4\n10 3 5\n12 9 11\ni0 a\no1 q\nc\nremark\n"
TABLES = ["00010100", "11111111"]
ROWS = [[*f"{x:03b}", TABLES[0][x], "1"] for x in range(8)]


def csv(rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


FILES = {
    "f.blif": BLIF,
    "f.bench": BENCH,
    "f.aag": AIGER,
    "f.truth": "01100000\n11111111\n",
    "f.pla": ".i 3\n.o 2\n.type esop\n1-1 10\n-11 10\n--- 01\n",
    "whole.csv": csv([[*"abcpq"], *ROWS]),
    "titled.csv": csv([["A table"], ["inputs", "", "", "outputs"], [*"abcpq"], *ROWS]),
    "bare.csv": csv(ROWS[::-1], ";"),
    "numbered.csv": csv([["", *"abcpq"], *([str(i), *row] for i, row in enumerate(ROWS))]),
    "gap.csv": '"d","x",c,,p,q\nX,x,0,,0,1\n0,0,1,,0,1\n0,1,1,,1,1\n1,0,1,,1,1\n1,1,1,,0,TRUE\n',
    "bar.txt": "a b c | p q\n~~~~~~~~~~~\n" + csv([[*r[:3], "|", *r[3:]] for r in ROWS], " "),
}


def tables(path, **options):
    functions = pickle.loads(pickle.dumps(enspace.read_circuit(path, **options)))
    points = range(2 ** len(functions[0].inputs))
    return ["".join("-" if (v := f(x)) is None else str(v) for x in points) for f in functions]


@pytest.mark.parametrize("name", FILES)
def test_one_circuit_in_every_format(name, cli):
    Path(name).write_text(FILES[name])
    assert tables(name) == TABLES
    saved = cli("autosymmetry", name, "--json").stdout
    assert [line["degree"] for line in records(saved)] == [1, 3]
    Path("result").write_text(saved)
    assert "0 faults" in cli("verify", name, "result", "--of", "autosymmetry").stdout
    assert len(records(cli("approximate", name, "--max-error", 1, "--json").stdout)) == 2


def test_a_table_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["a", "b", None, "f"], [0, "X", None, "X"], [1, 0, None, 0], [1, 1, None, 1]]:
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    assert tables(tmp_path / "f.xlsx") == ["--01"]


def test_missing_rows_need_a_meaning(cli):
    Path("f.csv").write_text("a,b,,f\n0,1,,1\n1,1,,0\n")
    assert "--unlisted" in cli("autosymmetry", "f.csv", status=2).stderr
    assert [tables("f.csv", unlisted=word) for word in ("off", "dc")] == [["0100"], ["-1-0"]]
    Path("result").write_text(cli("autosymmetry", "f.csv", "--unlisted", "dc", "--json").stdout)
    assert "0 faults" in cli("verify", "f.csv", "result", "--of", "autosymmetry").stdout


def test_overlap_applies_to_a_table(tmp_path):
    (path := tmp_path / "f.csv").write_text("a,b,,f\n0,X,,1\nX,1,,X\n1,0,,0\n")
    assert [tables(path, overlap=word) for word in ("dc", "on")] == [["1-0-"], ["110-"]]


def test_exdc_gives_dont_cares(tmp_path):
    (path := tmp_path / "f.blif").write_text(
        BLIF.replace(
            ".end", ".exdc\n.inputs a b c\n.outputs p\n.names a t\n1 1\n.names t p\n1 1\n.end"
        )
    )
    assert tables(path) == ["0001----", "11111111"]


@pytest.mark.parametrize(
    "text",
    [
        ".model m\n.inputs a\n.outputs s\n.latch n s re clk 0\n.names a s n\n10 1\n.end\n",
        "aag 3 1 1 1 1\n2\n4 6 0\n4\n6 2 5\n",
    ],
)
def test_latches_are_cut(text, tmp_path, caplog):
    (tmp_path / "f").write_text(text)
    assert tables(tmp_path / "f") == ["0101", "0010"]
    assert "cut 1 latch:" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("f", BLIF.replace(".names a b t", ".names a p t"), "depends on itself"),
        ("f", BLIF.replace(".names q", ".names c"), "line 12.*'c' has a source"),
        ("f", BLIF.replace("11 0", "11 1"), "line 11.*both 0 and 1"),
        ("f", BLIF.replace("00 0", "000 0"), "line 10.*needs 2"),
        ("f", BLIF.replace(".end", ".subckt adder a=a"), "line 14.*write_blif"),
        ("f", BLIF + BLIF, "line 16.*twice"),
        ("f", BLIF.replace(".end", ".exdc\n.names a z\n1 1\n.end"), "line 15.*no output"),
        ("f", AIGER.replace("12 9 11\n", ""), "line 10.*cut off"),
        ("f", AIGER.replace("8 2 4", "8 2 14"), "depends on itself"),
        ("f", AIGER.replace("8 2 4", "8 2 40"), "line 8.*past"),
        ("f", "aig 3 2 0 1 1\n6\n\x02", "end too soon"),
        ("f", "aag 9999999 9999999 0 1 0\n", "limit"),
        ("f.truth", "0110\n011\n", "line 2.*first line's 4"),
        ("f.txt", "0110\n1001\n", "--input-format truth"),
        ("f", "a,b,f\n0,0,1\n0,1,1\n1,1,0\n", "empty column"),
        ("f", "a,b,,f\nX,X,,1\n0,1,,0\n", "line 3.*line 2.*both ON and OFF"),
        ("f", "a,,f\n0,,1\n1,,2\n", "line 3.*'2' is no value"),
        ("f", "a,,f\n#N/A,,1\n1,,0\n", "line 2.*'#N/A' is no value"),
        ("f", "a,,f,g\n0,,1,0\n1,,1\n", "line 3.*3 cells"),
        ("f", ".i 1\n.o 1\n.type esop\n1 -\n", "line 4.*no don't cares"),
        ("f.v", "module m(a, b);\n input a;\nendmodule\n", "berkeley-abc.*yosys"),
        ("f", "b = NOT(a)\n", "no PLA, BLIF.*'b = NOT"),
    ],
)
def test_bad_circuits_are_refused(name, text, message, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        enspace.read_circuit(tmp_path / name)


def source_in(form):
    """Writes a circuit, mostly by ABC, beside on.pla and off.pla. Returns its file name."""
    has_frees = form in ("pla", "csv", "exdc.blif")
    columns = structured(3, 0.25 * has_frees)[:5]
    for value, name in (("1", "on.pla"), ("0", "off.pla")):
        write_pla(Path(name), ["".join("01"[c == value] for c in column) for column in columns])
    write_pla(Path("source.pla"), columns)
    name = f"source.{form}"
    if form == "csv":
        rows = ([*f"{x:07b}", "", *row] for x, row in enumerate(zip(*columns, strict=True)))
        Path(name).write_text(csv(rows).replace("-", "X"))
    elif form == "aag":
        abc("read on.pla; strash; write_blif gates.blif")
        Path(name).write_text(as_text_aiger(Path("gates.blif").read_text()))
    elif form != "pla":
        commands = {
            "exdc.blif": "read_pla -d source.pla; write_blif",
            "blif": "read on.pla; strash; dc2; if -K 4; write_blif",
            "aig": "read on.pla; strash; dc2; write_aiger",
            "truth": "read on.pla; strash; &get; &write_truths -x",
            "esop.pla": "read on.pla; strash; &get; &exorcism",
        }
        abc(f"{commands[form]} {name}")
    return name


def as_text_aiger(blif):
    """From ABC's two-input gates, since it writes only the binary form."""
    literals = {f"x{i}": 2 * i + 2 for i in range(7)}
    gates = []
    for names, row, value in re.findall(r"\.names (.*)\n(\d*) (\d)", blif):
        *fanins, name = names.split()
        operands = [literals[x] ^ (bit == "0") for x, bit in zip(fanins, row, strict=True)]
        gates.append([2 * len(gates) + 16, *[*operands, 1, 1][:2]])
        literals[name] = gates[-1][0] ^ (value == "0")
    rows = [[2 * i + 2] for i in range(7)] + [[literals[f"z{i}"]] for i in range(5)] + gates
    return f"aag {7 + len(gates)} 7 0 5 {len(gates)}\n" + csv((map(str, r) for r in rows), " ")


def abc_proves_it_right(name):
    """No ON point gives 0, and no OFF point gives 1."""
    abc(f"read {name}; strash; write_blif built.blif")
    outputs = re.search(r"\.outputs ((?:.*\\\n)*.*)", Path("built.blif").read_text())[1]
    verdicts = []
    for part, fault in (("on", "10"), ("off", "11")):
        abc(f"read {part}.pla; strash; write_blif part.blif")
        Path("miter.blif").write_text(miter(len(outputs.replace("\\", "").split()), fault))
        verdicts.append("UNSATISFIABLE" in abc("read miter.blif; strash; iprove"))
    return all(verdicts)


def miter(outputs, fault):
    text, calls = "", ""
    for model in ("part", "built"):
        blif = Path(f"{model}.blif").read_text().replace("\\\n", "")
        inputs, results = (
            re.search(rf"\.{k} (.*)", blif)[1].split() for k in ("inputs", "outputs")
        )
        pins = [f"{x}=i{i}" for i, x in enumerate(inputs)]
        pins += [f"{x}={model}{i}" for i, x in enumerate(results)]
        calls += f".subckt {model} {' '.join(pins)}\n"
        text += re.sub(r"\.model .*", f".model {model}", blif)
    pairs = " ".join(f"part{i} built{i}" for i in range(outputs))
    rows = "".join("--" * i + fault + "--" * (outputs - 1 - i) + " 1\n" for i in range(outputs))
    ports = " ".join(f"i{i}" for i in range(len(inputs)))
    return f".model m\n.inputs {ports}\n.outputs f\n{calls}.names {pairs} f\n{rows}.end\n{text}"


@needs_abc
@pytest.mark.parametrize(
    "form", ["pla", "csv", "exdc.blif", "blif", "aig", "aag", "truth", "esop.pla"]
)
@pytest.mark.scalable
def test_abc_proves_every_circuit_right_on_the_care_set(form, cli):
    name = source_in(form)
    for at, cost in enumerate(COSTS * (2 if THOROUGH else 1)):
        suffix = ["blif", "v"][(at + at // 4 + len(form)) % 2]
        more = ["--shared"] * (at == len(form) % 4)
        cli("autosymmetry", name, "--cost", cost, "--emit", f"out.{suffix}", *more)
        assert abc_proves_it_right(f"out.{suffix}")
    assert not abc_proves_it_right("off.pla")


@needs_abc
@pytest.mark.parametrize("cost", COSTS)
def test_abc_proves_a_wide_circuit_right(cost, cli):
    rng = random.Random(0)
    cubes = ["".join(rng.choices("01-", (3, 3, 2), k=60)) for _ in range(10)]
    for name, values in (("f", "10"), ("on", "10"), ("off", "01")):
        rows = "".join(f"{cube} {values[at % 2]}\n" for at, cube in enumerate(cubes))
        Path(f"{name}.pla").write_text(".i 60\n.o 1\n" + ".type fr\n" * (name == "f") + rows)
    cli("autosymmetry", "f.pla", "--cost", cost, "--emit", "out.blif")
    assert abc_proves_it_right("out.blif")


@needs_abc
@pytest.mark.parametrize("cost", COSTS[1:])
def test_an_approximation_loses_the_same_points_at_any_cost(cost, cli):
    write_pla(Path("f.pla"), columns := structured(5, 0.3))
    words = ["--max-error", 20, "--json", "--cost", cost, "--emit", "out.blif"]
    lines = records(cli("approximate", "f.pla", *words).stdout)
    abc("read out.blif; strash; collapse; write_pla flat.pla")
    for column, table, line in zip(columns, tables("flat.pla"), lines, strict=True):
        pairs = list(zip(column, table, strict=True))
        assert (pairs.count(("0", "1")), pairs.count(("1", "0"))) == (0, line["lost"])


@needs_abc
def test_the_counts_are_those_of_the_file(cli):
    write_pla(Path("f.pla"), structured(4, 0.2))
    results = [enspace.autosymmetry(function) for function in enspace.read_pla("f.pla")]
    assert enspace.write_circuit("out.blif", results) is None
    counts = enspace.write_circuit("out.blif", results, cost="literals")
    stated = re.search(r"lit\(sop\) =\s*(\d+)", abc("read out.blif; print_stats -f"))[1]
    assert counts["after"]["literals"] == int(stated) < counts["before"]["literals"]
    counts = enspace.write_circuit("out.v", results, cost="xag")
    text = Path("out.v").read_text()
    assert [counts["after"]["and"], counts["after"]["xor"], 0] == [*map(text.count, "&^|")]
    assert counts["after"]["and"] < counts["before"]["and"]
    assert (
        records(cli("autosymmetry", "f.pla", "--cost", "xag", "--json").stdout)[0]["gates"]
        == counts
    )
    with pytest.raises(InputError, match="no cost"):
        enspace.write_circuit("out.v", results, cost="area")


def test_a_layer_that_does_not_pay_is_dropped_and_xors_are_shared(cli):
    Path("f.pla").write_text(".i 3\n.o 1\n000 1\n111 1\n")
    (line,) = records(cli("autosymmetry", "f.pla", "--cost", "aig", "--json").stdout)
    assert (line["degree"], line["layer"]) == (1, [["x0"], ["x1"], ["x2"]])
    parities = ["".join(str((x & mask).bit_count() % 2) for x in range(128)) for mask in (63, 126)]
    write_pla(Path("f.pla"), parities)
    assert cli("autosymmetry", "f.pla", "--cost", "xag").stdout.split()[-3:-1] == ["0", "6"]


@needs_abc
@pytest.mark.parametrize("suffix", ["blif", "v"])
def test_legal_names_stay_as_they_are(suffix, cli):
    header = ".ilb a(0) a(1) b[2] $c d/e 1'b1 y0\n.ob f(0) f%1 n0 in<3> g.h {k} =\n"
    write_pla(Path("f.pla"), structured(1, 0), header)
    cli("autosymmetry", "f.pla", "--cost", "xag", "--emit", f"out.{suffix}")
    assert "Networks are equivalent" in abc(f"cec f.pla out.{suffix}")


@needs_abc
def test_an_input_that_is_an_output_and_unnamed_ports_match_their_source(cli):
    Path("f.blif").write_text(".model m\n.inputs a b\n.outputs a f\n.names a b f\n01 1\n.end\n")
    abc("read f.blif; strash; write_aiger f.aig")
    for name in ("f.blif", "f.aig"):
        cli("autosymmetry", name, "--emit", "out.blif")
        assert "Networks are equivalent" in abc(f"cec {name} out.blif")


@needs_abc
def test_a_wide_netlist_is_taken_cone_by_cone(cli):
    abc("gen -N 40 -a adder.blif; read adder.blif; strash; write_aiger -s adder.aig")
    lines = records(cli("autosymmetry", "adder.aig", "--json").stdout)
    # Sum bit i reads 2i + 2 inputs, and its own two only by their XOR.
    assert [line["degree"] for line in lines] == [79 - 2 * i for i in range(40)] + [0]


@needs_abc
@pytest.mark.skipif(not CASES.exists(), reason="the shared cases are absent")
@pytest.mark.parametrize(("name", "most"), [("max1024", 400), ("9sym", 47), ("dk27", 18)])
def test_an_aig_is_no_larger_than_the_plain_cover(name, most, cli):
    cli("autosymmetry", CASES / "pla" / f"{name}.pla", "--cost", "aig", "--emit", "out.blif")
    printed = abc("read out.blif; strash; dc2; dc2; dc2; print_stats")
    assert int(re.search(r"and =\s*(\d+)", printed)[1]) <= most
