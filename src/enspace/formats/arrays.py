"""Reads NumPy's .npy files, never through pickle."""

from __future__ import annotations

import io
import math
import warnings
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from enspace.formats.source import Source


def read_array(source: Source) -> NDArray[Any] | None:
    """The array, or None if the source is no .npy file."""
    if not source.data.startswith(b"\x93NUMPY"):
        return None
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
            return array.reshape(shape, order="F" if fortran_order else "C")
    except (ValueError, TypeError, SyntaxError, OverflowError, TokenError):
        raise source.error(None, "the .npy file is damaged or cut off; save it again") from None
    raise source.error(None, "the array holds objects, which need pickle; save it as integers")
