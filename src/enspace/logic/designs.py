"""What a netlist file holds besides its functions, so that it can be written again."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from enspace.logic.netlists import Cone


class Latch(NamedTuple):
    """In BLIF's terms. Its state is one of the netlist's inputs."""

    state: int
    # "re" or "fe" for an edge, "ah" or "al" for a level, "as", or "" for the global clock.
    kind: str = ""
    # A signal; or a name that the netlist does not drive, such as NIL.
    control: int | str = ""
    # 0, 1, 2 for a don't care, 3 for unknown, or "" if the file says nothing.
    initial: str = ""


@dataclass(eq=False)
class Design:
    # The names of its gates' signals, where the file gives any.
    names: dict[int, str]
    # Tells copies of one design, which pickling makes, from other designs.
    fingerprint: str


@dataclass(eq=False)
class DesignOutput(Cone):
    """An output of a design, or the next state of its `latch`."""

    design: Design = field(kw_only=True)
    latch: Latch | None = None
