"""PLA files in, and circuits out, judged by ABC."""

import random
import shutil
import subprocess

import pytest
from support import records

import enspace
from enspace import InputError

ABC = shutil.which("berkeley-abc")
needs_abc = pytest.mark.skipif(ABC is None, reason="berkeley-abc is not installed")


def tables(tmp_path, text, **options):
    path = tmp_path / "f.pla"
    path.write_text(text)
    return [
        "".join("-" if (v := f(x)) is None else str(v) for x in range(2 ** len(f.inputs)))
        for f in enspace.read_pla(path, **options)
    ]


@pytest.mark.parametrize(
    ("kind", "table"),
    [("f", "1000"), ("fd", "10-0"), ("fr", "10--"), ("fdr", "10--"), ("r", "1011"), ("dr", "10-1")],
)
def test_each_type_implies_its_sets(tmp_path, kind, table):
    assert tables(tmp_path, f".i 2\n.o 1\n.type {kind}\n00 1\n01 0\n10 -\n11 ~\n") == [table]


@pytest.mark.parametrize(
    "text",
    [
        ".i 2\n.o 2\n0- 10\n11 -1\n.e\n",
        "A title\n# remark\n.i 2\n.o 2\n.p 7\n.phase 01\n.pair 1 (0 1)\n0 2|4 3 # so\n1 1|2 4\n",
        ".i 2\n.o 2\n.ilb a\n b\n.ob p#1 q\n0\nx\n1~\n11\nX1\n.end\nleftovers\n",
        ".i 2 .o 2 .ilb a b .ob p q .p 3 0- 10\n11 -1 ?1 11 .e",
        ".mv 3 2 2\n.ilb a b\n.pair 1\n(a\nb)\n.phase 10 0- 10\n11-1\n",
    ],
)
def test_the_spellings_of_one_function(tmp_path, text):
    assert tables(tmp_path, text) == ["110-", "0001"]


def test_3_is_an_off_point(tmp_path):
    assert tables(tmp_path, ".i 1\n.o 1\n.type fr\n0 3\n1 ~\n") == ["0-"]


def test_overlap_is_reported_and_can_be_read_either_way(tmp_path, caplog):
    text = ".i 2\n.o 1\n0- 1\n-1 -\n"
    assert tables(tmp_path, text) == ["1-0-"]
    assert "--overlap on" in caplog.text
    assert tables(tmp_path, text, overlap="on") == ["110-"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".i 2\n.o 1\n.type fr\n1- 1\n00 0\n11 0\n", "line 6.*line 4.*both ON and OFF"),
        (".i 3\n.o 2\n001 10\n01", "line 4.*cut off"),
        (".i 3\n.o 1\n01 1\n001 1\n111 1\n", "line 3.*cut off"),
        (".i 3\n.o 1\n0011 1\n", "line 3.*too long"),
        (".i 2\n.o 1\n0o 1\n", "line 3"),
        (".i 2\n.o 1\n01101 1\n10010 1\n", "line 3.*too long"),
        (".i 4\n.o 2\n01 1\n10 1\n", "line 3.*cut off"),
        (".i 3\n.o 2\n0110 1\n", "line 3.*4 inputs"),
        (".i 2\n.o 2\n.ob p\n1x 10\n", "line 3.*1 names"),
        (".i 2\n.o 2\n.ob p 01 10\n", "line 3.*1 names"),
        (".i 2\n.o 1\n.pair 1\n01 1\n", "line 3.*pair"),
        (".mv 3 1 4 2\n", "multi-valued"),
        ("01 1\n.i 2\n.o 1\n", "line 1.*before"),
        (".i 2\n.o 1\n.ilb a\n01 1\n", "line 3.*1 names"),
        (".i 2\n.o 1\n01 1\n.type fr\n", "line 4"),
        (".i 999999999\n", "limit"),
        ("", "no PLA"),
    ],
)
def test_bad_files_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=f"f.pla.*{message}"):
        tables(tmp_path, text)


@pytest.mark.parametrize(
    ("suffix", "mark"), [("blif", "q is comp"), ("v", "q is comp"), ("pla", "#.phase 10")]
)
def test_complemented_outputs_are_mentioned(cli, tmp_path, suffix, mark):
    (tmp_path / "f.pla").write_text(".i 2\n.o 2\n.ob p q\n#.phase 10\n11 11\n")
    assert "complemented (1)" in cli("autosymmetry", "f.pla", "--emit", f"out.{suffix}").stderr
    assert mark in (tmp_path / f"out.{suffix}").read_text()


def structured(seed, dont_cares):
    """Outputs that depend on a few XORs of 7 inputs; the last two are constant."""
    rng = random.Random(seed)
    columns = []
    for count in (1, 2, 3, 4, 7):
        forms = [rng.randrange(1, 128) for _ in range(count)]
        inner = rng.choices("01", k=2**count)
        keys = (sum((x & f).bit_count() % 2 << i for i, f in enumerate(forms)) for x in range(128))
        columns.append(["-" if rng.random() < dont_cares else inner[key] for key in keys])
    return [*map("".join, columns), "0" * 128, "1" * 128]


def write_pla(path, columns, header=""):
    rows = (f"{x:07b} {''.join(row)}\n" for x, row in enumerate(zip(*columns, strict=True)))
    path.write_text(f".i 7\n.o {len(columns)}\n{header}{''.join(rows)}")


def abc(commands):
    return subprocess.run([ABC, "-c", commands], capture_output=True, text=True, check=True).stdout


def circuit_tables(tmp_path, name):
    abc(f"read {name}; strash; collapse; write_pla flat.pla")
    return tables(tmp_path, (tmp_path / "flat.pla").read_text())


@needs_abc
@pytest.mark.parametrize("suffix", ["blif", "v"])
@pytest.mark.parametrize("seed", range(3))
def test_abc_proves_the_circuit_equal(cli, tmp_path, seed, suffix):
    write_pla(tmp_path / "source.pla", structured(seed, 0))
    cli("autosymmetry", "source.pla", "--emit", f"out.{suffix}")
    assert "Networks are equivalent" in abc(f"cec source.pla out.{suffix}")
    write_pla(tmp_path / "other.pla", structured(seed + 1, 0))
    assert "NOT EQUIVALENT" in abc(f"cec other.pla out.{suffix}")


@needs_abc
@pytest.mark.parametrize("suffix", ["blif", "v"])
@pytest.mark.parametrize("budget", [None, 20])
def test_the_circuit_covers_on_and_misses_off(cli, tmp_path, suffix, budget):
    columns = structured(5, 0.3)
    write_pla(tmp_path / "source.pla", columns)
    command = ["autosymmetry"] if budget is None else ["approximate", "--max-error", budget]
    lines = records(cli(*command, "source.pla", "--json", "--emit", f"out.{suffix}").stdout)
    built = circuit_tables(tmp_path, f"out.{suffix}")
    for column, table, line in zip(columns, built, lines, strict=True):
        pairs = list(zip(column, table, strict=True))
        assert pairs.count(("0", "1")) == 0
        assert pairs.count(("1", "0")) == line.get("lost", 0) <= (budget or 0)


@needs_abc
@pytest.mark.parametrize("suffix", ["blif", "v"])
def test_awkward_names_stay_names(cli, tmp_path, suffix):
    header = ".ilb wire a[0] y0 y0 .end x\\ `d;(\n.ob input a#b /* */ 1'b1 \x1b[2J \u00e9\n"
    write_pla(tmp_path / "named.pla", structured(1, 0), header)
    write_pla(tmp_path / "plain.pla", structured(1, 0))
    assert "\x1b" not in cli("autosymmetry", "named.pla", "--emit", f"out.{suffix}").output
    assert "Networks are equivalent" in abc(f"cec -n plain.pla out.{suffix}")


def test_the_emitted_pla_keeps_the_dont_cares(cli, tmp_path):
    columns = structured(2, 0.1)
    columns[4] = "".join(
        "0001011-10000010"[(x >> 4) * 2 + (x & 15).bit_count() % 2] for x in range(128)
    )
    write_pla(tmp_path / "source.pla", columns)
    cli("autosymmetry", "source.pla", "--output", 4, "--emit", "out.pla")
    result = enspace.autosymmetry(enspace.read_pla("source.pla")[4])
    (table,) = tables(tmp_path, (tmp_path / "out.pla").read_text())
    expected = [result.restriction(y) for y in range(2 ** (7 - result.degree))]
    assert result.degree > 0
    assert "-" in table
    assert [None if value == "-" else int(value) for value in table] == expected


def test_the_command_speaks_in_the_users_names(cli, tmp_path):
    (tmp_path / "f.pla").write_text(
        ".i 4\n.o 1\n.ilb a b c d\n.ob odd\n001- 1\n010- 1\n100- 1\n111- -\n"
    )
    assert "y0 = a ^ b ^ c" in cli("autosymmetry", "f.pla", "--output", "odd").stdout
    (line,) = records(cli("autosymmetry", "f.pla", "--json").stdout)
    assert line["restriction"] == {"inputs": 1, "on": 1, "dc": 0}
    assert (line["degree"], line["degree_dc_as_0"], line["degree_dc_as_1"]) == (3, 1, 3)
    (line,) = records(cli("approximate", "f.pla", "--max-error", 0, "--json").stdout)
    assert line["flat"]["product"] == "(a ^ b ^ c)"
    assert "no output" in cli("autosymmetry", "f.pla", "--output", 1, status=2).stderr
    assert "named twice" in cli("autosymmetry", "f.pla", "--emit", "f.pla", status=2).stderr


def test_a_timeout_gives_a_space_and_a_bound(cli, tmp_path):
    rng = random.Random(0)
    rows = (f"{rng.getrandbits(40):040b} {i % 2}\n" for i in range(130))
    (tmp_path / "f.pla").write_text(".i 40\n.o 1\n.type fr\n" + "".join(rows))
    (line,) = records(cli("autosymmetry", "f.pla", "--json", "--timeout", 0, status=3).stdout)
    assert not line["optimal"]
    assert line["degree"] < line["upper_bound"]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.v"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match="No space left"):
        enspace.write_circuit(path, [enspace.autosymmetry(enspace.BooleanFunction([1, 2]))])
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.v", "old")]
