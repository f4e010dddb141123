"""Takes a path through a call: by a model, into the callee and back, or over it. Its observer says which."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol

from passes.analysis.contracts.spans import Holder
from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.checks.paths.domain.state import DeadEnd, Enter, Frame, Link, State
from passes.checks.paths.domain.values import NULL, Content, Datum, Stored
from passes.checks.paths.execution import laps, writing
from passes.checks.paths.execution.invocation import Invocation
from passes.checks.paths.execution.library import carry_out
from passes.checks.paths.execution.reading import Reader
from passes.checks.paths.execution.spans import new_region
from passes.checks.paths.execution.unfollowed import Unfollowed
from passes.ir import instructions as ir
from passes.ir.module import Block, Function
from passes.ir.values import Argument
from passes.models.formats import Sizes
from passes.models.model import Model
from solver.effort import meter
from solver.linear import ZERO, constant

CALL_EFFORT = 20


class Observer(Protocol):
    def check(self, state: State, check: Check) -> None: ...

    def calling(self, state: State, call: ir.Call) -> Function | Datum | None:
        """The body to follow, the result to take, or None to follow nothing."""

    def shortcuts(self, state: State) -> Iterable[Block]:
        """The joins that the path also goes straight to from the end of its block."""

    def leads_on(self, block: Block) -> bool: ...

    def entering(self, state: State, frame: Frame) -> None: ...

    def returning(self, state: State, value: Datum | None) -> None: ...


class Calls:
    def __init__(self, program: Program, reader: Reader) -> None:
        self._program = program
        self._reader = reader
        self._sizes = Sizes.of(program.module)
        self.unfollowed = Unfollowed(program, reader.effects)
        self._models: dict[ir.Call, Model | None] = {}
        self._observers: list[Observer] = []

    @property
    def observer(self) -> Observer:
        return self._observers[-1]

    @contextmanager
    def observed_by(
        self, observer: Observer, stored: Callable[[Holder], Stored | None] | None = None
    ) -> Iterator[None]:
        """One search may need another, of a callee or a writer, before it can go on."""
        outer = self._reader.stored
        self._observers.append(observer)
        self._reader.stored = stored
        try:
            yield
        finally:
            self._observers.pop()
            self._reader.stored = outer

    def invocation(self, state: State, call: ir.Call, model: Model) -> Invocation:
        arguments = [self._reader.value(state, each) for each in call.arguments]
        return Invocation(state, call, model, arguments, self._reader, self._sizes)

    def call(self, state: State, call: ir.Call) -> Datum | None:
        meter.spent += CALL_EFFORT
        script = state.script
        if script is not None and isinstance(script.item, Enter) and script.item.call is call:
            state.script, state.trail = script.rest, Link(script.item, state.trail)
            self._enter(state, call, script.item.callee)
            self._adopt(state)
            return None
        if model := self._model(call):
            if model.inputs and state.leaps:
                laps.note_input(state)
            invocation = self.invocation(state, call, model)
            return _sized_by(state, carry_out(invocation), call, invocation.arguments)
        found = self.observer.calling(state, call)
        if self.unfollowed.gives_up(call):
            raise DeadEnd
        arguments = [self._reader.value(state, each) for each in call.arguments]
        found = self.unfollowed.decoded(state, call, arguments) or found
        if isinstance(found, Function):
            self._enter(state, call, found)
            return None
        if found and state.leaps:
            laps.note_input(state)
        if block := self.unfollowed.allocation(state, call, arguments):
            return _sized_by(state, block, call, arguments)
        result = found or self.unfollowed.result(state, call, arguments)
        self.unfollowed.forget(state, call, arguments)
        self._reader.spans.take_for_string(state, call, result)
        return result

    def _model(self, call: ir.Call) -> Model | None:
        """A hook whose only visible target is a library function is taken to do what that does."""
        if call not in self._models:
            library = self._program.library
            self._models[call] = library.lookup(call)
            if not isinstance(call.callee, Function):
                targets = self._program.oracle.targets(call).functions
                self._models[call] = library.for_function(targets[0], call) if len(targets) == 1 else None
        return self._models[call]

    def _enter(self, state: State, call: ir.Call, callee: Function) -> None:
        arguments = [self._reader.value(state, each) for each in call.arguments]
        frame = Frame(callee, call, state.frame)
        frame.values.update(zip(callee.arguments, arguments, strict=False))
        frame.extra = arguments[len(callee.arguments) :]
        self.observer.entering(state, frame)
        state.frame = frame
        for parameter in callee.arguments:
            if parameter.by_value and (source := frame.values[parameter]).region:
                size = constant(parameter.by_value.size)
                frame.values[parameter] = Datum(ZERO, new_region(parameter, size, Content.OPAQUE))
                writing.fill(state, frame.values[parameter], size, Content.OPAQUE, source, call)

    def _adopt(self, state: State) -> None:
        contracts, values = self._program.contracts, state.frame.values
        for parameter in state.frame.function.arguments:
            self._reader.spans.presume(state, parameter, values[parameter])
        for pointer in contracts.parameters(state.frame.function):
            limit = contracts.spans[pointer].limit
            if isinstance(pointer, Argument) and isinstance(limit, Argument):
                self._reader.spans.adopt(state, pointer, values[pointer], values[limit])

    def leave(self, state: State, exit: ir.Return) -> None:
        frame = state.frame
        value = self._reader.value(state, exit.operands[0]) if exit.operands else None
        if frame.outer is None or frame.call is None:
            self.observer.returning(state, value)
            raise DeadEnd
        state.frame = frame.outer.copy()
        state.frame.values[frame.call] = value or NULL
        self._reader.spans.take_for_string(state, frame.call, value or NULL)


def _sized_by(state: State, result: Datum, call: ir.Call, arguments: list[Datum]) -> Datum:
    if result.region and result.region.origin is call:
        result.region.is_guessed = any(each.guessed for each in arguments if not each.region)
        result.region.guesses = state.guesses
    return result
