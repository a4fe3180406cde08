"""Builds the set that meets a condition: from the whole space, or from a small part of it."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from enspace import _core, limits, tuning
from enspace.algebra.ambient import Ambient, Rows, ambient_space
from enspace.algebra.conditions.condition import NO, YES, Condition
from enspace.algebra.conditions.evident import defining_measure, evident_maps
from enspace.algebra.conditions.flats import Flat
from enspace.algebra.conditions.ranks import Columns
from enspace.algebra.field_arrays import FieldArrays, Values
from enspace.algebra.packed_set import PackedSet
from enspace.errors import InputError, quoted

Test = Callable[[Columns], Values]
PutOff = Callable[[Ambient, str, Condition], PackedSet | None]

_BLOCK_POINTS = 1 << 18
# Counts are cut off here, since the exact ones of a huge space are slow to work out.
_BEYOND_REACH = 1 << 64
# Longer vectors than this count for more than one, against the limit on points tested.
_USUAL_LENGTH = 64
# Release 0.2.1 listed every vector of a set in a space of up to this size, and of one in a small
# part. To list its lines instead would change its fingerprint, which checkpoints have stored.
_MOST_WRITTEN_OUT = 1 << 28


class _Part(NamedTuple):
    """Vectors among which lie all of the set, or if `avoiding` all of its complement."""

    cost: int
    avoiding: bool
    measure: str
    values: list[int]


def set_where(condition: Any, ambient: Ambient, put_off: PutOff | None = None) -> PackedSet:
    """`put_off` may give a set that is not written out yet."""
    if callable(condition):
        if ambient.size > limits.TESTED_POINTS:
            raise _too_many(ambient, "")
        rows, avoiding = _from_flats(ambient, lambda x: _call(condition, x), [Flat.whole(ambient)])
        return PackedSet(ambient, rows, avoiding=avoiding)
    if not isinstance(condition, str):
        raise InputError(f"{quoted(condition)} is no condition; give text, or a function of rows")
    parsed = Condition(condition, ambient)
    vectors = (put_off and put_off(ambient, condition, parsed)) or build(ambient, parsed)
    for note in parsed.notes:
        logging.getLogger("enspace").warning("%s", note)
    return vectors


def can_build(ambient: Ambient, parsed: Condition) -> bool:
    """Whether few enough vectors need a test. Their set may still be too large to store."""
    return _small_part(ambient, parsed) is not None or _is_testable(ambient, parsed)


def build(ambient: Ambient, parsed: Condition) -> PackedSet:
    """The set, with its evident maps and measure. Raises `InputError` if it is too large."""
    part, is_testable = _small_part(ambient, parsed), _is_testable(ambient, parsed)
    # A part that is avoided is never passed over, since it decides the set's fingerprint.
    if part and (part.avoiding or not is_testable or part.cost < _tests_needed(ambient, parsed)):
        vectors = _from_part(ambient, parsed.holds, part)
    elif not is_testable:
        raise _too_many(
            ambient,
            ", more linear equations, or a condition that few weights or ranks meet, or few fail",
        )
    elif _goes_by_lines(ambient, parsed):
        may_list_lines = part is None and ambient.size > _MOST_WRITTEN_OUT
        vectors = _from_lines(ambient, parsed, may_list_lines)
    else:
        flat = parsed.solutions or Flat.whole(ambient)
        rows, avoiding = _from_flats(ambient, parsed.holds_on_solutions, [flat])
        vectors = PackedSet(ambient, rows, avoiding=avoiding)
    vectors.evident_maps, vectors.measure = evident_maps(ambient, parsed), defining_measure(parsed)
    vectors.named_measures = tuple(parsed.measures)
    return vectors


def _goes_by_lines(ambient: Ambient, parsed: Condition) -> bool:
    has_solutions = parsed.solutions is None or parsed.solutions.size > 1
    # To write out and sort the few multiples in a small field costs more than to test them.
    pays = ambient.q > (2 if ambient.size > _MOST_WRITTEN_OUT else 4)
    return pays and parsed.is_homogeneous and has_solutions


def _tests_needed(ambient: Ambient, parsed: Condition) -> int:
    points = ambient.size if parsed.solutions is None else parsed.solutions.size
    return points // (ambient.q - 1) if _goes_by_lines(ambient, parsed) else points


def _is_testable(ambient: Ambient, parsed: Condition) -> bool:
    return (
        _tests_needed(ambient, parsed) * -(-ambient.length // _USUAL_LENGTH) <= limits.TESTED_POINTS
    )


def _small_part(ambient: Ambient, parsed: Condition) -> _Part | None:
    parts = (part for name in parsed.measures for part in _parts(ambient, name, parsed))
    part = min(parts, default=None)
    fits = part and part.cost * ambient.length <= limits.TESTED_DIGITS
    return part if part and fits and part.cost * tuning.COMPLEMENT_SPREAD < ambient.size else None


def _too_many(ambient: Ambient, other_remedy: str) -> InputError:
    most = int(math.log(limits.TESTED_POINTS + 0.5, ambient.q))
    return InputError(
        f"{ambient} has too many points to test each; the limit is {limits.TESTED_POINTS:,}, "
        f"so use up to {most} coordinates{other_remedy}"
    )


def _call(function: Callable[[Values], Any], columns: Columns) -> Values:
    spread = np.broadcast_arrays(*columns)
    rows = np.stack([column.ravel() for column in spread], axis=1).astype(np.int64)
    verdicts = np.asarray(function(rows))
    if verdicts.shape != (len(rows),) or verdicts.dtype != bool:
        raise InputError("a condition must give one True or False for each row of its array")
    return verdicts.reshape(spread[0].shape)


def _from_lines(ambient: Ambient, parsed: Condition, may_list_lines: bool) -> PackedSet:
    """One vector of each line is tested. Zero has a verdict of its own."""
    flats = (parsed.solutions or Flat.whole(ambient)).normalised()
    lines, avoiding = _from_flats(
        ambient, parsed.holds_on_solutions, flats, ambient.q - 1, parsed.has_zero
    )
    # A set of lines always has zero.
    if may_list_lines and parsed.has_zero:
        return PackedSet(ambient, lines, projective=True, avoiding=avoiding)
    zero = ambient.zero if parsed.has_zero != avoiding else ambient.nothing
    return PackedSet(ambient, _multiples(ambient, lines, zero), avoiding=avoiding)


def _multiples(ambient: Ambient, lines: Rows, first: Rows) -> Rows:
    """`first`, and then the nonzero multiples; sorted in place, which saves a large copy."""
    ambient.enforce_count(count := len(first) + len(lines) * (ambient.q - 1))
    rows = np.empty((count, ambient.width), np.uint64)
    rows[: len(first)] = first
    for factor, block in enumerate(np.split(rows[len(first) :], ambient.q - 1)):
        for at in range(0, len(lines), _BLOCK_POINTS):
            some = lines[at : at + _BLOCK_POINTS]
            block[at : at + _BLOCK_POINTS] = ambient.add(np.zeros_like(some), some, factor + 1)
    if ambient.width == 1:
        rows[:, 0].sort()
    return rows


def _from_flats(
    ambient: Ambient, test: Test, flats: list[Flat], multiples: int = 1, others: int = 0
) -> tuple[Rows, bool]:
    """The points that pass, and False; or if nearly all vectors do, those that fail, and True.

    Each point stands for `multiples` vectors, and the set has `others` besides.
    """
    halves = [flat.halves() for flat in flats if flat.size]
    tables = [_verdicts(ambient, test, heads, tails) for heads, tails in halves]
    passed = sum(int(np.count_nonzero(table)) for table in tables)
    # Flats that hold over half of all vectors hold all, so no failure lies outside them.
    avoiding = (
        tuning.COMPLEMENT_SPREAD * (ambient.size - passed * multiples - others) < ambient.size
    )
    count = sum(table.size for table in tables) - passed if avoiding else passed
    ambient.enforce_count(count)
    rows, end = np.empty((count, ambient.width), np.uint64), 0
    for (heads, tails), table in zip(halves, tables, strict=True):
        # Where no coordinate is in both, as is usual, the sum is one of bits.
        is_apart = not (_support(ambient, heads) & _support(ambient, tails)).any()
        add: Callable[[Rows, Rows], Rows] = np.bitwise_or if is_apart else ambient.add
        for head, line in zip(heads, table, strict=True):
            chosen = tails.take(np.flatnonzero(line != avoiding), axis=0)
            start, end = end, end + len(chosen)
            rows[start:end] = add(chosen, head[None])
    return rows, avoiding


def _support(ambient: Ambient, rows: Rows) -> Values:
    return np.asarray(ambient.unpack(np.bitwise_or.reduce(rows, axis=0)[None])[0] != 0)


def _verdicts(ambient: Ambient, test: Test, heads: Rows, tails: Rows) -> Values:
    """For each sum of a head and a tail, in a table with the heads down its side."""
    field = FieldArrays.of(ambient.field)
    side, top = (ambient.unpack(rows).T.astype(field.dtype, order="C") for rows in (heads, tails))
    uses = [*zip(_support(ambient, heads), _support(ambient, tails), strict=True)]
    table, step = np.empty((len(heads), len(tails)), bool), max(1, _BLOCK_POINTS // len(tails))
    for at in range(0, len(heads), step):
        _core.check_interrupt()
        # A coordinate that varies along one edge alone is worked on along that edge alone.
        columns = [
            field.add(down, along) if in_side and in_top else along if in_top else down
            for down, along, (in_side, in_top) in zip(
                side[:, at : at + step, None], top[:, None], uses, strict=True
            )
        ]
        table[at : at + step] = test(columns)
    return table


def _from_part(ambient: Ambient, test: Test, part: _Part) -> PackedSet:
    candidates = (_of_weights if part.measure == "weight" else _of_ranks)(ambient, part.values)
    kind, kept = np.min_scalar_type(ambient.q - 1), []
    for rows in ambient.blocks(candidates):
        _core.check_interrupt()
        verdicts = test(np.ascontiguousarray(ambient.unpack(rows).T, kind))
        kept.append(rows[np.broadcast_to(verdicts, len(rows)) != part.avoiding])
    return PackedSet(ambient, np.vstack(kept), avoiding=part.avoiding)


def _parts(ambient: Ambient, measure: str, condition: Condition) -> Iterator[_Part]:
    verdicts, q, length = condition.verdicts(measure), ambient.q, ambient.length
    for avoiding, certain in ((False, NO), (True, YES)):
        values = np.flatnonzero(verdicts != certain).tolist()
        if measure == "weight":
            most = min(max((_steps(ambient, w) for w in values), default=0), 64)
            cost = sum(math.comb(length, w) * (q - 1) ** w for w in range(most + 1))
        else:
            lines = math.prod(q**size - 1 for size in ambient.shape or ()) // (q - 1)
            cost = min(lines + 1, _BEYOND_REACH) ** max(values, default=0)
        yield _Part(cost, avoiding, measure, values)


def _steps(ambient: Ambient, weight: int) -> int:
    """Over GF(2), a heavy vector is the complement of a light one."""
    return min(weight, ambient.length - weight) if ambient.q == 2 else weight


def _of_weights(ambient: Ambient, weights: list[int]) -> Rows:
    shells, ones = [ambient.zero], ambient.pack(np.ones((1, ambient.length)))
    for weight in range(max((_steps(ambient, w) for w in weights), default=0)):
        # A shell is in the order of its leading positions, so those below one are its first rows.
        longer = (
            ambient.add(
                shells[-1][: math.comb(at, weight) * (ambient.q - 1) ** weight], unit[None], c
            )
            for at, unit in enumerate(ambient.identity()[::-1])
            for c in range(1, ambient.q)
        )
        shells.append(np.vstack([*longer]))
    chosen = (shells[w] if w < len(shells) else shells[ambient.length - w] ^ ones for w in weights)
    return np.vstack([ambient.nothing, *chosen])


def _of_ranks(ambient: Ambient, ranks: list[int]) -> Rows:
    """The matrices of the highest rank or less, as sums of that many matrices of rank one."""
    assert ambient.shape is not None
    if not any(ranks):
        return ambient.zero
    height, width = ambient.shape
    # A matrix of rank one is a column times a row. The loop runs over the shorter of the two.
    short = ambient_space(ambient.field, min(height, width))
    lines = short.distinct(short.normalise(short.points(short.identity(), short.zero)[1:]))
    units = np.eye(max(height, width), dtype=np.uint16)
    bases = (
        ambient.pack(np.kron(units, line) if width <= height else np.kron(line, units))
        for line in short.unpack(lines)
    )
    ball = simple = ambient.distinct(np.vstack([ambient.points(b, ambient.zero) for b in bases]))
    for _ in range(max(ranks) - 1):
        ball = ambient.distinct(np.vstack([ambient.add(ball, matrix[None]) for matrix in simple]))
    return ball
