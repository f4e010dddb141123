"""What a run of the machine notices."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from passes.checks.heap.shapes.data import Datum
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.values import Value

RESERVE_PARTS = 8


class FaultKind(StrEnum):
    NULL = "null-deref"
    USE_AFTER_FREE = "use-after-free"
    DOUBLE_FREE = "double-free"
    LEAK = "leak"
    DANGLING = "dangling-stack"
    UNINITIALISED = "uninit-pointer"


class Use(StrEnum):
    READ = "read"
    WRITE = "write"
    CALL = "call"
    FREE = "free"
    PASS = "pass"
    COMPARE = "compare"
    RETURN = "return"
    DROP = "drop"


Identity = tuple[FaultKind, Value | None]


class Fault(NamedTuple):
    kind: FaultKind
    use: Use
    state: State
    """Its running instruction is where the fault shows."""
    datum: Datum
    operand: Value | None = None
    untested: Value | None = None
    """The allocation whose failure went unnoticed."""

    @property
    def identity(self) -> Identity:
        """Faults that are equal in this are one mistake."""
        if self.kind is FaultKind.LEAK:
            return self.kind, self.operand
        return self.kind, self.untested or self.state.frame.instruction


class PathEnds(Exception):
    """What follows is undefined."""


class OverBudget(Exception):
    pass


@dataclass
class Log:
    """Of one run from one function."""

    on_fault: Callable[[Fault], None]
    budget: int
    """In instructions run and nodes visited."""
    reserve: int
    """A larger budget, for work that no guess has made doubtful. Only a part of it once a call is skipped."""
    spent: int = 0
    clock: int = 0
    entered: dict[Function, None] = field(default_factory=dict)
    skipped: dict[Call, None] = field(default_factory=dict)
    """Calls that were not followed."""
    guessed_in: dict[Function, None] = field(default_factory=dict)
    assumes: bool = False
    """It relied on code or memory that is not in view."""
    frees_outside: bool = False
    forgets: bool = False
    """The fixed point dropped what the search would keep: an escaped node, or a null in outside memory."""
    partial: bool = False
    """It lost track of pointers or left out paths, so it proves nothing."""

    @contextmanager
    def until_spent(self) -> Iterator[None]:
        try:
            yield
        except OverBudget:
            self.partial = True

    def tick(self) -> int:
        """A new time, which is also a number that no node has."""
        self.clock += 1
        return self.clock

    def spend(self, work: int) -> None:
        self.spent += work
        if self.spent > self.budget and self.spent > self.reserve // (RESERVE_PARTS if self.skipped else 1):
            raise OverBudget
