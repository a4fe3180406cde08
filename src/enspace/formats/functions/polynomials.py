"""Reads functions on GF(p^n) that are written as polynomials and traces, many to a file."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from enspace import limits
from enspace.algebra import polynomials, traces
from enspace.algebra.field import modulus_for, whole_number
from enspace.errors import InputError
from enspace.formats.functions.declarations import Declared
from enspace.formats.functions.formula_files import Entry, entries_of, is_formula
from enspace.formats.functions.splitting import enforce_entries
from enspace.formats.source import Source
from enspace.formats.syntax.statements import Statement, over_prime_field, statements_of
from enspace.formats.syntax.tokens import flattened, spell
from enspace.formats.tables.document import readable

if TYPE_CHECKING:
    from enspace.algebra.field_arrays import FieldArrays, Values

# A power of a variable without a number, or a trace.
_SIGN = re.compile(
    r"(?<![^\W\d]{2})[xX]\}? ?(?:\^|\*\*) ?[-({0-9]|(?<!\w)[Tt]r(?:ace)?(?: ?\(|[_^])"
)
_TABLE = re.compile(r"(?<![\w^*.-])(?:(?:0x)?[0-9a-fA-F]+[\s,]+){4}|[0-9a-fA-F]{16}")
_NUMBER = re.compile(r"[0-9]{1,9}")
_SECOND_VARIABLE = re.compile(r"(?<![^\W\d])[^\W\d_]?[xX]?[yY][xX]?(?![^\W\d])")


def may_hold_polynomials(source: Source) -> bool:
    """Whether most of a file's formulas have a power of x or a trace, and there is no table."""
    has_signs = re.search(rb"\^|\*\*|[Tt]\0*r\0*[(_]|\xc2[\xb2\xb3]|\xe2\x81", source.data)
    if not has_signs or source.data.startswith((b"PK", b"\x93")):
        return False
    # Numbers that stand on the line of a polynomial describe it.
    lines = source.text().split("\n")
    if _TABLE.search("\n".join(line for line in lines if not _SIGN.search(line))):
        return False
    statements = statements_of(source, ampersand_parts=True)
    formulas = [each for each in statements if is_formula(each, _is_term)]
    polynomial_lines = {each.line for each in formulas if _has_sign(each)}
    values = [each for each in statements if each.is_values() and each.name is None]
    if sum(len(each.tokens) for each in values if each.line not in polynomial_lines) > 3 or any(
        each.is_listed or each.tokens[0].kind == "run"
        for each in statements
        if each.is_values() and len(spell(each.tokens)) > 6
    ):
        return False
    declares_field = any(
        each.is_code and re.search(r"GF\(2 ?[*^,]", str(each)) for each in statements
    )
    # A formula that others use may be a constant, and so says nothing against them.
    used = {token.text for each in formulas for token in flattened(each.tokens)}
    others = {each.line for each in formulas if each.name not in used} - polynomial_lines
    is_most = len(polynomial_lines) > len(others)
    return is_most or bool(declares_field and formulas)


def read_polynomials(
    source: Source, bits: int | None, modulus: Any, is_boolean: bool, p: int = 2
) -> list[tuple[str | None, Values]]:
    """If `is_boolean`, the values must lie in GF(p), and there may be two variables."""
    from enspace.algebra.univariate import EXAMPLE, Univariate

    def rewrite(text: str) -> str:
        return traces.with_marks_in_braces(over_prime_field(text, p) if p > 2 else text)

    source = readable(source)
    statements = statements_of(source, ampersand_parts=True, rewrite=rewrite)
    entries = entries_of(source, statements, _is_term, "g")
    numbers = [each for each in statements if each.name and _NUMBER.fullmatch(spell(each.tokens))]
    readers: dict[tuple[FieldArrays, str | None], Univariate] = {}
    found, size = [], 0
    for entry in _without_auxiliaries(entries, is_boolean):
        statement, declared = entry.statement, entry.declared
        try:
            field = _field(source, declared, p, bits, modulus, is_boolean)
            text, key = spell(statement.tokens), (field, declared.root)
            variables = (is_boolean and _pair(entry, text)) or (_variable(entry) or "x",)
            constants = {
                str(each.name): int(spell(each.tokens))
                for each in numbers
                if each.line <= statement.line
            }
            reader = readers.setdefault(key, Univariate(*key))
            values = reader.table(text, variables, constants)
            enforce_entries(size := size + len(values))
            if variables[1:]:
                source.note(None, "the variables, from the left, are {} and {}".format(*variables))
            if is_boolean and values.max() >= p:
                allowed = "0 and 1" if p == 2 else f"0 to {p - 1}"
                raise InputError(f"this takes values besides {allowed}; put it inside Tr(...)")
        except InputError as error:
            raise source.error(statement.line, str(error)) from None
        while reader.notes:
            source.note(statement.line, reader.notes.pop(0))
        found.append((entry.name, values))
    if not found:
        raise source.error(None, f"there is no function here; write one such as {EXAMPLE}")
    return found


def _has_sign(statement: Statement) -> bool:
    """Whether it has a trace or a power of its variable, which is t in f(t) = t^3."""
    text = spell(statement.tokens)
    if len(statement.arguments) == 1:
        text = re.sub(rf"\b{re.escape(statement.arguments[0])}\b", "x", text)
    return _SIGN.search(text) is not None


def _is_term(text: str) -> bool:
    """Whether a text without + or * is a polynomial: x, ux, 1/x or Tr(x), but not f(x)."""
    text, count = traces.TRACE.subn("(", text)
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<!\w)[Tt]r(?:ace)?(?!\w)", "", text))
    term = ".?[xXyY]{1,2}" if count else ".?[xX]"
    return bool(words) and all(re.fullmatch(term, word) for word in words)


def _without_auxiliaries(entries: list[Entry], has_pairs: bool) -> list[Entry]:
    """A constant or a modulus that has a name, for the lines below it, is no function."""
    moduli = {(entry.declared.modulus or "").strip("()") for entry in entries}

    def has_variable(entry: Entry, text: str) -> bool:
        pair = "|".join(map(re.escape, _pair(entry, text))) if has_pairs else ""
        return re.search(pair or _variable(entry) or "[xX]", text) is not None

    return [
        entry
        for entry, text in ((entry, spell(entry.statement.tokens)) for entry in entries)
        if not entry.is_used or (text not in moduli and has_variable(entry, text))
    ]


def _variable(entry: Entry) -> str | None:
    """The name of the variable, if the formula or its ring gives one."""
    names = entry.statement.arguments or entry.declared.variables
    return names[0] if len(names) == 1 and names[0].isalpha() and names[0] not in "xX" else None


def _pair(entry: Entry, text: str) -> tuple[str, ...]:
    """The names of the variables if there are two, the more significant first."""
    names = tuple(entry.statement.arguments or entry.declared.variables)
    if len({*names}) == len(names) == 2:
        return names
    is_taken = entry.statement.arguments or {"y", "Y"} & {*names, entry.declared.root}
    return ("x", "y") if not is_taken and _SECOND_VARIABLE.search(text) else ()


def _field(
    source: Source, declared: Declared, p: int, bits: int | None, modulus: Any, is_boolean: bool
) -> FieldArrays:
    """The options and the file's declarations must agree."""
    from enspace.algebra.univariate import extension_field

    if declared.order not in (None, p):
        degree = len(polynomials.to_digits(declared.order, p)) - 1
        if declared.order != p**degree:
            raise InputError(
                f"the field declared above has order {declared.order}; use GF({p}^N)"
                + ", or give its characteristic with --field" * is_boolean
            )
        if bits not in (None, degree):
            raise InputError(f"the field declared above is GF({p}^{degree}); drop --bits")
        bits = degree
    if bits is None:
        raise InputError(f"these are polynomials; say with --bits N that they are on GF({p}^N)")
    most = limits.TABLE_VARIABLES if is_boolean else limits.SBOX_BITS // 2
    limits.enforce(
        whole_number(bits, "the number of bits", 1), most, "a polynomial's bits", "use fewer"
    )
    if declared.modulus is not None:
        stated = modulus_for(p, bits, declared.modulus.strip("()"))
        if modulus is not None and modulus_for(p, bits, modulus) != stated:
            raise InputError("another modulus is declared above; drop --modulus")
        return extension_field(p, bits, stated)
    field = extension_field(p, bits, modulus)
    if modulus is None:
        shown = polynomials.show(field.modulus, p)
        source.note(None, f"took Conway's modulus, {shown}; --modulus names another")
    return field
