"""Sets each kind of saved result beside its input."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, partial
from typing import Any, Protocol, cast

import numpy as np

from enspace import limits
from enspace.algebra.ambient import Rows, ambient_space
from enspace.algebra.checking import has_space_above, is_maximal, plain_points, stray_point
from enspace.algebra.field import BINARY
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.plain_counts import flat_counts
from enspace.algebra.truth_tables import domain_of, prime_field, values_at
from enspace.certificates.certificate import proven_bound
from enspace.certificates.plain import PlainSet, Space, require
from enspace.cli.options import SetInput
from enspace.cli.verification.claims import Claims, Dimensions, insist
from enspace.crypto.normality import sets_of
from enspace.errors import quoted
from enspace.formats.choices import CircuitFormat, TableFormat
from enspace.formats.results.spaces import saved_space
from enspace.logic.decomposition import Restriction, shifts_within
from enspace.logic.definitions import Function, Sets
from enspace.logic.executor import Executor
from enspace.logic.function import function_of
from enspace.logic.layers import Layer, orthogonal
from enspace.logic.search import closure


class Subject(Protocol):
    def check(self, claims: Claims) -> None:
        """Adds to `claims.faults`, or raises `FalseClaimError` if checking cannot go on."""


class Set:
    """The input of `all`, `maximal` and `maximum`."""

    def __init__(self, vectors: PackedSet, affine: bool, maximal: bool) -> None:
        self._vectors, self._affine, self._maximal = vectors, affine, maximal
        self._seen: dict[object, int] = {}

    def check(self, claims: Claims) -> None:
        space = self._checked_space(claims) if claims.has_space else _no_space(claims)
        # The maximum of a function's normality is over both of its values, not over this set.
        if not claims.is_maximum or "linear_part" in claims.record:
            return
        affine = "offset" in claims.record
        insist(affine or not self._affine, "is a maximum of linear spaces, not of flats")
        claims.check_bound(
            space and space.dim,
            lambda certificate: _proven(certificate, [self._vectors], affine),
            partial(has_space_above, self._vectors, affine, space),
        )

    def _checked_space(self, claims: Claims) -> PackedSpace:
        vectors, ambient, line = self._vectors, self._vectors.ambient, claims.line
        outer, record = ambient.outer, claims.record | {"subfield": self._subfield(claims)}
        _, dim, space = saved_space(claims.name, line, record, outer.field, outer.length)
        first = self._seen.setdefault((space.offset, *space.basis), line)
        insist(first == line, f"repeats line {first}")
        claims.check_space(space, dim)
        if outer.shape is not None:
            has_shape = claims.take("shape") is None or space.ambient.outer.shape == outer.shape
            insist(has_shape, "has matrices of another shape than the set's")
        forms, basis = vectors.orthogonality, space.basis_rows
        if forms is not None and forms.products(basis, basis).any():
            claims.faults.append("has vectors that are not orthogonal")
        elif stray := stray_point(space, vectors):
            claims.faults.append(f"holds {ambient.show(stray)}, which is not in the set")
        elif self._maximal and not is_maximal(space, vectors):
            claims.faults.append("is not maximal")
        claims.check_equations(space)
        # The set may have a shape that the saved space does not show.
        claims.check_distributions(
            space._replace(ambient=ambient) if ambient.outer.shape else space
        )
        return space

    def _subfield(self, claims: Claims) -> int:
        """A space with no mark is taken over the subfield of the command line."""
        order, stated = self._vectors.ambient.q, claims.take("subfield")
        if stated is not None and type(stated) is not int:
            raise claims.refusal(f"the subfield {quoted(stated)} is no integer; fix it")
        if stated not in (None, order):
            raise claims.refusal(
                f"this space is over GF({stated}), not GF({order}); "
                "give the --field and --subfield of its search"
            )
        return order

    def has_space(self, asked: Dimensions) -> bool | None:
        """Whether a listing must hold something; None if only a search could tell."""
        least = int(not self._maximal) if asked.least is None else asked.least
        if asked.most is not None and asked.most < least:
            return False
        verdict = has_space_above(self._vectors, self._affine, None, least - 1)
        # The maximal spaces might all be too large.
        return None if verdict and self._maximal and asked.most is not None else verdict


class Functions:
    """The input of `normality`."""

    def __init__(self, source: SetInput, each: bool, bits: int | None) -> None:
        from enspace.formats.functions.truth_tables import read_named_tables

        form = cast(TableFormat, source.input_format)
        self._field = prime_field(source.field)
        self._named = read_named_tables(
            source.path, source.length, each, form, bits, source.modulus, self._field
        )

    def check(self, claims: Claims) -> None:
        mark = "weak" if claims.is_count else "linear_part"
        name, table = self._named[_index(claims, "index", mark, len(self._named))]
        _check_name(claims, name)
        weak = bool(claims.record.get("weak"))
        if claims.is_count:
            n = domain_of(table, self._field).length
            claims.check_counts(n, _flat_counts(table, self._field.order, n, weak))
            return
        sets = sets_of(table, weak, self._field)
        flat: PackedSpace | None
        if claims.has_space:
            flat, value = self._checked_flat(claims, table)
            inside = _graph_over(flat, table) if weak else flat
            flats = [inside if weak or value == index else None for index in range(len(sets))]
        else:
            flat, flats = _no_space(claims), [None] * len(sets)

        def exceeds(dim: int) -> bool | None:
            verdicts = [has_space_above(s, True, f, dim) for s, f in zip(sets, flats, strict=True)]
            return any(verdicts) or (None if None in verdicts else False)

        claims.check_bound(flat and flat.dim, lambda proof: _proven(proof, sets, True), exceeds)

    def _checked_flat(self, claims: Claims, table: Any) -> tuple[PackedSpace, int]:
        domain = domain_of(table, self._field)
        n, p = domain.length, domain.q
        _, dim, flat = saved_space(claims.name, claims.line, claims.record, self._field, n)
        claims.check_space(flat, dim)
        terms, value = claims.take("linear_part"), claims.take("value")
        is_valid = isinstance(terms, list) and len(terms) == n and all(t in range(p) for t in terms)
        insist(is_valid, "has no valid linear part")
        insist(
            not any(terms) or bool(claims.record.get("weak", True)),
            "has a linear part, though the function should be constant",
        )
        slopes = np.array(terms, np.int64)
        rests = (
            (values_at(table, domain, points) - domain.unpack(points) @ slopes) % p
            for points in flat.blocks()
        )
        if not all(rest.min() == rest.max() == value for rest in rests):
            claims.faults.append("is not one on which the function is as stated")
        claims.check_equations(flat)
        return flat, int(values_at(table, domain, flat.offset_row)[0])


class Circuit:
    """The input of `autosymmetry`."""

    def __init__(self, source: SetInput, executor: Executor) -> None:
        from enspace.formats.circuits.reading import circuit_of
        from enspace.formats.source import read_source

        self._executor = executor
        form = cast(CircuitFormat, source.input_format)
        self._read = cache(partial(circuit_of, read_source(source.path), form=form))

    def check(self, claims: Claims) -> None:
        function = self._function_in(claims)
        _check_name(claims, function.name)
        n, record = len(function.inputs), claims.record | {"dim": claims.take("degree")}
        _, degree, space = saved_space(claims.name, claims.line, record, BINARY, n)
        claims.check_space(space, degree)
        restriction = Restriction(function, Layer.of(n, orthogonal(space.basis, n)), self._executor)
        if restriction.run(_joins):
            claims.faults.append("joins an ON point to an OFF point")
        if (sums := claims.take("equations")) is not None:
            is_right = _are_checks_of(space, sums, function.inputs)
            insist(is_right, "is not the one on whose cosets its equations are constant")
        if (stated := claims.take("restriction")) is not None:
            ones, free = restriction.sizes()
            sizes = {"inputs": n - degree, "on": ones, "dc": free}
            insist(stated == sizes, f"has a restriction of other sizes: {sizes}")
        self._check_fixed_degrees(claims, function)
        # No output's space of shifts has more dimensions than there are inputs.
        claims.check_bound(
            degree, partial(self._proven, function), lambda dim: False if dim >= n else None
        )

    def _function_in(self, claims: Claims) -> Function:
        record = claims.record
        overlap = "on" if record.get("overlap") == "on" else "dc"
        unlisted = next((x for x in ("off", "dc") if record.get("unlisted") == x), None)
        outputs = self._read(overlap, unlisted).functions
        return function_of(outputs[_index(claims, "output", "degree_dc_as_0", len(outputs))])

    def _check_fixed_degrees(self, claims: Claims, function: Function) -> None:
        """A lower degree stays unchecked: it is right if other outputs share the space."""
        stated = {key: claims.record.get(key) for key in ("degree_dc_as_0", "degree_dc_as_1")}
        if all(degree is None for degree in stated.values()):
            return
        true = self._executor.run(_fixed_degrees, function)
        for (key, degree), own in zip(stated.items(), true, strict=True):
            is_possible = degree is None or (type(degree) is int and 0 <= degree <= own)
            insist(is_possible, f"has {key} of {own}, not {quoted(degree)}")
            if degree == own:
                claims.take(key)

    def _proven(self, function: Function, certificate: Any) -> int:
        """A space loses at most one dimension for each input that is set to zero."""
        inputs = certificate.get("inputs") if isinstance(certificate, dict) else None
        require(isinstance(inputs, list), "does not list its inputs")
        section = self._executor.run(_section, function, inputs)
        require(section is not None, "was made for another function")
        kept = cast(list[int], inputs)
        return len(function.inputs) - len(kept) + _proven(certificate, [section], False)


def _no_space(claims: Claims) -> PackedSpace | None:
    if not claims.is_maximum:
        raise claims.refusal("this is no space; give the output of all, maximal or maximum")
    dim = claims.record.get("dim")
    insist(dim is None, f"has dimension {quoted(dim)}, but no basis")
    return None


def _check_name(claims: Claims, name: str | None) -> None:
    stated = claims.take("name")
    insist(stated in (None, name), f"is said to be of {quoted(stated)}, which FILE has elsewhere")


def _graph_over(flat: PackedSpace, table: Any) -> PackedSpace:
    """The points (x, f(x)), for a flat on which f is affine."""
    domain = flat.ambient
    graph = ambient_space(domain.field, domain.length + 1)

    def lifted(points: Rows) -> Rows:
        return graph.pack(
            np.column_stack((domain.unpack(points), values_at(table, domain, points)))
        )

    start, ends = lifted(flat.offset_row), lifted(domain.add(flat.basis_rows, flat.offset_row))
    return PackedSpace.spanned(graph, graph.subtract(ends, start), start)


def _flat_counts(table: Any, p: int, n: int, weak: bool) -> Iterable[int]:
    if not weak:
        return flat_counts(table + 1, p, n)
    if len(table) * p > limits.WRITTEN_POINTS:
        return [len(table)]
    return flat_counts(table[:, None] == np.arange(p), p, n + 1)


def _are_checks_of(space: PackedSpace, sums: Any, inputs: tuple[str, ...]) -> bool:
    """Whether these XORs of named inputs are a basis of the space's orthogonal complement."""
    n = len(inputs)
    bits = {name: 1 << n - 1 - index for index, name in enumerate(inputs)}
    try:
        checks = [sum(bits[name] for name in terms) for terms in sums]
    except (KeyError, TypeError):
        return False
    has_repeats = any(c.bit_count() != len(terms) for c, terms in zip(checks, sums, strict=True))
    is_basis = len(checks) == n - space.dim and not has_repeats
    return is_basis and tuple(orthogonal(checks, n)) == space.basis


def _joins(sets: Sets, layer: Layer) -> bool:
    return bool(sets.on.widened(shifts_within(sets.levels, layer)) & sets.off)


def _fixed_degrees(sets: Sets) -> list[int]:
    unused = sets.levels.inputs - sets.levels.m
    return [unused + len(points.invariant_shifts()) for points in (sets.on, sets.off)]


def _section(sets: Sets, inputs: list[Any]) -> PackedSet | None:
    """The closure set with all other inputs at zero, and these in the order that is given."""
    order = sets.levels.order
    kept = [level for level, index in enumerate(order) if index in inputs]
    if len(kept) != len(inputs):
        return None
    section = sets.on.closure(sets.off).section(kept)
    if (vectors := closure.listed(section, limits.LISTED_POINTS)) is None or not kept:
        return vectors
    ambient, columns = vectors.ambient, [kept.index(order.index(index)) for index in inputs]
    rows = ambient.pack(ambient.unpack(vectors.listed)[:, columns])
    return PackedSet(ambient, rows, avoiding=vectors.avoiding)


def _index(claims: Claims, key: str, mark: str, count: int) -> int:
    """Which function of FILE a result is about. Only that command's results have the key `mark`."""
    if mark not in claims.record:
        raise claims.refusal("this is no JSON of that command; correct --of")
    index = claims.take(key) if key in claims.record else 0
    if type(index) is not int or not 0 <= index < count:
        raise claims.refusal(f"FILE has no such {key}; give the result's input")
    return index


def _proven(certificate: Any, sets: list[Any], affine: bool) -> int:
    def plain(vectors: PackedSet) -> tuple[str, PlainSet]:
        space = Space(vectors.ambient.field, vectors.ambient.length, vectors.ambient.block)
        points = plain_points(vectors.usable(affine))
        grams = vectors.orthogonality.grams.tolist() if vectors.orthogonality else []
        return vectors.fingerprint(), PlainSet(space, points, vectors.avoiding, grams)

    return proven_bound(certificate, list(map(plain, sets)), affine)
