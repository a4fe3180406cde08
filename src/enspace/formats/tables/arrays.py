"""Reads files that hold one array: Matrix Market, and NumPy's .npy, never through pickle."""

from __future__ import annotations

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from enspace.algebra.conversion import check_precision
from enspace.formats.source import Source
from enspace.formats.tables import matrix_market

_MAGIC = b"\x93NUMPY"


def read_array(source: Source) -> NDArray[Any] | None:
    """The array, or None if the source is in neither format."""
    if source.data.startswith(_MAGIC):
        return _read_npy(source)
    return matrix_market.read_matrix(source) if matrix_market.is_matrix_market(source) else None


def _read_npy(source: Source) -> NDArray[Any]:
    stream = io.BytesIO(source.data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            first = npy.read_magic(stream) == (1, 0)
            header = npy.read_array_header_1_0 if first else npy.read_array_header_2_0
            shape, fortran_order, dtype = header(stream)
        if dtype.kind in "biufU":
            # Checked against the bytes present, so a header cannot ask for more memory than that.
            array = np.frombuffer(source.data, dtype, math.prod(shape), stream.tell())
            array = array.reshape(shape, order="F" if fortran_order else "C")
    except (ValueError, TypeError, SyntaxError, OverflowError, TokenError):
        raise source.error(None, "the .npy file is damaged or cut off; save it again") from None
    if dtype.kind not in "biufU":
        held = "objects, which need pickle" if dtype.hasobject else f"values of type {dtype.name}"
        raise source.error(None, f"the array holds {held}; save it as integers")
    if rest := source.data[stream.tell() + array.nbytes :][: len(_MAGIC)]:
        more = "a second array follows the first" if rest == _MAGIC else "bytes follow the array"
        raise source.error(None, f"{more}; save one array to a file")
    if array.ndim == 0:
        raise source.error(None, "the array is a single value; save a list")
    check_precision(array)
    return array
