"""Finds the formulas in a file: where each begins and ends, and what it is called."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace.errors import InputError, quoted
from enspace.formats import functions
from enspace.formats.functions import Function
from enspace.formats.source import Source
from enspace.formats.syntax import tokens as lexer
from enspace.formats.syntax.literals import is_entry, is_hex
from enspace.formats.syntax.tokens import Token, Tokens, flattened, spell, split

_PLUS = frozenset(("+", "^", "\u2295", "\\oplus"))
_OPERATORS = _PLUS | {"*", "&", "|", "\u00b7", "\u22c5", "\u2227", "\\cdot"}
_JOINING = _OPERATORS | {"\n", "=", ":=", ":"}
_MONOMIAL = re.compile(r"(?:[xX](?:_?[0-9\u2080-\u2089]+|_?[\[{][0-9]+[\]}]) ?)+")


class Statement(NamedTuple):
    """What stands between two commas or line ends, without any ``name(arguments) =`` before it."""

    name: str | None
    arguments: list[str]
    tokens: Sequence[Token]
    line: int
    is_listed: bool = False

    def has_operator(self) -> bool:
        return any(token.text in _OPERATORS for token in flattened(self.tokens))

    def is_values(self) -> bool:
        words = [token.text for token in self.tokens if token.kind != "mark"]
        return all(is_hex(word) or is_entry(word) or word[0].isdigit() for word in words)


def anf_to_table(anf: str, *, variables: int | None = None) -> NDArray[np.uint8]:
    """The truth table of a formula such as ``x1*x2 + x3 + 1`` or ``ab + c``.

    The variables are x1 to xn, or from x0 if that appears; others go in alphabetical order. The
    first is the most significant bit of an entry's index. ``variables`` gives n, if the last ones
    do not appear.

    >>> anf_to_table("x1*x2 + x3").tolist()
    [0, 1, 0, 1, 0, 1, 1, 0]
    """
    source = Source("the formula", b"")
    try:
        found = functions.checked(source, formulas(source, lexer.parse(source, anf), variables))
    except InputError as error:
        raise InputError(str(error).removeprefix("the formula, ")) from None
    if len(found) > 1:
        raise InputError(f"these are {len(found):,} formulas; end a line that goes on with a +")
    return found[0][1]


def holds_formulas(source: Source, tokens: Tokens) -> bool:
    """Whether formulas outnumber values. A table may have a formula as its title, but not above."""
    words = {token.text for token in flattened(tokens) if token.kind in ("word", "string")}
    if all(word[0].isdigit() for word in words):
        return False
    formulas_seen, values = [], []
    for statement in _statements(source, tokens):
        if statement.is_values():
            values.append(statement)
        elif _looks_like_formula(statement):
            formulas_seen.append(statement)
    tables = [s for s in values if len(s.tokens) > 1 or len(s.tokens[0].text) > 3]
    if len(tables) == 1 == len(values) and formulas_seen and formulas_seen[0].has_operator():
        raise source.error(
            formulas_seen[0].line, "a formula stands beside a table; put # before one of them"
        )
    sums = sum(statement.has_operator() for statement in formulas_seen)
    return bool(formulas_seen) and (not values or (sums > len(tables) and 2 * sums >= len(values)))


def formulas(source: Source, tokens: Tokens, variables: int | None) -> list[Function]:
    from enspace.formats.formulas import Formula, evaluate

    statements = list(_statements(source, tokens))
    certain = [s for s in statements if s.has_operator() and not _is_prose(s)]
    known = set(re.findall(r"[^\W\d_]", "".join(spell(s.tokens) for s in certain[:256])))
    found: list[Formula] = []
    above: Statement | None = None
    for line, group in groupby(statements, lambda statement: statement.line):
        beside = list(group)
        titles = [s for s in beside if _is_title(s, known, len(beside) > 1)]
        if len(titles) == len(beside) and beside[-1] is statements[-1]:
            titles = []  # Nothing follows, so this is a formula gone wrong.
        if len(titles) == len(beside):
            text = ", ".join(" = ".join(filter(None, (s.name, spell(s.tokens)))) for s in beside)
            source.note(line, f"skipped {quoted(text)} as a title")
            above = beside[0] if len(beside) == 1 and beside[0].name is None else None
            continue
        words = [s for s in titles if not spell(s.tokens).isdigit()]
        title, above = words[0] if words else above, None
        if len(titles) > len(words[:1]):
            source.note(None, "skipped the cells beside the formulas and their names")
        for statement in beside:
            if not any(statement is other for other in titles):
                name = statement.name or (spell(title.tokens).strip("\"'") if title else None)
                terms = [(spell(term), term[0].line) for term in _terms(statement.tokens)]
                found.append(Formula(name, line, statement.arguments, terms))
    if not found:
        raise source.error(1, "there is no formula; write one such as x1*x2 + x3 + 1")
    return evaluate(source, found, variables)


def _is_prose(statement: Statement) -> bool:
    return re.search(
        r"[^\W\d]{3} [^\W\d]{2}|[^\W\d]{2} [^\W\d]{3}",
        " ".join(
            token.text if token.kind == "word" and token.text[0] != "\\" else "."
            for token in statement.tokens[:64]
        ),
    ) is not None and not any(token.text in _PLUS for token in statement.tokens)


def _looks_like_formula(statement: Statement) -> bool:
    tokens = statement.tokens
    if statement.has_operator():
        is_row = all(token.text in ("&", "|") for token in tokens if token.text in _OPERATORS)
        is_latex = is_row and sum(t.kind == "word" and t.text[0].isdigit() for t in tokens) > 1
        return not is_latex and not _is_prose(statement)
    text = spell(tokens)
    return bool(_MONOMIAL.fullmatch(text) or (statement.name and re.fullmatch("[a-z]+", text)))


def _is_title(statement: Statement, known: set[str], has_company: bool) -> bool:
    """`known` holds the letters of the variables; `has_company` says that its line holds more."""
    text = spell(statement.tokens)
    is_cell = has_company and not statement.is_listed
    if statement.has_operator():
        return _is_prose(statement)
    if text.isdigit():
        return is_cell or (statement.name is not None and text not in ("0", "1"))
    letters = set(re.findall(r"[^\W\d_]", text))
    is_foreign = not letters <= known if known else not _MONOMIAL.fullmatch(text)
    is_word = re.search(r"[^\W\d]{3}", text) is not None
    return (is_foreign or not letters) and (is_cell or is_word)


def _terms(tokens: Sequence[Token]) -> list[Sequence[Token]]:
    """A sum's terms, which are parsed one by one since most recur; or any other formula, whole."""
    terms = split(tokens, _PLUS)
    is_sum = all(terms) and not any(token.text in ("|", "~") for token in tokens)
    return [*terms] if is_sum else [tokens]


def _statements(source: Source, tokens: Sequence[Token]) -> Iterator[Statement]:
    """A line goes on if it ends with an operator, or if the next begins with one."""
    lines: list[list[Token]] = []
    for line in filter(None, split(_without_padding(tokens), "\n")):
        if lines and (
            lines[-1][-1].text in _OPERATORS | {"=", ":="} or line[0].text in _PLUS | {"*", "&"}
        ):
            lines[-1] += line
        else:
            lines.append(line)
    for line in lines:
        is_table = line[0].text == "|" == line[-1].text
        for part in filter(None, split(line, ",;\t|" if is_table else ",;\t")):
            yield from _opened(source, part)


def _without_padding(tokens: Sequence[Token]) -> Iterator[Token]:
    """Drop the tabs that only indent or align, and keep those that part two cells."""
    for at, token in enumerate(tokens):
        if token.text == "\t":
            before, after = tokens[at - 1].text if at else "\n", tokens[at + 1 : at + 2]
            if not after or {before, after[0].text} & _JOINING or before == "\t":
                continue
        yield token


def _opened(source: Source, tokens: list[Token]) -> Iterator[Statement]:
    """The statement; or if it is a list or a string, those inside."""
    signs = [at for at, token in enumerate(tokens[:-1]) if token.text in ("=", ":=", ":")]
    head, body = (tokens[: signs[0]], tokens[signs[0] + 1 :]) if signs else ([], tokens)
    if any(token.text in _OPERATORS for token in head):
        head, body = [], tokens
    arguments = []
    if len(head) > 1 and head[-1].text == "(":
        arguments = [spell(argument) for argument in split(head.pop().inside, ",")]
    name = spell(head).strip("\"'") or None
    only = body[0] if len(body) == 1 else None
    if only is not None and only.kind == "string":
        try:
            inside: Sequence[Token] = lexer.parse(source, only.text[1:-1], only.line)
        except InputError:
            inside = ()
        if inside:
            yield Statement(name, arguments, inside, tokens[0].line)
    elif (
        only is not None
        and only.inside
        and (only.text != "(" or any(t.text == "," for t in only.inside))
    ):
        for statement in _statements(source, only.inside):
            yield statement._replace(is_listed=True)
    else:
        yield Statement(name, arguments, body, tokens[0].line)
