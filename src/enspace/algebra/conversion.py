"""Turns the vectors that Python users have into rows."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra import foreign
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.field import Field, as_field, whole_number
from enspace.algebra.polynomials import to_digits
from enspace.errors import InputError, quoted

Place = Callable[[int], str]


def by_index(index: int) -> str:
    return f"vector {index}"


def to_rows(
    data: Any, field: Field | int | None, length: int | None, place: Place = by_index
) -> tuple[Ambient, Rows]:
    """Convert integers, digit strings or rows of coordinates, keeping their order.

    `place` names a vector in messages.
    """
    length = checked_length(length)
    if type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "iu":
        return from_integers(data, as_field(field), length, place)
    if hasattr(data, "to_numpy"):
        data = data.to_numpy()
    if isinstance(data, np.ndarray) and data.dtype.kind not in "OUS":
        return _from_array(data, field, length, place)
    if isinstance(data, str | bytes | Mapping) or not isinstance(data, Iterable):
        raise InputError(
            f"expected a collection of vectors, not {quoted(data)}; "
            "put a single vector in a list, and open a file with read_vectors"
        )
    items = list(data)
    if not items or _is_integer(items[0]):
        return from_integers(_integers(items, place), as_field(field), length, place)
    chosen = _agreed_field(foreign.field_of(items[0]), field)
    if isinstance(items[0], str):
        return from_strings(items, chosen, length, place)
    for index, item in enumerate(items):
        if isinstance(item, str | bytes | Mapping | set) or not isinstance(item, Iterable):
            raise InputError(f"{place(index)}: {quoted(item)} is no row; give all vectors as rows")
        if type(item) is not type(items[0]):
            _agreed_field(foreign.field_of(item), chosen)
    rows = [foreign.entries_of(item) for item in items]
    check_lengths(rows, length, place)
    try:
        array = np.array(rows)
    except ValueError:
        raise InputError("the rows hold further lists; give each as a flat list") from None
    return from_coordinates(array, chosen, length, place)


def checked_length(length: int | None) -> int | None:
    if length is not None:
        length = whole_number(length, "the length", 1)
        limits.enforce(length, limits.LENGTH, "the length", "drop unused coordinates")
    return length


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
    limits.enforce(largest.bit_length() // 16, limits.LENGTH, "the length", "use shorter vectors")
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


def from_strings(
    strings: Sequence[Any], field: Field, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    for index, text in enumerate(strings):
        if not (isinstance(text, str) and text.isascii() and text.isdigit()):
            raise InputError(
                f"{place(index)}: {quoted(text)} is no string of digits; write vectors like 0110"
            )
    check_lengths(strings, length, place)
    characters = np.frombuffer("".join(strings).encode(), np.uint8).reshape(len(strings), -1)
    return from_coordinates(characters - np.uint8(ord("0")), field, length, place)


def from_coordinates(
    array: NDArray[Any], field: Field, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    if array.ndim != 2 or array.shape[1] == 0:
        raise InputError(f"the data has shape {array.shape}; give one row of coordinates a vector")
    if length is not None and len(array):
        check_lengths([array[0]], length, place)
    ambient = ambient_space(field, length or array.shape[1])
    ambient.enforce_count(len(array))
    step = max(1, (1 << 22) // ambient.length)
    parts = [
        ambient.pack(_elements(array[at : at + step], field, place, at))
        for at in range(0, len(array), step)
    ]
    return ambient, np.concatenate([ambient.nothing, *parts])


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


def _from_array(
    array: NDArray[Any], field: Field | int | None, length: int | None, place: Place
) -> tuple[Ambient, Rows]:
    own = foreign.field_of(array) if type(array) is not np.ndarray else None
    chosen = _agreed_field(own, field)
    array = array.view(np.ndarray)
    if array.ndim != 1 or own is not None:
        return from_coordinates(array, chosen, length, place)
    if array.dtype.kind in "iu":
        return from_integers(array, chosen, length, place)
    # Past 2^53 a float has lost digits, so it stays a float and is refused.
    items = [
        int(x) if isinstance(x, float) and x.is_integer() and x < 2**53 else x
        for x in array.tolist()
    ]
    return from_integers(_integers(items, place), chosen, length, place)


def _is_integer(item: Any) -> bool:
    return hasattr(item, "__index__") and not hasattr(item, "__len__")


def _integers(items: list[Any], place: Place) -> list[int]:
    try:
        return list(map(operator.index, items))
    except TypeError:
        index = next(i for i, item in enumerate(items) if not _is_integer(item))
        raise InputError(
            f"{place(index)}: {quoted(items[index])} is no integer; give all vectors in one form"
        ) from None


def _agreed_field(own: Field | None, given: Field | int | None) -> Field:
    if own is None:
        return as_field(given)
    if given is not None and given not in (own, own.order):
        raise InputError(f"the vectors are over {own!r}, not {given!r}; leave out field=")
    return own
