"""What the form of a comparison shows: that it is linear, or homogeneous, or of a high degree.

Each answer errs only by missing a property, as it does where terms would have to cancel.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from enspace.algebra.expressions import Expression, integer, leaves
from enspace.algebra.field import Field

# Zero is homogeneous of every degree. None stands for a formula that is not homogeneous.
Degree = int | Literal["any"] | None


def is_affine_equation(atom: Expression, field: Field) -> bool:
    """Whether its solutions are a flat over the prime field, as are those of x2 == x3^p."""
    assert not isinstance(atom, str)
    # Two bits differ exactly if one is the other plus 1.
    allowed = {"==", "=", "!="} if field.order == 2 else {"==", "="}
    is_equation = atom.data == "comparison" and {*atom.children[1::2]} <= allowed
    return is_equation and all(_is_affine(side, field) for side in sides_of(atom))


def is_homogeneous(atom: Expression, field: Field) -> bool:
    """Whether a nonzero scalar multiplies all sides alike, and so does not change the verdict."""
    return _common(_degree(side, field, field.order - 1) for side in sides_of(atom)) is not None


def note_on_degree(atom: Expression, field: Field) -> str | None:
    """A form of degree d can vanish at d points of a projective line, and not on the line."""
    assert not isinstance(atom, str)
    if atom.data != "comparison" or not {*atom.children[1::2]} <= {"==", "="}:
        return None
    q, degree = field.order, _common(_degree(side, field, None) for side in sides_of(atom))
    if not isinstance(degree, int) or degree <= q:
        return None
    return (
        f"an equation has degree above {q}, so all {q + 1} points of a line over GF({q}) can lie "
        "on its variety though the line does not; spaces are tested by their points alone"
    )


def sides_of(atom: Expression) -> list[Expression]:
    assert not isinstance(atom, str)
    return atom.children[::2] if atom.data == "comparison" else atom.children


def _is_constant(node: Expression) -> bool:
    return all(word == "g" or word.isdecimal() for word in leaves(node))


def _exponent(node: Expression) -> int:
    """Of a power or a divisor."""
    assert not isinstance(node, str)
    return integer(node.children[1]) if node.data == "power" else -1


def _is_affine(node: Expression, field: Field) -> bool:
    if isinstance(node, str) or _is_constant(node):
        return True
    if node.data in ("power", "divisor"):
        units = field.order - 1
        automorphisms = {field.characteristic**i % units for i in range(field.degree)}
        return _exponent(node) % units in automorphisms and _is_affine(node.children[0], field)
    varying = [child for child in node.children if not _is_constant(child)]
    is_additive = node.data != "product" or len(varying) == 1
    return is_additive and all(_is_affine(child, field) for child in varying)


def _degree(node: Expression, field: Field, period: int | None) -> Degree:
    """The degree of a polynomial; or of a function, whose degrees repeat with this period."""
    if isinstance(node, str):
        degree: Degree = "any" if node == "0" else int(not _is_constant(node))
    elif node.data in ("power", "divisor"):
        base, exponent = _degree(node.children[0], field, period), _exponent(node)
        if exponent == 0:
            return 0
        is_fraction = exponent < 0 and base != 0 and period is None
        degree = None if is_fraction else base * exponent if isinstance(base, int) else base
    else:
        parts = [_degree(child, field, period) for child in node.children]
        if node.data != "product":
            degree = _common(parts)
        elif None in parts or "any" in parts:
            degree = "any" if "any" in parts else None
        else:
            degree = sum(part for part in parts if isinstance(part, int))
        if node.data == "trace" and field.degree > 1 and degree not in (0, "any"):
            return None
    return degree % period if period and isinstance(degree, int) else degree


def _common(degrees: Iterable[Degree]) -> Degree:
    distinct = {*degrees} - {"any"}
    return None if len(distinct) > 1 else next(iter(distinct), "any")
