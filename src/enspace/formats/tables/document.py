"""Reads a text or a spreadsheet as the tables that it holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

from enspace.formats.source import Source
from enspace.formats.syntax import tokens as lexer
from enspace.formats.syntax.cases import case_tables
from enspace.formats.syntax.code import Program
from enspace.formats.syntax.tokens import Tokens
from enspace.formats.syntax.tree import ASSIGNMENTS, Builder, Group
from enspace.formats.tables import nests, records, sizes
from enspace.formats.tables.headings import is_rule
from enspace.formats.tables.table import Table, Vocabulary, from_lines

_ZIP = b"PK\x03\x04"
_RULE = re.compile(r"(?m)^(?=.*[-=])(?=.*[+|])[-=+|: ]{3,}$")


@dataclass
class Document:
    tables: list[Table]
    # The orders of the fields that the data says it is over, each with a line.
    field_orders: dict[int, int]


def readable(source: Source) -> Source:
    if not source.data.startswith(_ZIP):
        return source
    from enspace.formats.tables.workbooks import as_text

    return as_text(source)


def tokens_of(source: Source) -> Tokens:
    """The rules of a grid become comments, so that no reader takes their + and | for operators."""
    text = source.text()
    if "+-" in text or "+=" in text or "|" in text:
        text = _RULE.sub(lambda rule: "#" * len(rule[0]) if is_rule(rule[0]) else rule[0], text)
    return lexer.parse(source, text)


def read_document(source: Source, tokens: Tokens, vocabulary: Vocabulary) -> Document:
    """A column of functions, the lists that a program declares, or the tables of the lines."""
    if vocabulary.of_functions and (listed := records.collection(source, vocabulary.is_value)):
        return Document([listed], {})
    builder = Builder(source)
    found = _declared(builder, tokens, vocabulary) if _may_be_code(tokens) else []
    if not found:
        for table in from_lines(source, builder.rows(tokens), vocabulary):
            for part in sizes.function_tables(table) if vocabulary.of_functions else [table]:
                found += nests.opened(part, vocabulary)
    return Document(found, builder.field_orders)


def _may_be_code(tokens: Tokens) -> bool:
    texts = {token.text for token in tokens}
    has_names = any(token.kind == "word" and token.text[0].isalpha() for token in tokens)
    return not texts.isdisjoint(ASSIGNMENTS) or (has_names and not texts.isdisjoint("({"))


def _declared(builder: Builder, tokens: Tokens, vocabulary: Vocabulary) -> list[Table]:
    program = Program(builder, tokens, vocabulary.is_value_in_code)
    cases: list[Group] = []
    code = program.code
    if vocabulary.of_functions:
        cases, code = case_tables(builder.source, code)
    if not (program.declares or cases):
        return []
    program.check()
    program.skip(code)
    groups = sorted([*program.lists, *cases], key=lambda group: group.line)
    return [
        table for group in groups for table in nests.tables_of(builder.source, group, vocabulary)
    ]
