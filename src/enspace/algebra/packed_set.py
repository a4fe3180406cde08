"""A set as the package works on it. `VectorSet` is its public face."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from enspace import limits
from enspace.algebra.ambient import Ambient, Rows
from enspace.algebra.maps import Map
from enspace.algebra.packed_space import PackedSpace
from enspace.errors import InputError

if TYPE_CHECKING:
    from enspace.algebra.orthogonality import Orthogonality

_SAMPLE = 256


class Measure(NamedTuple):
    """Says that a set is all the vectors of some weights, or of some ranks."""

    name: str
    allowed: tuple[bool, ...]


class PackedSet:
    """The sorted rows `listed`; their lines, if `projective`; or all others, if `avoiding`."""

    # What the set's condition shows: the measure that defines it, and linear maps that keep it.
    measure: Measure | None = None
    evident_maps: tuple[Map, ...] = ()
    # Forms that must vanish on a space. The set then has only isotropic vectors, and `measure` and
    # `evident_maps` are about the set from which those were taken.
    orthogonality: Orthogonality | None = None
    # The measures that its condition speaks of, alone or not.
    named_measures: tuple[str, ...] = ()
    # False only in an `UnlistedSet`.
    is_listed = True

    def __init__(
        self, ambient: Ambient, rows: Rows, projective: bool = False, avoiding: bool = False
    ) -> None:
        if projective:
            rows = ambient.normalise(rows[rows.any(axis=1)])
        self.ambient = ambient
        self.listed = listed = ambient.distinct(rows)
        self.projective = projective
        self.avoiding = avoiding
        size = len(listed) * (ambient.q - 1 if projective else 1)
        self.size: int = ambient.size - size if avoiding else size + projective
        lists_zero = size > 0 and not any(listed[0].tolist())
        self.has_zero = projective or lists_zero != avoiding

    def __reduce__(self) -> tuple[Any, ...]:
        known = {"measure": self.measure, "orthogonality": self.orthogonality}
        return PackedSet, (self.ambient, self.listed, self.projective, self.avoiding), known

    def written(self) -> PackedSet:
        return self

    @property
    def can_be_written(self) -> bool:
        """False only in an `UnlistedSet`."""
        return True

    @property
    def can_be_held(self) -> bool:
        """Whether a search by levels can hold it as a bitset or a list."""
        is_small = self.ambient.size <= limits.LEVEL_POINTS
        return self.can_be_written and (is_small or not self.avoiding)

    @property
    def most_size(self) -> int:
        """The size; or if that is not known without writing the set out, a bound on it."""
        return self.size

    @property
    def weights(self) -> tuple[bool, ...] | None:
        """For each weight, whether a vector may have it; if permutations are known to keep it."""
        return self.measure.allowed if self.measure and self.measure.name == "weight" else None

    @property
    def pair_condition(self) -> Orthogonality | None:
        """The forms, if it is not enough for them that a space's vectors are in the set."""
        forms = self.orthogonality
        return forms if forms and forms.is_about_pairs and self.most_size > self.ambient.q else None

    def isotropic(self, orthogonality: Orthogonality) -> PackedSet:
        """The set for the spaces on which some forms vanish."""
        if orthogonality.is_alternating:
            vectors = PackedSet(self.ambient, self.listed, self.projective, self.avoiding)
        else:
            rows = self.points() if self.avoiding else self.listed
            is_projective = self.projective and not self.avoiding
            vectors = PackedSet(self.ambient, rows[orthogonality.is_isotropic(rows)], is_projective)
        if orthogonality.has_lift and self.has_zero and self.ambient.q > 2 and not self.measure:
            # The lift has whole lines only, so its group need not keep any other point.
            lines = vectors.forbidden(False) if vectors.avoiding else vectors.lines()
            vectors = PackedSet(self.ambient, lines, True, vectors.avoiding)
        vectors.measure, vectors.evident_maps = self.measure, self.evident_maps
        vectors.orthogonality, vectors.named_measures = orthogonality, self.named_measures
        return vectors

    @cached_property
    def lifted(self) -> PackedSet:
        """The set whose plain spaces are this one's, for a `pair_condition` that has a lift."""
        assert self.orthogonality is not None
        return PackedSet(
            self.orthogonality.lifted_ambient, self.orthogonality.lift(self.lines()), True
        )

    @cached_property
    def _keys(self) -> NDArray[Any]:
        return self.ambient.keys(self.listed)

    def holds(self, rows: Rows) -> NDArray[np.bool_]:
        ambient = self.ambient
        if not self.projective:
            return np.asarray(ambient.among(rows, self._keys) != self.avoiding)
        on_line = ambient.among(ambient.normalise(rows), self._keys)
        return np.asarray((on_line != self.avoiding) | ~rows.any(axis=1))

    def with_zero(self) -> PackedSet:
        if self.has_zero:
            return self
        rows = self.listed[1:] if self.avoiding else np.vstack((self.ambient.zero, self.listed))
        larger = PackedSet(self.ambient, rows, avoiding=self.avoiding)
        larger.evident_maps, larger.named_measures = self.evident_maps, self.named_measures
        if self.measure is not None:
            larger.measure = self.measure._replace(allowed=(True, *self.measure.allowed[1:]))
        return larger

    def restricted(self, subfield: Any) -> PackedSet:
        """The same vectors, with only the scalars of a subfield. Its `measure` stays the user's."""
        from enspace.algebra.subfields import restricted_space

        inner = restricted_space(self.ambient, subfield)
        if inner is self.ambient or (restriction := inner.restriction) is None:
            return self
        rows = (restriction.lines_inward if self.projective else restriction.inward)(self.listed)
        vectors = PackedSet(inner, rows, self.projective, self.avoiding)
        vectors.measure, vectors.named_measures = self.measure, self.named_measures
        vectors.evident_maps = tuple(map(restriction.map_inward, self.evident_maps))
        return vectors

    def listed_points(self) -> Rows:
        """The vectors listed, or forbidden, with lines written out."""
        if not self.projective:
            return self.listed
        zero = self.ambient.nothing if self.avoiding else self.ambient.zero
        return self.ambient.distinct(np.vstack((zero, self.ambient.multiples(self.listed))))

    def points(self) -> Rows:
        """Every vector of the set, in order."""
        return self._others() if self.avoiding else self.listed_points()

    def forbidden(self, affine: bool) -> Rows:
        """The vectors outside the set. For linear spaces, one of each line is enough."""
        if not self.avoiding:
            rows = self._others()
        else:
            rows = self.listed_points() if affine else self.listed
        return rows if affine else self.ambient.distinct(self.ambient.normalise(rows))

    def lines(self) -> Rows:
        """The normalised point of each line that lies wholly in a set with zero."""
        ambient = self.ambient
        if self.projective and not self.avoiding:
            return self.listed
        points = self.points()[1:]
        if ambient.q == 2:
            return points
        points = ambient.normalise(points)
        _, first, counts = np.unique(ambient.keys(points), return_index=True, return_counts=True)
        return np.asarray(points[first[counts == ambient.q - 1]])

    def usable(self, affine: bool) -> PackedSet:
        """The same spaces in a set that lists points; if linear, only whole lines and zero."""
        ambient = self.ambient
        if affine or ambient.q == 2:
            if not self.projective:
                return self
            return PackedSet(ambient, self.listed_points(), avoiding=self.avoiding)
        lines = self.forbidden(False) if self.avoiding else self.lines()
        zero = ambient.zero if self.has_zero != self.avoiding else ambient.nothing
        rows = np.vstack((zero, ambient.multiples(lines)))
        return PackedSet(ambient, rows, avoiding=self.avoiding)

    @property
    def spans_by_size(self) -> bool:
        """Whether it is too large for a proper subspace, which has at most one point in q."""
        return bool(self.size * self.ambient.q > self.ambient.size)

    def span(self, affine: bool) -> PackedSpace:
        ambient = self.ambient
        if self.spans_by_size:
            return PackedSpace.whole(ambient)
        if self.projective and not self.avoiding:
            return PackedSpace.spanned(ambient, self.listed)
        points = self.points()
        # Sorted rows reach their full rank only at the end; a sample nearly always has it.
        sample = points[:: len(points) // _SAMPLE + 1 | 1]
        if len(sample) < len(points):
            moved = ambient.subtract(sample, sample[:1])
            if len(ambient.echelon(moved)) == ambient.length:
                return PackedSpace.whole(ambient)
        if not affine:
            return PackedSpace.spanned(ambient, points)
        if not len(points):
            raise InputError("the empty set has no affine span; give at least one vector")
        return PackedSpace.spanned(ambient, ambient.subtract(points, points[:1]), points[:1])

    def fingerprint(self) -> str:
        """Stored in checkpoints and shards, so it must never change."""
        import hashlib

        ambient = self.ambient
        header = (
            f"{ambient.q} {ambient.field.modulus} {ambient.length} "
            f"{self.projective:d} {self.avoiding:d}\n"
        )
        if ambient.restriction:
            header += f"in {ambient.outer.q} {ambient.outer.field.modulus}\n"
        if self.orthogonality:
            header += f"orthogonal {self.orthogonality.digest()}\n"
        return hashlib.sha256(header.encode() + ambient.to_bytes(self.listed)).hexdigest()

    def _others(self) -> Rows:
        """Every vector that is not among the listed points."""
        ambient = self.ambient
        limits.enforce(
            ambient.size, limits.WRITTEN_POINTS, f"the size of {ambient}", "use fewer coordinates"
        )
        everything = ambient.points(ambient.identity(), ambient.zero)
        return everything[~ambient.among(everything, ambient.keys(self.listed_points()))]
