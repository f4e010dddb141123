"""Says what a fault means and how it comes about, in the terms of the source."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from passes.analysis.addresses import root_of
from passes.analysis.naming import function_name
from passes.checks.heap.evidence import cause_time
from passes.checks.heap.faults import Fault, FaultKind, Use
from passes.checks.heap.shapes.data import Null, Pointer, Uninitialised
from passes.checks.heap.shapes.nodes import Storage
from passes.checks.heap.shapes.path import Event, Happening
from passes.checks.heap.witness import witness
from passes.checks.heap.world import World
from passes.findings import Finding, Note, Verdict
from passes.ir.instructions import Branch, Call, Compare, Instruction, Return, Store, Switch
from passes.ir.module import Function
from passes.ir.types import IntType
from passes.ir.values import Argument, ConstantInt, Value

MAX_CHOICES = 5
_RELATIONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}

_Step = tuple[int, Note]
"""With its time."""


def describe(fault: Fault, world: World) -> Finding:
    return _Wording(fault, world).finding()


class _Wording:
    def __init__(self, fault: Fault, world: World) -> None:
        self._fault = fault
        self._world = world
        self._debug = world.module.debug
        self._names = world.program.names
        self._at = fault.state.frame.instruction
        self._events = list(fault.state.path.events())[::-1]
        self._number = fault.datum.node if type(fault.datum) is Pointer else 0
        self._node = fault.state.nodes.get(self._number)

    def finding(self) -> Finding:
        fault = self._fault
        is_leak = fault.kind is FaultKind.LEAK
        at = fault.operand if is_leak and isinstance(fault.operand, Instruction) else self._at
        cause = cause_time(fault)
        is_chosen = any(
            e.what in (Happening.CHOSE, Happening.FAILED) and e.time >= cause - 1 for e in self._events
        )
        level = Verdict.WARNING if is_leak or fault.untested or is_chosen else Verdict.ERROR
        message, label = self._leak() if is_leak else self._misuse()
        steps = sorted([*self._history(), *self._choices(), *self._calls()], key=lambda step: step[0])
        notes = [note for _, note in steps] + ([self._loss()] if is_leak else [])
        shape = witness(fault, self._world)
        return Finding(
            fault.kind.value, level, self._debug.location(at), message, label, tuple(notes), shape=shape
        )

    def _leak(self) -> tuple[str, str]:
        site = self._fault.operand
        assert isinstance(site, Call)
        variable = self._debug.variable(site)
        what = f"'{variable.text('name')}'" if variable else "memory"
        reached = self._fault.state.reached([self._number])
        kept = self._fault.state.reached(self._fault.state.roots())
        held = sum(n not in kept and self._fault.state.nodes[n].storage is Storage.HEAP for n in reached) - 1
        also = f", with {held} more block{'s' * (held > 1)} that it holds" if held > 0 else ""
        return (
            f"{what} from {function_name(site)}() is never freed",
            f"lost in {self._function(self._at)}(){also}",
        )

    def _misuse(self) -> tuple[str, str]:
        fault = self._fault
        spelled = self._names.expression(root_of(fault.operand)) if fault.operand else None
        name = f"'{spelled}'" if spelled and spelled != "NULL" else "a pointer"
        subject = name if name != "a pointer" else "it"
        action = self._action(name)
        if fault.kind is FaultKind.DOUBLE_FREE:
            return f"{name} is freed twice", "freed again here"
        if fault.kind is FaultKind.USE_AFTER_FREE:
            return f"{action} after it was freed", f"{subject} points at freed memory"
        if fault.kind is FaultKind.UNINITIALISED:
            return (
                f"{action} that has no value" if subject == "it" else f"{action}, which has no value",
                "never set on this path",
            )
        if fault.kind is FaultKind.DANGLING:
            site = self._node.site if self._node else None
            local = f"{self._local(site)} of {self._function(site)}()"
            if fault.use is Use.RETURN:
                return f"returns a pointer to {local}", "it ends with this return"
            return (
                f"{action} after its target has gone out of scope",
                f"{subject} points at {local}, which has returned",
            )
        if isinstance(fault.untested, Call):
            return (
                f"{action}, the unchecked result of {function_name(fault.untested)}()",
                "null if the allocation fails",
            )
        return (
            self._action("a null pointer") if subject == "it" else f"{action}, which is null"
        ), f"{subject} is null"

    def _action(self, name: str) -> str:
        use, at = self._fault.use, self._at
        if use is Use.COMPARE:
            return f"comparison of {name}"
        if use is Use.CALL or not isinstance(at, Call) or at.callee.name.startswith("llvm."):
            return f"{use} through {name}"
        callee = f"{function_name(at)}()" if isinstance(at.callee, Function) else "a function"
        return (
            f"{callee} is given {name}" if use in (Use.PASS, Use.FREE) else f"{callee} {use}s through {name}"
        )

    def _history(self) -> Iterator[_Step]:
        """What happened to the pointer or its object."""
        datum, node = self._fault.datum, self._node
        for event in self._events:
            if event.what is Happening.ALLOCATED and event.detail == self._number:
                if self._fault.kind is not FaultKind.LEAK:
                    yield event.time, self._note(event.at, f"allocated here{self._called_from(event.calls)}")
                elif event.calls:
                    yield (
                        event.time,
                        self._note(
                            event.calls[-1], f"allocated in this call of {self._function(event.at)}()"
                        ),
                    )
        if node and node.ended_by:
            if node.storage is not Storage.STACK:
                yield node.ended, self._note(node.ended_by, "freed here")
            elif node.site and (declared := self._debug.declaration(node.site)):
                yield self._number, Note(declared, f"{self._local(node.site)} lives here")
                if node.ended_by is not self._at:
                    yield (
                        node.ended,
                        self._note(node.ended_by, f"it ends when {self._function(node.site)}() returns"),
                    )
        if type(datum) is Uninitialised and datum.read:
            place = self._names.lvalue(datum.read.operands[0]) if datum.read.operands else None
            yield (
                1 << 62,
                self._note(
                    datum.read, f"'{place}' is read here, but was never set" if place else "read here"
                ),
            )
        if type(datum) is Null and type(datum.cause) is Store:
            place = self._names.lvalue(datum.cause.pointer)
            yield (
                datum.time,
                self._note(datum.cause, f"'{place}' is set to NULL here" if place else "NULL is stored here"),
            )
        elif type(datum) is Null and type(datum.cause) is Call:
            yield datum.time, self._note(datum.cause, f"{function_name(datum.cause)}() returns NULL")

    def _choices(self) -> Iterator[_Step]:
        """The last few turns that the path takes, other than those of a function that has merely returned."""
        cause = self._fault.datum.cause if type(self._fault.datum) is Null else None
        steps: list[_Step] = []
        sites = {event.detail: event.at for event in self._events if event.what is Happening.ALLOCATED}
        for event, following in zip(self._events, [*self._events[1:], None], strict=False):
            if event.what is Happening.FAILED and (site := sites.get(event.detail, event.at)) is not cause:
                assert isinstance(site, Call)
                steps.append((event.time, self._note(site, f"{function_name(site)}() fails")))
            is_passed_case = (
                type(event.at) is Switch and following and following.at is event.at and not event.detail
            )
            if event.what is Happening.CHOSE and not is_passed_case:
                steps.append(
                    (
                        event.time,
                        self._note(
                            event.at.operands[0] if _is_placed(event.at) else event.at, self._choice(event)
                        ),
                    )
                )
        yield from steps[-MAX_CHOICES:]

    def _choice(self, event: Event) -> str:
        test = event.at.operands[0]
        if isinstance(event.at, Switch):
            name = self._names.expression(test) or "the value"
            assert isinstance(test.type, IntType)
            if not event.detail:
                return f"when '{name}' matches no case"
            return f"when '{name} == {ConstantInt(test.type, event.at.cases[event.detail - 1]).signed}'"
        if isinstance(test, Compare):
            left, right = map(self._names.expression, test.operands)
            relation = _RELATIONS[test.predicate.value[-2:]]
            if left and right:
                return f"when '{left} {_OPPOSITES[relation] if event.detail else relation} {right}'"
        return f"when this is {'false' if event.detail else 'true'}"

    def _calls(self) -> Iterator[_Step]:
        frames = (*self._fault.state.callers, self._fault.state.frame)
        for caller, callee in pairwise(frames):
            names = self._function(caller.instruction), self._function(callee.instruction)
            yield callee.entered, self._note(caller.instruction, "{}() calls {}()".format(*names))

    def _loss(self) -> Note:
        unlinked = [e for e in self._events if e.what is Happening.UNLINKED and e.detail == self._number]
        if unlinked and isinstance(at := unlinked[-1].at, Call) and not at.callee.name.startswith("llvm."):
            return self._note(at, "the block that holds the pointer to it is freed here")
        if unlinked and unlinked[-1].at.block.function is self._at.block.function:
            return self._note(unlinked[-1].at, "the last link to it is overwritten here")
        if type(self._at) is Return:
            return self._note(
                self._at, f"{self._function(self._at)}() returns, and nothing points at it any more"
            )
        return self._note(self._at, "from here on, nothing that points at it is used again")

    def _called_from(self, calls: tuple[Instruction, ...]) -> str:
        line = self._debug.location(calls[-1]).line if calls else 0
        return f", called from line {line} of {self._function(calls[-1])}()" if line else ""

    def _local(self, site: Value | None) -> str:
        variable = self._debug.variable(site) if site else None
        return f"'{variable.text('name')}'" if variable else "stack memory"

    def _function(self, value: Value | None) -> str:
        if isinstance(value, Instruction):
            return self._debug.location(value).function
        return value.function.name if isinstance(value, Argument) else "a function"

    def _note(self, at: Value, message: str) -> Note:
        assert isinstance(at, Instruction)
        return Note(self._debug.location(at), message)


def _is_placed(end: Instruction) -> bool:
    """Whether the branch's condition has a position, which is more exact than its own."""
    return type(end) is Branch and isinstance(test := end.operands[0], Compare) and test.location >= 0
