"""The symmetries that a set shows without a search.

A set that depends only on weights is kept by all monomial maps, and one that depends only on ranks
by multiplying on the left and right. A condition may show more by its form.
"""

from __future__ import annotations

import math

import numpy as np

from enspace.algebra.isometries import keeping_form, standard_isometries
from enspace.algebra.maps import KnownGroup
from enspace.algebra.named_groups import COLUMN_GROUPS, named_group, transposition
from enspace.algebra.packed_set import Measure, PackedSet
from enspace.algebra.schemes import krawtchouk, listed_by_weight, rank_krawtchouk
from enspace.errors import InputError
from enspace.symmetry.charts import fits_a_word

_SAMPLE = 64


def evident_group(vectors: PackedSet, affine: bool) -> KnownGroup | None:
    """The usual group of a set of weights or ranks, or else the maps that its condition shows."""
    measure, forms, maps = measure_of(vectors), vectors.orthogonality, vectors.evident_maps
    is_whole = measure is not None and all(measure.allowed)
    if (
        forms is not None
        and is_whole
        and vectors.can_be_held
        and (standard := standard_isometries(forms))
    ):
        return KnownGroup(None, False, standard)
    usual = usual_group(vectors, affine, measure)
    # Only the groups of codes can do without a list.
    if usual is not None and (vectors.can_be_written or usual.name in COLUMN_GROUPS):
        return usual
    if not vectors.can_be_written and fits_a_word(vectors.ambient, affine):
        return _named("permutation", vectors)
    if forms is not None:
        maps = tuple(each for each in maps if forms.is_kept_by(each, vectors.ambient.identity()))
    return KnownGroup(None, False, maps) if maps else None


def _named(name: str, vectors: PackedSet) -> KnownGroup | None:
    """The part of a named group that keeps the set's forms, if it is known to keep weights."""
    if (forms := vectors.orthogonality) is None:
        return named_group(name, vectors.ambient)
    # A symplectic form's group mixes two coordinates.
    if forms.name == "symplectic" and not (vectors.measure and all(vectors.measure.allowed)):
        return None
    try:
        return keeping_form(name, forms)
    except InputError:
        return None


def usual_group(vectors: PackedSet, affine: bool, measure: Measure | None) -> KnownGroup | None:
    """The monomial maps for weights. For ranks, X to A X B, and transposition if X is square.

    It is `complete` if every linear symmetry of the set must keep the vectors of weight or rank 1,
    since no other maps keep those (Marcus and Moyls, for rank). Over a subfield, the field's
    automorphisms that fix it keep ranks too, and with them there are no others (Hua).
    """
    ambient, outer = vectors.ambient, vectors.ambient.outer
    is_all = not affine
    if measure is None or not fits_a_word(ambient, affine):
        return None
    if vectors.orthogonality is not None:
        return _named("monomial", vectors) if measure.name == "weight" else None
    if measure.name == "weight":
        group, table = named_group("monomial", ambient), krawtchouk(outer.q, outer.length)
    else:
        height, width = outer.shape or (1, 1)
        group, table = named_group("left-right", ambient), rank_krawtchouk(outer.q, height, width)
        if height == width > 1:
            maps, order = (*group.maps, transposition(ambient)), 2 * (group.order or 1)
            group = group._replace(order=order, maps=maps, name="left-right and transposition")
        if ambient.restriction:
            maps = (*group.maps, ambient.restriction.conjugation())
            order, name = ambient.block * (group.order or 1), f"{group.name} and conjugation"
            group = group._replace(order=order, maps=maps, name=name)
            # In a single row or column, every linear map keeps the ranks.
            is_all &= min(height, width) > 1
    # The matrices of any one rank above 0 span the space, but words of even weights do not.
    odd = measure.allowed[1:-1:2] if outer.q == 2 else measure.allowed[1:]
    spans = any(measure.allowed[1:] if measure.name == "rank" else odd)
    return group._replace(complete=spans and is_all and _sets_one_apart(measure, table))


def measure_of(vectors: PackedSet) -> Measure | None:
    """What the set's condition says; or else the set's weights, if they alone define it."""
    ambient = vectors.ambient
    if vectors.measure is not None or not (fits_a_word(ambient, False) and vectors.can_be_written):
        return vectors.measure
    listed = vectors.listed
    # Most sets show at once that a rotation of the coordinates does not keep them.
    sample = ambient.unpack(listed[:: len(listed) // _SAMPLE + 1])
    if (
        vectors.holds(ambient.pack(np.roll(sample, ambient.block, axis=1))) == vectors.avoiding
    ).any():
        return None
    allowed = [vectors.has_zero]
    for weight, count in [*enumerate(listed_by_weight(vectors))][1:]:
        every = math.comb(ambient.outer.length, weight) * (ambient.outer.q - 1) ** weight
        every //= ambient.q - 1 if vectors.projective else 1
        if count not in (0, every):
            return None
        allowed.append(bool(count) != vectors.avoiding)
    return Measure("weight", tuple(allowed))


def _sets_one_apart(measure: Measure, table: list[list[int]]) -> bool:
    """Whether colour refinement by Fourier transforms leaves the value 1 in a cell of its own.

    A linear map that keeps the cells of vectors keeps their transforms, and so the cells of forms.
    """

    def refined(colours: list[object]) -> list[object]:
        cells = [[v for v, c in enumerate(colours) if c == each] for each in dict.fromkeys(colours)]
        return [tuple(sum(row[value] for value in cell) for cell in cells) for row in table]

    colours: list[object] = ["zero", *measure.allowed[1:]]
    for _ in table:
        colours = refined(refined(colours))
    return colours.count(colours[1]) == 1
