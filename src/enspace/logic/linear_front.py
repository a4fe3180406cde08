"""Finds the XORs at the front of a netlist, through which an output reads all its inputs.

An error corrector reads 72 bits only through 9 such XORs. Over those its diagram is tiny, and it
is huge over the inputs. XORs are recognised however they are written, by the truth table of each
gate over a few linear signals below it, as cut enumeration does in technology mapping.
"""

from __future__ import annotations

from functools import lru_cache, reduce
from operator import xor
from typing import NamedTuple

from enspace import tuning
from enspace.logic.definitions import Function
from enspace.logic.layers import Layer, independent
from enspace.logic.netlists import Cone, Gate, Netlist
from enspace.logic.sets.bit_tables import BitTable
from enspace.logic.sets.point_sets import levels_of


class _Cut(NamedTuple):
    """A signal as a function of some checks."""

    leaves: tuple[int, ...]
    table: BitTable


class _Affine(NamedTuple):
    check: int
    constant: int


class Front(NamedTuple):
    """An output is its `cone` applied to the variables of its `layer`."""

    layer: Layer
    cone: Cone

    def function(self, name: str) -> Function:
        """The output as a function of the layer's variables."""
        return Function((), name, self.cone)

    def pulled_back(self, inner: Layer) -> Layer:
        """A layer on the variables, as one on the inputs."""
        checks = self.layer.checks
        sums = (reduce(xor, (checks[i] for i in terms)) for terms in inner.sums())
        return Layer.of(self.layer.inputs, sums)


def simpler_front(cone: Cone) -> Front | None:
    """The front, if the diagram behind it is likely to be smaller than that over the inputs."""
    if (front := front_of(cone)) is None:
        return None
    most = max(tuning.TRUTH_TABLE_INPUTS, len(front.layer.support()) // 2)
    return front if len(front.layer.checks) <= most else None


@lru_cache(maxsize=2)
def front_of(cone: Cone) -> Front | None:
    """For an output with no don't cares. None if it reads each of its inputs alone."""
    netlist = cone.netlist
    affine = _affine_signals(netlist, len(netlist.gates))
    behind = netlist.cone([cone.on], known=affine)
    read = {x for signal in behind for x in netlist.gates[signal].fanins} | {cone.on}
    front = sorted(read & affine.keys())
    basis = independent(sorted((affine[x].check for x in front), key=int.bit_count))
    if len(basis) == len(cone.support()):
        return None
    layer, inner = Layer(netlist.inputs, tuple(basis)), Netlist(len(basis))
    section, signals = layer.section(), {}
    for signal in front:
        check, constant = affine[signal]
        terms: set[int] = set()
        for level in levels_of(check, layer.inputs):
            terms ^= set(section.get(level, ()))
        parity = inner.add(Gate(tuple(sorted(terms)), (), "xor"))
        signals[signal] = inner.add(Gate((parity,), ("10"[constant],)))
    for signal in behind:
        gate = netlist.gates[signal]
        signals[signal] = inner.add(gate._replace(fanins=tuple(signals[x] for x in gate.fanins)))
    return Front(layer, Cone(inner, signals[cone.on]))


@lru_cache(maxsize=1)
def _affine_signals(netlist: Netlist, _size: int) -> dict[int, _Affine]:
    affine = {index: _Affine(netlist.supports[index], 0) for index in range(netlist.inputs)}
    cuts = {index: _cut_of(each) for index, each in affine.items()}
    for signal, gate in netlist.gates.items():
        if any(x not in cuts for x in gate.fanins):
            continue
        leaves = tuple(sorted({leaf for x in gate.fanins for leaf in cuts[x].leaves}))
        if len(leaves) > tuning.PARITY_CUT_SIGNALS:
            continue
        operands = [_over(cuts[x], leaves) for x in gate.fanins]
        cut = _Cut(leaves, gate.value(operands, BitTable.constant(False, len(leaves))))
        if (found := _as_affine(cut)) is not None:
            affine[signal], cuts[signal] = found, _cut_of(found)
        elif len(leaves) <= tuning.NONLINEAR_CUT_SIGNALS:
            cuts[signal] = cut
    return affine


def _cut_of(affine: _Affine) -> _Cut:
    if not affine.check:
        return _Cut((), BitTable.constant(bool(affine.constant), 0))
    return _Cut((affine.check,), BitTable(0b01 if affine.constant else 0b10, 1, 1))


def _over(cut: _Cut, leaves: tuple[int, ...]) -> BitTable:
    return _moved(cut.table, cut.table.m, tuple(map(leaves.index, cut.leaves)), len(leaves))


@lru_cache(maxsize=1 << 12)
def _moved(table: BitTable, _m: int, levels: tuple[int, ...], count: int) -> BitTable:
    return table.pulled_back([[level] for level in levels], count)


def _as_affine(cut: _Cut) -> _Affine | None:
    """In an affine function, the two halves at each level that it reads are complements."""
    check, rest = 0, cut.table
    while (level := rest.top_level()) < rest.m:
        rest, high = rest.halves(level)
        if high != ~rest:
            return None
        check ^= cut.leaves[level]
    return _Affine(check, int(bool(rest)))
