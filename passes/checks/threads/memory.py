"""One thread's view of memory while it is unrolled.

There is no state to copy at a branch: every write is kept with its guard, and a read chooses among the
earlier ones, back to the first that its own guard implies. That is a strong update. A read that another thread
may influence becomes an event instead, whose value the schedule decides.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeVar

from passes.checks.threads.events import (
    Acquire,
    Calls,
    Event,
    Fill,
    Read,
    Release,
    Signal,
    Thread,
    Wake,
    Write,
)
from passes.checks.threads.guards import Guard, Merge
from passes.checks.threads.objects import REACH, MemoryObject, Offsets, Place
from passes.checks.threads.world import World
from passes.ir.instructions import Instruction
from passes.ir.module import Function
from passes.ir.types import BOOL, Type
from passes.ir.values import Value
from solver.terms import FALSE, MAX_CASES, TRUE, Op, Term, all_of, choice

MAX_WRITES_TO_CHOOSE = 24
MAX_CALL_DEPTH = 60

AnyEvent = TypeVar("AnyEvent", bound=Event)


def span(write: Write, offsets: Offsets) -> Offsets:
    """The offsets of the reads that a write at these offsets may cover."""
    if not isinstance(write, Fill):
        return offsets
    return offsets.plus(Offsets(0, write.stride, min(max(write.length.high, 1), REACH) - 1))


class Cursor:
    """The point that the unrolling of a thread has reached."""

    instruction: Instruction

    def __init__(self, world: World, thread: Thread) -> None:
        self.world = world
        self.thread = thread
        self.guard: Guard = thread.start.guard if thread.start else world.always
        self.calls: Calls = thread.calls
        self.functions: list[Function] = []
        """Those that the thread is inside."""
        self.exits: list[tuple[Guard, Term]] = []
        """The paths on which the thread has ended, each with its result."""

    def may_enter(self, function: Function) -> bool:
        rounds = 2 if self.world.effort.repeats else 1
        return self.functions.count(function) < rounds and len(self.functions) < MAX_CALL_DEPTH

    def emit(self, event: AnyEvent, guard: Guard | None = None) -> AnyEvent:
        event.thread, event.index = self.thread, len(self.thread.events)
        event.guard, event.instruction, event.calls = guard or self.guard, self.instruction, self.calls
        self.thread.events.append(event)
        if isinstance(event, Acquire | Release | Signal | Wake):
            self.world.lock_events.append(event)
        return event

    def assume(self, condition: Term) -> bool:
        """False if that ends the path."""
        guard = self.guard.assuming(condition)
        self.guard = guard or self.guard
        return guard is not None

    def merge(self, paths: list[tuple[Guard, Term]], type: Type) -> Term:
        """Go on from where the paths meet, with the value of the one that was taken."""
        merge = Merge([guard for guard, _ in paths])
        self.guard = merge.guard
        return merge.select([value for _, value in paths], type is BOOL)

    def store(self, address: Term, value: Term, type: Type, pointer: Value | None = None) -> None:
        self.write(Write(address, value, type.store_size, pointer))

    def write(self, write: Write, guard: Guard | None = None) -> None:
        self.emit(write, guard)
        for target, offsets in self.world.space.origins(write.address).places:
            self.world.writes.setdefault((target, self.thread), []).append((span(write, offsets), write))

    def shared_read(self, address: Term, type: Type, pointer: Value | None = None) -> Read:
        return self.emit(Read(address, type, pointer))

    def load(self, address: Term, type: Type, pointer: Value | None = None) -> Term:
        address = self.guard.narrow(address)
        value = self._resolve(address, type) if address.cases <= MAX_CASES else None
        return value or self.shared_read(address, type, pointer).value

    def _resolve(self, address: Term, type: Type) -> Term | None:
        if address.op is Op.CHOICE:
            condition, *arms = address.parts
            # A path that reads through a null pointer does not go on.
            arms = [self.guard.narrow(arm) for arm in arms if arm.high >= REACH] or arms
            values = [self._resolve(arm, type) for arm in arms]
            first, last = values[0], values[-1]
            return first and last and choice(condition, first, last)
        places, reads, _ = self.world.space.origins(address)
        if reads or len(places) > 1:
            return None
        if not places:
            return self.world.space.unknown(type, self.instruction)
        return None if self._is_contested(places[0]) else self._last_written(places[0], address, type)

    def _is_contested(self, place: Place) -> bool:
        if len(self.world.threads) == 1:
            return False
        contested = self.world.lessons.contested.get((place.object.key, self.thread.calls), ())
        return place.offsets in contested or any(map(place.offsets.meets, contested))

    def _last_written(self, place: Place, address: Term, type: Type) -> Term:
        world, size = self.world, type.store_size
        target, offsets = place
        world.resolved.setdefault(target, {})[offsets, self.thread] = len(self.thread.events)
        candidates: list[tuple[Term, Term]] = []
        for written, write in self.visible_writes(target):
            if written.start > offsets.last or offsets.start > written.last or not written.meets(offsets):
                continue
            world.steps += 1
            covers = write.covers(address, size)
            applies = FALSE if covers is FALSE else all_of(write.guard.given(self.guard), covers)
            if applies is TRUE:
                value = world.written(write, address, type)
                break
            if len(candidates) == MAX_WRITES_TO_CHOOSE:
                value = world.space.unknown(type, self.instruction)
                break
            if applies is not FALSE:
                candidates.append((applies, world.written(write, address, type)))
        else:
            value = world.initial(target, address, offsets, type)
        for applies, newer in reversed(candidates):
            value = choice(applies, newer, value)
        return self.guard.narrow(value)

    def visible_writes(self, target: MemoryObject) -> Iterator[tuple[Offsets, Write]]:
        """This thread's, then those that its ancestors made before they started it; latest first."""
        yield from reversed(self.world.writes.get((target, self.thread), ()))
        for ancestor, start in self.thread.ancestors.items():
            for entry in reversed(self.world.writes.get((target, ancestor), ())):
                if entry[1].index < start:
                    yield entry
