"""The public functions that list spaces, or find a largest one."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from enspace.algebra.field import Field
from enspace.engines.choice import prepare
from enspace.engines.found import Found
from enspace.engines.query import Method, Query
from enspace.engines.units import UNLIMITED_STEPS
from enspace.jobs.job import DEFAULT_CONTROL, Control, Job, Options, Unpack
from enspace.jobs.stats import instant_stats
from enspace.search import traversal
from enspace.search.counting import is_instant
from enspace.search.largest import Largest, Maximum
from enspace.search.listing import Listing
from enspace.search.strategy import with_symmetry


def subspaces(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Listing:
    """Every space inside the set, each once, from dimension 1 unless ``min_dim`` is 0.

    ``vectors`` is a `VectorSet`, or anything that makes one. The options are ``threads``,
    ``timeout``, ``progress``, ``checkpoint``, ``shard``, ``client`` and ``symmetry``. With
    ``subfield``, spaces need be closed only under its scalars, and dimensions count over it.
    With ``orthogonal``, a form must vanish on each: ``"euclidean"``, ``"hermitian"``,
    ``"symplectic"``, ``"commuting"``, or one or more Gram matrices.

    >>> list(subspaces(["000", "001", "010", "011", "100"], dim=2))
    [Subspace(['010', '001'])]
    """
    query = Query.of(vectors, "all", dim, min_dim, max_dim, affine, method, subfield, orthogonal)
    control = Control(**options)
    return listing(with_symmetry(query, control.symmetry), control)


def maximal_subspaces(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Listing:
    """The spaces inside the set that no larger one contains. The dimensions only filter them.

    >>> sorted(space.dim for space in maximal_subspaces(["000", "001", "010", "011", "100"]))
    [1, 2]
    """
    query = Query.of(
        vectors, "maximal", dim, min_dim, max_dim, affine, method, subfield, orthogonal
    )
    control = Control(**options)
    return listing(with_symmetry(query, control.symmetry), control)


def maximum_subspace(
    vectors: Any,
    *,
    dim: int | None = None,
    min_dim: int | None = None,
    max_dim: int | None = None,
    affine: bool = False,
    subfield: Field | int | None = None,
    orthogonal: Any = None,
    method: Method = "auto",
    **options: Unpack[Options],
) -> Maximum:
    """A space of the largest dimension inside the set, among the dimensions asked for.

    >>> maximum_subspace(["000", "001", "010", "011", "100"])
    Maximum(space=Subspace(['010', '001']), optimal=True, upper_bound=2)
    """
    query = Query.of(
        vectors, "maximum", dim, min_dim, max_dim, affine, method, subfield, orthogonal
    )
    control = Control(**options) if options else DEFAULT_CONTROL
    query = with_symmetry(query, control.symmetry)
    if is_instant(query, control):
        engine = prepare(query, 0)
        dim, space = engine.descend(query.min_dim, query.ceiling, UNLIMITED_STEPS)
        stats = instant_stats(engine.name)
        return Largest(space, True, None if space is None else dim, stats=stats).public()
    from enspace.search.maximum import maximise

    with Job(control, query.key) as job:
        return maximise([query], job).public()


def listing(query: Query, control: Control) -> Listing:
    def chunks() -> Generator[Found, None, None]:
        with Job(control, lambda: f"list {query.key()}", listings=1) as job:
            yield from traversal.list_spaces(query, job)

    return Listing(chunks())
