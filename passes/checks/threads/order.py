"""May-happen-in-parallel: the order that program order, starts and joins force on events."""

from __future__ import annotations

from passes.checks.threads.events import Event, Thread
from passes.checks.threads.guards import Guard


def comes_before(thread: Thread, index: int, later: Event) -> bool:
    """Whether the thread has passed this index of its events in every run in which `later` happens."""
    if thread is later.thread:
        return index < later.index
    start = later.thread.ancestors.get(thread)
    return (start is not None and index <= start) or _has_ended(thread, later.guard)


def precedes(first: Event, second: Event) -> bool:
    return comes_before(first.thread, first.index, second)


def is_inherited(event: Event, thread: Thread) -> bool:
    """Whether it is the thread's own, or an ancestor's from before the thread was started."""
    return event.thread is thread or event.index < thread.ancestors.get(event.thread, 0)


def may_precede(first: Event, second: Event) -> bool:
    """Whether both can happen in one run, in this order."""
    return not first.guard.excludes(second.guard) and not precedes(second, first)


def may_be_parallel(first: Event, second: Event) -> bool:
    return may_precede(first, second) and not precedes(first, second)


def _has_ended(thread: Thread, guard: Guard) -> bool:
    """The last literal of a join's guard is that the thread has ended, so it holds only after the join."""
    for join in thread.joins:
        if guard.decides(join.guard.literal):
            return True
        end = join.thread.end
        is_parent = thread.start is not None and thread.start.thread is join.thread
        if is_parent and end and end.guard.implies(join.guard) and _has_ended(join.thread, guard):
            return True
    return False
