"""The stored form of searches in a checkpoint. docs/formats.md defines it."""

from __future__ import annotations

import base64
from typing import Any

from enspace.algebra.packed_space import PackedSpace
from enspace.engines.engine import Engine
from enspace.engines.query import Query
from enspace.engines.units import Unit
from enspace.jobs.state import State

_PARTS = ("held", "missed", "choices")


def encode_state(engine: Engine, state: State) -> dict[str, Any]:
    def encode(unit: Unit) -> dict[str, Any]:
        data = (engine.unit_ambient.to_bytes(rows) for rows in engine.to_stored(unit)[:3])
        texts = (base64.b64encode(part).decode() for part in data)
        return {**dict(zip(_PARTS, texts, strict=True)), "share": unit.share}

    return {
        "kind": engine.kind,
        "tally": {str(index): count for index, count in state.tally.items()},
        "units": [encode(unit) for unit in state.units],
    }


def decode_state(engine: Engine, record: dict[str, Any]) -> State:
    ambient = engine.unit_ambient

    def decode(unit: dict[str, Any]) -> Unit:
        held, missed, choices = (
            ambient.check_rows(ambient.from_bytes(base64.b64decode(unit[part]))) for part in _PARTS
        )
        return engine.from_stored(Unit(held, missed, choices, unit["share"]))

    return State(decode_tally(record), tuple(decode(unit) for unit in record["units"]))


def decode_tally(record: dict[str, Any]) -> dict[int, int]:
    return dict(sorted((int(index), count) for index, count in record["tally"].items()))


def encode_space(space: PackedSpace | None) -> dict[str, Any] | None:
    if space is None:
        return None
    ambient = space.ambient
    return {
        "basis": ambient.vectors(space.basis_rows),
        "offset": ambient.vectors(space.offset_row)[0],
    }


def decode_space(query: Query, record: dict[str, Any] | None) -> PackedSpace | None:
    if record is None:
        return None
    ambient = query.vectors.ambient
    return PackedSpace.spanned(
        ambient, ambient.pack(record["basis"]), ambient.pack([record["offset"]])
    )
