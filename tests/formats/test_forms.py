"""Files as people save them."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLE

import enspace
from enspace import InputError, VectorSet

ROWS = [[int(c) for c in text] for text in EXAMPLE]
NUMBERS = [int(text, 2) for text in EXAMPLE]
ARRAY = np.array(ROWS, np.uint8)
FRAME = pd.DataFrame(ROWS, columns=["x1", "x2", "x3", "x4"])
BITS = "\n".join(EXAMPLE) + "\n"
TABLE = [3, 8, 15, 1, 10, 6, 5, 11, 14, 13, 4, 2, 7, 0, 9, 12]


def saved(save, value, **options):
    stream = io.BytesIO()
    save(stream, value, **options)
    return stream.getvalue()


def joined(rows, separator, form="{}"):
    return "".join(form.format(separator.join(map(str, row))) + "\n" for row in rows)


FORMS = {
    "bits": BITS,
    "many bits": BITS * 50,
    "many rows": joined(ROWS * 50, ",").replace("\n", "\r\n"),
    "many rows under a header": pd.concat([FRAME] * 50).to_csv(index=False).encode("utf-8-sig"),
    "bom": BITS.encode("utf-8-sig"),
    "utf-16": BITS.encode("utf-16"),
    "utf-16 without a mark": BITS.encode("utf-16-be"),
    "utf-32": BITS.encode("utf-32"),
    "code page": f"Donn\u00e9es\n{BITS}".encode("cp1252"),
    "old mac": BITS.replace("\n", "\r"),
    "gzip": gzip.compress(BITS.encode("utf-16")),
    "comments": f"# a\n% b\n\n/* c\nd */{BITS.replace('0001', '0001 // one')}",
    "title": f"Closure set (run 2)\n-----\n{BITS}",
    "quoted": joined(([text] for text in EXAMPLE), "", '"{}"'),
    "no-break spaces": joined(ROWS, "\u00a0"),
    "markdown": "| a | b | c | d |\n|---|---|---|---|\n" + joined(ROWS, " | ", "| {} |"),
    "empty columns": joined(ROWS, ";", ";{};;") + ";;;;\n",
    "numbered": "".join(f"{i}: {text}\n" for i, text in enumerate(EXAMPLE, 1)),
    "csv": FRAME.to_csv(),
    "csv without names": pd.DataFrame(ROWS).to_csv(),
    "csv without names or index": pd.DataFrame(ROWS).to_csv(index=False),
    "csv of a selection": FRAME.set_axis([9, 4, 1, 0, 7, 8, 2]).to_csv(sep="\t"),
    "a column of notes": FRAME.assign(note="fine, so far").to_csv(index=False),
    "an empty column": FRAME.assign(remarks=None).to_csv(index=False),
    "coloured": f"\x1b[1;32mResults\x1b[0m\n{BITS}",
    "verilog": "\n".join(f"4'h{x:x}," for x in NUMBERS),
    "index last": FRAME.assign(index=range(7)).to_csv(index=False),
    "scientific": joined(ROWS, ";").replace("0", "0E+00").replace("1", "1.00E+00"),
    "fenced": f"```text\n{BITS}```\n",
    "counted": f"7 vectors of length 4\n{joined(ROWS, ' ')}",
    "booleans": FRAME.astype(bool).to_csv(index=False),
    "printed frame": str(FRAME),
    "printed frame with its size": FRAME.to_string(show_dimensions=True),
    "printed frame without names": str(pd.DataFrame(ROWS)),
    "printed series": str(pd.Series(NUMBERS)),
    "series csv": pd.Series(NUMBERS).to_csv(),
    **{
        f"json {kind}": FRAME.to_json(orient=kind)
        for kind in ("columns", "records", "split", "index")
    },
    "json": json.dumps({"vectors": ROWS}, indent=1),
    "json lines": "\n".join(map(json.dumps, ROWS)),
    "strings": repr(EXAMPLE),
    "tuples": repr(set(map(tuple, ROWS))),
    "integers": f"points = {NUMBERS}",
    "numpy scalars": repr(list(np.array(NUMBERS))),
    "numpy repr": repr(ARRAY),
    "numpy str": str(ARRAY.astype(float)),
    "numpy integers": repr(np.array(NUMBERS, np.uint16)),
    "list of arrays": repr(list(ARRAY)),
    "savetxt": saved(np.savetxt, ARRAY, header="a b c d"),
    "savetxt integers": saved(np.savetxt, NUMBERS),
    "npy": saved(np.save, np.asfortranarray(ARRAY)),
    "npy integers": saved(np.save, np.array(NUMBERS, ">i4")),
    "galois": f"GF({ROWS}, order=2)",
    "sage": f"matrix(GF(2), {ROWS})",
    "gap": str([["Z(2)^0" if x else "0*Z(2)" for x in row] for row in ROWS]).replace("'", ""),
    "gap display": joined(ROWS, " ").replace("0", "."),
    "c": f"static const int v[7][4] = {str(ROWS).replace('[', '{').replace(']', '}')};",
    "hex": " ".join(f"0X{x:X}u" for x in NUMBERS),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_set(read, form):
    assert list(read(FORMS[form])) == list(VectorSet(EXAMPLE))


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1 \u22121\n0 2\n", {"field": 3}, [(0, 2), (1, 2)]),
        ("[(z2 + 1, 0), (1, z2)]", {"field": 4}, [(1, 2), (3, 0)]),
        ("[2*a + 1       a]\n[      0       2]", {"field": 9}, [(0, 2), (7, 3)]),
        ("[[Z(3^2)^2, Z(3)], [0*Z(3), Z(3)^0]]", {"field": 9}, [(0, 1), (4, 2)]),
        ("[[Z(5), Z(5)^3]]", {"field": 5}, [(2, 3)]),
        ("0 10\n11 1\n", {"field": 16}, [(0, 10), (11, 1)]),
        ("0 1\n1 2\n2 0\n3 3\n4 1\n", {"field": 5}, [(0, 1), (1, 2), (2, 0), (3, 3), (4, 1)]),
        ("0\n1\n10\n", {"input_format": "bits", "length": 3}, [(0, 0, 0), (0, 0, 1), (0, 1, 0)]),
        ("1\n10\n", {"input_format": "integers"}, [(0, 0, 0, 1), (1, 0, 1, 0)]),
        ("a\n3\n", {"input_format": "hex"}, [(0, 0, 1, 1), (1, 0, 1, 0)]),
        ("00 01\n10 10\n", {"input_format": "rows"}, [(0, 0, 0, 1), (1, 0, 1, 0)]),
        ("0b001\n0b010\n", {}, [(0, 0, 1), (0, 1, 0)]),
        ("0 1 1\n", {}, [(0, 1, 1)]),
        ("[0 1 1\n 1 0 1]", {}, [(0, 1, 1), (1, 0, 1)]),
        ("Matrix(GF(3), 2, 2, [0, 1, 2, 2])", {"field": 3}, [(0, 1), (2, 2)]),
        ("w w^2\n1 2w^-1 + w\n", {"field": 4}, [(1, 2), (2, 3)]),
        ("(F.1^5, F.1)", {"field": 4, "input_format": "rows"}, [(3, 2)]),
        ("0 1\n1 1\n\n1 0\n0 0\n", {"input_format": "rows"}, [(0, 0), (0, 1), (1, 0), (1, 1)]),
        ("set()", {}, []),
        ("# nothing\n", {}, []),
    ],
)
def test_fields_and_formats(read, content, options, expected):
    assert list(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0\n1\n10\n11\n", "--input-format"),
        ("0000\n0001\n001\n0100\n", "line 3"),
        ("O000\n0001\n0010\n", "line 1"),
        ("x000\n0001\n0010\n", "line 1"),
        ("0 l 0\n0 0 1\n0 1 0\n", "line 1"),
        ("0,1,2\n0,0,1\n0,1,0\n", "line 1.*--field"),
        ("Title\n00?0\n0001\n", "line 2"),
        ("1000\n1021\n1100\n", "line 2.*--field"),
        (BITS * 20 + "0020\n", "line 141"),
        ("0,0,1\n0,,1\n1,1,1\n", "line 2"),
        ("a,b,c\n#VALUE!,0,1\n0,1,1\n", "line 2"),
        ("a,b,c\nabout 0,0,1\n0,1,1\n", "line 2"),
        ("about 0001\n0010\n", "line 1"),
        ("a,b,c\n0,1,\n1,1,\n", "line 2.*empty"),
        ("nothing but words\n", "line 1"),
        ("0,,1\n,1,1\n", "line 1.*empty"),
        ("0000\n0001\nend\n", "line 3"),
        ("00 01\n10 10\n", "--input-format"),
        ("[0, 1, 1]", "--input-format"),
        ("1.10101E+11\n5\n", "line 1"),
        ("[[0, 1],\n [1, 0]", "line 1.*never closed"),
        (repr(np.zeros((2000, 4), int)), "line 4"),
        ("[" * 100, "limit"),
        ("GF([[0, 1]], order=2^2)", "--field 4"),
        (saved(np.save, np.array([{}])), "pickle"),
        (saved(np.save, ARRAY)[:-3], "cut off"),
        (gzip.compress(BITS.encode(), mtime=0)[:-6], "cut off"),
        (saved(np.save, np.array([1, 2**24], np.float32)), "float32 has lost precision"),
        ("0 1\n1 1\n\n1 0\n0 0\n", "--shape 2x2"),
        ("A = [[0, 1], [1, 1]]\nB = [[1, 0]]", "line 2.*second table"),
        ("[[[0, 1], [1, 1]],\n [[0, 1]]]", "line 2.*1 rows"),
        ("[[0, 1], 5]", "'5' stands beside lists"),
        ("[[Z(4), Z(2)]]", "--field 4"),
        ("0 1\n1 w\n", "line 2.*--field"),
        ("0 1\n1 1/2\n", "line 2.*fraction"),
        (b"PK\x03\x04\0\0\0\0\x08\x08\x01", "binary"),
    ],
)
def test_doubtful_files_are_refused(read, content, message):
    with pytest.raises(InputError, match=rf"DATA\.TXT.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("(1, a)\n(b, 1)", "line 2.*second letter"),
        ("1 a\n3 1", "line 2.*all as numbers"),
        ("(1, z3)\n(0, 1)", "'z3' is not in GF"),
        ("1 l\n0 1", "line 1"),
    ],
)
def test_doubtful_elements_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, field=4)


def test_a_refusal_comes_alone_and_names_its_cause(read, caplog):
    with pytest.raises(InputError, match="line 3: 'end'") as refusal:
        read("Results\n5\nend")
    assert (caplog.messages, "hex" in str(refusal.value)) == ([], False)


def test_what_is_skipped_is_mentioned(read, caplog):
    read(f"Results\n{FRAME.to_csv()}")
    assert [message.split("TXT, ")[1] for message in caplog.messages] == [
        "line 1: skipped 'Results' as a title or header",
        "line 2: skipped ',x1,x2,x3,x4' as a title or header",
        "line 3: skipped column 1 as an index",
    ]


HEX = [f"{x:X}" for x in TABLE]
GRID = [HEX[at : at + 4] for at in range(0, 16, 4)]


@pytest.mark.parametrize(
    "content",
    [
        f"sb = SBox({TABLE})",
        f"uint8_t s[16] = {{\n{joined(GRID, ', 0x', '0x{},')}}}; // one",
        "".join(HEX),
        "Table 1: the box\n" + joined(GRID, " "),
        "   0 1 2 3\n" + "".join(f"{i} {' '.join(row)}\n" for i, row in enumerate(GRID)),
        f"x {' '.join(f'{x:X}' for x in range(16))}\nS(x) {' '.join(HEX)}\n",
        "x,S(x)\n" + joined(enumerate(TABLE), ","),
        "out;in\n" + joined(sorted(zip(TABLE, range(16), strict=True)), ";"),
        joined(enumerate(TABLE, 1), " "),
        "x,y\n" + joined(enumerate(TABLE), ".0,"),
        pd.Series(TABLE, name="out").to_csv(),
        repr(np.reshape(TABLE, (4, 4))),
        saved(np.save, TABLE),
        saved(np.savetxt, TABLE),
    ],
)
def test_the_forms_of_an_sbox(read, content):
    assert list(read(content, enspace.read_sbox)) == TABLE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (str(TABLE[1:]), "power of two"),
        (str(TABLE).replace("14", "1e"), "line 1"),
        ("00 01 03 02 07 06 04 05 10 11 13 12 17 16 14 15", "--input-format"),
    ],
)
def test_doubtful_sboxes_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, enspace.read_sbox)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("0001 0001\n0001 1110", {}),
        (str([int(c) for c in "0001000100011110"]), {}),
        ("0x111e", {}),
        ("111E", {"input_format": "hex"}),
        ("7888", {"input_format": "hex-number"}),
        ("A bent function\n# quadratic\nf = x1*x2 + x3*x4\n".encode("utf-16"), {}),
        (saved(np.save, np.array([int(c) for c in "0001000100011110"], bool)), {}),
    ],
)
def test_the_forms_of_a_truth_table(read, content, options):
    assert (
        "".join(map(str, read(content, enspace.read_truth_table, **options))) == "0001000100011110"
    )


@pytest.mark.parametrize("content", ["0001000100021110", "0001000l00011110", "011"])
def test_a_mistyped_truth_table_is_refused(read, content):
    with pytest.raises(InputError, match=r"DATA\.TXT"):
        read(content, enspace.read_truth_table)
