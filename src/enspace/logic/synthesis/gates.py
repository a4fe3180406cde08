"""A graph of two-input ANDs and XORs, in which equal gates are one, and factoring into it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain
from operator import and_
from typing import NamedTuple

from enspace import tuning
from enspace.logic.netlists import Gate

# An edge is twice a node's number, plus one if it is negated. Node 0 is the constant.
FALSE, TRUE = 0, 1
_MOST_PARITY_FANINS = 6


class Node(NamedTuple):
    is_xor: bool
    first: int
    second: int


class GateGraph:
    """Nodes 1 to `leaves` are given signals, and the gates follow."""

    def __init__(self, leaves: int) -> None:
        self.gates: dict[int, Node] = {}
        self._leaves = leaves
        self._nodes: dict[Node, int] = {}

    @staticmethod
    def leaf(index: int) -> int:
        return 2 * (index + 1)

    def both(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a in (FALSE, b ^ 1):
            return FALSE
        return b if a in (TRUE, b) else self._edge(Node(False, a, b))

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def differ(self, a: int, b: int) -> int:
        low, high = sorted((a & ~1, b & ~1))
        plain = low ^ high if low in (FALSE, high) else self._edge(Node(True, low, high))
        return plain ^ (a ^ b) & 1

    def product(self, edges: Sequence[int]) -> int:
        """The AND of ascending edges, as a tree that splits by the bits of the signals' numbers.

        Products that agree on an aligned block of signals then share that block's gates.
        """
        signals = [max(0, (edge >> 1) - 1) for edge in edges]
        if not edges or signals[0] == signals[-1]:
            return reduce(self.both, edges, TRUE)
        top_bit = (signals[0] ^ signals[-1]).bit_length() - 1
        middle = sum(not signal >> top_bit & 1 for signal in signals)
        return self.both(self.product(edges[:middle]), self.product(edges[middle:]))

    def cone(self, edges: Iterable[int]) -> set[int]:
        """The gates that these edges need."""
        needed: set[int] = set()
        pending = [edge >> 1 for edge in edges]
        while pending:
            if (node := pending.pop()) in self.gates and node not in needed:
                needed.add(node)
                pending += (edge >> 1 for edge in self.gates[node][1:])
        return needed

    def edge_of(self, gate: Gate, operands: Sequence[int]) -> int:
        """A netlist's gate on these edges."""
        if (constant := parity_of(gate)) is not None:
            return reduce(self.differ, operands, constant)
        products = (
            frozenset(x ^ (c == "0") for x, c in zip(operands, row, strict=True) if c != "-")
            for row in gate.rows
        )
        return self.factored([*map(sorted, dict.fromkeys(products))], False) ^ (gate.kind == "nor")

    def factored(self, products: Sequence[Sequence[int]], is_xor: bool) -> int:
        """The OR, or the XOR, of products of edges."""
        if len(products) > tuning.FACTORED_CUBES:
            terms = (reduce(self.both, product, TRUE) for product in products)
            return reduce(self.differ if is_xor else self.either, terms)
        edges = sorted(set(chain.from_iterable(products)))
        bits = {edge: 1 << at for at, edge in enumerate(edges)}
        cubes = [sum(bits[edge] for edge in product) for product in products]
        return _Factoring(self, edges, self.differ if is_xor else self.either).sum(cubes)

    def _edge(self, gate: Node) -> int:
        node = self._nodes.setdefault(gate, self._leaves + 1 + len(self._nodes))
        self.gates[node] = gate
        return 2 * node


def parity_of(gate: Gate) -> int | None:
    """0 if the gate is the XOR of its fanins, 1 if it is the complement of that, or else None."""
    if gate.kind == "xor":
        return 0
    count, rows = len(gate.fanins), set(gate.rows)
    if not 1 < count <= _MOST_PARITY_FANINS or len(rows) != 2 ** (count - 1):
        return None
    parities = {row.count("1") % 2 for row in rows}
    if len(parities) > 1 or any("-" in row for row in rows):
        return None
    return parities.pop() ^ (gate.kind == "or")


class _Factoring:
    """Brayton's quick factoring. Algebraic division holds for sums of both kinds.

    A cube has a bit for each of its edges.
    """

    def __init__(self, graph: GateGraph, edges: list[int], join: Callable[[int, int], int]) -> None:
        self._graph, self._edges, self._join = graph, edges, join

    def sum(self, cubes: list[int]) -> int:
        terms = []
        while divisor := _cube_free_divisor(cubes):
            quotient = _quotient(cubes, divisor)
            if len(quotient) == 1:
                shared = quotient[0]
            else:
                quotient = _without(quotient, reduce(and_, quotient))
                divisor = _quotient(cubes, quotient)
                shared = reduce(and_, divisor)
            if shared:
                literal = max(_bits(shared), key=lambda bit: sum(c & bit != 0 for c in cubes))
                divisor = [reduce(and_, (cube for cube in cubes if cube & literal))]
                quotient = _quotient(cubes, divisor)
            terms.append(self._graph.both(self.sum(divisor), self.sum(quotient)))
            done = {a | b for a in divisor for b in quotient}
            cubes = [cube for cube in cubes if cube not in done]
        return reduce(self._join, [*terms, *map(self._product, cubes)], FALSE)

    def _product(self, cube: int) -> int:
        return self._graph.product([self._edges[bit.bit_length() - 1] for bit in _bits(cube)])


def _cube_free_divisor(cubes: list[int]) -> list[int]:
    """A divisor in which no literal repeats. Empty if none repeats in the cubes."""
    divisor: list[int] = []
    while len(cubes) > 1:
        counts = Counter(chain.from_iterable(map(_bits, cubes)))
        # Ties go to the first literal, so that outputs with like cubes are factored alike.
        literal = max(sorted(counts), key=counts.__getitem__)
        if counts[literal] == 1:
            break
        holding = [cube for cube in cubes if cube & literal]
        divisor = cubes = _without(holding, reduce(and_, holding))
    return divisor


def _quotient(cubes: list[int], divisor: list[int]) -> list[int]:
    known = set(cubes)
    firsts = _without([cube for cube in cubes if cube & divisor[0] == divisor[0]], divisor[0])
    return [q for q in firsts if all(not q & d and q | d in known for d in divisor)]


def _without(cubes: list[int], literals: int) -> list[int]:
    return [cube ^ literals for cube in cubes]


def _bits(cube: int) -> Iterator[int]:
    while cube:
        yield (bit := cube & -cube)
        cube ^= bit
