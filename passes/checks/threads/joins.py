"""The end of a thread, and waiting for it. Both are accesses to the thread's hidden state."""

from __future__ import annotations

from passes.checks.threads.events import Join, Start
from passes.checks.threads.memory import Cursor
from passes.ir.types import IntType
from solver import terms
from solver.terms import ONE, TRUE, Term, add, equal, number

THREAD_RESULT = number(8)
"""The offset in a thread's state. Whether it has ended is at 0."""
COUNTER = IntType(4, 4, 32)
"""The type of every hidden cell but a thread's result."""


def join(cursor: Cursor, handle: Term, started: Term = TRUE) -> bool:
    ended = equal(cursor.shared_read(handle, COUNTER).value, ONE)
    if not cursor.assume(terms.implies(started, ended)):
        return False
    event = cursor.emit(Join(handle), cursor.guard.assuming(ended))
    for thread in cursor.world.threads:
        if handle.value == thread.state.address:
            thread.joins.append(event)
    return True


def join_children(cursor: Cursor) -> bool:
    """Those that stand for the threads of a shortened loop, or if there are none, all."""
    starts = [event for event in cursor.thread.events if isinstance(event, Start)]
    return all(
        join(cursor, number(start.started.state.address), start.guard.given(cursor.guard))
        for start in [start for start in starts if start.stands_for_more] or starts
        if not start.guard.excludes(cursor.guard)
    )


def finish(cursor: Cursor) -> None:
    """End the thread, on all paths that return or exit."""
    thread = cursor.thread
    if cursor.exits and thread.start:
        result = cursor.merge(cursor.exits, thread.function.return_type)
        cursor.instruction = thread.function.blocks[-1].terminator
        cursor.store(add(number(thread.state.address), THREAD_RESULT), result, cursor.world.layout.pointer)
        cursor.store(number(thread.state.address), ONE, COUNTER)
        thread.end = thread.events[-1]
