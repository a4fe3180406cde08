"""The spaces in the Walsh zeroes of an S-box.

The *Walsh zeroes* of F are zero and the masks (a, b) for which a.x + b.F(x) is balanced. For n
input bits, each space of dimension n among them gives a function that is CCZ-equivalent to F. Its
*thickness* is the rank of its projection on the output masks.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from enspace import limits
from enspace.algebra.field import whole_number
from enspace.algebra.maps import KnownGroup
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import Subspace, packed_space
from enspace.algebra.transforms import parity, walsh_hadamard
from enspace.algebra.truth_tables import variables_of
from enspace.algebra.vector_set import VectorSet, packed_set
from enspace.crypto.graphs import group_on_masks, values_on
from enspace.crypto.permutations import Permutation, find_permutation
from enspace.engines.query import Query
from enspace.errors import InputError, SearchTimeout, quoted
from enspace.jobs.job import Control, Job, Options, Unpack
from enspace.jobs.publishing import Publish, unpublished
from enspace.search import traversal
from enspace.search.api import listing
from enspace.search.classes import Classes, Classified, Suffices, classify
from enspace.search.listing import Listing
from enspace.search.results import html_table, tally_rows


@dataclass(frozen=True)
class Spectrum:
    """The number of spaces of each thickness that has any; lower bounds unless ``complete``."""

    by_thickness: dict[int, int]
    complete: bool
    stats: dict[str, Any] | None = field(default=None, kw_only=True, repr=False, compare=False)

    @property
    def total(self) -> int:
        return sum(self.by_thickness.values())

    def _repr_html_(self) -> str:
        return html_table(("thickness", "spaces"), tally_rows(self.by_thickness, self.complete))


class SBox:
    """A function of n bits to m bits, from its look-up table. It need not be a permutation.

    A point is (input mask, output mask): as an integer, ``input_mask << m | output_mask``. Unless
    ``output_bits`` is given, m is the width of the largest entry.

    >>> SBox([0, 1, 3, 4, 5, 6, 7, 2]).thickness_spectrum().by_thickness
    {0: 1, 1: 7, 2: 14, 3: 8}
    """

    _name: str | None = None

    def __init__(
        self, table: Any, *, output_bits: int | None = None, name: str | None = None
    ) -> None:
        self._name = name
        try:
            entries = [operator.index(entry) for entry in table]
        except TypeError:
            raise InputError(f"{quoted(table)} is no S-box; give a list of integers") from None
        self._n = variables_of(len(entries))
        if min(entries) < 0:
            raise InputError(f"entry {entries.index(min(entries))} is negative; make it unsigned")
        needed = max(1, max(entries).bit_length())
        self._m = (
            needed if output_bits is None else whole_number(output_bits, "output bits", needed)
        )
        limits.enforce(
            self._n + self._m, limits.SBOX_BITS, "the number of input and output bits", "use fewer"
        )
        self._table = np.array(entries, np.uint32)

    @classmethod
    def from_polynomial(cls, text: str, bits: int, *, modulus: int | str | None = None) -> SBox:
        """A function of x on GF(2^bits). ``g`` is the root of the modulus, by default Conway's.

        >>> list(SBox.from_polynomial("x^3", 3))
        [0, 1, 3, 4, 5, 6, 7, 2]
        """
        from enspace.algebra.univariate import binary_field, table_of

        bits = whole_number(bits, "the number of bits", 1)
        limits.enforce(bits, limits.SBOX_BITS // 2, "a polynomial's bits", "use fewer")
        return cls(table_of(str(text), binary_field(bits, modulus)), output_bits=bits)

    @property
    def name(self) -> str | None:
        return self._name

    @property
    def input_bits(self) -> int:
        return self._n

    @property
    def output_bits(self) -> int:
        return self._m

    def __iter__(self) -> Iterator[int]:
        return map(int, self._table)

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, x: int) -> int:
        return int(self._table[x])

    def __repr__(self) -> str:
        return f"SBox({list(self)}, output_bits={self._m})"

    def walsh_zeroes(self) -> VectorSet:
        """Zero, and the points (a, b) at which a.x + b.S(x) is balanced."""
        return self._zeroes

    def spaces(self, **options: Unpack[Options]) -> Listing:
        """The spaces of dimension n in the Walsh zeroes."""
        control = Control(**options)
        return listing(query_of(self, False, control.symmetry), control)

    def classes(self, **options: Unpack[Options]) -> Classes:
        """One of those spaces for each orbit of the affine maps that keep the S-box's graph.

        The spaces of one class give functions that are extended affine equivalent.
        """
        control = Control(**options)
        with Job(control, lambda: classes_question([self], control.cut())) as job:
            return classify_spaces(self, job).classes

    def thickness_spectrum(self, **options: Unpack[Options]) -> Spectrum:
        """Count those spaces by thickness, in constant memory."""
        control = Control(**options)
        query = query_of(self, True, control.symmetry)
        with Job(control, query.key) as job:
            counts = traversal.count(query, job)
        return Spectrum(counts.by_dim, counts.complete, stats=counts.stats)

    def thickness(self, space: Subspace) -> int:
        """The rank of a space's output masks."""
        basis = self._basis_of(space)
        return PackedSpace.binary(self._m, (x % 2**self._m for x in basis)).dim

    def ccz_function(self, space: Subspace) -> SBox:
        """The CCZ-equivalent function that one of `spaces` gives.

        Its input bits are the space's basis vectors, as forms on the graph (x, S(x)); its output
        bits are the graph's coordinates where the basis has no pivot.
        """
        basis = self._basis_of(space)
        graph = np.arange(len(self), dtype=np.uint32) << self._m | self._table
        pivots = {x.bit_length() - 1 for x in basis}
        others = [1 << i for i in reversed(range(self._n + self._m)) if i not in pivots]
        image = np.sort(values_on(graph, (*basis, *others)))
        if space.dim != self._n or (image >> self._m != np.arange(len(self))).any():
            raise InputError("this is not one of the S-box's spaces; take one from spaces()")
        return SBox(image % 2**self._m, output_bits=self._m)

    def ccz_permutation(self, **options: Unpack[Options]) -> SBox | None:
        """A permutation that is CCZ-equivalent to this function, or None if there is none.

        If time runs out before that is known, it raises `SearchTimeout`.
        """
        control = Control(**options)
        with Job(control, lambda: f"permutation {classes_question([self], control.cut())}") as job:
            table, complete = permutation_of(self, job)
        if not complete:
            raise SearchTimeout("time ran out before a permutation was found or ruled out")
        return None if table is None else SBox(table)

    def _basis_of(self, space: Subspace) -> tuple[int, ...]:
        packed = packed_space(space)
        if (space.field.order, space.length, packed.offset) != (2, self._n + self._m, 0):
            raise InputError(f"give a linear space in GF(2)^{self._n + self._m}, from spaces()")
        return packed.basis

    @cached_property
    def _zeroes(self) -> VectorSet:
        is_zero = np.zeros((len(self), 2**self._m), bool)
        # Enough columns at a time to fill a cache line of each row.
        step = max(64, (1 << 16) // len(self))
        outputs = np.arange(2**self._m, dtype=np.uint32)
        signs = 1 - 2 * parity(outputs).astype(np.int8)
        for first in range(0, 2**self._m, step):
            components = signs.take(outputs[first : first + step, None] & self._table)
            is_zero[:, first : first + step] = (walsh_hadamard(components.astype(np.int32)) == 0).T
        is_zero[0, 0] = True
        points = np.flatnonzero(is_zero).astype(np.int64, copy=False).view(np.uint64)
        del is_zero
        return VectorSet(points, length=self._n + self._m)


def query_of(sbox: SBox, by_thickness: bool = False, symmetry: Any = "auto") -> Query:
    """A user's `symmetry` is maps of the graph, which act on the masks by their transposes."""
    query = Query.of(sbox.walsh_zeroes(), "all", dim=sbox.input_bits)
    mask = 2**sbox.output_bits - 1 if by_thickness else 0
    if isinstance(symmetry, str) and symmetry in ("auto", "off"):
        return query._replace(rank_mask=mask)
    from enspace.symmetry.given import given_maps, set_fault

    graph = graph_of(sbox)
    maps = (
        m.transposed() for m in given_maps(symmetry, graph.ambient, True, partial(set_fault, graph))
    )
    # Thickness is kept only by the maps that keep the space of input masks.
    useful = tuple(m for m in maps if not (m.images[: sbox.input_bits] & np.uint64(mask)).any())
    return query._replace(rank_mask=mask, symmetry=KnownGroup(None, False, useful))


def classes_question(sboxes: Sequence[SBox], cut: str) -> str:
    return f"sbox classes {cut} {' '.join(graph_of(sbox).fingerprint() for sbox in sboxes)}"


def classify_spaces(
    sbox: SBox,
    job: Job,
    suffices: Suffices | None = None,
    publish: Publish[Classified] = unpublished,
) -> Classified:
    query = query_of(sbox, False, job.control.symmetry)
    finder = partial(group_on_masks, graph_of(sbox), query.vectors)
    return classify(query, job, finder, suffices, publish)


def permutation_of(sbox: SBox, job: Job) -> Permutation:
    if sbox.input_bits != sbox.output_bits:
        raise InputError(
            "a permutation has as many outputs as inputs; "
            f"give --output-bits {sbox.input_bits} if that fits"
        )
    if job.control.shard is not None:
        raise InputError("the search for a permutation stops at the first; drop --shard")
    if len(set(sbox)) == len(sbox):
        return Permutation(list(sbox), True)
    zeroes = packed_set(sbox.walsh_zeroes())
    return find_permutation(graph_of(sbox), zeroes, partial(classify_spaces, sbox, job), job)


def graph_of(sbox: SBox) -> PackedSet:
    points = [x << sbox.output_bits | y for x, y in enumerate(sbox)]
    return packed_set(VectorSet(points, length=sbox.input_bits + sbox.output_bits))
