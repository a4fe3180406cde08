"""Chooses the engine for a query."""

from __future__ import annotations

from functools import partial

from enspace import _core, limits, tuning
from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.engines.bitsets import BitsetEngine, FieldEngine, TooSparseError
from enspace.engines.engine import Engine, Kind
from enspace.engines.lists import DirectionEngine, ListEngine
from enspace.engines.query import Query
from enspace.errors import InputError


def prepare(
    query: Query, focus: int, kind: Kind | None = None, chain: Rows | None = None
) -> Engine:
    """The fastest engine for a query; or the fastest that can run stored units of a `kind`.

    `chain` suggests the lowest coordinates.
    """
    if (forms := query.vectors.pair_condition) is not None:
        from enspace.engines.lifted import LiftedEngine

        assert forms.has_lift
        return LiftedEngine(query, focus, partial(prepare, kind=kind))
    if kind == "checks" or (kind is None and _wants_checks(query)):
        from enspace.engines.checks import CheckEngine

        return CheckEngine(query, 0)
    if not query.affine or kind == "directions" or (kind is None and _finds_lone_points(query)):
        dense = BitsetEngine if query.vectors.ambient.q == 2 else FieldEngine
        try:
            return dense(query, focus, kind == "directions" or bool(query.rank_mask), chain)
        except TooSparseError:
            pass
    if kind == "directions" or (kind is None and _wants_directions(query)):
        return DirectionEngine(query, focus)
    return ListEngine(query, focus)


def needs_levels(vectors: PackedSet) -> bool:
    """Whether no plain engine can search the set."""
    forms = vectors.pair_condition
    if forms is not None and vectors.can_be_written and forms.has_lift:
        return vectors.avoiding and vectors.ambient.size > limits.WRITTEN_POINTS
    return forms is not None or not vectors.can_be_written


def can_write_out(vectors: PackedSet) -> bool:
    """Whether the engines that work on a set's own points can hold it."""
    if needs_levels(vectors):
        return False
    return not vectors.avoiding or vectors.ambient.size <= limits.WRITTEN_POINTS


def for_long_search(engine: Engine, dim: int) -> Engine:
    """The engine for a dimension that has proved hard."""
    query, ambient = engine.query, engine.ambient
    # Quotients look ahead and can use a group, which pays unless the checks are very few.
    if (
        engine.works_on_complement
        and not query.affine
        and ambient.size <= limits.WRITTEN_POINTS
        and dim <= tuning.DIMENSIONS_PER_CHECK * (ambient.length - dim)
    ):
        return prepare(query, dim, "points")
    return engine.focused(dim)


def _is_nearly_full(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors.ambient
    if vectors.size < tuning.COMPLEMENT_LEAST_POINTS or ambient.length > 64:
        return False
    size = ambient.size
    return size <= limits.WRITTEN_POINTS and tuning.COMPLEMENT_SPREAD * (size - vectors.size) < size


def _wants_directions(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors.ambient
    if not query.affine or ambient.q == 2 or ambient.length > 16:
        return False
    if ambient.size > min(
        _core.MOST_DIRECTED_POINTS, tuning.BITSET_SPREAD_FOR_FLATS * vectors.size
    ):
        return False
    return _finds_lone_points(query)


def _finds_lone_points(query: Query) -> bool:
    """Finding the points that lie on no line cannot be suspended, so it must be short."""
    vectors, ambient = query.vectors, query.vectors.ambient
    if query.problem != "maximal" or ambient.q == 2:
        return True
    spread = min(ambient.size, 1 << 64) / max(1, vectors.size)
    # Capping the base changes no verdict, and keeps the power within a float's range.
    tries = min(spread, 2**26) ** min(ambient.q - 2, 24)
    return bool(vectors.size * min(vectors.size, tries) < 2**26)


def _wants_checks(query: Query) -> bool:
    vectors, ambient = query.vectors, query.vectors.ambient
    too_large = not can_write_out(vectors)
    if query.problem == "maximum":
        return too_large or _is_nearly_full(query)
    if not too_large:
        return False
    checks = ambient.length - query.min_dim
    if query.problem == "all" and ambient.q**checks <= _core.MOST_SYNDROMES:
        return True
    raise InputError(
        f"{ambient} less a few vectors holds far too many spaces to list or count; ask for the "
        "maximum, or for all spaces of a high dimension with --min-dim"
    )
