"""A condition on vectors, tested on many at once."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property, reduce
from itertools import chain, pairwise
from typing import Any

import numpy as np
from lark import Tree

from enspace.algebra import expressions
from enspace.algebra.ambient import Ambient
from enspace.algebra.conditions import degrees
from enspace.algebra.conditions.flats import Flat, zeros_of
from enspace.algebra.conditions.matrix_kinds import KINDS, check_kind, equal_entries
from enspace.algebra.conditions.names import FACTOR, coordinates_of
from enspace.algebra.conditions.ranks import Columns, ranks
from enspace.algebra.expressions import Expression
from enspace.algebra.field_arrays import FieldArrays, Values, folded
from enspace.errors import InputError, quoted

MEASURES = ("weight", "rank")
_EXAMPLE = "x1*x2 + x3 == 0 and weight >= 3"
_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **dict.fromkeys(("==", "="), operator.eq),
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_CONNECTIVES = {"any_of": np.maximum, "all_of": np.minimum}
# Linear equations are solved in up to this many unknowns over the prime field.
_MOST_UNKNOWNS = 1024
_MOST_CHANGES = 8

# Truth has three values, so that `and` is the least and `or` the greatest.
NO, MAYBE, YES = 0, 1, 2


class Condition:
    def __init__(self, text: str, ambient: Ambient) -> None:
        field = ambient.field
        self._ambient = ambient
        self._field = FieldArrays.of(field)
        self._by_value = cache(self._tabulate)
        self.notes: list[str] = []
        text = _with_products(text) if field.order == 2 else text
        self.tree = self._numbered(expressions.parse_formula(text, "condition", _EXAMPLE, FACTOR))
        words = set(expressions.leaves(self.tree))
        self.measures = [name for name in MEASURES if name in words]
        if "rank" in words and ambient.shape is None:
            raise InputError("only a matrix has a rank; give the shape, as in --shape 3x4")
        self.kinds = [kind for kind in KINDS if kind in words]
        for kind in self.kinds:
            check_kind(kind, ambient)
        # Any fault shows on the zero vector, whose weight and rank need no working out.
        zero = self._field.constant(0)
        self.has_zero = bool(self._holds(self.tree, [zero] * ambient.length, lambda _: zero))
        self._in_field = [x for x in _atoms(self.tree) if not (_measure_in(x) or _kind_of(x))]
        on_numbers = (
            expressions.note_on_numbers(x, self._field.p, field.order) for x in self._in_field
        )
        on_degree = (degrees.note_on_degree(x, field) for x in self._in_field)
        for notes in (on_numbers, on_degree):
            self.notes += [*filter(None, notes)][:1]

    @cached_property
    def is_homogeneous(self) -> bool:
        """Whether its form shows that all nonzero multiples of a vector have one verdict."""
        field = self._ambient.field
        return "hermitian" not in self.kinds and all(
            degrees.is_homogeneous(atom, field) for atom in self._in_field
        )

    @cached_property
    def solutions(self) -> Flat | None:
        """The solutions of the linear equations that the whole set meets; None if it has none."""
        equations = [node for node in _conjuncts(self.tree) if self._is_solved(node)]

        def differences(columns: Values) -> Values:
            field, zeros = self._field, np.zeros_like(columns[0])
            pairs = (pair for node in equations for pair in self._equal_sides(node, columns))
            rows = (field.add(field.add(zeros, a), field.negate(b)) for a, b in pairs)
            return np.stack([zeros, *rows])

        return zeros_of(self._ambient, differences) if equations else None

    def _is_solved(self, node: Expression) -> bool:
        field = self._ambient.field
        if self._ambient.length * field.degree > _MOST_UNKNOWNS or _measure_in(node):
            return False
        return bool(_kind_of(node)) or degrees.is_affine_equation(node, field)

    def _equal_sides(self, node: Expression, columns: Columns) -> Iterator[tuple[Values, Values]]:
        assert not isinstance(node, str)
        if kind := _kind_of(node):
            yield from equal_entries(kind, self._field, columns)
            return
        sides = pairwise(self._value(side, columns) for side in degrees.sides_of(node))
        for sign, (a, b) in zip(node.children[1::2], sides, strict=True):
            yield a, self._field.add(b, self._field.constant(sign == "!="))

    @cached_property
    def _unsolved(self) -> Expression:
        return Tree("all_of", [x for x in _conjuncts(self.tree) if not self._is_solved(x)])

    def _numbered(self, tree: Expression) -> Expression:
        """The tree with its variables called x1 to xn."""
        reserved = (*MEASURES, "g") if self._field.degree > 1 else MEASURES
        words = (word for word in expressions.terminals(tree) if word.type == "NAME")
        names = dict.fromkeys(str(word) for word in words if word not in reserved)
        places = coordinates_of(names, self._ambient.length)
        if any(name[0] not in "xX" or len(name) == 1 for name in names):
            pairs = (
                f"{name} = x{places[name] + 1}" for name in sorted(names, key=places.__getitem__)
            )
            self.notes.append(f"the coordinates are {', '.join(pairs)}")
        return expressions.renamed(tree, lambda x: f"x{places[x] + 1}" if x in places else x)

    def holds(self, columns: Columns) -> Values:
        """For the vectors with these coordinates."""
        return self._holds(self.tree, columns, self._measures_of(columns))

    def holds_on_solutions(self, columns: Columns) -> Values:
        """As `holds`, for vectors among `solutions`, whose equations need no test."""
        return self._holds(self._unsolved, columns, self._measures_of(columns))

    def _measures_of(self, columns: Columns) -> Callable[[str], Values]:
        measures = {"weight": self._weight, "rank": self._rank}
        return cache(lambda name: measures[name](columns))

    def _holds(
        self, tree: Expression, columns: Columns, measure: Callable[[str], Values]
    ) -> Values:
        def atom(node: Expression) -> Values:
            if name := _measure_in(node):
                return _looked_up(self._by_value(node, name), measure(name))
            if not isinstance(node, str) and {*node.children} & {"<", "<=", ">", ">="}:
                raise InputError("field elements have no order; compare them with == or !=")
            if _kind_of(node):
                tests = (a == b for a, b in self._equal_sides(node, columns))
                value = folded(np.logical_and, chain([np.array(True)], tests))
            else:
                value = self._compare(node, lambda side: self._value(side, columns))
            return np.asarray(value, np.uint8) * np.uint8(YES)

        return np.asarray(_truth(tree, atom) == YES)

    def _value(self, node: Expression, columns: Columns) -> Values:
        return self._field.evaluate(node, lambda name: columns[int(name[1:]) - 1])

    def verdicts(self, name: str) -> Values:
        """For each value of a measure, what that alone says of the condition."""
        unknown = np.full(self._most(name) + 1, MAYBE, np.uint8)
        return _truth(
            self.tree, lambda x: self._by_value(x, name) if _measure_in(x) == name else unknown
        )

    def _most(self, name: str) -> int:
        return self._ambient.length if name == "weight" else min(self._ambient.shape or (0,))

    def _tabulate(self, node: Expression, name: str) -> Values:
        for word in expressions.leaves(node):
            if word != name and word.isidentifier():
                raise InputError(f"{name} can only be compared with numbers, not {quoted(word)}")

        def at(value: int) -> bool:
            return bool(self._compare(node, lambda side: expressions.integer(side, {name: value})))

        return np.array([YES * at(value) for value in range(self._most(name) + 1)], np.uint8)

    @staticmethod
    def _compare(node: Expression, value: Callable[[Expression], Any]) -> Any:
        assert not isinstance(node, str)
        if node.data == "membership":
            first, *others = map(value, node.children)
            return reduce(operator.or_, (first == other for other in others))
        sides, signs = pairwise(map(value, node.children[::2])), node.children[1::2]
        tests = (_RELATIONS[str(sign)](*pair) for sign, pair in zip(signs, sides, strict=True))
        return reduce(operator.and_, tests)

    @staticmethod
    def _weight(columns: Columns) -> Values:
        if isinstance(columns, np.ndarray):
            return np.asarray(np.count_nonzero(columns, axis=0))
        kind = np.min_scalar_type(len(columns))
        return folded(np.add, (np.asarray(column != 0, kind) for column in columns))

    def _rank(self, columns: Columns) -> Values:
        assert self._ambient.shape is not None
        return ranks(self._field, columns, self._ambient.shape[1])


def coordinate_of(name: str) -> int | None:
    """Counted from 0."""
    return int(name[1:]) - 1 if re.fullmatch("x[0-9]+", name) else None


def _with_products(text: str) -> str:
    """An & joins comparisons. Within a single comparison of bits, it can only multiply."""
    clauses = re.split(r"(\band\b|\bor\b|\|)", expressions.standard_spelling(text))
    return "".join(
        clause.replace("&", "*")
        if len(re.findall(r"[=!<>]=|[=<>]|\b(?:in|weight|rank)\b", clause)) == 1
        and not any(kind in clause for kind in KINDS)
        else clause
        for clause in clauses
    )


def _atoms(node: Expression) -> Iterator[Expression]:
    assert not isinstance(node, str)
    if node.data in ("comparison", "membership", "kind"):
        yield node
    else:
        for child in node.children:
            yield from _atoms(child)


def _conjuncts(node: Expression) -> list[Expression]:
    assert not isinstance(node, str)
    if node.data != "all_of":
        return [node]
    return [each for child in node.children for each in _conjuncts(child)]


def _kind_of(node: Expression) -> str | None:
    return str(node.children[0]) if not isinstance(node, str) and node.data == "kind" else None


def _looked_up(verdicts: Values, values: Values) -> Values:
    """`verdicts[values]`. A comparison for each change of verdict is quicker, if there are few."""
    changes = (np.flatnonzero(verdicts[1:] != verdicts[:-1]) + 1).tolist()
    if len(changes) > _MOST_CHANGES:
        return np.asarray(verdicts.take(values))
    holds = reduce(operator.xor, (values >= at for at in changes), np.array(verdicts[0] == YES))
    return np.asarray(holds).view(np.uint8) * np.uint8(YES)


def _measure_in(node: Expression) -> str | None:
    return next((word for word in expressions.leaves(node) if word in MEASURES), None)


def _truth(node: Expression, atom: Callable[[Expression], Values]) -> Values:
    assert not isinstance(node, str)
    if node.data == "negation":
        return np.asarray(YES - _truth(node.children[0], atom), np.uint8)
    if not node.children:
        return np.array(YES, np.uint8)
    if node.data in _CONNECTIVES:
        return folded(_CONNECTIVES[node.data], (_truth(child, atom) for child in node.children))
    return np.asarray(atom(node))
