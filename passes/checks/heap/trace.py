"""The path to a fault, as the notes of a finding: its cause, its last turns, and the calls that are running."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby, pairwise

from passes.checks.heap.faults import Fault, FaultKind
from passes.checks.heap.shapes.data import ENDLESS, Null, Pointer, Uninitialised
from passes.checks.heap.shapes.nodes import Storage
from passes.checks.heap.shapes.path import Event, Happening
from passes.checks.heap.world import World
from passes.findings import Note
from passes.ir.instructions import Binary, Call, Cast, Compare, Instruction, Load, Phi, Return, Store, Switch
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, Value

MAX_TURNS = 5

_Step = tuple[int, Note]
"""With its time."""


class Trace:
    def __init__(self, fault: Fault, world: World) -> None:
        self._fault = fault
        self._world = world
        self._debug = world.module.debug
        self._names = world.program.names
        self._at = fault.state.frame.instruction
        self._events = list(fault.state.path.events())[::-1]
        self._number = fault.datum.node if type(fault.datum) is Pointer else 0

    def notes(self) -> tuple[Note, ...]:
        until = self._unlinking.time if self._unlinking else ENDLESS
        turns = [step for step in self._turns() if step[0] < until]
        steps = [*self._object(), *self._value(), *turns[-MAX_TURNS:], *self._calls()]
        steps += [(ENDLESS, self._loss())] if self._fault.kind is FaultKind.LEAK else []
        return tuple(note for _, note in sorted(steps, key=lambda step: step[0]))

    @property
    def end(self) -> Instruction:
        """Where the fault happens. A leak may be noticed only later."""
        return self._unlinking.at if self._unlinking else self._at

    @cached_property
    def _unlinking(self) -> Event | None:
        """What took away the last link to a block that leaks, unless it was a variable that had it last."""
        own = [e for e in self._events if e.what is Happening.UNLINKED and e.detail == self._number]
        if not own or self._fault.kind is not FaultKind.LEAK:
            return None
        is_near = own[-1].at.block.function is self._at.block.function
        return own[-1] if is_near or _frees(own[-1].at) else None

    def local(self, site: Value | None) -> str:
        variable = self._debug.variable(site) if site else None
        return f"'{variable.text('name')}'" if variable else "stack memory"

    def function(self, value: Value | None) -> str:
        if isinstance(value, Instruction):
            return f"{self._debug.location(value).function}()"
        return f"{value.function.name}()" if isinstance(value, Argument) else "a function"

    def _object(self) -> Iterator[_Step]:
        for event in self._events:
            if event.what is Happening.ALLOCATED and event.detail == self._number:
                if self._fault.kind is not FaultKind.LEAK:
                    yield event.time, self._note(event.at, f"allocated here{self._called_from(event)}")
                elif event.calls and self._fault.operand not in event.calls:
                    yield (
                        event.time,
                        self._note(event.calls[-1], f"allocated in this call of {self.function(event.at)}"),
                    )
        node = self._fault.state.nodes.get(self._number)
        if node is None or node.ended_by is None:
            return
        if node.storage is not Storage.STACK:
            freeing = next(
                (e for e in self._events if e.what is Happening.FREED and e.detail == self._number), None
            )
            yield node.ended, self._note(node.ended_by, f"freed here{self._called_from(freeing)}")
        elif node.site and (declared := self._debug.declaration(node.site)):
            yield self._number, Note(declared, f"{self.local(node.site)} lives here")
            if type(node.ended_by) is not Return:
                yield node.ended, self._note(node.ended_by, "its block has ended by here")
            elif node.ended_by is not self._at:
                yield (
                    node.ended,
                    self._note(node.ended_by, f"it ends when {self.function(node.site)} returns"),
                )

    def _value(self) -> Iterator[_Step]:
        datum = self._fault.datum
        if type(datum) is Uninitialised and type(datum.read) is Load:
            place = self._names.lvalue(datum.read.pointer)
            yield (
                ENDLESS,
                self._note(datum.read, f"{f'{place!r}' if place else 'it'} is read here, but was never set"),
            )
        elif type(datum) is Null and type(datum.cause) is Store:
            place = self._names.lvalue(datum.cause.pointer)
            yield (
                datum.time,
                self._note(datum.cause, f"'{place}' is set to NULL here" if place else "NULL is stored here"),
            )
        elif type(datum) is Null and type(datum.cause) is Call:
            yield datum.time, self._note(datum.cause, f"{self._names.callee(datum.cause)}() returns NULL")

    def _turns(self) -> Iterator[_Step]:
        """The laps of a loop are one note."""
        for note, steps in groupby(self._choices(), key=lambda step: step[1]):
            times = [time for time, _ in steps]
            yield (
                times[0],
                note if len(times) == 1 else Note(note.location, f"{note.message}, {len(times)} times"),
            )

    def _choices(self) -> Iterator[_Step]:
        cause = self._fault.datum.cause if type(self._fault.datum) is Null else None
        sites = {event.detail: event.at for event in self._events if event.what is Happening.ALLOCATED}
        running = {frame.block.function for frame in (*self._fault.state.callers, self._fault.state.frame)}
        for event, following in pairwise([*self._events, None]):
            assert event
            function = event.at.block.function
            if event.what is Happening.FAILED:
                site = sites.get(event.detail, event.at)
                if type(site) is Call and site is not cause:
                    yield event.time, self._note(site, f"{self._names.callee(site)}() fails")
            elif event.what is Happening.CHOSE and (
                function in running or not self._world.outline(function).harmless
            ):
                if type(event.at) is not Switch:
                    yield event.time, self._condition(event)
                elif event.detail or not following or following.at is not event.at:
                    yield event.time, self._case(event.at, event.detail)

    def _condition(self, event: Event) -> Note:
        test = event.at.operands[0]
        if type(test) is Phi:
            # Of `a && b`, only the last part is left open.
            test = next((arm for arm in test.operands if type(arm) is Compare), test)
        if type(test) is Compare:
            left, right = map(self._operand, test.operands)
            relation = test.predicate.spelled(not event.detail)
            if left and right:
                at = test if test.location >= 0 else event.at
                return self._note(at, f"when '{left} {relation} {right}'")
        return self._note(event.at, f"when this is {'false' if event.detail else 'true'}")

    def _operand(self, value: Value) -> str | None:
        text = self._names.expression(value)
        while type(value) is Cast:
            value = value.operands[0]
        binds_loosely = (
            type(value) is Binary and value.op.value in ("and", "or", "xor") and value.variable < 0
        )
        return f"({text})" if text and binds_loosely else text

    def _case(self, switch: Switch, position: int) -> Note:
        value = switch.operands[0]
        name = self._names.expression(value)
        if not position or not isinstance(value.type, IntType):
            return self._note(switch, "when no case matches")
        case = ConstantInt(value.type, switch.cases[position - 1]).signed
        return self._note(switch, f"when '{name} == {case}'" if name else f"in case {case}")

    def _calls(self) -> Iterator[_Step]:
        frames = (*self._fault.state.callers, self._fault.state.frame)
        calls = (
            self._unlinking.calls if self._unlinking else tuple(frame.instruction for frame in frames[:-1])
        )
        for depth, (call, inner) in enumerate(pairwise((*calls, self.end))):
            is_running = depth + 1 < len(frames) and frames[depth].instruction is call
            time = frames[depth + 1].entered if is_running else self._first_time_in(calls[: depth + 1])
            yield time, self._note(call, f"{self.function(call)} calls {self.function(inner)}")

    def _first_time_in(self, calls: tuple[Instruction, ...]) -> int:
        return min(event.time for event in self._events if event.calls[: len(calls)] == calls) - 1

    def _loss(self) -> Note:
        if self._unlinking and _frees(self.end):
            return self._note(self.end, "the block that holds the pointer to it is freed here")
        if self._unlinking:
            return self._note(self.end, "the last link to it is overwritten here")
        if type(self._at) is Return:
            return self._note(
                self._at, f"{self.function(self._at)} returns, and nothing points at it any more"
            )
        return self._note(self._at, "from here on, nothing that points at it is used again")

    def _called_from(self, event: Event | None) -> str:
        call = event.calls[-1] if event and event.calls else None
        line = self._debug.location(call).line if call else 0
        return f", called from line {line} of {self.function(call)}" if line else ""

    def _note(self, at: Instruction, message: str) -> Note:
        return Note(self._debug.location(at), message)


def _frees(unlinking: Instruction) -> bool:
    return isinstance(unlinking, Call) and not unlinking.callee.name.startswith("llvm.")
