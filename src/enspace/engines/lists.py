"""The engines for sparse sets and for other fields, which hold each node as a list."""

from __future__ import annotations

from enspace import _core
from enspace.engines.engine import Engine, searched_points


class ListEngine(Engine):
    """Searches linear spaces by their points, and flats from each point in turn."""

    kind = "points"

    def _prepare(self) -> _core.Problem:
        query = self.query
        return _core.list_problem(self.ambient.native, searched_points(query), query.affine)


class DirectionEngine(Engine):
    """Searches flats by their directions, with all translates at once."""

    kind = "directions"

    def _prepare(self) -> _core.Problem:
        return _core.direction_problem(self.ambient.native, searched_points(self.query))
