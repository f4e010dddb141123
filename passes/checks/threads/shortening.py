"""Skips the middle of a long counted loop: when that is fair to other threads, and what it leaves in memory."""

from __future__ import annotations

from collections.abc import Sequence

from passes.checks.threads.events import Acquire, Event, Fill, Join, Signal, Start, Wake, Write
from passes.checks.threads.frames import Frame
from passes.checks.threads.joins import join_children
from passes.checks.threads.loops import Count, Iteration
from passes.checks.threads.memory import Cursor
from passes.checks.threads.objects import REACH
from passes.ir.instructions import (
    Load,
    without_casts,
)
from passes.ir.module import Block
from solver.terms import Term, add, number, split, subtract


def _is_counter_update(event: Event) -> bool:
    return isinstance(event, Write) and event.update is not None and event.pointer is None


def orders_threads(events: Sequence[Event]) -> bool:
    return any(
        isinstance(event, Start | Join | Acquire | Signal) or _is_counter_update(event) for event in events
    )


def skip_iterations(cursor: Cursor, header: Block, trips: int, events: Sequence[Event]) -> bool:
    """Whether a loop with these events may be shortened without letting its thread run ahead of the others.

    One that waits may, if another loop of the same length that starts or wakes threads is shortened too.
    """
    partners = cursor.world.lessons.shortened.setdefault(trips, {})
    waits = False
    for event in events:
        counts = isinstance(event, Write) and _is_counter_update(event)
        posts = isinstance(event, Write) and counts and split(event.value)[1] > 0
        if isinstance(event, Start):
            event.stands_for_more = True
        if isinstance(event, Start | Signal) or posts:
            partners[header] = None
        waits |= isinstance(event, Wake) or (counts and not posts)
    if waits and all(other is header for other in partners):
        return False
    return not any(isinstance(event, Join) for event in events) or join_children(cursor)


def shorten(
    frame: Frame, counted: Count, first: Iteration, second: Iteration, phis: list[Term]
) -> list[Term]:
    """Do what is regular about the iterations after the second, and give the phis that follow them."""
    skipped, cursor = counted.trips - 2, frame.cursor
    counter = without_casts(counted.counter)
    if isinstance(counter, Load):
        cursor.instruction, address = counter, frame.value(counter.pointer)
        last = add(cursor.load(address, counter.type, counter.pointer), number(skipped * counted.step))
        cursor.store(address, last, counter.type, counter.pointer)
    earlier = {(event.instruction, event.calls): event for event in first.events if type(event) is Write}
    for write in second.events:
        if type(write) is Write and (twin := earlier.get((write.instruction, write.calls))):
            _fill_rest(frame, twin, write, skipped)
    advanced = []
    for zeroth, old, new in zip(first.phis, second.phis, phis, strict=True):
        step = subtract(new, old).value
        regular = step is not None and abs(step) < REACH and step == subtract(old, zeroth).value
        advanced.append(add(new, number(step * skipped)) if step and regular else new)
    return advanced


def _fill_rest(frame: Frame, first: Write, second: Write, skipped: int) -> None:
    """The elements that the skipped iterations would write must not keep their old values."""
    stride = subtract(second.address, first.address).value
    if stride and abs(stride) < REACH:
        start = add(second.address, number(min(stride, stride * skipped)))
        size = second.size if first.value is second.value else 0
        fill = Fill(start, second.value, size, number(abs(stride) * skipped), second.pointer)
        fill.stride = abs(stride)
        frame.cursor.instruction = second.instruction
        frame.cursor.write(fill)
