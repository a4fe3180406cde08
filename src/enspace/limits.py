"""The sizes past which input is refused. docs/errors.md lists them for users."""

from enspace.errors import InputError

FIELD_ORDER = 1 << 16
LENGTH = 1 << 16
SET_BYTES = 1 << 30
FILE_BYTES = 1 << 29
NESTING = 16
SHEET_CELLS = 1 << 28
THREADS = 1024
SHARDS = 1 << 20

# The most points of an --avoid set that are written out for the ordinary engines.
WRITTEN_POINTS = 1 << 24
# The points of such a set that a search by levels holds, and the classes that it remembers.
LEVEL_POINTS = 1 << 30
CLASSES = 4_000_000
# In a set that is not written out: the cosets that one class may test, and the words of one code.
BLOCKING_COSETS = 1 << 30
CODE_WORDS = 1 << 24

FORM_LENGTH = 256
COMMUTING_SIZE = 8

# What a condition is tested on: a whole space, or its vectors of a few weights or ranks.
TESTED_POINTS = 1 << 28
TESTED_DIGITS = 1 << 31

# The lines of a space, or of its dual, that are gone through to count its weights or ranks.
WEIGHED_LINES = 1 << 24
RANKED_LINES = 1 << 20

CHECK_CELLS = 1 << 28

TABLE_VARIABLES = 26
SBOX_BITS = 26
LISTED_POINTS = 1 << 21
PLA_INPUTS = 2048
PLA_OUTPUTS = 1 << 14
PLA_CELLS = 1 << 27
COVER_CUBES = 1 << 18
DIAGRAM_NODES = 1 << 24


def enforce(value: int, limit: int, what: str, remedy: str) -> None:
    if value > limit:
        shown = f"{value:,}" if value < 10**18 else f"about 2^{value.bit_length() - 1}"
        raise InputError(f"{what} is {shown}, above the limit of {limit:,}; {remedy}")
