"""Parses Espresso's PLA format. As in Espresso, line ends matter little; but no cube is guessed."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass, field
from itertools import accumulate

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.source import Source

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_MULTI_VALUED = (".kiss", ".symbolic", ".symbolic-output", ".label")
_STATE_TABLE = (".s", ".r")
# Other programs name the circuit or its ports with these, which does not change the function.
_LABELS = (".model", ".name", ".na", ".title", ".design", ".inputs", ".outputs", ".olb")
_FOREIGN = re.compile(r"[^01234xX~?-]")
_PHASE = re.compile(r"\s*#\s*\.phase\s+([01][01 ]*)")


@dataclass
class Pla:
    source: Source
    inputs: int = 0
    outputs: int = 0
    names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    kind: str = "fd"
    cubes: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    # The outputs whose cubes Espresso has written for their complements.
    complemented: frozenset[int] = frozenset()


def parse_pla(source: Source) -> Pla:
    with source.reading():
        return _Parser(source).parse()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._pla = Pla(source)
        self._lines: deque[tuple[int, deque[str]]] = deque()
        self._phase: tuple[int, str] | None = None
        self._stated_cubes: int | None = None
        self._empty_cubes = 0
        for line, text in enumerate(source.text().split("\n"), 1):
            if "#" in text:
                if phase := _PHASE.match(text):
                    self._phase = line, phase[1].replace(" ", "")
                # A # inside a name is part of it.
                text = re.split(r"(?:^|\s)#" if re.search(r"\.ilb|\.ob", text) else "#", text)[0]
            if words := text.split():
                self._lines.append((line, deque(words)))

    def parse(self) -> Pla:
        pla, source = self._pla, self._source
        while self._has_more():
            line, words = self._lines[0]
            if words[0].lower() in (".e", ".end"):
                words.popleft()
                break
            if words[0].startswith("."):
                self._keyword(line, words.popleft().lower(), words)
            elif pla.inputs and pla.outputs:
                self._cubes()
            else:
                text = " ".join(self._lines.popleft()[1])
                if pla.inputs or pla.outputs or (_is_cube(text) and re.search("[01]", text)):
                    raise source.error(
                        line, f"{quoted(text)} comes before .i and .o; put those lines first"
                    )
                source.note(line, f"skipped {quoted(text)} as a title")
        if not (pla.inputs and pla.outputs):
            raise source.error(
                None, "this is no PLA; it needs the lines '.i INPUTS' and '.o OUTPUTS'"
            )
        count = len(pla.cubes) + self._empty_cubes
        if self._stated_cubes not in (None, count):
            source.note(None, f".p says {self._stated_cubes} cubes; read the {count} present")
        if self._has_more():
            line, words = self._lines[0]
            source.note(line, f"ignored everything after .e, from {quoted(' '.join(words))} on")
        self._apply_phase()
        return pla

    def _has_more(self) -> bool:
        while self._lines and not self._lines[0][1]:
            self._lines.popleft()
        return bool(self._lines)

    def _word(self) -> str:
        return self._lines[0][1].popleft() if self._has_more() else ""

    def _keyword(self, line: int, keyword: str, rest: deque[str]) -> None:
        pla, error = self._pla, self._source.error
        if keyword in (".i", ".o"):
            self._set_size(line, keyword, self._word())
        elif keyword == ".mv":
            variables, binary, outputs = self._word(), self._word(), self._word()
            if not re.fullmatch("[0-9]{1,9}", binary) or variables != str(int(binary) + 1):
                raise error(line, ".mv makes this a multi-valued PLA; encode its inputs in binary")
            self._set_size(line, ".i", binary)
            self._set_size(line, ".o", outputs)
        elif keyword == ".p":
            count = rest.popleft() if rest else ""
            if not re.fullmatch("(?:-1|[0-9]{1,18})?", count):
                raise error(line, f".p is {quoted(count)}; give the number of cubes")
            self._stated_cubes = int(count) if count.isdigit() else None
        elif keyword == ".type":
            pla.kind = self._word().lower()
            if pla.kind not in _TYPES or pla.cubes:
                raise error(
                    line, f".type must come before the cubes, and be one of {', '.join(_TYPES)}"
                )
        elif keyword in (".ilb", ".ob"):
            pla.names[keyword] = self._names(line, keyword, rest)
        elif keyword == ".pair":
            self._skip_pairs(line)
        elif keyword == ".phase":  # It asks Espresso for a phase; the cubes are still the function.
            seen = 0
            while rest and not rest[0].strip("01") and (not pla.outputs or seen < pla.outputs):
                seen += len(rest.popleft())
        elif keyword in _MULTI_VALUED:
            raise error(line, f"{keyword} makes this a multi-valued PLA; encode it in binary")
        elif keyword in _STATE_TABLE:
            raise error(line, f"{keyword} makes this a KISS state table; encode it in binary")
        elif keyword in _LABELS:
            self._source.note(line, f"skipped {quoted(' '.join((keyword, *rest)))} as a label")
            rest.clear()
        else:
            raise error(
                line,
                f"{quoted(' '.join((keyword, *rest)))} is not understood; correct it, or remove "
                "it if it does not change the function",
            )

    def _set_size(self, line: int, keyword: str, word: str) -> None:
        pla = self._pla
        limit, known = (
            (limits.PLA_INPUTS, pla.inputs)
            if keyword == ".i"
            else (limits.PLA_OUTPUTS, pla.outputs)
        )
        if not re.fullmatch("[0-9]{1,18}", word) or not 1 <= int(word) <= limit:
            raise self._source.error(
                line, f"{keyword} is {quoted(word)}; give a number from 1 to the limit, {limit:,}"
            )
        if known not in (0, int(word)):
            raise self._source.error(
                line, f"a second {keyword} disagrees with the first; remove one"
            )
        pla.inputs, pla.outputs = (
            (int(word), pla.outputs) if keyword == ".i" else (pla.inputs, int(word))
        )

    def _names(self, line: int, keyword: str, rest: deque[str]) -> tuple[str, ...]:
        pla, size_keyword = self._pla, keyword[:2]
        count, width = pla.inputs if keyword == ".ilb" else pla.outputs, pla.inputs + pla.outputs
        if not count:
            raise self._source.error(line, f"{keyword} comes before {size_keyword}; move it down")
        names: list[str] = []
        while len(names) < count and self._has_more():
            words = self._lines[0][1]
            text = "".join(words)
            is_numbered = bool(names) and all(name.isdigit() for name in names)
            if words is not rest and words[0].startswith("."):
                break
            # A list that is too short would swallow the next cube.
            if not is_numbered and (words is not rest or names) and _is_cube(text):
                is_named = all(re.fullmatch("[xX][0-9]*", word) for word in words)
                if (len(text) == width or words is not rest) and not is_named:
                    break
            rest = words
            if (name := words.popleft()) != "\\":
                names.append(name)
        extra = [] if not rest or rest[0].startswith(".") or _is_cube("".join(rest)) else rest
        if len(names) + len(extra) != count:
            raise self._source.error(
                line,
                f"{keyword} has {len(names) + len(extra)} names, but {size_keyword} is {count}; "
                "make them agree",
            )
        return tuple(names)

    def _skip_pairs(self, line: int) -> None:
        """Pairing is a hint for the minimiser, and does not change the function."""
        count = self._word()
        size = 2 * int(count) if re.fullmatch("[0-9]{1,4}", count) else 0
        names = self._pla.names.get(".ilb", ())
        while size and self._has_more():
            word = self._word().strip("()")
            is_index = re.fullmatch("0|[1-9][0-9]{0,3}", word) and int(word) <= self._pla.inputs
            if word and not (is_index or word in names or re.match(r"[^\W\d]", word)):
                break
            size -= bool(word)
        while self._lines and self._lines[0][1] and self._lines[0][1][0] == ")":
            self._word()
        if size or not count.isdigit():
            raise self._source.error(line, ".pair needs a count, and that many pairs of inputs")

    def _pieces(self) -> tuple[int, list[str]]:
        """The rest of a line, up to any keyword, as the pieces that blanks and bars part."""
        line, words = self._lines[0]
        pieces: list[str] = []
        while words and not words[0].startswith("."):
            pieces += filter(None, words.popleft().split("|"))
        if foreign := _FOREIGN.search("".join(pieces)):
            raise self._source.error(
                line,
                f"{quoted(' '.join(pieces))} is no cube, as it holds {quoted(foreign[0])}; "
                "use 0, 1 or -",
            )
        return line, pieces

    def _cubes(self) -> None:
        """Take the cubes of one line, or one cube that wraps over several."""
        inputs, outputs = self._pla.inputs, self._pla.outputs
        start, pieces = self._pieces()
        rows, size = [[*map(len, pieces)]], sum(map(len, pieces))
        while 0 < size < inputs + outputs and self._has_more() and self._lines[0][1][0][0] != ".":
            more = self._pieces()[1]
            pieces += more
            rows.append([*map(len, more)])
            size += sum(rows[-1])
        text, lengths = "".join(pieces), [*map(len, pieces)]
        if size != inputs + outputs:
            fits = len(rows) == 1 and lengths == [inputs, outputs] * (len(lengths) // 2)
        else:
            # Rows of another width could add up by chance, but would not part where the inputs end.
            is_alike = len(rows) > 1 and all(row == rows[0] for row in rows)
            parts_there = inputs in accumulate(lengths)
            fits = not (len(lengths) == 2 and not parts_there) and not (
                is_alike and (len(rows[0]) == 2 or not parts_there)
            )
        if not fits:
            raise self._wrong_width(start, rows[0])
        for at in range(0, size, inputs + outputs):
            self._store(start, text[at : at + inputs + outputs])

    def _store(self, line: int, cube: str) -> None:
        pla, source = self._pla, self._source
        if "~" in cube[: pla.inputs]:
            raise source.error(line, "'~' is only for outputs; use 0, 1 or - for an input")
        if "?" in cube[pla.inputs :]:
            raise source.error(line, "'?' is only for inputs; use 0, 1, - or ~ for an output")
        if "?" in cube:
            if not self._empty_cubes:
                source.note(line, "as in Espresso, a cube with '?' holds no point")
            self._empty_cubes += 1
            return
        pla.cubes.append(cube)
        pla.lines.append(line)
        if len(pla.cubes) * len(cube) > limits.PLA_CELLS:
            raise source.error(
                line, f"past the limit of {limits.PLA_CELLS:,} entries; split the PLA"
            )

    def _wrong_width(self, line: int, lengths: list[int]) -> InputError:
        inputs, outputs, size = self._pla.inputs, self._pla.outputs, sum(lengths)
        fault = "cut off" if size < inputs + outputs else "too long"
        has = f"is {fault}: it has {size} entries"
        if size == inputs + outputs:
            has = f"has {lengths[0]} inputs and {lengths[-1]} outputs"
        return self._source.error(
            line,
            f"this cube {has}, but .i {inputs} and .o {outputs} ask for {inputs} and {outputs}; "
            "correct it",
        )

    def _apply_phase(self) -> None:
        if self._phase is None:
            return
        (line, phase), pla = self._phase, self._pla
        if len(phase) != pla.outputs:
            raise self._source.error(
                line, f"#.phase has {len(phase)} digits, but .o is {pla.outputs}; make them agree"
            )
        pla.complemented = frozenset(at for at, digit in enumerate(phase) if digit == "0")
        if pla.complemented:
            listed = ", ".join(map(str, sorted(pla.complemented)[:10]))
            self._source.note(
                line,
                f"#.phase marks {len(pla.complemented)} of the outputs as complemented "
                f"({listed}{', ...' * (len(pla.complemented) > 10)}); they are read as listed, so "
                "their results and circuits are those of the complements",
            )


def _is_cube(text: str) -> bool:
    return not _FOREIGN.search(re.sub(r"[ |]", "", text))
