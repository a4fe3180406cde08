"""Decides which statements of a file are formulas, and what each of the others is.

A statement is skipped only if it is a title, a header, a rule, a cell or field beside a formula, a
number, an import or a line that prints. Declarations are read. Anything else is refused.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.functions.declarations import Declared
from enspace.formats.source import Source
from enspace.formats.syntax.code import CHANGING_CALL
from enspace.formats.syntax.statements import OPERATORS, PLUS, Statement
from enspace.formats.syntax.tokens import Token, flattened, spell

IsTerm = Callable[[str], bool]

LOGIC_WORDS = frozenset(("and", "or", "xor", "not", "mod"))

# A formula may use earlier ones, so without these limits its size could double with every line.
_MOST_CHARACTERS = 1 << 20
_MOST_DEPTH = 4 * limits.NESTING
_HARMLESS = re.compile(
    r"(?:from [\w.]+ )?import .*|(?:[Pp]rintf?|show|pretty_print)\b.*|\w+(?:\.\w+\(\))+|quit|exit"
)
_RULE = re.compile(r"[-=:+_ ]*[-=_][-=:+_ ]+")
_WRAPPERS = ("BooleanFunction", "SBox")
_MODULUS = re.compile(r"(?i)modulus|(?:irreducible|primitive|minimal|defining|field)[ _]poly\w*")
_VARIABLE = re.compile(r"[^\W\d_](?:_?[0-9]+|_?[\[{][0-9]+[\]}])?")


class Entry(NamedTuple):
    """A formula, with the earlier ones that it uses written out."""

    statement: Statement
    declared: Declared
    # Whether a later statement uses it.
    is_used: bool = False

    @property
    def name(self) -> str | None:
        statement = self.statement
        return statement.name or (None if statement.is_listed else statement.title)


def is_prose(statement: Statement) -> bool:
    words = (
        token.text
        if token.kind == "word" and token.text[0] != "\\" and token.text.lower() not in LOGIC_WORDS
        else "."
        for token in statement.tokens[:64]
    )
    has_words = re.search(r"[^\W\d]{3} [^\W\d]{2}|[^\W\d]{2} [^\W\d]{3}", " ".join(words))
    return has_words is not None and not any(
        token.text in PLUS - {"^"} for token in statement.tokens
    )


def is_formula(statement: Statement, is_term: IsTerm) -> bool:
    """Whether it can be nothing else. `is_term` tells that of a text without an operator."""
    if statement.is_code:
        return False
    if not statement.has_operator():
        return is_term(spell(statement.tokens))
    return any(map(_is_name, flattened(statement.tokens))) and not is_prose(statement)


def entries_of(
    source: Source, statements: list[Statement], is_term: IsTerm, usual_root: str | None = None
) -> list[Entry]:
    """Unless another root is declared, `usual_root` is one even if a formula has that name."""
    return _Reader(source, statements, is_term, usual_root).entries


class _Reader:
    def __init__(
        self, source: Source, statements: list[Statement], is_term: IsTerm, usual_root: str | None
    ) -> None:
        self.entries: list[Entry] = []
        self._source = source
        self._usual_root = usual_root
        self._declared = Declared()
        # The formulas and numbers that have names, each with its place among the entries, if any.
        self._defined: dict[str, tuple[Statement, int | None]] = {}
        self._variables: set[str] = set()
        self._header: dict[int, str] = {}
        self._title: str | None = None
        self._awaits_output = False
        certain = [each for each in statements if is_formula(each, is_term)]
        self._certain = {*map(id, certain)}
        self._formula_keys = {each.name for each in certain if each.name}
        self._formula_columns = Counter(each.column for each in certain)
        texts = "".join(spell(each.tokens) for each in certain[:256])
        self._letters = set(re.findall(r"[^\W\d_]", texts))
        lines = [[*group] for _, group in groupby(statements, lambda each: each.line)]
        for line in lines:
            self._line(line, line is lines[-1])

    def _line(self, line: list[Statement], is_last: bool) -> None:
        if self._awaits_output and not line[0].is_prompted:
            self._awaits_output = False
            self._skip(line, "the output of the line above")
            return
        self._awaits_output = False
        if all(_RULE.fullmatch(spell(each.tokens)) for each in line):
            return
        if self._is_header(line):
            self._header = {each.column: spell(each.tokens) for each in line}
            self._skip(line, "a header")
            return
        if self._lists_variables(line):
            return
        formulas, others = [], []
        for each in line:
            if self._took_as_code(each):
                continue
            if self._is_formula(each, len(line) > 1):
                formulas.append(each)
            else:
                others.append(each)
                if each.name and len(line) == 1 and spell(each.tokens).isdigit():
                    self._defined[each.name] = each, None
            if formulas[-1:] == [each] and not self._header:
                self._add(each)
        if formulas:
            self._name(formulas, others)
        elif others:
            self._take_as_title(others, is_last)

    def _name(self, formulas: list[Statement], others: list[Statement]) -> None:
        for each in formulas if self._header else ():
            self._add(each)
        words = [
            each
            for each in others
            if (each.name or "name").lower() == "name" and any(map(_is_name, each.tokens))
        ]
        title = spell(words[0].tokens).strip("\"'") if words else self._title
        self._title = None
        if len(others) > len(words[:1]):
            self._source.note(None, "skipped the cells beside the formulas and their names")
        for at in range(max(0, len(self.entries) - len(formulas)), len(self.entries)):
            statement = self.entries[at].statement
            titled = statement._replace(title=statement.title or title)
            self.entries[at] = self.entries[at]._replace(statement=titled)

    def _take_as_title(self, line: list[Statement], is_last: bool) -> None:
        text = ", ".join(map(str, line))
        if self._header:
            raise self._source.error(line[0].line, f"{quoted(text)} has no formula; add it")
        for each in line:
            is_word = re.search(r"[^\W\d]{3}", spell(each.tokens)) is not None
            is_number = each.name is not None and not any(map(_is_name, flattened(each.tokens)))
            is_rule = all(token.kind in ("sign", "mark") for token in each.tokens)
            is_first = not self.entries and self._title is None and len(each.tokens) < 3
            is_title = is_word or is_first or len(line) > 1
            # A title has something under it, and no part of a formula in it.
            if not (is_number or is_rule) and (is_last or not is_title or self._has_code(each)):
                raise self._source.error(
                    each.line,
                    f"{quoted(each)} is neither a formula nor a title; write a formula with "
                    "operators such as + and *, or put # before the line",
                )
        self._skip(line, "a title")
        is_name = len(line) == 1 and line[0].name is None and any(map(_is_name, line[0].tokens))
        self._title = text.strip("\"'") if is_name else None

    def _has_code(self, statement: Statement) -> bool:
        """Whether it holds a call, or an operator beside a variable."""
        tokens = statement.tokens
        for left, right in pairwise(tokens):
            is_call = _is_name(left) and right.text == "(" and left.end == right.start
            if is_call and len(left.text) > 1 and not is_prose(statement):
                return True
            for sign, word in ((left, right), (right, left)):
                is_operator = sign.text in OPERATORS or (
                    sign.text.lower() in LOGIC_WORDS and not is_prose(statement)
                )
                if is_operator and _VARIABLE.fullmatch(word.text) and word.text[0] in self._letters:
                    return True
        return False

    def _is_header(self, line: list[Statement]) -> bool:
        """A header is a row of words above the first formula, one of them over most formulas."""
        if self._header == {each.column: spell(each.tokens) for each in line}:
            return True
        if self.entries or len(line) < 2 or not self._formula_columns:
            return False
        if any(each.name or each.is_code or each.is_listed for each in line):
            return False
        ((column, _),) = self._formula_columns.most_common(1)
        above = [each for each in line if each.column == column]
        if not above or id(above[0]) in self._certain or above[0].is_values():
            return False
        # The row that was taken for the header may have been a title.
        return not self._uses_known_letters(spell(above[0].tokens), is_cell=not self._header)

    def _lists_variables(self, line: list[Statement]) -> bool:
        """Take a list of bare variables above the formulas as their declaration."""
        names = [spell(each.tokens) for each in line]
        if self.entries or len({*names}) < 3 or not all(map(_VARIABLE.fullmatch, names)):
            return False
        if any(each.name for each in line[1:]) or self._certain <= {*map(id, line)}:
            return False
        if not re.match("(?i)var|gen|input|[xv]s?$", line[0].name or line[0].title or ""):
            raise self._source.error(
                line[0].line,
                f"{quoted(', '.join(names))} may be variables, or functions; write 'variables =' "
                "before them, or give each a line",
            )
        self._declared = replace(self._declared, variables=tuple(names), count=len(names))
        return True

    def _is_formula(self, statement: Statement, has_company: bool) -> bool:
        is_cell = has_company and not statement.is_listed
        if self._header and is_cell:
            if 2 * self._formula_columns[statement.column] <= max(self._formula_columns.values()):
                return False
            text = spell(statement.tokens)
            is_certain = id(statement) in self._certain or text in self._defined
            return is_certain or self._uses_known_letters(text, is_cell=False)
        if id(statement) in self._certain:
            return True
        if statement.name in self._formula_keys or self._unwrapped(statement) != statement.tokens:
            return True
        text = spell(statement.tokens)
        if statement.is_field or is_prose(statement):
            return False
        if not any(map(_is_name, flattened(statement.tokens))):
            is_constant = text in ("0", "1") or statement.name is None
            return is_constant and not is_cell and any(map(str.isdigit, text))
        if statement.is_listed and len(text) < 3:
            return True
        return text in self._defined or self._uses_known_letters(text, is_cell)

    def _uses_known_letters(self, text: str, is_cell: bool = True) -> bool:
        """Outside a table, a formula may also bring in the next letters of the alphabet."""
        letters = set(re.findall(r"[^\W\d_]", text))
        if not self._letters:
            return not is_cell and not re.search(r"[^\W\d]{3}", text)
        codes = sorted(map(ord, letters | self._letters))
        is_run = text.isalpha() and len(letters) == len(text) and codes[-1] - codes[0] < len(codes)
        return letters <= self._letters or (is_run and not is_cell)

    def _took_as_code(self, statement: Statement) -> bool:
        name = statement.name or self._header.get(statement.column, "")
        if _MODULUS.fullmatch(name) and statement.has_operator():
            self._declared = replace(self._declared, modulus=spell(statement.tokens))
            self._defined[name] = statement, None
            return True
        if statement.name is None and not statement.is_listed:
            text, first = spell(statement.tokens), statement.tokens[0].text
            is_echo = text in self._defined and text not in self._variables
            is_harmless = _HARMLESS.fullmatch(text) and not CHANGING_CALL.fullmatch(first)
            inside = statement._replace(tokens=statement.tokens[1:])
            shows_formula = first not in ("from", "import") and any(
                token.text in PLUS for token in flattened(inside.tokens)
            )
            if is_echo or (is_harmless and not shows_formula and "inject_" not in text):
                self._skip([statement], "code that changes nothing")
                is_shown = text in self._defined or first not in ("from", "import")
                self._awaits_output = statement.is_prompted and is_shown and bool(self.entries)
                return True
        if statement.is_code:
            sign = next((at for at, t in enumerate(statement.tokens) if t.text[-1] == "="), 0)
            value = self._written_out(statement.tokens[sign:], statement, True)
            try:
                self._declared = self._declared.after([*statement.tokens[:sign], *value])
            except InputError as error:
                raise self._source.error(statement.line, f"{quoted(statement)}: {error}") from None
        return statement.is_code

    def _unwrapped(self, statement: Statement) -> Sequence[Token]:
        """The formula inside BooleanFunction(...), or inside the name of a ring."""
        tokens = statement.tokens
        wrappers = (*_WRAPPERS, *self._declared.rings)
        while len(tokens) == 2 and tokens[0].text in wrappers and tokens[1].inside:
            tokens = tokens[1].inside
        return tokens

    def _add(self, statement: Statement) -> None:
        tokens = self._unwrapped(statement)
        if tokens is not statement.tokens and spell(tokens) in self._defined:
            self._skip([statement], "another name for a function above")
            return
        if self._defined:
            tokens = self._written_out(tokens, statement, False)
        statement = statement._replace(tokens=tokens)
        if self._formula_keys or statement.name:
            for word in {*_words(tokens)}:
                self._variables.update((word, *word) if word.isalpha() else (word,))
        if statement.name and statement.name not in self._variables:
            self._defined[statement.name] = statement, len(self.entries)
        self.entries.append(Entry(statement, self._declared))

    def _written_out(self, tokens: Sequence[Token], user: Statement, is_code: bool) -> list[Token]:
        """The tokens with each name of an earlier formula or number replaced by its value."""
        found: list[Token] = []
        rest = [*reversed(tokens)]
        while rest:
            token = rest.pop()
            key = _key(token, rest[-1] if rest else None)
            if token.inside:
                token = token._replace(inside=tuple(self._written_out(token.inside, user, is_code)))
            elif self._stands_for_value(key, is_code) and not (rest and rest[-1].text == "="):
                earlier, at = self._defined[key]
                end = token.end if key == token.text else rest.pop().end
                if rest and rest[-1].text == "(" and rest[-1].start == end:
                    end = self._call(earlier, rest.pop(), user)
                value = self._value(earlier, at, user)
                token = Token("bracket", "(", token.line, token.start, end, value)
                if len(value) == 1 or is_code:
                    token = Token("word", spell(value), token.line, token.start, end)
                    token = token if len(value) == 1 else token._replace(text=f"({token.text})")
            found.append(token)
        return found

    def _stands_for_value(self, name: str, is_code: bool) -> bool:
        if name not in self._defined or name in (self._declared.root, *self._declared.variables):
            return False
        _, at = self._defined[name]
        if is_code:
            return True
        # Beside l and m, n is a variable, even after a line n = 14.
        is_letter = at is None and {chr(ord(name[0]) - back) for back in (1, 2)} <= self._letters
        return not is_letter and (name != self._usual_root or self._declared.root is not None)

    def _call(self, earlier: Statement, arguments: Token, user: Statement) -> int:
        """Where the call ends. Only the function's own variables may be its arguments."""
        own = earlier.arguments or self._declared.variables or ("x",)
        if spell(arguments.inside).replace(" ", "") != ",".join(own):
            raise self._source.error(
                user.line,
                f"{quoted(user)} calls {quoted(earlier.name)}, and code is never run; "
                "write the formula out",
            )
        return arguments.end

    def _value(self, earlier: Statement, at: int | None, user: Statement) -> tuple[Token, ...]:
        if earlier.name == user.name:
            raise self._source.error(
                user.line,
                f"{quoted(user)} changes {quoted(user.name)}, and code is never run; "
                "give the result a new name",
            )
        size, depth = len(spell(earlier.tokens)), _depth(earlier.tokens)
        size *= sum(key == earlier.name for key in _words(user.tokens))
        try:
            limits.enforce(size, _MOST_CHARACTERS, "this formula's length", "simplify it")
            limits.enforce(depth, _MOST_DEPTH, "this formula's depth", "simplify it")
        except InputError as error:
            raise self._source.error(user.line, str(error)) from None
        if at is not None:
            self.entries[at] = self.entries[at]._replace(is_used=True)
            self._source.note(earlier.line, f"later lines use {quoted(earlier.name)} from here")
        return tuple(earlier.tokens)

    def _skip(self, line: list[Statement], what: str) -> None:
        self._source.note(line[0].line, f"skipped {quoted(', '.join(map(str, line)))} as {what}")


def _is_name(token: Token) -> bool:
    return token.kind == "word" and re.fullmatch(r"[0-9.]+|0x[0-9a-fA-F]+", token.text) is None


def _key(token: Token, following: Token | None) -> str:
    """A name with its subscript, as in y[1] or y_{1}."""
    if following is not None and following.text in ("[", "{") and following.start == token.end:
        return spell((token, following))
    return token.text


def _words(tokens: Sequence[Token]) -> Iterator[str]:
    for token, following in zip(tokens, [*tokens[1:], None], strict=True):
        if token.kind == "word":
            yield _key(token, following)
        elif token.inside:
            yield from _words(token.inside)


def _depth(tokens: Sequence[Token]) -> int:
    return max((1 + _depth(token.inside) for token in tokens if token.inside), default=0)
