"""Works out the variables of formulas over GF(2) or GF(p), and their tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra import expressions
from enspace.algebra.expressions import Expression
from enspace.algebra.field import whole_number
from enspace.algebra.field_arrays import FieldArrays
from enspace.algebra.traces import TRACE
from enspace.algebra.transforms import moebius
from enspace.algebra.truth_tables import enforce_variables
from enspace.errors import InputError, quoted
from enspace.formats.functions.declarations import Declared
from enspace.formats.functions.formula_files import LOGIC_WORDS
from enspace.formats.functions.splitting import Function, enforce_entries
from enspace.formats.source import Source

_NUMBERED = re.compile(r"(\$|\\?[^\W\d_]+)[_.]?[\[{(]?([0-9]{1,9})(?![0-9])[\]})]?")
_CONSTANTS = {"0": 0, "1": 1, "False": 0, "True": 1}
_PRODUCT_SIGN = re.compile(r"[*&\u00b7\u22c5\u2227]|\\cdot|\\times")
# A word that follows another after a blank, even in brackets, or that stands before a bracket.
_LOOSE_WORD = re.compile(
    r"(?<=[\w)\]}] )[^\W\d_]+\b(?![\[.(])|(?<![\w\\])[^\W\d_]{2,}\b(?= [\w(]|\((?![0-9]+\)))"
    r"|(?<=[\w)\]}] \()[^\W\d_]{2,}(?=\))"
)
_FACTORS = re.compile(r"\\?[^\W\d_](?:\w|(?<=_)\{[0-9]+\}|\[[0-9]+\])*")
_COMBINE = {"boolean": np.bitwise_or, "parity": np.bitwise_xor, "conjunction": np.bitwise_and}


class Formula(NamedTuple):
    name: str | None
    line: int
    arguments: list[str]
    # The text and the line of each term of a sum.
    terms: list[tuple[str, int]]
    declared: Declared


class Variable(NamedTuple):
    stem: str
    number: int = -1

    def __str__(self) -> str:
        return self.stem if self.number < 0 else f"{self.stem}{self.number}"


class _Term(NamedTuple):
    expression: Expression
    variables: frozenset[Variable]
    is_monomial: bool


def evaluate(
    source: Source,
    formulas: Sequence[Formula],
    count: int | None,
    are_coordinates: bool = False,
    p: int = 2,
) -> list[Function]:
    """The coordinates of an S-box all have the same variables."""
    reader = _Reader(formulas) if p == 2 else _PolynomialReader(formulas, p)
    terms: dict[str, _Term | InputError] = {}
    for text, line in (term for formula in formulas for term in formula.terms):
        if text not in terms:
            try:
                terms[text] = reader.term(text)
            except InputError as error:
                terms[text] = source.error(line, str(error))
    in_file = {v for term in terms.values() if isinstance(term, _Term) for v in term.variables}
    found, orders, size = [], set(), 0
    for name, line, arguments, texts, declared in formulas:
        try:
            mine = [_valid(terms[text]) for text, _ in texts]
            used = in_file if are_coordinates else set().union(*(term.variables for term in mine))
            if declared.count:
                is_indexed = any(f"{declared.variable_list}[" in text for text, _ in texts)
                order = reader.in_ring(used, declared, is_indexed)
            else:
                order = _order(used | reader.arguments(arguments, used), in_file, count)
            order = _padded(order, count)
            enforce_variables(len(order), p)
            enforce_entries(size := size + p ** len(order))
            orders.add(tuple(order))
            found.append(Function(name, line, reader.table(mine, order)))
        except InputError as error:
            found.append(Function(name, line, error))
    if len({len(order) for order in orders}) > 1:
        source.note(None, "the formulas differ in their numbers of variables; --variables sets one")
    is_usual = all(variable.stem == "x" and variable.number >= 0 for variable in in_file)
    if orders and not (is_usual and all(_is_ascending(order) for order in orders)):
        names = " ".join(str(variable) for variable in max(orders, key=len) if variable.stem)
        source.note(None, f"the variables, from the leftmost coordinate, are {names}")
    return found


def _is_ascending(order: Sequence[Variable]) -> bool:
    named = [variable for variable in order if variable.stem]
    return named == sorted(named)


def _valid(term: _Term | InputError) -> _Term:
    if isinstance(term, InputError):
        raise term
    return term


def _order(used: set[Variable], in_file: set[Variable], count: int | None) -> list[Variable]:
    """Numbered variables run from 0 or 1 to the highest used; others are those of the file."""
    order: list[Variable] = []
    last = max((v for v in used if v.number < 0), default=None)
    wanted = used | {v for v in in_file if v.number < 0 and last and (count or v <= last)}
    for stem, group in groupby(sorted(wanted), lambda variable: variable.stem):
        numbers = [variable.number for variable in group]
        if numbers[0] < 0 <= numbers[-1]:
            raise InputError(f"{quoted(stem)} stands both with and without a number; correct it")
        first = numbers[0] if numbers[0] < 0 else int(Variable(stem, 0) not in in_file | used)
        _enforce(len(order) + numbers[-1] + 1 - first)
        order += [Variable(stem, number) for number in range(first, numbers[-1] + 1)]
    return order or [Variable("x", 1)]


def _padded(order: list[Variable], count: int | None) -> list[Variable]:
    size = (
        len(order) if count is None else whole_number(count, "the number of variables", len(order))
    )
    _enforce(size)
    return order + [Variable("", at) for at in range(len(order), size)]


def _enforce(count: int) -> None:
    limits.enforce(count, limits.TABLE_VARIABLES, "the number of variables", "use fewer")


class _Reader:
    """Where no product has a sign, ``ab`` is a times b. Otherwise it is one name."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        texts = {text for formula in formulas for text, _ in formula.terms}
        self._has_signs = any(map(_PRODUCT_SIGN.search, texts))
        self._letters = {
            letter for t in texts for letter in re.findall(r"\b[^\W\d_]\b(?![\[(.])", t)
        }
        self._has_numbers = any(map(_NUMBERED.search, texts))
        self._declared = {name for formula in formulas for name in formula.declared.variables}
        self._known = {name: [Variable(name)] for name in self._declared if name.isalpha()}

    def arguments(self, words: list[str], used: set[Variable]) -> set[Variable]:
        """The variables that f(x1, ..., x6) declares. Those of f(x) only name the point."""
        named = {
            v
            for word in words
            if "dots" not in word and word != "..."
            for v in self.variables(word)
        }
        stems = {variable.stem for variable in used if variable.number >= 0}
        return named if used <= named else {v for v in named if v.stem in stems and v.number >= 0}

    def in_ring(self, used: set[Variable], ring: Declared, is_indexed: bool) -> list[Variable]:
        """The ring's variables: by their names, or by their places as in x[1] and $.1."""
        order = [variable for name in ring.variables for variable in self.variables(name)]
        stems = {variable.stem for variable in used}
        if len(stems) == 1 and (is_indexed or not order or stems <= {"$", *ring.rings}):
            (stem,) = stems
            # Where the names are computed, only the formulas show whether they count from 0.
            is_shifted = not ring.first and Variable(stem, ring.count or 0) in used and not order
            first = 1 if is_shifted and not is_indexed else ring.first
            order = [Variable(stem, first + at) for at in range(ring.count or 0)]
        for variable in sorted(used.difference(order))[:1]:
            raise InputError(f"{quoted(variable)} is not among the declared variables; declare it")
        return order or [Variable("x", 1 + at) for at in range(ring.count or 0)]

    def term(self, text: str) -> _Term:
        try:
            expression = expressions.parse(text, "boolean")
        except expressions.FormulaError as error:
            found = quoted(error.args[0]) if error.args[0] else "the end"
            raise InputError(
                f"did not expect {found}; write a formula such as x1*x2 + x3 + 1"
            ) from None
        if "+" in text and re.search("[~|]", text):
            raise InputError("beside ~ or |, a + may mean OR or XOR; write | or ^ in its place")
        self._refuse_loose_words(text)
        words = expressions.leaves(expression)
        variables = frozenset(variable for word in words for variable in self.variables(word))
        is_product = isinstance(expression, str) or (
            expression.data == "conjunction" and len(expression.children) == len(words)
        )
        is_plain = "~" not in text and all(_CONSTANTS.get(word, 1) for word in words)
        return _Term(expression, variables, is_product and is_plain)

    def _refuse_loose_words(self, text: str) -> None:
        for word in _LOOSE_WORD.findall(text):
            is_foreign = len(word) > 1 and (self._has_numbers or word.lower() in LOGIC_WORDS)
            is_apart = len(word) > 2 and " " in text
            if word not in self._declared and (self._has_signs or is_foreign or is_apart):
                raise InputError(
                    f"{quoted(word)} in {quoted(text)} may be a factor, or something else; write * "
                    "before a factor, and # before a remark"
                )

    def variables(self, word: str) -> list[Variable]:
        if word not in self._known:
            self._known[word] = self._split(word)
        return self._known[word]

    def table(self, terms: Iterable[_Term], order: list[Variable]) -> NDArray[Any]:
        masks = {variable: 1 << at for at, variable in enumerate(reversed(order))}
        coefficients = np.zeros(1 << len(order), np.uint8)
        others = []
        for term in terms:
            if term.is_monomial:
                coefficients[sum(masks[variable] for variable in term.variables)] ^= 1
            else:
                others.append(term.expression)
        values = moebius(coefficients)
        # One axis for each variable, so a small bracket is worked out on a small table.
        cube = values.reshape((2,) * len(order))
        for expression in others:
            cube ^= self._cube(expression, order)
        return values

    def _cube(self, node: Expression, order: list[Variable]) -> NDArray[np.uint8]:
        if isinstance(node, str):
            cube = np.full((1,) * len(order), _CONSTANTS.get(node, 1), np.uint8)
            for variable in self.variables(node):
                shape = [2 if other == variable else 1 for other in order]
                cube = cube & np.arange(2, dtype=np.uint8).reshape(shape)
            return cube
        cubes = (self._cube(child, order) for child in node.children)
        if node.data == "complement":
            return next(cubes) ^ np.uint8(1)
        return np.asarray(reduce(_COMBINE[node.data], cubes))

    def _split(self, word: str) -> list[Variable]:
        if word in _CONSTANTS:
            return []
        if word.isdigit():
            raise InputError(f"{quoted(word)} is no bit; ^ adds here, and nothing has a power")
        parts = _NUMBERED.findall(word)
        if parts and not _NUMBERED.sub("", word):
            return [Variable("x" if stem == "X" else stem, int(number)) for stem, number in parts]
        if re.search("[0-9]", word) and not self._has_signs:
            raise InputError(f"cannot tell the variables of {quoted(word)}; put * between them")
        if len(word) == 1 or not word.isalpha():
            return [Variable(word)]
        is_product = len(set(word)) == len(word)
        if self._has_signs and not (is_product and self._letters.intersection(word)):
            return [Variable(word)]
        if self._has_signs or not is_product or (self._has_numbers and len(word) > 2):
            raise InputError(
                f"{quoted(word)} may be one variable, or a product; write * in every product, "
                "and give the variables names of one kind"
            )
        return [Variable(letter) for letter in word]


class _PolynomialReader(_Reader):
    """Over GF(p) for odd p, where ^ raises to a power and a number stands for its residue."""

    def __init__(self, formulas: Sequence[Formula], p: int) -> None:
        super().__init__(formulas)
        self._field = FieldArrays(p, 1)

    def term(self, text: str) -> _Term:
        def parted(word: re.Match[str]) -> str:
            """In x1x2^2, the power is of the last factor alone."""
            factors = [] if word[0][0] == "\\" else self.variables(word[0])
            return " ".join(map(str, factors)) if factors[1:] else word[0]

        if TRACE.search(text):
            raise InputError(f"say with --bits N that this trace is on GF({self._field.p}^N)")
        self._refuse_loose_words(text)
        # In x1^0x2 there is no hexadecimal number.
        plain = expressions.standard_spelling(re.sub(r"\b0(?=[xX])", "0 ", text))
        plain = _FACTORS.sub(parted, plain)
        expression = expressions.parse_formula(plain, "polynomial", "x1^2 + 2*x2*x3")
        names = [str(word) for word in expressions.terminals(expression) if word.type == "NAME"]
        for name in names:
            if name[0] == "\\":
                raise InputError(f"{quoted(name)} is not known; use numbers, and variables like x1")
        return _Term(expression, frozenset(v for n in names for v in self.variables(n)), False)

    def table(self, terms: Iterable[_Term], order: list[Variable]) -> NDArray[Any]:
        field = self._field
        elements = np.arange(field.p, dtype=field.dtype)
        grids = np.meshgrid(*[elements] * len(order), indexing="ij", sparse=True)

        def value(word: str) -> NDArray[Any]:
            factors = (grids[order.index(variable)] for variable in self.variables(word))
            return reduce(field.multiply, factors, field.constant(_CONSTANTS.get(word, 1)))

        total = reduce(field.add, (field.evaluate(term.expression, value) for term in terms))
        return np.broadcast_to(total, (field.p,) * len(order)).astype(field.dtype).reshape(-1)
