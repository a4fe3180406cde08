"""Random data in every style comes back whole; and damaged, never in another shape."""

import logging
import os
import random
import re

import numpy as np
import pytest
import styles

import enspace
from enspace import InputError, VectorSet
from enspace.formats.sets import grids

SEEDS = range(int(os.environ.get("ENSPACE_SEEDS", "6")))
DAMAGES = 25
NAMES = ["Alpha", "Box_2", "Inverse", "S4", "Last"]


@pytest.fixture(autouse=True)
def no_notes(caplog):
    caplog.set_level(logging.ERROR, "enspace")


def random_rows(rng, q, length):
    return [[rng.randrange(q) for _ in range(length)] for _ in range(rng.randint(5, 12))]


def random_matrices(rng, q):
    height, width = rng.randint(2, 3), rng.randint(2, 4)
    return np.reshape(random_rows(rng, q, height * width), (-1, height, width)).tolist()


def random_sbox(rng, bits):
    table = rng.sample(range(2**bits), 2**bits)
    if rng.random() < 0.5:
        table[table.index(1)] = 0
    return table


def random_function(rng, variables):
    """Of full degree, so that a formula shows all its variables."""
    table = rng.choices([0, 1], k=2**variables)
    table[0] ^= 1 - sum(table) % 2
    return table


def damaged(rng, text):
    """One character lost, added or mistyped; but a comment keeps its end, or it would hide data."""
    at = rng.randrange(len(text))
    if text[at] == "\n" and re.search("#|-- ", text[text.rfind("\n", 0, at) + 1 : at]):
        return text
    new = rng.choice(["", rng.choice("01O l,;x([)]-.=:\n'\"")])
    return text[:at] + new + text[at + (not new or rng.random() < 0.5) :]


def attempts(rng, text, reading):
    for _ in range(DAMAGES):
        broken = damaged(rng, text)
        try:
            yield broken, reading(broken)
        except InputError:
            continue


@pytest.mark.parametrize("style", styles.SETS)
def test_sets(read, style):
    for seed in SEEDS:
        rng = random.Random(seed)
        q = rng.choice([2, 3, 5])
        rows = [[0] * (length := rng.randint(4, 9)), *random_rows(rng, q, length)]
        text, expected = styles.SETS[style](rows), set(map(tuple, rows))
        assert set(read(text, field=q)) == expected, text
        for broken, vectors in attempts(rng, text, lambda t, q=q: set(read(t, field=q))):
            assert len(vectors - expected) <= 1, broken
            assert len(expected - vectors) <= 1, broken
            assert {len(x) for x in vectors} == {length}, broken
            # A vector may turn into another, but may not vanish.
            is_changed = vectors - expected or any(
                sum(a != b for a, b in zip(lost, x, strict=True)) == 1
                for lost in expected - vectors
                for x in vectors
            )
            assert vectors == expected or is_changed, broken


@pytest.mark.parametrize("style", styles.MATRICES)
def test_matrices(read, style):
    show, needs_shape = styles.MATRICES[style]
    for seed in SEEDS:
        rng = random.Random(seed)
        matrices = random_matrices(rng, q := rng.choice([2, 3]))
        text, shape = show(matrices), np.shape(matrices)[1:]
        options = {"field": q, "shape": shape if needs_shape else None}
        expected, vectors = set(VectorSet(matrices, field=q)), read(text, **options)
        assert (set(vectors), vectors.shape) == (expected, shape), text
        for broken, vectors in attempts(rng, text, lambda t, o=options: read(t, **o)):
            assert vectors.shape == shape, broken
            assert len(expected ^ set(vectors)) <= 2, broken


def assert_close(found, tables, text, most=1):
    assert [len(table) for table in found] == [len(table) for table in tables], text
    assert sum(a != b for a, b in zip(np.ravel(found), np.ravel(tables), strict=True)) <= most, text


@pytest.mark.parametrize("style", styles.TABLES)
def test_sboxes(read, style):
    def reading(text):
        return [list(sbox) for sbox in read(text, enspace.read_sboxes)]

    for seed in SEEDS:
        rng = random.Random(seed)
        table = random_sbox(rng, rng.randint(3, 6))
        text = styles.TABLES[style](table)
        assert reading(text) == [table], text
        for broken, found in attempts(rng, text, reading):
            assert_close(found, [table], broken)


@pytest.mark.parametrize("style", styles.NAMED_TABLES)
def test_lists_of_sboxes(read, style):
    def reading(text):
        return [list(sbox) for sbox in read(text, enspace.read_sboxes)]

    for seed in SEEDS:
        rng = random.Random(seed)
        bits, names = rng.randint(3, 5), NAMES[: rng.randint(2, 5)]
        tables = [random_sbox(rng, bits) for _ in names]
        text = "".join(map(styles.NAMED_TABLES[style], tables, names))
        assert reading(text) == tables, text
        assert [sbox.name for sbox in read(text, enspace.read_sboxes)] == names
        for broken, found in attempts(rng, text, reading):
            assert_close(found, tables, broken)


@pytest.mark.parametrize("style", styles.FUNCTIONS)
def test_functions(read, style):
    for seed in SEEDS:
        rng = random.Random(seed)
        table = random_function(rng, variables := rng.randint(3, 6))
        text = styles.FUNCTIONS[style](table)
        assert read(text, enspace.read_truth_table).tolist() == table, text
        # A mistyped formula is another formula, but it must stay one.
        is_formula = any(sign in text for sign in "+^$")
        options = {"variables": variables if is_formula else None}
        for broken, found in attempts(
            rng, text, lambda t, o=options: read(t, enspace.read_truth_tables, **o)
        ):
            if style == "hex" and variables == 3:
                continue  # One digit of its two is a table as well.
            if not is_formula:
                assert_close(found, [table], broken, 4)
            elif broken.count("\n") == text.count("\n") and not {",", ";"} & {*broken} - {*text}:
                assert len(found) == 1 or style == "wrapped anf" or ";" in text, broken


@pytest.mark.parametrize("style", styles.FUNCTION_LINES)
def test_lists_of_functions(read, style):
    for seed in SEEDS:
        rng = random.Random(seed)
        variables = rng.randint(3, 6)
        tables = [random_function(rng, variables) for _ in range(rng.randint(2, 9))]
        text = "\n".join(map(styles.FUNCTION_LINES[style], tables))
        found = read(text, enspace.read_truth_tables, each=True)
        assert [table.tolist() for table in found] == tables, text


GRIDS = {
    "strings": lambda rows, _: styles.lines(rows, ""),
    "csv": lambda rows, _: styles.frame(rows).to_csv(index=False, lineterminator="\r\n"),
    "tuples": lambda rows, _: "[" + styles.lines(rows, ", ", " ({}),") + "]",
    "indexed": lambda rows, _: styles.frame(rows).to_csv(),
    "integers": lambda _, numbers: "# points\n" + styles.lines(zip(numbers)),
    "list": lambda _, numbers: f"points = {numbers}",
    "line": lambda _, numbers: " ".join(map(str, numbers)),
    "hexadecimal": lambda _, numbers: styles.lines(zip(map(hex, numbers))),
    "wide hexadecimal": lambda _, numbers: styles.lines([hex(x * x)] for x in numbers),
    "bare hexadecimal": lambda _, numbers: styles.lines([f"{x:X}"] for x in numbers),
    "hexadecimal in c": lambda _, x: f"u64 v[] = {{\n{styles.listed(x, '0x{:016x}ULL', 2)}\n}};",
    "hexadecimal rows": lambda rows, _: (
        "[" + styles.lines([map(hex, r) for r in rows], ", ", "[{}],") + "]"
    ),
    "folded": lambda _, numbers: f"{{\n{styles.listed(numbers, '{}', 2)}\n}}",
}


@pytest.mark.parametrize("style", GRIDS)
def test_the_quick_way_agrees_with_the_parser(read, style, monkeypatch):
    def outcome(text, q):
        try:
            return list(read(text, field=q, input_format="hex" if "bare" in style else "auto"))
        except InputError as error:
            return str(error)

    def watched(function):
        def call(*arguments, **options):
            bodies.append(function(*arguments, **options))
            return bodies[-1]

        return call

    bodies = []
    for name in ("digits_of", "numbers_of", "hexadecimals_of"):
        monkeypatch.setattr(grids, name, watched(getattr(grids, name)))
    for seed in SEEDS:
        rng = random.Random(seed)
        q = rng.choice([2, 3] if style == "strings" else [2, 3, 13])
        rows = [[rng.randrange(q) for _ in range(6)] for _ in range(80)]
        text = GRIDS[style](rows, [rng.getrandbits(rng.choice([9, 64])) for _ in range(150)])
        for variant in [text, *(damaged(rng, text) for _ in range(DAMAGES))]:
            quick = outcome(variant, q)
            with monkeypatch.context() as patch:
                patch.setattr(grids, "find_grid", lambda _: None)
                assert quick == outcome(variant, q), variant
    assert any(body is not None for body in bodies)
