"""Seeded sets with groups, and groups and classes by brute force."""

import functools
import itertools
import math
import random

import numpy as np

from enspace import Field, Subspace, VectorSet
from enspace.symmetry.batches import Policy
from enspace.symmetry.hand_over import EVERY_ORDER, NEVER

# Field orders and lengths.
SHAPES = [(2, 5), (2, 6), (2, 7), (3, 4), (4, 3), (5, 3)]


def hands_over_at(level, tries=False, closes=False):
    """A rule in place of `policy_for`: from this level on, all classes go to the plain engine."""

    def policy_for(query, goal, batch, *_):
        if query.rank_mask and goal.min_dim - batch.dim <= 1:
            return Policy(small_order=EVERY_ORDER)
        if not level <= batch.dim < goal.max_dim:
            return NEVER
        return Policy(tries, 0 if tries else EVERY_ORDER - 1, closes)

    return policy_for


# Settings under which the smallest search finds a group, and keeps classes at every level.
EAGER = {
    "enspace.tuning.STEPS_BEFORE_GROUP_SEARCH": 0,
    "enspace.tuning.HEURISTIC_SHARE_BEFORE_GROUP_SEARCH": 0,
    "enspace.tuning.GROUP_SHARE_OF_DONE": (1e7, 1e7),
    "enspace.tuning.INSTANT_POINTS": 0,
    "enspace.tuning.QUICK_DESCENT_STEPS": 1,
    "enspace.tuning.FIRST_PORTFOLIO_STEPS": 0,
    "enspace.tuning.FIRST_PORTFOLIO_STEPS_PER_VECTOR": 0,
    "enspace.tuning.FIRST_SLICE_STEPS": 1,
    "enspace.tuning.SHARD_TRIAL_STEPS": 1,
    "enspace.symmetry.hand_over.policy_for": hands_over_at(math.inf),
}


@functools.cache
def tables(q):
    field = Field(q)
    return [
        np.array([[operation(a, b) for b in range(q)] for a in range(q)])
        for operation in (field.add, field.multiply)
    ]


def moved(q, rows, matrix, offset=None):
    """The rows x M + offset."""
    add, multiply = tables(q)
    rows, matrix = np.array(rows, int).reshape(-1, len(matrix)), np.array(matrix)
    result = np.zeros((len(rows), matrix.shape[1]), int) + (0 if offset is None else offset)
    for column, image in zip(rows.T, matrix, strict=True):
        result = add[result, multiply[column[:, None], image]]
    return list(map(tuple, result.tolist()))


def everything(q, length):
    return list(itertools.product(range(q), repeat=length))


def random_invertible(rng, q, length):
    while True:
        matrix = [[rng.randrange(q) for _ in range(length)] for _ in range(length)]
        if Subspace(matrix, field=q).dim == length:
            return matrix


def random_generators(rng, q, length, affine):
    """Block triangular matrices, so that the group keeps a flag and is far from transitive."""
    cuts = sorted({0, length, *(rng.randrange(length) for _ in range(rng.randrange(4)))})
    generators = []
    for _ in range(rng.randint(1, 4)):
        matrix = np.eye(length, dtype=int)
        for start, stop in itertools.pairwise(cuts):
            if rng.random() < 0.6:
                matrix[start:stop, start:stop] = random_invertible(rng, q, stop - start)
            if stop < length and rng.random() < 0.4:
                matrix[rng.randrange(start, stop), rng.randrange(stop, length)] = rng.randrange(q)
        offset = [rng.randrange(q) * (affine and rng.random() < 0.3) for _ in range(length)]
        generators.append((matrix, offset))
    return generators


def orbits(items, moves):
    seen, result = set(), []
    for item in items:
        if item not in seen:
            seen.add(item)
            result.append(orbit := [item])
            for each in orbit:
                images = {move(each) for move in moves} - seen
                seen |= images
                orbit += images
    return result


def union_of_orbits(seed, q, length, affine, density=0.8):
    """A set, and some random monomial maps that keep it, all in random coordinates."""
    rng, points = random.Random(seed), everything(q, length)
    change = random_invertible(rng, q, length)
    hidden = dict(zip(points, moved(q, points, change), strict=True))
    plain = {image: point for point, image in hidden.items()}
    inverse = [plain[tuple(unit)] for unit in np.eye(length, dtype=int).tolist()]
    maps = []
    for _ in range(rng.randint(1, 2)):
        monomial = np.eye(length, dtype=int)
        places = rng.sample(range(length), rng.randint(2, length))
        monomial[places] = monomial[np.roll(places, 1)] * rng.randrange(1, q)
        matrix = moved(q, moved(q, inverse, monomial), change)
        maps.append((matrix, rng.choice(points) if affine and rng.random() < 0.5 else None))
    scalars = [] if affine else [(np.eye(length, dtype=int) * c, None) for c in range(2, q)]
    images = [dict(zip(points, moved(q, points, *each), strict=True)) for each in maps + scalars]
    every = orbits(points, [image.get for image in images])
    chosen = [x for orbit in rng.sample(every, max(1, int(density * len(every)))) for x in orbit]
    vectors = VectorSet(chosen if affine else [points[0], *chosen], field=q, length=length)
    return vectors, [(m, t or points[0]) if affine else m for m, t in maps]


def image_of(q, generator, affine, space):
    matrix, offset = generator if affine else (generator, None)
    (start,) = moved(q, [space.offset], matrix, offset)
    return Subspace(moved(q, space.basis, matrix), offset=start, field=q, length=len(matrix))


def orbits_of_spaces(spaces, generators, q, affine=False):
    return orbits(spaces, [functools.partial(image_of, q, each, affine) for each in generators])


def order_of(permutations):
    """The order of the group that these generate, by Knuth's form of the Schreier-Sims method."""
    permutations = [np.array(each) for each in permutations]
    identity = np.arange(max(map(len, permutations), default=0))
    # For each base point: generators, and for each point of its orbit a way there and back.
    chain = []

    def add(depth, element):
        rest = element
        for point, _, ways in chain[depth:]:
            if rest[point] not in ways:
                break
            rest = ways[rest[point]][1][rest]
        if not len(points := np.flatnonzero(rest != identity)):
            return
        if depth == len(chain):
            chain.append((points[0], [], {points[0]: (identity, identity)}))
        point, generators, ways = chain[depth]
        generators.append(element)
        pending = [element[way] for way, _ in ways.values()]
        for way in pending:
            if way[point] in ways:
                add(depth + 1, ways[way[point]][1][way])
            else:
                ways[way[point]] = way, way.argsort()
                pending += [each[way] for each in generators]

    for each in permutations:
        add(0, each)
    return math.prod(len(ways) for _, _, ways in chain)


def order_by_brute_force(points, q, affine=False):
    """Tries the set's own points as the images of a basis among them."""
    points = {(1, *x) for x in points} if affine else {x for x in points if any(x)}
    basis = []
    for point in sorted(points):
        if Subspace([*basis, point], field=q).dim > len(basis):
            basis.append(point)

    def pattern(rows):
        span = moved(q, everything(q, len(rows)), rows)
        return len(set(span)), [x in points for x in span]

    wanted = [pattern(basis[: at + 1]) for at in range(len(basis))]

    def extends(images):
        return pattern(images) == wanted[len(images) - 1] and (
            len(images) == len(basis) or any(extends([*images, point]) for point in points)
        )

    return math.prod(sum(extends([*basis[:at], x]) for x in points) for at in range(len(basis)))


def necklaces():
    """Some orbits of the rotation of 9 bits. Fixtures depend on it, so it may never change."""
    least = (min((x << k | x >> 9 - k) % 512 for k in range(9)) for x in range(512))
    return VectorSet([x for x, key in enumerate(least) if key * 7919 % 97 < 60], length=9)


def quadric(length):
    """The zeros of x1 x2 + x3 x4 + ... over GF(2)."""
    pairs = int("01" * (length // 2), 2)
    return [x for x in range(2**length) if (x & x >> 1 & pairs).bit_count() % 2 == 0]
