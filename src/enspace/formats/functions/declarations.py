"""Reads what a Sage, Magma or SymPy program declares: its field, its ring and their generators."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.syntax.tokens import Token, spell, split

_FIELDS = ("GF", "FiniteField", "GaloisField")
_PRIMITIVE = ("PrimitiveElement", "primitive_element", "multiplicative_generator")
# Options that change neither the elements nor the variables.
_HARMLESS = ("order", "repr", "impl", "implementation", "sparse")
_NAME = re.compile(r"[^\W\d]\w*")


@dataclass(frozen=True)
class Declared:
    """What holds for the formulas that follow."""

    # The latest field: its order, its modulus, and the name of the modulus's root.
    order: int | None = None
    modulus: str | None = None
    root: str | None = None
    # The latest ring: the names of its variables if they are given, and their number.
    variables: tuple[str, ...] = ()
    count: int | None = None
    # The name of the list of its variables, and the index of the first.
    variable_list: str | None = None
    first: int = 0
    # The names that the program gives to its fields and its rings.
    fields: frozenset[str] = frozenset()
    rings: frozenset[str] = frozenset()

    def after(self, tokens: Sequence[Token]) -> Declared:
        """With one more declaration, such as ``R.<x, y> = BooleanPolynomialRing(2)``."""
        sign = next((at for at, t in enumerate(tokens) if t.text in ("=", ":=", ":")), -1)
        head, value = spell(tokens[: max(sign, 0)]), tokens[sign + 1 :]
        name, _, inside = head.partition("<")
        targets, generators = _NAME.findall(name), _names(inside.rstrip("> "))
        if not value or value[0].kind != "word":
            raise _unknown()
        owner, _, called = value[0].text.rpartition(".")
        shape = "".join(token.text if token.kind == "bracket" else "." for token in value[1:])
        arguments = value[1].inside if shape[:1] == "(" else ()
        if called == "ext" and len(sides := split(value[2:-1], "|")) == 2:
            return self._base(sides[0]).with_extension(sides[1], targets, generators)
        if shape in ("[", "(["):
            base, generators = value[:-1], generators or _names(spell(value[-1].inside))
            return self._base(base).with_ring([], targets, generators, 0)
        if shape != "(":
            raise _unknown()
        given = [part for part in split(arguments, ",\n") if part]
        if called in _FIELDS and given:
            return self._field(given, targets, generators)
        if called == "extension" and owner in self.fields and given:
            names = generators or [n for part in given[1:2] for n in _names(spell(part[-1:]))]
            return self.with_extension(given[0], targets, names)
        if re.fullmatch("(Boolean)?Polynomial(Ring|Algebra)", called) and (given or generators):
            is_boolean = called.startswith("Boolean")
            over = (
                replace(self, order=2) if is_boolean else self._base(given.pop(0) if given else [])
            )
            first = int(sign >= 0 and tokens[sign].text == ":=")  # Magma counts from 1.
            return over.with_ring(given, targets, generators, first)
        if called in ("symbols", "var") and given:
            names = _names(spell(given[0]))
            if not names or ("," in head and targets != names):
                raise _unknown()
            variables = tuple(dict.fromkeys((*self.variables, *names)))
            listed = targets[0] if len(targets) == 1 < len(names) else None
            return replace(self, variables=variables, count=len(variables), variable_list=listed)
        return self._generators(owner or spell(arguments), called, targets)

    def _generators(self, owner: str, called: str, targets: list[str]) -> Declared:
        if called == "inject_variables":
            return self
        is_root = called == "gen" or (called in _PRIMITIVE and self.modulus is None)
        if owner in self.fields and is_root and len(targets) == 1:
            return replace(self, root=targets[0])
        if owner in self.rings and called in ("gen", "gens"):
            if len(targets) == self.count:
                return replace(self, variables=tuple(targets))
            if len(targets) == 1 and called == "gens":
                return replace(self, variable_list=targets[0])
        raise _unknown()

    def _base(self, tokens: Sequence[Token]) -> Declared:
        """With the field that a ring is over."""
        if spell(tokens) in self.fields:
            return self
        if not tokens or tokens[0].text not in _FIELDS:
            raise InputError(f"{quoted(spell(tokens))} is no finite field; write GF(2) or GF(2^n)")
        return self.after(tokens)

    def _field(self, given: list[list[Token]], targets: list[str], names: list[str]) -> Declared:
        order, modulus = _whole(given[0]), None
        for key, value in map(_keyed, given[1:]):
            if key in ("modulus", "irreducible_poly") or (key is None and names and value[1:]):
                modulus = spell(value).strip("\"'")
            elif key in ("name", "names") or (key is None and value[0].kind == "string"):
                names = _names(spell(value))
            elif key is None:
                order **= min(_whole(value), 64)
            elif key not in _HARMLESS:
                raise _unknown()
        modulus = None if modulus in ("conway", "primitive") else modulus
        root = names[0] if names else None
        fields = self.fields | {*targets}
        return replace(self, order=order, modulus=modulus, root=root, fields=fields)

    def with_extension(self, by: list[Token], targets: list[str], names: list[str]) -> Declared:
        """Of GF(2), by a degree or by a modulus."""
        if self.order != 2:
            raise InputError("only GF(2) can be extended here; declare the field as GF(2^n)")
        text = spell(by)
        exponents = [*map(int, re.findall(r"(?:\^|\*\*) ?([0-9]{1,2})", text))]
        degree = max(exponents) if exponents else min(_whole(by), 64)
        return Declared(
            order=2**degree,
            modulus=text if exponents else None,
            root=names[0] if names else None,
            fields=frozenset(targets),
        )

    def with_ring(
        self, given: list[list[Token]], targets: list[str], names: list[str], first: int
    ) -> Declared:
        count = None
        for key, value in map(_keyed, given):
            if key in _HARMLESS or spell(value).strip("\"'").endswith("lex"):
                continue
            if value[0].kind == "string" or value[0].text == "[":
                names = names or _names(spell(value))
            else:
                count = _whole(value)
        count = count or len(names) or (1 if first else 0)
        if not count:
            raise _unknown()
        limits.enforce(count, limits.TABLE_VARIABLES, "the number of variables", "use fewer")
        stem = names[0] if len(names) == 1 < count else None
        if stem:
            names = [f"{stem}{first + at}" for at in range(count)]
        if names and len(names) != count:
            raise InputError(f"there are {len(names)} names for {count} variables; correct it")
        rings = self.rings | {*targets}
        return replace(
            self, variables=tuple(names), count=count, variable_list=stem, first=first, rings=rings
        )


def _names(text: str) -> list[str]:
    """The names in ``x, y``, ``'x y'``, ``[x]`` or SymPy's ``'x1:5'``; none if computed."""
    names = []
    for word in re.findall(r"[^\s,'\"\[\]()]+", text):
        if span := re.fullmatch(r"([^\W\d]+)([0-9]{0,2}):([0-9]{1,2})", word):
            names += [f"{span[1]}{at}" for at in range(int(span[2] or 0), int(span[3]))]
        elif _NAME.fullmatch(word) and word != "for":
            names.append(word)
        else:
            return []
    return names


def _keyed(argument: list[Token]) -> tuple[str | None, list[Token]]:
    is_keyed = len(argument) > 2 and argument[1].text == "="
    return (argument[0].text, argument[2:]) if is_keyed else (None, argument)


def _whole(tokens: list[Token]) -> int:
    from enspace.algebra import expressions

    text = spell(_keyed(tokens)[1])
    value = expressions.integer(expressions.parse_formula(text, "polynomial", "2^6"))
    limits.enforce(value, 1 << 64, "a size in a declaration", "use a smaller one")
    if value < 1:
        raise InputError(f"{quoted(text)} is no size; give 1 or more")
    return value


def _unknown() -> InputError:
    return InputError(
        "this is no formula, nor a declaration that is understood, and code is never run; "
        "put # before it, or print the finished formulas to a file"
    )
