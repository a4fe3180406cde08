"""Gets a group for the scouts that need one."""

from __future__ import annotations

import itertools
from collections.abc import Generator

import numpy as np

from enspace import _core
from enspace.algebra.ambient import Ambient
from enspace.algebra.field import primitive_element, tables_of
from enspace.algebra.maps import Map
from enspace.algebra.packed_set import PackedSet
from enspace.search.survey import VECTOR_WORK, WAITING, Report, Scout, Survey

_DIGIT_WORK = 10
_SAMPLE = 64
_BLOCK_ROWS = 1 << 16
_FIRST_LOOK = 20_000_000
_MOST_LOOK = 20_000_000_000
_LOOK_GROWTH = 4


def group_scout(survey: Survey) -> Scout:
    survey.maps = yield from _generators(survey)


def _generators(survey: Survey) -> Generator[Report, None, list[Map]]:
    query, vectors = survey.query, survey.query.vectors
    if not (survey.lookout.may_use_group and survey.can_list and vectors.size > 1):
        return []
    yield Report(ahead=VECTOR_WORK * survey.listed_size)
    inner, inward = survey.coordinates.inner, survey.coordinates.map_inward
    if inner.length + query.affine > _core.word_capacity(tables_of(inner.field)):
        return []
    if query.symmetry is not None:
        return [*map(inward, query.symmetry)]
    maps = _moves_of_coordinates(inner)
    if all(_keeps(each, survey.inner, _SAMPLE) for each in maps[:2]):
        yield Report(ahead=(work := _DIGIT_WORK * inner.length * survey.listed_size))
        kept = [_keeps(each, survey.inner) for each in maps]
        yield Report(work)
        if all(kept[:2]):
            return list(itertools.compress(maps, kept))
    while not (vectors.avoiding or survey.is_prepared):
        yield WAITING
    if vectors.avoiding or not survey.engine.takes_orbits:
        return (yield from _look(survey))
    # The search looks for the group too, on a budget of its own.
    while (found := survey.lookout.maps()) is None:
        yield WAITING
    return [*map(inward, found)]


def _look(survey: Survey) -> Generator[Report, None, list[Map]]:
    from enspace.symmetry.finding import group_of

    work = _FIRST_LOOK + VECTOR_WORK * survey.listed_size
    while work < _MOST_LOOK:
        yield Report(ahead=work)
        group = group_of(survey.inner, survey.query.affine, work, None)
        yield Report(work)
        if group.complete:
            return list(group.maps)
        work *= _LOOK_GROWTH
    return []


def _moves_of_coordinates(ambient: Ambient) -> list[Map]:
    """Two generators of all permutations of the coordinates, and then one that scales the first."""
    units = ambient.identity()
    matrices = [np.roll(units, 1, axis=0), np.vstack((units[1::-1], units[2:]))]
    if ambient.q > 2:
        scaled = ambient.add(ambient.zero, units[:1], primitive_element(ambient.field))
        matrices.append(np.vstack((scaled, units[1:])))
    return [Map(ambient, images, ambient.zero) for images in matrices]


def _keeps(moving: Map, vectors: PackedSet, tried: int | None = None) -> bool:
    """Whether it keeps the set; or about as many of the listed points as are `tried`."""
    rows = vectors.listed[:: len(vectors.listed) // tried + 1 if tried else 1]
    blocks = np.array_split(rows, 1 + len(rows) // _BLOCK_ROWS)
    return all((vectors.holds(moving.of_points(b)) != vectors.avoiding).all() for b in blocks)
