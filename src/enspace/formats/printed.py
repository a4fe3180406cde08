"""Strips what programs print around their numbers: comments, declarations and type names.

Nothing is evaluated, and every step keeps the line breaks, so errors still name the right line.
"""

from __future__ import annotations

import re

from enspace.algebra import polynomials
from enspace.algebra.field import Field
from enspace.errors import InputError, quoted
from enspace.formats.source import Source

# A spreadsheet's #N/A is a damaged cell, and must not hide the rest of its row.
_COMMENT = re.compile(
    r"/\*.*?(?:\*/|\Z)|(?:#(?!N/A|NAME\?|[A-Z/0]{3,5}!)|//|^[ \t]*(?:%|```))[^\n]*",
    re.DOTALL | re.MULTILINE,
)
SERIES_FOOTER = re.compile(r"^(?:Name: .{0,80}, )?dtype: \w+[ \t]*$", re.MULTILINE)
_FRAME_FOOTER = re.compile(r"^\[\d+ rows x \d+ columns\][ \t]*$", re.MULTILINE)
_DECLARATION = re.compile(
    r"^[ \t]*(?:[A-Za-z_][\w \t:.<>,*&]{0,120}(?:\[[\w \t*<]{0,20}\]){0,3}[ \t]*=|Out\[\d+\]:)"
    r"(?=\s{0,80}(?:[\w.:!]{1,30}[ \t]?)?[\[({])",
    re.MULTILINE,
)
_SCALAR = re.compile(r"\b(?:np|numpy)\.\w{1,12}\(([-+\w.]{1,40})\)")
_CONSTRUCTOR = re.compile(
    r"\b(?:np\.|numpy\.)?(?:array|[mM]atrix|vector|[sS]et|frozenset|list|tuple|SBox|tensor|GF"
    r"|bytes|bytearray|vec!)[ \t]?(?=[(\[])"
)
_KEYWORD = re.compile(r",\s{0,80}(?:dtype=[\w.'\"<]+|shape=\([\d, ]*\))")
_ROW_LABEL = re.compile(
    r"^[ \t|]{0,80}\$?(?:x|[A-Za-z]\w{0,3}[\[(]x[\])])\$?:?"
    r"(?=[ \t,;|&]{1,80}(?:0x)?[0-9a-fA-F]+\b(?![(\[]))",
    re.MULTILINE,
)
_FIELD = re.compile(r"(?:\bGF\(|\border=)(\d{1,5})(?:(?:\^|\*\*)(\d{1,2}))?(?:\),|(?=\)(?!,)))")
_GAP_ELEMENT = re.compile(r"(0\*)?Z\((\d{1,5})(?:\^(\d{1,2}))?\)(?:\^(\d{1,6}))?")
_TERM = r"(?:(?:\d{1,5}\*)?[a-z]\d{0,2}(?:\^\d{1,2})?|\d{1,5})"
_POLYNOMIAL = re.compile(rf"(?<=[\s,(\[])(?=(?:\d+\*)?[a-z]){_TERM}(?: \+ {_TERM})*(?=[\s,)\]])")


def without_comments(source: Source, text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        if match[0].startswith("/*") and not match[0].endswith("*/"):
            raise source.error(_line(match), "this comment never ends; close it with */")
        return _breaks(match)

    return _COMMENT.sub(blank, text) if any(c in text for c in "#/%`") else text


def bare(source: Source, text: str, field: Field | None) -> str:
    """Leave brackets, separators and numbers. Field elements become their numbers."""
    if not re.search(r"[A-Za-wyz]", text):
        return text

    def check_field(match: re.Match[str]) -> str:
        order = int(match[1]) ** int(match[2] or 1)
        if field is not None and order != field.order:
            raise source.error(
                _line(match), f"the data is over GF({order}), not {field}; add --field {order}"
            )
        return ""

    if field is None:  # A look-up table may label its two rows x and S(x).
        text = _ROW_LABEL.sub(_breaks, text)
    for pattern in (SERIES_FOOTER, _FRAME_FOOTER, _DECLARATION, _KEYWORD):
        text = pattern.sub(_breaks, text)
    text = _CONSTRUCTOR.sub("", _FIELD.sub(check_field, _SCALAR.sub(r"\1", text)))
    if field is not None and "Z(" in text:
        text = _gap_elements(source, text, field)
    if field is not None and field.degree > 1:
        text = "\n".join(_polynomial_elements(line, field) for line in text.split("\n"))
    return text


def _gap_elements(source: Source, text: str, field: Field) -> str:
    p, q = field.characteristic, field.order
    if field != Field(q):
        raise source.error(None, "GAP's elements are over the Conway polynomial; drop --modulus")
    proper = [d for d in range(1, q - 1) if (q - 1) % d == 0]
    # Z(q) is a root of the Conway polynomial: x, or for a prime its least primitive root.
    generator = p
    if field.degree == 1:
        generator = next(g for g in range(1, q) if all(pow(g, d, q) != 1 for d in proper))

    def number(match: re.Match[str]) -> str:
        order = int(match[2]) ** int(match[3] or 1)
        if order not in (p**d for d in range(1, field.degree + 1) if field.degree % d == 0):
            raise source.error(
                _line(match), f"{quoted(match[0])} is not in {field}; name its field with --field"
            )
        exponent = (q - 1) // (order - 1) * int(match[4] or 1)
        return "0" if match[1] else str(field.power(generator, exponent))

    return _GAP_ELEMENT.sub(number, text)


def _polynomial_elements(line: str, field: Field) -> str:
    """Sage prints an element as a polynomial, such as ``z2 + 1``, always inside brackets."""
    if not line.lstrip().startswith(("[", "(", "{")):
        return line

    def number(match: re.Match[str]) -> str:
        try:
            return str(polynomials.parse(match[0], field.characteristic))
        except InputError:
            return match[0]

    return _POLYNOMIAL.sub(number, line)


def _breaks(match: re.Match[str]) -> str:
    return " " + "\n" * match[0].count("\n")


def _line(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1
