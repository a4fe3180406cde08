"""The values of options, apart from the readers so that a command loads only its own."""

from typing import Literal, get_args

from enspace.errors import InputError, quoted

VectorFormat = Literal["auto", "bits", "rows", "integers", "hex"]
KeyFormat = Literal[VectorFormat, "text"]
SBoxFormat = Literal["auto", "decimal", "hex", "bits", "polynomial"]
TableFormat = Literal["auto", "bits", "hex", "hex-number", "anf"]
Unlisted = Literal["off", "dc"]
CircuitFormat = Literal["auto", "pla", "blif", "bench", "aiger", "truth", "csv"]

CIRCUIT_FORMATS: tuple[str, ...] = get_args(CircuitFormat)
VECTOR_FORMATS: tuple[str, ...] = get_args(VectorFormat)
KEY_FORMATS: tuple[str, ...] = get_args(KeyFormat)
SBOX_FORMATS: tuple[str, ...] = get_args(SBoxFormat)
TABLE_FORMATS: tuple[str, ...] = get_args(TableFormat)


def check_format(form: str, forms: tuple[str, ...]) -> None:
    if form not in forms:
        raise InputError(f"there is no format {quoted(form)}; use {', '.join(forms)}")
