"""Reads functions from GF(p)^n to GF(p), for odd p, as tables or as polynomials in n variables."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from enspace.algebra.truth_tables import to_table
from enspace.errors import InputError, quoted
from enspace.formats.choices import TableFormat
from enspace.formats.functions import anf
from enspace.formats.functions.formula_files import entries_of, is_formula
from enspace.formats.functions.splitting import Function
from enspace.formats.source import Source
from enspace.formats.syntax.literals import entry, is_entry
from enspace.formats.syntax.statements import over_prime_field, statements_of
from enspace.formats.syntax.tokens import Tokens, flattened, spell
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.arrays import read_array
from enspace.formats.tables.document import read_document, readable, tokens_of
from enspace.formats.tables.table import OUTPUT_NAMES, Table, Vocabulary, cells_of, joined

# A polynomial that has no + or *, such as x1x2 - 2x3 or a - b.
_TERMS = re.compile(r"[-( 0-9]*(?:[xX]_?[\[{]?[0-9]|[a-z] ?- ?[0-9]*[a-z]\b)[-()\w \[\]{}]*")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]+|[0-9a-fA-F]{16,}")


def prime_functions(
    source: Source, p: int, variables: int | None, each: bool, form: TableFormat
) -> list[Function]:
    if form in ("hex", "hex-number"):
        raise InputError("hexadecimal is for Boolean functions; drop --input-format, or --field")
    if (array := read_array(source)) is not None:
        rows = array.reshape(-1, array.shape[-1]).tolist() if array.size else [[]]
        tables = [Table(source, [Group([*map(str, row)], at) for at, row in enumerate(rows, 1)])]
    else:
        source = readable(source)
        tokens = tokens_of(source)
        if form == "anf" or (form == "auto" and _holds_formulas(source, tokens)):
            return _polynomials(source, p, variables)
        tables = read_document(source, tokens, Vocabulary(_is_value, _is_value)).tables
    if not any(table.rows for table in tables):
        raise source.error(None, "there is no table in this file; is it the right one?")
    return [function for table in tables for function in _split(table, p, variables, each)]


def _is_value(cell: str) -> bool:
    return cell.isdecimal() or is_entry(cell)


def _is_term(text: str) -> bool:
    return _TERMS.fullmatch(text) is not None


def _holds_formulas(source: Source, tokens: Tokens) -> bool:
    if anf.holds_formulas(source, tokens):
        return True
    if not any(token.kind == "word" and token.text[-1:].isalnum() for token in flattened(tokens)):
        return False
    statements = statements_of(source, tokens)
    return any(is_formula(each, _is_term) for each in statements) and not any(
        each.is_values() and not _is_term(spell(each.tokens)) for each in statements
    )


def _polynomials(source: Source, p: int, variables: int | None) -> list[Function]:
    from enspace.formats.functions.formulas import Formula, evaluate

    formulas = []
    # Outside LaTeX's tables, & is a Boolean product, which must be refused.
    has_columns = "\\\\" in source.text()
    statements = statements_of(source, None, has_columns, lambda text: over_prime_field(text, p))
    for each in entries_of(source, statements, _is_term):
        (_, arguments, tokens, line, *_), declared = each.statement, each.declared
        if declared.order not in (None, p) or declared.modulus:
            raise source.error(
                line,
                f"the declared field is not GF({p}); correct --field, or for traces on "
                f"GF({p}^N), say --bits N",
            )
        if _HEXADECIMAL.fullmatch(text := spell(tokens)):
            raise source.error(line, "hexadecimal is for Boolean functions; list the values")
        formulas.append(Formula(each.name, line, arguments, [(text, line)], declared))
    if not formulas:
        raise source.error(1, "there is no formula; write one such as x1^2 + 2*x2*x3")
    return evaluate(source, formulas, variables, p=p)


def _split(table: Table, p: int, variables: int | None, each: bool) -> list[Function]:
    """One fitting reading is the answer, and two are a refusal."""
    source, rows = table.source, table.rows
    for row in rows:
        if row.separator == ":" or not row.is_flat():
            raise source.error(row.line, "this is no row of a table; list every value")

    def read(cells: Group, name: str | None = table.name) -> Function:
        try:
            values = to_table(_values(source, cells, p), p)
            if variables is not None and len(values) != p ** min(variables, 64):
                raise InputError(f"{len(values):,} entries do not fit --variables; correct it")
        except InputError as error:
            return Function(cells.name or name, cells.line, error)
        return Function(cells.name or name, cells.line, values)

    def fit(found: Sequence[Function], least: int) -> bool:
        sizes = (0 if isinstance(f.values, InputError) else len(f.values) for f in found)
        return len(found) > 1 and 2 * sum(size >= least for size in sizes) >= len(found)

    if each or (len(rows) > 1 and all(row.name and not row.name.isdigit() for row in rows)):
        return [read(row) for row in rows]
    if (outputs := _beside_inputs(table, p, variables)) is not None:
        source.note(table.line, "read each row as an input and its value")
        return [read(outputs)]
    whole = read(joined(rows, rows[0].name if rows else None))
    least = p * p if variables is None else p
    for way, parts in (("block", [*map(joined, table.blocks())]), ("line", rows)):
        if not fit(found := [read(part, None) for part in parts], least):
            continue
        if isinstance(whole.values, InputError):
            # One line too few or too many is more likely a damaged table than a collection.
            count = len(found)
            if variables is None and count > 7 and any(_is_power(count + d, p) for d in (-1, 1)):
                raise source.error(
                    table.line,
                    f"{count:,} {way}s are one off a power of {p}; mend the table, or give the "
                    "size of each function with --variables",
                )
            return found
        raise source.error(
            table.line,
            f"this may be one function, or {len(found):,} functions, one for each {way}; "
            f"say --variables N{', or --each' * (way == 'line')}",
        )
    return [whole]


def _is_power(number: int, p: int) -> bool:
    return any(number == p**exponent for exponent in range(number.bit_length()))


def _values(source: Source, cells: Group, p: int) -> list[int]:
    """Long words are strings of digits. A negative number stands for its residue."""
    words = cells_of(cells)
    are_strings = p < 10 and all(len(word) >= p and word.isdecimal() for word in words)
    values = []
    for at, word in enumerate(words):
        for text in word if are_strings else (word,):
            value = None if text[:1] == "0" and text[1:].isdigit() and p < 10 else entry(text)
            if value is None or not -p < value < p:
                raise source.error(
                    cells.line_of(at), f"{quoted(text)} is not in GF({p}); use 0 to {p - 1}"
                )
            values.append(value % p)
    return values


def _beside_inputs(table: Table, p: int, variables: int | None) -> Group | None:
    """The column of values in the order of the others, if those name every input once."""
    rows, width = table.rows, table.width()
    if len(rows) < p or not _is_power(len(rows), p):
        return None
    n = round(np.log(len(rows)) / np.log(p))
    if variables not in (None, n) or width not in (2, n + 1):
        return None
    names = table.header or []
    named = [at for at, name in enumerate(names) if OUTPUT_NAMES.fullmatch(name)]
    if width > 2 and "x" in map(str.lower, names):  # Beside x, y is a second input.
        named = [at for at in named if names[at].lower() != "y"]
    output = named[-1] if named else width - 1
    inputs = [cells_of(row)[:output] + cells_of(row)[output + 1 :] for row in rows]
    if width == 2 and p < 10 and all(len(words[0]) == n for words in inputs):
        inputs = [[*words[0]] for words in inputs]
    bound = p if len(inputs[0]) == n else len(rows)
    points = [tuple(-1 if (x := entry(word)) is None else x for word in words) for words in inputs]
    first_rows: dict[tuple[int, ...], int] = {}
    for at, point in enumerate(points):
        if min(point) >= 0 and max(point) < bound:
            first_rows.setdefault(point, at)
    if len(first_rows) == len(rows):
        ordered = [rows[first_rows[point]] for point in sorted(first_rows)]
        return Table(table.source, ordered).column(output)
    if named or (len(first_rows) == len(rows) - 1 and len(rows) > p):
        odd = min({*range(len(rows))} - {*first_rows.values()})
        raise table.source.error(
            rows[odd].line,
            "this input is repeated or invalid; give every input once, or if the rows are parts "
            "of one table, say --variables N",
        )
    return None
