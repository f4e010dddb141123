"""The values and objects of a run, and the ways in which it ends."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from passes.ir.instructions import GetElementPointer
from passes.ir.types import ArrayType
from passes.ir.values import Value

UNKNOWN = 1
"""Taint of what the run has no exact value for: uninitialised memory, floats, most results of libc."""
INPUT = 2
WRAPPED = 4
"""State that went through a remainder or a mask."""
FIRST_FREE_TAINT = 8


class Member(NamedTuple):
    """An array with bounds of its own, by its addresses."""

    start: int
    end: int
    step: GetElementPointer
    type: ArrayType
    is_row: bool


class Datum:
    """An integer or an address, read unsigned. Its taint has a bit for each source that flowed into it."""

    __slots__ = ("member", "number", "region", "taint")

    def __init__(
        self, number: int, taint: int = 0, region: Region | None = None, member: Member | None = None
    ) -> None:
        self.number = number
        self.taint = taint
        self.region = region
        self.member = member

    def moved(self, distance: int, taint: int = 0) -> Datum:
        return Datum(self.number + distance, self.taint | taint, self.region, self.member)

    def exact(self) -> int:
        if self.taint & UNKNOWN:
            raise Stop(Ending.LOST)
        return self.number


class Record(Datum):
    """A struct in a register."""

    __slots__ = ("fields",)

    def __init__(self, fields: list[Datum]) -> None:
        super().__init__(0, UNKNOWN)
        self.fields = fields


class Real(Datum):
    """A `double` that a caller chose. It can be moved and printed; all else takes it for unknown."""

    __slots__ = ("value",)

    def __init__(self, value: float) -> None:
        super().__init__(0, UNKNOWN)
        self.value = value


NOTHING = Datum(0, UNKNOWN)
ZERO = Datum(0)


class Owner(Enum):
    STACK = auto()
    HEAP = auto()
    GLOBAL = auto()
    LIBRARY = auto()
    """Never reported on."""
    CALLER = auto()
    """Endless, and its contents are made up when they are first read."""


Cell = tuple[int, Datum, int]
"""The size, the contents, and the number of the outermost call that stored them."""


class Region:
    """One object."""

    fill: Datum = NOTHING
    filled = 0
    """Up to here a byte without a cell is `fill`."""
    filled_in = -1
    pristine = False
    """A byte without a cell is what the initialiser or the caller left."""
    live = True
    is_grown = False
    """It came from `realloc`."""
    name = ""
    """How the caller reaches it."""
    text: tuple[bytes, int] | None = None
    """The caller's bytes and their taint, once the code has treated it as bytes."""

    def __init__(self, owner: Owner, origin: Value | None, start: int, size: Datum, made_in: int) -> None:
        self.owner = owner
        self.origin = origin
        self.start = start
        self.end = start + size.number
        self.size = size
        self.made_in = made_in
        self.cells: dict[int, Cell] = {}


class Ending(Enum):
    RETURNED = auto()
    EXITED = auto()
    LOST = auto()
    """At something that cannot be followed exactly, or an error that is no matter of bounds."""
    SPENT = auto()
    OVERFLOWED = auto()


class Stop(Exception):
    def __init__(self, ending: Ending) -> None:
        self.ending = ending


@dataclass
class Overflow(Exception):
    pointer: Datum
    length: Datum
    writes: bool
    region: Region
    member: Member | None

    @property
    def offset(self) -> int:
        return self.pointer.number - (self.member or self.region).start

    @property
    def size(self) -> int:
        bounds = self.member or self.region
        return bounds.end - bounds.start

    @property
    def is_upper(self) -> bool:
        return self.offset >= 0

    @property
    def excess(self) -> int:
        return self.offset + self.length.number - self.size if self.is_upper else -self.offset

    @property
    def offset_taint(self) -> int:
        return self.pointer.taint | self.length.taint

    @property
    def size_taint(self) -> int:
        return 0 if self.member else self.region.size.taint


class Tank:
    """The work that is left, in the units of `solver.effort`."""

    def __init__(self, left: int) -> None:
        self.left = left

    def burn(self, units: int) -> None:
        if units > self.left:
            raise Stop(Ending.SPENT)
        self.left -= units
