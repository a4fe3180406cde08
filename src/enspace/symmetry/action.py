"""A group as it acts on one set: the core's objects that name classes and extend them."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from enspace import _core
from enspace.algebra.ambient import Rows, ambient_space
from enspace.algebra.maps import KnownGroup
from enspace.algebra.named_groups import COLUMN_GROUPS
from enspace.algebra.orthogonality import Orthogonality
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import needs_levels
from enspace.engines.engine import kernel
from enspace.symmetry.charts import Chart, digits_of, fits_a_word, order_from
from enspace.symmetry.lengthening import word_test


class GroupAction:
    """A named group acts on the whole space, and any other on the set's span."""

    def __init__(self, vectors: PackedSet, group: KnownGroup, chart: Chart) -> None:
        self.group, self.chart, self._vectors = group, chart, vectors
        if group.name in COLUMN_GROUPS:
            scales, twists = group.name != "permutation", group.name == "semimonomial"
            self.namer = _core.column_namer(
                chart.native, scales, twists, chart.affine, chart.ambient.block
            )
        else:
            matrices, hints = [*map(chart.matrix_of, group.maps)], chart.base_among(vectors.listed)
            known = None if group.order is None else digits_of(group.order)
            self.namer = _core.orbit_namer(chart.native, matrices, hints, known)
        self.order = order_from(self.namer.order)

    @classmethod
    def of(cls, vectors: PackedSet, affine: bool, group: KnownGroup) -> GroupAction | None:
        """None if the set's span is zero or does not fit a word; or if the group is trivial, unless
        only a search by levels will do."""
        ambient = vectors.ambient
        if group.is_trivial and not needs_levels(vectors):
            return None
        is_whole = group.name is not None or vectors.spans_by_size
        if not is_whole and (vectors.avoiding or (vectors.projective and affine)):
            forms, vectors = vectors.orthogonality, PackedSet(ambient, vectors.points())
            vectors.orthogonality = forms
        if is_whole and fits_a_word(ambient, affine):
            chart: Chart | None = Chart(PackedSpace.whole(ambient), affine)
        else:
            chart = None if is_whole else Chart.around(ambient, vectors.listed, affine)
        return cls(vectors, group, chart) if chart is not None and chart.width else None

    @cached_property
    def extender(self) -> _core.ListedExtender:
        vectors = self._vectors
        return _core.ListedExtender(
            self.chart.native,
            self.namer,
            vectors.listed,
            vectors.projective,
            vectors.avoiding,
            self._forms(vectors.pair_condition),
            kernel(),
        )

    @cached_property
    def lengthener(self) -> _core.Extender:
        """The extender that needs no list of the set."""
        vectors, scales = self._vectors, self.group.name != "permutation"
        weights, forms = [*(vectors.weights or ())], self._forms(vectors.orthogonality)
        test = word_test(vectors, self.chart)
        return _core.unlisted_extender(
            self.namer, scales, vectors.ambient.block, weights, test, forms
        )

    def _forms(self, forms: Orthogonality | None) -> list[tuple[list[int], int]]:
        """For each form B, the maps that take y to the linear forms B(., y) and B(y, .)."""
        if forms is None:
            return []
        basis, space = (
            self.chart.span.basis_rows,
            ambient_space(forms.ambient.field, self.chart.width),
        )
        units = Chart(PackedSpace.whole(space), False)
        grams = forms.products(basis, basis)
        sides = [gram.T for gram in grams] + ([] if forms.twist else [*grams])
        matrices = dict.fromkeys(tuple(units.words(space.pack(side))[::-1]) for side in sides)
        return [([*matrix], forms.twist) for matrix in matrices]

    @property
    def scalars(self) -> int:
        """The number of elements that may fix every space, as the scalars fix every linear one."""
        is_without = self.chart.affine or self.group.name == "permutation"
        return 1 if is_without else self.chart.ambient.q - 1

    def linear_stabiliser(self, basis: list[int]) -> list[list[int]]:
        """Generators of the space's stabiliser, leaving out any that apply a field automorphism."""
        return [matrix for matrix, twist in self.namer.stabiliser(basis) if not twist]


def orders_in(digits: Rows) -> list[int]:
    """From rows of digits, as the core's namer gives them."""
    orders: Any = digits[:, 0]
    if digits[:, 1:].any():
        orders = sum(digits[:, at].astype(object) << 64 * at for at in range(digits.shape[1]))
    return [*orders.tolist()]


def clamped_orders(digits: Rows) -> Rows:
    """Each order as one word, with the largest word for any order that does not fit."""
    return np.where(digits[:, 1:].any(axis=1), np.iinfo(np.uint64).max, digits[:, 0])
