"""The options that several commands share, each group gathered into one value."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from enspace.algebra.ambient import Ambient
from enspace.algebra.field import Field
from enspace.algebra.packed_set import PackedSet
from enspace.algebra.vector_set import VectorSet, packed_set
from enspace.cli.session import Session, plural
from enspace.engines.query import METHODS, Method, Problem, Query
from enspace.errors import InputError, quoted
from enspace.formats.choices import VECTOR_FORMATS, VectorFormat
from enspace.formats.source import name_of
from enspace.search.strategy import with_symmetry

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

FILE = click.Path(allow_dash=True, readable=False)
NATURAL = click.IntRange(min=0)


def gathered(name: str, kind: Any, *options: Decorator) -> Decorator:
    """Add the options, and pass those that are fields of a dataclass as one argument."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**arguments: Any) -> Any:
            names = [field.name for field in dataclasses.fields(kind) if field.name in arguments]
            value = kind(**{key: arguments.pop(key) for key in names})
            return command(**arguments, **{name: value})

        decorated: Command = wrapper
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def _shard(_context: object, _option: object, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d{1,9})/(\d{1,9})", text)):
        raise click.BadParameter(f"{quoted(text)} is not I/N; the first of four shards is 0/4")
    return int(match[1]), int(match[2])


def _shape(_context: object, _option: object, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (match := re.fullmatch(r"(\d{1,9}) ?[xX\u00d7*,] ?(\d{1,9})", text)):
        raise click.BadParameter(f"{quoted(text)} is not RxC; three rows of four are 3x4")
    return int(match[1]), int(match[2])


def _plot(_context: object, _option: object, path: str | None) -> str | None:
    if path is not None:
        from enspace.cli.plots import check_plot

        check_plot(path)
    return path


def input_format_option(formats: tuple[str, ...]) -> Decorator:
    return click.option(
        "--input-format",
        type=click.Choice(formats, case_sensitive=False),
        default="auto",
        help="How to read FILE, if it could be read in two ways.",
    )


def plot_option(what: str) -> Decorator:
    return click.option(
        "--plot", type=FILE, callback=_plot, metavar="FILE", help=f"Draw {what} (.png, .svg, .pdf)."
    )


_json = click.option("--json", is_flag=True, help="Print one JSON object a line.")
_quiet = click.option("--quiet", "-q", is_flag=True, help="No notes and no progress.")
_limits = (
    click.option("--threads", type=int, metavar="N", help="Default: all cores."),
    click.option("--timeout", type=float, metavar="SECONDS", help="Stop then, with status 3."),
)
_checkpoint = click.option(
    "--checkpoint", type=FILE, metavar="FILE", help="Save here, and resume from it."
)

resumable_options = gathered("session", Session, _json, _quiet, *_limits, _checkpoint)
output_options = gathered("session", Session, _json, _quiet, *_limits)
run_options = gathered(
    "session",
    Session,
    _json,
    _quiet,
    *_limits,
    _checkpoint,
    click.option("--shard", callback=_shard, metavar="I/N", help="Do part I (from 0) of N."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option(
        "--symmetry",
        default="auto",
        metavar="GROUP",
        help="auto (the default), off, permutation, monomial, semimonomial, left-right, or a file.",
    ),
    click.option("--stats", is_flag=True, help="Say what was done, and where the time went."),
    click.option("--estimate", is_flag=True, help="Only predict the time and the results."),
)


@dataclass(frozen=True)
class SetInput:
    file: str | None
    where: str | None
    field: int
    modulus: str | None
    length: int | None
    shape: tuple[int, int] | None
    input_format: VectorFormat
    projective: bool
    avoid: bool
    add_zero: bool
    affine: bool
    subfield: int | None = None
    orthogonal: str | None = None

    @property
    def path(self) -> str:
        if self.file is None:
            raise InputError(
                "there is no input; give a FILE, a condition with --where, or only --length"
            )
        return self.file

    def read(self, session: Session, for_spaces: bool = True) -> PackedSet:
        is_whole = self.file is None and not (self.length is None and self.shape is None)
        is_built = is_whole or self.where is not None
        vectors = self._build(session) if is_built else self._read(session, for_spaces)
        if self.add_zero:
            vectors = vectors.with_zero()
        if for_spaces and not (self.affine or vectors.has_zero):
            session.note(
                "zero is not in the set, so no linear space is; "
                "add it with --add-zero or --projective, or look for flats with --affine"
            )
        vectors = vectors.restricted(self.subfield)
        if self.orthogonal is None:
            return vectors
        from enspace.algebra.forms import with_forms

        return with_forms(vectors, self._forms(vectors.ambient.outer, session), self.affine)

    def _forms(self, ambient: Ambient, session: Session) -> Any:
        """A name, or the Gram matrices of a file. A name wins here, unlike that of a group."""
        from enspace.algebra.forms import FORM_NAMES
        from enspace.formats.sets.vectors import parse_matrices
        from enspace.formats.source import read_source

        path = self.orthogonal or ""
        if path in FORM_NAMES or not (path == "-" or Path(path).exists()):
            return path
        with read_source(path).reading() as source:
            grams = parse_matrices(source, ambient.field, (ambient.length, ambient.length))
            if not grams:
                raise source.error(None, "no Gram matrix; give one, or drop --orthogonal")
        session.note(f"read {len(grams)} Gram {'matrix' if len(grams) == 1 else 'matrices'}")
        return grams

    def _build(self, session: Session) -> PackedSet:
        if self.where is None and (self.projective or self.avoid):
            raise InputError("--avoid and --projective are about the vectors of a FILE; give one")
        if self.file is not None or self.projective or self.avoid:
            raise InputError(
                "--where gives the whole set; drop FILE, and use --add-zero for --projective, "
                "and `not` for --avoid"
            )
        field = Field(self.field, self.modulus)
        if self.where is None:
            public = VectorSet.full(length=self.length, shape=self.shape, field=field)
        else:
            public = VectorSet.where(self.where, length=self.length, shape=self.shape, field=field)
        verb = "built" if packed_set(public).is_listed else "took"
        session.note_input(f"{verb} a set of {repr(public).removeprefix('<VectorSet of ')[:-1]}")
        return packed_set(public)

    def _read(self, session: Session, for_spaces: bool) -> PackedSet:
        from enspace.formats.sets.vectors import read_vectors

        public = read_vectors(
            self.path,
            field=Field(self.field, self.modulus),
            length=self.length,
            shape=self.shape,
            projective=self.projective,
            input_format=self.input_format,
        )
        vectors = packed_set(public)
        listed = len(vectors.listed)
        if self.avoid and not (listed or self.length or self.shape):
            raise InputError(f"{name_of(self.path)}: no vectors, so no length; give --length")
        noun = ("forbidden " if self.avoid else "") + ("line" if self.projective else "vector")
        size = "shape {}x{}".format(*public.shape) if public.shape else f"length {public.length}"
        session.note_input(f"read {plural(listed, noun)} of {size} over {public.field}")
        if (
            for_spaces
            and not (self.projective or self.avoid or self.affine)
            and _has_no_line(vectors.restricted(self.subfield))
        ):
            session.note(
                "no vector comes with its multiples; for projective points, add --projective"
            )
        if self.avoid:
            return PackedSet(vectors.ambient, vectors.listed, self.projective, True)
        return vectors


def _has_no_line(vectors: PackedSet) -> bool:
    if vectors.ambient.q == 2 or not vectors.listed.any():
        return False
    return not len(vectors.with_zero().lines())


field_option = click.option(
    "--field", type=int, default=2, metavar="Q", help="Over GF(Q). Default: 2."
)
length_option = click.option(
    "--length", type=int, metavar="L", help="The length of integer vectors."
)
shape_option = click.option(
    "--shape", callback=_shape, metavar="RxC", help="Each vector is a matrix."
)
projective_option = click.option(
    "--projective", is_flag=True, help="Each vector stands for its whole line."
)


def set_options_in(formats: tuple[str, ...]) -> Decorator:
    return gathered(
        "source",
        SetInput,
        click.argument("file", type=FILE, required=False),
        click.option("--where", metavar="CONDITION", help="In place of FILE: 'weight >= 3'."),
        field_option,
        click.option("--modulus", metavar="POLY", help="Such as x^2+1. Default: Conway's."),
        click.option("--subfield", type=int, metavar="Q", help="Spaces linear over GF(Q) only."),
        length_option,
        shape_option,
        input_format_option(formats),
        projective_option,
        click.option("--avoid", is_flag=True, help="The set is everything but FILE's vectors."),
        click.option("--add-zero", is_flag=True, help="Put zero in the set."),
        click.option("--affine", is_flag=True, help="Affine spaces, not linear ones."),
        click.option(
            "--orthogonal",
            metavar="FORM",
            help="Only spaces on which a form is zero: euclidean, hermitian, symplectic, "
            "commuting, or a file of Gram matrices.",
        ),
    )


set_options = set_options_in(VECTOR_FORMATS)


@dataclass(frozen=True)
class Question:
    dim: int | None
    min_dim: int | None
    max_dim: int | None
    method: Method

    def about(self, source: SetInput, problem: Problem, session: Session) -> Query:
        vectors = source.read(session)
        query = Query.of(
            vectors, problem, self.dim, self.min_dim, self.max_dim, source.affine, self.method
        )
        return with_symmetry(query, session.read_symmetry(vectors.ambient))


question_options = gathered(
    "question",
    Question,
    click.option("--dim", type=NATURAL, metavar="D", help="Only this dimension."),
    click.option("--min-dim", type=NATURAL, metavar="D", help="At least this dimension."),
    click.option("--max-dim", type=NATURAL, metavar="D", help="At most this dimension."),
    click.option(
        "--method",
        type=click.Choice(METHODS),
        default="auto",
        help="One of the paper's, in Python.",
    ),
)


@dataclass(frozen=True)
class Display:
    count: bool = False
    classes: bool = False
    limit: int | None = None
    equations: bool = False
    out: str | None = None
    plot: str | None = None


trace_bits_option = click.option(
    "--bits", type=int, metavar="N", help="FILE has traces on GF(2^N), or GF(P^N)."
)
modulus_option = click.option(
    "--modulus", metavar="POLY", help="That of a polynomial's field. Default: Conway's."
)
each_option = click.option("--each", is_flag=True, help="Each line of FILE is a function.")
classes_option = click.option(
    "--classes", is_flag=True, help="One space of each class, with its size."
)
limit_option = click.option("--limit", type=NATURAL, metavar="N", help="Stop after N spaces.")
out_option = click.option(
    "--out", type=FILE, metavar="FILE", help="Write here; exact across resumed runs."
)
display_options = gathered(
    "display",
    Display,
    click.option("--count", is_flag=True, help="Count the spaces by dimension."),
    classes_option,
    limit_option,
    click.option("--equations", is_flag=True, help="Also give each space's equations."),
    out_option,
    plot_option("the counts by dimension"),
)
