"""Small sets of every kind for a maximum's heuristics, and a way to run one of them alone."""

import functools
import itertools
import random

from orbits import everything, union_of_orbits
from support import ORACLE, embedded, random_set

import enspace
from enspace import VectorSet
from enspace.engines.query import Query
from enspace.jobs.job import Control, Job
from enspace.search.group_source import GroupSource
from enspace.search.instance import Instance
from enspace.search.shared_group import share_group
from enspace.symmetry.finding import GroupFinder

SHAPES = [(2, 5), (2, 6), (3, 3), (4, 3), (5, 2), (9, 2)]


def complement(vectors):
    q, length = vectors.field.order, vectors.length
    others = [x for x in everything(q, length) if x not in vectors]
    return VectorSet.avoiding(others, field=q, length=length)


@functools.cache
def small_sets(q, length, affine):
    """Random, symmetric, by weight, nearly full and inside a longer space; with their maxima."""
    sets = []
    for seed in range(3):
        rng = random.Random(seed)
        weights = {0, *rng.sample(range(1, length + 1), (length + 1) // 2)} - {0 if affine else -1}
        by_weight = [x for x in everything(q, length) if length - x.count(0) in weights]
        symmetric = union_of_orbits(seed, q, length, affine, 0.5)[0]
        sets += [
            random_set(seed, q, length, 0.5, affine),
            symmetric,
            complement(symmetric),
            embedded(symmetric, length + 3, seed),
            VectorSet(by_weight, field=q),
            complement(random_set(seed, q, length, 0.85, affine)),
        ]
    sets += [complement(random_set(seed, q, length, 0.7, affine)) for seed in range(3, 6)]
    sets = [each for each in sets if len(each)]
    return [(s, enspace.maximum_subspace(s, affine=affine, method=ORACLE).dim) for s in sets]


def reports(heuristic, vectors, affine, wanted, turns=40):
    query = Query.of(vectors, "maximum", affine=affine)
    with Job(Control(), str) as job:
        window = [wanted, query.ceiling + 1]
        instance = Instance(query, GroupSource(query, job), lambda: range(*window))
        instance.is_prepared = heuristic.__name__ in ("search_from_below", "search_through_points")
        list(itertools.islice(share_group(instance), 20))
        if instance.maps is None:  # No search runs here that would find the group.
            instance.maps = list(GroupFinder.of(instance.inner, affine).advance(10**9).maps)
        for report in itertools.islice(heuristic(instance), turns):
            if report.space is not None:
                window[0] = max(window[0], report.space.dim + 1)
            yield report
