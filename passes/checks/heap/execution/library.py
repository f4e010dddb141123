"""A call of a function that has a model."""

from __future__ import annotations

from collections.abc import Iterator

from passes.analysis.addresses import pointee_type
from passes.analysis.effects import constant_string
from passes.checks.heap.execution import allocation, memory, results
from passes.checks.heap.execution.access import access
from passes.checks.heap.execution.ownership import escape, run_unseen_code
from passes.checks.heap.execution.run import Refine, Run
from passes.checks.heap.faults import PathEnds, Use
from passes.checks.heap.shapes.data import (
    ENDLESS,
    INPUT,
    LOST,
    Cell,
    Datum,
    Null,
    Pointer,
    Uninitialised,
    Unknown,
)
from passes.checks.heap.shapes.nodes import Life
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.shapes.state import State
from passes.ir.instructions import Call, GetElementPointer
from passes.ir.types import ArrayType, IntType, PointerType, VoidType
from passes.ir.values import Value
from passes.models.formats import Conversion, ValueKind, parse_print
from passes.models.model import RESULT, Copy, FormatStyle, Model, Parameter, PointerStore, Range

_DEREFERENCED = (ValueKind.STRING, ValueKind.WIDE_STRING, ValueKind.COUNT)
OUT_OF_MEMORY = 12


class LibraryCall:
    def __init__(self, run: Run, state: State, call: Call, model: Model) -> None:
        self._run, self._state, self._call, self._model = run, state, call, model
        self._arguments = call.arguments

    def states_after(self) -> list[State]:
        run, state, call, model = self._run, self._state, self._call, self._model
        for argument in self._arguments:
            datum = run.value(state, argument)
            if type(datum) is Pointer and run.node(state, datum.node).summary:
                raise Refine(datum)
        size = results.evaluate(run, state, call, model.allocates) or 0
        if model.frees is not None and model.allocates is not None:
            return allocation.reallocate(run, state, call, self._arguments[model.frees], size)
        self._check_arguments()
        if model.never_returns:
            raise PathEnds
        if model.allocates is not None:
            blank = 0 if model.zeroed else Uninitialised()
            state.frame.registers[call] = allocation.allocate(run, state, call, size, blank, Life.UNCHECKED)
        elif not isinstance(call.type, PointerType | VoidType):
            state.frame.registers[call] = results.integer_result(run, state, call, model)
        self._write()
        failed = [each for store in model.stores for each in self._store_pointer(store)]
        self._hand_over()
        if model.frees is not None:
            allocation.free(run, state, self._arguments[model.frees])
        if model.allocates is None and isinstance(call.type, PointerType):
            return self._return_pointer()
        return [state, *failed]

    def _at(self, position: int) -> Pointer | Unknown:
        """Looked up anew each time, because an escape may have replaced it."""
        datum = self._run.value(self._state, self._call if position == RESULT else self._arguments[position])
        return datum if isinstance(datum, Pointer | Unknown) else LOST

    def _check_arguments(self) -> None:
        run, state, model = self._run, self._state, self._model
        for use, ranges in (Use.READ, model.reads), (Use.WRITE, model.writes):
            for each in ranges:
                length = results.evaluate(run, state, self._call, each.length)
                argument = self._arguments[each.position]
                is_null = type(datum := run.value(state, argument)) is Null and datum.untested is None
                if run.symbolic and is_null and length is None and isinstance(each.length, Parameter):
                    # The count is likely to be zero exactly when the pointer is null.
                    run.log.partial = True
                elif length != 0:
                    access(run, state, argument, use, nullable=each.position in model.nullable)
        for argument, use in self._formatted():
            access(run, state, argument, use)

    def _formatted(self) -> Iterator[tuple[Value, Use]]:
        format, extra = self._model.format, self._arguments[len(self._model.parameters) :]
        if format is None:
            return
        pointers = {index: each for index, each in enumerate(extra) if isinstance(each.type, PointerType)}
        if format.style is FormatStyle.SCAN:
            yield from ((each, Use.WRITE) for each in pointers.values())
            return
        text = constant_string(self._arguments[format.position], format.wide, self._run.world.module)
        pieces = None if text is None else parse_print(text)
        self._run.log.partial |= pieces is None and bool(pointers)
        for piece in pieces or ():
            if isinstance(piece, Conversion) and piece.kind in _DEREFERENCED and piece.argument in pointers:
                yield pointers[piece.argument], Use.WRITE if piece.kind is ValueKind.COUNT else Use.READ

    def _write(self) -> None:
        run, state, model = self._run, self._state, self._model
        parsed = results.origin_of_result(run, state, self._call, model) if model.format else LOST
        settled = [store.target for store in model.stores if store.allocates or store.into is not None]
        if model.copies:
            self._copy(model.copies)
            settled.append(model.copies.target)
        given = self._origin_of_arguments() if model.strings else LOST
        for each in model.writes:
            if each.position not in settled:
                self._overwrite(each, INPUT if each.position in model.inputs else given)
        for argument, use in self._formatted():
            if use is Use.WRITE:
                position = self._arguments.index(argument)
                memory.blur(run, state, self._at(position), self._room(position), parsed)

    def _origin_of_arguments(self) -> Unknown:
        """Text that is made from input is input."""
        run, state = self._run, self._state
        written = [each.position for each in self._model.writes]
        for position, argument in enumerate(self._arguments):
            value = run.value(state, argument)
            if type(value) is Pointer:
                value = LOST if position in written else memory.origin_at(run, state, value)
            if run.symbolic and type(value) is not int and run.symbolic.origin(value) is INPUT:
                return INPUT
        return LOST

    def _overwrite(self, written: Range, origin: Unknown) -> None:
        run, state, fill = self._run, self._state, self._model.fills
        at, length = self._at(written.position), results.evaluate(run, state, self._call, written.length)
        if length and fill and results.evaluate(run, state, self._call, fill.value) == 0:
            memory.store(run, state, at, length, (Cell(0, length, 0),))
        elif length != 0:
            memory.blur(run, state, at, length or self._room(written.position), origin)

    def _copy(self, copy: Copy) -> None:
        run, state = self._run, self._state
        source, length = self._at(copy.source), results.evaluate(run, state, self._call, copy.length)
        if length and not self._model.strings:
            cells = memory.contents(run, state, source, length)
            memory.store(run, state, self._at(copy.target), length, cells)
        elif length != 0:
            origin = memory.origin_at(run, state, source)
            text = results.text_at(run, state, source) if run.symbolic and type(source) is Pointer else LOST
            if not self._model.strings:
                memory.contents(run, state, source, ENDLESS)
            target = self._at(copy.target)
            memory.blur(run, state, target, self._room(copy.target), origin)
            if type(target) is Pointer and run.symbolic:
                results.name_text(run, state, target, text)

    def _room(self, position: int) -> int:
        """How far a write of unknown length may go: to the end of its array, and text not over a pointer."""
        argument, at = self._call if position == RESULT else self._arguments[position], self._at(position)
        if type(argument) is GetElementPointer and len(argument.operands) > 2:
            array = argument.source
            if isinstance(array, ArrayType) and array.count > 1:
                return array.size - argument.offset
        if self._model.format and isinstance(scalar := pointee_type(argument), IntType) and scalar.size > 1:
            return scalar.size
        if type(at) is not Pointer or not (self._model.strings or self._model.format):
            return ENDLESS
        cells = self._run.node(self._state, at.node).cells
        later = (cell.offset - at.offset for cell in cells if type(cell.value) in (Pointer, Null))
        return next((distance for distance in later if distance > 0), ENDLESS)

    def _store_pointer(self, store: PointerStore) -> list[State]:
        """Returns the state in which an allocation fails, if it can."""
        run, state, call = self._run, self._state, self._call
        of = run.world.module.layout.pointer
        failed: list[State] = []
        if store.into is not None:
            into = self._at(store.into)
            value: Datum = into.anywhere() if type(into) is Pointer else into
        elif not store.allocates or self._model.keeps:
            memory.blur(run, state, self._at(store.target), of.size, LOST)
            return []
        elif store.reuses and type(old := memory.load(run, state, self._at(store.target), of)) is not Null:
            if isinstance(old, Pointer) and run.node(state, old.node).summary:
                raise Refine(old)
            memory.blur(run, state, old if isinstance(old, Pointer) else LOST, ENDLESS, INPUT)
            return []
        else:
            if not store.reuses and isinstance(call.type, IntType):
                failed = [state.copy()]
                self._set_status(failed[0], call.type)
            value = allocation.allocate(run, state, call, 0, INPUT if store.reuses else LOST, Life.LIVE)
        memory.store(run, state, self._at(store.target), of.size, (Cell(0, of.size, value),))
        return failed

    def _set_status(self, failed: State, of: IntType) -> None:
        """One that prints returns a length or -1; the others 0 or an error number."""
        prints = self._model.format is not None
        failed.frame.registers[self._call] = (1 << of.bits) - 1 if prints else OUT_OF_MEMORY
        self._run.record(failed, Happening.FAILED, 0)
        length = self._run.numbers.fresh(LOST, of, (0, (1 << of.bits - 1) - 1))
        self._state.frame.registers[self._call] = length if prints else 0

    def _hand_over(self) -> None:
        run, state, model = self._run, self._state, self._model
        passed = [each for each in model.callback.arguments if each is not None] if model.callback else []
        followed = [] if any(store.reuses for store in model.stores) else model.buffers
        passed += [buffer.position for buffer in followed if buffer.writes]
        escape(run, state, [self._at(position) for position in (*model.keeps, *passed)])
        if model.callback:
            run.log.skipped[self._call] = None
            run.log.partial |= run.world.may_free(self._call)
        if model.callback or model.synchronizes:
            run_unseen_code(run, state, self._call)

    def _return_pointer(self) -> list[State]:
        run, state, call, model = self._run, self._state, self._call, self._model
        certain = results.never_null(model)
        if model.returns_argument is not None:
            state.frame.registers[call] = run.value(state, self._arguments[model.returns_argument])
            return [state]
        if model.returns_into is None:
            # Whether a file opens or a token is left is up to the environment. Nothing checks the null.
            run.log.assumes |= not certain
            origin = INPUT if model.returns_static or model.keeps else LOST
            state.frame.registers[call] = run.unknown(state, origin, call.type, nullable=not certain)
            return [state]
        question = results.question_of(run, state, call, model)
        into, missing = self._at(model.returns_into), state.copy()
        origin = results.origin_of_result(run, state, call, model)
        state.frame.registers[call] = into.anywhere() if type(into) is Pointer else into
        if certain:
            return [state]
        missing.frame.registers[call] = Null(call, run.log.tick() if origin is INPUT else -1)
        if question and (found := question.answer(run, state)) is not None:
            return [state if found else missing]
        for each in (state, missing) if run.symbolic else ():
            if question:
                question.settle(run, each, int(each is state))
            path = each.path
            guesses = path.guesses._replace(inherited=path.guesses.inherited or origin is LOST)
            each.path = path._replace(
                guesses=guesses, choices={**path.choices, call: path.choices.get(call, 0) + 1}
            )
        return [state, missing]
