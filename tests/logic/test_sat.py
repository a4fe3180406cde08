"""The SAT solver is right, gives up when told to, and leaves Ctrl-C to Python."""

import itertools
import os
import random
import signal
import threading

import pytest

from enspace.logic.search.sat import SatSolver


def holds(clauses, true):
    return all(any((abs(x) in true) == (x > 0) for x in clause) for clause in clauses)


def one_pigeon_too_many(holes):
    pigeons = [range(1 + i * holes, 1 + (i + 1) * holes) for i in range(holes + 1)]
    solver = SatSolver()
    solver.add(pigeons)
    for hole in zip(*pigeons, strict=True):
        solver.add([[-a, -b] for a, b in itertools.combinations(hole, 2)])
    return solver


@pytest.mark.parametrize("seed", range(5))
def test_clauses_added_in_turn_give_what_brute_force_gives(seed):
    rng, solver = random.Random(seed), SatSolver()
    models = [{x for x in range(1, 9) if bits >> x - 1 & 1} for bits in range(256)]
    while models:
        clauses = [[rng.choice((x, -x)) for x in rng.sample(range(1, 9), 3)] for _ in range(4)]
        solver.add(clauses)
        models = [model for model in models if holds(clauses, model)]
        assert solver.solve(10**6) is bool(models)
        assert not models or solver.true_variables() in models


def test_an_empty_clause_refutes():
    solver = SatSolver()
    solver.add([[]])
    assert solver.solve(10**6) is False


def test_short_stretches_add_up_to_a_refutation():
    solver = one_pigeon_too_many(7)
    assert solver.solve(10**4) is None
    assert next(v for _ in range(1000) if (v := solver.solve(10**4)) is not None) is False


def test_ctrl_c_reaches_python():
    solver = one_pigeon_too_many(14)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            for _ in range(50):
                assert solver.solve(10**5) is None
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
