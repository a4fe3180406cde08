"""Pickles of functions that were read from a PLA look for these two classes in this module."""

from enspace.formats.circuits.pla import _Origin, _Output

__all__ = ["_Origin", "_Output"]
