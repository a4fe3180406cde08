"""Netlists as benchmarks, ABC and Yosys write them, compared with those programs."""

import random
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from test_circuits import AIGER, BENCH, BLIF, TABLES, tables
from test_pla import abc, needs_abc, structured, write_pla

import enspace
from enspace import InputError

needs_yosys = pytest.mark.skipif(not shutil.which("yosys"), reason="yosys is not installed")

LATCHES = """.model m
.inputs a b
.outputs z a s_in z
.latch z s 0
.latch z t 1
.latch a u
.latch n v re a 2
.latch n w 3
.names a s t z
01- 1
1-0 1
.names b u v w n
1-01 0
.names w s_in
0 1
.end
"""
KISS = ".start_kiss\n.i 1\n.o 1\n.s 2\n0 A B 1\n.end_kiss\n.latch_order s\n.code A 0\n"
UNUSED = ".model spare\n.inputs x\n.outputs y\n.names x y\n0 1\n.end\n"
VERILOG = """module part(input a, b, output y); assign y = a ^ b; endmodule
module top(input clock, enable, reset, a, b, output reg q);
  wire d;
  part inner(a, b, d);
  %s
endmodule
"""


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text):
    Path("f").write_text(text)
    return tables("f")


def abc_tables(name):
    Path("flat.pla").unlink(missing_ok=True)
    abc(f"read {name}; strash; comb; short_names; collapse; write_pla flat.pla")
    return tables("flat.pla")


def yosys(script, name):
    subprocess.run(["yosys", "-q", "-p", script, name], check=True, capture_output=True)


def follow_advice(name, program):
    """Run the command that the refusal of a file gives, and return the file that it writes."""
    with pytest.raises(InputError) as refusal:
        enspace.read_circuit(name)
    command = re.search(rf'{program} -. "[^"]*"( FILE)?', str(refusal.value))[0]
    command = command.replace("FILE", name).replace("LIBRARY", "cells.genlib")
    Path("flat.blif").unlink(missing_ok=True)
    subprocess.run(shlex.split(command), check=True, capture_output=True)
    return "flat.blif"


@needs_abc
@pytest.mark.parametrize("suffix", ["blif", "v"])
def test_every_latch_is_an_output_and_is_emitted(suffix, cli):
    Path("f.blif").write_text(LATCHES)
    names = [function.name for function in enspace.read_circuit("f.blif")]
    assert names == ["z", "a", "s_in", "z_3", "s_in_4", "t_in", "u_in", "n", "w_in"]
    cli("autosymmetry", "f.blif", "--emit", f"out.{suffix}")
    assert tables("f.blif") == abc_tables("f.blif")
    written = abc_tables(f"out.{suffix}")
    if suffix == "v":
        # Verilog gains a clock, as its third input, and no output reads it.
        halves = np.array([[*table] for table in written]).reshape(len(written), 4, 2, -1)
        assert (halves[:, :, 0] == halves[:, :, 1]).all()
        written = ["".join(table.ravel()) for table in halves[:, :, 0]]
    assert written == tables("f.blif")


@needs_abc
@pytest.mark.parametrize(
    "commands",
    [
        "write_bench out",
        "strash; write_bench out",
        "strash; write_bench -l out",
        "strash; if -K 6; write_bench out",
        "strash; write_blif out",
    ],
)
@pytest.mark.parametrize("source", ["f.blif", "f.pla"])
def test_what_abc_writes_is_read(source, commands):
    Path("f.blif").write_text(LATCHES.replace("s_in z", "s_in"))
    write_pla(Path("f.pla"), structured(2, 0))
    name = "out.bench" if "bench" in commands else "out.blif"
    abc(f"read {source}; {commands.removesuffix('out')} {name}")
    assert tables(name) == tables(source)


@needs_abc
@pytest.mark.parametrize("seed", range(4))
def test_a_random_bench_is_read_as_in_abc(seed):
    rng = random.Random(seed)
    sizes = dict.fromkeys(("AND", "NAND", "OR", "NOR"), (2, 3, 4))
    sizes |= {"XOR": [2], "XNOR": [2], "NOT": [1], "BUFF": [1], "MUX": [3]}
    signals, lines = ["G1", "a[0]", "b.c", "17", "s", "t"], []
    for at, kind in enumerate(rng.sample([*sizes] * 2, 2 * len(sizes))):
        lines.append(f"n{at} = {kind}({', '.join(rng.sample(signals, rng.choice(sizes[kind])))})")
        signals.append(f"n{at}")
    lines += ["s = DFF(n17)", "t = DFF(n16)"]
    rng.shuffle(lines)
    ports = [f"INPUT({x})" for x in signals[:4]] + [f"OUTPUT({x})" for x in signals[3:]]
    Path("f.bench").write_text("\n".join(["# 2 D-type flipflops", *ports, *lines, ""]))
    assert tables("f.bench") == abc_tables("f.bench")


def test_a_wide_xor_is_a_parity():
    ports = "".join(f"input({x})\n" for x in "abcde") + "output(y)\noutput(z)\n"
    odd = "".join(str(x.bit_count() % 2) for x in range(32))
    even = odd.translate(str.maketrans("01", "10"))
    assert read(ports + "y = xor(a,b,c,d,e)\nz=XNOR(a, b, c, d, e, gnd)") == [odd, even]


@needs_abc
@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("f.blif", BLIF.replace(".end", ""), "no .end"),
        ("f.blif", BLIF.replace("a b t", "a lost t"), "line 9: nothing drives 'lost'"),
        ("f.blif", BLIF.replace("p q", "p q lost"), "line 5: nothing drives 'lost'"),
        ("f.blif", BLIF + UNUSED, "skipped the unused 'spare'"),
        ("f.bench", BENCH.replace("a, b", "a, lost"), "nothing drives 'lost'"),
    ],
)
def test_an_irregular_benchmark_is_read_as_in_abc_with_a_note(name, text, note, caplog):
    Path(name).write_text(text)
    assert tables(name) == abc_tables(name)
    assert note in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        BLIF.replace(".names t", KISS + ".names t"),
        BLIF.replace(".names t", ".and_gate_delay 2\n.output_required p 1 1\n.area 3\n.names t"),
        ".model box\n.inputs x\n.outputs y\n.blackbox\n.end\n" + BLIF,
        BLIF.replace(".names q\n1", ".conn $true q"),
        AIGER.replace("o1 q\n", "o1 q\nn4 inner\n"),
    ],
)
def test_what_does_not_change_the_function_is_skipped(text):
    assert read(text) == TABLES


@pytest.mark.parametrize("text", [BLIF, BENCH, AIGER.partition("i0")[0]])
def test_no_cut_changes_a_function_in_silence(text, caplog):
    for size in range(len(text)):
        caplog.clear()
        try:
            found = read(text[:size])
        except InputError:
            continue
        assert found == TABLES or "cut off" in caplog.text, text[:size]


def with_exdc(tail):
    return BLIF.replace(".end", f".exdc\n.inputs a b c\n{tail}.end")


@needs_abc
def test_a_lone_exdc_output_frees_all_outputs_as_in_abc():
    Path("f.blif").write_text(with_exdc(".outputs never\n.names a never\n1 1\n"))
    assert tables("f.blif") == ["0001----", "1111----"]
    for row, verdict in (("0 1", "are equivalent"), ("1 1", "NOT EQUIVALENT")):
        Path("other.blif").write_text(BLIF.replace(".names q\n1", f".names a q\n{row}"))
        assert verdict in abc("cec f.blif other.blif")


@pytest.mark.parametrize(
    ("tail", "expected", "note"),
    [
        (".outputs q\n.names a q\n1 1\n", [TABLES[0], "1111----"], "frees only 'q'"),
        (".outputs p q\n.names a q\n1 1\n", [TABLES[0], "1111----"], "no table for 'p'"),
        (".names p\n.names q\n.names a t\n1 1\n", TABLES, "the table 't'"),
    ],
)
def test_a_doubtful_exdc_is_mentioned(tail, expected, note, caplog):
    assert read(with_exdc(tail)) == expected
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_exdc(".names a p\n1 1\n.names b Q\n1 1\n"), "line 18.*'Q' is no output"),
        (with_exdc(".outputs p\n.names a p\n1 1\n.names b q\n1 1\n"), "line 19.*'q' is no output"),
        (with_exdc(".outputs p r\n.names a p\n1 1\n.names b r\n1 1\n"), "line 16.*'r'"),
        (with_exdc(".names t p\n0 1\n"), "line 16.*nothing drives 't'"),
        (with_exdc(".latch a p\n"), "line 16.*latch"),
        (BLIF.replace(".end", ".output_invert p\n.end"), "line 14.*'.output_invert p' is not"),
        (BLIF.replace(".end", ".latch p a b\n.end"), "line 14.*'.latch p a b' is not"),
        (BLIF.replace(".end", ".start_kiss\n.end"), "line 14.*no .end_kiss"),
        (BLIF.replace(".end", ".subckt LUT2 I=a\n.end"), "line 14.*does not define"),
        (BLIF + ".names a r\n1 1\n", "line 15.*'.names a r' follows .end"),
        (BLIF.partition("00 0")[0], "line 9.*no rows.*cut off"),
        (BLIF.partition(".names q")[0], "line 5.*nothing drives 'q'.*cut off"),
        (f".model m\n.inputs a\n.outputs z\n{KISS}.end\n", "assign its states"),
        (BENCH.replace("XOR", "MAJ"), r"line 8.*'t = MAJ\(a, b\)' is not understood"),
        (BENCH.replace("XOR", "NOT"), r"line 8.*NOT\(a, b\)"),
        (BENCH.replace("XOR", "LUT 0x16"), "line 8.*0x16"),
        (BENCH.replace("XOR(", "DFFRSE(c, gnd, gnd, "), "line 8.*DFFRSE"),
        (BENCH + "t = OR(a, b)\n", "line 10.*'t' has a source"),
        (AIGER.replace("i0 a", "4 6 8"), "line 11.*'4 6 8'"),
        (AIGER.replace("8 2 4", "8 2 four"), "line 8.*'8 2 four'"),
        ("aag 2 1 0 1 0\n2\n4\n", "line 3.*nothing drives"),
        ("aag 2 1 1 1 0\n2\n4 2 3\n4\n", "line 3.*a latch starts"),
        (".i 1\n.o 1\n.typ fr\n0 1\n", "line 3.*'.typ fr' is not understood"),
        (".i 1\n.o 1\n.p many\n0 1\n", "line 3.*'many'"),
        (".i 1\n.o 1\n.s 2\n0 0\n", "line 3.*KISS"),
        ("a,,f\n0,,1\n1,,0 === sic\n", "line 3.*'0 === sic'"),
        ("X,X,,X\n0,X,,1\n1,X,,0\n", "line 1.*every point"),
        ("a,,f\n-,,-\n0,,1\n1,,0\n", "line 2.*every point"),
        ("# A comment\n", "empty"),
        ("1 3\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n", "Bristol Fashion"),
        ("1 2\n1 0 1\n\n1 1 0 1 INV\n", "Bristol Fashion"),
    ],
)
def test_what_is_not_understood_is_refused(text, message):
    with pytest.raises(InputError, match=f"^f.*{message}"):
        read(text)


@needs_abc
@pytest.mark.parametrize(
    ("name", "commands"),
    [
        ("f.v", "write_verilog"),
        ("f.eqn", "write_eqn"),
        ("mapped.blif", "read_library cells.genlib; strash; map; write_blif"),
    ],
)
def test_the_advice_to_use_abc_works(name, commands):
    pin = "PIN * UNKNOWN 1 999 1 0 1 0"
    Path("cells.genlib").write_text(
        "GATE zero 0 O=CONST0;\nGATE one 0 O=CONST1;\n"
        f"GATE buf 1 O=a; {pin}\nGATE inv 1 O=!a; {pin}\nGATE nand 2 O=!(a*b); {pin}\n"
    )
    Path("f.blif").write_text(BLIF)
    abc(f"read f.blif; {commands} {name}")
    assert tables(follow_advice(name, "berkeley-abc")) == TABLES


@needs_abc
def test_a_model_that_a_later_one_uses_is_not_the_top():
    top = ".model top\n.inputs a b\n.outputs z\n.subckt spare x=b y=z\n.end\n"
    Path("f.blif").write_text(UNUSED + top)
    assert tables(follow_advice("f.blif", "berkeley-abc")) == ["1010"]


@needs_yosys
@pytest.mark.parametrize(
    ("statement", "rule"),
    [
        ("always @(posedge clock) if (enable) q <= d;", lambda e, r, d, q: d if e else q),
        ("always @(negedge clock) q <= reset ? 1 : d;", lambda e, r, d, q: r | d),
        (
            "always @(posedge clock, posedge reset) if (reset) q <= 0; else if (enable) q <= d;",
            lambda e, r, d, q: 0 if r else d if e else q,
        ),
    ],
)
@pytest.mark.parametrize("name", ["f.v", "cells.blif"])
def test_the_advice_for_yosys_flip_flops_works(name, statement, rule):
    Path("f.v").write_text(VERILOG % statement)
    if name == "cells.blif":
        yosys("synth -top top; write_blif cells.blif", "f.v")
    _, next_state = enspace.read_circuit(follow_advice(name, "yosys"))
    for point in range(64):
        bits = dict(zip(next_state.inputs, map(int, f"{point:06b}"), strict=True))
        state = bits[next_state.inputs[-1]]
        expected = rule(bits["enable"], bits["reset"], bits["a"] ^ bits["b"], state)
        assert next_state(point) == expected


@needs_yosys
@pytest.mark.parametrize("options", ["", "-impltf -conn -attr -cname -iname"])
def test_what_yosys_leaves_undefined_is_a_dont_care(options, caplog, cli):
    Path("f.v").write_text(
        "module m(input s, a, output y, u, k);\n"
        "assign y = s ? 1'bx : a; assign u = 1'bx; assign k = 1;\nendmodule\n"
    )
    yosys(f"hierarchy -top m; proc -noopt; simplemap; write_blif {options} f.blif", "f.v")
    assert tables("f.blif") == ["01--", "----", "1111"]
    assert "$undef decides 'y', 'u'" in caplog.text
    cli("autosymmetry", "f.blif", "--emit", "out.blif")
    assert tables("out.blif")[::2] == ["0101", "1111"]


@needs_yosys
@pytest.mark.parametrize("options", ["-ascii -symbols", "-symbols"])
def test_the_aiger_of_yosys_is_read(options):
    Path("f.v").write_text(
        "module m(input a, b, c, output p, q); assign p = (a ^ b) & c, q = 1; endmodule\n"
    )
    yosys(f"synth -top m; aigmap; write_aiger {options} f.aig", "f.v")
    functions = enspace.read_circuit("f.aig")
    assert (functions[0].inputs, tables("f.aig")) == (("a", "b", "c"), TABLES)
