"""The nodes of a shape graph. A node is one object, or a summary of a list or tree of them."""

from __future__ import annotations

from collections.abc import Hashable
from enum import IntEnum, auto
from typing import NamedTuple

from passes.analysis.graph import reachable
from passes.checks.heap.shapes.cells import Cells
from passes.checks.heap.shapes.data import Datum
from passes.ir.instructions import Instruction
from passes.ir.values import Value
from solver.linear import Linear


class Storage(IntEnum):
    HEAP = auto()
    STACK = auto()
    GLOBAL = auto()
    OUTSIDE = auto()
    """Allocated by code that is not in view."""


class Life(IntEnum):
    LIVE = auto()
    UNCHECKED = auto()
    """The allocation may have failed; then every pointer to the node is null."""
    ENDED = auto()
    """Freed, or its function has returned."""


class Node(NamedTuple):
    storage: Storage
    site: Value | None
    """The allocating call, or the variable."""
    blank: Datum
    """What lies outside the cells."""
    cells: Cells = ()
    size: int = 0
    """0 if it is not a constant."""
    life: Life = Life.LIVE
    summary: Summary | None = None
    escaped: bool = False
    """Code that is not in view may hold a pointer to it."""
    address: Linear | None = None
    """Of outside memory, so that what the path learns from comparing it is kept."""
    ended: int = 0
    ended_by: Instruction | None = None
    texts: tuple[tuple[int, Hashable], ...] = ()
    """Names for the strings at some offsets. Equal names mean equal strings."""
    answers: tuple[tuple[Hashable, Datum], ...] = ()
    """What calls that only read have said about the contents since those last changed."""


class Kind(NamedTuple):
    """What tells the members of a summary apart."""

    site: Value | None
    size: int
    life: Life
    leads_out: bool
    """The summary's way out is in this member or below it."""
    back_offset: int | None
    """Where in its parent its back link points, if it has one."""

    @property
    def points_back(self) -> bool:
        return self.back_offset is not None


class Role(IntEnum):
    CHILD = auto()
    """To a member that no other member's forward link points at."""
    OUT = auto()
    BACK = auto()
    """To the member or node whose child this is."""


class Link(NamedTuple):
    """A pointer field in a rule."""

    at: int
    size: int
    role: Role
    offset: int
    spread: int
    child: Kind | None = None


class Rule(NamedTuple):
    """One thing that a member of some kind can be."""

    kind: Kind
    blank: Datum
    cells: Cells
    links: tuple[Link, ...]


class Summary(NamedTuple):
    """Any tree of heap objects that the rules derive from `first`. A list is a tree that does not branch.

    Nothing else points into it, except at its first member and at the one with the way out. The node's own
    cells, at `OUT` and `BACK`, say where the way out and the first member's back link lead.
    """

    first: Kind
    rules: tuple[Rule, ...]

    @classmethod
    def of(cls, first: Kind, rules: list[Rule] | tuple[Rule, ...]) -> Summary:
        """Without the rules that cannot be reached."""
        kinds = reachable(
            [first], lambda kind: [k.child for r in rules if r.kind == kind for k in r.links if k.child]
        )
        return cls(first, tuple(dict.fromkeys(rule for rule in rules if rule.kind in kinds)))


OUT, BACK = 0, 1
