"""Reads Boolean functions that are written as formulas, alone or as an S-box's coordinates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from enspace.errors import InputError, quoted
from enspace.formats.functions import splitting
from enspace.formats.functions.formula_files import Entry, entries_of, is_formula
from enspace.formats.functions.splitting import Function
from enspace.formats.source import Source
from enspace.formats.syntax.statements import OPERATORS, PLUS, Statement, statements_of
from enspace.formats.syntax.tokens import Token, Tokens, flattened, spell, split

if TYPE_CHECKING:
    from enspace.formats.functions.formulas import Formula

_MONOMIAL = re.compile(r"(?:[xX](?:_?[0-9]+|_?[\[{][0-9]+[\]}]) ?)+")
# This finds a caret before a number, and the blanks around it.
_NUMERIC_CARET = re.compile(r"( ?)\^( ?)\{?[0-9]")


def anf_to_table(anf: str, *, variables: int | None = None) -> NDArray[np.uint8]:
    """The truth table of a formula such as ``x1*x2 + x3 + 1`` or ``ab + c``.

    The variables are x1 to xn, or from x0 if that appears; others go in alphabetical order. The
    first is the most significant bit of an entry's index. ``variables`` gives n, if the last ones
    do not appear.

    >>> anf_to_table("x1*x2 + x3").tolist()
    [0, 1, 0, 1, 0, 1, 1, 0]
    """
    source = Source("the formula", anf.encode(errors="replace"))
    try:
        found = splitting.checked(source, formulas(source, None, variables))
    except InputError as error:
        raise InputError(str(error).removeprefix("the formula, ")) from None
    if len(found) > 1:
        raise InputError(f"these are {len(found):,} formulas; end a line that goes on with a +")
    return found[0][1]


def holds_formulas(source: Source, tokens: Tokens) -> bool:
    """Whether formulas outnumber values. A table may have a formula as its title, but not above."""
    formulas_seen, values, tables = _census(source, tokens)
    if len(tables) == 1 == len(values) and formulas_seen and formulas_seen[0].has_operator():
        raise source.error(
            formulas_seen[0].line, "a formula stands beside a table; put # before one of them"
        )
    sums = sum(statement.has_operator() for statement in formulas_seen)
    return bool(formulas_seen) and (not values or (sums > len(tables) and 2 * sums >= len(values)))


def holds_only_formulas(source: Source, tokens: Tokens) -> bool:
    """Whether there are several formulas, no table, and few numbers that could be part of one."""
    if not any(token.text in OPERATORS for token in flattened(tokens)):
        return False
    formulas_seen, values, tables = _census(source, tokens)
    numbers = sum(
        token.kind == "run" or re.match("0x|[0-9]+'", token.text) is not None
        for token in flattened(tokens)
    )
    return not tables and len(formulas_seen) > max(1, len(values), numbers)


def formulas(source: Source, tokens: Tokens | None, variables: int | None) -> list[Function]:
    from enspace.formats.functions.formulas import evaluate

    return evaluate(source, as_formulas(source, formula_entries(source, tokens)), variables)


def formula_entries(source: Source, tokens: Tokens | None) -> list[Entry]:
    entries = entries_of(source, statements_of(source, tokens), _is_monomial)
    if not entries:
        raise source.error(1, "there is no formula; write one such as x1*x2 + x3 + 1")
    return entries


def as_formulas(source: Source, entries: Sequence[Entry]) -> list[Formula]:
    from enspace.formats.functions.formulas import Formula

    texts = [spell(entry.statement.tokens) for entry in entries]
    caret_adds = any(re.search(r"&|\^ ?[^ {0-9]", text) for text in texts)
    found = []
    for entry, text in zip(entries, texts, strict=True):
        statement, declared = entry.statement, entry.declared
        tokens = statement.tokens
        try:
            if declared.order not in (None, 2) or declared.modulus:
                raise InputError(
                    "the declared field is not GF(2); for polynomials on GF(2^N), say --bits N, "
                    "and over GF(P), --field P"
                )
            if _has_powers(text, declared.order == 2, caret_adds):
                tokens = [*_without_powers(tokens, declared.order == 2)]
                source.note(None, "read ^ before a number as a power, and not as a sum")
        except InputError as error:
            raise source.error(statement.line, str(error)) from None
        terms = [(spell(term), term[0].line) for term in _terms(tokens)]
        found.append(Formula(entry.name, statement.line, statement.arguments, terms, declared))
    return found


def _is_monomial(text: str) -> bool:
    return _MONOMIAL.fullmatch(text) is not None


def _census(source: Source, tokens: Tokens) -> tuple[list[Statement], ...]:
    """The statements that look like formulas, those that are values, and those that are tables."""
    words = {token.text for token in flattened(tokens) if token.kind in ("word", "string")}
    if all(word[0].isdigit() for word in words):
        return [], [], []
    formulas_seen, values = [], []
    statements = statements_of(source, tokens)
    widths = Counter(statement.line for statement in statements)
    # In a column of formulas, ab is a product, though it could be a hexadecimal number.
    columns = {
        (each.column, widths[each.line])
        for each in statements
        if widths[each.line] > 1 and each.has_operator() and _looks_like_formula(each)
    }
    lines = set()
    for statement in statements:
        is_in_column = (statement.column, widths[statement.line]) in columns
        if is_in_column and not statement.is_listed and spell(statement.tokens).isalpha():
            lines.add(statement.line)
        elif statement.is_values():
            values.append(statement)
        elif _looks_like_formula(statement):
            formulas_seen.append(statement)
    # Fields and numbers beside a formula only describe it.
    lines |= {statement.line for statement in formulas_seen if statement.has_operator()}
    values = [
        each
        for each in values
        if each.line not in lines or each.is_listed or not (each.is_field or _is_short(each, 7))
    ]
    return formulas_seen, values, [each for each in values if not _is_short(each, 3)]


def _is_short(statement: Statement, digits: int) -> bool:
    return len(statement.tokens) == 1 and len(statement.tokens[0].text) <= digits


def _looks_like_formula(statement: Statement) -> bool:
    tokens = statement.tokens
    is_row = all(token.text in ("&", "|") for token in tokens if token.text in OPERATORS)
    if is_row and sum(t.kind == "word" and t.text[0].isdigit() for t in tokens) > 1:
        return False
    is_named_product = statement.name and re.fullmatch("[a-z]+", spell(tokens))
    return bool(is_named_product) or is_formula(statement, _is_monomial)


def _has_powers(text: str, is_in_ring: bool, caret_adds: bool) -> bool:
    """In x1^1, the caret may add or raise to a power. `caret_adds` says that it adds elsewhere."""
    carets = _NUMERIC_CARET.findall(text)
    if not carets:
        return "**" in text
    is_spaced = any(before or after for before, after in carets)
    has_plus = re.search(r"\+|\u2295|\\oplus", text) is not None
    if len(carets) == text.count("^") and (
        is_in_ring or "^{" in text or (has_plus and not is_spaced)
    ):
        return True
    # Nobody adds 1*x2, so the caret of x1^1*x2 is in doubt even where the others add.
    is_in_product = re.search(r"\S\^1 ?(?:[*\u00b7\u22c5]|[^\W\d])", text) is not None
    if not has_plus and not is_in_product and (caret_adds or is_spaced):
        return False
    raise InputError(
        f"in {quoted(text)}, ^ may add or raise to a power; write + for a sum, and drop the powers"
    )


def _without_powers(tokens: Sequence[Token], is_in_ring: bool) -> Iterator[Token]:
    """Every power of a bit is that bit. But a square may show that the variables are no bits."""
    rest = iter(tokens)
    for token in rest:
        if token.text not in ("^", "**"):
            inside = tuple(_without_powers(token.inside, is_in_ring))
            yield token._replace(inside=inside)
            continue
        following = next(rest, token)
        power, factor = re.split("(?![0-9])", spell(following.inside or [following]), maxsplit=1)
        if not power.strip("0") or (factor and following.inside):
            raise InputError(f"a bit has no power {quoted(power + factor)}; write 1, or 1 + x")
        if power != "1" and not is_in_ring:
            raise InputError(
                f"{quoted(power)} is no bit, and a Boolean formula needs no powers; drop them, or "
                "for a polynomial on GF(2^N), say --bits N"
            )
        if factor:  # As in x_1^1x_2, where the next factor follows without a sign.
            yield following._replace(text=factor)


def _terms(tokens: Sequence[Token]) -> list[Sequence[Token]]:
    """A sum's terms, which are parsed one by one since most recur; or any other formula, whole."""
    terms = split(tokens, PLUS)
    is_sum = all(terms) and not any(token.text in ("|", "~") for token in tokens)
    return [*terms] if is_sum else [tokens]
