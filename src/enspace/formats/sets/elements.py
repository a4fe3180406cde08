"""Field elements as computer algebra systems print them."""

from __future__ import annotations

import re
from functools import cached_property, reduce
from typing import TYPE_CHECKING

from enspace import limits
from enspace.algebra import polynomials
from enspace.algebra.field import Field
from enspace.errors import InputError, quoted
from enspace.formats.syntax.literals import entry, is_entry

if TYPE_CHECKING:
    from enspace.algebra.expressions import Expression

_FORMULA = re.compile(
    rf"(?:Z\(|Mod\(|Zmod[np]ZObj\(|{polynomials.ROOT_NAME}(?!\w)|[0-9]+(?![0-9])"
    r"|[-+*^(){}, \u00b2\u00b3])+"
)
# Easily typed for 0 and 1.
_LOOKALIKES = ("O", "o", "l", "I")


def is_element(cell: str, field: Field) -> bool:
    """Whether a cell looks like a value, of this field or another."""
    if is_entry(cell):
        return True
    if len(cell) > 1000 or not _FORMULA.fullmatch(cell):
        return False
    return bool(re.search(r"(Z|Mod|Obj)\(", cell)) or (
        field.degree > 1 and bool(re.search(r"[^\W\d]|\$", cell)) and cell not in _LOOKALIKES
    )


class Elements:
    """Evaluates the cells of one file, in which one letter may stand for the modulus's root."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.letter: str | None = None
        # Where the file defines its letter, as GAP's Display does.
        self._defined: dict[str, int] = {}
        self._modulus_is_stated = False

    def define(self, letter: str, cell: str) -> None:
        value = self.value(cell)
        if self._defined.setdefault(letter, value) != value:
            raise InputError(f"{quoted(letter)} now means another element; use Print, not Display")

    def value(self, cell: str) -> int:
        if (plain := entry(cell)) is not None:
            return plain
        from enspace.algebra import expressions

        try:
            return self._evaluate(expressions.parse(cell, "polynomial"))
        except (expressions.FormulaError, ZeroDivisionError, RecursionError):
            raise InputError(f"{quoted(cell)} is no element of {self.field}; correct it") from None

    def assumption(self) -> str | None:
        if self.letter is None or self._modulus_is_stated:
            return None
        field = self.field
        modulus = polynomials.show(field.modulus, field.characteristic)
        said = f"read {quoted(self.letter)} as a root of the modulus {modulus}"
        if field != Field(field.order):
            return said
        return f"{said}, which is Conway's; PARI's is often another, so name yours with --modulus"

    def _evaluate(self, node: Expression) -> int:
        field = self.field
        if isinstance(node, str):
            return int(node) % field.characteristic if node.isdigit() else self._root(node)
        if node.data == "call":
            return self._call(str(node.children[0]).rstrip(" ("), node.children[1:])
        if node.data == "power":
            base = self._evaluate(node.children[0])
            return field.power(base, _integer(node.children[1]))
        values = map(self._evaluate, node.children)
        if node.data == "negative":
            return field.negate(next(values))
        return reduce(field.add if node.data == "polynomial" else field.multiply, values)

    def _root(self, letter: str) -> int:
        field = self.field
        if letter in self._defined:
            return self._defined[letter]
        sage_degree = re.fullmatch(r"z([0-9]+)", letter)
        if field.degree == 1 or (sage_degree and int(sage_degree[1]) != field.degree):
            raise InputError(f"{quoted(letter)} is not in {field}; name its field with --field")
        if self.letter not in (None, letter):
            raise InputError(
                f"{quoted(letter)} is a second letter beside {quoted(self.letter)}; "
                "write every element with one letter, the root of the modulus"
            )
        self.letter = str(letter)
        return field.characteristic

    def _call(self, name: str, arguments: list[Expression]) -> int:
        field = self.field
        if len(arguments) != (1 if name == "Z" else 2):
            raise InputError(f"{name}(...) has the wrong number of arguments; correct it")
        if name == "Z":
            return self._primitive(_integer(arguments[0]))
        if not isinstance(arguments[1], str):
            self._check_modulus(arguments[1])
        elif (order := _integer(arguments[1])) != field.characteristic:
            raise InputError(f"this residue is modulo {order}, not in {field}; add --field {order}")
        return self._evaluate(arguments[0])

    def _check_modulus(self, modulus: Expression) -> None:
        """A modulus of no higher degree with the same root is the field's own."""
        if _degree(modulus) != self.field.degree or self._evaluate(modulus) != 0:
            raise InputError(
                f"this element has another modulus than {self.field!r}; "
                "name its field with --field and --modulus"
            )
        self._modulus_is_stated = True

    def _primitive(self, order: int) -> int:
        """GAP's Z(order), which for a subfield is a power of the whole field's."""
        field = self.field
        p, degree = field.characteristic, field.degree
        if order not in (p**d for d in range(1, degree + 1) if degree % d == 0):
            limits.enforce(order, limits.FIELD_ORDER, "the field's order", "use a smaller field")
            raise InputError(f"this is an element of GF({order}), not {field}; add --field {order}")
        return field.power(self._generator, (field.order - 1) // (order - 1))

    @cached_property
    def _generator(self) -> int:
        """The root of the Conway polynomial: for a prime, its least primitive root."""
        field, q = self.field, self.field.order
        if field != Field(q):
            raise InputError("GAP's elements are over the Conway polynomial; drop --modulus")
        if field.degree > 1:
            return field.characteristic
        proper = [d for d in range(1, q - 1) if (q - 1) % d == 0]
        return next(g for g in range(1, q) if all(pow(g, d, q) != 1 for d in proper))


def _integer(node: Expression) -> int:
    from enspace.algebra.expressions import integer

    return integer(node)


def _degree(node: Expression) -> int:
    if isinstance(node, str):
        return int(not node.isdigit())
    if node.data == "power":
        return _degree(node.children[0]) * _integer(node.children[1])
    degrees = [_degree(child) for child in node.children[node.data == "call" :]]
    return sum(degrees) if node.data == "product" else max(degrees)
