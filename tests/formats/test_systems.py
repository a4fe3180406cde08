"""The real output of GAP, PARI and spreadsheets, and the real objects of Sage and galois."""

import io
import random
import shutil
import subprocess
from fractions import Fraction

import galois
import numpy as np
import odfdo
import openpyxl
import pytest

import enspace
from enspace import Field, InputError, Subspace, VectorSet


def output_of(command, script):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout


def random_rows(q, length, count=6):
    rng = random.Random(q + length)
    return [[rng.randrange(q) for _ in range(length)] for _ in range(count)]


def polynomial(number, field, letter):
    p = field.characteristic
    return "+".join(f"{number // p**i % p}*{letter}^{i}" for i in range(field.degree))


def nested(rows, field, letter):
    if isinstance(rows, int):
        return polynomial(rows, field, letter)
    return f"[{','.join(nested(row, field, letter) for row in rows)}]"


def test_gap_at_any_width(read):
    cases = [(q, width, random_rows(q, 40)) for q in (2, 3, 4, 9, 13, 16) for width in (20, 33, 80)]
    script = "".join(
        f"SizeScreen([{width}, 24]);; m := {nested(rows, Field(q), f'Z({q})')};;\n"
        'Print(m, "\\n@\\n"); Display(m); Print("@\\n");\n'
        'Print(List(m, v -> [v{[1..20]}, v{[21..40]}]), "\\n@\\n");\n'
        for q, width, rows in cases
    )
    texts = iter(output_of(["gap", "-q", "-b", "-A"], script).split("@\n"))
    for q, _, rows in cases:
        for shape in (None, None, (2, 20)):
            vectors = read(next(texts), field=q)
            assert (list(vectors), vectors.shape) == (list(VectorSet(rows, field=q)), shape)


@pytest.mark.parametrize("q", [2, 5, 8, 9])
@pytest.mark.parametrize(
    "show", ["print(v)", "print(Mat(Col(v)))", "Mat(Col(v))", "print(apply(Col, v))"]
)
def test_pari(read, q, show):
    gp, rows, field = ["gp", "-q", "-f"], random_rows(q, 4), Field(q)
    element = f"g = Mod(1, {q})"
    if field.degree > 1:
        element = f"g = ffgen({q}, 'a)"
        field = Field(q, output_of(gp, f"{element}; print(g.mod)").strip())
    text = output_of(gp, f"{element}; v = {nested(rows, field, 'g')};\n{show}")
    assert list(read(text, field=field)) == list(VectorSet(rows, field=field))


def test_paris_modulus_is_mentioned_or_checked(read, caplog):
    gp = ["gp", "-q", "-f"]
    read(output_of(gp, "g = ffgen(9, 'a); print([[g, g^2], [1, g]])"), field=9)
    assert "modulus x^2 + 2x + 2, which is Conway's" in caplog.text
    text = output_of(gp, "g = Mod(t * Mod(1, 3), t^2 + 1); print([[g, g^2], [1, g + 1]])")
    assert list(read(text, field=Field(9, "x^2+1"))) == [(1, 4), (3, 2)]
    with pytest.raises(InputError, match="--modulus"):
        read(text, field=9)


@pytest.fixture(scope="module")
def sage():
    pytest.importorskip("passagemath_pari")
    return pytest.importorskip("passagemath_modules")


@pytest.mark.parametrize(("q", "modulus"), [(2, None), (5, None), (4, None), (9, [1, 0, 1])])
def test_sages_objects_and_printouts(sage, read, q, modulus):
    field, rows = Field(q, modulus), random_rows(q, 4)
    ring = sage.GF(q, "a", modulus=modulus[::-1]) if modulus else sage.GF(q)
    element = ring.from_integer if field.degree > 1 else ring
    tuples = [tuple(map(element, row)) for row in rows]
    vectors, matrix = [sage.vector(row) for row in tuples], sage.matrix(ring, tuples)
    matrices = [sage.matrix(ring, 2, 2, row) for row in tuples]
    expected = list(VectorSet(rows, field=field))
    for data, shape in ((tuples, None), (vectors, None), (matrix, None), (matrices, (2, 2))):
        for found in (VectorSet(data), read(str(data), field=field)):
            assert (list(found), found.field, found.shape) == (expected, field, shape)
    space, plane = sage.span(vectors[:2]), Subspace(rows[:2], field=field)
    assert (list(VectorSet(space)), Subspace(space)) == (list(plane), plane)
    assert vectors[0] in plane
    with pytest.raises(InputError, match="only span a space"):
        read(str(space), field=field)


def test_sages_spaces_of_matrices_and_paris_vectors(sage):
    everything = VectorSet(sage.MatrixSpace(sage.GF(3), 2, 2))
    assert (everything.size, everything.shape) == (81, (2, 2))
    residues = VectorSet(
        pytest.importorskip("passagemath_pari").pari("[[1, 2], [2, 1]] * Mod(1, 3)")
    )
    assert (list(residues), residues.field) == ([(1, 2), (2, 1)], Field(3))


def test_what_is_over_no_one_field_is_refused(sage):
    half, four = sage.QQ(1) / 2, sage.GF(4)
    for data, reason in (
        ([sage.vector(sage.QQ, [1, 0])], "rational"),
        ([(half, 1)], "no whole number"),
        ([half], "no integer"),
        (sage.QQ**2, "no finite field"),
        ([sage.vector(sage.Zmod(4), [1, 2])], "ring of order 4"),
        ([(four.gen(), sage.GF(3)(1))], "convert them to one"),
        (sage.vector(four, [1, 0]), "not a vector"),
    ):
        with pytest.raises(InputError, match=reason):
            VectorSet(data)
    assert list(VectorSet([sage.vector(sage.ZZ, [1, 2])], field=3)) == [(1, 2)]


def test_tuples_of_galois_elements_keep_their_field():
    ring = galois.GF(4, compile="python-calculate")
    vectors = VectorSet([(ring(0), ring(1)), (ring(1), ring(1))])
    assert (vectors.field, list(vectors)) == (Field(4), [(0, 1), (1, 1)])
    assert VectorSet(ring(np.ones((1, 2, 3), int))).shape == (2, 3)
    with pytest.raises(InputError, match="no whole number"):
        VectorSet([(Fraction(1, 2), 1)])


def xlsx(*sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def ods(*sheets):
    book, stream = odfdo.Document("spreadsheet"), io.BytesIO()
    book.body.clear()
    for number, rows in enumerate(sheets):
        table = odfdo.Table(f"Sheet{number}")
        table.set_values(rows)
        book.body.append(table)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("save", [xlsx, ods])
def test_workbooks(read, save):
    rows = [["Results"], [None, "a", None, "b", "note"], [None, 0, None, 1.0, "one, so far"]]
    rows.append([None, True, None, 1, None])
    assert list(read(save([["About this file"]], rows))) == [(0, 1), (1, 1)]
    assert list(read(save([["0011"], ["0101"]]))) == [(0, 0, 1, 1), (0, 1, 0, 1)]
    assert list(read(save([["x", "y"], *enumerate([3, 1, 0, 2])]), enspace.read_sbox)) == [
        3,
        1,
        0,
        2,
    ]
    for content, message in (
        (save([[0, 1]], [[1, 1]]), "both hold data"),
        (save([[0, 1, 1], [1, None, 1]]), "line 2.*empty"),
        (save([[5], [2.0**60]]), "line 2.*lost digits"),
        (save([[0, 1]])[:-40], "no whole"),
    ):
        with pytest.raises(InputError, match=message):
            read(content)


def test_an_error_cell_is_no_empty_row(read):
    with pytest.raises(InputError, match=r"line 2.*#N/A"):
        read(xlsx([[5], ["#N/A"], [7]]))
