"""Calls that order threads, as events.

Waiting is a guard: a join reads the thread's hidden `ended` cell and goes on only if that is set, and a
semaphore or a barrier is a hidden counter that is updated atomically. So the rules for reads cover them all.
"""

from __future__ import annotations

from collections.abc import Callable

from passes.checks.threads.events import Acquire, Release, Signal, Start, Thread, Wake, Write
from passes.checks.threads.frames import Frame
from passes.checks.threads.joins import COUNTER, THREAD_RESULT, join, join_children
from passes.checks.threads.library import LibraryCall
from passes.checks.threads.objects import Storage, Unknown
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.types import BOOL
from passes.ir.values import Value
from passes.models.model import RESULT, Action, Model, Sync
from solver import terms
from solver.terms import ONE, TRUE, ZERO, Term, add, choice, equal, less, number

MAX_THREADS = 16
MAX_NESTED_STARTS = 2
BARRIER_ARRIVALS = number(4)
"""The offset in a barrier. Its count is at 0, like a semaphore's."""

Through = Callable[[Call, Value, Callable[[Function], Term | None]], Term | None]
Follow = Callable[[Call, Function, list[Term]], Term | None]


class SyncCall(LibraryCall):
    def __init__(self, frame: Frame, call: Call, model: Model, through: Through, follow: Follow) -> None:
        super().__init__(frame, call, model)
        self._through = through
        self._follow = follow

    def order(self, sync: Sync) -> Term | None:
        """The result, or None if the call never returns."""
        self.use_unchecked_ranges()
        if sync.action is Action.START:
            return self._through(self.call, self._callback(), lambda function: self._start(sync, function))
        cursor, subject = self.cursor, self.argument(sync.subject)
        pointer = self.call.arguments[sync.subject]
        succeeds = terms.negation(self.frame.unknown(BOOL)) if sync.may_fail else TRUE
        goes_on = True
        match sync.action:
            case Action.EXIT:
                cursor.exits.append((cursor.guard, subject))
                goes_on = False
            case Action.JOIN:
                goes_on = self._join(sync, subject)
            case Action.LOCK:
                cursor.emit(Acquire(subject, pointer), cursor.guard.assuming(succeeds)).shared = sync.shared
            case Action.UNLOCK:
                cursor.emit(Release(subject, pointer))
            case Action.WAIT:
                self._wait(sync, succeeds)
            case Action.SIGNAL:
                cursor.emit(Signal(subject, pointer))
            case Action.SET_COUNT:
                assert sync.other is not None
                cursor.store(subject, self.argument(sync.other), COUNTER)
                cursor.store(add(subject, BARRIER_ARRIVALS), ZERO, COUNTER)
            case Action.TAKE:
                count = self._count(subject, lambda old: terms.all_of(succeeds, less(ZERO, old)), -1)
                goes_on = cursor.assume(terms.implies(succeeds, less(ZERO, count)))
            case Action.POST:
                self._count(subject, lambda _: TRUE, 1)
            case Action.MEET:
                return self._meet(subject)
            case Action.ONCE:
                goes_on = self._once(subject)
        return self._outcome(sync, succeeds) if goes_on else None

    def _outcome(self, sync: Sync, succeeds: Term) -> Term:
        if self.call.type is BOOL:
            return succeeds if sync.success else terms.negation(succeeds)
        if succeeds is TRUE:
            return number(sync.success)
        if sync.success:
            return choice(succeeds, number(sync.success), ZERO)
        return choice(succeeds, ZERO, choice(self.frame.unknown(BOOL), number(-1), Unknown(1, 255)))

    def _callback(self) -> Value:
        assert self.model.callback
        return self.call.arguments[self.model.callback.function]

    def _callback_arguments(self) -> list[Term]:
        assert self.model.callback
        unknown = self.frame.world.layout.pointer
        return [
            self.frame.unknown(unknown) if p is None else self.argument(p)
            for p in self.model.callback.arguments
        ]

    def _start(self, sync: Sync, function: Function) -> Term | None:
        """A start is taken to succeed."""
        cursor, world = self.cursor, self.frame.world
        if cursor.calls.count(self.call) >= MAX_NESTED_STARTS:
            return None
        calls = (*cursor.calls, self.call)
        # Two calls, since the start is often in a wrapper.
        seen_elsewhere = any(each.calls[-2:] == calls[-2:] and each.calls != calls for each in world.threads)
        if len(world.threads) >= MAX_THREADS or (seen_elsewhere and not world.effort.all_contexts):
            world.cut_short = True
            return None
        state = world.space.allocate(Storage.THREAD, None, calls)
        state.zeroed = True
        if sync.subject != RESULT:
            handle = self.call.arguments[sync.subject]
            cursor.store(self.frame.value(handle), number(state.address), world.layout.pointer, handle)
        if function.blocks:
            start = cursor.emit(Start())
            start.started = Thread(
                len(world.threads), function, self._callback_arguments(), state, start, calls
            )
            world.threads.append(start.started)
        else:
            cursor.store(number(state.address), ONE, COUNTER)
        return number(state.address) if sync.subject == RESULT else self._outcome(sync, TRUE)

    def _join(self, sync: Sync, handle: Term) -> bool:
        cursor, world = self.cursor, self.frame.world
        origins = world.space.origins(handle)
        if not origins.reads and not any(place.object.storage is Storage.THREAD for place in origins.places):
            # We have lost the handle. Waiting for too much can hide a bug, but cannot make one up.
            return handle is ZERO or join_children(cursor)
        if not join(cursor, handle):
            return False
        if sync.other is not None and (target := self.argument(sync.other)) is not ZERO:
            sizes = [self.evaluate(each.length) for each in self.model.writes if each.position == sync.other]
            size = sizes[0].value if sizes and sizes[0] else None
            result = cursor.shared_read(add(handle, THREAD_RESULT), world.layout.pointer).value
            cursor.write(
                Write(target, result, size or world.layout.pointer.size, self.call.arguments[sync.other])
            )
        return True

    def _wait(self, sync: Sync, woken: Term) -> None:
        assert sync.other is not None
        cursor, lock = self.cursor, self.call.arguments[sync.other]
        wake = Wake(self.argument(sync.subject), self.call.arguments[sync.subject])
        wake.since = cursor.emit(Release(self.frame.value(lock), lock))
        cursor.emit(wake, cursor.guard.assuming(woken))
        cursor.emit(Acquire(self.frame.value(lock), lock))

    def _count(self, address: Term, changes: Callable[[Term], Term], step: int) -> Term:
        """Update a hidden counter in one atomic step, and give its old value."""
        read = self.cursor.shared_read(address, COUNTER)
        write = Write(address, add(read.value, number(step)), COUNTER.size, None)
        write.update = read
        self.cursor.write(write, self.cursor.guard.assuming(changes(read.value)))
        return read.value

    def _meet(self, barrier: Term) -> Term | None:
        cursor, arrivals = self.cursor, add(barrier, BARRIER_ARRIVALS)
        count = cursor.load(barrier, COUNTER)
        earlier = self._count(arrivals, lambda _: TRUE, 1)
        rank = terms.modulo(earlier, count)
        full = add(terms.subtract(earlier, rank), count)
        if not cursor.assume(terms.at_most(full, cursor.shared_read(arrivals, COUNTER).value)):
            return None
        # One thread of each round is told apart, by PTHREAD_BARRIER_SERIAL_THREAD.
        return choice(equal(rank, ZERO), number(-1), ZERO)

    def _once(self, flag: Term) -> bool:
        cursor = self.cursor
        cursor.emit(Acquire(flag))
        before, is_first = cursor.guard, equal(cursor.load(flag, COUNTER), ZERO)
        outcomes = [(guard, ZERO) for guard in [before.assuming(terms.negation(is_first))] if guard]

        def run(function: Function) -> Term | None:
            return self._follow(self.call, function, self._callback_arguments()) if function.blocks else ZERO

        if cursor.assume(is_first) and self._through(self.call, self._callback(), run) is not None:
            cursor.store(flag, ONE, COUNTER)
            outcomes.append((cursor.guard, ZERO))
        if outcomes:
            cursor.merge(outcomes, COUNTER)
            cursor.emit(Release(flag))
        return bool(outcomes)
