"""The engine for a condition on pairs that has a lift. It searches the lifted set plainly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from enspace import _core
from enspace.algebra.ambient import Rows
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.engine import Engine, Slice
from enspace.engines.found import Found
from enspace.engines.query import Query
from enspace.engines.units import Goal, Unit


class LiftedEngine(Engine):
    """This engine's units hold lifted vectors, and its results the user's."""

    def __init__(self, query: Query, focus: int, prepare: Callable[[Query, int], Engine]) -> None:
        assert query.vectors.orthogonality is not None
        self.query, self.focus, self.ambient = query, focus, query.vectors.ambient
        self._form, self._prepare_inner = query.vectors.orthogonality, prepare
        self._inner = inner = prepare(query._replace(vectors=query.vectors.lifted), focus)
        self.kind, self.name, self.unit_ambient = inner.kind, inner.name, inner.unit_ambient
        self.setup_work, self.step_cost = inner.setup_work, inner.step_cost

    def __reduce__(self) -> tuple[object, ...]:
        return self.recipe(), (self.query.vectors,)

    def recipe(self) -> Callable[[PackedSet], Engine]:
        query = self.query._replace(vectors=PackedSet(self.ambient, self.ambient.nothing))
        return partial(_remake, query, self.focus, self._prepare_inner)

    def focused(self, dim: int) -> Engine:
        return LiftedEngine(self.query, dim, self._prepare_inner) if self._inner.is_dense else self

    def without(self, rows: Rows) -> Engine:
        return self._changed(_inner=self._inner.without(self.unit_rows(rows)))

    def unit_rows(self, rows: Rows) -> Rows:
        return self._form.lift(rows)

    def advance(
        self, goal: Goal, stack: Sequence[Unit], work: int, stop: _core.Stop | None = None
    ) -> Slice:
        result = self._inner.advance(goal, stack, work, stop)
        return result._replace(found=[*map(self._unlifted, result.found)])

    def descend(self, min_dim: int, max_dim: int, work: int) -> tuple[int, PackedSpace | None]:
        dim, space = self._inner.descend(min_dim, max_dim, work)
        return dim, space and PackedSpace.spanned(self.ambient, self._form.unlift(space.basis_rows))

    def count_all(self) -> dict[int, int]:
        return self._inner.count_all()

    def _unlifted(self, found: Found) -> Found:
        rows = self._form.unlift(found.rows())
        return Found(self.ambient, False, rows.reshape(found.size, found.dim, self.ambient.width))


def _remake(
    query: Query, focus: int, prepare: Callable[[Query, int], Engine], vectors: PackedSet
) -> Engine:
    return prepare(query._replace(vectors=vectors), focus)
