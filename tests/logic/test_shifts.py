"""The ways to find the shifts that fix a netlist's output, against its truth table."""

import random

import numpy as np
import pytest

import enspace
from benchmarks.netlists import Blif, word
from enspace.logic.function import function_of
from enspace.logic.layers import Layer
from enspace.logic.linear_front import front_of
from enspace.logic.search.shift_search import ShiftSearch
from enspace.logic.sets.bit_tables import BitTable
from enspace.logic.sets.invariance import stabiliser


def fixing_shifts(table):
    points = np.arange(len(table))
    return [a for a in range(len(table)) if (table[points ^ a] == table).all()]


def split(points):
    return (
        None
        if points.top_level() == points.m
        else (points.top_level(), *points.halves(points.top_level()))
    )


@pytest.mark.parametrize("seed", range(200))
def test_the_stabiliser_of_a_diagram_is_that_of_its_table(seed):
    rng, m = np.random.default_rng(seed), 8
    # Each half is a function of a few XORs, so that the children's stabilisers differ.
    bits = np.arange(2**m)[:, None] >> np.arange(m) & 1
    checks = (rng.random((m, 5)) < rng.choice([0.15, 0.5])).astype(int)
    table = (rng.random(32) < rng.choice([0.1, 0.5]))[bits @ checks % 2 @ 2 ** np.arange(5)]
    support, basis = stabiliser(BitTable.from_table(table), m, split)
    unread = [1 << at for at in range(m) if not support >> at & 1]
    assert enspace.Subspace([*basis, *unread], length=m) == enspace.Subspace(
        fixing_shifts(table), length=m
    )


def random_netlist(seed, inputs, path):
    """Random gates behind random XORs, some of them written with ANDs. Returns the outputs."""
    rng, names = random.Random(seed), word("x", inputs)
    blif = Blif(names)

    def xor(a, b):
        return blif.gate([blif.gate([a, b], "11"), blif.gate([a, b], "00")], "00")

    signals = rng.sample(names, 3)
    signals += [blif.xor(rng.sample(names, rng.randint(2, 5))) for _ in range(inputs // 3)]
    signals += [xor(xor(*rng.sample(names, 2)), rng.choice(names)) for _ in range(2)]
    for _ in range(3 * inputs):
        rows = rng.choice([("11-", "0-1"), ("11-", "1-1", "-11"), ("01-", "10-"), ("0-1", "11-")])
        signals.append(blif.gate(rng.sample(signals, 3), *rows))
    path.write_text(blif.text(signals[-4:]))
    return enspace.read_circuit(path)


def table_of(function):
    cone, count = function_of(function).definition, len(function.inputs)
    values = {i: np.arange(2**count) >> count - 1 - i & 1 == 1 for i in range(count)}
    for signal, gate in cone.netlist.gates.items():
        values[signal] = gate.value([values[x] for x in gate.fanins], values[0] & False)
    return values[cone.on].astype(np.uint8)


@pytest.mark.parametrize("seed", range(6))
def test_reordered_and_shared_diagrams_give_the_space_of_the_table(
    seed, tmp_path, set_everywhere, monkeypatch
):
    set_everywhere("enspace.tuning.FIRST_REORDERING_NODES", 10)
    chosen = front_of if seed % 3 == 0 else lambda _: None
    for module in ("decomposition", "search.attempts"):
        monkeypatch.setattr(f"enspace.logic.{module}.simpler_front", chosen)
    functions = random_netlist(seed, 19, tmp_path / "f.blif")
    assert any(not function_of(each).definition.is_small() for each in functions)
    for function in functions:
        expected = enspace.autosymmetry(
            enspace.BooleanFunction.from_truth_table(table_of(function))
        )
        assert enspace.autosymmetry(function).space == expected.space
        assert enspace.approximate(function, 0).on_points == table_of(function).sum()


def searched(function):
    cone, count = function_of(function).definition, len(function.inputs)
    search = ShiftSearch(cone, Layer.plain(count, cone.support()))
    while search.can_go_on:
        search.step(None)
    return enspace.Subspace(search.layer.space().basis, length=count)


@pytest.mark.parametrize("points", [512, 2])
@pytest.mark.parametrize("seed", range(6))
def test_simulation_and_sat_find_only_true_shifts_and_all_light_ones(
    seed, points, tmp_path, monkeypatch
):
    monkeypatch.setattr("enspace.tuning.SIMULATED_POINTS", points)
    for function in random_netlist(seed, 10, tmp_path / "f.blif"):
        shifts, found = fixing_shifts(table_of(function)), searched(function)
        assert found <= enspace.Subspace(shifts, length=10)
        assert all(shift in found for shift in shifts if shift.bit_count() <= 2)


def test_a_rare_difference_refutes_a_shift(tmp_path):
    blif = Blif([*word("x", 40), "y", "z"])
    rare = blif.gate(word("x", 40), "1" * 40)
    (tmp_path / "f.blif").write_text(blif.text([blif.xor([rare, "y", "z"])]))
    assert searched(*enspace.read_circuit(tmp_path / "f.blif")) == enspace.Subspace([3], length=42)


@pytest.mark.parametrize("seed", range(20))
def test_an_output_is_its_cone_behind_its_linear_front(seed, tmp_path):
    functions = random_netlist(seed, 16, tmp_path / "f.blif")
    fronts = {f: front for f in functions if (front := front_of(function_of(f).definition))}
    assert fronts
    for function, (layer, cone) in fronts.items():
        for point in random.Random(seed).sample(range(2**16), 50):
            assert cone.value([(point & x).bit_count() % 2 for x in layer.checks]) == function(
                point
            )
