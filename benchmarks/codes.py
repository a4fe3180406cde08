"""The largest linear codes of each length and distance, beside A. E. Brouwer's tables.

The tables are read from GAP's package GUAVA, which is Debian's gap-guava.
"""

from __future__ import annotations

import json
import shutil
import subprocess
from collections.abc import Iterator

import numpy as np

import enspace
from benchmarks.timing import Row, Settings

SECONDS = 10
LONGEST = {2: 24, 3: 14}

_QUESTION = """
if LoadPackage("guava", false) <> true then QuitGap(1); fi;
SetPrintFormattingStatus("*stdout*", false);
Print(List([1..{longest}], n -> List([1..n], function(k)
    local known; known := BoundsMinimumDistance(n, k, GF({q}));
    return [known.lowerBound, known.upperBound]; end)));
QuitGap(0);
"""


def known_dimensions(q: int) -> dict[tuple[int, int], tuple[int, int]]:
    """By length and distance: the largest dimension known, and the largest not ruled out."""
    question = _QUESTION.format(q=q, longest=LONGEST[q])
    answer = shutil.which("gap") and subprocess.run(
        ["gap", "-q"], input=question, capture_output=True, text=True, check=False
    )
    if not answer or answer.returncode:
        raise SystemExit("this suite needs GAP with GUAVA: apt-get install gap-core gap-guava")
    return {
        (n, d): (sum(low >= d for low, _ in by_dim), sum(high >= d for _, high in by_dim))
        for n, by_dim in enumerate(json.loads(answer.stdout), 1)
        for d in range(1, n + 1)
    }


def heavy_words(q: int, length: int, distance: int) -> enspace.VectorSet:
    """Zero and the words of at least this weight, by whichever side is smaller."""
    weights = np.zeros(1, np.uint8)
    for _ in range(length):
        weights = (weights[:, None] + (np.arange(q) > 0)).ravel()
    is_light = (weights > 0) & (weights < distance)
    if 2 * is_light.sum() < len(weights):
        return enspace.VectorSet.avoiding(np.flatnonzero(is_light), length=length, field=q)
    return enspace.VectorSet(np.flatnonzero(~is_light), length=length, field=q)


def tables(settings: Settings) -> Iterator[Row]:
    """Each case that falls short, and then the shares."""
    for q in LONGEST:
        cases = known_dimensions(q)
        reached = proven = 0
        for (length, distance), (known, possible) in cases.items():
            vectors = heavy_words(q, length, distance)
            result = enspace.maximum_subspace(vectors, threads=1, timeout=SECONDS)
            dim, upper = result.dim or 0, result.upper_bound or 0
            name = f"GF({q}), length {length}, distance {distance}"
            if dim > possible or upper < known:
                raise SystemExit(f"{name}: {dim} to {upper} contradicts {known} to {possible}")
            reached, proven = reached + (dim >= known), proven + result.optimal
            if not result.optimal:
                yield {"case": name, "tables": known, "found": dim, "bound": upper}
        yield {"case": f"GF({q}), all {len(cases)}", "reached": reached, "proven": proven}
