"""Results say what proves them, and `verify` checks that."""

import json
import pickle
from pathlib import Path

import pytest
from orbits import everything
from support import ROOT, random_bits, records, write_set

import enspace

BENT = "x1*x2 + x3*x4 + x5*x6"
PLA = ".i 4\n.o 2\n0001 11\n0010 1-\n0100 10\n0111 -1\n1111 -0\n1000 01\n.e\n"


def light_words(q, length, distance):
    words = [x for x in everything(q, length) if 0 < length - x.count(0) < distance]
    return write_set(Path("light.txt"), words)


def save(record, name="result.json"):
    Path(name).write_text(json.dumps(record) + "\n")
    return name


@pytest.mark.parametrize(
    ("q", "length", "distance", "dim"), [(2, 8, 4, 4), (3, 6, 3, 3), (4, 6, 4, 3)]
)
def test_a_code_is_proven_and_verified(cli, q, length, distance, dim):
    source = (light_words(q, length, distance), "--avoid", "--field", q)
    (record,) = records(cli("maximum", *source, "--json").stdout)
    assert (record["dim"], record["proof"]) == (dim, "weights")
    assert f"no space is above dimension {dim}" in cli("verify", *source, save(record)).stdout

    smaller = record | {"dim": dim - 1, "basis": record["basis"][1:], "upper_bound": dim - 1}
    assert (
        f"bound of {dim}, not {dim - 1}" in cli("verify", *source, save(smaller), status=1).stdout
    )
    record["certificate"]["parts"][0]["values"][0] *= -1
    assert "negative transform" in cli("verify", *source, save(record), status=1).stdout


def test_a_certificate_for_another_set_is_rejected(cli):
    source = (light_words(2, 8, 4), "--avoid")
    (record,) = records(cli("maximum", *source, "--json").stdout)
    light_words(2, 8, 3)
    assert "another set" in cli("verify", *source, save(record), status=1).stdout


def test_verify_says_when_it_checked_the_space_alone(cli):
    path = write_set(Path("set.txt"), random_bits(0, 10, 400))
    (record,) = records(cli("maximum", path, "--json").stdout)
    assert (record["proof"], record["certificate"]) == ("search", None)
    assert "checked the space alone; only the search" in cli("verify", path, save(record)).stdout
    (verdict,) = records(cli("verify", path, "result.json", "--json").stdout)
    assert verdict["bounds"] == [{"line": 1, "proof": "search", "proven": None}]
    Path("text.txt").write_text(cli("maximum", path).stdout)
    assert "checked the space alone" in cli("verify", path, "text.txt").stdout
    (record,) = records(cli("maximum", path, "--json", "--max-dim", 2).stdout)
    assert record["proof"] == "limit"


@pytest.mark.parametrize("flags", [(), ("--weak",), ("--dim", 4)])
def test_normality(cli, flags):
    Path("f.txt").write_text(BENT)
    (record,) = records(cli("normality", "f.txt", "--json", *flags).stdout)
    verify = ("verify", "f.txt", save(record), "--of", "normality")
    assert "no space is above dimension 3" in cli(*verify).stdout
    Path("f.txt").write_text(BENT + " + 1")
    assert "another set" in cli(*verify, status=1).stdout


def test_a_flat_with_a_wrong_value_is_a_fault(cli):
    Path("f.txt").write_text(BENT)
    (record,) = records(cli("normality", "f.txt", "--json").stdout)
    wrong = save(record | {"value": 1 - record["value"]})
    assert "as stated" in cli("verify", "f.txt", wrong, "--of", "normality", status=1).stdout
    assert "--of" in cli("verify", "f.txt", save({}), "--of", "normality", status=2).stderr


def test_autosymmetry(cli):
    Path("f.pla").write_text(PLA)
    results = records(cli("autosymmetry", "f.pla", "--json").stdout)
    for record in results:
        verify = ("verify", "f.pla", save(record), "--of", "autosymmetry")
        assert f"above dimension {record['degree']}" in cli(*verify).stdout
        save(record | {"degree": 1, "basis": [[0, 0, 0, 1]], "certificate": None})
        assert "joins an ON point" in cli(*verify, status=1).stdout
        record["certificate"]["inputs"].pop()
        save(record)
        cli(*verify, status=1)


def test_a_finished_checkpoint_keeps_the_certificate(cli, monkeypatch):
    command = ("maximum", light_words(2, 8, 4), "--avoid", "--json", "--checkpoint", "state")
    first = cli(*command).stdout
    monkeypatch.setattr("enspace.tuning.CERTIFICATE_STEPS", 0)
    assert cli(*command).stdout == first
    assert records(first)[0]["certificate"]


def test_results_pickle_with_their_proofs():
    result = pickle.loads(pickle.dumps(enspace.normality("0001000100011110")))
    assert (result.proof, result.certificate["version"]) == ("spectral", 1)


def test_stored_certificates_of_version_1(cli):
    for case in records((ROOT / "tests/fixtures/certificates-v1.jsonl").read_text()):
        path = write_set(Path("set.txt"), case["vectors"])
        output = cli("verify", path, save(case["result"]), *case["flags"]).stdout
        assert "the certificate proves" in output
