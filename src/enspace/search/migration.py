"""Lets the half-done searches and shards of release 0.2.1 finish.

That release walked a tree of vectors. A unit's `frame` had the steps to its node, and a `fan` if
its choices stood for orbits of that node's group. Orbits that were counted twice are a list of
weighted classes, and those that kept spaces a list of classes, so both go on by levels. Units of
the plain engine, and those that close orbits for a count, are still run as they are.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from enspace import tuning
from enspace.algebra.maps import NO_GROUP, KnownGroup
from enspace.engines.engine import Engine, Slice, projected_work, searched_points
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Stack, Unit
from enspace.errors import InputError
from enspace.jobs import records
from enspace.jobs.job import Job
from enspace.jobs.state import State
from enspace.search.by_levels import LevelSearch
from enspace.search.group_source import GroupSource
from enspace.symmetry.action import GroupAction
from enspace.symmetry.batches import Batch, NamedSpaces, task_unit
from enspace.symmetry.charts import Chart
from enspace.symmetry.engine import LevelEngine
from enspace.symmetry.frames import Frame, Generators, OrbitBranches, Step
from enspace.symmetry.levels import Levels

OLD_RELEASE = "0.2.1"


def migrated(
    record: dict[str, Any],
    query: Query,
    goal: Goal,
    job: Job,
    group: KnownGroup | None,
    action: GroupAction | None,
) -> tuple[Engine, State]:
    """The stored search, as one by levels under the group that is known now."""
    ambient, group = query.vectors.ambient, group or NO_GROUP
    old = Chart.around(ambient, searched_points(query), query.affine)
    if action is None and "given" in record:
        action = GroupAction(query.vectors, group := NO_GROUP, _chart_for(query))
    chain = ambient.pack(record["chain"]) if "chain" in record else None
    engine = LevelEngine(query, goal.min_dim, group, action, record["kind"], chain)
    units: list[Unit] = []
    for stored in record["units"]:
        unit = engine.plain().decode(stored)
        if "frame" not in stored:
            units.append(unit._replace(frame=Frame(())))
        else:
            assert old is not None and action is not None
            units += _units(unit, stored["frame"], goal, old, action.chart)
    # Stored classes are named anew, which also gives their sizes again.
    spaces = (records.decode_space(query, each) for each in record.get("classes", ()))
    found = [Found.of(space, query.affine) for space in spaces]
    reported = engine.reporting(Slice({}, found, tuple(units), 0))
    tally = {} if goal.keep else records.decode_tally(record)
    search = LevelSearch(engine, goal, State(tally, reported.rest, Levels(is_from_root=False)), job)
    search.absorb(reported)
    return engine, search.state


def _chart_for(query: Query) -> Chart:
    chart = Chart.around(query.vectors.ambient, query.vectors.points(), query.affine)
    assert chart is not None
    return chart


def _units(unit: Unit, frame: dict[str, Any], goal: Goal, old: Chart, new: Chart) -> list[Unit]:
    """The old words are coordinates on the span of the set's whole lines."""

    def words(vectors: list[int]) -> tuple[int, ...]:
        return tuple(new.words(old.rows(vectors)))

    def matrices(stored: list[list[int]] | None) -> Generators | None:
        return stored and tuple(tuple(new.matrix_of(old.map_of(each))) for each in stored)  # type: ignore[return-value]

    steps = tuple(
        Step(
            words([step["vector"]])[0],
            step["size"],
            matrices(step["generators"]),
            words(step["passed"]),
        )
        for step in frame["steps"]
    )
    if (orbits := frame["fan"]) is None:
        return [unit._replace(frame=Frame(steps))]
    is_small = not steps and orbits["order"] <= tuning.SMALL_STABILISER_ORDER * max(
        orbits["sizes"], default=1
    )
    if orbits["generators"] is not None and (is_small or not goal.keep):
        closing = OrbitBranches(tuple(orbits["sizes"]), matrices(orbits["generators"]) or ())
        return [unit._replace(frame=Frame(steps, closing))]
    # Forgetting which orbits were closed only adds spaces, which does no harm where they are kept.
    rows = np.zeros((len(unit.choices), new.width), np.uint64)
    rows[:, : len(steps)] = np.array([step.vector for step in steps], np.uint64)
    rows[:, len(steps)] = new.words(unit.choices)
    above, sizes = math.prod(step.size for step in steps), orbits["sizes"][len(unit.missed) :]
    weights = None if goal.keep else tuple(above * size for size in sizes[: len(rows)])
    return [task_unit("name", Batch.of(len(steps) + 1, rows, weights), unit.share)] * bool(
        len(rows)
    )


def with_old_names(query: Query, spaces: NamedSpaces) -> NamedSpaces:
    """Shards are merged by their classes' spaces, so all must choose them as that release did."""
    found, points = spaces.found, searched_points(query)
    chart = Chart.around(query.vectors.ambient, points, query.affine)
    size = found.dim + query.affine
    if chart is None or not size or query.symmetry is None or not query.symmetry.maps:
        return spaces
    generators, words = (
        [*map(chart.matrix_of, query.symmetry.maps)],
        chart.words_of(found)[:, :size],
    )
    names = chart.native.least_images(
        generators, chart.base_among(points), words.ravel().tolist(), size
    )
    return spaces._replace(found=chart.spaces_of(np.array(names, np.uint64).reshape(-1, size)))


def require_plain_cut(engine: Engine, goal: Goal, job: Job, source: GroupSource) -> None:
    """For a count or a listing that an old shard had not begun, such as a file's later S-box.

    The other shards may have finished theirs, so it must be cut as they cut it. A plain search
    still is; the cut under a group is gone.
    """
    if job.release == OLD_RELEASE and not _took_a_group(engine, goal, source):
        return
    raise InputError(
        f"enspace {job.release} began this shard's checkpoint, and would cut its next search "
        "differently; finish it with that release, or run all shards afresh"
    )


def _took_a_group(engine: Engine, goal: Goal, source: GroupSource) -> bool:
    """Whether that release's shards may have used one. The figures are those of its trial."""
    if not engine.takes_orbits or engine.query.symmetry is not None or goal.keep:
        return engine.takes_orbits and not goal.keep and bool(source.group and source.group.maps)
    rest: Stack = (engine.root(),)
    work, look, goal = 0, source.least_work, goal._replace(looks_ahead=False)
    while source.may_grow or source.group is not None:
        trial = engine.advance(goal, rest, min(20_000_000, look // 2 + 1))
        rest, work = trial.rest, work + trial.work * engine.step_cost
        if not rest:
            break
        if 2 * work >= look and (work >= 32 * look or projected_work(work, rest) >= 1000 * look):
            source.search_once()
            return source.group is not None
    return False
