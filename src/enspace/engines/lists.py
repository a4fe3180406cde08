"""The engines for sparse sets, which hold each node as a list."""

from __future__ import annotations

from enspace import _core, tuning
from enspace.engines.engine import Engine, kernel, searched_points


class ListEngine(Engine):
    """Searches linear spaces by their points, and flats from each point in turn."""

    kind = "points"
    name = "lists"

    def _prepare(self) -> _core.Problem:
        query, points = self.query, searched_points(self.query)
        most = (
            tuning.PAIRED_POINTS_FOR_MAXIMUM if query.problem == "maximum" else tuning.PAIRED_POINTS
        )
        wants_planes = query.ceiling >= 2 or query.problem == "maximal"
        return _core.list_problem(
            self.ambient.native,
            points,
            kernel(),
            query.affine,
            wants_planes and len(points) <= most,
        )


class DirectionEngine(Engine):
    """Searches flats by their directions, with all translates at once."""

    kind = "directions"
    name = "lists of directions"

    def _prepare(self) -> _core.Problem:
        return _core.direction_problem(self.ambient.native, searched_points(self.query))
