"""Reads the spaces that the commands print, as text or as JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.field import Field
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import Subspace, packed_space
from enspace.errors import InputError, quoted
from enspace.formats.source import Source

_TEXT = re.compile(
    r"dim\s+(\d{1,9})\s+(?:(\d+|\([\d ]+\)|\[[\d ;]+\])\s*\+\s*)?<([^<>]*)>"
    r"(?:\s+over\s+GF\((\d{1,9})\))?"
)
_ROW = re.compile(r"(?: *\d{1,9}\b)+ *")
# The comments in which text makes claims.
_NO_SPACE = re.compile(r"# no space(?: of dimension (\d{1,9}) or more)?(?: found so far)?$")
_UNPROVEN = re.compile(r"# not proven optimal(?:: the maximum is at most (-?\d{1,9}))?")
_TERM = re.compile(r"(?:(\d{1,9})\*)?x(\d{1,9})")
_EQUATION = re.compile(r"#\s+(?:Tr\()?((?:(?:\d{1,9}\*)?x\d{1,9}(?: \+ )?)+)\)? = (\d{1,9})")
_FIGURE = re.compile(r"([a-z]+) (\d+(?:,\d{3})*)")
_DISTRIBUTION = re.compile(r"\b(weights|ranks)((?: +\d{1,9}\^\d{1,4000})+)")
_SHARD = re.compile(r"# shard \d+/\d+ only")

Record = dict[str, Any]


class SavedSpace(NamedTuple):
    line: int
    stated_dim: int
    space: PackedSpace


def result_lines(name: str, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """One result a line, without comments, even if a tool such as jq has indented the JSON."""
    rest = iter(lines)
    for line, text in rest:
        if not _is_comment(text):
            yield from _json_lines(name, line, text, rest)


def _is_comment(text: str) -> bool:
    return text.startswith(("#", "//", "```"))


def _json_lines(
    name: str, line: int, text: str, rest: Iterator[tuple[int, str]]
) -> Iterator[tuple[int, str]]:
    """This line; or if it opens indented JSON, each result in it and in the rest of the file."""
    if text != "{" and not text.startswith("["):
        yield line, text
        return
    whole, at = "\n".join([text, *(more for _, more in rest if not _is_comment(more))]), 0
    while at < len(whole):
        try:
            value, end = json.JSONDecoder().raw_decode(whole, at)
        except (ValueError, RecursionError):
            raise InputError(f"{name}, line {line}: broken JSON; is the file cut off?") from None
        for item in value if isinstance(value, list) else [value]:
            yield line, json.dumps(item)
        line, at = line + whole.count("\n", at, end + 1), end + 1


def parse_json(name: str, line: int, text: str) -> Record:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise InputError(
            f"{name}, line {line}: {quoted(text)} is not a whole line of enspace's output; "
            "is the file cut off?"
        )
    return record


def parse_records(
    name: str, lines: Iterable[tuple[int, str]], length: int | None = None, affine: bool = False
) -> Iterator[tuple[int, Record]]:
    """Each result in its JSON form, even if it was saved as text.

    Text makes its other claims in comments after the space. Equations among them are read only if
    `length` is given. Text with no space does not show whether it is about flats; `affine` says so.
    """
    rest = iter(lines)
    held: tuple[int, Record] | None = None
    shard: Record = {}
    for line, text in rest:
        if _is_comment(text) and not _NO_SPACE.match(text):
            if _SHARD.fullmatch(text):
                shard = {"shard": text}
            elif held:
                _add_remark(held[1], text, length)
            continue
        if held:
            yield held
        if (record := _text_record(text, affine)) is not None:
            held = line, record | shard
            continue
        held = None
        for at, entry in _json_lines(name, line, text, rest):
            yield at, parse_json(name, at, entry)
    if held:
        yield held


def _text_record(text: str, affine: bool) -> Record | None:
    if match := _NO_SPACE.match(text):
        record: Record = {"dim": None, "basis": None, "optimal": "so far" not in text}
        record["min_dim"] = int(match[1] or 0)
        return record | ({"offset": None} if affine else {})
    space, _, remark = text.partition("#")
    if not (match := _TEXT.fullmatch(space.strip())):
        return None
    basis = [_vector(word.strip()) for word in match[3].split(",") if word.strip()]
    record = {"dim": int(match[1]), "basis": basis}
    record |= {"offset": _vector(match[2])} if match[2] else {}
    record |= {"subfield": int(match[4])} if match[4] else {}
    # The figures after a space are named as in JSON: "# size 1,024, thickness 3".
    counted = {key: _distribution(terms) for key, terms in _DISTRIBUTION.findall(remark)}
    return dict(_FIGURE.findall(remark)) | counted | record


def _distribution(text: str) -> dict[str, int] | str:
    """From "0^1 3^7", to its form in JSON. Text that repeats a value stays, as a false claim."""
    terms = [word.split("^") for word in text.split()]
    counts = {value: int(count) for value, count in terms}
    return counts if len(counts) == len(terms) else text


def _add_remark(record: Record, text: str, length: int | None) -> None:
    if text == "# optimal":
        record |= {"optimal": True, "upper_bound": record["dim"]}
    elif match := _UNPROVEN.fullmatch(text):
        record |= {"optimal": False, "upper_bound": match[1] and int(match[1])}
    elif text.startswith("# bounded by "):
        record["proof"] = "search" if text.endswith("the search") else "argument"
    elif length is not None and (match := _EQUATION.fullmatch(text)):
        coefficients = [0] * length
        for factor, index in _TERM.findall(match[1]):
            # A coordinate that does not exist makes the equation too long, and so false.
            at = int(index) - 1 if 0 < int(index) <= length else length
            coefficients[at : at + 1] = [int(factor or 1)]
        equation = {"coefficients": coefficients, "constant": int(match[2])}
        record.setdefault("equations", []).append(equation)


def saved_space(
    name: str, line: int, record: Record, field: Field, length: int | None
) -> SavedSpace:
    if not isinstance(record.get("basis"), list):
        raise InputError(
            f"{name}, line {line}: this is no space; give the output of all, maximal or "
            "maximum, without --count"
        )
    if type(dim := record.get("dim")) is not int:
        raise InputError(f"{name}, line {line}: the dimension {quoted(dim)} is no integer; fix it")
    basis, offset, shape = record["basis"], record.get("offset"), record.get("shape")
    try:
        subfield = record.get("subfield")
        space = Subspace(basis, offset, field=field, length=length, shape=shape, subfield=subfield)
    except InputError as error:
        raise InputError(f"{name}, line {line}: {error}") from None
    return SavedSpace(line, dim, packed_space(space))


def saved_spaces(source: Source, field: Field, length: int | None) -> list[SavedSpace]:
    """The spaces of a saved listing; none if the source is not one."""
    stripped = (line.strip() for line in source.text().split("\n"))
    lines = [(at, line) for at, line in enumerate(stripped, 1) if line and line[0] != "#"]
    if not lines or not (_TEXT.match(lines[0][1]) or lines[0][1].startswith('{"dim"')):
        return []
    return [
        saved_space(source.name, line, record, field, length)
        for line, record in parse_records(source.name, lines)
        if record.get("basis", ()) is not None and record.keys() != {"shard"}
    ]


def union_of_spaces(
    source: Source, field: Field, length: int | None
) -> tuple[Ambient, Rows] | None:
    """All points of a saved listing, or None if the source is not one."""
    saved = saved_spaces(source, field, length)
    saved = [entry for entry in saved if entry.space.dim or entry.space.offset] or saved
    if not saved:
        return None
    ambient = saved[0].space.ambient.outer
    for line, _, space in saved:
        if space.ambient.outer.length != ambient.length:
            raise source.error(line, "this space has another length; keep one search to a file")
    ambient.enforce_count(sum(space.ambient.q**space.dim for _, _, space in saved))
    source.note(None, f"read the points of {len(saved):,} saved spaces")
    return ambient, np.vstack([space.ambient.outward(space.points()) for _, _, space in saved])


def _vector(word: str) -> Any:
    """A string of digits, a row such as (0 11 3), or a matrix such as [1 0; 0 1]."""
    rows = word[1:-1].split(";")
    if word[0] + word[-1] not in ("()", "[]") or not all(map(_ROW.fullmatch, rows)):
        return word
    matrix = [[int(entry) for entry in row.split()] for row in rows]
    return matrix if word[0] == "[" or len(rows) > 1 else matrix[0]
