"""What one region holds on a path: single cells, ranges that were written as a whole, and where strings end."""

from __future__ import annotations

from typing import NamedTuple

from passes.analysis.contracts.spans import Holder
from passes.checks.paths.domain.values import Content, Datum
from passes.ir.values import Value
from solver.linear import Linear, constant

MAX_FILLS = 10


class Cell(NamedTuple):
    size: int
    value: Datum | None
    """None once a call has changed it."""
    written: bool
    """False if it was only read, and made up then."""
    holder: Holder | None = None


class Fill(NamedTuple):
    """The bytes from `start` to `end`; without those, the whole region."""

    start: Linear | None
    end: Linear | None
    content: Content
    made_by: Value | None = None
    source: Datum | None = None
    """Where the byte at `start` was copied from, and how often that region had been written to by then."""
    source_version: int = 0
    allowed: int = -1
    """The values that a loop has let each byte have."""


class Text(NamedTuple):
    """No byte from `start` up to `terminator` is zero, and that one is."""

    start: Linear
    terminator: Linear


class Contents:
    """Paths share it until one of them, which is then its `owner`, changes a copy."""

    __slots__ = ("fills", "fixed", "loose", "owner", "sizes", "texts", "version")

    def __init__(self, owner: object = None) -> None:
        self.owner = owner
        self.fixed: dict[int, Cell] = {}
        self.loose: dict[Linear, Cell] = {}
        """Those at an offset that is not a constant."""
        self.fills: tuple[Fill, ...] = ()
        """The latest first. Cells lie over them."""
        self.texts: tuple[Text, ...] = ()
        self.version = 0
        """How often it has been written to."""
        self.sizes = 0
        """Those of its cells, as bits. With only one, no two cells overlap."""

    def copy(self, owner: object) -> Contents:
        twin = object.__new__(Contents)
        twin.owner, twin.fixed, twin.loose = owner, self.fixed.copy(), self.loose.copy()
        twin.fills, twin.texts, twin.version, twin.sizes = self.fills, self.texts, self.version, self.sizes
        return twin

    def at(self, offset: Linear) -> Cell | None:
        return self.loose.get(offset) if offset.terms else self.fixed.get(offset.constant)

    def cells(self) -> list[tuple[Linear, Cell]]:
        return [*self.loose.items(), *((constant(at), cell) for at, cell in sorted(self.fixed.items()))]

    def named(self) -> list[tuple[Linear, Cell]]:
        """The cells that are members or globals."""
        fixed = ((constant(at), cell) for at, cell in self.fixed.items() if cell.holder)
        return [*fixed, *((at, cell) for at, cell in self.loose.items() if cell.holder)]

    def put(self, offset: Linear, cell: Cell) -> None:
        self.sizes |= cell.size
        if offset.terms:
            self.loose[offset] = cell
        else:
            self.fixed[offset.constant] = cell

    def cover(self, fill: Fill) -> None:
        if fill.start is None:
            self.fills = (fill,)
        elif len(self.fills) < MAX_FILLS:
            self.fills = (fill, *self.fills)
        else:
            self.fills = (fill, *self.fills[: MAX_FILLS // 2], Fill(None, None, Content.OPAQUE))


UNTOUCHED = Contents()
