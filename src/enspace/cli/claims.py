"""Sets each kind of saved result beside its input, for `verify`."""

from __future__ import annotations

from functools import cache, partial
from typing import Any, Protocol, cast

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra.checking import is_maximal, plain_points, stray_point
from enspace.algebra.field import BINARY
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.transforms import parity
from enspace.certificates.certificate import proven_bound
from enspace.certificates.plain import PlainSet, Space, require
from enspace.cli.options import SetInput
from enspace.cli.session import Record
from enspace.crypto.normality import sets_of
from enspace.errors import InputError
from enspace.formats.choices import CircuitFormat, TableFormat
from enspace.formats.spaces import saved_space
from enspace.logic import closure
from enspace.logic.decomposition import Restriction, shifts_within
from enspace.logic.definitions import Function, Sets
from enspace.logic.function import function_of
from enspace.logic.layers import Layer, orthogonal
from enspace.logic.workshop import Workshop


class Subject(Protocol):
    def space_fault(self, line: int, record: Record) -> str | None: ...

    def proven_bound(self, line: int, record: Record) -> int | None:
        """None if the certificate is about something that was not given."""


class Set:
    def __init__(self, vectors: PackedSet, maximal: bool, name: str) -> None:
        self._vectors, self._maximal, self._name = vectors, maximal, name
        self._seen: dict[object, int] = {}

    def space_fault(self, line: int, record: Record) -> str | None:
        vectors, ambient = self._vectors, self._vectors.ambient
        _, stated_dim, space = saved_space(self._name, line, record, ambient.field, ambient.length)
        if (first := self._seen.setdefault((space.offset, *space.basis), line)) != line:
            return f"repeats line {first}"
        if space.dim != stated_dim:
            return _wrong_dimension(space, stated_dim)
        if stray := stray_point(space, vectors):
            return f"holds {ambient.show(stray)}, which is not in the set"
        return "is not maximal" if self._maximal and not is_maximal(space, vectors) else None

    def proven_bound(self, line: int, record: Record) -> int | None:
        if "linear_part" in record:
            return None
        return _proven(record["certificate"], [self._vectors], "offset" in record)


class Functions:
    def __init__(self, source: SetInput, each: bool, bits: int | None, name: str) -> None:
        from enspace.formats.truth_tables import read_truth_tables

        form = cast(TableFormat, source.input_format)
        self._name = name
        self._tables = read_truth_tables(
            source.path,
            variables=source.length,
            each=each,
            input_format=form,
            bits=bits,
            modulus=source.modulus,
        )

    def _table(self, line: int, record: Record) -> NDArray[np.uint8]:
        return self._tables[_index(self._name, line, record, "index", "linear_part", self._tables)]

    def space_fault(self, line: int, record: Record) -> str | None:
        table = self._table(line, record)
        n = len(table).bit_length() - 1
        _, stated_dim, flat = saved_space(self._name, line, record, BINARY, n)
        if flat.dim != stated_dim:
            return _wrong_dimension(flat, stated_dim)
        terms = record["linear_part"]
        if not isinstance(terms, list) or len(terms) != n or any(t not in (0, 1) for t in terms):
            return "has no valid linear part"
        if any(terms) and record.get("weak") is False:
            return "has a linear part, though the function should be constant"
        points, mask = flat.points()[:, 0], sum(1 << n - 1 - i for i in range(n) if terms[i])
        values = table[points] ^ parity(points & np.uint64(mask))
        if values.min() == values.max() == record.get("value"):
            return None
        return "is not one on which the function is as stated"

    def proven_bound(self, line: int, record: Record) -> int | None:
        sets = sets_of(self._table(line, record), bool(record.get("weak")))
        return _proven(record["certificate"], sets, True)


class Circuit:
    def __init__(self, source: SetInput, name: str, workshop: Workshop) -> None:
        from enspace.formats.circuit_sources import circuit_of
        from enspace.formats.source import read_source

        self._workshop, self._name = workshop, name
        form = cast(CircuitFormat, source.input_format)
        self._read = cache(partial(circuit_of, read_source(source.path), form=form))

    def _function_in(self, line: int, record: Record) -> Function:
        overlap = "on" if record.get("overlap") == "on" else "dc"
        unlisted = next((x for x in ("off", "dc") if record.get("unlisted") == x), None)
        outputs = self._read(overlap, unlisted).functions
        index = _index(self._name, line, record, "output", "degree_dc_as_0", outputs)
        return function_of(outputs[index])

    def space_fault(self, line: int, record: Record) -> str | None:
        function = self._function_in(line, record)
        record = record | {"dim": record.get("degree")}
        _, degree, space = saved_space(self._name, line, record, BINARY, len(function.inputs))
        if space.dim != degree:
            return _wrong_dimension(space, degree)
        layer = Layer.of(len(function.inputs), orthogonal(space.basis, len(function.inputs)))
        joins = Restriction(function, layer, self._workshop).run(_joins)
        return "joins an ON point to an OFF point" if joins else None

    def proven_bound(self, line: int, record: Record) -> int | None:
        """A space loses at most one dimension for each input that is set to zero."""
        function, certificate = self._function_in(line, record), record["certificate"]
        inputs = certificate.get("inputs") if isinstance(certificate, dict) else None
        require(isinstance(inputs, list), "does not list its inputs")
        section = self._workshop.run(_section, function, inputs)
        require(section is not None, "was made for another function")
        kept = cast(list[int], inputs)
        return len(function.inputs) - len(kept) + _proven(certificate, [section], False)


def _joins(sets: Sets, layer: Layer) -> bool:
    return bool(sets.on.widened(shifts_within(sets.levels, layer)) & sets.off)


def _section(sets: Sets, inputs: list[Any]) -> PackedSet | None:
    kept = [level for level, index in enumerate(sets.levels.order) if index in inputs]
    if [sets.levels.order[level] for level in kept] != inputs:
        return None
    return closure.listed(sets.on.closure(sets.off).section(kept), limits.LISTED_POINTS)


def _index(name: str, line: int, record: Record, key: str, mark: str, among: list[Any]) -> int:
    index = record.get(key, 0)
    if mark not in record:
        raise InputError(f"{name}, line {line}: this is no JSON of that command; correct --of")
    if type(index) is not int or not 0 <= index < len(among):
        raise InputError(f"{name}, line {line}: FILE has no such {key}; give the result's input")
    return index


def _wrong_dimension(space: PackedSpace, stated: int) -> str:
    return f"has dimension {space.dim}, not {stated}"


def _proven(certificate: Any, sets: list[Any], affine: bool) -> int:
    def plain(vectors: PackedSet) -> tuple[str, PlainSet]:
        space = Space(vectors.ambient.field, vectors.ambient.length)
        points = plain_points(vectors.usable(affine))
        return vectors.fingerprint(), PlainSet(space, points, vectors.avoiding)

    return proven_bound(certificate, list(map(plain, sets)), affine)
