"""For two pointers that met, the records of the log that lead both back to their common origin.

A second pass over the log keeps, for each live pointer, the chain of steps that made it. The address that a
load or store touches is in the log, so a chain leads through memory.

The chain also shows a pointer that only happens to hold an address: arithmetic has taken it out of its own
object, or just past its own array member. Unless it is dereferenced, that contradicts nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from boundscheck.audit.memory import Invocation, Object, Process, Thread
from boundscheck.audit.replay import Replay
from passes.analysis.addresses import bounded_arrays, offset_before
from passes.analysis.allocations import arms_of
from passes.ir.instructions import Alloca, Call, Cast, CastOp, GetElementPointer, Load, Phi, Select, Store
from passes.ir.values import GlobalVariable, Value

MAX_CYCLE = 12
"""A loop of up to this many steps is shown once."""


@dataclass(eq=False, slots=True)
class Step:
    value: Value
    """Of the analysed module: the pointer that was made, or the store that put one into memory."""
    address: int
    record: int
    parent: Step | None
    home: Object | None = None
    """The object that the pointer was made from."""
    member_end: int = 0
    """Of the array member that it was made from."""

    def belongs_in(self, target: Object) -> bool:
        return (
            self.home is not None and self.home.version == target.version and self.address != self.member_end
        )

    def chain(self) -> Iterator[Step]:
        step: Step | None = self
        while step:
            yield step
            step = step.parent


class Meeting(NamedTuple):
    first: int
    second: int
    same_call: bool


class Visit(NamedTuple):
    probe: int
    origin: int


class Slice(NamedTuple):
    target: Object
    common: Step | None
    """The latest step that both pointers come from; None if the trail leads through unseen code."""
    branches: tuple[list[Step], ...]
    """From there to each pointer."""


@dataclass
class _Values:
    """What one invocation holds."""

    process: Process
    steps: dict[Value, Step] = field(default_factory=dict)
    sources: dict[Value, Step | None] = field(default_factory=dict)
    """For a load, argument or call: the step that its value came from."""
    sightings: dict[tuple[int, int], Step] = field(default_factory=dict)


class Slices(Replay):
    def __init__(self, earlier: Replay, wanted: Collection[Meeting | Visit]) -> None:
        super().__init__(earlier.subject, earlier.probes, earlier.log, earlier.numbers)
        self.found: dict[Meeting | Visit, Slice] = {}
        self._count = len(wanted)
        self._wanted: dict[int, list[Meeting | Visit]] = {}
        for each in wanted:
            for probe in each[:2] if isinstance(each, Meeting) else each[:1]:
                self._wanted.setdefault(probe, []).append(each)
        self._values: dict[Invocation, _Values] = {}
        self._origins = {
            self.subject.twin(each): number for number, each in enumerate(self.subject.origins) if each
        }
        self._globals: dict[int, Step] = {}
        """By version."""
        self._memory: dict[int, Step] = {}
        self._stores_of: dict[int, Step] = {}
        """By the pointer that was stored, for when `memcpy` has moved it since."""
        self._sightings: dict[tuple[int, int], Step] = {}
        self.run()

    def entered(self, thread: Thread) -> None:
        values = self._values[thread.stack[-1]] = _Values(thread.process)
        if (call := self._pending_call(thread)) is not None:
            function = self.subject.twin(self.subject.functions[thread.stack[-1].function])
            for parameter, argument in zip(function.arguments, call.arguments, strict=False):
                values.sources[parameter] = self._step_of(self._values[thread.stack[-2]], argument)

    def returning(self, thread: Thread, instruction: int) -> None:
        values = self._values.pop(thread.stack[-1])
        results = self.subject.twin(self.subject.transfers[instruction]).operands
        if results and (call := self._pending_call(thread)) is not None:
            self._values[thread.stack[-2]].sources[call] = self._step_of(values, results[0])

    def forked(self, parent: Thread, child: Thread) -> None:
        for old, new in zip(parent.stack, child.stack, strict=True):
            values = self._values[old]
            self._values[new] = _Values(
                child.process, values.steps.copy(), values.sources.copy(), values.sightings.copy()
            )

    def _pending_call(self, thread: Thread) -> Call | None:
        number = thread.stack[-2].call if len(thread.stack) > 1 else None
        call = None if number is None else self.subject.twin(self.subject.transfers[number])
        return call if isinstance(call, Call) and not self.subject.library.lookup(call) else None

    def pointer(self, thread: Thread, probe: int, address: int, target: Object | None) -> None:
        values, seen = self._values[thread.stack[-1]], self.probes[probe]
        pointer, location = seen.span.pointer, address + (target.version if target else 0)
        step = values.steps.get(pointer)
        # Each use of a variable is probed, whether or not it has changed.
        if step is None or step.address != address or not (seen.user or type(pointer) is Phi):
            step = self._step(pointer, address, self._parent(values, pointer, address), target)
            values.steps[pointer] = step
        user = seen.user and self.subject.twin(seen.user)
        if type(user) is Load:
            values.sources[user] = self._memory.get(location)
        elif type(user) is Store and (stored := self._step_of(values, user.value)):
            self._memory[location] = self._stores_of[stored.address] = self._step(
                user, stored.address, stored, None
            )
        if target and seen.first in self._wanted and (seen.span.length or step.belongs_in(target)):
            self._sight(values, seen.first, location, step, target)

    def _step(self, value: Value, address: int, parent: Step | None, target: Object | None) -> Step:
        step = Step(value, address, self.position, parent, target)
        if parent and (parent.address == address or type(value) is GetElementPointer):
            step.home, step.member_end = parent.home, parent.member_end
        if type(value) is GetElementPointer and len(value.operands) > 2:
            step.member_end = 0
            for position, array in bounded_arrays(value):
                base = parent.address if value.strides and parent else address - value.offset
                step.member_end = base + offset_before(value, position) + array.size
        for earlier in islice(parent.chain(), MAX_CYCLE) if parent else ():
            if earlier.value is value and earlier.parent:
                step.parent = earlier.parent
        return step

    def _parent(self, values: _Values, pointer: Value, address: int) -> Step | None:
        if isinstance(pointer, Alloca | GlobalVariable) or self.subject.allocates(pointer):
            return self._step_of(values, pointer) if isinstance(pointer, GlobalVariable) else None
        if isinstance(pointer, Phi | Select):
            arms = [step for arm in arms_of(pointer) if (step := self._step_of(values, arm))]
            return max(arms, key=lambda step: (step.address == address, step.record), default=None)
        if type(pointer) is GetElementPointer or (type(pointer) is Cast and pointer.op is CastOp.COPY):
            return self._step_of(values, pointer.operands[0])
        if type(pointer) is Call and (model := self.subject.library.lookup(pointer)):
            position = model.returns_into if model.returns_argument is None else model.returns_argument
            if position is not None:
                return self._step_of(values, pointer.arguments[position])
        source = values.sources.get(pointer)
        return source if source and source.address == address else self._stores_of.get(address)

    def _step_of(self, values: _Values, pointer: Value) -> Step | None:
        """Variables and constant addresses inside them have no probes where they are made."""
        offset, root = 0, pointer
        while root not in values.steps and isinstance(root, GetElementPointer):
            offset += root.offset
            root = root.base
        if not isinstance(root, GlobalVariable):
            return values.steps.get(root) or values.sources.get(root)
        home = values.process.latest.get(self._origins[root])
        if home is None:
            return None
        whole = self._globals.setdefault(home.version, Step(root, home.start, 0, None, home))
        return whole if root is pointer else self._step(pointer, home.start + offset, whole, home)

    def _sight(self, values: _Values, probe: int, location: int, step: Step, target: Object) -> None:
        if (probe, location) in values.sightings:
            return
        values.sightings[probe, location] = self._sightings[probe, location] = step
        for wanted in self._wanted[probe]:
            if isinstance(wanted, Visit):
                if wanted.origin == target.origin:
                    self.found.setdefault(wanted, Slice(target, None, ([*step.chain()][::-1],)))
                continue
            sightings = values.sightings if wanted.same_call else self._sightings
            one, other = sightings.get((wanted.first, location)), sightings.get((wanted.second, location))
            if one and other and wanted not in self.found:
                self.found[wanted] = _slice(one, other, target)
        self.finished = len(self.found) == self._count


def _slice(one: Step, other: Step, target: Object) -> Slice:
    chains = [*one.chain()][::-1], [*other.chain()][::-1]
    shared = sum(left is right for left, right in zip(*chains, strict=False))
    return Slice(target, chains[0][shared - 1] if shared else None, (chains[0][shared:], chains[1][shared:]))
