"""A whole certificate, which has one part for each set that a space might lie in."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from enspace.certificates.arguments import check_part
from enspace.certificates.plain import PlainSet, require

VERSION = 1


def certificate_of(parts: list[dict[str, Any]], affine: bool) -> dict[str, Any]:
    return {"version": VERSION, "affine": affine, "parts": parts}


def proven_bound(certificate: Any, sets: Sequence[tuple[str, PlainSet]], affine: bool) -> int:
    """The dimension that no space is above. Each set comes with its fingerprint."""
    require(isinstance(certificate, dict), "is damaged")
    require(certificate.get("version") == VERSION, "has another version; upgrade enspace")
    require(certificate.get("affine") is affine, "is for another kind of space")
    parts = certificate.get("parts")
    require(isinstance(parts, list) and all(isinstance(p, dict) for p in parts), "is damaged")
    is_ours = [part.get("set") for part in parts] == [fingerprint for fingerprint, _ in sets]
    require(is_ours, "was made for another set")
    for part, (_, vectors) in zip(parts, sets, strict=True):
        check_part(part, vectors, affine)
    return int(max(part["bound"] for part in parts))
