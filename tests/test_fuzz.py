"""Mutated files must be read or refused, never crash. ENSPACE_FUZZ sets the number of rounds."""

import contextlib
import logging
import os
import random

import pytest
from test_readers import FORMS, TABLE

import enspace
from enspace import InputError
from enspace.formats.shards import merge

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
READERS = {
    "vectors": (enspace.read_vectors, VECTORS),
    "vectors over GF(9)": (
        lambda path: enspace.read_vectors(path, field=9),
        [*VECTORS, b"[(a + 1, 2*a)]"],
    ),
    "sbox": (
        enspace.read_sbox,
        [str(TABLE).encode(), b"C56B90AD3EF84712", b"x 0 1 2 3\nS(x) 3 a 1 0", *VECTORS],
    ),
    "truth table": (
        enspace.read_truth_table,
        [b"f = x1*x2 + x3", b"0x6996", b"0110 1001", *VECTORS],
    ),
    "pla": (
        lambda path: [enspace.autosymmetry(function) for function in enspace.read_pla(path)],
        [b"t\n.i 3\n.o 2\n.ilb a b c\n.ob p q\n.type fdr\n.p 2\n0-1 1-\n110|01\n.e\n"],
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
    for _ in range(ROUNDS):
        path.write_bytes(mutated(rng, rng.choice(samples)))
        with contextlib.suppress(InputError):
            reader(path)
            accepted += 1
    assert 0 < accepted < ROUNDS
