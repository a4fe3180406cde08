"""The rules by which the layout of a function's table is guessed, each with an example.

A rule says only what some text looks like. Its caller takes the reading that the rules single out,
or refuses the file and names the option that would settle it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from enspace.formats.syntax.literals import in_radix, is_hex, number

RADIXES = (10, 16, 2)


def counts(cells: Sequence[str], step: int = 1, start: int = 0) -> bool:
    """The cells count up, in one base.

    >>> counts(["00", "01", "10", "11"]), counts(["0", "10", "20"], step=16)
    (True, True)
    """
    return any(
        all(in_radix(cell, radix) == start + at * step for at, cell in enumerate(cells))
        for radix in RADIXES
    )


def nearly_counts(cells: Sequence[str]) -> bool:
    """Three in four cells equal their places, so these are inputs with a typo, and not outputs.

    >>> nearly_counts("0 1 2 3 4 5 5 7".split()), nearly_counts("0 1 3 6 7 4 5 2".split())
    (True, False)
    """
    cells = cells[:256]
    right = max(sum(in_radix(c, radix) == at for at, c in enumerate(cells)) for radix in RADIXES)
    return len(cells) >= 8 and 4 * right >= 3 * len(cells)


def are_row_labels(cells: Sequence[str], width: int) -> bool:
    """The cells number the rows of a grid from 0 or 1, or give each row's first input.

    >>> are_row_labels(["1", "2", "3"], 16), are_row_labels(["00", "10", "20"], 16)
    (True, True)
    """
    return counts(cells) or counts(cells, start=1) or counts(cells, step=width)


def has_label_column(width: int) -> bool:
    """A grid that is one wider than a power of two has a column besides its entries.

    >>> has_label_column(17), has_label_column(16)
    (True, False)
    """
    return width > 2 and (width - 1).bit_count() == 1


def inputs_could_be_chance(input_bits: int, is_sorted: bool) -> bool:
    """So few rows may begin with all patterns of bits by chance, and be one table in several lines.

    One in eleven grids of 4 rows does. Of 8 rows, one in 400 does, but hardly any in order.

    >>> inputs_could_be_chance(2, is_sorted=True), inputs_could_be_chance(3, is_sorted=True)
    (True, False)
    """
    return input_bits <= (2 if is_sorted else 3)


def is_hexadecimal_text(text: str) -> bool:
    """Over a quarter of the digits are no bits. Fewer are typos among bits.

    >>> is_hexadecimal_text("6996c33c"), is_hexadecimal_text("01102001")
    (True, False)
    """
    return 4 * (len(text) - text.count("0") - text.count("1")) > len(text)


def has_hexadecimal_entries(entries: Sequence[str]) -> bool:
    """One entry in 16 has letters, and not always the same. Fewer are typos among decimals.

    >>> has_hexadecimal_entries("c 5 6 b".split()), has_hexadecimal_entries("12 5 6 b".split())
    (True, False)
    """
    lettered = [word for word in bare_words(entries) if number(word) is None]
    return 16 * len(lettered) >= len(entries) and len(set(lettered)) > 1


def bare_words(entries: Sequence[str]) -> list[str]:
    """The entries that could be hexadecimal, but do not say so."""
    return [word for word in entries if is_hex(word) and "x" not in word.lower()]


def are_padded_bits(words: Sequence[str]) -> bool:
    """Several words of one width, all of 0 and 1, may be binary numbers as well as decimal ones.

    >>> are_padded_bits(["00", "11", "10", "01"]), are_padded_bits(["0", "1", "10", "11"])
    (True, False)
    """
    widths = {len(word) for word in words}
    is_binary = not any(word.strip("01") for word in words)
    return is_binary and len(words) > len(widths) == 1 and widths != {1}


def is_usual_fold(cells: Sequence[str], lines: int) -> bool:
    """One long table is printed in 4 or more lines, each of at most 64 digits and 32 cells.

    >>> is_usual_fold(["0" * 64], lines=4), is_usual_fold(["0" * 128], lines=4)
    (True, False)
    """
    digits = sum(len(re.sub("^0[xX]", "", cell)) for cell in cells)
    return lines >= 4 and digits <= 64 and len(cells) <= 32


def is_shape_of_des(rows: int, width: int) -> bool:
    """DES prints one S-box as four permutations of 16, so such rows need not be four S-boxes.

    >>> is_shape_of_des(4, 16)
    True
    """
    return (rows, width) == (4, 16)


def is_one_line_off(lines: int) -> bool:
    """One line more or less than a power of two is likelier a damaged table than a collection.

    >>> is_one_line_off(15), is_one_line_off(17), is_one_line_off(3)
    (True, True, False)
    """
    return lines > 6 and 1 in ((lines - 1).bit_count(), (lines + 1).bit_count())


def is_narrow_grid(usual_width: int, usual_rows: int, rows: int) -> bool:
    """Three in four of its rows have one width of up to 16, so a row of another is damaged.

    >>> is_narrow_grid(2, usual_rows=15, rows=16), is_narrow_grid(2, usual_rows=8, rows=16)
    (True, False)
    """
    return rows > 4 and usual_width <= 16 and 4 * (usual_rows + 1) >= 3 * rows


def is_declaration(cells: Sequence[str]) -> bool:
    """A list of one or two short entries is no table, but such as ``buffer[16] = {0}``.

    >>> is_declaration(["0"]), is_declaration(["0x6996c33c"])
    (True, False)
    """
    return len(cells) < 3 and all(len(cell) < 8 for cell in cells)


def is_long_for_truth_table(groups: int, group_bits: int, is_listed: bool) -> bool:
    """So many hexadecimal words are as likely the entries of a look-up table.

    Papers print a truth table in bare groups of four digits, in a few wider ones, or in long lines.
    Words that are listed, with commas or as literals, are seldom one.

    >>> is_long_for_truth_table(16, 16, is_listed=False), is_long_for_truth_table(16, 16, True)
    (False, True)
    """
    if is_listed:
        return group_bits >= 16 and groups >= 8
    return group_bits <= 64 and groups >= (16 if group_bits > 16 else 256)
