"""Seeded inputs and plain oracles that the tests share."""

import itertools
import json
import os
import random
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np

import enspace
from enspace import Subspace, VectorSet
from enspace.algebra.subspace import public_space
from enspace.engines.choice import prepare
from enspace.engines.query import Query

ROOT = Path(__file__).resolve().parent.parent
CASES = ROOT.parent / "shared" / "cases"
STARTED = []
# Set by `make thorough`, which runs the tests that are marked `scalable` at their full size.
THOROUGH = bool(os.environ.get("ENSPACE_THOROUGH"))
COMMAND = [sys.executable, "-m", "enspace"]
EXAMPLE = ["0000", "0001", "0011", "0010", "0100", "0110", "1000"]
METHODS = ["brute-force", "partition-recursive", "partition-iterative"]
ORACLE = "partition-iterative"


def random_bits(seed, length, size):
    """Zero and size - 1 other vectors over GF(2)."""
    return VectorSet([0, *random.Random(seed).sample(range(1, 2**length), size - 1)], length=length)


def random_set(seed, q, length, density, affine=False):
    """Mostly whole lines unless affine, since few survive by chance in a larger field."""
    rng = random.Random(seed)
    everything = list(itertools.product(range(q), repeat=length))
    if affine:
        return VectorSet([x for x in everything if rng.random() < density], field=q, length=length)
    lines = [x for x in everything if next(filter(None, x), 0) == 1 and rng.random() < density]
    whole = VectorSet(lines, field=q, length=length, projective=True)
    return VectorSet([*whole, *rng.sample(everything, 2)], field=q)


def embedded(vectors, length, seed):
    """The set under a random injective linear map."""
    rng = np.random.default_rng(seed)
    while True:
        matrix = rng.integers(vectors.field.order, size=(vectors.length, length))
        space = Subspace(matrix, field=vectors.field)
        if space.dim == vectors.length:
            break
    ambient = space._ambient
    rows = ambient.combine(list(vectors), ambient.pack(matrix))
    return VectorSet(ambient.unpack(rows), field=vectors.field)


def listed(vectors, problem, **options):
    """The spaces as a multiset, so that a repeat shows."""
    function = enspace.subspaces if problem == "all" else enspace.maximal_subspaces
    return Counter(function(vectors, **options))


def by_dim(spaces):
    return dict(Counter(space.dim for space in spaces.elements()))


def stepwise(vectors, problem, work, kind=None, **filters):
    """Lists in slices so short that the search is suspended, stored and rebuilt everywhere."""
    query = Query.of(vectors, problem, **filters)
    spaces = Counter()
    if query.min_dim <= query.ceiling:
        engine = prepare(query, query.min_dim, kind)
        stack = (engine.root(),)
        while stack:
            _, found, stack, *_ = engine.advance(query.goal(True), stack, work)
            stack = (
                *(engine.from_stored(engine.to_stored(unit)) for unit in stack[:2]),
                *stack[2:],
            )
            spaces.update(public_space(space) for chunk in found for space in chunk.spaces())
    return spaces


def gaussian_binomial(n, k, q):
    if k in (0, n):
        return 1
    return gaussian_binomial(n - 1, k - 1, q) + q**k * gaussian_binomial(n - 1, k, q)


def write_set(path, vectors):
    path.write_text("".join(" ".join(map(str, x)) + "\n" for x in vectors))
    return path


def run(*arguments, **keywords):
    """The real command, in a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **keywords)


def start(*arguments, command=COMMAND, **keywords):
    """Also from a background job, whose children would inherit its deafness to Ctrl-C."""
    process = subprocess.Popen(
        [*command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **keywords,
    )
    STARTED.append(process)
    return process


def records(text):
    return [json.loads(line) for line in text.splitlines()]


def contents(result):
    """A result in a form that compares by value."""
    return (list(result), result.complete) if isinstance(result, enspace.Classes) else result
