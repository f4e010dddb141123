"""Threads, as lists of guarded events. Events whose guards hold together happen in the order of the list."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from passes.checks.threads.guards import Guard
from passes.checks.threads.objects import Loaded, MemoryObject, Place, limits
from passes.ir.instructions import Call, Instruction
from passes.ir.module import Function
from passes.ir.types import Type
from passes.ir.values import Value
from solver.terms import ZERO, Term, add, all_of, between, equal, modulo, number, subtract

Calls = tuple[Call, ...]
"""The calls that lead somewhere, outermost first, through the start of each thread on the way."""


@dataclass(eq=False)
class Thread:
    number: int
    function: Function
    arguments: list[Term]
    state: MemoryObject
    start: Start | None = None
    calls: Calls = ()
    events: list[Event] = field(default_factory=list)
    joins: list[Join] = field(default_factory=list)
    """The joins that wait for this thread, in whatever thread."""
    end: Event | None = None

    @cached_property
    def ancestors(self) -> dict[Thread, int]:
        """For each thread that this one descends from, the index of the start that led here."""
        start = self.start
        return {start.thread: start.index, **start.thread.ancestors} if start else {}


class Event:
    thread: Thread
    index: int
    guard: Guard
    instruction: Instruction
    calls: Calls


class Start(Event):
    started: Thread
    stands_for_more = False
    """It is in a loop that was shortened."""


class Join(Event):
    """The thread with this handle has ended; the event's guard says so."""

    def __init__(self, handle: Term) -> None:
        self.handle = handle


class Access(Event):
    """An event at an address."""

    places: tuple[Place, ...] = ()
    """Where the address may point, once the threads' interference is known."""

    def __init__(self, address: Term, pointer: Value | None = None) -> None:
        self.address = address
        self.pointer = pointer
        """The address in the IR, for naming. None for the hidden state of a thread or a semaphore."""


class Read(Access):
    """A read whose value depends on the schedule. All others are resolved during unrolling."""

    def __init__(self, address: Term, type: Type, pointer: Value | None) -> None:
        super().__init__(address, pointer)
        self.type = type
        self.value = Loaded(*limits(type))
        self.value.read = self
        self.sources: list[Write] = []
        """The value-flow edges into it."""
        self.initial: list[tuple[MemoryObject, Term]] = []
        """What it gets, in each object, if it comes before every write."""


class Write(Access):
    update: Read | None = None
    """The read that this write forms one atomic step with."""

    def __init__(self, address: Term, value: Term, size: int, pointer: Value | None) -> None:
        super().__init__(address, pointer)
        self.value = value
        self.size = size

    def covers(self, address: Term, size: int) -> Term:
        return equal(self.address, address)


class Fill(Write):
    """Writes `length` bytes: zeros, the same value in each element, or with a `size` of 0 unknown data."""

    stride = 1
    is_input = False
    text = False
    """The length is a guess, so only characters are taken to change."""

    def __init__(self, address: Term, value: Term, size: int, length: Term, pointer: Value | None) -> None:
        super().__init__(address, value, size, pointer)
        self.length = length

    def covers(self, address: Term, size: int) -> Term:
        if self.text and size > 1:
            return ZERO
        on_element = equal(modulo(subtract(address, self.address), number(self.stride)), ZERO)
        return all_of(between(self.address, address, add(self.address, self.length)), on_element)


class Use(Access):
    """The program touches `length` bytes at the address, which it computed from the pointer `base`."""

    def __init__(self, address: Term, base: Term, length: Term, pointer: Value, writes: bool) -> None:
        super().__init__(address, pointer)
        self.base = base
        self.length = length
        self.writes = writes
        self.nullable = False
        self.is_indexed = False
        self.indices: tuple[tuple[Term, int], ...] = ()
        """Each variable index into an array with bounds of its own, and the length of that array."""


class Free(Access):
    """Of heap memory, or of a local variable whose function returns."""

    is_return = False


class Acquire(Access):
    shared = False


class Release(Access):
    pass


class Signal(Access):
    pass


class Wake(Access):
    """The end of a wait on a condition variable, which needs a signal after `since`."""

    since: Event
