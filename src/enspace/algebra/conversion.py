"""Turns the vectors that Python users have into rows."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace.algebra import foreign
from enspace.algebra.ambient import Ambient, Rows, Shape, ambient_space, enforce_length
from enspace.algebra.field import Field, as_field, whole_number
from enspace.algebra.polynomials import to_digits
from enspace.errors import InputError, quoted

Place = Callable[[int], str]


def by_index(index: int) -> str:
    return f"vector {index}"


def to_rows(
    data: Any,
    field: Field | int | None,
    length: int | None,
    place: Place = by_index,
    shape: Shape | None = None,
) -> tuple[Ambient, Rows]:
    """Convert integers, digit strings, rows of coordinates or matrices, keeping their order.

    `place` names a vector in messages.
    """
    length, shape = checked_size(length, shape)
    # Callers with millions of small sets pass these, so they skip every other test.
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "iu" and not shape:
        return from_integers(data, as_field(field), length, place)
    if spanning := foreign.spanning_vectors(data):
        ambient, rows = to_rows(spanning, field, length, place, shape)
        return ambient, ambient.points(ambient.echelon(rows), ambient.zero)
    ambient, rows = _from_collection(data, field, length, place)
    return shaped(ambient, shape), rows


def checked_size(length: int | None, shape: Shape | None) -> tuple[int | None, Shape | None]:
    if shape is not None:
        if not isinstance(shape, Sequence) or len(shape) != 2:
            raise InputError(f"a shape is (rows, columns), not {quoted(shape)}")
        shape = (
            whole_number(shape[0], "a shape's size", 1),
            whole_number(shape[1], "a shape's size", 1),
        )
        if length not in (None, size := shape[0] * shape[1]):
            raise InputError(f"the shape has {size} entries, not {quoted(length)}; drop the length")
        length = size
    if length is not None:
        length = whole_number(length, "the length", 1)
        enforce_length(length)
    return length, shape


def shaped(ambient: Ambient, shape: Shape | None) -> Ambient:
    if shape is None or shape == ambient.shape:
        return ambient
    if ambient.shape is not None or shape[0] * shape[1] != ambient.length:
        found = "x".join(map(str, ambient.shape or (ambient.length,)))
        raise InputError(
            f"the vectors' size is {found}, not {shape[0]}x{shape[1]}; correct the shape"
        )
    return ambient_space(ambient.field, ambient.length, shape)


def check_precision(array: NDArray[Any]) -> None:
    """Refuse floats so large that they stand for more than one whole number."""
    if array.dtype.kind == "f" and array.size:
        bits = np.finfo(array.dtype).nmant + 1
        if (np.abs(array[np.isfinite(array)]) >= 2.0**bits).any():
            raise InputError(
                f"{array.dtype.name} has lost precision, as it holds whole numbers only below "
                f"2^{bits}; make the array again from the original integers"
            )


def to_row(vector: Any, ambient: Ambient) -> Rows:
    return to_rows([vector], ambient.field, ambient.length, lambda _: "the vector")[1]


def from_integers(
    numbers: Sequence[int] | NDArray[Any], field: Field, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    q = field.order
    largest = 0
    if len(numbers):
        if isinstance(numbers, np.ndarray):
            # On a short array these take a quarter of the time of min and max.
            smallest = numbers.item(numbers.argmin()) if numbers.dtype.kind == "i" else 0
            largest = numbers.item(numbers.argmax())
        else:
            smallest, largest = min(numbers), max(numbers)
        if smallest < 0:
            raise InputError(
                f"{place(list(numbers).index(smallest))}: {quoted(smallest)} is negative; "
                "a vector's integer is its coordinates read as unsigned digits"
            )
    enforce_length(largest.bit_length() // 16)
    needed = largest.bit_length() if q == 2 else len(to_digits(largest, q))
    if length is not None and needed > length:
        raise InputError(
            f"{place(list(numbers).index(largest))}: {quoted(largest)} needs {needed} coordinates "
            f"over {field}, but the length is {length}; raise --length (length= in Python)"
        )
    ambient = ambient_space(field, length or max(needed, 1))
    ambient.enforce_count(len(numbers))
    if q == 2 and ambient.width == 1:
        return ambient, np.ascontiguousarray(numbers, np.uint64).reshape(-1, 1)
    if q == 2:
        return ambient, ambient.from_ints([int(x) for x in numbers])
    rest: NDArray[Any] = np.array(numbers, np.uint64 if largest < 1 << 64 else object)
    digits = np.zeros((len(numbers), ambient.length), np.uint16)
    for position in range(needed):
        digits[:, -1 - position] = rest % q
        rest //= q
    return ambient, ambient.pack(digits)


def digit_array(strings: Sequence[Any], length: int | None, place: Place) -> NDArray[np.uint8]:
    for index, text in enumerate(strings):
        if not (isinstance(text, str) and text.isascii() and text.isdigit()):
            raise InputError(
                f"{place(index)}: {quoted(text)} is no string of digits; write vectors like 0110"
            )
    check_lengths(strings, length, place)
    characters = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
    return characters - np.uint8(ord("0"))


def from_coordinates(
    array: NDArray[Any], field: Field, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    if array.ndim not in (2, 3) or 0 in array.shape[1:]:
        raise InputError(
            f"the data has shape {array.shape}; give each vector as one row, or as one matrix"
        )
    shape = (array.shape[1], array.shape[2]) if array.ndim == 3 else None
    array = array.reshape(len(array), math.prod(array.shape[1:]))
    if length is not None and len(array):
        check_lengths([array[0]], length, place)
    ambient = ambient_space(field, length or array.shape[1])
    ambient.enforce_count(len(array))
    step = max(1, (1 << 22) // ambient.length)
    parts = [
        ambient.pack(_elements(array[at : at + step], field, place, at))
        for at in range(0, len(array), step)
    ]
    return shaped(ambient, shape), np.concatenate([ambient.nothing, *parts])


def check_lengths(rows: Sequence[Any], length: int | None, place: Place) -> None:
    lengths = [len(row) for row in rows]
    expected = length or (int(np.bincount(lengths).argmax()) if len(rows) > 2 else lengths[0])
    if lengths.count(expected) != len(rows):
        index = next(i for i, size in enumerate(lengths) if size != expected)
        raise InputError(
            f"{place(index)}: {lengths[index]} coordinates where {expected} are expected; "
            "give every vector the same length"
        )


def _elements(array: NDArray[Any], field: Field, place: Place, start: int) -> NDArray[Any]:
    # Over GF(2), -1 would equal 1, and silently flatten a table of signs.
    least = 1 - field.order if field.degree == 1 and field.order > 2 else 0
    if array.dtype.kind in "biuf":
        valid = (array >= least) & (array < field.order)
        if array.dtype.kind == "f":
            valid &= array == np.floor(array)
    else:
        is_element = np.frompyfunc(lambda x: _is_integer(x) and least <= x < field.order, 1, 1)
        valid = is_element(array).astype(bool)
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        raise InputError(
            f"{place(start + int(row))}: {quoted(array[row, column])} is not in {field}, whose "
            f"elements are 0 to {field.order - 1}; correct it, or name the field with --field "
            "(field= in Python)"
        )
    return array.astype(np.int32) % field.order if least else array


def _from_collection(
    data: Any, field: Field | int | None, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    unwrapper = foreign.Unwrapper()
    if hasattr(data, "to_numpy"):
        data = data.to_numpy()
    elif hasattr(data, "nrows") or type(data).__module__.startswith("cypari"):
        data = unwrapper.plain(data)
    if isinstance(data, np.ndarray) and data.ndim and data.dtype.kind not in "OUS":
        array = unwrapper.plain(data)
        if array.ndim > 1 or hasattr(type(data), "irreducible_poly"):
            return from_coordinates(array, unwrapper.field(field), length, place)
        check_precision(array)
        data = [int(x) if isinstance(x, float) and x.is_integer() else x for x in array.tolist()]
    if isinstance(data, str | bytes | Mapping) or not isinstance(data, Iterable | Sized):
        raise InputError(
            f"expected a collection of vectors, not {quoted(data)}; "
            "put a single vector in a list, and open a file with read_vectors"
        )
    items = list(data)  # type: ignore[arg-type]
    if items and foreign.is_element(items[0]):
        raise InputError(
            f"{place(0)}: {quoted(items[0])} is a field element, not a vector; "
            "put a single vector in a list, or turn the elements into integers"
        )
    if not items or _is_integer(items[0]):
        return from_integers(_integers(items, place), unwrapper.field(field), length, place)
    if isinstance(items[0], str):
        return from_coordinates(digit_array(items, length, place), as_field(field), length, place)
    rows = [unwrapper.plain(item) for item in items]
    for index, row in enumerate(rows):
        if not isinstance(row, list | tuple | np.ndarray):
            raise InputError(
                f"{place(index)}: {quoted(items[index])} is no row; give all vectors as rows"
            )
    try:
        array = np.array(rows)
    except ValueError:
        check_lengths(rows, None, place)
        raise InputError("the matrices differ in shape; give them all one shape") from None
    return from_coordinates(array, unwrapper.field(field), length, place)


def _is_integer(item: Any) -> bool:
    return hasattr(item, "__index__") and not hasattr(item, "__len__")


def _integers(items: list[Any], place: Place) -> list[int]:
    try:
        return list(map(operator.index, items))
    except TypeError:
        index = next(at for at, item in enumerate(items) if not _is_whole(item))
        raise InputError(
            f"{place(index)}: {quoted(items[index])} is no integer; give all vectors in one form"
        ) from None


def _is_whole(item: Any) -> bool:
    try:
        operator.index(item)
    except TypeError:
        return False
    return True
