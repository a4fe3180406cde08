"""Finds an order of the levels that makes some decision diagrams small, by Rudell's sifting.

Each variable in turn moves through the order, and stays where the diagrams have the fewest nodes.
OxiDD swaps levels but has no sifting of its own. It also clears its cache at every swap, so the
sifting is done on a copy, in a manager whose cache is tiny.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache

from oxidd.bcdd import BCDDFunction, BCDDManager

from enspace import tuning

_CACHE_ENTRIES = 1 << 8


def sifted(
    roots: Sequence[BCDDFunction], capacity: int, should_stop: Callable[[], bool]
) -> tuple[list[int], list[BCDDFunction]]:
    """The variables that the roots read, in a better order; and the roots with that order.

    The variable at each place of the list is renamed to the one that had this place before.
    """
    manager, home = _manager(capacity), roots[0].manager
    manager.add_vars(max(0, home.num_vars() - manager.num_vars()))
    manager.set_var_order(range(manager.num_vars()))
    copies, uses = _copied(roots, manager, manager.var)
    places = sorted(uses)
    order = places.copy()
    manager.gc()
    manager.set_var_order([*order, *sorted(set(range(manager.num_vars())) - set(order))])
    for variable, _ in uses.most_common():
        if should_stop():
            break
        _sift(manager, order, order.index(variable))
    renamed = dict(zip(order, places, strict=True))
    roots = _copied(copies, home, lambda variable: home.var(renamed[variable]))[0]
    del copies
    manager.gc()
    return order, roots


@cache
def _manager(capacity: int) -> BCDDManager:
    return BCDDManager(capacity, _CACHE_ENTRIES, 1)


def _sift(manager: BCDDManager, order: list[int], at: int) -> None:
    def move(step: int) -> None:
        nonlocal at
        order[at], order[at + step] = order[at + step], order[at]
        upper = min(at, at + step)
        manager.set_var_order(order[upper : upper + 2])
        at += step

    least, best, start = manager.num_inner_nodes(), at, at
    # The nearer end comes first, since the way there has to be gone twice.
    for step in (-1, 1) if 2 * at < len(order) else (1, -1):
        while 0 <= at + step < len(order):
            move(step)
            if (size := manager.num_inner_nodes()) < least:
                least, best = size, at
            elif size > tuning.SIFTING_GROWTH * least and step * (at - start) > 0:
                break
    while at != best:
        move(1 if at < best else -1)


def _copied(
    roots: Sequence[BCDDFunction], target: BCDDManager, variable_for: Callable[[int], BCDDFunction]
) -> tuple[list[BCDDFunction], Counter[int]]:
    """The roots in another manager, and how many nodes each of their variables has."""
    copies: dict[BCDDFunction, BCDDFunction] = {}
    uses: Counter[int] = Counter()

    def copy(node: BCDDFunction) -> BCDDFunction:
        if (done := copies.get(node)) is None:
            if (children := node.cofactors()) is None or (variable := node.node_var()) is None:
                return target.true() if node.valid() else target.false()
            uses[variable] += 1
            done = variable_for(variable).ite(copy(children[0]), copy(children[1]))
            copies[node], copies[~node] = done, ~done
        return done

    sys.setrecursionlimit(max(sys.getrecursionlimit(), target.num_vars() + 500))
    try:
        return [copy(root) for root in roots], uses
    finally:
        copies.clear()  # The closure is a cycle, and would keep the nodes alive.
