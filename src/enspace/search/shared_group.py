"""Passes a group to the heuristics and bounds that need one."""

from __future__ import annotations

from collections.abc import Generator

from enspace import tuning
from enspace.algebra.maps import Map
from enspace.search.instance import WAITING, Instance, Report, Reports
from enspace.symmetry.charts import fits_a_word


def share_group(instance: Instance) -> Reports:
    instance.maps = yield from _generators(instance)


def _generators(instance: Instance) -> Generator[Report, None, list[Map]]:
    vectors, source = instance.query.vectors, instance.source
    if not ((source.may_grow or source.group) and instance.can_list and vectors.size > 1):
        return []
    yield Report(ahead=tuning.STEPS_PER_VECTOR * instance.listed_size)
    if not fits_a_word(instance.coordinates.inner, instance.query.affine):
        return []
    source.examine()
    is_evident = source.group is not None
    while (
        source.may_grow and not is_evident and source.least_turn < tuning.GROUP_STEPS_FOR_HEURISTICS
    ):
        if vectors.avoiding or (instance.is_prepared and not instance.search_runs_finder):
            yield Report(ahead=(work := source.least_turn))
            source.search_further(work)
            yield Report(work)
        elif source.group is None:
            yield WAITING
        else:
            break
    return [*map(instance.coordinates.map_inward, source.group.maps if source.group else ())]
