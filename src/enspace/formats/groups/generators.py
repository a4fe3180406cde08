"""Reads and writes the generators of a group."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

from enspace.algebra.ambient import Ambient
from enspace.algebra.field import Field
from enspace.errors import InputError
from enspace.formats.groups.cycles import may_hold_cycles, permutation_matrices
from enspace.formats.groups.names import without_names
from enspace.formats.sets.vectors import parse_matrices
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import readable
from enspace.search.groups import Group
from enspace.symmetry.given import GeneratorFile


def describe_map(moving: Any, affine: bool) -> tuple[Any, str]:
    """As JSON, and as text: a matrix on one line, with its offset as one more row when affine."""
    rows = (*moving[0], moving[1]) if affine else moving
    text = f"[{'; '.join(' '.join(map(str, row)) for row in rows)}]"
    return {"matrix": moving[0], "offset": moving[1]} if affine else moving, text


def describe_group(group: Group, affine: bool) -> tuple[dict[str, Any], str]:
    shown = [describe_map(generator, affine) for generator in group.generators]
    heading = f"# order {group.order}{'' if group.complete else ', of the part found'}"
    generators = [record for record, _ in shown]
    record = {"order": group.order, "complete": group.complete, "generators": generators}
    return record, "\n".join([heading, *(text for _, text in shown)])


def read_generators(
    path: PathLike, field: Field, length: int, inner: Ambient | None = None
) -> GeneratorFile:
    """What `describe_group` gives, a list of matrices in any form, or permutations as cycles.

    With a subfield, the matrices may also be those of `inner`, the space over it.
    """
    with read_source(path).reading() as source:
        generators = (inner and _over_subfield(source, inner)) or _parse(source, field, length)
        if not generators and not re.search(r'order"?:? 1\b|Order = 1\b', source.text()):
            raise source.error(None, "no generators; save them again, or give --symmetry off")
        return GeneratorFile(source.name, generators)


def _over_subfield(source: Source, inner: Ambient) -> list[Any]:
    """None unless all are invertible, since smaller matrices may read as the rows of one."""
    with suppress(InputError):
        attempt = readable(Source(source.name, source.data))
        found = _matrices(attempt, inner.field, inner.length)
        bases = (inner.echelon(inner.pack(m[0] if isinstance(m, tuple) else m)) for m in found)
        if found and all(len(basis) == inner.length for basis in bases):
            source.notes.extend(attempt.notes)
            source.note(None, f"read matrices of {inner.length} rows over {inner.field}")
            return found
    return []


def _parse(source: Source, field: Field, length: int) -> list[Any]:
    if b'"generators"' in source.data.replace(b"\0", b""):
        try:
            return list(json.loads(source.text())["generators"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise source.error(None, "broken JSON; save the output of symmetries whole") from None
    if read_array(source) is not None:
        return _matrices(source, field, length)
    source = without_names(readable(source), field, length)
    if not may_hold_cycles(source.text()):
        return _matrices(source, field, length)
    # Rows in round brackets look like cycles, so what may be invertible matrices is read so.
    with suppress(InputError):
        attempt = Source(source.name, source.data)
        found = _matrices(attempt, field, length)
        if found and all((m[0] if isinstance(m, tuple) else m).any(axis=1).all() for m in found):
            source.notes.extend(attempt.notes)
            return found
    return permutation_matrices(source, length)


def _matrices(source: Source, field: Field, length: int) -> list[Any]:
    """Square matrices; or if that fails, matrices with their offsets as one more row."""
    errors = []
    for height in (length, length + 1):
        attempt = Source(source.name, source.data)
        try:
            matrices = parse_matrices(attempt, field, (height, length))
        except InputError as error:
            errors.append(error)
            continue
        source.notes.extend(attempt.notes)
        return matrices if height == length else [(m[:-1], m[-1]) for m in matrices]
    raise errors[0]
