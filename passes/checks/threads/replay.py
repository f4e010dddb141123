"""Runs a schedule that Z3 proposed, and finds the rules that it breaks. One that breaks none is a real run.

Z3 has given times to a few events only. Every other event happens just before the next of its thread that has
a time, and a thread stops after its last such event. Values are worked out only where they matter.
"""

from __future__ import annotations

from collections.abc import Mapping

from passes.checks.threads.events import Acquire, Event, Read, Release, Signal, Thread, Wake, Write
from passes.checks.threads.objects import Loaded
from passes.checks.threads.rules import Rules
from passes.checks.threads.world import World
from solver.incremental import Evaluator
from solver.terms import Term, Variable

Moment = tuple[int, int, int]
"""A time, and to break ties the thread's number and the event's index."""


class Replay:
    def __init__(self, world: World, rules: Rules, proposal: Mapping[Term, int]) -> None:
        self._world = world
        self._proposal = proposal
        evaluator = Evaluator(self._value_of, proposal)
        self.value = evaluator.value
        self.assumed = evaluator.relied_on
        """The hidden conditions that the run depends on."""
        self._times = {thread: self._times_in(thread, rules) for thread in world.threads}
        self._unchecked: list[Read] = []
        self._promises: list[Term] = []
        self.wrong_reads: list[Read] = []
        self.clashes: list[tuple[Acquire, Acquire]] = []
        self.unsignalled: list[Wake] = []

    def _times_in(self, thread: Thread, rules: Rules) -> list[int]:
        """Of the events that the thread gets to."""
        times: list[int] = []
        for event in rules.timed[thread]:
            time = self._proposal[rules.times[event]]
            if time <= self._proposal[rules.end]:
                following = thread.events[event.index + 1 : event.index + 2]
                is_update = any(isinstance(each, Write) and each.update is event for each in following)
                times += [time] * (event.index + 1 + is_update - len(times))
        return times

    def moment(self, event: Event) -> Moment | None:
        """None if its thread does not get that far."""
        times = self._times[event.thread]
        return (times[event.index], event.thread.number, event.index) if event.index < len(times) else None

    def happens(self, event: Event) -> bool:
        return event.index < len(self._times[event.thread]) and bool(self.value(event.guard.term))

    def in_order(self, events: list[Event]) -> list[Event]:
        """Those that happen."""
        reached = [(moment, event) for event in events if (moment := self.moment(event))]
        return [event for _, event in sorted(reached, key=lambda pair: pair[0]) if self.happens(event)]

    def source(self, read: Read) -> Write | None:
        now = self.moment(read)
        earlier = [
            (moment, write)
            for write in read.sources
            if now and (moment := self.moment(write)) and moment < now
        ]
        for _, write in sorted(earlier, key=lambda pair: pair[0], reverse=True):
            if self.value(write.guard.term) and self.value(write.covers(read.address, read.type.store_size)):
                return write
        return None

    def _seen_by(self, read: Read) -> int | None:
        """None if its address is that of no object."""
        if write := self.source(read):
            return self.value(self._world.written(write, read.address, read.type))
        for target, value in read.initial:
            if self.value(target.holds(read.address)):
                return self.value(value)
        return None

    def _value_of(self, variable: Variable) -> int:
        proposed = self._proposal.get(variable)
        if not isinstance(variable, Loaded):
            self._promises += [variable.constraint] if variable.constraint else []
            return min(max(0, variable.low), variable.high) if proposed is None else proposed
        read = variable.read
        if proposed is not None:
            self._unchecked.append(read)
            return proposed
        if not self.happens(read):
            return 0
        seen = self._seen_by(read)
        if seen is None:
            self.wrong_reads.append(read)
        return seen or 0

    def is_run(self) -> bool:
        """Checks the locks and waits, and every read that a value so far has depended on."""
        self._check_locks()
        while self._unchecked or self._promises:
            if self._promises:
                self.value(self._promises.pop())  # What a model ensures may be hidden from Z3 too.
                continue
            read = self._unchecked.pop()
            if self.happens(read) and self._seen_by(read) != self._proposal[read.value]:
                self.wrong_reads.append(read)
        return not (self.wrong_reads or self.clashes or self.unsignalled)

    def _check_locks(self) -> None:
        holders: dict[int, list[Acquire]] = {}
        signalled: dict[int, Moment | None] = {}
        for event in self.in_order(self._world.lock_events):
            assert isinstance(event, Acquire | Release | Signal | Wake)
            address = self.value(event.address)
            held = holders.setdefault(address, [])
            if isinstance(event, Acquire):
                rivals = [each for each in held if each.thread is not event.thread]
                self.clashes += [(each, event) for each in rivals if not (each.shared and event.shared)]
                held.append(event)
            elif isinstance(event, Release):
                own = [each for each in held if each.thread is event.thread]
                if own:
                    held.remove(own[-1])
            elif isinstance(event, Signal):
                signalled[address] = self.moment(event)
            elif (signalled.get(address) or ()) < (self.moment(event.since) or ()):
                self.unsignalled.append(event)
