"""Checks the group that a user gives or names."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Mapping, Sized
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from enspace import limits
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.conversion import to_row, to_rows
from enspace.algebra.field_arrays import FieldArrays
from enspace.algebra.isometries import keeping_form
from enspace.algebra.maps import KnownGroup, Map
from enspace.algebra.named_groups import COLUMN_GROUPS, named_group
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import needs_levels
from enspace.errors import InputError, quoted
from enspace.symmetry.charts import Chart, fits_a_word
from enspace.symmetry.evident import measure_of

# Says what is wrong with a map, if anything is.
Fault = Callable[[Map], str | None]

_BLOCK = 1 << 16
_MOST_NAMED = 64
# A larger set is checked in the core first, which is much quicker but shows no point that moves.
_FEW_POINTS = 4096


class GeneratorFile(NamedTuple):
    name: str
    generators: list[Any]


def given_group(symmetry: Any, vectors: PackedSet, affine: bool) -> KnownGroup:
    """The user's group, once it is known to keep the set."""
    ambient, fault = vectors.ambient, partial(set_fault, vectors)
    if not isinstance(symmetry, str):
        return KnownGroup(None, False, given_maps(symmetry, ambient, affine, fault))
    if not fits_a_word(ambient, affine):
        raise InputError(
            f"the group {symmetry} is for vectors that fit 64 bits, and those of {ambient} do not; "
            "use fewer coordinates, or drop --symmetry"
        )
    forms = vectors.orthogonality
    group = named_group(symmetry, ambient) if forms is None else keeping_form(symmetry, forms)
    measure = measure_of(vectors) if symmetry in COLUMN_GROUPS else vectors.measure
    is_plain = measure is not None and (measure.name == "weight") == (symmetry in COLUMN_GROUPS)
    if forms is not None and forms.name == "symplectic":
        is_plain = measure is not None and all(measure.allowed)
    # An unlisted set's condition treats all coordinates alike.
    if not (is_plain or (group.name == "permutation" and vectors.weights)):
        for each in group.maps:
            _require_none(symmetry, fault(each))
        if symmetry == "semimonomial":
            _require_none(symmetry, _fault(vectors, partial(_conjugates, ambient)))
    return group


def given_maps(symmetry: Any, ambient: Ambient, affine: bool, fault: Fault) -> tuple[Map, ...]:
    """The matrices act on rows; or on columns, if that alone makes them all symmetries."""
    if isinstance(symmetry, str):
        limits.enforce(ambient.length, _MOST_NAMED, f"for {symmetry}, the length", "use fewer")
        named = named_group(symmetry, ambient).maps
        for each in named:
            _require_none(symmetry, fault(each))
        return named
    if isinstance(symmetry, GeneratorFile):
        try:
            return given_maps(symmetry.generators, ambient, affine, fault)
        except InputError as error:
            raise InputError(f"{symmetry.name}: {error}") from None
    items = getattr(symmetry, "generators", symmetry)
    if not isinstance(items, Iterable):
        raise InputError(
            f"symmetry is 'auto', 'off', a group's name, a Group or matrices, not {quoted(items)}"
        )
    given = [_map(item, index, ambient, affine) for index, item in enumerate(items)]
    maps = [_inward(ambient, each) for each in given]
    for index, each in enumerate(maps):
        if (cause := fault(each)) is None:
            continue
        flipped = [_inward(ambient, g._replace(images=g.transposed().images)) for g in given]
        if any(map(fault, flipped)):
            raise InputError(f"generator {index} is no symmetry: {cause}; correct it, or drop it")
        logging.getLogger("enspace").warning("took the generators to act on columns, not on rows")
        return tuple(flipped)
    return tuple(maps)


def set_fault(vectors: PackedSet, moving: Map) -> str | None:
    if not _keeps_pairs(vectors, moving):
        return "it does not keep the form"
    if len(vectors.listed) > _FEW_POINTS and fits_a_word(vectors.ambient, True):
        chart = Chart(PackedSpace.whole(vectors.ambient), True)
        if chart.native.keeps(vectors.listed_points(), chart.matrix_of(moving)):
            return None
    return _fault(vectors, moving.of_points)


def _keeps_pairs(vectors: PackedSet, moving: Map) -> bool:
    """In a thin set, the finder may give maps that keep the form only inside the set's spaces."""
    forms = vectors.pair_condition
    if forms is None or forms.is_kept_by(moving, vectors.span(False).basis_rows):
        return True
    return not needs_levels(vectors) and forms.is_linear_on_lift(moving, vectors.lines())


def takes_points(moving: Map, points: Rows, vectors: PackedSet, into: bool) -> bool:
    """Whether a map takes all these points `into` a set, or else all out of it."""
    blocks = np.array_split(points, 1 + len(points) // _BLOCK)
    return all((vectors.holds(moving.of_points(block)) == into).all() for block in blocks)


def _require_none(name: str, fault: str | None) -> None:
    if fault is not None:
        raise InputError(
            f"the group {name} has an element that is no symmetry: {fault}; name a smaller group"
        )


def _conjugates(ambient: Ambient, rows: Rows) -> Rows:
    field = ambient.field
    arrays = FieldArrays(field.characteristic, field.degree, field.modulus)
    return ambient.pack(arrays.power(np.arange(ambient.q), arrays.p)[ambient.unpack(rows)])


def _fault(vectors: PackedSet, move: Callable[[Rows], Rows]) -> str | None:
    """An invertible map keeps a set if it keeps the points listed, whether allowed or forbidden."""
    ambient, points = vectors.ambient, vectors.listed_points()
    for at in range(0, len(points), _BLOCK):
        images = move(block := points[at : at + _BLOCK])
        if len(wrong := np.flatnonzero(vectors.holds(images) == vectors.avoiding)[:1]):
            point, image = (ambient.show(ambient.vectors(r[wrong])[0]) for r in (block, images))
            place = "the forbidden vectors" if vectors.avoiding else "the set"
            return f"it takes {point} to {image}, out of {place}"
    return None


def _map(item: Any, index: int, ambient: Ambient, affine: bool) -> Map:
    """Over a subfield, the matrix's size shows whether it is over that, or over the whole field."""
    try:
        matrix, offset = item, None
        if isinstance(item, Mapping) and item.get("frobenius"):
            raise InputError("it applies a field automorphism, which only semimonomial can")
        if isinstance(item, Mapping):
            matrix, offset = item.get("matrix"), item.get("offset")
        elif isinstance(item, list | tuple) and len(item) == 2 and _is_matrix(item[0]):
            matrix, offset = item
        is_inner = ambient.restriction and _height(matrix) == ambient.length
        space = ambient_space(ambient.field, ambient.length) if is_inner else ambient.outer
        images = to_rows(matrix, space.field, space.length, lambda i: f"row {i}")[1]
        shift = space.zero if offset is None else to_row(offset, space)
    except InputError as error:
        raise InputError(f"generator {index}: {error}") from None
    if len(images) != space.length or len(space.echelon(images)) != space.length:
        raise InputError(
            f"generator {index} is no invertible matrix of {space.length} rows; correct it"
        )
    if shift.any() and not affine:
        raise InputError(f"generator {index} has an offset; drop it, or ask for affine spaces")
    return Map(ambient if is_inner else space, images, shift)


def _inward(ambient: Ambient, moving: Map) -> Map:
    if ambient.restriction is None or moving.ambient == ambient:
        return moving
    return ambient.restriction.map_inward(moving)


def _height(matrix: Any) -> int | None:
    if hasattr(matrix, "nrows"):
        return int(matrix.nrows())
    return len(matrix) if isinstance(matrix, Sized) else None


def _is_matrix(item: Any) -> bool:
    is_sized = hasattr(item, "__len__") and not isinstance(item, str) and len(item) > 0
    return hasattr(item, "nrows") or (is_sized and hasattr(item[0], "__len__"))
