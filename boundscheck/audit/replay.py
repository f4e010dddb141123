"""Reads a log from start to end, keeping the state of its processes. Subclasses say what to note on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from boundscheck.audit.log import KIND_BITS, Kind, Log, Mode
from boundscheck.audit.memory import Invocation, Object, Process, Thread
from boundscheck.audit.names import Numbers, Renumbering
from boundscheck.audit.probes import Probe
from boundscheck.audit.subject import Subject
from passes.ir.instructions import Alloca
from passes.ir.values import Argument

_KIND_MASK = (1 << KIND_BITS) - 1


class _NonsenseError(Exception):
    """The record cannot come from this program."""


class Replay:
    def __init__(self, subject: Subject, probes: Sequence[Probe], log: Log, numbers: Renumbering) -> None:
        """Subclasses get this release's numbers."""
        self.numbers = numbers
        self.unplaced: set[Kind] = set()
        """The kinds of the records that are about something that has no number any more."""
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

    def tested_span(self, claim: int) -> None:
        pass

    def fell_short(self, claim: int, claimed: int, room: int, origin: int) -> None:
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

    def _probe(self, logged: int) -> int | None:
        if self.numbers.probes is None:
            self.unplaced.add(Kind.POINTER)
            return None
        return _renumbered(self.numbers.probes, logged)

    def _pointer(self, thread: Thread, logged: int, address: int) -> None:
        if (probe := self._probe(logged)) is None:
            return
        # A switch of stacks that the log does not know of can put a probe into another function's invocation.
        if thread.stack and thread.stack[-1].function == self._homes[probe] and not thread.process.overflowed:
            self.pointer(thread, probe, address, thread.process.object_at(address))

    def _invoke(self, thread: Thread, function: int, name: int) -> None:
        _require(function < len(self._functions))
        thread.stack.append(Invocation(function, name, thread.stack[-1].name if thread.stack else None))
        self.entered(thread)

    def _return(self, thread: Thread, logged: int, _: int) -> None:
        instruction = _renumbered(self.numbers.transfers, logged)
        if thread.stack and instruction is not None:
            thread.switch_to(thread.stack[-1].caller, depth=1)
            self.returning(thread, instruction)
            thread.leave()

    def _resume(self, thread: Thread, switches: int, name: int) -> None:
        if switches:
            thread.switch_to(name)
        elif any(invocation.name == name for invocation in reversed(thread.stack)):
            while thread.stack[-1].name != name:
                thread.leave()

    def _call(self, thread: Thread, logged: int, _: int) -> None:
        instruction = _renumbered(self.numbers.transfers, logged)
        if thread.stack:
            thread.stack[-1].call = instruction

    def _allocate(self, thread: Thread, logged: int, start: int) -> None:
        origin = _renumbered(self.numbers.origins, logged) or 0
        if thread.operands:
            made = Object(start, start + thread.operands.pop(), origin, self.position << 64)
            thread.process.allocate(made)
            if thread.stack and isinstance(self.subject.origins[origin], Alloca | Argument):
                thread.stack[-1].locals.append(made)

    def _origin(self, thread: Thread, logged: int, start: int) -> None:
        origin = _renumbered(self.numbers.origins, logged) or 0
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

    def _assertion(self, thread: Thread, *logged: int) -> None:
        probe, other = map(self._probe, logged)
        if probe is not None and other is not None:
            _require(self._homes[probe] == self._homes[other])
            if not thread.process.overflowed:
                self.failed_assertion(probe, other)

    def _ran(self, thread: Thread, logged: int, _: int) -> None:
        if (site := _renumbered(self.numbers.sites, logged)) is not None:
            self.ran(thread, site)

    def _overflow(self, thread: Thread, logged: int, offset: int) -> None:
        operands = _operands(thread, 5)
        _require(operands[1] > 0)
        operands[2] = _renumbered(self.numbers.origins, operands[2]) or 0
        if (site := _renumbered(self.numbers.sites, logged)) is None:
            self.unplaced.add(Kind.OVERFLOW)
        else:
            self.overflowed(thread, site, offset - (offset >> 63 << 64), operands)
        thread.process.overflowed = True

    def _tested(self, thread: Thread, logged: int, _: int) -> None:
        if (claim := _renumbered(self.numbers.claims, logged)) is None:
            self.unplaced.add(Kind.TESTED)
        elif not thread.process.overflowed:
            self.tested_span(claim)

    def _shortfall(self, thread: Thread, logged: int, claimed: int) -> None:
        room, origin = _operands(thread, 2)
        claim = _renumbered(self.numbers.claims, logged)
        if claim is not None and not thread.process.overflowed:
            self.fell_short(claim, claimed, room, _renumbered(self.numbers.origins, origin) or 0)


def _operands(thread: Thread, count: int) -> list[int]:
    operands, thread.operands = thread.operands[-count:], thread.operands[:-count]
    _require(len(operands) == count)
    return operands


def _renumbered(numbers: Numbers, logged: int) -> int | None:
    _require(logged < len(numbers))
    return numbers[logged]


def _require(condition: bool) -> None:
    if not condition:
        raise _NonsenseError
