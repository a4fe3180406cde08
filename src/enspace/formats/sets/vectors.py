"""Reads sets of vectors."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace.algebra import conversion
from enspace.algebra.ambient import Ambient, Rows, Shape
from enspace.algebra.field import Field, as_field
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.vector_set import VectorSet, public_set
from enspace.errors import InputError
from enspace.formats.choices import VECTOR_FORMATS, VectorFormat, check_format
from enspace.formats.sets import grids
from enspace.formats.sets.vector_forms import Reading, Wanted, interpret
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import readable
from enspace.formats.tables.matrix_market import is_matrix_market


def read_vectors(
    path: PathLike,
    *,
    field: Field | int | None = None,
    length: int | None = None,
    shape: Shape | None = None,
    projective: bool = False,
    input_format: VectorFormat = "auto",
) -> VectorSet:
    """Read a set from a file in any usual form, or from standard input for ``-``.

    Anything skipped or assumed is logged as a warning to the logger ``enspace``. A file that could
    be read in two ways is refused; ``input_format`` or ``shape`` settles it.
    """
    check_format(input_format, VECTOR_FORMATS)
    length, shape = conversion.checked_size(length, shape)
    wanted = Wanted(as_field(field), length, shape, input_format, projective)
    with read_source(path).reading() as source:
        return public_set(PackedSet(*parse_rows(source, wanted), projective))


def parse_matrices(source: Source, field: Field, shape: Shape) -> list[Any]:
    """In the file's order."""
    ambient, rows = parse_rows(
        source, Wanted(field, shape[0] * shape[1], shape, "auto", False, True)
    )
    return list(ambient.unpack(rows).reshape(-1, *shape))


def may_hold_spaces(source: Source) -> bool:
    return bool(re.search(rb'dim"?:? *\d|"basis"', source.data[:4096].replace(b"\0", b"")))


def parse_rows(source: Source, wanted: Wanted) -> tuple[Ambient, Rows]:
    """In the file's order."""
    if (array := read_array(source)) is not None:
        if is_matrix_market(source):
            array = _as_residues(array, wanted.field)
            array = array[np.newaxis] if array.shape == wanted.shape else array
        return conversion.to_rows(
            array, wanted.field, wanted.length, lambda i: f"{source.name}, row {i}", wanted.shape
        )
    source = readable(source)
    if may_hold_spaces(source):
        from enspace.formats.results.spaces import union_of_spaces

        if union := union_of_spaces(source, wanted.field, wanted.length):
            return conversion.shaped(union[0], wanted.shape), union[1]
    if (grid := grids.find_grid(source.data)) is not None:
        outline = Source(source.name, grid.outline)
        try:
            if reading := _with_body(interpret(outline, wanted), grid, wanted):
                converted = reading.converted(wanted.field)
                source.notes.extend(outline.notes)
                return converted
        except InputError:
            pass  # The parser will find it again, on its true line.
    return interpret(source, wanted).converted(wanted.field)


def _as_residues(matrix: NDArray[Any], field: Field) -> NDArray[Any]:
    """As in any text file, -1 is an element of an odd prime field."""
    if field.order != field.characteristic or field.order == 2:
        return matrix
    return np.where((-field.order < matrix) & (matrix < 0), matrix + field.order, matrix)


def _with_body(outline: Reading, grid: grids.Grid, wanted: Wanted) -> Reading | None:
    """Read a grid's body as its outline was read; or None, if that might not be the same."""
    order, numbers = wanted.field.order, grid.words()
    are_integers = outline.form in ("integers", "hex")
    known = np.asarray(outline.values, object if are_integers else None)
    if outline.form == "hex" or not all(map(bytes.isdigit, numbers)):
        body = grids.hexadecimals_of(grid, may_be_bare=outline.form == "hex")
        body = body.ravel() if body is not None and are_integers else body
    elif outline.form == "integers":
        may_be_digits = wanted.form == "auto" and order <= 10
        body = grids.numbers_of(grid, order if may_be_digits else 0)
        if body is None or (may_be_digits and len(numbers) > 1 and not outline.is_one_list):
            return None
        body = body.ravel()
    elif outline.form == "bits" and len(numbers) == 1:
        body = grids.digits_of(grid, order)
    elif outline.form == "rows":
        is_single = all(len(number) == 1 for number in numbers)
        body = grids.digits_of(grid, order) if is_single else None
        body = grids.numbers_of(grid) if body is None else body
    else:
        return None
    # The first unit is in both, which shows that no column was dropped and no rows were joined.
    if body is None or outline.has_labels or known.shape[1:] != body.shape[1:]:
        return None
    unit, trailing = (len(numbers), grid.trailing) if are_integers else (1, min(1, grid.trailing))
    if (start := len(known) - trailing - unit) < 0 or np.any(known[start] != body[0]):
        return None
    if known.min() < 0 or (body.dtype != object and known.max() > np.iinfo(body.dtype).max):
        return None
    known = known.astype(body.dtype)
    values = np.concatenate((known[:start], body, known[start + unit :]))
    return outline._replace(values=values, place=conversion.by_index)
