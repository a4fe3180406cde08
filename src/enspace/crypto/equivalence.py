"""Whether two sets, codes, Boolean functions or S-boxes are equivalent.

A function is equivalent to another when an affine map takes its graph to the other's. For S-boxes
any such map will do, which is CCZ equivalence. For Boolean functions it must keep the direction of
the output, which is extended affine equivalence.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from enspace import _core, tuning
from enspace.algebra.field import Field
from enspace.algebra.maps import Map
from enspace.algebra.subspace import Subspace, packed_space
from enspace.algebra.truth_tables import to_truth_table
from enspace.algebra.vector_set import VectorSet, packed_set
from enspace.crypto.normality import sets_of
from enspace.crypto.sbox import SBox, graph_of
from enspace.errors import InputError, SearchTimeout, quoted
from enspace.jobs.job import Control, Job
from enspace.search.groups import public_map
from enspace.search.sorting import sort_into_classes
from enspace.search.structures import Code, Structure
from enspace.symmetry.canonical import Canonical, Marked

Kind = Literal["set", "code", "function", "sbox"]
KINDS: tuple[str, ...] = get_args(Kind)

_MARKS = 254


def equivalence(
    a: Any,
    b: Any,
    *,
    of: Kind | None = None,
    affine: bool = False,
    field: Field | int | None = None,
    threads: int | None = None,
    timeout: float | None = None,
) -> Any:
    """A map that takes ``a`` to ``b``, or None if it is proven that there is none.

    Unless ``of`` says what they are, a `Subspace` is a code, an `SBox` an S-box, a string or a list
    of bits a Boolean function's truth table, and anything else a set. The map is a matrix M, which
    takes the row x to x M; or when it is affine, a pair (M, offset). For functions it acts on the
    graph (x, f(x)). If time runs out first, it raises `SearchTimeout`.

    >>> equivalence(["00", "01"], ["00", "10"])
    ((0, 1), (1, 0))
    >>> equivalence("00010001", "00000001") is None
    True
    """
    kind = of or _kind_of(a)
    if of is None and _kind_of(b) != kind:
        raise InputError(f"one is a {kind} and the other a {_kind_of(b)}; say which with `of`")
    pair = [structure_of(each, kind, affine, field) for each in (a, b)]
    if pair[0].sizes != pair[1].sizes:
        return None
    with Job(Control(threads, timeout), str) as job:
        _, second = sort_into_classes(pair, job)
    if not second.complete:
        raise SearchTimeout("time ran out before it was known whether they are equivalent")
    return public_map(second.map, pair[0].affine) if second.map and second.first == 0 else None


def structure_of(item: Any, kind: str, affine: bool, field: Field | int | None = None) -> Structure:
    if kind not in KINDS:
        raise InputError(f"there is no kind {quoted(kind)}; use {', '.join(KINDS)}")
    if kind == "set":
        vectors = item if isinstance(item, VectorSet) else VectorSet(item, field=field)
        return Structure(packed_set(vectors), affine)
    if affine:
        raise InputError(f"a {kind} has its own kind of maps; drop --affine")
    if kind == "code":
        code = packed_space(item if isinstance(item, Subspace) else Subspace(item, field=field))
        if code.offset or code.ambient.restriction:
            raise InputError("a code here is linear over its whole field; give its points as a set")
        return Code(code)
    if field not in (None, 2, Field(2)):
        raise InputError(f"a {kind} here is binary; drop --field, or give its graph as a set")
    if kind == "function":
        return _Function(to_truth_table(item))
    return Structure(graph_of(item if isinstance(item, SBox) else SBox(item)), True, in_space=True)


def _kind_of(item: Any) -> Kind:
    if isinstance(item, SBox | Subspace):
        return "sbox" if isinstance(item, SBox) else "code"
    is_list = isinstance(item, list | tuple | np.ndarray) and len(item) > 0
    is_bits = is_list and all(isinstance(x, int | np.integer) and 0 <= x <= 1 for x in item)
    return "function" if isinstance(item, str) or is_bits else "set"


class _Function(Structure):
    def __init__(self, table: NDArray[np.uint8]) -> None:
        super().__init__(sets_of(table, True)[0], True)
        self._table = table

    def marked(self) -> tuple[Marked, Hashable]:
        """The output's direction has a mark of its own. The others only speed the search up."""
        graph, _ = super().marked()
        values, ranks = np.unique(_derivative_moments(self._table), return_inverse=True)
        marks = np.concatenate((graph.marks, [1], np.repeat(2 + ranks % _MARKS, 2)))
        directions = np.arange(1, 2 + 2 * len(ranks), dtype=np.uint64)[:, None]
        rows = np.vstack((graph.rows, directions))
        return graph._replace(rows=rows, marks=marks.astype(np.uint8)), values.tobytes()

    def map_to(self, other: Structure, form: Canonical, other_form: Canonical) -> Map | None:
        moving = super().map_to(other, form, other_form)
        return moving if moving is not None and moving.images[-1, 0] == 1 else None


def _derivative_moments(table: NDArray[np.uint8]) -> NDArray[np.int64]:
    """For each direction but zero, the sum of |W|^3 over its derivative's Walsh spectrum W."""
    count = len(table) if len(table) <= 1 << tuning.DERIVATIVE_SPECTRA_VARIABLES else 1
    signs, inputs = 1 - 2 * table.astype(np.int32), np.arange(len(table))
    moments = np.zeros(count - 1, np.int64)
    for direction in range(1, count):
        _core.hadamard(spectrum := signs * signs[inputs ^ direction])
        sizes = np.abs(spectrum).astype(np.int64)
        moments[direction - 1] = sizes**2 @ sizes
    return moments
