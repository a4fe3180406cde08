"""Where a search stands."""

from typing import NamedTuple

from enspace.engines.engine import Tally
from enspace.engines.units import Stack


class State(NamedTuple):
    """All there is to a search: the results so far, and the units that remain."""

    tally: Tally
    units: Stack
