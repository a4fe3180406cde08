"""Reads Boolean functions and functions over GF(p), as tables or as formulas."""

from __future__ import annotations

import dataclasses
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from enspace.algebra.field import Field, whole_number
from enspace.algebra.truth_tables import prime_field, to_truth_table
from enspace.errors import InputError, quoted
from enspace.formats.choices import TABLE_FORMATS, TableFormat, check_format
from enspace.formats.functions import anf, rules, splitting
from enspace.formats.functions.polynomials import may_hold_polynomials, read_polynomials
from enspace.formats.functions.splitting import Decoder, Function, Request, Values
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.syntax.literals import Literal, entry, is_hex, literal
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import readable, tokens_of
from enspace.formats.tables.table import Table, cells_of


def read_truth_tables(
    path: PathLike,
    *,
    variables: int | None = None,
    each: bool = False,
    input_format: TableFormat = "auto",
    bits: int | None = None,
    modulus: int | str | None = None,
    field: Field | int | None = None,
) -> list[NDArray[np.uint8]]:
    """Read every function of a file: truth tables in bits or hexadecimal, or formulas.

    Where the lines could be one table or several, ``variables`` settles it, or ``each`` says that
    each line is a table. With ``bits``, the file has traces on GF(2^bits), such as ``Tr(g*x^57)``.
    With a prime ``field`` p, the functions are from GF(p)^n to GF(p), and traces on GF(p^bits).
    """
    found = read_named_tables(path, variables, each, input_format, bits, modulus, field)
    return [values for _, values in found]


def read_truth_table(
    path: PathLike,
    *,
    variables: int | None = None,
    input_format: TableFormat = "auto",
    field: Field | int | None = None,
) -> NDArray[np.uint8]:
    """As `read_truth_tables`, for a file that holds one."""
    found = read_truth_tables(path, variables=variables, input_format=input_format, field=field)
    return splitting.only(path, found, "read_truth_tables")


def read_named_tables(
    path: PathLike,
    variables: int | None,
    each: bool,
    form: TableFormat,
    bits: int | None,
    modulus: int | str | None,
    field: Field | int | None = None,
) -> list[tuple[str | None, NDArray[np.uint8]]]:
    check_format(form, TABLE_FORMATS)
    p = prime_field(field).order
    if variables is not None:
        variables = whole_number(variables, "the number of variables")
    with read_source(path).reading() as source:
        if bits is not None or modulus is not None or _holds_traces(source):
            traces = read_polynomials(source, bits, modulus, True, p)
            return [(name, values.astype(np.min_scalar_type(p - 1))) for name, values in traces]
        if p > 2:
            from enspace.formats.functions.prime_functions import prime_functions

            return splitting.checked(source, prime_functions(source, p, variables, each, form))
        notation = _Bits(form)
        request = Request(notation, each, variables)
        if (array := read_array(source)) is None:
            source = readable(source)
            tokens = tokens_of(source)
            if form == "anf" or (form == "auto" and anf.holds_formulas(source, tokens)):
                return splitting.checked(source, anf.formulas(source, tokens, variables))
            found = splitting.from_text(source, tokens, request)
            if form == "auto" and variables is None and not each:
                notation.refuse_look_up_tables(found)
        elif array.ndim == 1:
            found = [Function(None, None, to_truth_table(array))]
        else:
            found = splitting.from_array(source, array, request)
        return splitting.checked(source, [_sized(function, variables) for function in found])


def _holds_traces(source: Source) -> bool:
    has_trace = re.search(rb"Tr(?:\(|[_^][^\n]{1,80}\()", source.data) is not None
    return has_trace and may_hold_polynomials(source)


def _sized(function: Function, variables: int | None) -> Function:
    values = function.values
    if isinstance(values, InputError) or variables in (None, len(values).bit_length() - 1):
        return function
    error = InputError(f"{len(values):,} entries do not fit --variables; drop the option")
    return function._replace(values=error)


@dataclass
class _Bits:
    form: TableFormat
    option: str = "--variables"
    outputs_are_words: bool = False
    least_entries: int = 16
    # The readings that join the words of what may be a look-up table, by their line and size.
    doubts: dict[tuple[int | None, int], InputError] = dataclasses.field(default_factory=dict)

    def decoder(self, source: Source, cells: Group, radix: int | None) -> Decoder:
        form = self.form if self.form != "auto" else _detect(source, cells, radix)
        is_doubtful = form == "hex" and _may_be_entries(cells)

        def decode(part: Group) -> Values:
            values = _table(source, form, part)
            if is_doubtful and len(part.items) > 1 and (not part.name or _may_be_entries(part)):
                self.doubts[part.line, len(values)] = source.error(
                    part.line,
                    f"{quoted(part.items[0])} and the words after it may be the entries of a "
                    "look-up table, which is no Boolean function; if they are the parts of a "
                    "truth table, say --input-format hex",
                )
            return values

        return decode

    def refuse_look_up_tables(self, found: list[Function]) -> None:
        for _, line, values in found:
            if not isinstance(values, InputError) and (line, len(values)) in self.doubts:
                raise self.doubts[line, len(values)]

    def tuples(self, table: Table) -> Group | None:
        return None


def _may_be_entries(cells: Group) -> bool:
    """Whether hexadecimal words are as likely a look-up table as one truth table in groups."""
    words = cells_of(cells)
    spelled = {word: _from_hex(word) or "0" for word in set(words)}
    width = max(map(len, spelled.values()))
    is_listed = cells.separator == "," or _literal(words[0]) is not None
    # Such as "c 5 6 b ...", whose 16 values are all below 16.
    if len(words) >= 16 and max(int(bits, 2) for bits in spelled.values()) < len(words):
        return True
    digits = set("".join(spelled))
    is_decimal = len(words) > 3 and len(digits) > 8 and all(map(str.isdigit, digits))
    return rules.is_long_for_truth_table(len(words), width, is_listed or is_decimal)


def _detect(source: Source, cells: Group, radix: int | None) -> TableFormat:
    words = cells_of(cells)
    literals = [found for word in set(words) if len(word) > 2 and (found := _literal(word))]
    if literals and all(found.radix == 16 for found in literals):
        if len(words) > 3 and all(found.value < 2 for found in literals):
            if all(found.bits == 1 for found in literals):
                return "bits"
            raise source.error(
                cells.line,
                "each entry may be one value, or several packed in hexadecimal; "
                "say --input-format bits or hex",
            )
    elif radix != 16 or len(words) > 1:
        text = "".join(word for word in words if is_hex(word) and word[:2] != "0b")
        if not rules.is_hexadecimal_text(text) or max(map(len, words)) == 1:
            return "bits"
        # Such as "12, 5, 6, 11", which is an S-box given to the wrong command.
        are_small_decimals = len(words) > 1 and text.isdigit() and max(map(len, words)) <= 3
        if are_small_decimals and _is_listed(cells):
            raise source.error(
                cells.line,
                "these numbers are no bits; correct them, or if they are hexadecimal, "
                "say --input-format hex",
            )
    source.note(
        None, "read hexadecimal with f(0) first; for f(0) last, say --input-format hex-number"
    )
    return "hex"


def _is_listed(cells: Group) -> bool:
    """Hexadecimal in groups has no commas, and its groups are of one width."""
    return cells.separator == "," or len({len(word) for word in cells_of(cells)}) > 1


def _literal(word: str) -> Literal | None:
    """A literal that names its base. Bare hexadecimal may begin with 0b by chance."""
    found = None if word.isdigit() else literal(word)
    return found if found and found.radix else None


def _table(source: Source, form: TableFormat, cells: Group) -> Values:
    words = cells_of(cells)
    spell = _as_bits if form == "bits" else _from_hex
    known = {word: spell(word) for word in set(words)}
    if None in known.values():
        at = next(at for at, word in enumerate(words) if known[word] is None)
        raise source.error(cells.line_of(at), _fault(words[at], form))
    parts = [known[word] or "" for word in words]
    odd = next((at for at, part in enumerate(parts) if len(part) != len(parts[0])), None)
    if odd and form != "bits" and any(word[:2] in ("0x", "0X") for word in words):
        raise source.error(
            cells.line_of(odd),
            f"{quoted(words[odd])} is not as wide as the first word; pad them all with zeros",
        )
    bits = "".join(parts)
    return to_truth_table(bits[::-1] if form == "hex-number" else bits)


def _as_bits(word: str) -> str | None:
    if not word.strip("01"):
        return word
    found = _literal(word)
    if found and found.radix == 2:
        return f"{found.value:0{found.bits}b}"
    value = None if word.isdigit() else entry(word)
    return str(value) if value in (0, 1) else None


def _from_hex(word: str) -> str | None:
    if is_hex(word):
        return f"{int(word, 16):0{4 * len(word.lower().removeprefix('0x'))}b}"
    found = _literal(word)
    return f"{found.value:0{found.bits}b}" if found and found.radix == 16 else None


def _fault(word: str, form: TableFormat) -> str:
    if word == "...":
        return "'...' shows that the printout is cut short; save all of it"
    if form != "bits":
        return f"{quoted(word)} is no hexadecimal number; correct it"
    if word == "-1":
        return "'-1' is no bit; turn each sign s into (1 - s)/2"
    stray = word.strip("01")[0] if len(word) > 8 and word.count("0") + word.count("1") > 4 else word
    hint = ", or say --input-format hex" if is_hex(word) and len(word) > 1 else ""
    return f"{quoted(stray)} is no bit; make it 0 or 1{hint}"
