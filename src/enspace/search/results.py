"""What searches return."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.subspace import Subspace


@dataclass(frozen=True)
class Counts:
    """The number of spaces of each dimension that has any; lower bounds unless ``complete``."""

    by_dim: dict[int, int]
    complete: bool

    @property
    def total(self) -> int:
        return sum(self.by_dim.values())

    def _repr_html_(self) -> str:
        rows = [*self.by_dim.items(), ("total" if self.complete else "so far", self.total)]
        return html_table(("dimension", "spaces"), rows)


@dataclass(frozen=True)
class Maximum:
    """The largest space found. None is larger than ``upper_bound``.

    If there is no space at all, ``space``, ``dim`` and ``upper_bound`` are None.
    """

    space: Subspace | None
    optimal: bool
    upper_bound: int | None

    @property
    def dim(self) -> int | None:
        return None if self.space is None else self.space.dim

    def _repr_html_(self) -> str:
        verdict = "Optimal." if self.optimal else f"Cut short; upper bound {self.upper_bound}."
        return f"{self.space._repr_html_() if self.space else 'No space.'}<p>{verdict}</p>"


class Found(NamedTuple):
    """Spaces as the core returns them: canonical bases end to end, each after its offset."""

    ambient: Ambient
    affine: bool
    dims: NDArray[np.uint32]
    rows: Rows

    @classmethod
    def of(cls, spaces: Sequence[Subspace], affine: bool) -> Found:
        ambient = spaces[0]._ambient
        packed = [x for s in spaces for x in ((s._offset, *s._basis) if affine else s._basis)]
        dims = np.array([space.dim for space in spaces], np.uint32)
        return cls(ambient, affine, dims, ambient.from_ints(packed))

    def split(self, count: int) -> tuple[Found, Found]:
        """The first `count` spaces, and the rest."""
        head = self.dims[:count]
        end = int(head.sum()) + len(head) * self.affine
        return (
            self._replace(dims=head, rows=self.rows[:end]),
            self._replace(dims=self.dims[count:], rows=self.rows[end:]),
        )

    def spaces(self) -> Iterator[Subspace]:
        packed = self.ambient.to_ints(self.rows)
        end = 0
        for dim in self.dims.tolist():
            start = end + self.affine
            end = start + dim
            offset = packed[start - 1] if self.affine else 0
            yield Subspace._of_ints(self.ambient, packed[start:end], offset)

    def by_dimension(self) -> Iterator[Rows]:
        """One array of shape (spaces, vectors, words) for each dimension present."""
        sizes = self.dims + np.uint32(self.affine)
        least, most, width = int(sizes.min()), int(sizes.max()), self.ambient.width
        if least == most:
            yield self.rows.reshape(len(sizes), least, width)
            return
        starts = np.cumsum(sizes, dtype=np.intp) - sizes
        for size in range(least, most + 1):
            if len(chosen := starts[sizes == size]):
                # Overlapping records of `size` rows let one gather move a whole space.
                record = np.dtype((np.void, 8 * width * size))
                shape = len(self.rows) - size + 1
                records = np.ndarray(shape, record, self.rows, strides=(8 * width,))
                gathered = records[chosen].view(np.uint64) if size else self.rows[:0]
                yield gathered.reshape(len(chosen), size, width)

    def text(self, json: bool) -> bytes:
        return self.ambient.native.format(self.dims, self.rows, self.affine, json)


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        texts = (f"{cell:,}" if type(cell) is int else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
