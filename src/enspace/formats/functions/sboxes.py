"""Reads S-boxes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from enspace import limits
from enspace.algebra.field import whole_number
from enspace.algebra.truth_tables import variables_of
from enspace.crypto.sbox import SBox
from enspace.errors import InputError, quoted
from enspace.formats.choices import SBOX_FORMATS, SBoxFormat, check_format
from enspace.formats.functions import anf, layouts, rules, splitting
from enspace.formats.functions.polynomials import may_hold_polynomials, read_polynomials
from enspace.formats.functions.splitting import Decoder, Function, Request, Values
from enspace.formats.source import PathLike, Source, read_source
from enspace.formats.syntax.literals import in_radix, is_hex, literal, number
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import readable, tokens_of
from enspace.formats.tables.table import LINES, MATRICES, Table, cells_of, joined

_RADIX = {"decimal": 10, "hex": 16, "bits": 2}
# A word of this many hexadecimal digits is several entries, run together.
_RUN_DIGITS = 8


def read_sboxes(
    path: PathLike,
    *,
    bits: int | None = None,
    output_bits: int | None = None,
    each: bool = False,
    input_format: SBoxFormat = "auto",
    modulus: int | str | None = None,
) -> list[SBox]:
    """Read every look-up table of a file, as programs or papers print them, each with its name.

    Where a grid could be one table or several, ``bits`` gives the number of input bits, or
    ``each`` says that each line is a table. The file may also hold polynomials on GF(2^bits),
    or the Boolean formulas of each S-box's output bits.
    """
    check_format(input_format, SBOX_FORMATS)
    bits = None if bits is None else whole_number(bits, "the number of input bits", 1)
    with read_source(path).reading() as source:
        if input_format == "polynomial" or modulus is not None or may_hold_polynomials(source):
            tables = read_polynomials(source, bits, modulus, False)
            return [
                SBox(values, output_bits=output_bits or variables_of(len(values)), name=name)
                for name, values in tables
            ]
        request = Request(_Entries(input_format, bits, output_bits), each, bits)
        if (array := read_array(source)) is not None:
            found = splitting.from_array(source, array, request)
        else:
            source = readable(source)
            tokens = tokens_of(source)
            if input_format == "auto" and anf.holds_only_formulas(source, tokens):
                from enspace.formats.functions.coordinates import read_coordinates

                boxes = read_coordinates(source, tokens, bits, output_bits)
                return [SBox(values, output_bits=size, name=name) for name, values, size in boxes]
            found = splitting.from_text(source, tokens, request)
        sized = [_sized(function, bits, output_bits) for function in found]
        return [
            SBox(values, output_bits=output_bits, name=name)
            for name, values in splitting.checked(source, sized)
        ]


def read_sbox(
    path: PathLike,
    *,
    bits: int | None = None,
    output_bits: int | None = None,
    input_format: SBoxFormat = "auto",
) -> SBox:
    """As `read_sboxes`, for a file that holds one."""
    found = read_sboxes(path, bits=bits, output_bits=output_bits, input_format=input_format)
    return splitting.only(path, found, "read_sboxes")


def _sized(function: Function, bits: int | None, output_bits: int | None) -> Function:
    if isinstance(function.values, InputError):
        return function
    try:
        if bits not in (None, SBox(function.values, output_bits=output_bits).input_bits):
            raise InputError(f"{len(function.values):,} entries do not fit --bits; correct it")
    except InputError as error:
        return function._replace(values=error)
    return function


@dataclass
class _Entries:
    form: SBoxFormat
    bits: int | None
    output_bits: int | None
    option: str = "--bits"
    outputs_are_words: bool = True
    least_entries: int = 8

    def decoder(self, source: Source, cells: Group, radix: int | None) -> Decoder:
        words = cells_of(cells)
        bare = rules.bare_words(words)
        is_binary = bool(bare) and not any(word.strip("01") for word in bare)
        if self.form == "bits" or (radix == 2 and is_binary):
            return partial(_entries, source, 2)
        if self.form == "auto" and rules.are_padded_bits(bare):
            raise source.error(
                cells.line, "these entries may be binary; say --input-format bits, or decimal"
            )
        long = sum(len(word) >= _RUN_DIGITS and _is_unmarked(word) for word in words)
        if 2 * long > len(words):
            return partial(self._run_together, source)
        if self.form != "auto":
            return partial(_entries, source, _RADIX[self.form])
        if rules.has_hexadecimal_entries(words):
            source.note(None, "read the entries as hexadecimal")
            return partial(_entries, source, 16)
        has_typo = any(number(word) is None for word in bare)
        # Entries such as 07 are usually hexadecimal, whose letters may be absent by chance.
        is_padded = any(re.fullmatch(r"0\d+", word) for word in bare)
        if has_typo or not is_padded:
            return partial(_entries, source, 10)
        if radix is None:
            raise source.error(
                cells.line, "these may be decimal or hexadecimal; say --input-format decimal or hex"
            )
        return partial(_entries, source, radix)

    def tuples(self, table: Table) -> Group | None:
        width, height = table.width(), len(table.rows)
        if width < 2 or height < 2 or self.output_bits == 1 or any(r.name for r in table.rows):
            return None
        if (words := layouts.bit_rows(table)) is None:
            cells = joined(table.rows)
            others = [at for at, cell in enumerate(cells.items) if cell not in ("0", "1")]
            # One 7 among many bits is a typo, where a 2 or a 3 may be an output of two bits.
            is_stray = len(others) == 1 and cells.items[others[0]] not in ("2", "3")
            if is_stray and len(cells.items) > 16:
                raise _no_entry(table.source, cells, others[0], 2)
            return None
        is_plain = table.depth == LINES and table.header is None and (width.bit_count() == 1)
        is_said = self.form == "bits" or self.output_bits == width or height == 2**width
        if is_plain and not is_said and height <= width:
            return None
        if table.depth == MATRICES or (is_plain and not is_said):
            raise table.source.error(
                table.rows[0].line,
                "each row may be the bits of one entry, or several entries of one bit; "
                "say --input-format bits, or --output-bits 1",
            )
        return words

    def _run_together(self, source: Source, cells: Group) -> Values:
        """One hexadecimal digit for each entry of up to 4 bits, or else two."""
        for at, word in enumerate(cells_of(cells)):
            if not is_hex(word) or "x" in word.lower():
                raise _no_entry(source, cells, at, 16)
        digits = "".join(cells_of(cells))
        # Several long words are taken unasked only if they make an 8-bit table, as that of AES.
        is_evident = len(cells.items) == 1 or len(digits) == 2 * 256
        if self.form == "decimal" or (self.form == "auto" and not is_evident):
            raise InputError("long entries may be run together; prefix each entry with 0x")
        readings = {
            size: np.array([int(digits[at : at + size], 16) for at in range(0, len(digits), size)])
            for size in (1, 2)
        }
        if self.bits is not None:
            sizes = [size for size in readings if len(digits) == size << min(self.bits, 64)]
        elif len(digits) % 2 == 0 and 2 * readings[2].max() < len(digits):
            # With one digit each, every other entry of a short table would be zero.
            sizes = [2]
        else:
            sizes = [1] * (len(digits) <= 16)
        if not sizes:
            variables_of(len(digits))
            raise InputError("cannot tell where the entries end; say --bits, or put blanks between")
        variables_of(len(readings[sizes[0]]))
        source.note(None, f"read {('one digit', 'two digits')[sizes[0] - 1]} for each entry")
        return readings[sizes[0]]


def _is_unmarked(word: str) -> bool:
    """Whether a word is no literal that marks its base or its type."""
    return word.isdigit() or literal(word) is None


def _entries(source: Source, radix: int, cells: Group) -> Values:
    values = [in_radix(cell, radix) for cell in cells_of(cells)]
    for at, value in enumerate(values):
        if value is None or value < 0 or cells.items[at] == ".":
            raise _no_entry(source, cells, at, radix)
        limits.enforce(value.bit_length(), limits.SBOX_BITS, "an entry's width", "use fewer bits")
    variables_of(len(values))
    return np.array(values)


def _no_entry(source: Source, cells: Group, at: int, radix: int) -> InputError:
    cell = cells_of(cells)[at]
    if cell == "...":
        cause = "shows that the printout is cut short; save all of it"
    elif radix == 10 and is_hex(cell):
        cause = "is no decimal number; correct it, or for bare hexadecimal say --input-format hex"
    else:
        kind = {2: "binary", 10: "whole", 16: "hexadecimal"}[radix]
        cause = f"is no unsigned {kind} number; correct it"
    return source.error(cells.line_of(at), f"{quoted(cell)} {cause}")
