"""What the checkers conclude, as plain data that holds no IR."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from passes.ir.source import Location


class Verdict(StrEnum):
    """From best to worst."""

    SAFE = "safe"
    ASSUMED = "assumed"
    UNDECIDED = "undecided"
    WARNING = "warning"
    ERROR = "error"

    def worse(self, other: Verdict) -> Verdict:
        return self if _RANKS[self] >= _RANKS[other] else other


_RANKS = {verdict: rank for rank, verdict in enumerate(Verdict)}


class Reason(StrEnum):
    """Why an access is undecided."""

    SIZE_UNKNOWN = "size unknown"
    INDEX_UNBOUNDED = "index unbounded"
    LENGTH_UNKNOWN = "length unknown"
    BUDGET = "budget"
    FAILURE = "internal failure"


AGAIN = "and again here"
"""The note for a later access that fails for the same mistake."""


@dataclass(frozen=True)
class Note:
    """One step of a finding's trace."""

    location: Location
    message: str
    thread: str = ""
    """In an interleaving, the thread that takes this step."""

    @property
    def text(self) -> str:
        return f"[{self.thread}] {self.message}" if self.thread else self.message


@dataclass(frozen=True)
class Overrun:
    """The byte counts of one concrete out-of-bounds access."""

    buffer: str
    size: int
    offset: int
    length: int
    element_size: int


class ShapeState(StrEnum):
    HEAP = "heap"
    STACK = "stack"
    GLOBAL = "global"
    OUTSIDE = "outside"
    UNCHECKED = "may be null"
    FREED = "freed"
    LOST = "lost"
    RETURNED = "dead stack"
    NULL = "null"
    UNINITIALISED = "uninitialised"


@dataclass(frozen=True)
class ShapeNode:
    name: str
    state: ShapeState
    origin: str
    """The variable that it is, or the line that allocated it."""
    at_fault: bool = False

    @property
    def is_object(self) -> bool:
        return self.state not in (ShapeState.NULL, ShapeState.UNINITIALISED)

    @property
    def description(self) -> str:
        return f"{self.state}, {self.origin}" if self.origin else str(self.state)


@dataclass(frozen=True)
class ShapeEdge:
    source: str | None
    """A node's name; None for a variable."""
    label: str
    """The field or the variable."""
    target: str


@dataclass(frozen=True)
class Shape:
    """The part of memory around a fault, at the moment of the fault."""

    nodes: tuple[ShapeNode, ...]
    edges: tuple[ShapeEdge, ...]


@dataclass(frozen=True)
class Fix:
    """A change within one line of the source, with which the finding goes and no verdict gets worse."""

    location: Location
    """Where `old` starts."""
    old: str
    new: str


@dataclass(frozen=True)
class Finding:
    kind: str
    level: Verdict
    """`WARNING` or `ERROR`."""
    location: Location
    message: str
    label: str = ""
    """The values that trigger it, shown beside the caret."""
    trace: tuple[Note, ...] = ()
    overrun: Overrun | None = None
    shape: Shape | None = None
    fix: Fix | None = None
    """Not a checker's to give: it comes from checking the changed program."""


@dataclass(frozen=True)
class Access:
    """One access in the source, with its verdict over all calling contexts."""

    location: Location
    writes: bool
    indexed: bool
    verdict: Verdict
    reason: Reason | None = None


@dataclass(frozen=True)
class Gist:
    """An explanation in a few phrases, in the terms of the source."""

    buffer: str
    """Its name and size, and where that comes from."""
    place: Location | None
    """Of its declaration or allocation."""
    index: str
    """With its range. Empty for a call or a moving pointer, which have `touched` instead."""
    touched: str
    facts: tuple[str, ...]
    missing: str
    """What would prove the access. Empty if nothing is lacking."""


@dataclass(frozen=True)
class Explanation:
    """Why an access got its verdict in one calling context."""

    access: Access
    context: tuple[Location, ...]
    """The calls that lead to it, outermost first."""
    size: str
    offset: str
    length: str
    predicates: tuple[str, ...]
    slice: tuple[Location, ...]
    settled_by: str
    gist: Gist | None = None
