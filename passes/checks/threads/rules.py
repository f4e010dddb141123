"""What makes a schedule a run under sequential consistency, as constraints for Z3.

Every rule holds in every run, so any subset of them can rule a bug out. The search adds one only when a
proposed schedule breaks it. Each event that a rule mentions gets a time; the run stops at the time `end`.
"""

from __future__ import annotations

from bisect import bisect

from passes.checks.threads.events import Access, Acquire, Event, Read, Release, Signal, Thread, Wake, Write
from passes.checks.threads.order import may_precede, precedes
from passes.checks.threads.world import World
from solver.incremental import IncrementalZ3
from solver.terms import (
    FALSE,
    TRUE,
    ZERO,
    Term,
    Variable,
    all_of,
    any_of,
    at_most,
    equal,
    implies,
    less,
    negation,
)


def may_alias(first: Access, second: Access) -> bool:
    return any(
        one.object is other.object and one.offsets.meets(other.offsets)
        for one in first.places
        for other in second.places
    )


class Rules:
    def __init__(self, world: World, solver: IncrementalZ3) -> None:
        self._world = world
        self._require = solver.require
        self.end = Variable()
        self.times: dict[Event, Variable] = {}
        self.timed: dict[Thread, list[Event]] = {thread: [] for thread in world.threads}
        """In program order."""
        self._added: set[tuple[Event, ...]] = set()
        self._releases: dict[Acquire, list[Release]] = {}

    def __len__(self) -> int:
        return len(self._added)

    def _is_new(self, *events: Event) -> bool:
        new = events not in self._added
        self._added.add(events)
        return new

    def time(self, event: Event) -> Variable:
        """Program order, and a thread's start before all that it does."""
        if isinstance(event, Write) and event.update:
            event = event.update
        if event not in self.times:
            time = self.times[event] = Variable()
            timed = self.timed[event.thread]
            position = bisect(timed, event.index, key=lambda each: each.index)
            previous = timed[position - 1] if position else event.thread.start
            # Even a time without a predecessor must be mentioned, or Z3 gives it no value.
            self._require(less(self.time(previous) if previous else ZERO, time))
            if position < len(timed):
                self._require(less(time, self.times[timed[position]]))
            timed.insert(position, event)
        return self.times[event]

    def before(self, first: Event, second: Event) -> Term:
        """Where both happen. At equal times the thread with the lower number goes first."""
        times = self.time(first), self.time(second)
        if first.thread is second.thread or precedes(first, second) or precedes(second, first):
            return TRUE if precedes(first, second) else FALSE
        return at_most(*times) if first.thread.number < second.thread.number else less(*times)

    def happens(self, event: Event) -> Term:
        return all_of(event.guard.term, at_most(self.time(event), self.end))

    def is_written_between(self, first: Read, second: Read) -> Term:
        """By another thread, at the address of the second."""
        return any_of(
            *(
                all_of(_hits(write, second), self.before(first, write), self.before(write, second))
                for write in second.sources
                if write.thread is not second.thread
            )
        )

    def explain(self, read: Read) -> None:
        """It has the value of the last write to its address before it."""
        if not self._is_new(read):
            return
        earlier = {write: all_of(_hits(write, read), self.before(write, read)) for write in read.sources}
        ways = []
        for write, is_last in self._last_of(earlier).items():
            ways.append(
                all_of(is_last, equal(read.value, self._world.written(write, read.address, read.type)))
            )
        untouched = negation(any_of(*earlier.values()))
        for target, value in read.initial:
            ways.append(all_of(untouched, target.holds(read.address), equal(read.value, value)))
        self._require(implies(self.happens(read), any_of(*ways)))

    def _last_of(self, earlier: dict[Write, Term]) -> dict[Write, Term]:
        """When each write is the last of those whose condition holds. They are listed latest first."""
        last_in_thread: dict[Write, Term] = {}
        later: dict[Thread, Term] = {}
        for write, holds in earlier.items():
            last_in_thread[write] = all_of(holds, negation(later.get(write.thread, FALSE)))
            later[write.thread] = any_of(holds, later.get(write.thread, FALSE))
        return {
            write: all_of(
                is_last,
                *(
                    implies(holds, self.before(rival, write))
                    for rival, holds in earlier.items()
                    if rival.thread is not write.thread
                ),
            )
            for write, is_last in last_in_thread.items()
        }

    def exclude(self, first: Acquire, second: Acquire) -> None:
        """Of two threads that take one lock, one lets go before the other gets it."""
        if first.thread.number > second.thread.number:
            first, second = second, first
        if self._is_new(first, second):
            both = all_of(self.happens(first), self.happens(second), equal(first.address, second.address))
            self._require(
                implies(both, any_of(self._frees_for(first, second), self._frees_for(second, first)))
            )

    def _frees_for(self, holder: Acquire, other: Acquire) -> Term:
        if holder not in self._releases:
            self._releases[holder] = _releases(holder)
        return any_of(
            *(
                all_of(
                    each.guard.given(holder.guard),
                    equal(each.address, holder.address),
                    self.before(each, other),
                )
                for each in self._releases[holder]
            )
        )

    def wake(self, wake: Wake) -> None:
        """A signal came while it waited."""
        if self._is_new(wake):
            ways = [
                all_of(
                    signal.guard.term,
                    equal(signal.address, wake.address),
                    self.before(wake.since, signal),
                    self.before(signal, wake),
                )
                for thread in self._world.threads
                if thread is not wake.thread
                for signal in thread.events
                if isinstance(signal, Signal) and may_alias(signal, wake) and may_precede(signal, wake)
            ]
            self._require(implies(self.happens(wake), any_of(*ways)))


def _hits(write: Write, read: Read) -> Term:
    """Where the read happens: the write does too, at its address."""
    return all_of(write.guard.given(read.guard), write.covers(read.address, read.type.store_size))


def _releases(holder: Acquire) -> list[Release]:
    """The unlocks that may end its hold. One that pairs with a later lock does not."""
    found, later = [], []
    for event in holder.thread.events[holder.index + 1 :]:
        if not isinstance(event, Acquire | Release) or event.guard.excludes(holder.guard):
            continue
        if not may_alias(event, holder):
            continue
        if isinstance(event, Acquire):
            later.append(event)
            continue
        partner = next((each for each in reversed(later) if event.guard.implies(each.guard)), None)
        if partner is None:
            found.append(event)
            if holder.guard.implies(event.guard) and event.address is holder.address:
                break
        elif partner.guard.implies(event.guard):
            later.remove(partner)
    return found
