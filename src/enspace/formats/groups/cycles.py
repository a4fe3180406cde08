"""Reads permutations of the coordinates in cycle notation, such as (1,2,3)(4,5)."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.source import Source
from enspace.formats.syntax import tokens as lexer
from enspace.formats.syntax.tokens import Token, Tokens, spell, split
from enspace.formats.syntax.tree import ASSIGNMENTS

# GAP starts a new line, with no other sign, when the next cycle does not fit into 80 columns.
_FULL_LINE = range(68, 81)
_POINTS = re.compile(r" *(?:[0-9]{1,9}(?:(?: *, *| +)[0-9]{1,9})*,?)? *")
_CYCLE = re.compile(r"(?<!\w)\(\s*(?:[0-9]+[\s,]+[0-9][0-9\s,]*)?\)|\bId\(")


class _Cycle(NamedTuple):
    points: list[int]
    token: Token


Permutation = list[_Cycle]


def may_hold_cycles(text: str) -> bool:
    """Round brackets that repeat a number hold the rows of a matrix."""
    found = [re.findall("[0-9]+", cycle) for cycle in _CYCLE.findall(text)]
    return bool(found) and 2 * sum(len(set(x)) == len(x) for x in found) > len(found)


def permutation_matrices(source: Source, length: int) -> list[NDArray[np.uint8]]:
    """Each matrix takes coordinate i to its image. These count from 1, unless the file uses 0."""
    text = re.sub(r"\bId\([\w$]+\)", "()", source.text())
    # Sage also takes each permutation as a string.
    text = re.sub(r"""(["'])(\([0-9(), ]*\))\1""", r"\2", text)
    permutations = _Reader(source, text).lines(lexer.parse(source, text))
    first = int(all(0 not in cycle.points for cycles in permutations for cycle in cycles))
    limits.enforce(
        len(permutations) * length**2, limits.SET_BYTES, "the generators' size", "use fewer"
    )
    matrices = []
    for cycles in permutations:
        images, moved = np.arange(length), set()
        for points, token in cycles:
            for point, image in zip(points, points[1:] + points[:1], strict=True):
                if max(point, image) >= length + first:
                    raise source.error(
                        token.line,
                        f"{quoted(spell([token]))} goes past the coordinates, which are {first} to "
                        f"{length + first - 1}; cycles move the coordinates, not the vectors",
                    )
                if point in moved:
                    raise source.error(
                        token.line,
                        f"{quoted(spell([token]))} moves {point} again; write disjoint cycles, "
                        "with a comma between two generators",
                    )
                moved.add(point)
                images[point - first] = image - first
        matrices.append(np.eye(length, dtype=np.uint8)[images])
    source.note(None, f"read cycles on the coordinates, which count from {first}")
    return matrices


class _Reader:
    def __init__(self, source: Source, text: str) -> None:
        self._source = source
        self._lines = text.split("\n")

    def lines(self, tokens: Tokens) -> list[Permutation]:
        """Outside brackets, a line ends a permutation, unless it was wrapped."""
        found: list[Permutation] = []
        is_open = False
        for line in split((token for token in tokens if token.text != "\t"), "\n"):
            named = _without_label(line)
            if not any(token.kind == "bracket" for token in named) or _is_prose(line):
                self._skip_title(line, named, bool(found))
                is_open = False
                continue
            permutations = list(self._items(named, is_listed=False))
            is_bare = named[0].text == "(" and len(named) == len(line)
            if is_open and is_bare and permutations and self._goes_on(found[-1], permutations[0]):
                found[-1] += permutations.pop(0)
            found += permutations
            is_open = bool(found) and named[-1].text == "("
        return found

    def _skip_title(self, line: list[Token], rest: list[Token], is_below: bool) -> None:
        if any(token.kind != "mark" for token in rest) and (is_below or not line[0].text.isalpha()):
            raise self._refusal(line)
        if any(token.kind == "word" for token in line):
            self._source.note(line[0].line, f"skipped {quoted(spell(line))} as a title")

    def _goes_on(self, above: Permutation, below: Permutation) -> bool:
        """Whether a line holds further cycles of the permutation above it."""
        moved = {point for cycle in above for point in cycle.points}
        if not moved or not below[0].points or any(moved & {*cycle.points} for cycle in below):
            return False
        first, line = above[0].token.line, below[0].token.line
        if _indent(self._lines[line - 1]) > _indent(self._lines[first - 1]):
            return True
        is_ordered = above[-1].points[:1] < below[0].points[:1]
        if is_ordered and len(self._lines[line - 2].rstrip()) in _FULL_LINE:
            self._source.note(line, "read this as the rest of the full line above, as GAP wraps")
            return True
        return False

    def _items(self, tokens: Sequence[Token], is_listed: bool = True) -> Iterator[Permutation]:
        """The permutations between commas, and those in any list among them."""
        for part in split((token for token in tokens if token.text not in "\t\n"), ",;"):
            cycles = [_cycle(token) for token in part if token.text != "*"]
            if part and None not in cycles and part[0].text == part[-1].text == "(":
                yield [cycle for cycle in cycles if cycle]
            elif len(part) == 1 and part[0].kind == "bracket":
                yield from self._list(part[0], is_inner=is_listed)
            elif part:
                raise self._refusal(part)

    def _list(self, bracket: Token, is_inner: bool) -> Iterator[Permutation]:
        if not any(token.kind == "bracket" for token in bracket.inside) and bracket.inside:
            raise self._refusal([bracket])
        if is_inner:  # Sage also takes a permutation as a list of its cycles.
            yield [cycle for cycles in self._items(bracket.inside) for cycle in cycles]
        else:
            yield from self._items(bracket.inside)

    def _refusal(self, tokens: list[Token]) -> InputError:
        return self._source.error(
            tokens[0].line,
            f"{quoted(spell(tokens))} is no permutation such as (1,2,3)(4,5); correct it, or put "
            "# before a remark",
        )


def _cycle(token: Token) -> _Cycle | None:
    text = spell(token.inside)
    if token.text != "(" or not _POINTS.fullmatch(text):
        return None
    return _Cycle([int(word) for word in re.findall("[0-9]+", text)], token)


def _without_label(line: list[Token]) -> list[Token]:
    """A name, and a colon or an equals sign, may stand before a permutation or a list."""
    for at, token in enumerate(line):
        if at and (token.text == ":" or token.text in ASSIGNMENTS):
            return line[at + 1 :]
        if token.kind != "word" and not (at and token.text == "["):
            break
    return line


def _is_prose(line: list[Token]) -> bool:
    """Whether a line has no list and no cycle, but only words in its brackets."""
    brackets = [spell(token.inside) for token in line if token.kind == "bracket"]
    return line[0].kind == "word" and all(re.fullmatch(r"[A-Za-z][\w ]*", x) for x in brackets)


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
