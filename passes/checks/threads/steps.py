"""Which events of a run a reader needs in order to see the bug."""

from __future__ import annotations

from collections.abc import Iterable

from passes.analysis.graph import reachable
from passes.checks.threads.events import Acquire, Event, Read, Release, Use, Write
from passes.checks.threads.indices import tested_reads
from passes.checks.threads.objects import Loaded, MemoryObject
from passes.checks.threads.order import is_inherited
from passes.checks.threads.replay import Replay
from passes.checks.threads.suspects import Bug, Suspect
from solver.terms import Op, Term

MAX_FLOW_STEPS = 8
MAX_CHECKS = 2
MAX_LOCK_STEPS = 4


def telling_events(suspect: Suspect, replay: Replay, target: MemoryObject | None) -> list[Event]:
    """In the order in which they happen, ending with the sink."""
    source, sink = suspect.source, suspect.sink
    events: list[Event] = [
        source,
        *_flow(replay, [sink.address, sink.length] if isinstance(sink, Use) else [sink.address]),
    ]
    if not isinstance(source, Read):
        events += _flow(replay, [source.address])
    if target and target.birth and suspect.bug is not Bug.NULL_DEREFERENCE:
        events.append(target.birth)
    if suspect.check:
        events.append(suspect.check)
    if suspect.bug is Bug.NULL_DEREFERENCE and isinstance(source, Read) and not replay.source(source):
        events += [write for write in source.sources if not is_inherited(write, source.thread)][:1]
    for event in dict.fromkeys([source, sink]):
        events += _checks(replay, event)
    events = replay.in_order(list(dict.fromkeys(events)))
    events += _locks_between(replay, [*events, sink])
    for thread in [each.thread for each in (*events, sink)]:
        while thread.start:
            events.append(thread.start)
            thread = thread.start.thread
    last = replay.moment(sink) or ()
    return [
        *(
            each
            for each in replay.in_order(list(dict.fromkeys(events)))
            if (replay.moment(each) or ()) < last
        ),
        sink,
    ]


def _flow(replay: Replay, terms: list[Term]) -> list[Event]:
    """The shared reads and writes that carried these values."""

    def origins(node: Term | Event) -> Iterable[Term | Event]:
        if isinstance(node, Read):
            return filter(None, [replay.source(node)])
        if isinstance(node, Write):
            return [node.value]
        if isinstance(node, Loaded):
            return [node.read]
        assert isinstance(node, Term)
        return [node.parts[1 if replay.value(node.parts[0]) else 2]] if node.op is Op.CHOICE else node.parts

    roots: list[Term | Event] = [*terms]
    return [node for node in reachable(roots, origins) if isinstance(node, Event)][:MAX_FLOW_STEPS]


def _checks(replay: Replay, event: Event) -> list[Event]:
    """The nearest tests that let the event happen, and the writes of other threads that they saw."""
    own = [read for read in tested_reads(event) if read.thread is event.thread and replay.happens(read)]
    found: list[Event] = []
    for read in sorted(own, key=lambda read: read.index)[-MAX_CHECKS:]:
        write = replay.source(read)
        if write and not write.size:
            continue  # A value that the unrolling lost would only puzzle the reader.
        if write or any(value.op is Op.NUMBER for _, value in read.initial):
            found += [read, write] if write and not is_inherited(write, read.thread) else [read]
    return found


def _locks_between(replay: Replay, events: list[Event]) -> list[Event]:
    """Those that the sink's thread takes and gives up between its last two steps."""
    own = [event for event in events if event.thread is events[-1].thread][-3:]
    between = own[-1].thread.events[own[0].index : own[-1].index]
    locks = [each for each in between if isinstance(each, Acquire | Release) and each.pointer]
    return replay.in_order(list(locks))[-MAX_LOCK_STEPS:]
