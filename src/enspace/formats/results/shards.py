"""The stamp on a shard's JSON output, and the joining of all shards' outputs."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from enspace.errors import InputError, quoted
from enspace.formats.results.spaces import parse_json, result_lines
from enspace.formats.source import name_of, read_lines

VERSION = 2

Record = dict[str, Any]

_STAMP_TYPES = {"index": int, "count": int, "search": str, "lines": int, "finished": bool}
_NEWER_KEYS = re.compile(r', "(?:stabiliser_order|weights|ranks)": (?:\d+|null|\{[^{}]*\})')


class _Part(NamedTuple):
    path: str
    stamp: Record
    is_listing: bool


def stamp(
    shard: tuple[int, int],
    search: str,
    lines: int,
    finished: bool,
    release: str,
    symmetry: tuple[str, bool],
) -> Record:
    """What goes under "shard" in the last line, after `lines` lines of results."""
    return {
        "version": VERSION,
        "index": shard[0],
        "count": shard[1],
        "search": search,
        "release": release,
        "lines": lines,
        "finished": finished,
        "symmetry": symmetry[0],
        "symmetric": symmetry[1],
    }


def count_record(total: str, table: str, tally: dict[int, Any], complete: bool) -> Record:
    """A shard of a symmetric count may have fractions, which go under a key of their own."""
    whole = {key: int(count) for key, count in tally.items() if count >= 1}
    fractions = {key: str(count % 1) for key, count in tally.items() if count % 1}
    record: Record = {total: sum(whole.values()), table: whole, "complete": complete}
    return record | ({"fractions": fractions} if fractions else {})


def merge(paths: Sequence[str]) -> Iterator[str]:
    """The lines of the whole search. Every part is checked before the first is given."""
    parts = sorted(map(_inspect, paths), key=lambda part: part.stamp["index"])
    _check_together(parts)
    if parts[0].is_listing:
        lines = (text for part in parts for _, text in _lines(part.path))
        spaces = (text for text in lines if not text.startswith('{"shard"'))
        # Several shards may meet one class, and they all give it the same space.
        yield from _distinct_classes(spaces) if parts[0].stamp.get("classes") else spaces
        return
    by_output: dict[Any, list[Record]] = {}
    try:
        for part in parts:
            for line, text in _lines(part.path):
                record = parse_json(name_of(part.path), line, text)
                record.pop("shard", None)
                if record:
                    by_output.setdefault(record.get("output", record.get("index")), []).append(
                        record
                    )
        merged = [_combined(by_output[output]) for output in sorted(by_output)]
    except (KeyError, TypeError, AttributeError, ValueError, ZeroDivisionError):
        raise InputError("a shard's results were changed after it ran; run it again") from None
    yield from map(json.dumps, merged)


def _distinct_classes(lines: Iterator[str]) -> Iterator[str]:
    """Shards that release 0.2.1 finished lack some keys, so those are not compared."""
    seen = set()
    for text in lines:
        if (key := _NEWER_KEYS.sub("", text)) not in seen:
            seen.add(key)
            yield text


def _lines(path: str) -> Iterator[tuple[int, str]]:
    return result_lines(name_of(path), read_lines(path))


def _inspect(path: str) -> _Part:
    name = name_of(path)
    if path == "-":
        raise InputError("merge reads each part twice; save standard input to a file first")
    lines, last = 0, (0, "{}")
    for last in _lines(path):
        lines += 1
        if not last[1].endswith("}"):
            parse_json(name, *last)
    record = parse_json(name, *last)
    mark = record.get("shard")
    if not isinstance(mark, dict):
        raise InputError(
            f"{name}: no shard stamp ends this file, so it is unfinished or was made without "
            "--shard and --json; run that shard again"
        )
    if mark.get("version") not in (1, VERSION):
        raise InputError(f"{name}: format version {quoted(mark.get('version'))}; upgrade enspace")
    if any(type(mark.get(key)) is not kind for key, kind in _STAMP_TYPES.items()) or not (
        0 <= mark["index"] < mark["count"]
    ):
        raise InputError(f"{name}, line {last[0]}: the shard stamp is damaged; run the shard again")
    if not mark["finished"]:
        raise InputError(
            f"{name}: shard {mark['index']} is unfinished; run or resume it to its end"
        )
    if lines - (len(record) == 1) != mark["lines"]:
        raise InputError(f"{name}: lines were lost or added since the shard ran; run it again")
    return _Part(path, mark, bool(mark.get("listing")))


def _check_together(parts: list[_Part]) -> None:
    first = parts[0]
    for before, part in pairwise(parts):
        name, other = name_of(part.path), name_of(before.path)
        if any(part.stamp[key] != first.stamp[key] for key in ("search", "count")):
            raise InputError(
                f"{name}: foreign shard: its input, question or number of shards differs from "
                f"that of {name_of(first.path)}; merge each search on its own"
            )
        if part.stamp.get("release") != first.stamp.get("release"):
            raise InputError(
                f"{name}: foreign shard: another release of enspace made it, and releases cut a "
                "search differently; run all shards with one release"
            )
        if part.stamp["index"] == before.stamp["index"]:
            raise InputError(
                f"{name}: shard {part.stamp['index']} is repeated from {other}; drop one"
            )
    settings = {part.stamp.get("symmetry", "off") for part in parts}
    if len(settings) > 1 and any(part.stamp.get("symmetric") for part in parts):
        raise InputError(
            "foreign shards: they differ in their symmetry, which cuts a search differently; "
            "run them all with one --symmetry"
        )
    # A condition shows a group sooner than the same set does from a file.
    conditions = {bool(part.stamp.get("condition")) for part in parts}
    is_new = first.stamp.get("release") not in (None, "0.1.0", "0.2.1")
    if is_new and len(conditions) > 1 and any(part.stamp.get("symmetric") for part in parts):
        raise InputError(
            "foreign shards: some read the set from a file and some from --where, which cuts a "
            "search differently; run them all in one way"
        )
    count, present = first.stamp["count"], {part.stamp["index"] for part in parts}
    if len(parts) < count:
        missing = [i for i in range(min(count, len(parts) + 10)) if i not in present][:10]
        raise InputError(
            f"{count - len(parts)} of {count} shards are missing, among them "
            f"{', '.join(map(str, missing))}; give the output of every shard"
        )


def _combined(records: list[Record]) -> Record:
    for total, table in (("total", "by_dim"), ("spaces", "thickness_spectrum")):
        if table in records[0]:
            sums: dict[str, Fraction] = defaultdict(Fraction)
            for record in records:
                for key, count in [*record[table].items(), *record.pop("fractions", {}).items()]:
                    sums[key] += Fraction(count)
            if any(count.denominator != 1 for count in sums.values()):
                raise ValueError
            ordered = {key: int(sums[key]) for key in sorted(sums, key=int)}
            return records[0] | {total: sum(ordered.values()), table: ordered}
    # Each shard has refuted its share of every dimension above its own best.
    size = "degree" if "degree" in records[0] else "dim"
    return max(records, key=lambda record: -1 if record[size] is None else record[size])
