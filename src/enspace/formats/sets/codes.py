"""Reads linear codes, each given by a generator matrix."""

from __future__ import annotations

from enspace.algebra.ambient import Shape, ambient_space
from enspace.algebra.field import Field
from enspace.algebra.packed_space import PackedSpace
from enspace.formats.choices import VectorFormat
from enspace.formats.results.spaces import saved_spaces
from enspace.formats.sets.vector_forms import Wanted
from enspace.formats.sets.vectors import may_hold_spaces, parse_rows
from enspace.formats.source import PathLike, read_source
from enspace.formats.tables.document import readable


def read_codes(
    path: PathLike, field: Field, length: int | None, shape: Shape | None, form: VectorFormat
) -> list[PackedSpace]:
    """A file of rows is one code. A file of matrices, or of saved spaces, has one for each."""
    with read_source(path).reading() as source:
        if may_hold_spaces(source) and (saved := saved_spaces(readable(source), field, length)):
            return [entry.space for entry in saved]
        ambient, rows = parse_rows(source, Wanted(field, length, shape, form, False))
        if not len(rows):
            raise source.error(None, "no rows; give a generator matrix")
    if ambient.shape is None:
        return [PackedSpace.spanned(ambient, rows)]
    space = ambient_space(field, ambient.shape[1])
    matrices = ambient.unpack(rows).reshape(-1, *ambient.shape)
    return [PackedSpace.spanned(space, space.pack(matrix)) for matrix in matrices]
