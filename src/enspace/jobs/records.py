"""The stored form of searches in a checkpoint. docs/stored-formats.md defines it."""

from __future__ import annotations

from typing import Any

from enspace.algebra.packed_space import PackedSpace
from enspace.engines.engine import Engine, Tally
from enspace.engines.query import Query
from enspace.jobs.state import State


def encode_state(engine: Engine, state: State) -> dict[str, Any]:
    tally = {str(key): int(n) if n == int(n) else str(n) for key, n in state.tally.items()}
    levels = state.levels.to_record() if state.levels else {}
    return (
        engine.settings() | {"tally": tally, "units": [*map(engine.encode, state.units)]} | levels
    )


def decode_state(engine: Engine, record: dict[str, Any]) -> State:
    state = State(decode_tally(record), tuple(map(engine.decode, record["units"])))
    if "levels" not in record:
        return state
    from enspace.symmetry.levels import Levels

    return state._replace(levels=Levels.from_record(engine.ambient, engine.query.affine, record))


def decode_tally(record: dict[str, Any]) -> Tally:
    from fractions import Fraction

    return {
        int(key): Fraction(n) if isinstance(n, str) else n for key, n in record["tally"].items()
    }


def encode_space(space: PackedSpace) -> dict[str, Any]:
    vectors = space.ambient.vectors
    return {"basis": vectors(space.basis_rows), "offset": vectors(space.offset_row)[0]}


def decode_space(query: Query, record: dict[str, Any]) -> PackedSpace:
    pack = query.vectors.ambient.pack
    return PackedSpace.spanned(
        query.vectors.ambient, pack(record["basis"]), pack([record["offset"]])
    )
