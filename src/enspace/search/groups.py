"""The group of a set, for users."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from enspace import _core, tuning
from enspace.algebra.ambient import Ambient
from enspace.algebra.field import Field
from enspace.algebra.maps import NO_GROUP, KnownGroup, Map
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.subspace import Subspace, packed_space
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import UNLIMITED_STEPS
from enspace.errors import OutOfTimeError
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.symmetry.action import GroupAction, orders_in
from enspace.symmetry.evident import evident_group
from enspace.symmetry.finding import GroupFinder

# Looks for a group, for some steps or until it is stopped.
Finder = Callable[[int, _core.Stop, int], KnownGroup]


@dataclass(frozen=True)
class Group:
    """A group of symmetries, by its order and its generators.

    Unless it is ``complete``, this is the part that was found, and ``order`` is that part's.

    A generator is a matrix M, which takes the row x to x M; or when affine a pair (M, offset).
    Under ``semimonomial`` it may be a dictionary: each coordinate is raised to the power
    p^``frobenius``, and then ``matrix`` and any ``offset`` are applied. With a subfield, all
    of these act on the coordinates over it.
    """

    order: int
    complete: bool
    generators: tuple[Any, ...]

    def __repr__(self) -> str:
        digits = int(math.log10(self.order))
        order = f"{self.order:,}" if digits < 40 else f"about 10^{digits}"
        state, count = "complete" if self.complete else "perhaps a part", len(self.generators)
        return f"<Group of order {order}, {state}, with {count:,} generator{'s' * (count != 1)}>"


def symmetries(
    vectors: Any,
    affine: bool = False,
    *,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    **options: Unpack[Options],
) -> Group:
    """The linear maps of the set's span that keep the set; or the affine ones.

    >>> symmetries(["000", "001", "010", "100"]).order
    6
    """
    packed = Query.of(
        vectors, "all", affine=affine, subfield=subfield, orthogonal=orthogonal
    ).vectors
    with Job(Control(**options), partial(question_of, packed, affine)) as job:
        return public_group(find(finder_of(packed, affine), packed.ambient, job), affine)


def question_of(vectors: PackedSet, affine: bool) -> str:
    return f"symmetries {affine:d} {vectors.fingerprint()}"


def finder_of(vectors: PackedSet, affine: bool) -> Finder:
    return partial(_group_of, vectors, affine)


def _group_of(
    vectors: PackedSet, affine: bool, work: int, stop: _core.Stop, threads: int
) -> KnownGroup:
    """The evident symmetries stand in for a search that is cut short with less."""
    evident = evident_group(vectors, affine)
    if evident is not None and (evident.complete or not vectors.can_be_written):
        return evident
    vectors = vectors.written()
    if evident is None:
        return GroupFinder.of(vectors, affine).advance(work, stop, threads)
    best = evident
    if (
        evident.order is None
        or not vectors.size
        or vectors.span(affine).dim < vectors.ambient.length
    ):
        # The order that is wanted is that on the set's span.
        action = GroupAction.of(vectors, affine, KnownGroup(None, False, evident.maps))
        best = NO_GROUP if action is None else KnownGroup(action.order, False, evident.maps)
    with suppress(OutOfTimeError):
        found = GroupFinder.of(vectors, affine).advance(work, stop, threads)
        if found.complete or (found.order or 1) > (best.order or 1):
            return found
    return best


def find(
    finder: Finder, ambient: Ambient, job: Job, work: int | None = None, share: float = 1.0
) -> KnownGroup:
    """The group, or what is known after this share of the time. A resumed job gets the same."""
    if record := job.recall("group"):
        group = KnownGroup.from_record(ambient, record)
        # Release 0.2.1 stored an S-box's order on its graph, which may exceed that on its masks.
        return group if "name" in record or share == 1 else group._replace(order=None)
    # Shards must agree on the group, so the clock may not decide it.
    is_timed = job.control.timeout is not None and job.control.shard is None
    seconds = share * job.seconds_left() if is_timed else math.inf
    stop = _core.Stop()
    try:
        with job.watching(), job.deadline.within(seconds), job.deadline.alarm(stop.end):
            group = finder(
                work or (UNLIMITED_STEPS if is_timed else tuning.GROUP_STEPS_WITHOUT_TIMEOUT),
                stop,
                job.threads,
            )
    except OutOfTimeError:
        return NO_GROUP
    # A search for classes goes on under the group that it began with.
    if group.complete or not stop.ended or (share < 1 and not job.expired()):
        job.commit("group", group.to_record)
    return group


def public_group(group: KnownGroup, affine: bool) -> Group:
    return Group(
        group.order or 1, group.complete, tuple(public_map(each, affine) for each in group.maps)
    )


def stabiliser_of(action: GroupAction | None, space: Subspace) -> Group:
    if action is None:
        return Group(1, True, ())
    chart, packed = action.chart, packed_space(space)
    words, size = chart.words_of(Found.of(packed, chart.affine)), packed.dim + chart.affine
    (order,) = orders_in(action.namer.names(words, size, 1, None)[0][:, size:])
    generators = []
    for matrix, twist in action.namer.stabiliser(words[0, :size].tolist()):
        each = public_map(chart.map_of(matrix), chart.affine)
        keys = {"matrix": each[0], "offset": each[1]} if chart.affine else {"matrix": each}
        generators.append(keys | {"frobenius": twist} if twist else each)
    return Group(order, True, tuple(generators))


def public_map(moving: Map, affine: bool) -> Any:
    ambient, matrix = moving.ambient, tuple(moving.ambient.vectors(moving.images))
    return (matrix, ambient.vectors(moving.offset)[0]) if affine else matrix
