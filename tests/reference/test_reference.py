"""The paper's claims about its algorithms, by counting operations and memory."""

import itertools
import sys
import tracemalloc

import pytest
from support import random_bits

import enspace
from enspace import Field
from enspace.reference.partition import Bound, partition_iterative, partition_recursive
from enspace.reference.vectors import Arithmetic


class Meter(Arithmetic):
    def __init__(self, length):
        super().__init__(Field(2), length, self.count)
        self.operations = 0

    def count(self):
        self.operations += 1


@pytest.mark.parametrize("algorithm", [partition_recursive, partition_iterative])
@pytest.mark.parametrize(("length", "size"), [(6, 60), (9, 400), (12, 1600)])
def test_the_delay_is_linear(algorithm, length, size):
    meter, delays = Meter(length), []
    for _ in itertools.islice(algorithm(set(random_bits(0, length, size)), meter), 150):
        delays.append(meter.operations)
        meter.operations = 0
    assert size <= max(delays) <= 3 * size


def peak_bytes(algorithm, size):
    points = set(random_bits(0, 40, size))
    tracemalloc.start()
    for _ in algorithm(points, Meter(40)):
        pass
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_space_is_linear_when_iterative_and_quadratic_when_recursive():
    assert peak_bytes(partition_iterative, 160) < 6 * peak_bytes(partition_iterative, 40)
    assert peak_bytes(partition_recursive, 160) > 8 * peak_bytes(partition_recursive, 40)


def test_recursion_goes_deeper_than_pythons_stack():
    size = 2 * sys.getrecursionlimit()
    points = [(0,)] + [(x,) for x in range(1, size)]

    class NothingAdds(Arithmetic):
        """No sum of two points is a point, at a fraction of the cost of real vectors."""

        def new_points(self, space, r):
            return [r] if len(space) == 1 else [None]

    assert sum(1 for _ in partition_recursive(set(points), NothingAdds(Field(2), 1))) == size


@pytest.mark.parametrize("algorithm", [partition_recursive, partition_iterative])
def test_the_bound_prunes_but_keeps_the_large_spaces(algorithm):
    points = set(random_bits(1, 5, 28))
    plain, bounded = Meter(5), Meter(5)
    large = [tuple(s.basis) for s in algorithm(points, plain) if len(s.points) >= 16]
    kept = [tuple(s.basis) for s in algorithm(points, bounded, Bound(16)) if len(s.points) >= 16]
    assert large
    assert kept == large
    assert bounded.operations < plain.operations


def test_a_reference_search_can_run_out_of_time():
    vectors = random_bits(0, 10, 500)
    assert not enspace.count_subspaces(vectors, method="brute-force", timeout=0.05).complete
    assert not enspace.maximum_subspace(vectors, method="partition-iterative", timeout=0.05).optimal
