"""What a register or a piece of memory can hold."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from solver.formula import Formula
from solver.linear import Linear

ENDLESS = 1 << 62
"""As a length: up to the end of the object."""


class Pointer(NamedTuple):
    node: int
    """Negative for a global variable."""
    offset: int = 0
    spread: int = 0
    """Not 0: it points somewhere into that many bytes from `offset` on."""
    last: bool = False
    """Into a summary node: at the member that holds its way out, not at the first."""

    def anywhere(self) -> Pointer:
        return Pointer(self.node, 0, ENDLESS, self.last)


class Null(NamedTuple):
    cause: Instruction | None = None
    time: int = 0
    """Since when the path has had it. Negative if it is no evidence of anything."""
    untested: Call | None = None
    """The allocation that failed, if the program has had no chance to notice."""


class Uninitialised(NamedTuple):
    read: Instruction | None = None
    """The first load that gave it."""
    time: int = 0


class Unknown(Enum):
    INPUT = auto()
    """Chosen by the program's environment. As a pointer: to valid memory that holds input."""
    LOST = auto()
    """Set by code or arithmetic that was not followed."""


class Condition(NamedTuple):
    """1 if the formula holds, else 0."""

    formula: Formula


class Cell(NamedTuple):
    offset: int
    size: int
    value: Datum

    @property
    def end(self) -> int:
        return self.offset + self.size


class Record(NamedTuple):
    """A struct in a register. What no cell covers is unknown."""

    cells: tuple[Cell, ...]


Datum = int | Linear | Condition | Pointer | Null | Uninitialised | Unknown | Record | Function
"""An `int` is unsigned. A `Linear` is congruent to the machine's value."""

NULL = Null()
UNINITIALISED = Uninitialised()
LOST, INPUT = Unknown.LOST, Unknown.INPUT


def pointers_of(datum: Datum | None) -> list[Pointer]:
    if type(datum) is Record:
        return [cell.value for cell in datum.cells if type(cell.value) is Pointer]
    return [datum] if type(datum) is Pointer else []
