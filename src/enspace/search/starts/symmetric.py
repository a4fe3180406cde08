"""Looks among the spaces that a symmetry fixes or keeps, such as subfields and cyclic codes.

They are few, and far more often large than others are.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterator, Sequence
from functools import reduce

import numpy as np

from enspace import _core, tuning
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.field import tables_of
from enspace.algebra.maps import Map, random_products
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.engines.choice import prepare
from enspace.search.instance import Instance, Report, Reports
from enspace.search.starts.dives import dives_through
from enspace.search.starts.from_below import exact_search

# Symmetries are used only where a vector fits a word.
_MOST_LENGTH = 64


def search_fixed_flats(instance: Instance) -> Reports:
    """Searches inside the flat that each element fixes, and through the group's fixed points."""
    if not (maps := (yield from _symmetries(instance))):
        return
    vectors, inner = instance.inner, instance.inner.ambient
    dives: Reports = iter(())
    if instance.query.affine and instance.has_table and (fixed := _fixed_flat(maps)):
        anchors = (points := next(fixed.blocks()))[vectors.holds(points)]
        dives = itertools.chain.from_iterable(
            itertools.islice(dives_through(instance, anchor[None]), 2 * tuning.TURNS_PER_FIXED_FLAT)
            for anchor in anchors
        )
    seen: set[PackedSpace] = set()
    for powers in _elements(maps):
        yield Report(tuning.HEURISTIC_TURN_STEPS)
        flat = _fixed_flat(powers[1:2])
        if flat is None or flat in seen or not instance.wanted() <= flat.dim < inner.length:
            yield from itertools.islice(dives, 1)
        elif (size := inner.q**flat.dim) <= tuning.FIXED_FLAT_POINTS:
            seen.add(flat)
            yield Report(ahead=tuning.STEPS_PER_PREPARED_VECTOR * size)
            section = PackedSet(inner, (points := flat.points())[vectors.holds(points)])
            yield Report(tuning.STEPS_PER_PREPARED_VECTOR * size)
            if section.size:
                engine = prepare(instance.query._replace(vectors=section, symmetry=None), 0)
                searching = exact_search(engine, instance.wanted)
                for work, space, _, _ in itertools.islice(searching, tuning.TURNS_PER_FIXED_FLAT):
                    outward = instance.coordinates.space_outward
                    yield Report(work, space and outward(space.basis_rows, space.offset_row))


def grow_invariant_spaces(instance: Instance) -> Reports:
    """Grows spaces at random from the least ones that an element keeps, through a fixed point."""
    if not (maps := (yield from _symmetries(instance))):
        return
    vectors, inner = instance.inner, instance.inner.ambient
    if inner.length > _core.word_capacity(tables_of(inner.field)):
        return
    yield Report(ahead=(setup := tuning.STEPS_PER_VECTOR * len(vectors.listed)))
    native = _core.KeptSpaces(inner.native, vectors.listed, vectors.avoiding)
    yield Report(setup)
    random, elements = np.random.default_rng(0), _elements(maps)
    work = tuning.INVARIANT_SPACE_STEPS + setup
    for seed in itertools.count():
        compared = itertools.islice(elements, tuning.ELEMENTS_COMPARED)
        flats = [(flat, each) for each in compared if (flat := _fixed_flat(each[1:2]))]
        yield Report(tuning.ELEMENTS_COMPARED * tuning.HEURISTIC_TURN_STEPS, ahead=work)
        if not flats:
            continue
        flat, powers = min(flats, key=lambda pair: pair[0].dim)
        origins = next(flat.blocks()) if instance.query.affine else inner.zero
        if len(origins := origins[vectors.holds(origins)]):
            origin = origins[random.integers(len(origins))][None]
            nilpotent, components = _components(inner, [each.images for each in powers], random)
            matrix = powers[1 % len(powers)].images
            directions = native.search(origin, matrix, nilpotent, components, seed, work)
            yield Report(work, instance.coordinates.space_outward(directions, origin))


def _symmetries(instance: Instance) -> Generator[Report, None, list[Map]]:
    yield Report(ahead=tuning.INVARIANT_SPACE_STEPS)
    maps = yield from instance.symmetries()
    return maps if maps and maps[0].ambient.length <= _MOST_LENGTH else []


def _elements(maps: Sequence[Map]) -> Iterator[list[Map]]:
    """The powers of random elements, from the identity on. Most have a small order."""
    ambient, random = maps[0].ambient, np.random.default_rng(0)
    identity = Map(ambient, ambient.identity(), ambient.zero)
    for element in random_products(maps):
        powers, power = [identity], element
        while len(powers) <= tuning.ELEMENT_ORDER and not power.is_identity():
            powers.append(power)
            power = power.then(element)
        orders = [d for d in range(2, len(powers) + 1) if len(powers) % d == 0]
        if len(powers) > tuning.ELEMENT_ORDER or not orders:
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
            basis = wider.null_space(basis, wider.subtract(images, basis))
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
    can_split = order > 1 and q <= tuning.SPLITTING_FIELD_ORDER
    for _ in range(tuning.SPLITTING_MATRICES if can_split else 0):
        terms = zip(semisimple, random.integers(q, size=order)[coset_of].tolist(), strict=True)
        combination = reduce(lambda x, term: ambient.add(x, *term), terms, 0 * powers[0])
        images = [ambient.combine(ambient.unpack(basis), combination) for basis in components]
        eigenspaces = (
            ambient.null_space(basis, ambient.add(image, basis, value))
            for basis, image in zip(components, images, strict=True)
            for value in range(q)
        )
        components = [basis for basis in eigenspaces if len(basis)]
    return nilpotent, components
