"""What calls of functions without a body do to the graph."""

from __future__ import annotations

from passes.analysis.addresses import pointee_type
from passes.analysis.alias.nodes import Cell, resolve
from passes.analysis.alias.state import PendingCall, State
from passes.analysis.effects import constant_length, model_spans, printed_addresses
from passes.ir.instructions import Binary, BinaryOp, Call, Cast
from passes.ir.module import Function
from passes.ir.types import StructType
from passes.ir.values import ConstantInt, Value
from passes.models.model import Buffer, Callback, Copy, Expression, Filling, Model, Parameter

MAX_COPIED = 512
"""Bytes of a copy that is followed word by word. The pointers in a longer one escape."""


def call_unknown(call: Call, callee: Function | None, state: State) -> None:
    result = state.cell(call)
    writes = callee is None or callee.writes_memory or bool(callee.blocks)
    state.calls[call].unknown |= writes
    for argument in call.arguments if writes or result or not call.callee.name.startswith("llvm.") else ():
        state.escape(argument)
    if result:
        state.graph.escape(result)


def call_model(call: Call, model: Model, state: State) -> None:
    _ModelledCall(call, model, state).apply()


class _ModelledCall:
    def __init__(self, call: Call, model: Model, state: State) -> None:
        self._call = call
        self._model = model
        self._state = state
        self._graph = state.graph
        self._arguments = call.arguments

    def apply(self) -> None:
        model, state = self._model, self._state
        state.calls[self._call].synchronizes |= model.synchronizes
        if result := state.cell(self._call):
            self._result(result)
        for position in model.keeps:
            self._graph.escape(self._at(position))
        for argument in printed_addresses(model, self._arguments, state.module):
            state.escape(argument)
        for store in model.stores:
            target = self._graph.link(self._at(store.target))
            if store.allocates or store.into is not None:
                state.stores.append((self._at(store.target), None))
            else:
                state.foreign_stores.append(self._at(store.target))
            if store.allocates:
                self._allocate(target)
                self._write(target, None)
            else:
                self._graph.unify(target, state.outside if store.into is None else self._inside(store.into))
        self._accesses()
        for buffer in model.buffers:
            self._buffer(buffer)
        if model.writes_result and result:
            self._write(result, None)
        if model.callback:
            self._callback(model.callback)

    def _at(self, position: int) -> Cell:
        return (
            self._state.cell(self._call if position < 0 else self._arguments[position]) or self._graph.fresh()
        )

    def _inside(self, position: int, stride: int = 1) -> Cell:
        cell = self._at(position)
        self._graph.spread(cell, stride)
        return cell

    def _allocate(self, cell: Cell) -> None:
        resolve(cell)[0].sites |= self._state.site(self._call)

    def _result(self, result: Cell) -> None:
        model, unify = self._model, self._graph.unify
        explained = False
        if model.allocates is not None:
            self._allocate(result)
            explained = True
            if model.frees is not None:
                unify(result, self._at(model.frees))
        if model.returns_argument is not None:
            unify(result, self._at(model.returns_argument))
        elif model.returns_into is not None:
            unify(result, self._inside(model.returns_into, self._element_size(model.returns_into)))
        if model.returns_static or not (explained or {model.returns_argument, model.returns_into} != {None}):
            self._graph.escape(result)

    def _element_size(self, position: int) -> int:
        callback = self._model.callback
        is_array = callback and callback.array == position
        return (constant_length(callback.stride, self._arguments) or 1) if callback and is_array else 1

    def _accesses(self) -> None:
        model, state = self._model, self._state
        # These move pointers in ways that are followed, or write none.
        followed = [store.target for store in model.stores if self._length(store.target) == state.word]
        followed += [model.fills.target] if model.fills else []
        followed += [model.callback.array] if model.callback and model.callback.array is not None else []
        if model.copies and (model.frees is not None or self._copy(model.copies)):
            followed += [model.copies.target, model.copies.source]
        if (fill := model.fills) and fill.target >= 0:
            length = constant_length(fill.length, self._arguments)
            if constant_length(fill.value, self._arguments) != 0 or (length or 0) % state.word:
                state.mark_spoilt(self._at(fill.target), length)
        intact = [self._arguments[position] for position in followed if position >= 0]
        for pointer, length in model_spans(model, self._arguments, state.module):
            if cell := state.cell(pointer):
                self._write(cell, length or self._declared_size(pointer))
                if pointer not in intact:
                    state.mark_raw(cell, length or self._declared_size(pointer))
        for each in model.reads:
            pointer = self._arguments[each.position]
            if each.position not in followed and (cell := state.cell(pointer)):
                state.mark_raw(
                    cell, constant_length(each.length, self._arguments) or self._declared_size(pointer)
                )
        if model.format and model.format.va_list:
            self._write(state.outside, None)
        if model.allocates is not None and model.frees is None and (model.copies or model.inputs):
            state.mark_raw(self._at(-1), None)

    def _buffer(self, buffer: Buffer) -> None:
        graph, word = self._graph, self._state.word
        cell = self._at(buffer.position)
        for words in buffer.path:
            cell = graph.link((cell[0], cell[1] + words * word))
        if buffer.filling is Filling.VECTORS:
            graph.spread(cell, 2 * word)
            cell = graph.link(cell)
        graph.spread(cell, 1)
        self._state.mark_raw(cell, None)
        if buffer.writes:
            self._write(cell, None)

    def _length(self, position: int) -> int | None:
        lengths = [each.length for each in self._model.writes if each.position == position]
        return constant_length(lengths[0], self._arguments) if lengths else self._state.word

    def _declared_size(self, pointer: Value) -> int | None:
        """The size of a struct, such as a mutex, that the model says is used as one whole object."""
        ranges = [
            each
            for each in (*self._model.reads, *self._model.writes)
            if self._arguments[each.position] is pointer
        ]
        whole = ranges and all(each.length is None and not each.unbounded for each in ranges)
        pointee = pointee_type(pointer)
        return pointee.size if whole and isinstance(pointee, StructType) else None

    def _write(self, cell: Cell, length: int | None) -> None:
        self._state.mark_written(cell, length, self._call.block.function)
        self._state.calls[self._call].writes.append((cell, length))

    def _copy(self, copy: Copy) -> bool:
        """Follow the pointers that a copy may hold, if it is of one small object or of an array of them."""
        state, graph = self._state, self._graph
        fixed = constant_length(copy.length, self._arguments)
        size = self._factor(copy.length) if fixed is None else fixed
        if not 0 < size <= MAX_COPIED or size % state.word:
            return False
        target, source = self._at(copy.target), self._at(copy.source)
        if fixed is None:
            graph.spread(target, size)
            graph.spread(source, size)
        for at in range(0, size, state.word):
            state.moves.append(((target[0], target[1] + at), (source[0], source[1] + at)))
            graph.unify(*map(graph.link, state.moves[-1]))
        return True

    def _factor(self, length: Expression) -> int:
        value = self._arguments[length.position] if isinstance(length, Parameter) else None
        value = value.operands[0] if isinstance(value, Cast) else value
        factors = value.operands if isinstance(value, Binary) and value.op is BinaryOp.MUL else []
        return next((each.unsigned for each in factors if isinstance(each, ConstantInt)), 0)

    def _callback(self, callback: Callback) -> None:
        state = self._state
        arguments: list[Cell | None] = [
            state.outside
            if position is None
            else self._inside(position, self._element_size(position))
            if position == callback.array
            else self._at(position)
            for position in callback.arguments
        ]
        defer_call(
            PendingCall(self._call, self._at(callback.function), arguments, state.outside, True), state
        )
        if callback.deferred:
            state.concurrent.append(self._call)


def defer_call(pending: PendingCall, state: State) -> None:
    """Its targets are found after its function has been bound to its callers, so it may touch only shared nodes."""
    for cell in (pending.pointer, pending.result, *pending.arguments):
        if cell is not None:
            state.graph.share(cell)
    state.pending_calls.append(pending)
