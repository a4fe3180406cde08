"""The classes that a search returns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

from enspace.algebra.distributions import distribution
from enspace.algebra.subspace import Subspace, packed_space
from enspace.search.groups import Group
from enspace.search.results import html_table

_SHOWN_CLASSES = 6


@dataclass(frozen=True)
class SpaceClass:
    """One space of a class, and the number of spaces in the class.

    ``size`` times ``stabiliser_order`` is the order of the group.
    """

    space: Subspace
    size: int
    stabiliser_order: int | None = field(default=None, kw_only=True, repr=False, compare=False)
    _find_stabiliser: Callable[[Subspace], Group] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )

    @cached_property
    def stabiliser(self) -> Group | None:
        """The group's elements that keep ``space``. None only in a pickle of an older release."""
        return self._find_stabiliser and self._find_stabiliser(self.space)

    @cached_property
    def weights(self) -> dict[int, int] | None:
        """How many points of ``space`` have each weight; None if they are too many to count.

        The whole class has these if the group keeps weights, as the monomial group does.
        """
        return distribution(packed_space(self.space), "weight")

    @cached_property
    def ranks(self) -> dict[int, int] | None:
        """The number of points of each rank, which ``left-right`` keeps. None if not matrices."""
        return distribution(packed_space(self.space), "rank")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"stabiliser": self.stabiliser, "_find_stabiliser": None}


class Classes(Sequence[SpaceClass]):
    """A sequence of `SpaceClass`, one for each class of spaces.

    They go by dimension, and then by size. ``total`` is the number of spaces in them all.

    It is ``finished`` if the search ended. It is ``complete`` if besides the group was named, or is
    proven to be the set's whole one; otherwise the classes may be parts of the true ones.
    """

    stats: dict[str, Any] | None = None

    def __init__(
        self, items: Sequence[SpaceClass], complete: bool, finished: bool | None = None
    ) -> None:
        self._items, self.complete = tuple(items), complete
        self._finished = finished

    @property
    def finished(self) -> bool:
        return bool(self.complete or vars(self).get("_finished"))

    @property
    def total(self) -> int:
        return sum(item.size for item in self._items)

    @property
    def classes_by_dim(self) -> dict[int, int]:
        return dict(Counter(item.space.dim for item in self._items))

    @overload
    def __getitem__(self, index: int) -> SpaceClass: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[SpaceClass]: ...
    def __getitem__(self, index: int | slice) -> SpaceClass | Sequence[SpaceClass]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return f"<Classes: {self._summary()}; by dimension {self.classes_by_dim}>"

    def _repr_html_(self) -> str:
        rows = [(x.space.dim, x.size, x.stabiliser_order) for x in self._items[:_SHOWN_CLASSES]]
        more = f"<p>and {len(self) - len(rows):,} more</p>" * (len(self) > len(rows))
        table = html_table(("dimension", "size", "stabiliser"), rows)
        return f"<b>{self._summary()}</b>{table}{more}"

    def _summary(self) -> str:
        state = "complete" if self.complete else "finished" if self.finished else "cut short"
        return f"{len(self):,} class{'es' * (len(self) != 1)} of {self.total:,} spaces, {state}"
