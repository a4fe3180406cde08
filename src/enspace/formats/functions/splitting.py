"""Decides how many functions a file holds, and where each begins and ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeVar

from numpy.typing import NDArray

from enspace import limits
from enspace.errors import InputError, quoted
from enspace.formats.functions import layouts, rules
from enspace.formats.source import PathLike, PlacedError, Source, name_of
from enspace.formats.syntax.literals import is_entry, is_hex
from enspace.formats.syntax.tokens import Tokens
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.document import read_document
from enspace.formats.tables.table import (
    FLAT_LIST,
    LINES,
    MATRICES,
    Table,
    Vocabulary,
    cells_of,
    joined,
)

Values = NDArray[Any]
Decoder = Callable[[Group], Values]
Found = TypeVar("Found")


class Function(NamedTuple):
    """A function's values; or why it has none, until the functions are numbered."""

    name: str | None
    line: int | None
    values: Values | InputError


class Notation(Protocol):
    """How the cells of one kind of function make up its values."""

    # The option that gives the number of input bits.
    option: str
    outputs_are_words: bool
    # A shorter line is no function of its own, unless the user says so.
    least_entries: int

    def decoder(self, source: Source, cells: Group, radix: int | None) -> Decoder:
        """Settles the base for all of a table's cells, and then reads any part of them."""

    def tuples(self, table: Table) -> Group | None:
        """The outputs, if each row is the bits of one."""


class Request(NamedTuple):
    notation: Notation
    each: bool
    bits: int | None


def _is_value(cell: str) -> bool:
    return is_hex(cell) or is_entry(cell)


def _is_value_in_code(cell: str) -> bool:
    return is_entry(cell) or (is_hex(cell) and (cell[0].isdigit() or len(cell) >= 8))


VOCABULARY = Vocabulary(_is_value, _is_value_in_code, of_functions=True)


def from_text(source: Source, tokens: Tokens, request: Request) -> list[Function]:
    tables = read_document(source, tokens, VOCABULARY).tables
    if not any(table.rows for table in tables):
        raise source.error(None, "there is no table in this file; is it the right one?")
    tables = [table for table in tables if not _is_declaration(table)] or tables
    functions = [function for table in tables for function in _split(table, request)]
    titled = [table for table in tables[1:] if table.depth == LINES and table.headings]
    if titled and not request.each:
        is_repeated = len({(table.name, *(table.header or ())) for table in tables}) == 1
        if is_repeated or not all(_is_square(f, 2) for f in functions if not _failed(f)):
            raise source.error(
                titled[0].line,
                "this line may start another function, or interrupt one; say --each, or remove it",
            )
    return functions


def from_array(source: Source, array: Values, request: Request) -> list[Function]:
    rows = array.reshape(-1, array.shape[-1]) if array.size else array.reshape(0, 1)
    groups = [Group(list(map(str, row)), at) for at, row in enumerate(rows.tolist(), 1)]
    for group in groups[:: array.shape[-2]] if array.ndim > 2 and groups else ():
        group.blank_lines_above = 1
    return _split(Table(source, groups, min(array.ndim, MATRICES)), request)


def checked(source: Source, functions: Sequence[Function]) -> list[tuple[str | None, Values]]:
    """The names and values; or the first fault, which says whose it is."""
    found = []
    for index, (name, line, values) in enumerate(functions):
        if isinstance(values, InputError):
            cause = str(values)
            if isinstance(values, PlacedError):
                line, cause = values.line or line, values.cause
            whose = f"function {index}{f' ({quoted(name)})' if name else ''}: "
            raise source.error(line, whose + cause if len(functions) > 1 else cause)
        found.append((name, values))
    return found


def enforce_entries(count: int) -> None:
    """A short formula can stand for a large table, so a file's size does not bound its tables."""
    limits.enforce(count, limits.SET_BYTES, "the number of entries so far", "split the file")


def only(path: PathLike, found: Sequence[Found], reader: str) -> Found:
    if len(found) > 1:
        raise InputError(
            f"{name_of(path)}: holds {len(found):,} functions; read them with {reader}"
        )
    return found[0]


def _is_declaration(table: Table) -> bool:
    return table.depth == FLAT_LIST and rules.is_declaration(cells_of(joined(table.rows)))


def _failed(function: Function) -> bool:
    return isinstance(function.values, InputError)


def _is_square(function: Function, least: int) -> bool:
    """Whether it is a function whose outputs are no wider than its inputs."""
    values = function.values
    return not isinstance(values, InputError) and values.max() < len(values) >= least


def _is_permutation(function: Function) -> bool:
    values = function.values
    return not isinstance(values, InputError) and set(values.tolist()) == set(range(len(values)))


def _attempt(decode: Decoder, cells: Group, name: str | None = None) -> Function:
    try:
        return Function(cells.name or name, cells.line, decode(cells))
    except InputError as error:
        return Function(cells.name or name, cells.line, error)


def _split(table: Table, request: Request) -> list[Function]:
    source, (notation, each, bits) = table.source, request
    if any(row.separator == ":" for row in table.rows):
        raise source.error(table.line, "a range or a point is no table; list every entry")
    listed = None
    if table.rows and table.depth != FLAT_LIST:
        listed = layouts.by_inputs(table, each, bits, notation.outputs_are_words)
        if listed is None and not each and (tuples := notation.tuples(table)) is not None:
            listed = [layouts.Outputs(tuples, 2)]
    if listed is not None:
        return [
            _attempt(notation.decoder(source, cells, radix), cells, table.name)
            for cells, radix in listed
        ]
    if not each:
        _check_even(table)
    everything = joined(table.rows)
    decode = notation.decoder(source, everything, None)
    for row in table.rows if len(table.rows) == 1 else ():
        if row.name and row.name.isdigit() and int(row.name[:9]) > 1:
            raise source.error(row.line, f"{quoted(row.name)} may be data; give a name, or none")
    ways = _partitions(table, each)
    if not ways:
        return [
            _attempt(decode, everything, table.rows[0].name or table.name if table.rows else None)
        ]
    if each:
        ways = dict([next(iter(ways.items()))])
    readings = {
        way: [
            _attempt(decode, part, table.name and f"{table.name}[{at}]")
            for at, part in enumerate(parts)
        ]
        for way, parts in ways.items()
    }
    if each:
        return next(iter(readings.values()))
    return _choose(table, _attempt(decode, everything, table.name), readings, request)


def _check_even(table: Table) -> None:
    """A narrow grid with one odd row may be inputs and outputs, damaged, and not one list."""
    widths = Counter(len(row.items) for row in table.rows)
    usual, count = widths.most_common(1)[0] if table.rows else (0, 0)
    if rules.is_narrow_grid(usual, count, len(table.rows)) and not table.is_continued:
        for row in table.rows if not table.rows[0].name else ():
            if len(row.items) > usual or (len(row.items) < usual and row is not table.rows[-1]):
                raise table.source.error(
                    row.line, f"this row has {len(row.items)} cells, and most {usual}; correct it"
                )


def _partitions(table: Table, each: bool) -> dict[str, list[Group]]:
    """The ways in which a table could be several functions, the likeliest first."""
    rows = table.rows
    if len(rows) == 1:
        cells = cells_of(rows[0])
        is_listed = table.depth == FLAT_LIST and not any(cell[:2] == "0x" for cell in cells)
        if len(cells) < 2 or not all(map(is_hex, cells)) or not (each or is_listed):
            return {}
        # Each entry of a list such as ["6996c33c", "0ff0a55a"] is long enough to be a whole table.
        if min(len(cell.removeprefix("0x")) for cell in cells) < (4 if each else 8):
            return {}
        return {"entry": [Group([cell], rows[0].line_of(at)) for at, cell in enumerate(cells)]}
    ways = {}
    if table.header and 1 < table.width() < len(rows) and not any(map(is_entry, table.header)):
        ways["column"] = [table.column(at) for at in range(table.width())]
    blocks = table.blocks()
    if rows and rows[0].name and not all(row.name for row in rows):  # A label starts a block.
        starts = [at for at, row in enumerate(rows) if row.name]
        blocks = [rows[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
        return {"name": [joined(block, block[0].name) for block in blocks]} if starts[1:] else {}
    # A single character is a function only if the user says so.
    if rows and (each or len("".join(cells_of(rows[0]))) > 1):
        ways["name" if rows[0].name else "line" if table.depth == LINES else "row"] = rows
    if len(blocks) > 1 and len({len(block) for block in blocks}) == 1:
        ways["block"] = [joined(block) for block in blocks]
    return ways


def _choose(
    table: Table, whole: Function, readings: dict[str, list[Function]], request: Request
) -> list[Function]:
    """One fitting reading is the answer. Two are a refusal, unless the data speaks for one."""
    source, (notation, _, bits) = table.source, request
    if bits is not None:
        for functions in ([whole], *readings.values()):
            sizes = [len(f.values) for f in functions if not isinstance(f.values, InputError)]
            if 2 * sizes.count(1 << min(bits, 64)) >= len(functions):
                return functions
        return [whole]
    fitting = {}
    for way, functions in readings.items():
        least = {"name": 2, "line": notation.least_entries}.get(way, 8)
        if 2 * sum(_is_square(f, least) for f in functions) >= len(functions):
            fitting[way] = functions
    is_named = len({f.name for f in readings.get("name", ())}) > 1
    if is_named and ("name" in fitting or _failed(whole)):
        return readings["name"]
    if "column" in fitting:
        return fitting["column"]
    if table.is_continued or not (fitting or is_named):
        return [whole]
    way, functions = list((fitting or readings).items())[-1]
    count = len(functions)
    is_evident = (
        way != "block"
        and all(map(_is_permutation, functions))
        and not rules.is_shape_of_des(count, len(table.rows[0].items))
    )
    is_near_miss = way == "line" and rules.is_one_line_off(count)
    if is_evident or (_failed(whole) and not is_near_miss):
        return [f if _failed(f) or _is_square(f, 8) else _odd_one(f) for f in functions]
    if _failed(whole):
        raise source.error(
            table.rows[0].line,
            f"{count:,} lines are one off a power of two; mend the table, or say --each if each "
            "line is a function",
        )
    is_folded = rules.is_usual_fold(cells_of(table.rows[0]), len(table.rows))
    if list(fitting) == ["line"] and is_folded and not any(map(_is_permutation, functions)):
        source.note(None, f"read the {count:,} lines as one function; for one a line, say --each")
        return [whole]
    sizes = [
        len(f.values).bit_length() - 1
        for f in (whole, *functions)
        if not isinstance(f.values, InputError)
    ]
    several = f"{notation.option} {sizes[-1]}" if way == "block" else "--each"
    raise source.error(
        table.rows[0].line,
        f"this may be one function of {sizes[0]} bits, or {count:,} functions, one for each {way}; "
        f"say {notation.option} {sizes[0]}, or {several}",
    )


def _odd_one(function: Function) -> Function:
    cause = "its size does not suit its entries or the other functions; correct it, or say --each"
    return function._replace(values=InputError(cause))
