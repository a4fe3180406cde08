"""Large spaces in a nearly full set, by their parity checks.

A space is the null space of a few checks, and misses a forbidden vector if some check rejects that.
Three heuristics choose the checks: the greedy pass that gives lexicodes, a tabu search on the
matrix's columns, and a greedy cover of the forbidden vectors by one check after another.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from enspace import _core, limits, tuning
from enspace.algebra.ambient import BLOCK_DIGITS, Ambient, Digits, Rows, ambient_space
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.tables import digits_at, places_of, rows_at
from enspace.engines.checks import eliminate
from enspace.search.instance import WAITING, Instance, Report, Reports


def suits_checks(instance: Instance, most_cells: int = limits.CHECK_CELLS) -> bool:
    cells = (instance.forbidden_size + instance.ambient.length) * instance.ambient.length
    return instance.is_nearly_full and cells <= most_cells


def least_checks(ambient: Ambient, forbidden: Rows, origin: Rows) -> PackedSpace:
    """The space that taking the least vector that fits, again and again, gives.

    It fills a parity-check matrix from the right. Each forbidden vector rules out one value for
    the column at its lead.
    """
    rows = ambient.distinct(ambient.normalise(ambient.subtract(forbidden, origin)))
    q, checks = ambient.q, 1
    while q**checks <= len(rows):
        checks += 1
    syndromes, units = ambient_space(ambient.field, checks), ambient.identity()
    starts = ambient.keys(rows).searchsorted(ambient.keys(units)).tolist()
    columns = np.zeros((ambient.length, 1), np.uint64)
    check_columns: list[int] = []
    for at in reversed(range(ambient.length)):
        led = rows[starts[at] : starts[at - 1] if at else None]
        taken = np.zeros(len(led) + 1, bool)
        for block in np.array_split(led, 1 + led.size * 64 // BLOCK_DIGITS) if len(led) else ():
            values = places_of(syndromes, syndromes.combine(ambient.unpack(block), columns))
            taken[values[values < len(taken)]] = True
        # The new vector has these digits at the checks' columns, and its own column cancels them.
        digits = rows_at(syndromes, [value := int(taken.argmin())])
        if is_check := value == q ** len(check_columns):
            check_columns.append(at)
        columns[at] = (digits if is_check else syndromes.subtract(syndromes.zero, digits))[0]
    used = syndromes.unpack(columns)[:, ::-1][:, : len(check_columns)]
    basis = ambient.subtract(units, ambient.combine(used, units[check_columns]))
    basis = np.delete(basis, check_columns, axis=0)
    offset = ambient.to_ints(ambient.reduce(origin, basis))[0]
    return PackedSpace(ambient, tuple(ambient.to_ints(basis)), offset)


def column_local_search(instance: Instance) -> Reports:
    """Local search on the columns of a matrix with as many checks as are wanted."""
    if not suits_checks(instance, tuning.LOCAL_SEARCH_DIGITS):
        return
    ambient = instance.ambient
    yield Report(ahead=(setup := tuning.STEPS_PER_VECTOR * instance.forbidden_size * 4))
    forbidden = ambient.subtract(instance.forbidden, instance.origin)
    while (checks := ambient.length - instance.wanted()) > 0:
        if ambient.q**checks > tuning.LOCAL_SEARCH_SYNDROMES:
            yield WAITING
            continue
        search = _core.ColumnSearch(ambient.native, forbidden, checks)
        yield Report(setup)
        while checks == ambient.length - instance.wanted():
            if (columns := search.advance(tuning.HEURISTIC_TURN_STEPS)) is None:
                yield Report(tuning.HEURISTIC_TURN_STEPS)
            else:
                matrix = digits_at(ambient.q, checks, columns).T
                yield Report(
                    tuning.HEURISTIC_TURN_STEPS, _passing(ambient, matrix, instance.origin)
                )


def greedy_checks(instance: Instance) -> Reports:
    """Takes checks that each reject as many forbidden points as they can, and starts again."""
    if not suits_checks(instance):
        return
    ambient, random = instance.ambient, np.random.default_rng(0)
    work = (
        tuning.HEURISTIC_TURN_STEPS
        + tuning.STEPS_PER_VECTOR * (instance.forbidden_size + ambient.length) * ambient.length
    )
    yield Report(ahead=work)
    while True:
        left = ambient.unpack(ambient.subtract(instance.forbidden, instance.origin))
        checks = np.zeros((0, ambient.length), np.uint16)
        while len(left):
            left = random.permutation(left)
            values = heavy_check(ambient, left)
            checks = np.vstack((checks, values[len(left) :]))
            left = left[values[: len(left)] == 0]
        yield Report(work, _passing(ambient, checks, instance.origin), ahead=work)


def _passing(ambient: Ambient, checks: Digits, origin: Rows) -> PackedSpace:
    directions = ambient.orthogonal(ambient.echelon(ambient.pack(checks)))
    return PackedSpace.spanned(ambient, directions, origin)


def heavy_check(ambient: Ambient, vectors: Digits) -> Digits:
    """A form's values on the vectors, nonzero on many, and then its coefficients."""
    wide, echelon = eliminate(ambient, vectors)
    useful = echelon[wide.pivots(echelon) < len(vectors)]

    def weights(rows: Rows) -> Any:
        return np.count_nonzero(wide.unpack(rows)[:, : len(vectors)], axis=1)

    # Start from the form that is 1 on a whole basis, and climb.
    best = wide.combine(np.ones((1, len(useful))), useful)
    while True:
        neighbours = wide.add(useful[: tuning.GREEDY_CHECK_NEIGHBOURS], best)
        scores = weights(neighbours)
        if scores.max() <= weights(best)[0]:
            return np.asarray(wide.unpack(best)[0])
        best = neighbours[scores.argmax()][None]
