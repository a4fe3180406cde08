"""The engines for dense sets, which hold the set's span as a bitset."""

from __future__ import annotations

from enspace import _core, tuning
from enspace.algebra.ambient import Rows
from enspace.engines.engine import Engine, kernel, searched_points
from enspace.engines.query import Query


class TooSparseError(Exception):
    pass


class BitsetEngine(Engine):
    """Raises `TooSparseError` if a bitset would not fit; or unless it `must` be one, not pay."""

    name = "bitsets"
    is_dense = True
    step_cost = 1

    def __init__(
        self, query: Query, focus: int, must: bool = True, chain: Rows | None = None
    ) -> None:
        self.kind = "directions" if query.affine else "points"
        self._must = must
        self._chain = query.vectors.ambient.nothing if chain is None else chain
        super().__init__(query, focus)

    def _prepare(self) -> _core.Problem:
        query, points = self.query, searched_points(self.query)
        most = _core.MOST_DENSE_RANK
        if not self._must:
            spread = tuning.BITSET_SPREAD_FOR_FLATS if query.affine else tuning.BITSET_SPREAD
            most = min(most, (spread * len(points) // 2).bit_length())
        problem = _core.dense_problem(
            self.ambient.native,
            points,
            most,
            kernel(),
            query.affine,
            self.focus,
            query.rank_mask,
            self._chain,
        )
        if problem is None:
            raise TooSparseError
        return problem

    def focused(self, dim: int) -> Engine:
        # Only a linear search chooses its coordinates, and only to go three levels deep.
        return type(self)(self.query, dim) if dim > 2 and not self.query.affine else self


class FieldEngine(BitsetEngine):
    """Bitsets over fields above GF(2). A bitset that would not pay is always refused."""

    step_cost = 2

    def _prepare(self) -> _core.Problem:
        query, points = self.query, searched_points(self.query)
        most = max(
            tuning.FIELD_WORDS_ALWAYS, int(tuning.FIELD_WORDS_PER_POINT[query.affine] * len(points))
        )
        problem = _core.field_problem(
            self.ambient.native, points, most, kernel(), query.affine, self.focus, self._chain
        )
        if problem is None:
            raise TooSparseError
        return problem
