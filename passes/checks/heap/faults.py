"""What a run of the machine notices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from passes.checks.heap.shapes.data import Datum
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.values import Value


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
    """Instructions run and nodes visited that are left."""
    reserve: int = 0
    """How much of that is only for work that no guess or assumption has made doubtful."""
    clock: int = 0
    entered: dict[Function, None] = field(default_factory=dict)
    skipped: dict[Call, None] = field(default_factory=dict)
    """Calls that were not followed."""
    guessed_in: dict[Function, None] = field(default_factory=dict)
    assumes: bool = False
    """It relied on code or memory that is not in view."""
    frees_outside: bool = False
    partial: bool = False
    """It lost track of pointers or left out paths, so it proves nothing."""

    def tick(self) -> int:
        """A new time, which is also a number that no node has."""
        self.clock += 1
        return self.clock

    def spend(self, work: int) -> None:
        self.budget -= work
        if self.budget < 0:
            raise OverBudget
