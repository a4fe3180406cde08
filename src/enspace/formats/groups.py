"""Reads and writes the generators of a group."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

from enspace.algebra.field import Field
from enspace.errors import InputError
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.vectors import parse_matrices
from enspace.search.groups import Group
from enspace.symmetry.given import GeneratorFile


def describe_group(group: Group, affine: bool) -> tuple[dict[str, Any], str]:
    """As JSON, and as text: a matrix a line, with its offset as one more row when affine."""
    generators = [{"matrix": g[0], "offset": g[1]} if affine else g for g in group.generators]
    lines = [f"# order {group.order}{'' if group.complete else ', of the part found'}"]
    for generator in group.generators:
        rows = (*generator[0], generator[1]) if affine else generator
        lines.append(f"[{'; '.join(' '.join(map(str, row)) for row in rows)}]")
    record = {"order": group.order, "complete": group.complete, "generators": generators}
    return record, "\n".join(lines)


def read_generators(path: PathLike, field: Field, length: int) -> GeneratorFile:
    """What `describe_group` gives, or a list of matrices in any form."""
    with read_source(path).reading() as source:
        generators = _parse(source, field, length)
        if not generators and not re.search(r'order"?:? 1\b', source.text()):
            raise source.error(None, "no generators; save them again, or give --symmetry off")
        return GeneratorFile(source.name, generators)


def _parse(source: Source, field: Field, length: int) -> list[Any]:
    if b'"generators"' in source.data.replace(b"\0", b""):
        try:
            return list(json.loads(source.text())["generators"])
        except (ValueError, KeyError, TypeError, RecursionError):
            raise source.error(None, "broken JSON; save the output of symmetries whole") from None
    try:
        return parse_matrices(source, field, (length, length))
    except InputError as error:
        with suppress(InputError):
            return [(m[:-1], m[-1]) for m in parse_matrices(source, field, (length + 1, length))]
        raise error
