"""A netlist under construction, in which equal new gates are one and constants are propagated."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import reduce

from enspace.logic.netlists import Gate, Netlist
from enspace.logic.sets.point_sets import levels_of
from enspace.logic.synthesis.gates import parity_of

_ZERO, _ONE = Gate((), ()), Gate((), ("",))


class Builder:
    def __init__(self, inputs: int) -> None:
        self.netlist = Netlist(inputs)
        # For each source, by its key: the signal here of each of its gates that has been copied.
        self.copies: dict[Hashable, dict[int, int]] = {}
        self._signals: dict[Gate, int] = {}

    def add(self, gate: Gate) -> int:
        gate = self._simplified(gate)
        if gate.rows == ("1",) and gate.kind == "or":
            return gate.fanins[0]
        if (key := _key_of(gate)) not in self._signals:
            self._signals[key] = self.netlist.add(gate)
        return self._signals[key]

    def xor(self, signals: Sequence[int]) -> int:
        return self.add(Gate(tuple(signals), (), "xor"))

    def xor_chain(self, check: int) -> int:
        """The XOR of some inputs, in gates of two, so that checks share their common beginnings."""
        inputs = levels_of(check, self.netlist.inputs)
        return reduce(lambda a, b: self.xor((a, b)), inputs) if inputs else self.add(_ZERO)

    def copy(self, key: Hashable, source: Netlist, root: int) -> int:
        """A cone of a source, gate for gate. A designer's buffers and duplicates all stay."""
        copies = self.copies.setdefault(key, {index: index for index in range(source.inputs)})
        for signal in source.cone([root], known=copies):
            gate = source.gates[signal]
            gate = gate._replace(fanins=tuple(copies[x] for x in gate.fanins))
            copies[signal] = self.netlist.add(gate)
            self._signals.setdefault(_key_of(gate), copies[signal])
        return copies[root]

    def place(
        self,
        source: Netlist,
        root: int,
        feeds: Mapping[int, int],
        signal_of: Callable[[int], int],
        key: Hashable = None,
    ) -> int:
        """A cone in which each input is fed by a check, or else by zero.

        With the `key` of a source, gates that read only unchanged inputs are that source's own.
        """
        units = source.supports
        unchanged = sum(units[x] for x, check in feeds.items() if check == units[x]) if key else 0
        if key and not source.supports[root] & ~unchanged:
            return self.copy(key, source, root)
        signals: dict[int, int] = {}
        for signal in source.cone([root]):
            if key and not source.supports[signal] & ~unchanged:
                signals[signal] = self.copy(key, source, signal)
            elif gate := source.gates.get(signal):
                fanins = tuple(signals[x] for x in gate.fanins)
                signals[signal] = self.add(gate._replace(fanins=fanins))
            else:
                signals[signal] = signal_of(feeds[signal]) if signal in feeds else self.add(_ZERO)
        return signals[root]

    def _simplified(self, gate: Gate) -> Gate:
        """Without constant, repeated or unread fanins."""
        if gate.kind == "xor":
            return gate if len(gate.fanins) > 1 else Gate(gate.fanins, ("1",) * len(gate.fanins))
        constants = {
            x: "01"[bool(own.rows) == (own.kind == "or")]
            for x in gate.fanins
            if (own := self.netlist.gates.get(x)) and not own.fanins
        }
        products = []
        for row in gate.rows:
            product: dict[int, str] = {}
            literals = ((x, c) for x, c in zip(gate.fanins, row, strict=True) if c != "-")
            if all(c == (constants.get(x) or product.setdefault(x, c)) for x, c in literals):
                products.append(product)
        if not products or not all(products):
            return _ONE if bool(products) == (gate.kind == "or") else _ZERO
        read = {x for product in products for x in product}
        fanins = tuple(x for x in dict.fromkeys(gate.fanins) if x in read)
        rows = dict.fromkeys("".join(each.get(x, "-") for x in fanins) for each in products)
        if len(fanins) > 1:
            return Gate(fanins, tuple(rows), gate.kind)
        values = {"01"[(c in rows) == (gate.kind == "or")] + c for c in "01"} & {"10", "11"}
        return Gate(fanins, (values.pop()[1],)) if len(values) == 1 else _ONE if values else _ZERO


def _key_of(gate: Gate) -> Gate:
    """Equal for XORs however they are written, and for products in any order."""
    if parity_of(gate) == 0:
        return Gate(tuple(sorted(gate.fanins)), (), "xor")
    if len(gate.rows) == 1 and gate.fanins:
        fanins, row = zip(*sorted(zip(gate.fanins, gate.rows[0], strict=True)), strict=True)
        return Gate(fanins, ("".join(row),), gate.kind)
    return gate
