"""Finds tables that are given an entry at a time: by case statements, or by assignments."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.code import is_subscript
from enspace.formats.syntax.literals import entry
from enspace.formats.syntax.tokens import Token, spell
from enspace.formats.syntax.tree import ARROWS, ASSIGNMENTS, Group

DEFAULT = "default"

# The grammar is over one letter for each token: N a number, I a number as a subscript, S any other
# subscript, W a name, and the letters below.
_LETTERS = (
    dict.fromkeys(ASSIGNMENTS | {"=="}, "=")
    | dict.fromkeys(ARROWS | {":"}, ":")
    | dict.fromkeys(("default", "others", "_"), "D")
    | dict.fromkeys(("case", "casez", "casex", "switch", "match", "select"), "C")
    | dict.fromkeys(("module", "entity", "function", "fn", "func", "def"), "M")
    | dict.fromkeys((",", "|"), ",")
    | dict.fromkeys(("begin", "{"), "{")
    | {"when": "w", "else": "e", "return": "r"}
)
_ARM = re.compile(
    r"""[Cw]? (?P<keys>N(?:(?:,|:;?C)N)*|D) :[;{]* (?:r|W[IS]?=) (?P<value>N) (?=;)
    | (?P<chosen>N) w (?:W=)? (?P<when>N(?:,N)*|D) (?:e;?(?P<otherwise>N)(?=;)|(?=[,;e]))
    | (?P<table>W) (?P<at>I) = (?P<assigned>N) (?=;)""",
    re.VERBOSE,
)


def case_tables(source: Source, code: Sequence[Token]) -> tuple[list[Group], list[Token]]:
    """Each table, with its inputs as keys; and the code that remains."""
    letters = "".join(map(_letter, code))
    tables: list[list[re.Match[str]]] = []
    for arm in _ARM.finditer(letters):
        last = tables[-1][-1] if tables else None
        if last is None or _starts_afresh(code, letters, last, arm):
            tables.append([])
        tables[-1].append(arm)
    tables = [arms for arms in tables if len(arms) > 1]
    rest: list[Token] = []
    groups, done = [], 0
    for arms in tables:
        first = arms[0].start()
        # A default would quietly stand in for an arm that cannot be read, so there must be none.
        opening = first if arms[0]["table"] else letters.rfind("C", done, first)
        at = max(done, opening)
        for arm in arms:
            if "N" in letters[at : arm.start()]:
                stray = code[letters.index("N", at)]
                raise source.error(
                    stray.line,
                    f"{quoted(stray.text)} is in no case of the form 'input: y = output;'; "
                    "correct this line",
                )
            at = arm.end()
        entries = [pair for arm in arms for pair in _entries(code, letters, arm)]
        groups.append(
            Group(
                [value.text for _, value in entries],
                code[first].line,
                "{",
                lines=[value.line for _, value in entries],
                keys=[key for key, _ in entries],
                name=_name(code, letters, arms[0], done),
            )
        )
        rest += code[done:first]
        done = at
    return groups, [*rest, *code[done:]]


def _letter(token: Token) -> str:
    if token.kind == "end":
        return ";"
    if token.kind == "bracket" and is_subscript(token):
        return "S" if entry(spell(token.inside)) is None else "I"
    if (letter := _LETTERS.get(token.text.lower())) or token.kind != "word":
        return letter or "?"
    return "N" if token.text[0].isdigit() or entry(token.text) is not None else "W"


def _starts_afresh(
    code: Sequence[Token], letters: str, last: re.Match[str], arm: re.Match[str]
) -> bool:
    if last["table"] or arm["table"]:
        names = [match["table"] and code[match.start()].text for match in (last, arm)]
        return names[0] != names[1]
    between = letters[last.end() : arm.start()]
    return re.search("C[^N]|M", between) is not None or bool(last["otherwise"])


def _entries(
    code: Sequence[Token], letters: str, arm: re.Match[str]
) -> Iterator[tuple[str, Token]]:
    if arm["table"]:
        yield spell(code[arm.start("at")].inside), code[arm.start("assigned")]
        return
    keys, value = ("keys", "value") if arm["keys"] else ("when", "chosen")
    for at in range(*arm.span(keys)):
        if letters[at] in "ND":
            yield code[at].text if letters[at] == "N" else DEFAULT, code[arm.start(value)]
    if arm["otherwise"]:
        yield DEFAULT, code[arm.start("otherwise")]


def _name(code: Sequence[Token], letters: str, arm: re.Match[str], start: int) -> str | None:
    """The name of the array, or of the module or function, or else of the signal assigned."""
    if arm["table"]:
        return code[arm.start()].text
    before = letters[start : arm.start()]
    heads = re.finditer("(?<=M)W" if "MW" in before else "(?<=W)W(?=[?SI])", before)
    at = max((start + head.start() for head in heads), default=letters.find("W=", *arm.span()))
    return code[at].text if at >= 0 else None
