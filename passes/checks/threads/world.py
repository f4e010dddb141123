"""What all threads of one unrolling share: the objects, their first contents, and what earlier rounds learnt."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

from passes.analysis.constants import constant_at
from passes.analysis.program import Program
from passes.checks.threads.events import Calls, Event, Fill, Thread, Write
from passes.checks.threads.guards import Guard
from passes.checks.threads.integers import wrapped
from passes.checks.threads.objects import AddressSpace, MemoryObject, Offsets, Storage, Unknown
from passes.checks.threads.plan import Effort, Plan
from passes.checks.threads.summaries import Summaries
from passes.ir.module import Block, Function
from passes.ir.types import BOOL, PointerType, Type
from passes.ir.values import ConstantInt, Global, GlobalOffset, GlobalVariable, Value, Zero
from solver.terms import ZERO, Term, choice, equal, number

MAX_TABLE_ENTRIES = 16
MAX_UNKNOWN_DEPTH = 3
"""Further unknown pointers lead back to their own object, or a list would have no end."""
MAX_STEPS_IN_THREAD = 20_000
MAX_STEPS = 60_000


@dataclass
class Lessons:
    """Carried from one unrolling to the next. It only grows, so the rounds reach a fixed point."""

    contested: dict[tuple[Hashable, Calls], dict[Offsets, None]] = field(default_factory=dict)
    """By an object's key and a thread's calls: where that thread may read what another has written."""
    shortened: dict[int, dict[Block, None]] = field(default_factory=dict)
    """By their number of iterations: the headers of shortened loops that start or wake other threads."""

    callees: dict[Calls, dict[Function | None, None]] = field(default_factory=dict)
    """Of each call through a pointer that comes from a shared read. None is a function that we cannot see."""
    feeders: dict[Hashable, dict[Calls, None]] = field(default_factory=dict)
    """By the key of one end of a pipe: the threads that write to the other end, or close it."""

    def size(self) -> int:
        tables = self.contested, self.shortened, self.callees, self.feeders
        return sum(len(each) for table in tables for each in table.values())


class World:
    def __init__(
        self,
        program: Program,
        plan: Plan,
        summaries: Summaries,
        effort: Effort,
        entry: Function,
        lessons: Lessons,
    ) -> None:
        self.program = program
        self.layout = program.module.layout
        self.plan = plan
        self.summaries = summaries
        self.effort = effort
        self.lessons = lessons
        self.space = AddressSpace()
        self.always = Guard()
        self._from_start = entry.name == "main"
        arguments = [self.space.unknown(each.type, each, self._from_start) for each in entry.arguments]
        if self._from_start and arguments and isinstance(arguments[0], Unknown):
            arguments[0].low = 1  # argc
        self.threads = [Thread(0, entry, arguments, self.space.allocate(Storage.THREAD, None, entry))]
        self.writes: dict[tuple[MemoryObject, Thread], list[tuple[Offsets, Write]]] = {}
        """Those that name their object without a shared read, in program order."""
        self.resolved: dict[MemoryObject, dict[tuple[Offsets, Thread], int]] = {}
        """By offsets and thread, how many events came before the last read that unrolling resolved."""
        self.shared_callees: list[tuple[Calls, Term]] = []
        self.lock_events: list[Event] = []
        self.descriptors: list[MemoryObject] = []
        """The hidden state of each end of each pipe."""
        self.steps = 0
        self._last_step = 0
        self.out_of_steps = False
        self.members: dict[Term, dict[int, Term]] = {}
        """Of the structs that are held as values."""
        self._unknowns: dict[Hashable, Term] = {}
        self.cut_short = False
        """A limit other than that on loops and recursion ended some path."""
        self._globals: dict[tuple[Global, Thread | None], MemoryObject] = {}

    def begin_thread(self) -> None:
        self._last_step = min(self.steps + MAX_STEPS_IN_THREAD, MAX_STEPS)

    def spend(self, instructions: int) -> bool:
        """False once the thread has used up its steps, which ends the path."""
        if self.steps >= self._last_step:
            self.out_of_steps = self.cut_short = True
            return False
        self.steps += instructions
        return True

    def constant(self, value: Value | None, thread: Thread | None = None) -> Term | None:
        if isinstance(value, ConstantInt):
            return number(value.unsigned if value.type is BOOL else value.signed)
        if isinstance(value, GlobalOffset):
            return number(self._global(value.base, thread).address + value.offset)
        if isinstance(value, Global):
            return number(self._global(value, thread).address)
        return ZERO if isinstance(value, Zero) else None

    def _global(self, symbol: Global, thread: Thread | None) -> MemoryObject:
        key = symbol, thread if isinstance(symbol, GlobalVariable) and symbol.thread_local else None
        if key not in self._globals:
            made = self._globals[key] = self.space.allocate(Storage.GLOBAL, symbol, symbol)
            if isinstance(symbol, GlobalVariable) and symbol.initializer is not None:
                made.size = number(symbol.content_type.size)
        return self._globals[key]

    def initial(self, target: MemoryObject, address: Term, offsets: Offsets, type: Type) -> Term:
        """What is read where nothing has been written."""
        if target.zeroed:
            return ZERO
        variable = target.site
        # Before an entry point of a library, any other may have run.
        if isinstance(variable, GlobalVariable) and (variable.constant or self._from_start):
            value = self._initialiser(variable, target.address, address, offsets, type)
            if value is not None:
                return value
        if target.depth == MAX_UNKNOWN_DEPTH and isinstance(type, PointerType):
            return number(target.address)
        value = self.same_unknown((target, address if offsets.stride else offsets.start), type, target.key)
        for place in self.space.origins(value).places:
            place.object.depth = target.depth + 1
        return value

    def _initialiser(
        self, variable: GlobalVariable, start: int, address: Term, offsets: Offsets, type: Type
    ) -> Term | None:
        if isinstance(variable.initializer, Zero):
            return ZERO
        entries = range(offsets.start, min(offsets.last + 1, variable.content_type.size), offsets.stride or 1)
        result = None
        for offset in entries if len(entries) <= MAX_TABLE_ENTRIES else ():
            entry = self.constant(constant_at(variable, offset, type, self.layout))
            if entry is None:
                return None
            result = choice(equal(address, number(start + offset)), entry, result or entry)
        return result

    def written(self, write: Write, address: Term, type: Type) -> Term:
        """What a read of this type gets from a write that covers its address."""
        if write.size == type.store_size or (write.value is ZERO and write.size > type.store_size):
            return write.value
        if isinstance(write, Fill) and write.size and write.value is ZERO:
            return ZERO
        if write.size > type.store_size and not isinstance(write, Fill) and not self.layout.big_endian:
            return wrapped(write.value, 8 * type.store_size)
        is_input = isinstance(write, Fill) and write.is_input
        return self.same_unknown((write, address), type, write.instruction, is_input)

    def same_unknown(self, cause: Hashable, type: Type, key: Hashable, is_input: bool = False) -> Term:
        """One unknown value for all that have the same cause. `key` is for the object that it may point at."""
        if (cause, type) not in self._unknowns:
            self._unknowns[cause, type] = self.space.unknown(type, key, is_input)
        return self._unknowns[cause, type]
