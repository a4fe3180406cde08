"""S-boxes and Boolean functions as they stand in source code, papers and collections."""

import io
import json

import numpy as np
import pytest
import sympy
from styles import folded, lines
from sympy.logic.boolalg import ANFform

import enspace
from enspace import InputError

BOX = [3, 8, 15, 1, 10, 6, 5, 11, 14, 13, 4, 2, 7, 0, 9, 12]
OTHER = BOX[::-1]
NARROW = [y % 4 for y in BOX]
BENT = "0001000100011110"
WORD = "".join(f"{y:x}" for y in BOX)


def saved(*arrays):
    stream = io.BytesIO()
    for array in arrays:
        np.save(stream, array)
    return stream.getvalue()


def cells(table, form="{}"):
    return ", ".join(map(form.format, table))


def arms(form, table=BOX):
    return "\n".join(form.format(x=x, y=y) for x, y in enumerate(table)) + "\n"


C_FILE = f"""/* A toy cipher. */
#include <stdint.h>
#define ROUNDS 31
typedef unsigned char u8;
static const u8 S[16] =
{{
\t{cells(BOX, "{:#x}")}
}};
void layer(u8 state[8]) {{
\tu8 scratch[8] = {{0}};
\tfor (int i = 0; i < 8; --i) {{ state[i] = (S[state[i] >> 4] << 4) | S[state[i] & 0xf]; }}
\tprintf("done (%d\\n", mix(a, b, c, d));
}}
"""
PYTHON_FILE = f'''"""It's a toy cipher."""
class Toy:
    box = np.array({BOX}, dtype=np.uint8)

    def layer(self, state):
        return [self.box[x % 16] for x in state[0:8]]
'''
RUST_FILE = f"""#![no_std]
const S: &'static [u8] = &[{cells(BOX)}];
pub fn layer<'a>(state: &'a mut [u8; 8]) {{ let mut copy = [0u8; 8]; }}
"""
GO_FILE = f'package toy\nimport "fmt"\nvar (\n\tbox = []byte{{{cells(BOX)}}}\n\trounds = 31\n)\n'
VERILOG_FILE = (
    "`timescale 1ns/1ps\nmodule box(x, y);\ninput [3:0] x;\noutput reg [3:0] y;\n"
    "always @(x) begin\n case (x[3:0])\n"
    + arms("  4'd{x} : begin\n   y[3:0] = 4'h{y:X};\n  end", BOX[:-1])
    + "  default : y = 4'hC;\n endcase\nend\nendmodule\n"
)


@pytest.mark.parametrize(
    "content",
    [
        C_FILE,
        PYTHON_FILE,
        RUST_FILE,
        GO_FILE,
        VERILOG_FILE,
        "y <= " + arms('x"{y:x}" when x = x"{x:x}" else', BOX[:-1]) + 'x"c";',
        "constant S : rom := (" + arms("{x} => 16#{y:X}#,").rstrip(",\n") + ");",
        "localparam logic [3:0] S [16] = '{" + cells(BOX, "4'h{:x}") + "};",
        "const u8 s[] = {" + arms("[{x}] = {y},") + "};",
        arms("S({x}) = {y}"),
        arms("{x:x}: {y:x}"),
        arms("{x:04b} -> {y:04b}"),
        "static final long[] S = {" + cells(BOX, "{}L") + "};",
        f"S = bytes.fromhex('{bytes(BOX).hex()}')",
        f"S = [\n{cells(BOX[:5])},\n{cells(BOX[5:])}]",
        f"{cells(BOX[:8])},\n{cells(BOX[8:])}",
        f"S = {' '.join(map(str, BOX[:8]))}\n{' '.join(map(str, BOX[8:]))}",
        lines([x, BOX[x], x + 8, BOX[x + 8]] for x in range(8)),
        lines([range(8), BOX[:8], range(8, 16), BOX[8:]]),
        lines([["S", *range(4)], *([i, *row] for i, row in enumerate(folded(BOX, 4)))]),
        "   x0 x1 x2 x3\n" + lines([f"{i}x", *row] for i, row in enumerate(folded(BOX, 4))),
        lines([f"{4 * i:02x}:", *row] for i, row in enumerate(folded(BOX, 4))),
        "x & "
        + " & ".join(f"\\texttt{{{x:x}}}" for x in range(16))
        + " \\\\\n$S[x]$ & "
        + " & ".join(WORD),
        lines(f"{y:04b}" for y in BOX),
        json.dumps({"name": "toy", "bits": 4, "table": BOX}),
        json.dumps(dict(enumerate(BOX))),
        f"Out[3]: {BOX}",
        f"%2 = {BOX}",
    ],
)
def test_one_sbox(read, content):
    assert list(read(content, enspace.read_sbox)) == BOX


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        (f"{BOX}\n{OTHER}", {}, [None, None]),
        (lines([BOX, OTHER]), {}, [None, None]),
        (json.dumps([BOX, OTHER], indent=1), {}, [None, None]),
        (saved(np.array([BOX, OTHER])), {}, [None, None]),
        (f"{WORD}\n{WORD[::-1]}", {}, [None, None]),
        (json.dumps([WORD, WORD[::-1]]), {}, [None, None]),
        (lines([[0, *BOX], [1, *OTHER]], ","), {}, [None, None]),
        (f"{lines(folded(BOX, 4))}\n{lines(folded(OTHER, 4))}", {"bits": 4}, [None, None]),
        (f"int s[2][16] = {{{{{cells(BOX)}}}, {{{cells(OTHER)}}}}};", {}, ["s[0]", "s[1]"]),
        (repr({"P": BOX, "Q": OTHER}), {}, ["P", "Q"]),
        (repr([("P", BOX), ("Q", OTHER)]), {}, ["P", "Q"]),
        (json.dumps([{"name": "P", "lut": BOX}, {"name": "Q", "lut": OTHER}]), {}, ["P", "Q"]),
        (f"Cipher,LUT\nP,{WORD}\nQ,{WORD[::-1]}", {}, ["P", "Q"]),
        (f'name,table\nP,"{BOX}"\nQ,"{OTHER}"', {}, ["P", "Q"]),
        (f"P,{WORD}\nA,{WORD[::-1]}", {}, ["P", "A"]),
        (lines([["x", *range(16)], ["P(x)", *BOX], ["Q(x)", *OTHER]]), {}, ["P(x)", "Q(x)"]),
        ("x,P,Q\n" + lines(zip(range(16), BOX, OTHER, strict=True), ","), {}, ["P", "Q"]),
        ("S1,S2\n" + lines(zip(BOX, OTHER, strict=True), ","), {}, ["S1", "S2"]),
    ],
)
def test_two_sboxes(read, content, options, names):
    found = read(content, enspace.read_sboxes, **options)
    assert [(sbox.name, list(sbox)) for sbox in found] == [*zip(names, [BOX, OTHER], strict=True)]
    with pytest.raises(InputError, match=r"2 functions.*read_sboxes"):
        read(content, enspace.read_sbox, **options)


@pytest.mark.parametrize("rows", [[NARROW, NARROW[::-1]], [BOX, OTHER, BOX, OTHER]])
def test_a_grid_that_fits_two_ways_names_both(read, rows):
    bits = len(rows).bit_length() + 3
    with pytest.raises(InputError, match=f"--bits {bits}, or --each"):
        read(lines(rows), enspace.read_sboxes)
    assert [list(sbox) for sbox in read(lines(rows), enspace.read_sboxes, each=True)] == rows
    assert list(read(lines(rows), enspace.read_sbox, bits=bits)) == np.ravel(rows).tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"P = {BOX}\nQ = {OTHER[1:]}\nR = {BOX}", "line 2: function 1 \\('Q'\\).*15 entries"),
        (lines([BOX, OTHER, ["1O", *BOX[1:]]]), "line 3: function 2.*'1O'"),
        (f"P,{WORD}\nQ,{WORD[:-1]}g\nR,{WORD}", "line 2: function 1 \\('Q'\\)"),
        (f"S = {BOX}[::-1]", "never run"),
        (f"S = reversed({BOX})", "never run"),
        (f"S = {BOX[:8]} + {BOX[8:]}", "never run"),
        (f"S = {BOX}\nS[3] = 5", "line 2.*changes 'S'"),
        (f"int S[32] = {{{cells(BOX)}}};", "32 entries are declared"),
        (VERILOG_FILE.replace("4'd7 ", "4'd6 "), "'4'd6' is repeated"),
        (VERILOG_FILE.replace("4'd0 :", "4'd0 "), "line 7.*in no case"),
        (VERILOG_FILE.replace("4'hF", "4'hx"), "'4'hx' is no"),
        ("3'd1, 3'd9", "'3'd9'"),
        ("101 010 011 110 100 111 001 000", "--input-format bits"),
        ("[0:2:6]", "range"),
        (lines(folded(range(256, 16, -1), 16)), "power of two"),
        (f"Columns 1 through 8\n{cells(BOX[:8])}\nColumns 9 through 16\n{cells(BOX[8:])}", "cut"),
        (saved(np.array(BOX), np.array(OTHER)), "second array"),
    ],
)
def test_doubtful_sboxes_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, enspace.read_sboxes)


def table_of(read, content, **options):
    return ["".join(map(str, t)) for t in read(content, enspace.read_truth_tables, **options)]


@pytest.mark.parametrize(
    "content",
    [
        "ab+cd",
        "a b + c d",
        "x1*x2 + y1*y2",
        "$.1*$.2 + $.3*$.4",
        "(x1 + x2)*x2 + x2 + x3*(x4 + 1) + x3",
        "x1(x2 + x3) + (x1 + x4)x3",
        "x1*x2\n + x3*x4",
        "f(x) := x[0]*x[1] + x[2]*x[3];",
        "x\u2081x\u2082 \u2295 x\u2083x\u2084",
        "left*middle + right*top",
        "~(~a | ~b) ^ (c & d)",
        '"x1*x2 + x3*x4"',
        "Bent function of degree two\nn = 4\nanf=ab+cd",
        "x1 x2 x3 x4 | f\n" + lines(f"{x:04b}|{y}" for x, y in enumerate(BENT)),
        "f,a,b,c,d\n" + lines((f"{y}{x:04b}" for x, y in enumerate(BENT)), ","),
        "".join(f"({', '.join(f'{x:04b}')}) -> {y}\n" for x, y in enumerate(BENT)),
        "case (x)\n4'b0011, 4'b0111, 4'b1011: f = 1'b1;\n4'hc, 4'hd, 4'he: f = 1;\ndefault: f = 0;",
        "16'h111e",
        "uint8_t f[2] = {0x11, 0x1e};",
        f"f = {BENT}",
        repr(tuple(c == "1" for c in BENT)),
    ],
)
def test_one_function(read, content):
    assert table_of(read, content) == [BENT]


def test_sympys_formulas(read):
    a, b, c, d = sympy.symbols("a b c d")
    table = [int(bit) for bit in "0111010000101101"]
    minterms = [x for x, y in enumerate(table) if y]
    for formula in (ANFform([a, b, c, d], table), sympy.SOPform([a, b, c, d], minterms)):
        assert read(str(formula), enspace.read_truth_table).tolist() == table


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("x1*x2 + x3*x4\nx4", {}),
        ("[x1*x2 + x3*x4, x4]", {}),
        ("name,anf\nf1,x1*x2 + x3*x4\nf2,x4", {}),
        ("anf\tname\tdegree\nx1*x2 + x3*x4\tfirst\t2\nx4\tsecond\t1", {}),
        ("anf=ab+cd\nanf=d", {}),
        (f"{BENT}\n{'01' * 8}", {"each": True}),
        (f"{BENT}\n{'01' * 8}", {"variables": 4}),
        (f"bent {BENT}\nlinear {'01' * 8}", {}),
        ("111e\n5555", {"each": True, "input_format": "hex"}),
        ("0x111e, 0x5555", {"each": True}),
        ("a b c d f g\n" + lines(f"{x:04b}{y}{x % 2}" for x, y in enumerate(BENT)), {}),
    ],
)
def test_two_functions(read, content, options):
    assert table_of(read, content, **options) == [BENT, "01" * 8]


def test_a_folded_table_is_one_and_says_so(read, caplog):
    assert table_of(read, f"{BENT}\n" * 4) == [BENT * 4]
    assert "--each" in caplog.text


def test_declared_arguments_count_as_variables(read):
    assert table_of(read, "f(x1, x2, x3) = x1*x2") == ["00000011"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (f"{BENT}\n{BENT}", "--variables 5, or --each"),
        (f"{BENT}\n" * 15, "one off a power of two"),
        ("x1*x2\nf = x1 + * x2\nx2", "line 2: function 1 \\('f'\\)"),
        ("x1*x2 +", "the end"),
        ("ab*c + a", "one variable, or a product"),
        ("x1*x2 + x", "with and without a number"),
        ("~a + b", "OR or XOR"),
        ("x1^2 + x2", "'2' is no bit"),
        (f"x1*x2 + x3*x4\n{BENT}", "beside a table"),
        ("{0x00, 0x01, 0x01, 0x00}", "--input-format bits or hex"),
        ("{0x1, 0x11e}", "pad them"),
        ("[17, 30]", "no bits"),
        ("1 -1 -1 1", "sign"),
        ("a b c f\n" + lines(f"{x | 1:03b}0" for x in range(8)), "repeated"),
    ],
)
def test_doubtful_functions_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        table_of(read, content)
