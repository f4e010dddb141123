"""The code between a join and its dominator, as much as a path needs to know to go past it in one step.

if (verbose) { ...any branches and calls... }     // a stretch
for (i = 0; i < n; i++) ...                       // another, which leads to any iteration of the loop
"""

from __future__ import annotations

from dataclasses import dataclass, field

from passes.ir.instructions import GetElementPointer, Phi
from passes.ir.module import Block
from passes.ir.types import VOID
from passes.ir.values import Value


@dataclass
class Touched:
    """Values and memory, named by what exists before the stretch starts."""

    values: dict[Value, None] = field(default_factory=dict)
    holders: int = 0
    """Members and globals, as the bits of `Effects`."""
    places: dict[tuple[Value, tuple[GetElementPointer, ...]], int | None] = field(default_factory=dict)
    """Other memory: a pointer, the steps taken from it, and the bytes there; None for as many as follow."""
    pointees: int = 0
    """The holders of further pointers to such memory."""


@dataclass(eq=False)
class Stretch(Value):
    """It is what has made each value that is unknown only because the path went past it."""

    start: Block
    join: Block
    tested: Touched
    written: Touched
    may_turn_away: bool
    inflow: dict[Phi, tuple[list[Value], bool]]
    """For each phi of the join: the earlier values that it is made from, and whether there are others."""

    type = VOID

    @property
    def cost(self) -> int:
        places = len(self.tested.places) + len(self.written.places)
        return 40 + 8 * (places + len(self.tested.values) + len(self.inflow))
