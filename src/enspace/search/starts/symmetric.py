"""Looks among the spaces that a symmetry fixes or keeps, such as subfields and cyclic codes.

They are few, and far more often large than others are.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator, Sequence
from functools import reduce

import numpy as np

from enspace import _core
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.field import tables_of
from enspace.algebra.maps import Map, random_products
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import prepare
from enspace.search.starts.blind import PREPARING_WORK, exact_search
from enspace.search.starts.dives import dives_through
from enspace.search.survey import VECTOR_WORK, Report, Scout, Survey

_MOST_LENGTH = 64
_MOST_ORDER = 1024
_MOST_FIXED_POINTS = 1 << 18
_MOST_SPLIT_FIELD = 32
_SPLITTINGS = 6
# Of this many elements, the one that fixes least is taken. It keeps the fewest spaces.
_ELEMENTS_COMPARED = 3
_ELEMENT_WORK = 1_000_000
_TURNS_FOR_ELEMENT = 8
_KEPT_WORK = 5_000_000


def fixed_scout(survey: Survey) -> Scout:
    """Searches inside the flat that each element fixes, and through the group's fixed points."""
    if not (maps := (yield from _symmetries(survey))):
        return
    vectors, inner = survey.inner, survey.inner.ambient
    dives: Scout = iter(())
    if survey.query.affine and survey.has_table and (fixed := _fixed_flat(maps)):
        anchors = (points := next(fixed.blocks()))[vectors.holds(points)]
        dives = itertools.chain.from_iterable(
            itertools.islice(dives_through(survey, anchor[None]), 2 * _TURNS_FOR_ELEMENT)
            for anchor in anchors
        )
    seen: set[PackedSpace] = set()
    for powers in _elements(maps):
        yield Report(_ELEMENT_WORK)
        flat = _fixed_flat(powers[1:2])
        if flat is None or flat in seen or not survey.wanted() <= flat.dim < inner.length:
            yield from itertools.islice(dives, 1)
        elif (size := inner.q**flat.dim) <= _MOST_FIXED_POINTS:
            seen.add(flat)
            yield Report(ahead=PREPARING_WORK * size)
            section = PackedSet(inner, (points := flat.points())[vectors.holds(points)])
            yield Report(PREPARING_WORK * size)
            if section.size:
                engine = prepare(survey.query._replace(vectors=section, symmetry=None), 0)
                searching = exact_search(engine, survey.wanted)
                for work, space, _, _ in itertools.islice(searching, _TURNS_FOR_ELEMENT):
                    outward = survey.coordinates.space_outward
                    yield Report(work, space and outward(space.basis_rows, space.offset_row))


def kept_scout(survey: Survey) -> Scout:
    """Grows spaces at random from the least ones that an element keeps, through a fixed point."""
    if not (maps := (yield from _symmetries(survey))):
        return
    vectors, inner = survey.inner, survey.inner.ambient
    if inner.length > _core.word_capacity(tables_of(inner.field)):
        return
    yield Report(ahead=(setup := VECTOR_WORK * len(vectors.listed)))
    native = _core.KeptSpaces(inner.native, vectors.listed, vectors.avoiding)
    yield Report(setup)
    random, elements = np.random.default_rng(0), _elements(maps)
    work = _KEPT_WORK + setup
    for seed in itertools.count():
        compared = itertools.islice(elements, _ELEMENTS_COMPARED)
        flats = [(flat, each) for each in compared if (flat := _fixed_flat(each[1:2]))]
        yield Report(_ELEMENTS_COMPARED * _ELEMENT_WORK, ahead=work)
        if not flats:
            continue
        flat, powers = min(flats, key=lambda pair: pair[0].dim)
        origins = next(flat.blocks()) if survey.query.affine else inner.zero
        if len(origins := origins[vectors.holds(origins)]):
            origin = origins[random.integers(len(origins))][None]
            nilpotent, components = _components(inner, [each.images for each in powers], random)
            matrix = powers[1 % len(powers)].images
            directions = native.search(origin, matrix, nilpotent, components, seed, work)
            yield Report(work, survey.coordinates.space_outward(directions, origin))


def _symmetries(survey: Survey) -> Generator[Report, None, list[Map]]:
    yield Report(ahead=_KEPT_WORK)
    maps = yield from survey.symmetries()
    return maps if maps and maps[0].ambient.length <= _MOST_LENGTH else []


def _elements(maps: Sequence[Map]) -> Iterator[list[Map]]:
    """The powers of random elements, from the identity on. Most have a small order."""
    ambient, random = maps[0].ambient, np.random.default_rng(0)
    identity = Map(ambient, ambient.identity(), ambient.zero)
    for element in random_products(maps):
        powers, power = [identity], element
        while len(powers) <= _MOST_ORDER and not power.is_identity():
            powers.append(power)
            power = power.then(element)
        orders = [d for d in range(2, len(powers) + 1) if len(powers) % d == 0]
        if len(powers) > _MOST_ORDER or not orders:
            yield [identity]
        else:
            yield powers[:: len(powers) // orders[random.geometric(0.4) % len(orders) - 1]]


def _fixed_flat(maps: Sequence[Map]) -> PackedSpace | None:
    """The points that all of the maps fix. None if there are none, or no maps."""
    if not maps:
        return None
    ambient = maps[0].ambient
    wider = ambient_space(ambient.field, ambient.length + 1)
    basis = wider.identity()
    for each in maps:
        if len(basis):
            images = each.homogenised().of_directions(basis)
            basis = wider.kernel(basis, wider.subtract(images, basis))
    # In echelon form a flat is (1, point), and then (0, direction) for each.
    digits = wider.unpack(wider.echelon(basis))
    if not digits[:1, 0].any():
        return None
    rows = ambient.pack(digits[:, 1:])
    return PackedSpace.spanned(ambient, rows[1:], rows[:1])


def _components(
    ambient: Ambient, powers: list[Rows], random: np.random.Generator
) -> tuple[Rows, list[Rows]]:
    """For the powers of a matrix M: a nilpotent map, and the parts of M's semisimple power.

    The sum of the powers in one cyclotomic coset is a scalar on each part. So the eigenspaces of
    a few random combinations of those sums tell the parts apart, with no polynomial to factor.
    """
    q, order = ambient.q, len(powers)
    while order % ambient.field.characteristic == 0:
        order //= ambient.field.characteristic
    nilpotent = ambient.subtract(powers[order % len(powers)], powers[0])
    semisimple, components = powers[:: len(powers) // order], [ambient.identity()]
    coset_of = np.arange(order)
    for _ in range(order.bit_length() * ambient.length):
        coset_of = np.minimum(coset_of, coset_of[np.arange(order) * q % order])
    for _ in range(_SPLITTINGS if order > 1 and q <= _MOST_SPLIT_FIELD else 0):
        terms = zip(semisimple, random.integers(q, size=order)[coset_of].tolist(), strict=True)
        combination = reduce(lambda x, term: ambient.add(x, *term), terms, 0 * powers[0])
        images = [ambient.combine(ambient.unpack(basis), combination) for basis in components]
        eigenspaces = (
            ambient.kernel(basis, ambient.add(image, basis, value))
            for basis, image in zip(components, images, strict=True)
            for value in range(q)
        )
        components = [basis for basis in eigenspaces if len(basis)]
    return nilpotent, components
