"""One saved result as a list of claims, and the checks that every kind of result shares.

A check takes the keys that it has settled. Whatever is left is reported as not checked, so a key
that no check knows can never pass for a true one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from enspace.algebra.distributions import distribution
from enspace.algebra.packed_space import PackedSpace
from enspace.algebra.subspace import Subspace, public_space
from enspace.certificates.plain import RejectedError
from enspace.cli.session import Record
from enspace.errors import InputError, quoted

# These keys say which question was asked, and claim nothing.
_QUESTION_KEYS = ("min_dim", "shard", "begun", "weak", "overlap", "unlisted")


class FalseClaimError(Exception):
    """A false claim. Its text completes the sentence "The space ..." or "The result ..."."""


def insist(condition: bool, fault: str) -> None:
    if not condition:
        raise FalseClaimError(fault)


class Dimensions(NamedTuple):
    """The dimensions that were asked for, as far as the user has said."""

    least: int | None
    most: int | None


class Claims:
    def __init__(self, name: str, line: int, record: Record, asked: Dimensions) -> None:
        self.name, self.line, self.record, self._asked = name, line, record, asked
        self._settled = {*_QUESTION_KEYS, "dim", "basis", "offset"}
        # The bound that a certificate has proven.
        self.proven: int | None = None
        # False claims that do not keep the others from being checked.
        self.faults: list[str] = []

    def take(self, key: str) -> Any:
        """The value of a key, which the caller then checks."""
        self._settled.add(key)
        return self.record.get(key)

    def unchecked(self) -> list[str]:
        rest = (key for key in self.record if key not in self._settled)
        return [key for key in rest if self.record[key] is not None]

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.name}, line {self.line}: {cause}")

    @property
    def has_space(self) -> bool:
        return self.record.get("basis", ()) is not None and not self.is_count

    @property
    def is_count(self) -> bool:
        return "by_dim" in self.record and "basis" not in self.record

    @property
    def is_maximum(self) -> bool:
        return "optimal" in self.record or "upper_bound" in self.record

    def check_space(self, space: PackedSpace, stated_dim: int) -> None:
        insist(space.dim == stated_dim, f"has dimension {space.dim}, not {stated_dim}")
        least, most = self._asked
        is_asked = (least or 0) <= space.dim and (most is None or space.dim <= most)
        insist(is_asked, f"has dimension {space.dim}, which was not asked for")

    def check_counts(self, most_dim: int, true_counts: Iterable[int]) -> None:
        """Check `total`, `by_dim` and `complete`. `true_counts` start at 0, and may end early."""
        by_dim, total, complete = self.record["by_dim"], self.take("total"), self.take("complete")
        insist(type(complete) is bool, f"has {quoted(complete)} for complete, not true or false")
        if by_dim is None:
            insist(total is None and not complete, "has no counts by dimension")
            return
        is_table = isinstance(by_dim, dict) and all(
            type(count) is int and count >= 0 for count in by_dim.values()
        )
        insist(is_table, "has counts that are no whole numbers")
        is_sum = type(total) is int and total == sum(by_dim.values())
        insist(is_sum, f"has the total {quoted(total)}, which is not the sum of its counts")
        least, most = self._asked
        least = int(most != 0) if least is None else least
        asked = range(least, (most_dim if most is None else min(most, most_dim)) + 1)
        remedy = "if the search had --dim, give it here too"
        for key in by_dim.keys() - map(str, asked):
            raise FalseClaimError(
                f"counts dimension {quoted(key)}, which was not asked for; {remedy}"
            )
        # A shard, or a search that was stopped, has counted only some.
        is_whole, dim = complete and "shard" not in self.record, -1
        for dim, true in zip(range(asked.stop), true_counts, strict=False):
            stated = by_dim.get(str(dim), 0)
            insist(
                dim not in asked or stated == true or (stated < true and not is_whole),
                f"counts {stated:,} of dimension {dim}, but there are {true:,}"
                + f"; {remedy}" * (not stated),
            )
        if "shard" not in self.record and (not asked or dim == asked[-1]):
            self._settled.add("by_dim")
        elif complete:
            self._settled.remove("complete")

    def check_equations(self, space: PackedSpace) -> None:
        """Two systems have the same solutions exactly when their augmented rows span one space."""
        if (stated := self.take("equations")) is None:
            return
        ambient = space.ambient
        span_of = partial(
            Subspace, field=ambient.outer.field, length=ambient.outer.length + 1, subfield=ambient.q
        )
        try:
            rows = [[*equation["coefficients"], equation["constant"]] for equation in stated]
            span = span_of(rows)
        except (KeyError, TypeError, InputError):
            raise FalseClaimError("has damaged equations") from None
        true = [[*form, constant] for form, constant in public_space(space).equations]
        is_same = span == span_of(true)
        insist(is_same, "is not the set of solutions of its equations")

    def check_distributions(self, space: PackedSpace) -> None:
        """Check `weights` and `ranks`, unless the space is too large for that."""
        for key, measure in (("weights", "weight"), ("ranks", "rank")):
            if self.record.get(key) is None:
                continue
            is_possible = measure == "weight" or space.ambient.outer.shape is not None
            insist(is_possible, "has ranks, but its vectors are no matrices; give --shape")
            if (true := distribution(space, measure)) is not None:
                stated = self.take(key)
                is_same = stated == {str(value): count for value, count in true.items()}
                is_whole = is_same and all(type(count) is int for count in stated.values())
                insist(is_whole, f"has other {key} than are stated")

    def check_bound(
        self,
        dim: int | None,
        prove: Callable[[Any], int],
        exceeds: Callable[[int], bool | None],
    ) -> None:
        """Check `optimal`, `upper_bound`, `proof` and `certificate`.

        `dim` is that of the result's space. `prove` gives a certificate's bound. `exceeds` says
        whether some space is above a dimension, or None if only a search could tell.
        """
        record = self.record
        claimed = self._claimed_bound(dim)
        if (certificate := self.take("certificate")) is not None:
            self.proven = proven = self._checked_certificate(certificate, prove)
            if claimed is None or (dim is None and self._least() is None):
                # Release 0.2.1 did not store the least dimension, so the certificate is the claim.
                claimed = proven
            insist(
                proven <= claimed,
                f"has a certificate that proves a bound of {proven}, not {claimed}",
            )
        elif claimed is not None and not self._is_within_limit(claimed):
            # A shard bounds only its own part of the search.
            verdict = None if "shard" in record else exceeds(claimed)
            remedy = "--max-dim" if dim is not None else "--min-dim"
            insist(
                not verdict,
                f"{'is not the largest' if dim is not None else 'denies a space that exists'}; "
                f"if the search had --dim or {remedy}, give it here too",
            )
            if verdict is None:
                return
        elif claimed is not None and self._asked.most is None:
            return
        self._settled |= {"optimal", "upper_bound", "proof"}

    def _claimed_bound(self, dim: int | None) -> int | None:
        """The least dimension that the result says no space is above."""
        optimal, upper = self.record.get("optimal", False), self.record.get("upper_bound")
        insist(type(optimal) is bool, f"has {quoted(optimal)} for optimal, not true or false")
        insist(upper is None or type(upper) is int, f"has the bound {quoted(upper)}, no integer")
        if upper is not None and dim is not None:
            insist(upper >= dim, f"has dimension {dim}, which is above its bound of {upper}")
        bounds = [] if upper is None else [upper]
        if optimal:
            bounds.append((self._least() or 0) - 1 if dim is None else dim)
        else:
            self._settled.add("optimal")
        return min(bounds, default=None)

    def _least(self) -> int | None:
        least = self.record.get("min_dim") if self._asked.least is None else self._asked.least
        insist(least is None or type(least) is int, f"has {quoted(least)} for min_dim, no integer")
        return least

    def _is_within_limit(self, bound: int) -> bool:
        """Whether the bound may only say that no larger space was asked for."""
        if self._asked.most is not None:
            return bound >= self._asked.most
        # Text, and the JSON of the first release, need not name a proof.
        return self.has_space and self.record.get("proof") in ("limit", None)

    def _checked_certificate(self, certificate: Any, prove: Callable[[Any], int]) -> int:
        try:
            proven = prove(certificate)
        except RejectedError as error:
            raise FalseClaimError(f"has a certificate that {error}") from None
        arguments = [part["argument"] for part in certificate["parts"]]
        proof = self.record.get("proof")
        insist(
            proof in (None, *arguments), f"has a certificate by another proof than {quoted(proof)}"
        )
        return proven
