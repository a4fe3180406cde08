"""Finds the inputs that a function's table lists beside its outputs, and orders it by them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from enspace import limits
from enspace.errors import quoted
from enspace.formats.functions import rules
from enspace.formats.source import Source
from enspace.formats.syntax.cases import DEFAULT
from enspace.formats.syntax.literals import entry, in_radix, is_hex, literal
from enspace.formats.syntax.tree import Group
from enspace.formats.tables.table import INPUT_NAMES, LINES, OUTPUT_NAMES, Table, cells_of, joined


class Outputs(NamedTuple):
    """One function's outputs in order, and their base, if its inputs show one."""

    cells: Group
    radix: int | None = None


def by_inputs(table: Table, each: bool, bits: int | None, as_words: bool) -> list[Outputs] | None:
    """The functions of a table that lists its inputs. Otherwise None, with any labels removed.

    With `as_words`, several columns of bits are one output; without, each is a function.
    """
    if table.is_collection:
        digits = "".join(cells_of(joined(table.rows)))
        radix = 16 if rules.is_hexadecimal_text(digits) and table.width() == 1 else None
        return [Outputs(row, radix) for row in table.rows]
    found = [_from_cases(table)] if table.is_map and table.width() == 2 else None
    found = found or _by_labels(table, each, bits, as_words)
    if found and not as_words and bits is None:
        for outputs in found:
            _check_single_bits(table.source, outputs.cells)
    return found


def _check_single_bits(source: Source, outputs: Group) -> None:
    """Words that each stand beside an input are not the parts of one truth table."""
    cells = cells_of(outputs)
    words = {cell for cell in set(cells) if len(cell) > 1 and is_hex(cell)}
    words = {word for word in words if word.isdigit() or entry(word) not in (0, 1)}
    wide = [at for at, cell in enumerate(cells) if cell in words]
    if 2 * len(wide) > len(cells):
        raise source.error(
            outputs.line_of(wide[0]),
            f"{quoted(cells[wide[0]])} stands beside one input, but is not one bit; give each "
            "output bit a column, or if each line is a function, remove the numbers before them",
        )


def _by_labels(table: Table, each: bool, bits: int | None, as_words: bool) -> list[Outputs] | None:
    _restore_labels(table)
    found = _input_rows(table, each)
    if found is None and not _drop_grid_labels(table) and not (each and table.header is None):
        found = _input_bits(table, bits, as_words) or _input_columns(table, as_words)
    if found is None and table.is_map:
        raise table.source.error(table.line, "these keys are not each input once; correct them")
    has_labels = rules.has_label_column(table.width()) and len(table.rows) > 1
    if found is None and has_labels and _are_row_labels(table):
        table.drop_index()
    return found


def bit_rows(table: Table, start: int = 0) -> Group | None:
    """Each row from some column on as one word, if all those cells are bits."""
    digits = {cell: entry(cell) for row in table.rows for cell in cells_of(row)[start:]}
    if not table.width() or not all(v in (0, 1) and c[:2] != "0x" for c, v in digits.items()):
        return None
    words = ["".join(str(digits[c]) for c in cells_of(row)[start:]) for row in table.rows]
    return Group([*words], table.line, lines=[row.line for row in table.rows], name=table.name)


def _ascends(cells: Sequence[str]) -> bool:
    return any(rules.counts(cells, 1, in_radix(cells[0], radix) or 0) for radix in rules.RADIXES)


def _order(inputs: Group) -> tuple[list[int], int | None] | None:
    """Where each input stands, if each stands once; and the base, if only one fits."""
    cells = cells_of(inputs)
    fits = []
    for radix in rules.RADIXES:
        values = [in_radix(cell, radix) for cell in cells]
        if set(values) == set(range(len(cells))):
            fits.append((sorted(range(len(cells)), key=lambda at: values[at] or 0), radix))
    return (fits[0][0], fits[0][1] if len(fits) == 1 else None) if fits else None


def _ordered(source: Source, inputs: Group, functions: Sequence[Group]) -> list[Outputs]:
    found = _order(inputs)
    if found is None:
        cells = cells_of(inputs)
        radix = max(
            rules.RADIXES, key=lambda r: len({in_radix(c, r) for c in cells} & {*range(len(cells))})
        )
        seen: dict[int, int] = {}
        for at, cell in enumerate(cells):
            value = in_radix(cell, radix)
            if value is None or not 0 <= value < len(cells) or seen.setdefault(value, at) != at:
                break
        raise source.error(
            inputs.line_of(at),
            f"the input {quoted(cell)} is repeated or out of range for {len(cells):,} entries; "
            "list each input once, or keep the outputs alone, in order",
        )
    order, base = found
    return [
        Outputs(
            Group(
                [outputs.items[at] for at in order],
                outputs.line,
                lines=[outputs.line_of(at) for at in order],
                name=outputs.name,
            ),
            base,
        )
        for outputs in functions
    ]


def _from_cases(table: Table) -> Outputs:
    source = table.source
    default = next((row for row in table.rows if row.items[0] == DEFAULT), None)
    table.rows = [row for row in table.rows if row is not default]
    if not table.rows:
        raise source.error(table.line, "there is no case but the default; list the inputs")
    inputs, outputs = table.column(0), table.column(1)
    outputs.name = table.name
    keys = [literal(cell) for cell in cells_of(inputs)]
    if default is not None and None not in keys:
        values = {key.value for key in keys if key}
        # Only a hardware language's literals say how many inputs there are.
        stated = {
            k.bits
            for k, c in zip(keys, cells_of(inputs), strict=True)
            if (k and c[-1:] == '"') or (k and "'" in c)
        }
        least = max(values).bit_length()
        bits = max(filter(None, stated), default=least)
        limits.enforce(bits, limits.TABLE_VARIABLES, "the number of input bits", "use fewer")
        missing = [x for x in range(2**bits) if x not in values]
        is_unclear = len(stated) > 1 or (not stated and len(missing) > 1)
        # Such as cases 0 to 15 written with 8 bits: the default may be only a guard.
        fills_fewer_bits = len(values) == 2**least > 4
        if missing and (is_unclear or fills_fewer_bits):
            raise source.error(
                default.line, "cannot tell which inputs the default stands for; give each its case"
            )
        if missing:
            source.note(default.line, f"the default gives {len(missing):,} of the entries")
            inputs = joined([inputs, Group([hex(x) for x in missing], default.line)])
            outputs = joined(
                [outputs, Group(default.items[1:] * len(missing), default.line)], table.name
            )
    return _ordered(source, inputs, [outputs])[0]


def _restore_labels(table: Table) -> None:
    """Names that count, as in ``00: 63 7c`` or ``1x 63 7c``, are a column of the table."""
    rows = table.rows[1:] if rules.counts(cells_of(table.rows[0])) else table.rows
    labels = [(row.name or "").rstrip("x_.*-") for row in rows]
    width = len(rows[0].items) if rows else 0
    counts = rules.are_row_labels(labels, width)
    if len(rows) > 1 and all(labels) and (counts or (width == 1 and labels[0][0].isdigit())):
        table.rows[0].name = None
        for row, label in zip(rows, labels, strict=True):
            row.items, row.name, row.lines = [label, *row.items], None, None


def _are_row_labels(table: Table) -> bool:
    return rules.are_row_labels(cells_of(table.column(0)), table.width() - 1)


def _drop_grid_labels(table: Table) -> bool:
    """Numbers above a grid's columns, with or without numbers before its rows."""
    top, grid = cells_of(table.rows[0]), Table(table.source, table.rows[1:])
    width, height = grid.width(), len(grid.rows)
    if table.depth != LINES or height < 2 or height.bit_count() != 1 or width < 2:
        return False
    if rules.has_label_column(width) and len(top) in (width - 1, width):
        if not (rules.counts(top[1 - width :]) and _are_row_labels(grid)):
            return False
        grid.drop_index()
    elif not (len(top) == width > 2 and rules.counts(top) and height > 2):
        return False
    table.source.note(table.rows[0].line, "skipped the column numbers as a header")
    table.rows, table.is_continued = grid.rows, True
    return True


def _input_rows(table: Table, each: bool) -> list[Outputs] | None:
    """A row of inputs above rows of outputs, perhaps folded into several blocks."""
    source, rows = table.source, table.rows
    starts = [at for at, row in enumerate(rows) if INPUT_NAMES.fullmatch(row.name or "")]
    if starts and starts[0] and _ascends(cells_of(rows[starts[0]])):
        raise source.error(rows[0].line, "these outputs have no row of inputs above them; add it")
    if not starts or starts[0] or len(rows) < 2:
        starts = list(range(0, len(rows), 2))
        inputs = cells_of(joined(rows[::2]))
        # Rows of up to three cells, such as "0 1 1", are one input each, and not a row of inputs.
        is_narrow = len(rows[0].items) < 3 or table.width() == 3
        if each or len(rows) % 2 or is_narrow:
            return None
        if not (rules.counts(inputs) or rules.nearly_counts(inputs)):
            return None
    blocks = [rows[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=True)]
    tables: list[list[list[Group]]] = []
    for block in blocks:
        if not tables or block[0].items == tables[-1][0][0].items:
            tables.append([])
        tables[-1].append(block)
        model = [row.name for row in tables[-1][0]]
        odd = next((row for row in block if len(row.items) != len(block[0].items)), None)
        is_named = len(block) == 2 or (None not in model and len(set(model)) == len(model))
        odd = odd or next((row for row in block[2:] if _ascends(cells_of(row))), None)
        if odd or len(block) < 2 or not is_named or [row.name for row in block] != model:
            raise source.error(
                (odd or block[-1]).line,
                "the rows of inputs and of outputs do not match; give each input one output",
            )
    source.note(rows[0].line, "read this row as the inputs")
    found = []
    for parts in tables:
        inputs_row, *outputs = (joined(same, same[0].name) for same in zip(*parts, strict=True))
        found += _ordered(source, inputs_row, outputs)
    return found


def _input_columns(table: Table, as_words: bool) -> list[Outputs] | None:
    """A column of inputs beside columns of outputs, or several such pairs side by side."""
    source, width, header = table.source, table.width(), table.header
    if table.index is not None and width == 1:
        index = Group([*table.index], table.line, lines=table.column(0).lines)
        return _ordered(source, index, [table.column(0)]) if _order(index) else None
    if width < 2 or len(table.rows) < 2 + (header is None):
        return None
    columns = [table.column(at) for at in range(width)]
    if width % 2 == 0 and width > 2:
        across = [cell for row in table.rows for cell in cells_of(row)[::2]]
        inputs = joined(columns[::2])
        if any(
            rules.counts(cells) or rules.nearly_counts(cells)
            for cells in (across, cells_of(inputs))
        ):
            return _ordered(source, inputs, [joined(columns[1::2], table.name)])
    named = [at for at, name in enumerate(header or ()) if INPUT_NAMES.fullmatch(name)]
    inputs = columns.pop(named[0] if named else 0)
    cells = cells_of(inputs)
    if width > 2:
        is_inputs = bool(named) or (rules.counts(cells) and len(cells) > width)
        if is_inputs and as_words and (words := bit_rows(table, 1)) is not None:
            return [found._replace(radix=2) for found in _ordered(source, inputs, [words])]
        is_inputs = is_inputs and header is not None and not rules.counts(header[1:])
    elif header and not named and len({name.rstrip("0123456789") for name in header}) == 1:
        # Columns that are named alike, such as S1 and S2, are both functions unless one counts.
        is_inputs = rules.counts(cells)
    else:
        is_shuffled = (len(cells) >= 8 or table.depth != LINES) and _order(inputs) is not None
        is_sorted = rules.counts(cells) or rules.counts(cells, 1, 1) or rules.nearly_counts(cells)
        is_inputs = bool(header) or is_shuffled or is_sorted
    if not is_inputs:
        return None
    if width == 2 and rules.counts(cells, 1, 1):
        return [Outputs(columns[0])]
    source.note(table.rows[0].line, f"read column {named[0] + 1 if named else 1} as the inputs")
    return _ordered(source, inputs, columns)


def _input_bits(table: Table, bits: int | None, as_words: bool) -> list[Outputs] | None:
    """A column for each bit of the input, and then those of the output."""
    source, rows, header = table.source, table.rows, table.header
    count = len(rows).bit_length() - 1
    # A row such as "011 1" has the bits of its input run together.
    if not as_words and all(sum(map(len, cells_of(row))) == count + 1 for row in rows):
        rows = [Group([*"".join(cells_of(row))], row.line) for row in rows]
        header = header if len(header or ()) == count + 1 else None
    is_parted = table.width() == 2 and len(rows[0].items) > 2
    table = Table(source, rows, table.depth, table.name, table.line, header)
    width = table.width()
    if len(rows) != 2**count or not 1 < count < width or bits not in (None, count):
        return None
    first = next((at for at, name in enumerate(header or ()) if OUTPUT_NAMES.fullmatch(name)), 1)
    # Under a header such as "f a b c", the output comes first, and moves the inputs by one.
    moved = int(first == 0 and width == count + 1)
    leading = Table(source, [Group(row.items[moved:][:count], row.line) for row in rows])
    if (inputs := bit_rows(leading)) is None:
        return None
    words = cells_of(inputs)
    is_sorted = rules.counts(words) or rules.counts([word[::-1] for word in words])
    could_be_folded = width.bit_count() == 1 and header is None and bits is None and not is_parted
    if could_be_folded and table.depth == LINES and rules.inputs_could_be_chance(count, is_sorted):
        if width == count + 1 and (_order(inputs) or rules.nearly_counts(words)):
            raise source.error(
                rows[0].line,
                "these rows may be inputs and values, or one folded table; correct them, or "
                f"say --{'bits' if as_words else 'variables'} {count} or {count + 2}",
            )
        return None
    if not (_order(inputs) or rules.nearly_counts(words) or (header and width == count + 1)):
        return None
    source.note(rows[0].line, f"read {count} columns as the bits of the input")
    outputs = [table.column(at) for at in ([0] if moved else range(count, width))]
    if as_words and len(outputs) > 1:
        outputs = [bit_rows(table, count) or joined(outputs)]
    if len(outputs[0].items) != len(rows):
        return None
    return _ordered(source, inputs, outputs)
