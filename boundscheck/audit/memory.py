"""The state of the audited processes, as far as a log tells it: their live objects and their stacks."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from copy import copy
from dataclasses import dataclass, field


@dataclass(eq=False, slots=True)
class Object:
    start: int
    end: int
    """The padding lies here, and belongs to the object."""
    origin: int
    version: int
    """Above the bits of an address, so that their sum names a location that no later object shares."""
    visitors: dict[int, int] = field(default_factory=dict)
    """For each address, the set of pointers that have held it, as bits."""


@dataclass(eq=False, slots=True)
class Invocation:
    function: int
    name: int
    caller: int | None
    """The name of the invocation that it returns to."""
    call: int | None = None
    """The call that it is making."""
    locals: list[Object] = field(default_factory=list)
    visitors: dict[int, int] = field(default_factory=dict)
    """For each location, the set of this invocation's pointers that have held it."""


class Process:
    def __init__(self, number: int) -> None:
        self.number = number
        self.overflowed = False
        """From then on its memory may hold anything."""
        self.latest: dict[int, Object] = {}
        """By origin."""
        self._starts: list[int] = []
        self._objects: list[Object] = []

    def object_at(self, address: int) -> Object | None:
        position = bisect_right(self._starts, address)
        found = self._objects[position - 1] if position else None
        return found if found and address <= found.end else None

    def allocate(self, made: Object) -> None:
        """Whatever it overlaps has died without saying so."""
        self.latest[made.origin] = made
        first = bisect_left(self._starts, made.start)
        first -= first > 0 and self._objects[first - 1].end > made.start
        last = bisect_left(self._starts, max(made.end, made.start + 1))
        self._starts[first:last], self._objects[first:last] = [made.start], [made]

    def free(self, start: int, version: int | None = None) -> None:
        position = bisect_left(self._starts, start)
        if self._starts[position : position + 1] == [start] and version in (
            None,
            self._objects[position].version,
        ):
            del self._starts[position], self._objects[position]

    def forked(self, number: int) -> Process:
        child = Process(number)
        child.latest = self.latest.copy()
        child.overflowed, child._starts = self.overflowed, self._starts.copy()
        child._objects = [
            Object(o.start, o.end, o.origin, o.version, o.visitors.copy()) for o in self._objects
        ]
        return child


@dataclass(eq=False, slots=True)
class Thread:
    process: Process
    stack: list[Invocation] = field(default_factory=list)
    operands: list[int] = field(default_factory=list)

    def switch_to(self, name: int | None, depth: int = 0) -> None:
        """Coroutines share the list. This moves an invocation to `depth` places below its top."""
        for position in range(len(self.stack) - 1 - depth, -1, -1):
            if self.stack[position].name == name:
                self.stack.insert(len(self.stack) - 1 - depth, self.stack.pop(position))
                return

    def leave(self) -> None:
        for local in self.stack.pop().locals:
            self.process.free(local.start, local.version)

    def forked(self, number: int) -> Thread:
        stack = [copy(invocation) for invocation in self.stack]
        for invocation in stack:
            invocation.locals, invocation.visitors = invocation.locals.copy(), invocation.visitors.copy()
        return Thread(self.process.forked(number), stack)
