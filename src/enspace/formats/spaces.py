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

_TEXT = re.compile(r"dim\s+(\d{1,9})\s+(?:(\d+|\([\d ]+\)|\[[\d ;]+\])\s*\+\s*)?<([^<>]*)>")
_ROW = re.compile(r"(?: *\d{1,9}\b)+ *")

Record = dict[str, Any]


class SavedSpace(NamedTuple):
    line: int
    stated_dim: int
    space: PackedSpace


def result_lines(name: str, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """One result a line, without comments, even if a tool such as jq has indented the JSON."""
    rest = (entry for entry in lines if not entry[1].startswith(("#", "//", "```")))
    for line, text in rest:
        if text != "{" and not text.startswith("["):
            yield line, text
            continue
        whole, at = "\n".join([text, *(more for _, more in rest)]), 0
        while at < len(whole):
            try:
                value, end = json.JSONDecoder().raw_decode(whole, at)
            except (ValueError, RecursionError):
                raise InputError(
                    f"{name}, line {line}: broken JSON; is the file cut off?"
                ) from None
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


def parse_records(name: str, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, Record]]:
    """Each result in its JSON form, even if it was saved as text."""
    for line, text in result_lines(name, lines):
        if match := _TEXT.fullmatch(text.partition("#")[0].strip()):
            basis = [_vector(word.strip()) for word in match[3].split(",") if word.strip()]
            offset = match[2] and _vector(match[2])
            yield line, {"dim": int(match[1]), "basis": basis, "offset": offset}
        elif (record := parse_json(name, line, text)).keys() != {"shard"}:
            yield line, record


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
        space = Subspace(basis, offset, field=field, length=length, shape=shape)
    except InputError as error:
        raise InputError(f"{name}, line {line}: {error}") from None
    return SavedSpace(line, dim, packed_space(space))


def union_of_spaces(
    source: Source, field: Field, length: int | None
) -> tuple[Ambient, Rows] | None:
    """All points of a saved listing, or None if the source is not one."""
    stripped = (line.strip() for line in source.text().split("\n"))
    lines = [(at, line) for at, line in enumerate(stripped, 1) if line and line[0] != "#"]
    if not lines or not (_TEXT.match(lines[0][1]) or lines[0][1].startswith('{"dim"')):
        return None
    saved = [
        saved_space(source.name, line, record, field, length)
        for line, record in parse_records(source.name, lines)
        if record.get("basis", ()) is not None
    ]
    saved = [entry for entry in saved if entry.space.dim or entry.space.offset] or saved
    if not saved:
        return None
    ambient = saved[0].space.ambient
    for line, _, space in saved:
        if space.ambient.length != ambient.length:
            raise source.error(line, "this space has another length; keep one search to a file")
    ambient.enforce_count(sum(ambient.q**space.dim for _, _, space in saved))
    source.note(None, f"read the points of {len(saved):,} saved spaces")
    return ambient, np.vstack([space.points() for _, _, space in saved])


def _vector(word: str) -> Any:
    """A string of digits, a row such as (0 11 3), or a matrix such as [1 0; 0 1]."""
    rows = word[1:-1].split(";")
    if word[0] + word[-1] not in ("()", "[]") or not all(map(_ROW.fullmatch, rows)):
        return word
    matrix = [[int(entry) for entry in row.split()] for row in rows]
    return matrix if word[0] == "[" or len(rows) > 1 else matrix[0]
