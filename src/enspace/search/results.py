"""What searches return."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import Subspace, html_of, public_space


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

    If there is no space at all, ``space``, ``dim`` and ``upper_bound`` are None. ``proof`` names
    the argument for the bound, or is "search". An argument has a ``certificate`` for `verify`.
    """

    space: Subspace | None
    optimal: bool
    upper_bound: int | None
    proof: str = field(default="search", kw_only=True, repr=False, compare=False)
    certificate: dict[str, Any] | None = field(
        default=None, kw_only=True, repr=False, compare=False
    )

    @property
    def dim(self) -> int | None:
        return None if self.space is None else self.space.dim

    def _repr_html_(self) -> str:
        verdict = "Optimal." if self.optimal else f"Cut short; upper bound {self.upper_bound}."
        return f"{html_of(self.space) if self.space else 'No space.'}<p>{verdict}</p>"


class Largest(NamedTuple):
    """A `Maximum`, as the package works on it."""

    space: PackedSpace | None
    optimal: bool
    upper_bound: int | None
    proof: str = "search"
    certificate: dict[str, Any] | None = None

    def public(self) -> Maximum:
        space = self.space and public_space(self.space)
        return Maximum(space, self.optimal, self.upper_bound, **self.reasons())

    def reasons(self) -> dict[str, Any]:
        return {"proof": self.proof, "certificate": self.certificate}


def tally_rows(tally: dict[int, int], complete: bool) -> list[tuple[object, int]]:
    return [*tally.items(), ("total" if complete else "so far", sum(tally.values()))]


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    import html

    def line(cells: Sequence[object], tag: str) -> str:
        texts = (f"{cell:,}" if type(cell) is int else str(cell) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{html.escape(text)}</{tag}>' for text in texts)}</tr>"

    return f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
