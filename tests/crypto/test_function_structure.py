"""Hyperbolic pairs and semilinear maps, which shorten the search for a function's flats."""

import random
from pathlib import Path

import numpy as np
import pytest
from support import records
from test_m_subspaces import hidden, maiorana, polynomial

import enspace
from enspace.algebra.univariate import binary_field, table_of
from enspace.crypto.hyperbolic_pairs import split_off_pairs
from enspace.crypto.normality import sets_of
from enspace.symmetry.action import GroupAction
from enspace.symmetry.semilinear import semilinear_group

BOTH = pytest.mark.parametrize("weak", [False, True], ids=["constant", "affine"])


def with_pairs(rng, table, pairs):
    for _ in range(pairs):
        table = np.concatenate((table, table, table, 1 - table))
    return hidden(rng, table)[0]


def splits_from(monkeypatch, variables):
    monkeypatch.setattr("enspace.tuning.STRUCTURE_VARIABLES", variables)


def is_as_stated(table, result):
    flat = np.array([*result.space])
    values = table[flat @ 2 ** np.arange(flat.shape[1])[::-1]]
    return (values == (result.value + flat @ result.linear_part) % 2).all()


@BOTH
def test_splitting_off_pairs_changes_no_dimension(weak, monkeypatch):
    for seed in range(40):
        rng, n, pairs = random.Random(seed), 1 + seed % 6, seed % 3
        table = with_pairs(rng, polynomial(rng, n, rng.randint(0, 4 * n), 2 + seed % 4), pairs)
        split = split_off_pairs(table)
        assert len(split.axes if split else ()) >= pairs
        splits_from(monkeypatch, 99)
        expected = enspace.normality(table, weak=weak).dim
        splits_from(monkeypatch, 1)
        result = enspace.normality(table, weak=weak)
        assert (result.dim, result.upper_bound, result.optimal) == (expected, expected, True)
        assert is_as_stated(table, result) and (weak or not any(result.linear_part))
        for dim in {0, 1, expected, expected + 1}:
            result = enspace.normality(table, weak=weak, dim=dim)
            assert result.optimal and result.dim == (dim if dim <= expected else None)
            assert dim > expected or is_as_stated(table, result)


def test_a_split_function_keeps_its_certificate():
    result = enspace.normality(table_of("Tr(x^3)", binary_field(17, None)))
    assert (result.dim, result.proof) == (8, "spectral") and result.certificate


def test_a_function_with_no_pair_is_left_whole():
    assert split_off_pairs(maiorana(random.Random(0), 5)) is None
    # Its one affine derivative has no partner.
    assert split_off_pairs(table_of("Tr(x^7) + Tr(x)*Tr(g*x)", binary_field(7, None))) is None


@BOTH
def test_a_split_search_has_shards_checkpoints_and_true_claims(cli, weak, short_slices):
    kasami = table_of("Tr(g^341 * x^57) + Tr(x^7)", binary_field(10, None))
    table = with_pairs(random.Random(1), kasami, 2)
    Path("f").write_text("".join(map(str, table)))
    words = ["normality", "f", "--json", *["--weak"] * weak]
    whole = cli(*words).stdout
    expected = records(whole)[0]["dim"]
    assert expected == enspace.normality(split_off_pairs(table).table, weak=weak).dim + 2
    for index in range(3):
        Path(f"part{index}").write_text(cli(*words, "--shard", f"{index}/3").stdout)
    merged = cli("merge", "part0", "part1", "part2").stdout
    cut = enspace.normality(table, weak=weak, timeout=0)
    assert (cut.dim or 0) <= expected <= cut.upper_bound
    for _ in range(2):
        saved = cli(*words, "--checkpoint", "saved").stdout
    for text in (whole, merged, saved):
        assert (records(text)[0]["dim"], records(text)[0]["optimal"]) == (expected, True)
        Path("result").write_text(text)
        cli("verify", "f", "result", "--of", "normality")


@BOTH
@pytest.mark.parametrize(
    ("text", "bits", "modulus"),
    [
        ("Tr(x^13)", 7, None),
        ("Tr(x^13)", 7, "x^7 + x^3 + 1"),
        ("Tr(g*x^3)", 6, None),
        ("Tr(g^21*x^15)", 6, None),
        ("Tr(g*x^15 + x^45)", 8, "x^8 + x^4 + x^3 + x + 1"),
        ("Tr(g*x^7 + g^5*x^11 + g^9*x)", 7, None),
    ],
)
def test_semilinear_maps_against_all_of_them(text, bits, modulus, weak):
    field = binary_field(bits, modulus)
    table, x = table_of(text, field), np.arange(2**bits).astype(field.dtype)
    images = (field.multiply(field.power(x, 2**k), c) for k in range(bits) for c in x[1:])
    order = sum((table[image] == table).all() for image in images)
    vectors = sets_of(table, weak)[0]
    group = semilinear_group(vectors, field)
    assert (GroupAction.of(vectors, True, group).order if group else 1) == order
    assert all(
        vectors.holds(m.of_points(vectors.listed)).all() for m in (group.maps if group else ())
    )


def test_a_trace_has_its_group_without_the_finder(cli, eager, monkeypatch):
    splits_from(monkeypatch, 1)
    words = ["normality", "-", "--bits", 9, "--modulus", "x^9 + x^5 + 1", "--count", "--dim", 4]
    plain = cli(*words, "--symmetry", "off", stdin="Tr(x^13)").stdout
    monkeypatch.setattr("enspace.symmetry.finding.MOST_LENGTH", 0)
    result = cli(*words, stdin="Tr(x^13)")
    assert result.stdout == plain and "a group of order 9" in result.stderr


def test_the_finder_gives_the_same_group_on_threads():
    zeroes = enspace.SBox.from_polynomial("x^57", 10).walsh_zeroes()
    alone, shared = (enspace.symmetries(zeroes, threads=threads) for threads in (1, 2))
    assert alone.order == 1023 * 10 and shared.generators == alone.generators
