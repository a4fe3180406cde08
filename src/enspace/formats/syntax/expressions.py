"""The grammar of formulas. Readers evaluate its trees; nothing is ever run as code."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import Literal

from lark import Lark, Token, Tree, UnexpectedInput

Expression = Tree[Token] | Token

# The two kinds differ only in ^, which raises to a power in one and adds in the other.
_GRAMMAR = r"""
?polynomial: (product | negative) (_PLUS product | negative)*
negative: "-" product
?product: (constant | power) (_TIMES (constant | power) | power)*
?constant: NUMBER | NUMBER _POWER exponent -> power
?power: operand (_POWER exponent)?
?operand: NAME | "(" polynomial ")" | FUNCTION polynomial ("," polynomial)* ")" -> call
?exponent: NUMBER | "-" NUMBER -> negative | "(" exponent ")" | "{" exponent "}"

?boolean: parity ("|" parity)*
?parity: conjunction ((_PLUS | "^") conjunction)*
?conjunction: (NUMBER | factor) (_TIMES (NUMBER | factor) | factor)*
?factor: variable | "~" variable -> complement
?variable: NAME | "(" boolean ")"

FUNCTION.2: /(Z|Mod|Zmod[np]ZObj) ?\(/
NAME: /(\$|[^\W\d_]\w*)\.[0-9]+/
    | /(?!\\(oplus|cdot|times))\\?[^\W\d_]\w*(\[[0-9]+\]|(?<=_)\{[0-9]+\}|(?<![0-9])\([0-9]+\))?/
NUMBER: /[0-9]{1,30}/
_PLUS: "+" | "\u2295" | "\\oplus"
_TIMES: /\*(?!\*)/ | "&" | "\u00b7" | "\u22c5" | "\u2227" | "\\cdot" | "\\times"
_POWER: "^" | "**"
%ignore " "
"""
_PLAIN_PRODUCT = re.compile(r"[a-z][a-z0-9]*(?:\*[a-z][a-z0-9]*)*")
_PLAIN = str.maketrans(
    {0x2080 + digit: str(digit) for digit in range(10)} | {0xB2: "^2", 0xB3: "^3"}
)


class FormulaError(Exception):
    """The argument is the text from where it stops making sense; empty if it ends too soon."""


@lru_cache(maxsize=1 << 16)
def parse(text: str, kind: Literal["polynomial", "boolean"]) -> Expression:
    text = text.translate(_PLAIN)
    # The commonest term by far, for which the parser would take twenty times as long.
    if kind == "boolean" and _PLAIN_PRODUCT.fullmatch(text):
        return Tree("conjunction", [Token("NAME", name) for name in text.split("*")])
    try:
        return _parser().parse(text, start=kind)
    except UnexpectedInput as error:
        at_end = getattr(getattr(error, "token", None), "type", None) == "$END"
        raise FormulaError("" if at_end else text[error.pos_in_stream or 0 :]) from None


def leaves(expression: Expression) -> list[str]:
    if isinstance(expression, Token):
        return [str(expression)]
    return [leaf for child in expression.children for leaf in leaves(child)]


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", start=["polynomial", "boolean"])
