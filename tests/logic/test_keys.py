"""The fewest XORs that separate keys."""

import itertools
import json
import pickle
import random
from pathlib import Path

import numpy as np
import pytest
from support import records
from test_autosymmetry import all_spaces, rebuilt
from test_flows import needs_tools, through_yosys

import enspace
from enspace import BooleanFunction, InputError, tuning
from enspace.algebra.conversion import to_rows
from enspace.formats.sets.keys import parse_keys
from enspace.formats.source import read_source
from enspace.logic.search.keys.collisions import Hashed, Keys
from enspace.logic.search.keys.local_search import LocalSearch


def random_keys(seed, count, bits):
    rng = random.Random(seed)
    return list({rng.getrandbits(bits): None for _ in range(count)})


def separates(masks, keys, labels=None):
    checks, seen = [int("".join(map(str, mask)), 2) for mask in masks], {}
    hashes = (tuple((key & check).bit_count() % 2 for check in checks) for key in keys)
    pairs = zip(hashes, labels or keys, strict=True)
    return all(seen.setdefault(value, label) == label for value, label in pairs)


def prepared(keys, labels, bits):
    return Keys.of_distinct(*to_rows(keys, 2, bits), np.array(labels))


@pytest.mark.parametrize("by_table", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_the_fewest_xors_are_those_of_brute_force(seed, by_table, monkeypatch):
    monkeypatch.setattr(tuning, "LOCAL_SEPARATION_SHARE", 0)
    monkeypatch.setattr(tuning, "LISTED_DIFFERENCE_BITS", 0 if by_table else 1 << 24)
    keys = random_keys(seed, 2 + seed // 2, 5)
    labels = [None, [at % (1 + seed % 5) for at in range(len(keys))]][seed % 3 > 0]
    pairs = itertools.combinations(zip(keys, labels or keys, strict=True), 2)
    differences = {x ^ y for (x, a), (y, b) in pairs if a != b}
    fewest = 5 - max(dim for dim, space in all_spaces(5) if differences.isdisjoint(space))
    result = enspace.separate(keys, labels, length=5)
    assert (len(result.xors), result.optimal, result.lower_bound) == (fewest, True, fewest)
    assert separates(result.xors, keys, labels)


@pytest.mark.parametrize("label_count", [2, 7, 40, 90])
def test_collisions_and_merging_costs_are_those_of_all_pairs(label_count):
    keys = random_keys(label_count, 90, 70)
    labels = [min(at % label_count, at // 3 if at > 45 else 99) for at in range(90)]
    checks = random_keys(1, 6, 70)
    hashed = Hashed.of(prepared(keys, labels, 70), checks)
    pairs = itertools.combinations(zip(keys, labels, strict=True), 2)
    differences = [x ^ y for (x, a), (y, b) in pairs if a != b]
    values = [sum((d & c).bit_count() % 2 << i for i, c in enumerate(checks)) for d in differences]
    listed = hashed.keys.ambient.to_ints(hashed.differences(10**6, None))
    assert sorted(listed) == sorted(d for d, v in zip(differences, values, strict=True) if not v)
    assert np.allclose(hashed.merging_costs()[1:], 2 * np.bincount(values)[1:], atol=0.01)
    for shift in (1, 22, 63):
        merged = hashed.merged(shift)
        assert merged.collisions == values.count(0) + values.count(shift)
        assert Hashed.of(hashed.keys, merged.checks).collisions == merged.collisions


@pytest.mark.parametrize(("count", "bits", "most"), [(1700, 32, 15), (100_000, 256, 25)])
def test_the_local_search_beats_a_random_hash_by_several_bits(count, bits, most):
    keys = random_keys(0, count, bits)
    local = LocalSearch(prepared(keys, range(len(keys)), bits))
    for _ in range(3000):
        if len(local.best.checks) > most:
            local.move()
    heavy = sum(map(int.bit_count, local.best.checks))
    for _ in range(30):
        local.lighten()
    assert len(local.best.checks) <= most and sum(map(int.bit_count, local.best.checks)) < heavy
    assert separates([f"{check:b}" for check in local.best.checks], keys)


def test_a_code_proves_what_counting_cannot():
    keys = [1 << i | 1 << j for i, j in itertools.combinations(range(16), 2)]
    result = enspace.separate(keys, timeout=60)
    assert (len(result.xors), result.optimal) == (8, True) and len(keys) < 2**7
    assert len({result(key) for key in keys}) == len(keys)
    assert pickle.loads(pickle.dumps(result)) == result


def test_bits_that_suffice_are_taken_as_they_are():
    result = enspace.separate([x << 9 | x * 37 % 512 for x in range(0, 1024, 4)], length=20)
    assert (len(result.xors), sum(map(sum, result.xors))) == (8, 8)


def test_giving_up_is_marked_and_a_checkpoint_keeps_the_gains(cli, monkeypatch):
    monkeypatch.setattr(tuning, "SEPARATION_PATIENCE_SECONDS", 0.3)
    keys = random_keys(0, 400, 32)
    Path("keys").write_text("".join(f"0x{key:08x}\n" for key in keys))
    words = ["separate", "keys", "--json", "--checkpoint", "run.ckpt", "--length", 32]
    (line,) = records(cli(*words, status=3).stdout)
    assert (line["optimal"], separates(line["xors"], keys)) == (False, True)
    assert 9 <= line["lower_bound"] < len(line["xors"])
    (resumed,) = records(cli(*words, "--timeout", 0, status=3).stdout)
    assert sum(map(sum, resumed["xors"])) <= sum(map(sum, line["xors"]))
    assert (len(resumed["xors"]), resumed["lower_bound"]) == (
        len(line["xors"]),
        line["lower_bound"],
    )


def test_a_sampled_function_is_searched_as_keys():
    points = random_keys(0, 24_000, 64)
    function = BooleanFunction(points[::2], off=points[1::2], inputs=64)
    result = enspace.autosymmetry(function, timeout=1)
    assert 64 - 24 <= result.degree < result.upper_bound
    masks = [[int(name in terms) for name in function.inputs] for terms in result.equations]
    assert separates(masks, points, [0, 1] * 12_000)
    small = enspace.autosymmetry(BooleanFunction(points[:9], off=points[9:18], inputs=64))
    assert small.optimal and [rebuilt(small, x) for x in points[:18]] == [1] * 9 + [0] * 9


KEYS, LABELS = ["0011", "0101", "1001", "1111"], ["a", "b", "a", "c"]
ROWS = list(zip(KEYS, LABELS, strict=True))


def groups(text, labels="auto", form="auto"):
    Path("keys").write_text(text)
    keys = parse_keys(read_source("keys"), None, form, labels)
    values = np.array(keys.ambient.to_ints(keys.rows))
    return sorted(sorted(values[keys.labels == x].tolist()) for x in range(keys.label_count))


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("".join(f"{key} {label}\n" for key, label in ROWS), "auto"),
        ("".join(f"{key} -> {ord(label) - 97}\n" for key, label in ROWS), "auto"),
        ("".join(f"{int(key, 2):#x};{ord(label)}\n" for key, label in ROWS), "auto"),
        ("key,port\n" + "".join(f'{key},"no, {label}"\n' for key, label in ROWS), "auto"),
        ("Firewall rules\n\nkey,port\n" + "".join(f"{a},{b}x\n" for a, b in ROWS), "auto"),
        ("```csv\nkey,port\n" + "".join(f"{a},{b}x\n" for a, b in ROWS) + "```\n", "auto"),
        ("class,p,q,r,s\n" + "".join(f"{ord(b)},{','.join(a)}\n" for a, b in ROWS), "auto"),
        ("# Remark\n" + "".join(f"{' '.join(key)} {label}\n" for key, label in ROWS), "auto"),
        ("".join(f"{int(key, 2)} {ord(label)}\n" for key, label in ROWS), "last"),
        ("".join(f"{label}\t{key}\n" for key, label in ROWS), "first"),
        ("".join(f"{label}x {key}\n" for key, label in ROWS), "auto"),
        ("port,key\n" + "".join(f"{label}x,{key}\n" for key, label in ROWS), "auto"),
        ("".join(f'{key},"say ""{label}"",\nthen stop"\n' for key, label in ROWS), "auto"),
        ("Rules\nkey,port\n" + "".join(f"{a},{ord(b)}\n" for a, b in ROWS), "last"),
        ("Rules\nport,key\n" + "".join(f"{ord(b)},{a}\n" for a, b in ROWS), "port"),
        ("port,key\n" + "".join(f"{ord(label)},{key}\n" for key, label in ROWS), "port"),
    ],
)
def test_a_column_of_labels_is_read(text, labels, cli):
    assert groups(text, labels) == [[3, 9], [5], [15]]


def test_plain_sets_and_words_are_read(cli):
    for text in ("0 0 1 1\n0 1 0 1\n0 0 1 1\n", "[3, 5]", "0x3 0x5\n0x3 0x5\n", "k\n0011\n0101\n"):
        assert groups(text) == [[3], [5]]
    assert groups("key,name\n0011,x\n0101,x\n", "none") == [[3], [5]]
    assert groups("a\n\u00e9\n#b\n", form="text") == [[0x2362], [0x6100], [0xC3A9]]
    assert groups("name,key\nx,0011\ny,0101\nz,0011\n") == [[3], [5]]
    assert groups('word,label\n\'a,*\n"b,",**\n', "last", "text") == [[0x2761], [0x622C]]
    assert groups("a,x\n7,y\n", "last", "text") == [[0x37], [0x61]]
    assert groups("if,1\ndo,1\nx,2\n", "last", "text") == [[0x646F, 0x6966], [0x7800]]


@pytest.mark.parametrize("spell", ["{:020b}".format, str, hex, lambda x: " ".join(f"{x:020b}")])
def test_labels_stay_with_their_keys_in_a_long_file(spell, cli):
    keys = random_keys(0, 300, 20)
    text = "".join(f"{spell(key)} {'ab'[key % 2]}\n" for key in keys)
    assert groups(text) == sorted(sorted(x for x in keys if x % 2 == bit) for bit in (0, 1))


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("0011 a\n0101 b\n0011 c\n", "", "line 3: line 1 has this key"),
        ("0011 a\n0101\n", "--labels last", "line 2: this row is not"),
        (
            "0011 a\n0121 b\n0001 c\n",
            "",
            "line 2: '2' is not in GF(2), whose elements are 0 to 1; correct it\n",
        ),
        ("00l1,a\n0101,b\n0001,c\n", "--labels last", "line 1: "),
        ("a,00l1\nb,0101\nb,0001\n", "--labels first", "line 1: "),
        ("12 7\n13 8\n", "", "--labels last"),
        ("if\nwhile\nreturn\n", "", "--input-format text"),
        ("k,l\n01,1\n", "--labels port", "no column is named 'port'"),
        ("# Nothing\n", "", "no keys"),
        ("01\n10\n", "--emit out.pla", "use .blif or .v"),
        ("long\n", "--input-format text --length 8", "32 bits"),
    ],
)
def test_bad_keys_are_refused(text, words, message, cli):
    assert message in cli("separate", "-", *words.split(), stdin=text, status=2).stderr


@pytest.mark.parametrize("other", ["D\u00e9j\u00e0", "de\u0301ja\u0300", "d\u00e9j\u00e0."])
def test_labels_that_differ_only_in_spelling_are_kept_apart_with_a_note(other, cli):
    text = f"0011,d\u00e9j\u00e0\n0101,x\n0110,{other}\n"
    assert groups(text) == [[3], [5], [6]]
    assert "line 3: read '" in cli("separate", "-", stdin=text).stderr
    assert "two labels" not in cli("separate", "-", stdin=text.replace(other, "y")).stderr


def test_bad_arguments_are_refused():
    for keys, labels, message in (
        ([1, 1], "ab", "keys 0 and 1"),
        ([1, 2], "a", "2 keys but 1"),
        ({1, 2}, "ab", "no order"),
        ([1, 2], [[0], [1]], "labels must be"),
        (enspace.VectorSet([[0, 2]], field=3), None, "binary"),
    ):
        with pytest.raises(InputError, match=message):
            enspace.separate(keys, labels)


@needs_tools
@pytest.mark.parametrize("suffix", ["blif", "v"])
@pytest.mark.parametrize("count", [1, 20])
def test_the_layer_that_yosys_reads_is_the_hash(suffix, count, cli):
    Path("keys").write_text("".join(f"{1 << i:020b}\n" for i in range(count)))
    masks = json.loads(cli("separate", "keys", "--emit", f"out.{suffix}", "--json").stdout)["xors"]
    outputs = enspace.read_circuit(through_yosys(f"out.{suffix}"))
    for key in random_keys(0, 20, 20):
        bits = [*map(int, f"{key:020b}")]
        assert [f(key) for f in outputs] == [np.dot(x, bits) % 2 for x in masks or [[0] * 20]]
