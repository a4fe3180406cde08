"""S-boxes and normality."""

import random
from collections import Counter

import numpy as np
import pytest
from support import ORACLE, records

import enspace
from benchmarks.instances import power_map, trace_table
from enspace import Field, InputError, SBox, Subspace


def walsh_spectrum(sbox):
    return {
        (a, b): sum((-1) ** ((a & x) ^ (b & y) << 16).bit_count() for x, y in enumerate(sbox))
        for a in range(len(sbox))
        for b in range(2**sbox.output_bits)
    }


def test_the_kim_mapping(kernel, short_slices):
    field = Field(64, modulus=0x5B)
    power = field.power
    kim = SBox(power(x, 3) ^ power(x, 10) ^ field.multiply(2, power(x, 24)) for x in range(64))
    expected = {0: 1, 1: 63, 2: 126, 3: 32}
    assert kim.thickness_spectrum(threads=2).by_thickness == expected
    assert Counter(map(kim.thickness, kim.spaces())) == expected


@pytest.mark.parametrize(("n", "m"), [(3, 3), (4, 2), (2, 4), (4, 1), (1, 1)])
def test_any_shape_of_sbox_against_the_definition(n, m):
    rng = random.Random(n + m)
    sbox = SBox([rng.randrange(2**m) for _ in range(2**n)], output_bits=m)
    spectrum = walsh_spectrum(sbox)
    zeroes = enspace.VectorSet(
        [0, *(a << m | b for (a, b), value in spectrum.items() if value == 0)], length=n + m
    )
    assert list(sbox.walsh_zeroes()) == list(zeroes)
    spaces = list(enspace.subspaces(zeroes, dim=n, method=ORACLE))
    assert Counter(sbox.spaces()) == Counter(spaces)
    ranks = Counter(Subspace([x[n:] for x in space.basis]).dim for space in spaces)
    assert sbox.thickness_spectrum().by_thickness == ranks
    magnitudes = Counter(map(abs, spectrum.values()))
    for space in spaces:
        assert Counter(map(abs, walsh_spectrum(sbox.ccz_function(space)).values())) == magnitudes


def test_the_spaces_of_a_permutation_give_it_and_its_inverse():
    sbox = power_map(8, 254)
    functions = {sbox.thickness(space): list(sbox.ccz_function(space)) for space in sbox.spaces()}
    assert functions == {0: list(sbox), 8: np.argsort(list(sbox)).tolist()}
    with pytest.raises(InputError, match="not one of"):
        sbox.ccz_function(Subspace([1], length=16))


def test_a_constant_sbox_and_bad_tables():
    assert SBox([0, 0, 0, 0]).thickness_spectrum().by_thickness == {0: 1, 1: 3}
    for table, reason in (
        ([0, 1, 2], "power of two"),
        ([0, -1], "negative"),
        ([0, 2**40], "limit"),
    ):
        with pytest.raises(InputError, match=reason):
            SBox(table)


def test_870_shifts_of_a_kasami_function_are_not_normal():
    table, inputs = trace_table(10, 57, 3), np.arange(1024)
    parities = np.array([x.bit_count() % 2 for x in range(1024)], np.uint8)
    results = [enspace.normality(table ^ parities[inputs & a], dim=5) for a in range(1024)]
    assert all(result.optimal for result in results)
    assert sum(result.space is None for result in results) == 870


@pytest.mark.parametrize("weak", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_normality_against_every_flat(seed, weak, short_slices):
    table = random.Random(seed).choices([0, 1], k=32)

    def fits(points):
        first = points[0]
        if not weak:
            return len({table[x] for x in points}) == 1
        return all(
            table[first] ^ table[x] ^ table[y] == table[first ^ x ^ y]
            for x in points
            for y in points
        )

    batches = enspace.subspaces(range(32), affine=True, min_dim=2).batches()
    flats = (Subspace(rows[1:], rows[0], length=5) for batch in batches for rows in batch)
    best = max(f.dim for f in flats if fits([int("".join(map(str, x)), 2) for x in f]))
    result = enspace.normality(table, weak=weak)
    assert (result.dim, result.optimal) == (best, True)
    assert weak or not any(result.linear_part)
    for x in result.space:
        assert (
            table[int("".join(map(str, x)), 2)]
            == (result.value + np.dot(result.linear_part, x)) % 2
        )
    assert enspace.normality(table, weak=weak, dim=best + 1).space is None


@pytest.mark.parametrize("value", [0, 1])
def test_a_constant_function(value):
    result = enspace.normality([value] * 8)
    assert (result.dim, result.value) == (3, value)


@pytest.mark.parametrize(
    "text", ["x1*x2 + x3 + 1", "f(x) = x0x1 ^ x2 ^ 1", "x_1 x_2 +\n x[3]*x3 + 1 + x1 + x1 + 0*x2"]
)
def test_the_first_variable_of_an_anf_is_the_top_bit(text):
    assert enspace.anf_to_table(text).tolist() == [1, 0, 1, 0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    "text", ["", "x1 +", "x1**2", "x1^2", "x1*(x2+1", "__import__('os')", "x60"]
)
def test_a_bad_anf_is_refused(text):
    with pytest.raises(InputError, match="line 1"):
        enspace.anf_to_table(text)


def test_the_commands(cli):
    (line,) = records(cli("sbox", "-", "--json", stdin="0 1 3 4 5 6 7 2").stdout)
    assert line == {
        "spaces": 30,
        "thickness_spectrum": {"0": 1, "1": 7, "2": 14, "3": 8},
        "complete": True,
    }
    lines = records(cli("sbox", "-", "--json", "--ccz", stdin="0 1 3 4 5 6 7 2").stdout)
    assert [x["function"] for x in lines if x["thickness"] == 0] == [[0, 1, 3, 4, 5, 6, 7, 2]]
    zeroes = cli("sbox", "-", "--zeroes", stdin="0 1 3 4 5 6 7 2").stdout
    assert (
        records(cli("all", "-", "--dim", 3, "--count", "--json", stdin=zeroes).stdout)[0]["total"]
        == 30
    )
    (line,) = records(cli("normality", "-", "--json", stdin="x1*x2 + x1*x3 + x1*x2*x3").stdout)
    assert (line["basis"], line["offset"], line["value"]) == ([[0, 1, 0], [0, 0, 1]], [0, 0, 0], 0)
    assert "no flat" in cli("normality", "-", "--dim", 3, stdin="x1*x2 + x3*x4").stdout
    assert "most significant" in " ".join(cli("normality", "--help").stdout.split())


@pytest.mark.parametrize("command", [["sbox"], ["sbox", "--spaces"], ["normality", "--weak"]])
def test_many_functions_under_one_checkpoint_or_in_shards(cli, tmp_path, command):
    rng = random.Random(0)
    tables = [
        [y % (16 if command[0] == "sbox" else 2) for y in rng.sample(range(16), 16)] for _ in "ab"
    ]
    tables.append(tables[0])
    (tmp_path / "many").write_text("".join(f"t{i} = {t}\n" for i, t in enumerate(tables)))
    command = [*command, "--json", "--threads", 1]
    expected = [
        {"index": i, "name": f"t{i}"} | record
        for i, table in enumerate(tables)
        for record in records(cli(*command, "-", stdin=str(table)).stdout)
    ]
    assert records(cli(*command, "many", "--checkpoint", "saved").stdout) == expected
    for index in range(2):
        (tmp_path / f"part{index}").write_text(
            cli(*command, "many", "--shard", f"{index}/2").stdout
        )
    merged = records(cli("merge", "part0", "part1").stdout)

    def summary(lines):
        return Counter(
            (x["name"], x.get("dim"), x.get("spaces"), x.get("thickness")) for x in lines
        )

    assert summary(merged) == summary(expected)


def test_functions_that_time_does_not_reach_are_marked(cli):
    lines = records(
        cli("normality", "-", "--json", "--timeout", 0, stdin="x1*x2\nx2", status=3).stdout
    )
    assert (lines[1]["index"], lines[1]["optimal"], lines[1]["upper_bound"]) == (1, False, 2)
