"""What searches return."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
        return html_table(("dimension", "spaces"), tally_rows(self.by_dim, self.complete))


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
    """Spaces of one dimension, as the core returns them.

    The array's axes are spaces, vectors and words: a canonical basis, after its offset when affine.
    """

    ambient: Ambient
    affine: bool
    array: Rows

    @classmethod
    def of(cls, space: Subspace, affine: bool) -> Found:
        packed = (space._offset, *space._basis) if affine else space._basis
        return cls(space._ambient, affine, space._ambient.from_ints(packed)[None])

    @property
    def size(self) -> int:
        return len(self.array)

    @property
    def dim(self) -> int:
        return int(self.array.shape[1] - self.affine)

    def part(self, start: int, stop: int | None = None) -> Found:
        return self._replace(array=self.array[start:stop])

    def rows(self) -> Rows:
        return self.array.reshape(-1, self.ambient.width)

    def spaces(self) -> Iterator[Subspace]:
        ambient, affine, step = self.ambient, self.affine, self.array.shape[1]
        packed = ambient.to_ints(self.rows())
        for at in range(0, len(packed) if step else self.size, max(1, step)):
            offset = packed[at] if affine else 0
            yield Subspace._of_ints(ambient, packed[at + affine : at + step], offset)

    def text(self, json: bool) -> bytes:
        columns = self.ambient.shape[1] if self.ambient.shape else 0
        return self.ambient.native.format(
            self.size, self.dim, self.rows(), self.affine, json, columns
        )


def tally_rows(tally: dict[int, int], complete: bool) -> list[tuple[object, int]]:
    return [*tally.items(), ("total" if complete else "so far", sum(tally.values()))]


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    import html

    def line(cells: Sequence[object], tag: str) -> str:
        texts = (f"{cell:,}" if type(cell) is int else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
