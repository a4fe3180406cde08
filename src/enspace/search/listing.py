"""The iterator that the listing functions return."""

from __future__ import annotations

import inspect
from collections.abc import Generator, Iterator
from typing import Any

from numpy.typing import NDArray

from enspace.algebra.subspace import Subspace, public_space
from enspace.engines.found import Found


class Listing(Iterator[Subspace]):
    """A lazy iterator of spaces. Dropping or closing it stops the search.

    If time runs out, it raises `SearchTimeout` after its last space.
    """

    def __init__(self, chunks: Generator[Found, None, None]) -> None:
        self._chunks = chunks
        self._chunk: Found | None = None
        self._spaces: Iterator[Subspace] = iter(())
        self._taken = self._given = 0

    def __next__(self) -> Subspace:
        while (space := next(self._spaces, None)) is None:
            self._chunk, self._taken = next(self._chunks), 0
            self._spaces = map(public_space, self._chunk.spaces())
        self._taken += 1
        self._given += 1
        return space

    def __repr__(self) -> str:
        state = "ended" if inspect.getgeneratorstate(self._chunks) == "GEN_CLOSED" else "lazy"
        return f"<Listing, {state}; spaces so far: {self._given:,}>"

    def batches(self, *, coordinates: bool = False) -> Iterator[NDArray[Any]]:
        """The remaining spaces as NumPy arrays, each of one dimension.

        ``batch[i]`` is a space: its basis vectors, after its offset when affine. Over GF(2) and
        up to 64 coordinates a vector is one ``uint64``. Otherwise, or with ``coordinates``, a
        third axis holds its coordinates.
        """
        for chunk in self._remaining():
            ambient, array = chunk.ambient.outer, chunk.array
            self._given += chunk.size
            if ambient.q == 2 and ambient.width == 1 and not coordinates:
                yield array[:, :, 0]
            else:
                rows = chunk.ambient.outward(chunk.rows())
                yield ambient.unpack(rows).reshape(*array.shape[:2], ambient.length)

    def close(self) -> None:
        self._chunk, self._spaces = None, iter(())
        self._chunks.close()

    def _remaining(self) -> Iterator[Found]:
        begun, self._chunk, self._spaces = self._chunk, None, iter(())
        if begun is not None and self._taken < begun.size:
            yield begun.part(self._taken)
        yield from self._chunks
