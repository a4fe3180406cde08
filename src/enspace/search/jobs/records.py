"""The stored form of searches in a checkpoint. docs/formats.md defines it."""

from __future__ import annotations

import base64
from typing import Any

from enspace.algebra.subspace import Subspace
from enspace.search.engine import Engine
from enspace.search.jobs.driver import State
from enspace.search.query import Query
from enspace.search.units import Unit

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

    tally = {int(index): count for index, count in record["tally"].items()}
    return State(tally, tuple(decode(unit) for unit in record["units"]))


def encode_space(space: Subspace | None) -> dict[str, Any] | None:
    return None if space is None else {"basis": space.basis, "offset": space.offset}


def decode_space(query: Query, record: dict[str, Any] | None) -> Subspace | None:
    if record is None:
        return None
    return Subspace(
        record["basis"], record["offset"], shape=query.vectors.shape, field=query.vectors.field
    )
