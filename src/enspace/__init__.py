"""Find the vector spaces enclosed in a set of vectors over a finite field.

Only the names in ``__all__``, and ``enspace.compat.sboxu``, are public.
"""

import importlib
import typing

from enspace._version import __version__

__all__ = [
    "Approximation",
    "Autosymmetry",
    "BooleanFunction",
    "Classes",
    "Counts",
    "Estimate",
    "Field",
    "Group",
    "InputError",
    "LinearityIndex",
    "Listing",
    "Maximum",
    "Normality",
    "Progress",
    "SBox",
    "SearchTimeout",
    "Separation",
    "SpaceClass",
    "Spectrum",
    "Subspace",
    "VectorSet",
    "__version__",
    "anf_to_table",
    "approximate",
    "autosymmetry",
    "classes",
    "count_flats",
    "count_m_subspaces",
    "count_subspaces",
    "equivalence",
    "estimate",
    "linearity_index",
    "m_subspaces",
    "maximal_subspaces",
    "maximum_subspace",
    "normality",
    "read_circuit",
    "read_pla",
    "read_sbox",
    "read_sboxes",
    "read_truth_table",
    "read_truth_tables",
    "read_vectors",
    "separate",
    "span",
    "subspaces",
    "symmetries",
    "write_circuit",
]

if typing.TYPE_CHECKING:
    from enspace.algebra.field import Field
    from enspace.algebra.subspace import Subspace
    from enspace.algebra.vector_set import VectorSet, span
    from enspace.crypto.equivalence import equivalence
    from enspace.crypto.m_subspaces import (
        LinearityIndex,
        count_m_subspaces,
        linearity_index,
        m_subspaces,
    )
    from enspace.crypto.normality import Normality, count_flats, normality
    from enspace.crypto.sbox import SBox, Spectrum
    from enspace.errors import InputError, SearchTimeout
    from enspace.formats.circuits.pla import read_pla
    from enspace.formats.circuits.reading import read_circuit
    from enspace.formats.circuits.writing import write_circuit
    from enspace.formats.functions.anf import anf_to_table
    from enspace.formats.functions.sboxes import read_sbox, read_sboxes
    from enspace.formats.functions.truth_tables import read_truth_table, read_truth_tables
    from enspace.formats.sets.vectors import read_vectors
    from enspace.jobs.job import Progress
    from enspace.logic.approximation import Approximation, approximate
    from enspace.logic.autosymmetry import Autosymmetry, autosymmetry
    from enspace.logic.function import BooleanFunction
    from enspace.logic.separation import Separation, separate
    from enspace.search.api import maximal_subspaces, maximum_subspace, subspaces
    from enspace.search.classes import Classes, SpaceClass, classes
    from enspace.search.counting import count_subspaces
    from enspace.search.estimates import Estimate, estimate
    from enspace.search.groups import Group, symmetries
    from enspace.search.largest import Maximum
    from enspace.search.listing import Listing
    from enspace.search.results import Counts
else:
    # Loaded on first use, so that a program pays only for the parts that it needs.
    _HOMES = {
        "algebra.field": ("Field",),
        "algebra.subspace": ("Subspace",),
        "algebra.vector_set": ("VectorSet", "span"),
        "crypto.equivalence": ("equivalence",),
        "crypto.m_subspaces": (
            "LinearityIndex",
            "count_m_subspaces",
            "linearity_index",
            "m_subspaces",
        ),
        "crypto.normality": ("Normality", "count_flats", "normality"),
        "crypto.sbox": ("SBox", "Spectrum"),
        "errors": ("InputError", "SearchTimeout"),
        "formats.functions.anf": ("anf_to_table",),
        "formats.circuits.reading": ("read_circuit",),
        "formats.circuits.writing": ("write_circuit",),
        "formats.circuits.pla": ("read_pla",),
        "formats.functions.sboxes": ("read_sbox", "read_sboxes"),
        "formats.functions.truth_tables": ("read_truth_table", "read_truth_tables"),
        "formats.sets.vectors": ("read_vectors",),
        "logic.approximation": ("Approximation", "approximate"),
        "logic.autosymmetry": ("Autosymmetry", "autosymmetry"),
        "logic.function": ("BooleanFunction",),
        "logic.separation": ("Separation", "separate"),
        "search.counting": ("count_subspaces",),
        "search.api": ("maximal_subspaces", "maximum_subspace", "subspaces"),
        "jobs.job": ("Progress",),
        "search.classes": ("Classes", "SpaceClass", "classes"),
        "search.groups": ("Group", "symmetries"),
        "search.estimates": ("Estimate", "estimate"),
        "search.listing": ("Listing",),
        "search.results": ("Counts",),
        "search.largest": ("Maximum",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(importlib.import_module(f"enspace.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'enspace' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
