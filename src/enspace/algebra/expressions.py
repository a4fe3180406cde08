"""The grammar of formulas. Its trees are evaluated; nothing is ever run as code."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import accumulate
from typing import Literal

from lark import Lark, Token, Tree, UnexpectedInput

from enspace import limits
from enspace.errors import InputError, quoted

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
# What a user may write about a whole field, and not only about one element.
_FORMULAS = r"""
%override ?product: (constant | power) (_TIMES (constant | power) | power | divisor)*
%override ?exponent: NUMBER | NAME | "-" NUMBER -> negative
    | "(" polynomial ")" | "{" polynomial "}"
%extend ?operand: _TRACE polynomial ")" -> trace
divisor: "/" (constant | power)

?condition: any_of
?any_of: all_of ("or" all_of)*
?all_of: clause ("and" clause)*
?clause: comparison | membership | "not" clause -> negation | "(" condition ")"
comparison: side (RELATION side)+
membership: side "in" ("{" | "[") side ("," side)* ("}" | "]")
?side: polynomial | polynomial "%" NUMBER -> remainder

_TRACE.2: /\\?[Tt]r ?\(/
RELATION: /[=!<>]=|[=<>]/
"""
_SIGNS = str.maketrans({"\u2260": "!=", "\u2264": "<=", "\u2265": ">="})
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
    return _parsed(_parser(), text, kind)


def parse_formula(text: str, kind: Literal["polynomial", "condition"], example: str) -> Expression:
    plain = " ".join(text.translate(_PLAIN).translate(_SIGNS).split())
    plain = re.sub(r"\b0[xX][0-9a-fA-F]{1,16}\b", lambda match: str(int(match[0], 16)), plain)
    depths = accumulate((c in "({[") - (c in ")}]") for c in plain)
    nesting = max(depths, default=0) + len(max(re.findall("(?:not )*", plain), key=len)) // 4
    limits.enforce(nesting, limits.NESTING, "the depth of a formula", "use fewer brackets")
    try:
        return _parsed(_formula_parser(), plain, kind)
    except FormulaError as error:
        found = quoted(error.args[0]) if error.args[0] else "the end"
        raise InputError(
            f"did not expect {found} in {quoted(text)}; write one such as {example}"
        ) from None


def _parsed(parser: Lark, text: str, kind: str) -> Expression:
    try:
        return parser.parse(text, start=kind)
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


@cache
def _formula_parser() -> Lark:
    return Lark(_GRAMMAR + _FORMULAS, parser="lalr", start=["polynomial", "condition"])
