"""Reads a log from start to end, keeping the state of its processes. Subclasses say what to note on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from boundscheck.audit.log import KIND_BITS, Kind, Log, Mode
from boundscheck.audit.memory import Invocation, Object, Process, Thread
from boundscheck.audit.probes import Probe
from boundscheck.audit.subject import Subject
from passes.ir.instructions import Alloca
from passes.ir.values import Argument

_KIND_MASK = (1 << KIND_BITS) - 1


class _NonsenseError(Exception):
    """The record cannot come from this program."""


class Replay:
    def __init__(self, subject: Subject, probes: Sequence[Probe], log: Log) -> None:
        self.subject = subject
        self.probes = probes
        self.log = log
        self.position = 0
        """Of the current record."""
        self.finished = False
        """Set by a subclass that has seen enough."""
        self._offline = Mode.OFFLINE in log.header.modes
        self._threads: dict[int, Thread] = {}
        self._functions = {function: number for number, function in enumerate(subject.functions)}
        self._homes = [self._functions[probe.function] for probe in probes]

    def pointer(self, thread: Thread, probe: int, address: int, target: Object | None) -> None:
        """A probe of the thread's innermost invocation. Only an offline log knows the object."""

    def entered(self, thread: Thread) -> None:
        pass

    def returning(self, thread: Thread, instruction: int) -> None:
        pass

    def failed_assertion(self, probe: int, other: int) -> None:
        pass

    def ran(self, thread: Thread, site: int) -> None:
        pass

    def overflowed(self, thread: Thread, site: int, offset: int, operands: list[int]) -> None:
        pass

    def forked(self, parent: Thread, child: Thread) -> None:
        pass

    def run(self) -> None:
        handlers: dict[int, Callable[[Thread, int, int], None]] = {
            kind.value: getattr(self, f"_{kind.name.lower()}")
            for kind in Kind
            if kind not in (Kind.HOLE, Kind.THREAD)
        }
        threads = self._threads
        try:
            for position, (word, number, value) in enumerate(self.log.records()):
                self.position = position
                handler, thread = handlers.get(word & _KIND_MASK), threads.get(number)
                if handler and thread:
                    handler(thread, word >> KIND_BITS, value)
                elif word == Kind.THREAD:
                    first = threads.get(value)
                    threads[number] = Thread(first.process if first else Process(value))
                elif word and not handler:
                    raise _NonsenseError
                if self.finished:
                    return
        except _NonsenseError:
            raise self.log.damaged(f"record {self.position} cannot come from this program") from None

    def _pointer(self, thread: Thread, probe: int, address: int) -> None:
        _require(probe < len(self._homes))
        # A switch of stacks that the log does not know of can put a probe into another function's invocation.
        if thread.stack and thread.stack[-1].function == self._homes[probe] and not thread.process.overflowed:
            self.pointer(thread, probe, address, thread.process.object_at(address))

    def _invoke(self, thread: Thread, function: int, name: int) -> None:
        _require(function < len(self._functions))
        thread.stack.append(Invocation(function, name, thread.stack[-1].name if thread.stack else None))
        self.entered(thread)

    def _return(self, thread: Thread, instruction: int, _: int) -> None:
        _require(instruction < len(self.subject.transfers))
        if thread.stack:
            thread.switch_to(thread.stack[-1].caller, depth=1)
            self.returning(thread, instruction)
            thread.leave()

    def _resume(self, thread: Thread, switches: int, name: int) -> None:
        if switches:
            thread.switch_to(name)
        elif any(invocation.name == name for invocation in reversed(thread.stack)):
            while thread.stack[-1].name != name:
                thread.leave()

    def _call(self, thread: Thread, instruction: int, _: int) -> None:
        _require(instruction < len(self.subject.transfers))
        if thread.stack:
            thread.stack[-1].call = instruction

    def _allocate(self, thread: Thread, origin: int, start: int) -> None:
        _require(origin < len(self.subject.origins))
        if thread.operands:
            made = Object(start, start + thread.operands.pop(), origin, self.position << 64)
            thread.process.allocate(made)
            if thread.stack and isinstance(self.subject.origins[origin], Alloca | Argument):
                thread.stack[-1].locals.append(made)

    def _origin(self, thread: Thread, origin: int, start: int) -> None:
        _require(origin < len(self.subject.origins))
        if (block := thread.process.object_at(start)) and block.start == start and not block.origin:
            block.origin = origin

    def _free(self, thread: Thread, _: int, start: int) -> None:
        thread.process.free(start)

    def _forget(self, thread: Thread, everywhere: int, _: int) -> None:
        stacks = [each.stack for each in self._threads.values() if each.process is thread.process]
        for stack in stacks if everywhere else [thread.stack[-1:]]:
            for invocation in stack:
                invocation.visitors.clear()

    def _fork(self, thread: Thread, _: int, child: int) -> None:
        self._threads[child] = thread.forked(child)
        self.forked(thread, self._threads[child])

    def _exit(self, thread: Thread, *_: int) -> None:
        for number in [number for number, each in self._threads.items() if each.process is thread.process]:
            del self._threads[number]

    def _operand(self, thread: Thread, _: int, value: int) -> None:
        thread.operands.append(value)

    def _assertion(self, thread: Thread, probe: int, other: int) -> None:
        _require(max(probe, other) < len(self._homes) and self._homes[probe] == self._homes[other])
        if not thread.process.overflowed:
            self.failed_assertion(probe, other)

    def _ran(self, thread: Thread, site: int, _: int) -> None:
        _require(site < len(self.subject.prepared.sites))
        self.ran(thread, site)

    def _overflow(self, thread: Thread, site: int, offset: int) -> None:
        operands, thread.operands = thread.operands[-5:], thread.operands[:-5]
        _require(site < len(self.subject.prepared.sites) and len(operands) == 5)
        _require(operands[1] > 0 and operands[2] < len(self.subject.origins))
        self.overflowed(thread, site, offset - (offset >> 63 << 64), operands)
        thread.process.overflowed = True


def _require(condition: bool) -> None:
    if not condition:
        raise _NonsenseError
