"""What is known of one set's group, and how much work the finder may have to learn more.

Nobody knows beforehand whether a set has a group. So the finder's steps are tied to those of the
search, which bounds the loss on a set that has none. It gets a larger share once it has found a
first symmetry.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from enspace import tuning
from enspace.algebra.maps import KnownGroup
from enspace.engines.choice import needs_levels
from enspace.engines.query import Query
from enspace.jobs.job import Job

if TYPE_CHECKING:
    from enspace.symmetry.action import GroupAction
    from enspace.symmetry.finding import GroupFinder

# The finder's own limits: on the vectors of a table, and on the points of a list that it pairs.
_MOST_VECTORS = 1 << 26
_MOST_PAIRED = 1 << 15
# A group whose order is not known yet counts as the largest.
_UNKNOWN_ORDER = 1 << 4096


class GroupSource:
    """A `twin` is another set of the same maximum, which may be an image of this one."""

    def __init__(self, query: Query, job: Job, twin: Query | None = None) -> None:
        self._query, self._job, self._twin = query, job, twin
        self.group = query.symmetry
        self._is_free = query.symmetry is None and job.symmetry != "off"
        self._finder: GroupFinder | None = None
        self._has_examined = False
        self._action: GroupAction | None = None
        self._acting: KnownGroup | None = None
        if query.vectors.measure is not None:
            self.examine()

    @property
    def may_grow(self) -> bool:
        """Whether searching further could give a larger group."""
        is_over = self._finder is not None and self._finder.is_over
        is_whole = self.group is not None and self.group.complete
        return self._is_free and not (is_over or is_whole or needs_levels(self._query.vectors))

    @property
    def maps_to_twin(self) -> bool:
        return self._finder is not None and self._finder.maps_to_twin

    @property
    def action(self) -> GroupAction | None:
        """The known group's. It is kept, so that its tables serve every dimension of a maximum."""
        from enspace.symmetry.action import GroupAction

        group = self.group
        if group is not None and (self._acting is None or self._acting.maps is not group.maps):
            with self._job.stats.timing("group"):
                self._action = GroupAction.of(self._query.vectors, self._query.affine, group)
            self._acting = group
        return self._action

    def adopt(self, group: KnownGroup, action: GroupAction | None) -> None:
        """Take the group of a stored search."""
        if self._is_free:
            self.group = self._acting = group
            self._action = action

    def examine(self) -> None:
        """Take the symmetries that are evident."""
        if self._is_free and not self._has_examined and not self._query.rank_mask:
            from enspace.symmetry.evident import evident_group

            self._has_examined = True
            with self._job.stats.timing("group"):
                self._consider(evident_group(self._query.vectors, self._query.affine))

    def search_further(self, work: int) -> None:
        """Give the finder so many more steps."""
        from enspace.symmetry.finding import GroupFinder
        from enspace.symmetry.quadrics import quadric_maps

        query = self._query
        self.examine()
        if not self.may_grow:
            return
        with self._job.stats.timing("group"):
            if self._finder is None:
                if not (query.affine or query.rank_mask) and (maps := quadric_maps(query.vectors)):
                    # The quadric's whole group is only a few times as large.
                    self.group, self._is_free = KnownGroup(None, False, maps), False
                    return
                self._consider(self._semilinear_group())
                twin = self._twin and self._twin.vectors
                self._finder = GroupFinder.of(query.vectors, query.affine, query.rank_mask, twin)
            self._consider(self._finder.advance(work, None, self._job.threads))

    def _semilinear_group(self) -> KnownGroup | None:
        if self._query.domain is None:
            return None
        from enspace.algebra.field_arrays import FieldArrays
        from enspace.symmetry.semilinear import semilinear_group

        # Shards must agree on the group, and not all may have been told the modulus.
        degree, modulus = self._query.domain
        field = FieldArrays(2, degree, None if self._job.control.shard else modulus)
        return semilinear_group(self._query.vectors, field)

    def search_once(self) -> None:
        """For a search that cannot start again: a fixed number of steps, and then no more."""
        self.search_further(tuning.GROUP_ADVANCE_OVER_LEAST[0] * self.least_work)
        if self._has_met_symmetry:
            self.search_further(tuning.GROUP_ADVANCE_OVER_LEAST[1] * self.least_work)
        self._is_free = False

    @cached_property
    def least_work(self) -> int:
        """The steps below which a search for the set's group is not worth beginning."""
        vectors = self._query.vectors
        places = min(vectors.ambient.q ** min(vectors.ambient.length, 64), vectors.size**2)
        if places <= min(_MOST_VECTORS, max(1 << 16, vectors.size << 12)):
            return int(
                tuning.LEAST_GROUP_STEPS
                + tuning.GROUP_STEPS_PER_VECTOR * (places + 4 * vectors.size)
            )
        paired = vectors.size if vectors.size <= _MOST_PAIRED else 0
        return tuning.LEAST_GROUP_STEPS + tuning.GROUP_STEPS_PER_PAIR * (
            paired**2 + 64 * vectors.size
        )

    @property
    def least_turn(self) -> int:
        """The least steps of the finder's next turn. Turns double, so few paths are cut short."""
        return self.least_work if self._finder is None else max(1, self._finder.work)

    def allowance(self, done: int, projected: float) -> int:
        """The steps that the finder may take now, after so much search; or 0."""
        if not self.may_grow:
            return 0
        stage = int(self._has_met_symmetry)
        advance = min(
            projected * tuning.GROUP_SHARE_OF_PROJECTED[stage],
            tuning.GROUP_ADVANCE_OVER_DONE[stage] * done,
            tuning.GROUP_ADVANCE_OVER_LEAST[stage] * self.least_work,
        )
        spent = 0 if self._finder is None else self._finder.work
        allowance = int(max(done * tuning.GROUP_SHARE_OF_DONE[stage], advance)) - spent
        return allowance if allowance >= self.least_turn else 0

    @property
    def _has_met_symmetry(self) -> bool:
        """Whether the finder's group is the best that is known."""
        finder, group = self._finder, self.group
        return finder is not None and group is not None and group.maps is finder.group.maps

    def _consider(self, group: KnownGroup | None) -> None:
        """Keep the larger of this group and the known one. Scalars alone move no linear space."""
        vectors = self._query.vectors
        least = 2 if self._query.affine or not vectors.can_be_written else vectors.ambient.q
        if group is None or (order := group.order or _UNKNOWN_ORDER) < least:
            return
        if (known := self.group) is None or order > (
            known.order or (self.action.order if self.action else 1)
        ):
            self.group = group
        elif group.complete:
            self.group = known._replace(complete=True)
        elif known.name is None and order == known.order:
            self.group = group
