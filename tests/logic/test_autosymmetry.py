"""Autosymmetry and approximation against brute force."""

import itertools
import multiprocessing
import random
import threading
from functools import cache, partial

import numpy as np
import psutil
import pytest
from support import ORACLE

import enspace
from enspace import BooleanFunction, InputError, VectorSet, limits, tuning
from enspace.jobs.job import Control, Job
from enspace.logic import approximation
from enspace.logic.search import closure
from enspace.logic.sets.bit_tables import BitTable


def number(vector):
    return int("".join(map(str, vector)), 2)


@cache
def all_spaces(n):
    spaces = enspace.subspaces(range(2**n), min_dim=0, method=ORACLE)
    return [(space.dim, [number(x) for x in space]) for space in spaces]


def random_table(seed, n, weights=(3, 3, 3)):
    return "".join(random.Random(seed).choices("01-", weights, k=2**n))


def degree_of(table):
    size = len(table)
    shifts = sum(all(table[x] == table[x ^ a] for x in range(size)) for a in range(size))
    return shifts.bit_length() - 1


def loss_of(table, space):
    ones = (x for x, value in enumerate(table) if value == "1")
    return sum(any(table[x ^ a] == "0" for a in space) for x in ones)


def rebuilt(result, x):
    """The restriction's value at the XORs of a minterm."""
    names = result.function.inputs
    bits = dict(zip(names, map(int, f"{x:0{len(names)}b}"), strict=True))
    return result.restriction(
        [sum(bits[n] for n in terms) % 2 for terms in result.equations] or [0]
    )


@pytest.mark.parametrize("seed", range(40))
def test_the_degree_is_the_best_of_all_completions(seed):
    table = random_table(seed, 3 + seed % 2, (2, 2, 3))
    completions = itertools.product(*("01" if value == "-" else value for value in table))
    result = enspace.autosymmetry(BooleanFunction.from_truth_table(table))
    assert (result.degree, result.optimal) == (max(map(degree_of, completions)), True)
    assert result.degree_dc_as_0 == degree_of(table.replace("-", "0"))
    assert result.degree_dc_as_1 == degree_of(table.replace("-", "1"))
    assert all(rebuilt(result, x) == int(v) for x, v in enumerate(table) if v != "-")


@pytest.mark.parametrize("seed", range(60))
def test_approximation_is_the_best_of_all_spaces(seed):
    n = 4 + seed % 2
    table = random_table(seed, n - (seed % 5 == 0), [(3, 3, 1), (1, 6, 1), (5, 2, 2)][seed % 3])
    table *= 2**n // len(table)
    function = BooleanFunction.from_truth_table(table)
    losses = [(dim, loss_of(table, space)) for dim, space in all_spaces(n)]
    for budget in (0, 1, 3, 6, 12):
        degree, gain = max((dim, -loss) for dim, loss in losses if loss <= budget)
        result = enspace.approximate(function, budget)
        assert (result.degree, result.lost, result.optimal) == (degree, -gain, True)
        values = [rebuilt(result, x) for x in range(2**n)]
        assert all(got == 0 for got, v in zip(values, table, strict=True) if v == "0")
        assert (
            sum(got != 1 for got, v in zip(values, table, strict=True) if v == "1") == result.lost
        )
    assert enspace.approximate(function, 0).degree == enspace.autosymmetry(function).degree
    allowed = [x for x, value in enumerate(table) if value != "0"]
    flat_dims = (d for d, s in all_spaces(n) for x in allowed if all(x ^ a in allowed for a in s))
    assert (result.flat.dim, result.flat.optimal) == (max(flat_dims), True)
    assert all(number(x) in allowed for x in result.flat.space)


def test_a_share_of_the_on_points():
    assert approximation.error_budget("12.5%", 40) == 5
    assert approximation.error_budget("29%", 100) == 29
    for text in ("-1", "101%", "1.5", "many"):
        with pytest.raises(InputError):
            approximation.error_budget(text, 10)


def test_giving_up_is_marked(monkeypatch):
    monkeypatch.setattr(tuning, "APPROXIMATION_ENTRIES", 10)
    table = random_table(1, 8, (1, 1, 0))
    result = enspace.approximate(BooleanFunction.from_truth_table(table), "60%")
    assert not result.optimal
    assert result.degree < result.upper_bound
    assert result.lost == loss_of(table, [number(x) for x in result.space])


@pytest.mark.parametrize("seed", range(6))
def test_the_closure_set(seed):
    table = random_table(seed, 9, (1, 1, 30) if seed % 2 else (30, 1, 300))
    on, off = ([x for x, value in enumerate(table) if value == v] for v in "10")
    expected = set(range(512)) - {x ^ y for x in on for y in off}
    function = BooleanFunction(on, off=off, inputs=9)
    assert {number(x) for x in function.closure_set()} == expected


@pytest.mark.parametrize("seed", range(10))
def test_diagrams_agree_with_tables(seed, set_everywhere, tmp_path):
    def outcome():
        function = BooleanFunction.from_truth_table(random_table(seed, 6, (1, 2, 6)))
        results = [enspace.autosymmetry(function), enspace.approximate(function, 2)]
        enspace.write_circuit(tmp_path / "f.pla", results)
        values = [rebuilt(result, x) for result in results for x in range(64)]
        again = enspace.autosymmetry(results[0].restriction).degree
        spaces = [result.space for result in results]
        return spaces, values, again, (tmp_path / "f.pla").read_text(), list(function.closure_set())

    by_tables = outcome()
    set_everywhere("enspace.tuning.TRUTH_TABLE_INPUTS", 0)
    assert outcome() == by_tables


def wide_function(minterms=60):
    rng = random.Random(0)
    return BooleanFunction([rng.getrandbits(24) for _ in range(minterms)], inputs=24)


def test_diagrams_get_more_nodes_up_to_the_limit(monkeypatch, caplog):
    monkeypatch.setattr(tuning, "FIRST_DIAGRAM_NODES", 200)
    assert enspace.autosymmetry(wide_function()).optimal
    monkeypatch.setattr(limits, "DIAGRAM_NODES", 300)
    assert not enspace.autosymmetry(wide_function()).optimal
    assert "limit of 300 nodes" in caplog.text
    with pytest.raises(InputError, match="limit of 300 nodes"):
        wide_function().closure_set()


@pytest.mark.parametrize("solve", [enspace.autosymmetry, partial(enspace.approximate, max_error=1)])
def test_a_timeout_leaves_nothing_running(solve):
    def children():
        return set(psutil.Process().children())

    function, before = wide_function(200_000), (children(), threading.active_count())
    assert not solve(function, timeout=0.1).optimal
    assert children() <= before[0]
    assert threading.active_count() <= before[1]


def test_functions_and_results_cross_between_processes():
    functions = [BooleanFunction.from_truth_table("011-"), wide_function()]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.map(enspace.autosymmetry, functions)
        restriction = pool.apply(enspace.approximate, (results[0].restriction, 0))
    assert [result.space for result in results] == [
        enspace.autosymmetry(f).space for f in functions
    ]
    assert (results[0].function("11"), restriction.degree) == (None, 0)


def test_a_large_random_table_goes_by_transforms():
    half = random_table(0, 13, (1, 1, 0))
    table = half + "".join(half[x ^ 77] for x in range(2**13))
    result = enspace.autosymmetry(BooleanFunction.from_truth_table(table))
    assert result.space == enspace.Subspace([2**13 + 77])


def test_a_wide_function_with_few_specified_points():
    rng = random.Random(0)
    on, off = ([rng.getrandbits(100) for _ in range(6)] for _ in range(2))
    result = enspace.autosymmetry(BooleanFunction(on, off=off, inputs=100))
    assert (result.degree, result.optimal) == (99, True)
    assert [rebuilt(result, x) for x in on + off] == [1] * 6 + [0] * 6


@pytest.mark.parametrize("affine", [False, True])
def test_a_set_too_large_to_list_gives_a_space_and_a_bound(affine):
    points = {0, *random.Random(0).sample(range(512), 260)}
    table = BitTable.from_table(np.isin(range(512), list(points)))
    largest = closure.reduce_set(table, affine, most=20).solve(Job(Control(), str))
    space = enspace.Subspace(largest.basis, largest.offset, length=9)
    assert all(number(x) in points for x in space)
    best = enspace.maximum_subspace(VectorSet(points), affine=affine).dim
    assert 2 <= space.dim <= best < largest.upper_bound


def test_a_wide_function_is_approximated_without_tables(tmp_path):
    cubes = ["-" * i + "11" + "-" * (38 - i) + " 1" for i in range(0, 40, 2)]
    path = tmp_path / "wide.pla"
    path.write_text(".i 40\n.o 1\n" + "\n".join(cubes))
    result = enspace.approximate(enspace.read_pla(path)[0], "1%")
    assert result.degree >= 8
    assert 0 < result.lost <= result.on_points // 100
    assert result.on_points == 2**40 - 3**20


def test_bad_functions_are_refused():
    with pytest.raises(InputError, match="both ON and OFF"):
        BooleanFunction([1], off=[1])
    with pytest.raises(InputError, match="power of two"):
        BooleanFunction.from_truth_table("011")
    with pytest.raises(InputError, match="limit"):
        BooleanFunction([1], inputs=limits.PLA_INPUTS + 1)
