"""How a state was reached. Only the search for evidence keeps this."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from types import MappingProxyType
from typing import NamedTuple

from passes.checks.heap.shapes.data import Datum
from passes.ir.instructions import Instruction
from passes.ir.module import Block
from passes.ir.values import Value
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
    is_weak: bool
    """It is no evidence even alone: it is made in a callee, counts laps, or takes a switch to have no case."""
    ends_loop: bool
    registers: Mapping[Value, Datum]
    """As they were. Those that only the other way needs may be gone by the time that the ways meet."""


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
    decided: Mapping[int, int] = MappingProxyType({})
    """For the blocks at stake, by cause: when a guess that mattered to each has ended; see `stakes`."""
    noticed: frozenset[int] = frozenset()
    """The times of the failed allocations whose null the program may have looked at."""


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
