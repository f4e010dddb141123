"""The finding for a run that ends in a bug."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath

from passes.analysis.addresses import root_of
from passes.checks.threads import events
from passes.checks.threads.events import Access, Event, Free, Read, Thread, Use, Write
from passes.checks.threads.objects import UNKNOWN_NULL, MemoryObject, Storage
from passes.checks.threads.order import is_inherited
from passes.checks.threads.replay import Replay
from passes.checks.threads.steps import telling_events
from passes.checks.threads.suspects import Bug, Suspect
from passes.checks.threads.world import World
from passes.findings import Finding, Note, Verdict
from passes.ir.instructions import Call
from passes.ir.types import PointerType
from passes.ir.values import Value
from passes.models.model import Action
from passes.models.spellings import source_name
from solver.substitution import Substitution
from solver.terms import Term

_BLOCKS = (Storage.HEAP, Storage.OUTSIDE)
_HIDDEN_READS = {
    Action.JOIN: "has waited for a thread to end",
    Action.TAKE: "takes the semaphore",
    Action.MEET: "passes the barrier",
}
_HIDDEN_WRITES = {**_HIDDEN_READS, Action.POST: "posts the semaphore", Action.MEET: "reaches the barrier"}
_PIPE_STEPS = {"read": "reads from the pipe", "write": "writes to the pipe", "close": "closes the pipe"}


def describe(world: World, suspect: Suspect, replay: Replay) -> Finding:
    return _Story(world, suspect, replay).finding()


class _Story:
    def __init__(self, world: World, suspect: Suspect, replay: Replay) -> None:
        self._world = world
        self._names = world.program.names
        self._locate = world.program.module.debug.location
        self._suspect = suspect
        self._replay = replay
        sink = suspect.sink
        self._move = suspect.head_start.moved() if suspect.head_start else Substitution({})
        self._target = world.space.object_at(
            replay.value(sink.base if isinstance(sink, Use) else sink.address)
        )
        self._events = telling_events(suspect, replay, self._target)

    def finding(self) -> Finding:
        suspect = self._suspect
        message, label, last = {
            Bug.USE_AFTER_FREE: self._use_after_free,
            Bug.DOUBLE_FREE: self._double_free,
            Bug.NULL_DEREFERENCE: self._null_dereference,
            Bug.BOUNDS: self._out_of_bounds,
        }[suspect.bug]()
        notes = [self._note(event, self._step(event)) for event in self._events[:-1]]
        trace = (*dict.fromkeys(notes), self._note(suspect.sink, last))
        return Finding(suspect.bug.value, Verdict.WARNING, trace[-1].location, message, label, trace)

    def _value(self, term: Term) -> int:
        return self._replay.value(self._move(term))

    def _use_after_free(self) -> tuple[str, str, str]:
        free, use = self._suspect.source, self._suspect.sink
        assert isinstance(free, Free) and isinstance(use, Use)
        access, other = f"{_access(use)} {self._accessed(use)}", self._thread(free.thread)
        if free.is_return:
            function = self._locate(free.instruction).function
            message = f"{access} after {function}() has returned in another thread"
            return message, f"points at its local {self._block()}", f"{_verb(use)} it"
        return (
            f"{access} after another thread has freed it",
            f"freed by {other}",
            f"{_verb(use)} the freed block",
        )

    def _double_free(self) -> tuple[str, str, str]:
        pointer = self._suspect.sink.pointer
        name = _quoted(self._names.expression, pointer, "a block")
        label = f"already freed by {self._thread(self._suspect.source.thread)}"
        return f"{name} is freed by two threads", label, "frees the block again"

    def _null_dereference(self) -> tuple[str, str, str]:
        read, use = self._suspect.source, self._suspect.sink
        assert isinstance(read, Read) and isinstance(use, Use) and use.pointer
        name = _quoted(self._names.expression, root_of(use.pointer), "a pointer")
        write = self._replay.source(read)
        if write and not is_inherited(write, use.thread):
            message = f"{name} is dereferenced after another thread has set it to NULL"
            return message, f"cleared by {self._thread(write.thread)}", f"{_verb(use)} through NULL"
        setters = [each for each in read.sources if each.thread is not use.thread and each.value.high > 0]
        if not setters or (write and write.thread is use.thread):
            return (
                f"{name} can be NULL here, depending on another thread",
                "NULL",
                f"{_verb(use)} through NULL",
            )
        at = self._locate(setters[0].instruction)
        label = f"still NULL; {self._thread(setters[0].thread)} sets it at {PurePath(at.file).name}:{at.line}"
        return f"{name} is dereferenced before another thread has set it", label, f"{_verb(use)} through NULL"

    def _out_of_bounds(self) -> tuple[str, str, str]:
        read, use, check = self._suspect.source, self._suspect.sink, self._suspect.check
        assert isinstance(read, Read) and isinstance(use, Use) and use.pointer
        value = self._value
        buffer = _quoted(self._names.buffer, use.pointer, "its buffer")
        cause = f"changes {self._cell(read)}" + (" after its check" if check else "")
        indices = [(value(index), count) for index, count in use.indices if not 0 <= value(index) < count]
        length = value(use.length)
        if not indices:
            assert self._target and self._target.size
            offset, size = value(use.address) - self._target.address, value(self._target.size)
            if use.length.value is None or offset % length or size % length:
                label = f"{length} bytes at offset {offset}, in a buffer of {size}"
            else:
                indices = [(offset // length, size // length)]
        if indices:
            index, count = indices[0]
            label = f"index {index}" + (f", but the last valid index is {count - 1}" if index >= 0 else "")
        if (ahead := self._suspect.head_start) and (amount := value(ahead.amount)):
            label += f" (once earlier rounds have moved {self._cell(read)} by {amount})"
        message = f"{_access(use).removesuffix(' of').removesuffix(' to')} outside {buffer} when another thread {cause}"
        return message, label, f"{_verb(use)} outside {buffer}"

    def _step(self, event: Event) -> str:
        match event:
            case events.Start():
                return f"starts {self._thread(event.started)}"
            case Free():
                return f"returns, which ends {self._block()}" if event.is_return else "frees the block"
            case events.Acquire() | events.Release():
                lock = _quoted(self._names.lvalue, event.pointer, "a mutex")
                return f"{'locks' if isinstance(event, events.Acquire) else 'unlocks'} {lock}"
            case Read() | Write() if (hidden := self._hidden_step(event)) is not None:
                return hidden
            case Read():
                value = self._shown(event.value, isinstance(event.type, PointerType))
                return f"reads {self._cell(event)}, which is {value}"
            case events.Fill():
                return "clears that memory" if event.size else "overwrites that memory"
            case Write():
                stored = getattr(event.instruction, "accessed", None)
                return (
                    f"sets {self._cell(event)} to {self._shown(event.value, isinstance(stored, PointerType))}"
                )
        return "allocates the block"

    def _hidden_step(self, event: Read | Write) -> str | None:
        if event is event.thread.end:
            return "ends"
        call = event.instruction
        model = self._world.program.library.lookup(call) if isinstance(call, Call) else None
        if event.pointer or not model:
            return None
        if not model.sync:
            return _PIPE_STEPS.get(model.name)
        return (_HIDDEN_READS if isinstance(event, Read) else _HIDDEN_WRITES).get(model.sync.action)

    def _note(self, event: Event, message: str) -> Note:
        if len(event.calls) > len(event.thread.calls):
            at = self._locate(event.calls[-1])
            message += f" (called from {at.function}(), line {at.line})" if at.line else ""
        return Note(self._locate(event.instruction), message, self._thread(event.thread))

    def _thread(self, thread: Thread) -> str:
        """Its function's name, with a number if several threads run that function."""
        twins = [each for each in self._world.threads if each.function is thread.function]
        name = source_name(thread.function.name)
        return f"{name} #{twins.index(thread) + 1}" if len(twins) > 1 else name

    def _cell(self, access: Access) -> str:
        return _quoted(self._names.lvalue, access.pointer, "a shared value")

    def _accessed(self, use: Use) -> str:
        return _quoted(self._names.lvalue, use.pointer, "memory")

    def _block(self) -> str:
        return self._object(self._target) if self._target else "memory"

    def _object(self, target: MemoryObject) -> str:
        if target.storage in _BLOCKS:
            return "the block" if target is self._target else "another block" if self._target else "a block"
        return _quoted(self._names.lvalue, target.site, "memory")

    def _shown(self, term: Term, is_pointer: bool) -> str:
        value = self._value(term)
        if target := self._world.space.object_at(value):
            known = target.storage in _BLOCKS
            return self._object(target) if known else f"the address of {self._object(target)}"
        return "NULL" if is_pointer and value <= UNKNOWN_NULL.low else str(value)


def _quoted(spell: Callable[[Value], str | None], value: Value | None, otherwise: str) -> str:
    name = spell(value) if value else None
    return f"'{name}'" if name else otherwise


def _access(use: Use) -> str:
    return "write to" if use.writes else "read of"


def _verb(use: Use) -> str:
    if isinstance(use.instruction, Call) and use.instruction.callee is use.pointer:
        return "calls"
    return "writes" if use.writes else "reads"
