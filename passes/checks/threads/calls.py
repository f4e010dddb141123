"""What a call does during unrolling: which function it reaches, and whether that is followed or summarised."""

from __future__ import annotations

from collections.abc import Callable

from passes.analysis.addresses import pointee_type
from passes.checks.threads.events import Fill, Free, Use
from passes.checks.threads.frames import Frame
from passes.checks.threads.guards import Guard
from passes.checks.threads.library import LibraryCall, is_constant
from passes.checks.threads.pipes import PIPE_FUNCTIONS, PipeCall
from passes.checks.threads.summaries import Touch
from passes.checks.threads.sync import SyncCall
from passes.ir.instructions import Call, Load, MemoryAccess
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, Value
from solver.terms import ONE, ZERO, Term, add, any_of, equal, negation, number

MAX_TARGETS = 8


class Caller:
    def __init__(self, frame: Frame, enter: Callable[[Function, list[Term]], Term | None]) -> None:
        self._frame = frame
        self._cursor = frame.cursor
        self._world = frame.world
        self._enter = enter

    def call(self, call: Call) -> Term | None:
        """The result, or None if no path returns."""
        if isinstance(call.callee, Function):
            return self._direct(call, call.callee)
        self._frame.use(call.callee, ONE, writes=False)
        return self.through(call, call.callee, lambda target: self._direct(call, target))

    def through(self, call: Call, pointer: Value, run: Callable[[Function], Term | None]) -> Term | None:
        """Run each function that the pointer may be, on the paths where it is that one."""
        cursor, world = self._cursor, self._world
        value, before = self._frame.value(pointer), cursor.guard
        origins = world.space.origins(value)
        reached = dict.fromkeys(
            p.object.site if isinstance(p.object.site, Function) else None for p in origins.places
        )
        if origins.reads:
            world.shared_callees.append(((*cursor.calls, call), value))
            reached |= world.lessons.callees.get((*cursor.calls, call), {})
        targets = [each for each in reached if each]
        tests = [equal(value, self._frame.value(target)) for target in targets]
        outcomes: list[tuple[Guard, Term]] = []
        for target, test in zip(targets[:MAX_TARGETS], tests, strict=False):
            cursor.guard, cursor.instruction = before, call
            if cursor.assume(test) and (result := run(target)) is not None:
                outcomes.append((cursor.guard, result))
        cursor.guard, cursor.instruction = before, call
        if (not targets or None in reached) and cursor.assume(negation(any_of(*tests))):
            outcomes.append((cursor.guard, self._unseen(call)))
        return cursor.merge(outcomes, call.type) if outcomes else None

    def follow(self, call: Call, callee: Function, arguments: list[Term]) -> Term | None:
        cursor = self._cursor
        calls, cursor.calls = cursor.calls, (*cursor.calls, call)
        result = self._enter(callee, arguments)
        cursor.calls, cursor.instruction = calls, call
        return result

    def _direct(self, call: Call, callee: Function) -> Term | None:
        frame = self._frame
        if model := self._world.program.library.for_function(callee, call):
            if model.sync:
                return SyncCall(frame, call, model, self.through, self.follow).order(model.sync)
            return (PipeCall if model.name in PIPE_FUNCTIONS else LibraryCall)(frame, call, model).run()
        if callee.returns_twice:
            return ZERO
        if callee.blocks and self._is_followed(callee):
            result = self.follow(call, callee, [frame.value(argument) for argument in call.arguments])
            return result if result is None or callee.return_type is call.type else frame.unknown(call.type)
        if callee.never_returns:
            return None
        if callee.blocks:
            return self._summarised(call, callee)
        return self._unseen(call) if callee.writes_memory else frame.unknown(call.type)

    def _is_followed(self, callee: Function) -> bool:
        """Where recursion ends, so does the path, unless a summary can stand in."""
        plan = self._world.plan
        return callee in plan.essential or (
            plan.follows(callee, self._world.effort) and self._cursor.may_enter(callee)
        )

    def _summarised(self, call: Call, callee: Function) -> Term:
        """Every address is worked out as memory is before the call."""
        cursor, calls = self._cursor, self._cursor.calls
        fills = []
        for effect, cause in self._world.summaries.effects(callee).items():
            root, offsets = effect.root, effect.offsets
            if isinstance(root, Argument) and root.index >= len(call.arguments):
                continue
            cursor.calls, cursor.instruction = (*calls, call), cause
            base = self._frame.value(call.arguments[root.index] if isinstance(root, Argument) else root)
            for offset in offsets[:-1]:
                base = cursor.load(add(base, number(offset)), self._world.layout.pointer)
            address, size = add(base, number(offsets[-1])), number(effect.size)
            if effect.touch is Touch.MAY_WRITE:
                fills.append(Fill(address, ZERO, 0, size, None))
            elif effect.touch is Touch.FREES:
                cursor.emit(Free(address))
            elif isinstance(cause, MemoryAccess):
                # The callee may have replaced a null pointer by the time that it uses it.
                use = cursor.emit(Use(address, base, size, cause.pointer, not isinstance(cause, Load)))
                use.nullable = True
        cursor.calls, cursor.instruction = calls, call
        for fill in fills:
            cursor.write(fill)
        return self._frame.unknown(call.type)

    def _unseen(self, call: Call) -> Term:
        """Code that we cannot see may overwrite a variable or a member whose address it is given."""
        for argument in call.arguments:
            type = pointee_type(argument) if isinstance(argument.type, PointerType) else None
            if type is not None and not is_constant(argument):
                self._cursor.write(Fill(self._frame.value(argument), ZERO, 0, number(type.size), argument))
        return self._frame.unknown(call.type)
