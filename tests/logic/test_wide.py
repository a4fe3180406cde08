"""Wide functions on their cubes, light layers, one layer for several outputs, and turns."""

import itertools
import random
import shutil
import signal
from pathlib import Path

import pytest
from support import ROOT, records, start
from test_autosymmetry import all_spaces, loss_of, number, random_table, rebuilt

import enspace
from enspace import BooleanFunction, InputError, tuning
from enspace.logic.function import function_of
from enspace.logic.layers import Layer, lightest_basis, span_of
from enspace.logic.search.cubes import check_solver
from enspace.logic.search.cubes.check_solver import CheckSolver
from enspace.logic.search.cubes.pairs import CubePairs
from enspace.logic.search.cubes.search import CubeSearch


def meet(a, b):
    return all({x, y} != {"0", "1"} for x, y in zip(a, b, strict=True))


def random_cubes(seed, inputs, count, dashes=0.25):
    """No two of them meet, so they may have any values."""
    rng, cubes = random.Random(seed), []
    while len(cubes) < count:
        cube = "".join("-" if rng.random() < dashes else rng.choice("01") for _ in range(inputs))
        cubes += [cube] * (not any(meet(cube, other) for other in cubes))
    return cubes


def write_cubes(path, cubes, columns):
    rows = (f"{cube} {''.join(row)}\n" for cube, *row in zip(cubes, *columns, strict=True))
    Path(path).write_text(f".i {len(cubes[0])}\n.o {len(columns)}\n.type fr\n{''.join(rows)}")
    return path


def alternating(count):
    return ("01" * count)[:count]


def separates(basis, cubes, column):
    """By elimination on each pair, with none of the package's logic."""
    on, off = ([c for c, v in zip(cubes, column, strict=True) if v == value] for value in "10")
    for a, b in itertools.product(on, off):
        fixed = number(int("-" not in pair) for pair in zip(a, b, strict=True))
        echelon = []
        for x in [*map(number, basis), int(a.replace("-", "0"), 2) ^ int(b.replace("-", "0"), 2)]:
            x &= fixed
            for row in echelon:
                x = min(x, x ^ row)
            echelon += [x] * (x > 0)
        if not x:
            return False
    return True


@pytest.mark.parametrize("seed", range(12))
def test_the_cubes_give_the_degree_that_the_closure_set_gives(seed, tmp_path):
    cubes = random_cubes(seed, 7 + seed % 3, 8 + seed, [0, 0.15, 0.3][seed % 3])
    columns = [alternating(len(cubes)), ("0011" * 9)[: len(cubes)]][: 1 + seed % 2]
    functions = enspace.read_pla(write_cubes(tmp_path / "f.pla", cubes, columns))
    (expected, *_) = enspace.autosymmetry(functions)
    cube_pairs = CubePairs.of([*map(function_of, functions)])
    search = CubeSearch(cube_pairs)
    while search.can_go_on:
        assert search.layer.degree <= expected.degree <= len(cubes[0]) - search.least_checks
        search.step(None)
        basis = [f"{x:0{len(cubes[0])}b}" for x in search.layer.space().basis]
        assert all(separates(basis, cubes, column) for column in columns)
    assert search.layer.degree == expected.degree
    # The solver by itself finds enough checks, whatever the local searches did.
    solver, checks = CheckSolver(cube_pairs, search.least_checks), None
    while checks is None:
        checks = solver.advance(10**6)
        assert not solver.is_refuted
    assert Layer.of(len(cubes[0]), checks).degree == expected.degree


@pytest.mark.parametrize("seed", range(4))
def test_clauses_may_reach_the_solver_a_few_at_a_time(seed, tmp_path, monkeypatch):
    cubes, column = random_cubes(seed, 8, 12, 0.2), alternating(12)
    (function,) = enspace.read_pla(write_cubes(tmp_path / "f.pla", cubes, [column]))
    needed = 8 - enspace.autosymmetry(function).degree
    monkeypatch.setattr(check_solver, "CLAUSES_AT_ONCE", 100)
    for size in (needed - 1, needed):
        solver, checks = CheckSolver(CubePairs.of([function_of(function)]), size), None
        while checks is None and not solver.is_refuted:
            checks = solver.advance(10**4)
        assert solver.is_refuted == (size < needed)
    assert separates([f"{x:08b}" for x in Layer.of(8, checks).space().basis], cubes, column)


def test_a_wide_function_of_few_cubes_is_proven(tmp_path):
    cubes = random_cubes(0, 80, 8, 0.3)
    (function,) = enspace.read_pla(write_cubes(tmp_path / "f.pla", cubes, [alternating(8)]))
    result = enspace.autosymmetry(function)
    assert result.optimal and 77 <= result.degree < 80
    assert separates(result.space.basis, cubes, alternating(8))
    points = [int(cube.replace("-", "1"), 2) for cube in cubes]
    assert "".join(str(rebuilt(result, x)) for x in points) == alternating(8)


def test_a_hard_output_leaves_time_for_an_easy_one(cli):
    cubes = random_cubes(1, 50, 50)
    columns = [alternating(50), "1" + "0" * 5 + "~" * 44, ("0011" * 13)[:50]]
    write_cubes("f.pla", cubes, columns)
    words = ["autosymmetry", "f.pla", "--json", "--timeout", 4, "--checkpoint", "run.ckpt"]
    lines = records(saved := cli(*words, status=3).stdout)
    assert [(line["output"], line["optimal"]) for line in lines] == [(0, 0), (1, 1), (2, 0)]
    for line, column in zip(lines, columns, strict=True):
        assert 39 <= line["degree"] <= line["upper_bound"] < 50
        assert separates(line["basis"], cubes, column)
    Path("result").write_text(saved)
    assert "0 faults" in cli("verify", "f.pla", "result", "--of", "autosymmetry").stdout
    words[4] = 0
    for line, resumed in zip(lines, records(cli(*words, status=3).stdout), strict=True):
        assert line["degree"] <= resumed["degree"] <= resumed["upper_bound"] <= line["upper_bound"]


def test_a_stored_search_on_cubes_keeps_its_bound(tmp_path):
    source = write_cubes(tmp_path / "f.pla", random_cubes(1, 50, 50), [alternating(50)])
    checkpoint = shutil.copy(ROOT / "tests" / "fixtures" / "cubes-v2.ckpt", tmp_path)
    result = enspace.autosymmetry(*enspace.read_pla(source), timeout=0, checkpoint=checkpoint)
    assert 40 <= result.degree <= result.upper_bound <= 46


def test_results_and_bounds_are_shown_while_a_search_goes_on(tmp_path):
    columns = [alternating(50), "10" + "~" * 48]
    process = start(
        "autosymmetry", write_cubes(tmp_path / "f.pla", random_cubes(1, 50, 50), columns)
    )
    try:
        assert process.stdout.readline().startswith(b"output 1 (z1): degree 49 of 50, optimal")
        assert any(b"output 0 (z0): degree 4" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert b"not proven optimal" in process.communicate(timeout=60)[0]
        assert process.returncode == 130
    finally:
        process.kill()


def test_an_approximation_of_a_wide_function_ends_by_itself(tmp_path, monkeypatch):
    monkeypatch.setattr("enspace.tuning.APPROXIMATION_FLAT_SECONDS", 0.5)
    for name in ("LOSSLESS_SECONDS", "APPROXIMATION_STAGE_SECONDS"):
        monkeypatch.setattr(tuning, name, 0.5)
    cubes = random_cubes(1, 50, 50)
    (function,) = enspace.read_pla(write_cubes(tmp_path / "f.pla", cubes, [alternating(50)]))
    result = enspace.approximate(function, 0)
    assert result.degree >= 39 and not result.optimal
    assert separates(result.space.basis, cubes, alternating(50))


def test_the_first_answers_on_cubes_keep_to_the_deadline(cli):
    """Those that come after it drop only the unused inputs."""
    cubes = [f"{cube}-" for cube in random_cubes(1, 60, 200)]
    write_cubes("f.pla", cubes, [alternating(200)] * 400)
    lines = records(cli("autosymmetry", "f.pla", "--json", "--timeout", 0, status=3).stdout)
    assert lines[0]["degree"] > 40 and lines[-1]["degree"] == 1


def test_a_wide_clash_is_refused_with_its_lines(tmp_path):
    cubes = random_cubes(2, 60, 30)
    path = write_cubes(tmp_path / "f.pla", [*cubes, cubes[1]], [alternating(31)])
    with pytest.raises(InputError, match=r"line 34.*line 5 "):
        enspace.read_pla(path)


@pytest.mark.parametrize("seed", range(6))
def test_a_large_diagram_has_the_shifts_that_were_planted(seed):
    rng = random.Random(seed)
    shifts = [rng.getrandbits(26) for _ in range(seed % 4)]
    points = [x ^ a for x in rng.sample(range(2**26), 9) for a in span_of(shifts)]
    result = enspace.autosymmetry(BooleanFunction(points, inputs=26))
    assert (result.space, result.optimal) == (enspace.Subspace(shifts, length=26), True)


def least_weight(space, n):
    """Of a basis of the checks that are zero on a space."""
    checks = [h for h in range(1, 2**n) if not any((h & x).bit_count() % 2 for x in space)]
    spanned, weight = {0}, 0
    for check in sorted(checks, key=int.bit_count):
        if check not in spanned:
            spanned, weight = spanned | {x ^ check for x in spanned}, weight + check.bit_count()
    return weight


@pytest.mark.parametrize("steps", [tuning.TIE_XOR_STEPS, 0])
def test_the_lightest_of_the_largest_spaces_is_chosen(steps, monkeypatch):
    monkeypatch.setattr(tuning, "TIE_XOR_STEPS", steps)
    had_a_choice = 0
    for seed in range(60):
        table = random_table(seed, 5, (1, 1, 4 + seed % 5))
        valid = [(-dim, least_weight(s, 5)) for dim, s in all_spaces(5) if not loss_of(table, s)]
        result = enspace.autosymmetry(BooleanFunction.from_truth_table(table))
        assert (-result.degree, sum(map(len, result.equations))) == min(valid)
        assert all(rebuilt(result, x) == int(v) for x, v in enumerate(table) if v != "-")
        had_a_choice += len({weight for dim, weight in valid if dim == -result.degree}) > 1
    assert had_a_choice > 20


def test_many_heavy_checks_keep_their_span():
    rng = random.Random(0)
    checks = [rng.getrandbits(30) for _ in range(14)]
    light = lightest_basis(checks)
    assert enspace.Subspace(light, length=30) == enspace.Subspace(checks, length=30)
    assert sum(map(int.bit_count, light)) < sum(map(int.bit_count, checks))


@pytest.mark.parametrize("as_diagrams", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_one_space_for_several_outputs(seed, as_diagrams, set_everywhere):
    if as_diagrams:
        set_everywhere("enspace.tuning.TRUTH_TABLE_INPUTS", 0)
    tables = [random_table(3 * seed + i, 5 - i % 2, (1, 1, 9 + seed)) for i in range(3)]
    tables = [table * (32 // len(table)) for table in tables]
    results = enspace.autosymmetry(map(BooleanFunction.from_truth_table, tables))
    best = max(dim for dim, space in all_spaces(5) if not any(loss_of(t, space) for t in tables))
    assert {(r.degree, r.optimal, r.equations) for r in results} == {
        (best, 1, results[0].equations)
    }
    for result, table in zip(results, tables, strict=True):
        assert all(rebuilt(result, x) == int(v) for x, v in enumerate(table) if v != "-")


def test_a_shared_layer_may_be_wider_than_any_output(tmp_path):
    pairs = ["-" * i + row + "-" * (18 - i) for i in range(19) for row in ("01", "10")]
    outputs = ["0" * i + "1" + "0" * (18 - i) for i in range(19) for _ in range(2)]
    rows = "".join(f"{a} {b}\n" for a, b in zip(pairs, outputs, strict=True))
    (tmp_path / "f.pla").write_text(f".i 20\n.o 19\n{rows}")
    results = enspace.autosymmetry(enspace.read_pla(tmp_path / "f.pla"))
    assert results[0].space == enspace.Subspace([2**20 - 1])
    for x in random.Random(0).sample(range(2**20), 5):
        assert [rebuilt(r, x) for r in results[::6]] == [r.function(x) for r in results[::6]]


def test_a_shared_space_needs_the_same_inputs():
    for functions in ([], [BooleanFunction([1], inputs=2), BooleanFunction([1], inputs=3)]):
        with pytest.raises(InputError, match="same inputs"):
            enspace.autosymmetry(functions)


def test_an_output_that_misses_its_turn_gets_a_longer_one(cli, monkeypatch):
    monkeypatch.setattr(tuning, "FIRST_OUTPUT_SECONDS", 0.001)
    rng = random.Random(0)
    rows = (f"{rng.getrandbits(24):024b} {rng.choice(['10', '01'])}\n" for _ in range(60))
    Path("f.pla").write_text(".i 24\n.o 2\n" + "".join(rows))
    lines = records(cli("autosymmetry", "f.pla", "--json").stdout)
    assert [(line["output"], line["degree"], line["optimal"]) for line in lines] == [
        (0, 0, True),
        (1, 0, True),
    ]
