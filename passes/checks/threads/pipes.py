"""Pipes and socket pairs that the program opens, as events: a read waits for another thread's write or close.

Each descriptor has hidden cells for what has arrived at it, so the rules for reads cover these too. A read
waits only if an earlier round saw another thread feed that descriptor. Its data may else come from a child
process or a signal handler, and waiting would hide all that follows.
"""

from __future__ import annotations

from collections.abc import Iterator

from passes.checks.threads.events import Write
from passes.checks.threads.integers import unsigned
from passes.checks.threads.joins import COUNTER
from passes.checks.threads.library import LibraryCall
from passes.checks.threads.objects import MemoryObject, Storage, Unknown
from solver import terms
from solver.terms import FALSE, ONE, ZERO, Term, add, choice, equal, less, number

OPENING = {"pipe": 0, "pipe2": 0, "socketpair": 3}
"""With the position of the array for the two descriptors."""
PIPE_FUNCTIONS = (*OPENING, "read", "write", "close")
FIRST_DESCRIPTOR = 100
"""Even, so that the two ends differ in their last bit. It is below `FD_SETSIZE`."""
PEER_CLOSED = number(4)
"""The offset in a descriptor's state. The count of unread bytes is at 0."""


class PipeCall(LibraryCall):
    def run(self) -> Term | None:
        name = self.model.name
        if name in OPENING:
            return self._open(OPENING[name])
        if name == "read":
            return self._receive()
        result = super().run()
        for is_it, _, peer in self._ends():
            self.frame.world.lessons.feeders.setdefault(peer.key, {})[self.cursor.thread.calls] = None
            if name == "close":
                self._set(add(number(peer.address), PEER_CLOSED), ONE, is_it)
            elif result is not None:
                self._send(peer, is_it)
                result = choice(is_it, self._length(), result)
        return result

    def _open(self, position: int) -> Term:
        """It is taken to succeed."""
        world, array, integer = self.frame.world, self.argument(position), self.call.type
        for end in 0, 1:
            state = world.space.allocate(Storage.THREAD, None, (self.cursor.calls, self.call, end))
            state.zeroed = True
            descriptor = number(FIRST_DESCRIPTOR + len(world.descriptors))
            world.descriptors.append(state)
            place = add(array, number(end * integer.size))
            self.cursor.store(place, descriptor, integer, self.call.arguments[position])
        return ZERO

    def _ends(self) -> Iterator[tuple[Term, MemoryObject, MemoryObject]]:
        """For each that the call's descriptor may be: when it is, its state, and that of the other end."""
        descriptor, states = self.argument(0), self.frame.world.descriptors
        for index, state in enumerate(() if isinstance(descriptor, Unknown) else states):
            is_it = equal(descriptor, number(FIRST_DESCRIPTOR + index))
            if is_it is not FALSE and self.cursor.guard.assuming(is_it):
                yield is_it, state, states[index ^ 1]

    def _length(self) -> Term:
        return unsigned(self.argument(2), self.call.arguments[2].type)

    def _send(self, peer: MemoryObject, when: Term) -> None:
        """A pipe is taken to have room."""
        unread = self.cursor.shared_read(number(peer.address), COUNTER)
        self._set(unread.address, add(unread.value, self._length()), when).update = unread

    def _receive(self) -> Term | None:
        """A read that is interrupted, or that does not block, is not explored."""
        cursor, length = self.cursor, self._length()
        received: list[tuple[Term, Term]] = []
        for is_it, state, _ in self._ends():
            if self.frame.world.lessons.feeders.get(state.key, {}).keys() <= {cursor.thread.calls}:
                continue
            is_closed = equal(cursor.shared_read(add(number(state.address), PEER_CLOSED), COUNTER).value, ONE)
            unread = cursor.shared_read(number(state.address), COUNTER)
            amount = choice(less(unread.value, length), unread.value, length)
            self._set(unread.address, terms.subtract(unread.value, amount), is_it).update = unread
            if not cursor.assume(terms.implies(is_it, terms.any_of(less(ZERO, unread.value), is_closed))):
                return None
            received.append((is_it, amount))
        result = super().run()
        for is_it, amount in received:
            result = result and choice(is_it, amount, result)
        return result

    def _set(self, cell: Term, value: Term, when: Term) -> Write:
        write = Write(cell, value, COUNTER.size, None)
        if guard := self.cursor.guard.assuming(when):
            self.cursor.write(write, guard)
        return write
