"""Reads S-boxes that are written as the Boolean formulas of their output bits."""

from __future__ import annotations

import re
from itertools import groupby, pairwise

import numpy as np

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.functions import anf, splitting
from enspace.formats.functions.formula_files import Entry
from enspace.formats.functions.formulas import evaluate
from enspace.formats.functions.splitting import Values
from enspace.formats.source import Source
from enspace.formats.syntax.tokens import Tokens, spell

_NUMBERED = re.compile(r"(.*?)[_\[{( ]*([0-9]{1,9})[\]})']*")


def read_coordinates(
    source: Source, tokens: Tokens, bits: int | None, output_bits: int | None
) -> list[tuple[str | None, Values, int]]:
    """The name, the table and the number of output bits of each S-box."""
    entries = anf.formula_entries(source, tokens)
    _check_names(source, entries)
    # A formula that only serves later ones, and is not named like an output, is a working value.
    stems = {_stem(entry) for entry in entries if not entry.is_used}
    entries = [entry for entry in entries if _stem(entry) in stems]
    groups = _groups(entries)
    if output_bits is not None:
        groups = [part for group in groups for part in _parts(source, group, output_bits)]
    found = [_sbox(source, group, bits, output_bits is not None) for group in groups]
    source.note(None, "read each formula as an output bit, the first as the most significant")
    return found


def _check_names(source: Source, entries: list[Entry]) -> None:
    text = " ".join(spell(entry.statement.tokens) for entry in entries)
    words = set(re.findall(r"[^\W\d]\w*(?:\[[0-9]+\])?", text))
    if words & {"x", "X"} and len(words) < 3 and "[" not in text:
        raise source.error(
            None, "these may be polynomials in x; say --input-format polynomial, and --bits N"
        )
    for entry in entries:
        if entry.statement.name in words:
            raise source.error(
                entry.statement.line,
                f"{quoted(entry.statement)} changes an input, and code is never run; "
                "give the outputs names of their own",
            )


def _stem(entry: Entry) -> str | None:
    match = _NUMBERED.fullmatch(entry.name or "")
    return match[1] if match else None


def _groups(entries: list[Entry]) -> list[list[Entry]]:
    """The formulas of each S-box, as their names show them, or else their layout."""
    groups: list[list[Entry]] = []
    names = [entry.name for entry in entries]
    is_one_line = entries[0].statement.line == entries[-1].statement.line
    if all(names) and not is_one_line and all(a != b for a, b in pairwise(names)):
        for entry in entries:
            last = groups[-1] if groups else [entry]
            if _stem(entry) != _stem(last[0]) or entry.name in (each.name for each in last):
                groups.append([])
            groups[-1].append(entry)
        return groups
    lines = [[*line] for _, line in groupby(entries, lambda entry: entry.statement.line)]
    is_listed = any(entry.statement.is_listed for entry in entries)
    if not is_listed and all(len(line) > 1 for line in lines):
        return lines
    for at, entry in enumerate(entries):
        statement, before = entry.statement, entries[at - 1].statement
        is_titled = statement.title not in (None, before.title) and not statement.is_listed
        if not at or is_titled or statement.block != before.block:
            groups.append([])
        groups[-1].append(entry)
    return [entries] if len(groups) == len(entries) else groups


def _parts(source: Source, group: list[Entry], size: int) -> list[list[Entry]]:
    if size < 1 or len(group) % size:
        raise source.error(
            group[0].statement.line, f"{len(group)} formulas do not fit --output-bits; correct it"
        )
    return [group[at : at + size] for at in range(0, len(group), size)]


def _sbox(
    source: Source, group: list[Entry], bits: int | None, is_size_given: bool
) -> tuple[str | None, Values, int]:
    first = group[0].statement
    # The outputs go by their numbers, as the variables do.
    numbers = [_NUMBERED.fullmatch(entry.name or "") for entry in group]
    if all(numbers):
        keys = [int(match[2]) for match in numbers if match]
        group = [entry for _, entry in sorted(zip(keys, group, strict=True), key=lambda x: x[0])]
    formulas = evaluate(source, anf.as_formulas(source, group), bits, are_coordinates=True)
    tables = [values for _, values in splitting.checked(source, formulas)]
    inputs = len(tables[0]).bit_length() - 1
    if any(len(table) != len(tables[0]) for table in tables):
        raise source.error(first.line, "these formulas differ in their variables; say --bits N")
    if not is_size_given and (len(tables) == 1 or (len(tables) > inputs and not first.is_listed)):
        raise source.error(
            first.line,
            f"it is not clear where this S-box ends: there are {len(tables)} formulas in {inputs} "
            "variables; say --output-bits, or put a blank line only between two S-boxes",
        )
    try:
        what = "the number of input and output bits"
        limits.enforce(inputs + len(tables), limits.SBOX_BITS, what, "use fewer")
    except InputError as error:
        raise source.error(first.line, str(error)) from None
    values = np.zeros(len(tables[0]), np.uint32)
    for table in tables:
        values = values << 1 | table
    is_own = first.is_listed or first.name or group[-1].statement.title in (None, first.title)
    return first.title if is_own else None, values, len(tables)
