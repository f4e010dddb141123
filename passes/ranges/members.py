"""The spans of pointers that a struct or a global holds, and the places at which their writers must have kept them.

    b->data = malloc(n); b->size = n;    // need not hold between the two, but at the next call or return

A span holds on entry to a function and after each call, if it holds whenever a writer calls on or returns.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from passes.analysis.contracts.spans import Limit, Member, Span, holder_at
from passes.analysis.fields import Field
from passes.analysis.memory.cells import Cell, Contents
from passes.analysis.symbolic.signedness import guess_signedness
from passes.ir.instructions import Alloca, Call, Instruction, Load, Return, Store
from passes.ir.module import Block
from passes.ir.types import IntType, PointerType
from passes.ir.values import GlobalVariable, Value
from passes.ranges.relations.scope import Scope, Scopes
from passes.ranges.relations.terms import Point
from solver.linear import Linear

MAX_STORES = 40


class Pair(NamedTuple):
    pointer: Field
    limit: Field
    span: Span
    signed: bool


class Duty(NamedTuple):
    """At the point, so many bytes must lie behind the pointer."""

    pointer: Value
    size: Linear
    point: Point
    scope: Scope


class Members:
    def __init__(self, scopes: Scopes) -> None:
        self._scopes = scopes
        self._program = scopes.network.program
        self._pairs: dict[Field, Pair | None] = {}

    def promised(self, pointer: Contents, scope: Scope) -> tuple[Pair, Linear] | None:
        """The bytes behind a pointer that was found in its place on entry, or after a call."""
        cell, state, memory = pointer.cell, pointer.state, scope.memory
        pair = self._pair(cell.field) if cell.field else None
        if pair is None or not (state is None or (isinstance(state, Call) and self._may_look(state, pair))):
            return None
        sibling = self._beside(cell, pair.pointer, pair.limit, scope)
        limit = memory.value_in(sibling, memory.state_after(sibling, state))
        return pair, self._size(pair, pointer, limit, scope.points.at(scope.home_of(pointer).block), scope)

    def duties(self, pair: Pair) -> Iterator[Duty]:
        for own, store in ((each, x) for each in pair[:2] for x in self._program.fields.stores(each)):
            scope = self._scopes.of(store.block.function)
            written = scope.memory.cell_at(store.pointer, store.accessed)
            both = [self._beside(written, own, each, scope) for each in (pair.pointer, pair.limit)]
            for stop, point in self._stops(store, pair, scope):
                pointer, limit = (scope.memory.read(each, stop) for each in both)
                if not self._is_unset(pointer, point):
                    yield Duty(pointer, self._size(pair, pointer, limit, point, scope), point, scope)

    def _pair(self, pointer: Field) -> Pair | None:
        if pointer not in self._pairs:
            self._pairs[pointer] = self._find_pair(pointer)
        return self._pairs[pointer]

    def _find_pair(self, pointer: Field) -> Pair | None:
        program, accesses = self._program, self._program.fields.names.accesses(pointer)
        holder = holder_at(accesses[0].pointer, pointer.type) if accesses else None
        span = program.contracts.span_of(holder) if holder else None
        if span is None or (limit := self._field(span, pointer)) is None:
            return None
        if not isinstance(limit.type, IntType if span.kind is Limit.COUNT else PointerType):
            return None
        both = [program.writers.of(each) for each in (pointer, limit)]
        is_plain = all(
            each.are_known and each.blocks == both[0].blocks and len(each.stores) <= MAX_STORES
            for each in both
        )
        if not is_plain or any(program.fields.initialised(each.owner) for each in (pointer, limit)):
            return None
        loads = (each for each in program.fields.names.accesses(limit) if isinstance(each, Load))
        guesses = (guess_signedness(each.block.function).get(each) for each in loads)
        return Pair(pointer, limit, span, next((each for each in guesses if each is not None), False))

    def _field(self, span: Span, pointer: Field) -> Field | None:
        names, limit = self._program.fields.names, span.limit
        if isinstance(limit, GlobalVariable):
            return names.at(limit) if isinstance(pointer.owner, GlobalVariable) else None
        if not isinstance(limit, Member) or limit.owner is not pointer.owner:
            return None
        return next(
            (x for x in names.members(limit.owner) if x.offset == limit.offset and not x.exposed), None
        )

    def _beside(self, cell: Cell, own: Field, other: Field, scope: Scope) -> Cell:
        """The cell of another member of the same struct, or of another global."""
        memory = scope.memory
        if isinstance(other.owner, GlobalVariable):
            return memory.cell_at(other.owner, other.type)
        scope.name_cells_of(other)
        return memory.cell(
            cell.place.moved(other.offset - own.offset), other.type, cell.pointer, False, other
        )

    @staticmethod
    def _size(pair: Pair, pointer: Value, limit: Value, point: Point, scope: Scope) -> Linear:
        if pair.span.kind is Limit.COUNT:
            return scope.numbers.view(limit, pair.signed, point) * pair.span.unit + pair.span.slack
        start, end = (scope.addresses.as_number(each, point) for each in (pointer, limit))
        return end - start + pair.span.slack

    def _is_unset(self, pointer: Value, point: Point) -> bool:
        """Null, or in a struct that has only just been allocated."""
        if isinstance(pointer, Contents) and pointer.state is pointer.cell.place.root:
            model = self._program.library.lookup(pointer.state) if isinstance(pointer.state, Call) else None
            return isinstance(pointer.state, Alloca) or bool(
                model and model.allocates and model.frees is None
            )
        return point.is_null(pointer)

    def _may_look(self, call: Call, pair: Pair) -> bool:
        """Whether it runs code that may rely on the span, or may leave the writer for such code."""
        program, bits = self._program, pair.pointer.bit | pair.limit.bit
        fields, callees = program.fields, program.calls.run_by(call)
        if any(each in program.calls.jumping for each in (call.callee, *callees)):
            return True
        if model := program.library.lookup(call):
            return model.callback is not None or any(fields.reads[each] & bits for each in callees)
        targets = program.oracle.targets(call)
        return targets.outside or any(
            not each.blocks or (fields.reads[each] | fields.writes[each]) & bits for each in targets.functions
        )

    def _stops(self, store: Store, pair: Pair, scope: Scope) -> Iterator[tuple[Instruction, Point]]:
        """The first call or return on each way on from the store, or where that way meets others."""
        flow, first = scope.flow, store.block
        pending: list[tuple[Block, int]] = [(first, first.instructions.index(store))]
        seen = {first}
        for block, start in pending:
            later = block.instructions[start:]
            stop = next(
                (x for x in later if type(x) is Return or (type(x) is Call and self._may_look(x, pair))), None
            )
            if stop is not None:
                yield stop, scope.points.at(block)
            for target in flow.successors[block] if stop is None else ():
                only_returns = isinstance(target.terminator, Return) and not any(
                    isinstance(each, Store) for each in target.instructions
                )
                if only_returns or target is first or not flow.dominates(first, target):
                    yield block.terminator, scope.points.on_edge(block, target)
                elif target not in seen:
                    seen.add(target)
                    pending.append((target, 0))
