"""Sorts objects into equivalence classes by their canonical forms, with no test for each pair.

Equivalent objects have equal canonical forms, as graphs do in McKay's method. So n objects take n
forms, which run on all threads, where comparing them would take up to n^2 tests.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Hashable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from enspace import _core
from enspace.algebra.maps import Map
from enspace.jobs.deadline import POLL_SECONDS
from enspace.jobs.job import Job, Progress
from enspace.jobs.workers import usable_cores
from enspace.search.structures import Structure
from enspace.symmetry.canonical import Canonical, canonical_form


class Placed(NamedTuple):
    """An object's class, by the index of its first member, and a map from that member.

    All are None if time ran out. Unless it is `complete`, an earlier object that was not settled
    might be the true first member.
    """

    first: int | None = None
    order: int | None = None
    map: Map | None = None
    complete: bool = False


def sort_into_classes(objects: Sequence[Structure], job: Job) -> Generator[Placed, None, None]:
    """One answer for each object, in order."""
    stop = _core.Stop()
    firsts: defaultdict[Hashable, list[tuple[int, Canonical]]] = defaultdict(list)
    unsettled: set[Hashable] = set()
    with ThreadPoolExecutor(job.control.threads or usable_cores()) as pool:
        try:
            futures = [pool.submit(_form_of, each, stop) for each in objects]
            for index, (item, future) in enumerate(zip(objects, futures, strict=True)):
                while not wait([future], POLL_SECONDS).done:
                    if job.expired():
                        stop.end()
                job.tell(Progress(index / len(objects), len(firsts), None))
                form, meaning = future.result()
                if form is None:
                    unsettled.add(item.sizes)
                    yield Placed()
                    continue
                # Equivalent objects share a hash, so any with another hash is proven to differ.
                alike = firsts[item.sizes, meaning, form.rank, form.hash]
                alike.append((index, form))
                maps = ((at, objects[at].map_to(item, known, form)) for at, known in alike)
                first, moving = next(pair for pair in maps if pair[1] is not None)
                if first != index:
                    alike.pop()
                yield Placed(first, item.order(form), moving, item.sizes not in unsettled)
                if job.expired():
                    stop.end()
        finally:
            stop.end()


def _form_of(item: Structure, stop: _core.Stop) -> tuple[Canonical | None, Hashable]:
    if stop.ended:
        return None, None
    marked, meaning = item.marked()
    return canonical_form(marked, stop), meaning
