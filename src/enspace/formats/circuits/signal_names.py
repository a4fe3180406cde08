"""Names for a written circuit. One that its format allows stays as it is."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

# What a format would take for syntax. Blanks and unprintable characters never pass.
_SYNTAX = {
    ".blif": r"#|\\$",
    ".pla": r"[#|]|\\$|^\.",
    # An escaped identifier is ASCII, and macros and comments are found before identifiers are.
    # ABC also trips over three keywords, over separators, and over brackets that do not pair.
    ".v": r"[^!-~]|[`,;]|/(?=[/*])|^(?=(?:wire|reg|signed)$).",
}


class Names:
    def __init__(self, suffix: str, ports: Sequence[str]) -> None:
        self._syntax, self._is_verilog = re.compile(_SYNTAX[suffix]), suffix == ".v"
        # A name that has to change must not take that of a later port.
        self._taken = {name for name in ports if self.escaped(name) == name}
        first_use = {name: at for at, name in reversed([*enumerate(ports)])}
        self.ports = [
            name if first_use[name] == at and self.escaped(name) == name else self.fresh(name)
            for at, name in enumerate(ports)
        ]

    def escaped(self, name: str) -> str:
        """Percent-encodes what the format cannot hold."""
        marked = {at for match in self._syntax.finditer(name) for at in range(*match.span())}
        if self._is_verilog and re.search("[()]", re.sub(r"\([^()]*\)", "", name)):
            marked |= {at for at, c in enumerate(name) if c in "()"}
        return "".join(
            "".join(f"%{byte:02X}" for byte in c.encode(errors="replace"))
            if at in marked or c.isspace() or not c.isprintable()
            else c
            for at, c in enumerate(name or "_")
        )

    def fresh(self, wanted: str) -> str:
        base = self.escaped(wanted)
        return next(self._unused(f"{base}_{number}" if number else base for number in count()))

    def series(self, prefix: str) -> Iterator[str]:
        return self._unused(f"{prefix}{number}" for number in count())

    def _unused(self, names: Iterable[str]) -> Iterator[str]:
        for name in names:
            if name not in self._taken:
                self._taken.add(name)
                yield name
