"""Sources and sinks: the events that would be a bug in some order, less those that plainly cannot be one."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from enum import Enum

from passes.checks.threads.counters import HeadStart, head_start
from passes.checks.threads.events import Access, Event, Free, Read, Thread, Use
from passes.checks.threads.graph import Graph
from passes.checks.threads.indices import KnownValues, out_of_bounds, raced_reads, rechecks
from passes.checks.threads.integers import is_null
from passes.checks.threads.objects import MemoryObject, Storage, exactly
from passes.checks.threads.order import may_precede
from solver.terms import FALSE, ZERO, Term, all_of, any_of, equal, less, negation, number


class Bug(Enum):
    USE_AFTER_FREE = "thread-use-after-free"
    DOUBLE_FREE = "thread-double-free"
    NULL_DEREFERENCE = "thread-null-deref"
    BOUNDS = "thread-bounds"


@dataclass(eq=False)
class Suspect:
    """A bug, if the source happens, then the sink, and the condition holds."""

    bug: Bug
    source: Access
    """A free, or the read that gives a null pointer or a bad index."""
    sink: Access
    condition: Term
    check: Read | None = None
    """The earlier read of the same index, which the program tested."""
    head_start: HeadStart | None = None


def find_suspects(graph: Graph) -> list[list[Suspect]]:
    """Grouped by their cause in the source code. The groups are independent of each other."""
    events = [event for thread in graph.world.threads for event in thread.events]
    groups: dict[Hashable, list[Suspect]] = {}
    for suspect in (*_after_free(events), *_null_pointers(graph, events), *_indices(events)):
        if suspect.condition is not FALSE and suspect.sink.guard.decides(suspect.condition) is not False:
            source = suspect.source
            caller = source.calls[-1:] if isinstance(source, Free) else ()
            groups.setdefault((suspect.bug, source.instruction, caller), []).append(suspect)
    return list(groups.values())


def _freed(free: Free) -> list[MemoryObject]:
    storages = (Storage.STACK,) if free.is_return else (Storage.HEAP, Storage.OUTSIDE)
    return [p.object for p in free.places if p.object.storage in storages and p.offsets.meets(exactly(0))]


def _after_free(events: list[Event]) -> Iterator[Suspect]:
    sinks: dict[MemoryObject, dict[Use | Free, None]] = {}
    for event in events:
        if isinstance(event, Use | Free):
            for target in _freed(event) if isinstance(event, Free) else (p.object for p in event.places):
                sinks.setdefault(target, {})[event] = None
    for free in events:
        if not isinstance(free, Free):
            continue
        targets = _freed(free)
        for sink in dict.fromkeys(sink for target in targets for sink in sinks[target]):
            if sink.thread is free.thread or not may_precede(free, sink):
                continue
            pointer = sink.base if isinstance(sink, Use) else sink.address
            shared = [target for target in targets if sink in sinks[target]]
            condition = any_of(
                *(all_of(equal(free.address, number(t.address)), t.holds(pointer)) for t in shared)
            )
            if isinstance(sink, Use):
                yield Suspect(Bug.USE_AFTER_FREE, free, sink, all_of(condition, less(ZERO, sink.length)))
            else:
                yield Suspect(Bug.DOUBLE_FREE, free, sink, condition)


def _null_pointers(graph: Graph, events: list[Event]) -> Iterator[Suspect]:
    earlier: dict[tuple[Thread, Term], list[Use]] = {}
    for use in events:
        if not isinstance(use, Use) or use.nullable or use.guard.decides(is_null(use.base)) is False:
            continue
        # The first dereference of a null pointer is the last.
        rivals = earlier.setdefault((use.thread, use.base), [])
        if any(use.guard.implies(each.guard) for each in rivals):
            continue
        rivals += [use] if use.length.low > 0 else []
        for read in graph.interference.null_reads(use.base):
            if any(each.thread is not use.thread for each in (read, *read.sources)):
                condition = all_of(equal(use.base, ZERO), equal(read.value, ZERO), less(ZERO, use.length))
                yield Suspect(Bug.NULL_DEREFERENCE, read, use, condition)


def _indices(events: list[Event]) -> Iterator[Suspect]:
    known, reads = KnownValues(), [event for event in events if isinstance(event, Read)]
    for use in events:
        if not isinstance(use, Use) or not (raced := raced_reads(use)):
            continue
        outside = out_of_bounds(use)
        if outside is FALSE:
            continue
        for check, read in rechecks(use, raced):
            changed = all_of(check.guard.term, negation(equal(check.value, read.value)))
            ahead = head_start(read, reads)
            condition = all_of(changed, ahead.condition(use, outside) if ahead else outside)
            yield Suspect(Bug.BOUNDS, read, use, condition, check, ahead)
        if known.cover(use):
            yield Suspect(Bug.BOUNDS, raced[0], use, outside)
