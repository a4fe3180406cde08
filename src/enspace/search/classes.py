"""One space of each orbit of a group, with the orbit's size.

The group is the one that the user named or gave, or else the set's own, which is found first.
`by_levels` then classifies the spaces one dimension at a time. A class's size is the group's order
over its stabiliser's, by the orbit-stabiliser theorem.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from typing import Any, NamedTuple

from enspace import limits, tuning
from enspace.algebra.field import Field
from enspace.algebra.maps import NO_GROUP, KnownGroup
from enspace.algebra.named_groups import COLUMN_GROUPS
from enspace.algebra.packed_set import Measure
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import public_space
from enspace.engines.choice import can_write_out, needs_levels
from enspace.engines.query import Problem, Query
from enspace.errors import InputError, OutOfTimeError
from enspace.jobs import records
from enspace.jobs.job import Control, Job, Options, Progress, Unpack
from enspace.jobs.publishing import Publish, unpublished
from enspace.search import groups

# Pickles look for these two classes in this module.
from enspace.search.class_lists import Classes as Classes
from enspace.search.class_lists import SpaceClass as SpaceClass
from enspace.search.strategy import Search, Strategy, with_symmetry
from enspace.symmetry.action import GroupAction
from enspace.symmetry.batches import NamedSpaces
from enspace.symmetry.evident import measure_of, usual_group

# Is shown a space of each class as soon as that is met, and may end the search with True.
Suffices = Callable[[PackedSpace], bool]


class Classified(NamedTuple):
    """The classes in bulk. Making an object of each takes seconds for a million."""

    spaces: tuple[NamedSpaces, ...] = ()
    action: GroupAction | None = None
    # Whether every class was met, if perhaps in several parts.
    finished: bool = False
    # Whether they are also whole: the group was named, or is all of the set's.
    complete: bool = False
    # Whether all was done that was asked for. A user's own group need not be whole.
    is_answered: bool = False
    stats: dict[str, Any] | None = None

    @property
    def order(self) -> int:
        return 1 if self.action is None else self.action.order

    @property
    def total(self) -> int:
        return sum(self.order // order for each in self.spaces for order in each.orders)

    @property
    def classes_by_dim(self) -> dict[int, int]:
        counts: Counter[int] = Counter()
        for found, _ in self.spaces:
            counts[found.dim] += found.size
        return dict(sorted(counts.items()))

    @property
    def classes(self) -> Classes:
        pairs = (
            pair
            for each in self.spaces
            for pair in zip(each.found.spaces(), each.orders, strict=True)
        )
        ordered = sorted(pairs, key=lambda pair: (pair[0].dim, -pair[1], pair[0][1:]))
        find = partial(groups.stabiliser_of, self.action)
        items = [
            SpaceClass(
                public_space(space),
                self.order // order,
                stabiliser_order=order,
                _find_stabiliser=find,
            )
            for space, order in ordered
        ]
        result = Classes(items, self.complete, self.finished)
        result.stats = self.stats
        return result


def classes(
    vectors: Any,
    maximal: bool = False,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    **options: Unpack[Options],
) -> Classes:
    """One space of each class under the set's group, with the size of its class.

    For the usual equivalence of codes or matrices, make ``symmetry`` one of ``"permutation"``,
    ``"monomial"``, ``"semimonomial"`` and ``"left-right"``.

    >>> [(item.space.dim, item.size) for item in classes(["000", "001", "010", "011", "100"])]
    [(1, 1), (1, 3), (2, 1)]
    """
    problem: Problem = "maximal" if maximal else "all"
    control = Control(**options)
    query = with_symmetry(
        Query.of(
            vectors,
            problem,
            dim,
            min_dim,
            max_dim,
            affine,
            subfield=subfield,
            orthogonal=orthogonal,
        ),
        control.symmetry,
    )
    with Job(control, partial(question_of, query, control.cut())) as job:
        return classify(query, job).classes


def question_of(query: Query, cut: str) -> str:
    return f"classes {cut} {query.key()}"


def classify(
    query: Query,
    job: Job,
    finder: groups.Finder | None = None,
    suffices: Suffices | None = None,
    publish: Publish[Classified] = unpublished,
) -> Classified:
    """`finder` looks for the group that is meant, if that is not the set's own."""
    if query.method != "auto":
        raise InputError(f"the method {query.method} has no classes; use the default")
    vectors = query.vectors
    if job.symmetry == "off" and not (needs_levels(vectors) or can_write_out(vectors)):
        size, remedy = vectors.ambient.size, "use fewer coordinates"
        limits.enforce(size, limits.WRITTEN_POINTS, "for classes, the size of the space", remedy)
    known = Classified()
    publish(lambda: known)
    if query.min_dim > query.goal(True).max_dim:
        return Classified((), None, True, True, True, job.stats.to_record())
    with suppress(OutOfTimeError), job.watching():
        with job.stats.timing("group"):
            group, is_whole = _group_for(query, job, finder)
        if group.complete or not job.expired():
            query = query._replace(symmetry=group)
            for search in _searches(query, job, suffices):
                engine, state = search
                assert state.levels is not None
                # Where only levels will do, no more time would find a larger group.
                is_over, is_own = (
                    state.is_over,
                    job.symmetry == "auto" and not needs_levels(vectors),
                )
                action = getattr(engine, "action", None)
                verdicts = is_over, is_over and is_whole, is_over and (is_whole or not is_own)
                known = Classified(state.levels.results, action, *verdicts)
    if job.is_old_shard:
        from enspace.search.migration import with_old_names

        known = known._replace(spaces=tuple(with_old_names(query, each) for each in known.spaces))
    return known._replace(stats=job.stats.to_record())


def _group_for(query: Query, job: Job, finder: groups.Finder | None) -> tuple[KnownGroup, bool]:
    """The group to classify under, and whether its classes are the ones that were asked for."""
    vectors, affine, given = query.vectors, query.affine, query.symmetry
    if given is not None and given.name is not None:
        return given, True
    find = partial(groups.find, finder or groups.finder_of(vectors, affine), vectors.ambient, job)
    if job.symmetry == "auto":
        whole = find(share=tuning.GROUP_SHARE_OF_TIMEOUT)
        return (whole if finder else _usual_if_equal(query, whole)), whole.complete
    given, whole = (
        given or NO_GROUP,
        find(tuning.GIVEN_GROUP_CHECKING_STEPS, tuning.GROUP_SHARE_OF_TIMEOUT),
    )
    if not whole.complete:
        return given, False
    orders = [
        action.order if (action := GroupAction.of(vectors, affine, g)) else 1
        for g in (given, whole)
    ]
    return given._replace(order=orders[0]), orders[0] == orders[1]


def _usual_if_equal(query: Query, whole: KnownGroup) -> KnownGroup:
    """Codes are named faster under the monomial group by name. Warns if the set's own is larger."""
    vectors, ambient = query.vectors, query.vectors.ambient
    measure = measure_of(vectors)
    if vectors.most_size == ambient.size and ambient.outer.shape:
        measure = Measure("rank", (True,) * (min(ambient.outer.shape) + 1))
    usual = None if whole.name else usual_group(vectors, query.affine, measure)
    if usual is None or measure is None or None in (whole.order, usual.order):
        return whole
    if (whole.order or 0) > (usual.order or 0):
        name, objects = (
            ("monomial", "codes") if measure.name == "weight" else ("left-right", "matrices")
        )
        logging.getLogger("enspace").warning(
            "this set has more symmetries than the usual equivalence of %s allows, so some classes "
            "are merged; for the usual ones, give --symmetry %s",
            objects,
            name,
        )
    # Equal orders mean equal groups only if the monomial maps act faithfully on the set's span.
    is_faithful = ambient.length > 4 and vectors.span(query.affine).dim >= ambient.length - 1
    is_same = whole.order == usual.order and usual.name in COLUMN_GROUPS and is_faithful
    return usual._replace(complete=whole.complete) if is_same else whole


def _searches(query: Query, job: Job, suffices: Suffices | None) -> Iterator[Search]:
    """The search at its start, and after each slice."""
    goal, strategy = query.goal(keep=True), Strategy(query, job)
    key = query.key() if job.checkpoint else ""
    record = job.recall(key)
    search = strategy.restore(record, goal) if record else strategy.start_classes(goal)
    job.commit(key, partial(records.encode_state, *search))
    yield search
    fresh = search.state.levels.results if search.state.levels else ()
    while not (
        suffices and any(suffices(space) for each in fresh for space in each.found.spaces())
    ):
        with closing(strategy.steps(search, goal)) as steps:
            for search, result in steps:
                job.commit(key, partial(records.encode_state, *search))
                yield search
                levels = search.state.levels
                job.report(Progress, search.state, levels.result_count if levels else 0)
                if suffices and (fresh := result.named):
                    break  # That frees the workers for whatever `suffices` does.
            else:
                return
