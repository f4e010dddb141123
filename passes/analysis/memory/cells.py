"""The terms of memory SSA. A place is an address, a cell a typed value there, and `Contents` what it holds."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass
from typing import NamedTuple

from passes.analysis.fields import Field
from passes.ir.instructions import Instruction
from passes.ir.module import Block
from passes.ir.types import Type
from passes.ir.values import Value

FAR = 1 << 70
"""Beyond any byte offset."""


class Window(NamedTuple):
    start: int
    end: int


EVERYWHERE = Window(-FAR, FAR)


class Place(NamedTuple):
    """The address `root + offset + sum(index * stride)`. A pointer among the indices stands for its offset."""

    root: Value
    offset: int = 0
    indices: tuple[tuple[Value, int], ...] = ()
    window: Window = EVERYWHERE
    """The array member that it lies in. With no earlier memory error, an access stays inside."""

    def moved(self, distance: int) -> Place:
        return Place(self.root, self.offset + distance, self.indices, self.window)

    def touched(self, length: int | None) -> Window:
        """The offsets from the root that an access here may cover."""
        if self.indices:
            return self.window
        return Window(self.offset, self.window.end if length is None else self.offset + length)

    def distance_from(self, other: Place) -> int | None:
        return (
            self.offset - other.offset if self.root is other.root and self.indices == other.indices else None
        )


@dataclass(eq=False)
class Cell:
    """A value of one type at a place or, when `unit` is set, the length of the string that starts there."""

    place: Place
    type: Type
    pointer: Value
    """A pointer to ask the alias oracle about."""
    exact: bool
    """The pointer is the place itself, not just a pointer into its object."""
    field: Field | None = None
    unit: int = 0
    """Bytes per character."""

    @property
    def length(self) -> int | None:
        return None if self.unit else self.type.store_size


State = Instruction | Block | None
"""Memory as the last possible writer left it, as it is at a join, or as the function found it."""


class Contents(Value):
    """What the cell holds in a state that does not say more."""

    def __init__(self, cell: Cell, state: State) -> None:
        self.type = cell.type
        self.cell = cell
        self.state = state


class MemoryPhi(Value):
    """What the cell holds at a join, when that depends on the way there."""

    def __init__(self, cell: Cell, block: Block) -> None:
        self.type = cell.type
        self.cell = cell
        self.block = block


def varies(value: Value, blocks: Container[Block]) -> bool:
    """Whether running these blocks may give the value anew."""
    if isinstance(value, Instruction):
        return value.block in blocks
    if isinstance(value, MemoryPhi):
        return value.block in blocks or address_varies(value.cell.place, blocks)
    if isinstance(value, Contents):
        state = value.state
        block = state.block if isinstance(state, Instruction) else state
        return block in blocks or address_varies(value.cell.place, blocks)
    return False


def address_varies(place: Place, blocks: Container[Block]) -> bool:
    return varies(place.root, blocks) or any(varies(index, blocks) for index, _ in place.indices)
