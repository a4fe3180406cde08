"""Mutated files must be read or refused, never crash. ENSPACE_FUZZ sets the number of rounds."""

import logging
import os
import random
import traceback

import numpy as np
import pytest
import styles
from test_circuits import FILES as CIRCUITS
from test_forms import FORMS, ROWS, TABLE
from test_functions import C_FILE, PYTHON_FILE, VERILOG_FILE

import enspace
from enspace import InputError
from enspace.formats.results.shards import merge

ROUNDS = int(os.environ.get("ENSPACE_FUZZ", "1500"))
PIECES = [
    *(bytes([c]) for c in b"012-,;|\t\n\r \"'[](){}<>#*^+=.:~xe\0\xff"),
    *(
        b"0x",
        b"1e9",
        b"-1",
        b"9" * 30,
        b"9" * 5000,
        b"null",
        b"/*",
        b"Z(4)",
        b"\xc2\xb2",
        b"[]",
        b"{}",
        b"->",
        b"\\\n",
        b"\n\n",
        b"&",
        b"$",
        b"default",
    ),
    *(b".i 3\n", b".type fr\n", b".ilb a\n", b"GF(0)", b"x0", b"\xd9\xa3", b'"basis"', b"dim 1 "),
]
SPACES = [
    b'{"dim": 1, "basis": [[0,1]], "offset": [1,0]}\n',
    b"dim 1  (1 0) + <(0 1)>\ndim 1  <01>\n",
]
STAMP = (
    b'"shard": {"version": 1, "index": 0, "count": 1, "search": "", "lines": 1, "finished": true}}'
)
VECTORS = [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()] + SPACES
VECTORS += [show(ROWS).encode() for show in styles.SETS.values()]
VECTORS += [
    show(np.reshape(ROWS, (-1, 2, 2)).tolist()).encode() for show, _ in styles.MATRICES.values()
]
SBOXES = [show(TABLE) for show in styles.TABLES.values()] + [C_FILE, PYTHON_FILE, VERILOG_FILE]
SBOXES += [show(TABLE, "P") + show(TABLE, "Q") for show in styles.NAMED_TABLES.values()]
FUNCTIONS = [show([y % 3 % 2 for y in TABLE]) for show in styles.FUNCTIONS.values()]
ELEMENTS = [b"[(a + 1, 2*a)]", b"z = Z(9)\n z^3 . 2", b"[[Mod(Mod(1, 3)*t, t^2 + 2*t + 2), 1]]"]
READERS = {
    "vectors": (enspace.read_vectors, VECTORS),
    "vectors over GF(9)": (
        lambda path: enspace.read_vectors(path, field=9),
        VECTORS + ELEMENTS * 20,
    ),
    "matrices": (lambda path: enspace.read_vectors(path, shape=(2, 2)), VECTORS),
    "sbox": (enspace.read_sboxes, [*map(str.encode, SBOXES * 3), b"C56B90AD3EF84712", *VECTORS]),
    "each sbox": (lambda path: enspace.read_sboxes(path, each=True), [*map(str.encode, SBOXES)]),
    "truth table": (
        enspace.read_truth_tables,
        [*map(str.encode, FUNCTIONS * 6 + SBOXES), *VECTORS],
    ),
    "pla": (
        lambda path: [enspace.autosymmetry(function) for function in enspace.read_pla(path)],
        [
            b"t\n.i 3\n.o 2\n.ilb a b c\n.ob p q\n.type fdr\n.p 2\n0-1 1-\n110|01\n.e\n",
            b".mv 3 2 1 .pair 1\n(0 1)\n#.phase 0\n0? 1 11 1\n",
        ],
    ),
    "circuits": (
        lambda path: [
            enspace.autosymmetry(function)
            for function in enspace.read_circuit(path.rename(path.with_suffix(".truth")))
        ],
        [*map(str.encode, CIRCUITS.values()), b"aig 4 2 1 1 1\n8\n9\n\x02\x02i0 a\nc\n"],
    ),
    "shards": (
        lambda path: list(merge([str(path)])),
        [b'{"total": 1, "by_dim": {"1": 1}, ' + STAMP, b'{"output": 0, "degree": 1, ' + STAMP],
    ),
}


def mutated(rng, data):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 8, len(data)])
        insert = rng.choice([b"", rng.choice(PIECES), rng.choice(PIECES), data[start:end] * 2])
        data = data[:start] + insert + data[end:]
    return data


@pytest.mark.parametrize("name", READERS)
def test_a_reader_only_ever_raises_input_errors(name, tmp_path, caplog):
    caplog.set_level(logging.ERROR, "enspace")
    reader, samples = READERS[name]
    rng, path, accepted = random.Random(0), tmp_path / "fuzz", 0
    crashes = {}
    for _ in range(ROUNDS):
        path.write_bytes(mutated(rng, rng.choice(samples)))
        try:
            reader(path)
            accepted += 1
        except InputError:
            pass
        except Exception as error:
            crashes.setdefault(traceback.format_exception(error)[-2], path.read_bytes()[:300])
    assert crashes == {}
    assert 0 < accepted < ROUNDS
