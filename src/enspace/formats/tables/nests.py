"""Turns nested lists and objects into tables, keeping their depth."""

from __future__ import annotations

from enspace.errors import quoted
from enspace.formats.source import Source
from enspace.formats.syntax.cases import DEFAULT
from enspace.formats.syntax.literals import is_entry, is_hex
from enspace.formats.syntax.tree import Group, Node
from enspace.formats.tables.headings import text_of
from enspace.formats.tables.table import (
    FLAT_LIST,
    LINES,
    MATRICES,
    ROWS,
    Table,
    Vocabulary,
    from_lines,
)

_DEFAULTS = (DEFAULT, "others", "_")


def opened(table: Table, vocabulary: Vocabulary) -> list[Table]:
    """The table itself; or if its lines hold brackets, what they hold."""
    source, rows = table.source, table.rows
    if all(map(Group.is_flat, rows)):
        return [table]
    if all(len(row.items) > 1 for row in rows) and table.counts_up():
        table.drop_index()
    lists: list[Group] = []
    for row in rows:
        groups = [item for item in row.items if isinstance(item, Group)]
        if len(groups) < len(row.items):
            if vocabulary.of_functions and table.width() > 1:
                return [_table(source, rows, LINES, table.name, vocabulary)]
            stray = next(item for item in row.items if isinstance(item, str))
            raise source.error(
                row.line, f"{quoted(stray)} stands outside the brackets; remove it, or put # before"
            )
        if vocabulary.of_functions and _are_cycles(row, groups):
            raise source.error(
                row.line, f"{quoted(text_of(row))} is in cycle notation; list the outputs in order"
            )
        groups[0].name, groups[0].blank_lines_above = row.name, row.blank_lines_above
        lists += groups
    if len(lists) == 1:
        lists[0].name = lists[0].name or table.name
        return tables_of(source, lists[0], vocabulary)
    # Sage prints a matrix as bracketed rows with no commas. Other lists each stand alone.
    stand_alone = all(group.separator == "," or not group.is_flat() for group in lists)
    are_bits = all(group.bracket == "(" and set(group.items) <= {"0", "1"} for group in lists)
    are_long = max(len(group.items) for group in lists) > 3
    if vocabulary.of_functions and stand_alone and are_long and not are_bits:
        return [part for group in lists for part in tables_of(source, group, vocabulary)]
    outer = Group(list(lists), table.line, name=table.name)
    return tables_of(source, outer, vocabulary)


def _are_cycles(row: Group, groups: list[Group]) -> bool:
    points = list(row.leaves())
    is_product = len(groups) > 1 and not row.separator and {g.bracket for g in groups} == {"("}
    return is_product and len(set(points)) == len(points)


def tables_of(source: Source, group: Group, vocabulary: Vocabulary) -> list[Table]:
    if group.keys:
        return _from_object(source, group, vocabulary)
    if group.is_flat():
        _check_gaps(source, group)
        rows = [Group(group.items, group.line, group.bracket, group.separator, group.lines)]
        return [Table(source, rows if group.items else [], FLAT_LIST, group.name, group.line)]
    children = _lists_in(source, group)
    if all(child.keys for child in children):
        return _from_records(source, children, group.name, vocabulary)
    if vocabulary.of_functions and all(_is_named_pair(child, vocabulary) for child in children):
        for child in children:
            child.name = str(child.items.pop(0))
        return [_table(source, children, ROWS, group.name, vocabulary)]
    if all(
        child.is_flat() or not all(isinstance(x, Group) for x in child.items) for child in children
    ):
        return [_table(source, children, ROWS, group.name, vocabulary)]
    rows = []
    for child in children:
        matrix = _lists_in(source, child)
        for row in matrix:
            row.blank_lines_above = int(row is matrix[0])
        rows += matrix
    return [_table(source, rows, MATRICES, group.name, vocabulary)]


def _is_named_pair(group: Group, vocabulary: Vocabulary) -> bool:
    first = group.items[0] if len(group.items) == 2 else None
    return isinstance(first, str) and not vocabulary.is_value(first)


def _lists_in(source: Source, group: Group) -> list[Group]:
    for at, item in enumerate(group.items):
        if isinstance(item, str):
            _check_gaps(source, group)
            raise source.error(
                group.line_of(at),
                f"{quoted(item)} stands beside lists, but in none; bracket it, or remove it",
            )
    return [item for item in group.items if isinstance(item, Group)]


def _check_gaps(source: Source, group: Group) -> None:
    for gap, cause in (
        ("", "a cell is empty; fill it in"),
        ("...", "'...' shows that the printout is cut short; save all of it"),
    ):
        if gap in group.items:
            raise source.error(group.line_of(group.items.index(gap)), cause)


def _table(
    source: Source, rows: list[Group], depth: int, name: str | None, vocabulary: Vocabulary
) -> Table:
    for row in rows:
        _check_gaps(source, row)
        if not row.items:
            raise source.error(row.line, "a list is empty; fill it in, or remove it")
        if row.keys:
            raise source.error(row.line, "an object stands among lists; give all in one form")
        if row.is_flat():
            continue
        # A function's row may be a tuple of inputs beside a value.
        inner = [item for item in row.items if isinstance(item, Group)]
        if not vocabulary.of_functions or depth == MATRICES or not all(map(Group.is_flat, inner)):
            raise source.error(
                inner[0].line, "this list is nested more deeply than the data; remove its brackets"
            )
        row.items, row.lines = list(row.leaves()), None
    return Table(source, rows, depth, name, rows[0].line if rows else 1)


def _pairs(source: Source, group: Group) -> list[tuple[Node, Node]]:
    keys = group.keys or []
    for at, key in enumerate(keys):
        if key is None:
            raise source.error(
                group.line_of(at), f"{quoted(text_of(group.items[at]))} has no key; give it one"
            )
    return [(key, item) for key, item in zip(keys, group.items, strict=True) if key is not None]


def _from_object(source: Source, group: Group, vocabulary: Vocabulary) -> list[Table]:
    """A map from inputs to outputs, a pandas frame, or lists by name."""
    pairs = _pairs(source, group)
    names = [text_of(key) for key, _ in pairs]
    values = [item for _, item in pairs]
    objects = [item for item in values if isinstance(item, Group) and item.keys]
    if len(objects) == len(values) and all(map(Group.is_flat, objects)):
        if all(map(str.isdigit, names)) and not all(
            str(k).isdigit() for k in objects[0].keys or ()
        ):
            return _from_records(source, objects, group.name, vocabulary)
        source.note(group.line, "read each key as a column, as pandas writes by default")
        table = _aligned(source, objects)
        table.index, table.header = table.header, None
        table.rows = [table.column(at) for at in range(table.width())]
        table.header = names
        return [table]
    are_outputs = all(isinstance(v, str) and len(v) < 16 for v in values) or group.bracket == "("
    if vocabulary.of_functions and are_outputs and all(_is_input(key) for key, _ in pairs):
        return [_from_map(source, group, pairs)]
    lists = {
        name: item for name, item in zip(names, values, strict=True) if _is_data(item, vocabulary)
    }
    if "data" in lists:
        lists = {"data": lists["data"]}
    if not lists or (len(lists) > 1 and not vocabulary.of_functions):
        raise source.error(group.line, "the object must hold exactly one list; remove the rest")
    if len(lists) < len(names):
        skipped = [quoted(name) for name in names if name not in lists]
        more = f" and {len(skipped) - 4:,} more" if len(skipped) > 4 else ""
        first = quoted(next(iter(lists)))
        source.note(group.line, f"read {first}, and skipped {', '.join(skipped[:4])}{more}")
    title = next((v for n, v in zip(names, values, strict=True) if n.lower() == "name"), None)
    found = []
    for name, item in lists.items():
        inner = item if isinstance(item, Group) else Group([item], group.line_of(names.index(name)))
        inner.name = title if isinstance(title, str) and len(lists) == 1 else name
        found += tables_of(source, inner, vocabulary)
    return found


def _is_data(item: Node, vocabulary: Vocabulary) -> bool:
    if isinstance(item, Group):
        return any(map(vocabulary.is_value, item.leaves())) or not item.items
    return vocabulary.of_functions and len(item) >= 8 and vocabulary.is_value(item)


def _is_input(key: Node) -> bool:
    cells = [key] if isinstance(key, str) else key.leaves()
    return all(cell in _DEFAULTS or is_entry(cell) or is_hex(cell) for cell in cells)


def _from_map(source: Source, group: Group, pairs: list[tuple[Node, Node]]) -> Table:
    rows = []
    for at, (key, value) in enumerate(pairs):
        inputs = [DEFAULT if key in _DEFAULTS else key] if isinstance(key, str) else key.leaves()
        outputs = [value] if isinstance(value, str) else value.leaves()
        rows.append(Group([*inputs, *outputs], group.line_of(at)))
    return Table(source, rows, ROWS, group.name, group.line, is_map=True)


def _from_records(
    source: Source, records: list[Group], name: str | None, vocabulary: Vocabulary
) -> list[Table]:
    """A list of objects: each a row of a frame, or holding one list or function."""
    holds_lists = not all(map(Group.is_flat, records)) or (
        vocabulary.of_functions and any(_is_data(item, vocabulary) for item in records[0].items)
    )
    if holds_lists:
        return [table for record in records for table in _from_object(source, record, vocabulary)]
    table = _aligned(source, records)
    header = Group(list(table.header or ()), records[0].line, separator=",")
    for row in table.rows:
        row.separator = ","
    if any(map(vocabulary.is_value, table.header or ())):
        return [table]
    found = from_lines(source, [header, *table.rows], vocabulary)
    found[0].name = name
    return found


def _aligned(source: Source, objects: list[Group]) -> Table:
    """The objects as rows, in the order of the first one's keys."""
    header = [text_of(key) for key, _ in _pairs(source, objects[0])]
    rows = []
    for record in objects:
        cells = {text_of(key): item for key, item in _pairs(source, record)}
        if len(cells) != len(record.items) or cells.keys() != set(header):
            raise source.error(record.line, "this object's keys differ from the first's; mend them")
        rows.append(Group([cells[key] for key in header], record.line))
    return Table(source, rows, LINES, line=objects[0].line, header=header)
