"""How a state was reached. Only the search for evidence keeps this."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple

from passes.ir.instructions import Instruction
from passes.ir.module import Block
from solver.formula import Formula
from solver.linear import Linear


class Happening(Enum):
    CHOSE = auto()
    """A branch that could have gone either way. The detail is the position of the target."""
    ALLOCATED = auto()
    """Here and below, the detail is the node."""
    FAILED = auto()
    FREED = auto()
    UNLINKED = auto()
    """A pointer to the node was overwritten, or its holder was freed."""


class Event(NamedTuple):
    what: Happening
    at: Instruction
    detail: int
    time: int
    calls: tuple[Instruction, ...]
    earlier: Event | None
    assumed: Formula | None = None


class Range(NamedTuple):
    low: int
    high: int
    holes: frozenset[int] = frozenset()
    time: int = 0
    """When it was last narrowed."""
    frame: int = 0
    """When the function that narrowed it was entered."""


class Guess(NamedTuple):
    """A branch on a lost value, for as long as the path stays where only that outcome leads."""

    depth: int
    region: Block | None
    """The block that dominates those places."""
    time: int
    spoils: int


class Guesses(NamedTuple):
    """A fault is no evidence if its cause is as old as the time that is spoiled."""

    open: tuple[Guess, ...] = ()
    last_closed: int = -1
    leaks_spoiled: int = -1
    uses_spoiled: int = -1
    inherited: bool = False
    """A callee's result was a guess, so the next branch is one too."""
    latest: int = 0
    """The time of the last guess."""


class Path(NamedTuple):
    last: Event | None = None
    ranges: Mapping[Linear, Range] = MappingProxyType({})
    """By form without its constant."""
    guesses: Guesses = Guesses()
    choices: Mapping[Instruction, int] = MappingProxyType({})

    def events(self) -> Iterator[Event]:
        """Latest first."""
        event = self.last
        while event is not None:
            yield event
            event = event.earlier
