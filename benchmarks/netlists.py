"""Generated netlists, as BLIF, whose degrees follow from their structure."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import combinations, islice


class Blif:
    def __init__(self, inputs: Sequence[str]) -> None:
        self._inputs, self._lines = inputs, list[str]()

    def gate(self, fanins: Sequence[str], *rows: str, name: str | None = None) -> str:
        name = name or f"g{len(self._lines)}"
        self._lines += [f".names {' '.join(fanins)} {name}", *(f"{row} 1" for row in rows)]
        return name

    def xor(self, terms: Sequence[str]) -> str:
        return reduce(lambda a, b: self.gate((a, b), "01", "10"), terms)

    def add(self, first: Sequence[str], second: Sequence[str]) -> list[str]:
        """A ripple-carry sum, lowest bit first. The second number may be the shorter."""
        bits: list[str] = []
        carry: list[str] = []
        for at, bit in enumerate(first):
            terms = [bit, *second[at : at + 1], *carry]
            bits.append(self.xor(terms))
            rows = ["11-", "1-1", "-11"] if len(terms) == 3 else ["11"]
            carry = [self.gate(terms, *rows)] if len(terms) > 1 else []
        return bits + carry

    def multiply(self, first: Sequence[str], second: Sequence[str]) -> list[str]:
        low: list[str] = []
        total: list[str] = []
        for bit in second:
            lowest, *total = self.add([self.gate((x, bit), "11") for x in first], total)
            low.append(lowest)
        return low + total

    def text(self, outputs: Sequence[str], latches: Sequence[str] = ()) -> str:
        header = [".model m", f".inputs {' '.join(self._inputs)}", f".outputs {' '.join(outputs)}"]
        return "\n".join([*header, *(f".latch {x}" for x in latches), *self._lines, ".end\n"])


def word(name: str, bits: int) -> list[str]:
    return [f"{name}{i}" for i in range(bits)]


def adder(bits: int) -> str:
    blif = Blif(word("a", bits) + word("b", bits))
    return blif.text(blif.add(word("a", bits), word("b", bits)))


def corrector(data_bits: int, check_bits: int) -> str:
    """Corrects one error. Each output reads its own bit and the syndrome."""
    data, checks = word("d", data_bits), word("c", check_bits)
    supports = (c for weight in (3, 5, 2, 4) for c in combinations(range(check_bits), weight))
    columns, blif = list(islice(supports, data_bits)), Blif(data + checks)
    syndrome = [
        blif.xor([check, *(d for d, column in zip(data, columns, strict=True) if j in column)])
        for j, check in enumerate(checks)
    ]
    rows = ("".join("01"[j in column] for j in range(check_bits)) for column in columns)
    return blif.text(
        [blif.xor([d, blif.gate(syndrome, row)]) for d, row in zip(data, rows, strict=True)]
    )


def masked_product(bits: int) -> str:
    """The middle bit of a product, each of whose factors is the XOR of two shares."""
    shares = [word(name, bits) for name in "abcd"]
    blif = Blif([bit for share in shares for bit in share])
    first, second = ([*map(blif.xor, zip(*shares[at : at + 2], strict=True))] for at in (0, 2))
    return blif.text([blif.multiply(first, second)[bits - 1]])
