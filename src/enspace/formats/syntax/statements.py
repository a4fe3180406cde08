"""Cuts a file of formulas into statements: its lines, cells, fields and the items of its lists."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from enspace.algebra import typesetting
from enspace.errors import InputError
from enspace.formats.source import Source
from enspace.formats.syntax import tokens as lexer
from enspace.formats.syntax.literals import is_entry, is_hex
from enspace.formats.syntax.tokens import Token, flattened, spell, split

PLUS = frozenset(("+", "^", "\u2295", "\\oplus"))
OPERATORS = PLUS | {"*", "**", "&", "|", "\u00b7", "\u22c5", "\u2227", "\\cdot", "\\times"}
SIGNS = frozenset(("=", ":=", ":"))

_ARROWS = frozenset(("->", "\u21a6", "\\mapsto"))
_JOINING = OPERATORS | SIGNS | {"\n"}
_LAST_MINUS = re.compile(r"(?<=[\w)}\]])[ \t]?-[ \t]*((?:#.*|\\{1,2})?\r?\n\s*)")
_FIRST_MINUS = re.compile(r"[ \t]+-(?!-)|-[ \t]")
_PROMPT = re.compile(r"(?m)^[ \t]*(?:sage:|gap>|>>>|>|In \[[0-9]+\]:|\.{3,4}:)(?= )")
# Lines that only programs hold. Their commas part no cells.
_CODE = re.compile(
    r"(?:from [\w.]+ )?import |(?:print|printf|ring) [^=]|[\w.]+ ?<.*> ?:?="
    r"|\w+(?: ?, ?\w+)+ ?:?= ?[\w.]+\("
    r"|\w+ ?:= ?ext ?<|(?:for|while|if|elif|def|function)\b.*(?:[\])]:$|\b(?:do|then)\b)"
    r"|(?:for \w+ in|(?:if|while) .*[=<>]=).*:$"
)
_CONSTRUCTOR = re.compile(
    r"(?:\w+\.)*(?:\w*Ring|PolynomialAlgebra|GF|FiniteField|GaloisField|extension|symbols|var"
    r"|gens?|inject_variables|PrimitiveElement|primitive_element|multiplicative_generator)"
)


class Statement(NamedTuple):
    """What stands between two commas or line ends, without any ``name(arguments) =`` before it."""

    name: str | None
    arguments: list[str]
    tokens: Sequence[Token]
    line: int
    # A statement of a program that is no formula. Its tokens include any name and sign.
    is_code: bool = False
    # One of several ``name=value`` on a line, with only blanks between them.
    is_field: bool = False
    is_listed: bool = False
    is_prompted: bool = False
    # The statement's place among the cells of its line.
    column: int = 0
    # The same number for all statements of one list, or between the same two blank lines.
    block: int = 0
    # The name of its list, or the title that stands above or beside it.
    title: str | None = None

    def has_operator(self) -> bool:
        return any(token.text in OPERATORS for token in flattened(self.tokens))

    def is_values(self) -> bool:
        words = [token.text for token in self.tokens if token.kind != "mark"]
        return all(is_hex(word) or is_entry(word) or word[0].isdigit() for word in words)

    def __str__(self) -> str:
        return " = ".join(filter(None, (self.name, spell(self.tokens))))


def statements_of(
    source: Source,
    tokens: Sequence[Token] | None = None,
    ampersand_parts: bool = False,
    rewrite: Callable[[str], str] = str,
) -> list[Statement]:
    """`tokens` are the file's, if they are at hand. `ampersand_parts` says that & is no AND.

    `rewrite` is applied to the text first, and must keep its line ends.
    """
    text = source.text()
    plain = rewrite(typesetting.plain(text))
    prompted = {at for at, line in enumerate(plain.split("\n"), 1) if _PROMPT.match(line)}
    plain = _PROMPT.sub("", plain) if prompted else plain
    if tokens is None or plain != text:
        tokens = lexer.parse(source, plain)
    # A row of a LaTeX table ends with two backslashes.
    marks = ",\t&" if ampersand_parts or re.search(r"&.*\\\\", plain) else ",\t"
    found = _statements(source, tokens, marks, 0)
    return [each._replace(is_prompted=True) if each.line in prompted else each for each in found]


def over_prime_field(text: str, p: int) -> str:
    """Formulas over GF(p) without a closing "mod p", and with each difference on one statement.

    A line goes on at a minus as at a plus, unless the minus is the sign of a new formula.
    """
    remark = rf"\(mod {p}\)|(?<=[ )])mod {p}|\\[pb]mod ?(?:{p}|\{{{p}\}})"
    text = re.sub(rf"(?m)(?:{remark})(?=[ \t$]*(?:[;,#\r]|$))", "", text)
    text = _LAST_MINUS.sub(r" + \1-", text.replace("\u2212", "-"))
    lines, goes_on = text.split("\n"), False
    for at, line in enumerate(lines):
        if goes_on and _FIRST_MINUS.match(line):
            lines[at] = f"+ {line}"
        if code := line.partition("#")[0].rstrip(" \t\r\\"):
            goes_on = code[-1].isalnum() or code[-1] in ")}]"
        elif not line.strip():
            goes_on = False
    return "\n".join(lines)


def _statements(
    source: Source, tokens: Sequence[Token], marks: str, start: int
) -> Iterator[Statement]:
    for block, line in _without_numbering([*_lines(tokens, start)]):
        is_ruled = line[0].text == "|" == line[-1].text
        column = 0
        for part in split(line, ";"):
            is_code = _CODE.match(spell(part))
            for cell in [part] if is_code else split(part, marks + "|" * is_ruled):
                fields = [cell] if is_code else _fields(cell)
                for field in filter(None, fields):
                    blank = Statement(None, [], field, field[0].line, column=column, block=block)
                    if is_code:
                        yield blank._replace(is_code=True)
                    else:
                        yield from _opened(source, blank._replace(is_field=len(fields) > 1), marks)
                column += 1


def _lines(tokens: Sequence[Token], block: int) -> Iterator[tuple[int, list[Token]]]:
    """A line goes on if it ends with an operator, or if the next begins with one."""
    joined: list[Token] = []
    follows_blank = False
    for line in split(_without_padding(tokens), "\n"):
        if not line:
            follows_blank = True
            continue
        if _is_open(joined) or (joined and line[0].text in PLUS | {"*", "&"}):
            joined += line
        else:
            if joined:
                yield block, joined
            joined, block = line, line[0].start if follows_blank else block
        follows_blank = False
    if joined:
        yield block, joined


def _is_open(line: list[Token]) -> bool:
    if not line or line[-1].text not in OPERATORS | {"=", ":=", "-", "/"}:
        return False
    # An import may end with *, a ruled row with |, and a rule with - or =.
    return line[0].text not in ("from", "|") and any(token.text.strip("-+=") for token in line)


def _without_numbering(lines: list[tuple[int, list[Token]]]) -> list[tuple[int, list[Token]]]:
    """Numbers that count the lines are no factors of the formulas that follow them."""
    numbered = [
        line
        for _, line in lines
        if len(line) > 1
        and re.fullmatch(r"[0-9]{1,9}\.?", line[0].text)
        and (line[1].text == ")" or (line[1].kind != "mark" and line[1].start > line[0].end))
        and line[1].text not in _JOINING | {"-", "/"}
    ]
    if all(
        Statement(None, [], line[1 + (line[1].text == ")") :], 0).is_values() for line in numbered
    ):
        return lines
    numbers = [int(line[0].text.rstrip(".")) for line in numbered]
    if len(numbers) > 1 and numbers[0] < 2 and all(b == a + 1 for a, b in pairwise(numbers)):
        for line in numbered:
            del line[: 1 + (line[1].text == ")")]
    return lines


def _without_padding(tokens: Sequence[Token]) -> Iterator[Token]:
    """Drop the tabs that only indent or align, and keep those that part two cells."""
    for at, token in enumerate(tokens):
        if token.text == "\t":
            before, after = tokens[at - 1].text if at else "\n", tokens[at + 1 : at + 2]
            if not after or {before, after[0].text} & _JOINING or before == "\t":
                continue
        yield token


def _fields(cell: list[Token]) -> list[list[Token]]:
    """A blank and ``name=`` begin another field, once a value stands before them."""
    starts = [0]
    for at in [at for at, token in enumerate(cell[2:], 1) if token.text in SIGNS]:
        before = cell[at - 1]
        is_name = cell[at].kind == "word" and not cell[at].text[0].isdigit()
        is_apart = before.end < cell[at].start and before.text not in _JOINING
        if is_name and is_apart and any(t.text in _JOINING for t in cell[starts[-1] : at]):
            starts.append(at)
    return [cell[start:stop] for start, stop in pairwise([*starts, len(cell)])]


def _opened(source: Source, whole: Statement, marks: str) -> Iterator[Statement]:
    """The statement with its name set apart; or if it is a list or a string, those inside."""
    tokens = [*whole.tokens]
    signs = [at for at, token in enumerate(tokens[:-1]) if token.text in SIGNS]
    head, body = (tokens[: signs[0]], tokens[signs[0] + 1 :]) if signs else ([], tokens)
    if any(token.text in OPERATORS for token in head):
        head, body = [], tokens
    if _is_declaration(body):
        yield whole._replace(is_code=True)
        return
    arguments = []
    if len(head) > 1 and head[-1].text == "(":
        arguments = [spell(argument) for argument in split(head.pop().inside, ",")]
    if len(body) > 2 and body[0].text.isalpha() and body[1].text in _ARROWS:
        arguments, body = [body[0].text], body[2:]
    name = spell(head).strip("\"'") or None
    named = whole._replace(name=name, arguments=arguments, tokens=body)
    only = body[0] if len(body) == 1 else None
    if only is not None and only.kind == "string":
        try:
            inside: Sequence[Token] = lexer.parse(source, only.text[1:-1], only.line)
        except InputError:
            inside = body
        if inside:
            yield named._replace(tokens=inside)
    elif only is not None and only.inside and not whole.is_field and _is_list(only):
        for item in _statements(source, only.inside, marks, only.start + 1):
            yield item._replace(is_listed=True, column=whole.column, title=item.title or name)
    else:
        yield named


def _is_list(bracket: Token) -> bool:
    return bracket.text != "(" or any(token.text == "," for token in bracket.inside)


def _is_declaration(value: list[Token]) -> bool:
    """Whether the value is a ring, a field or their generators, as in GF(2^6) or F['x']."""
    shape = "".join(token.text if token.kind == "bracket" else "." for token in value[:4])
    if shape == ".[":
        return bool(value[1].inside) and value[1].inside[0].kind == "string"
    return shape in (".(", ".([") and _CONSTRUCTOR.fullmatch(value[0].text) is not None
