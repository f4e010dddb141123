"""Pointers as an object, an offset into it, and the array members that the offset must stay in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from passes.analysis.addresses import selected_member, typed_size, variable_row
from passes.analysis.displacements import displacement, entered_arrays
from passes.analysis.memory.cells import Contents, MemoryPhi
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.summaries.recipes import constructed
from passes.analysis.symbolic.summaries.wrappers import allocated_through
from passes.analysis.symbolic.tables import table_pointer
from passes.analysis.symbolic.terms.pointers import (
    Base,
    Bounds,
    Kind,
    Member,
    Pointer,
    is_live,
    is_null,
    witness_for,
)
from passes.analysis.symbolic.terms.unknowns import HUGE
from passes.ir.instructions import Call, Cast, CastOp, GetElementPointer, Phi, Select
from passes.ir.module import Function
from passes.ir.types import IntType, PointerType, StructType
from passes.ir.values import GlobalOffset, Undefined, Value
from solver.effort import meter
from solver.formula import FALSE, TRUE, Formula, all_of, any_of, is_zero
from solver.linear import ONE, ZERO, Linear, Symbol, constant
from solver.symbols import Selector


class Pointers:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._arithmetic = evaluator.arithmetic
        self._pointers: dict[Value, Pointer] = {}
        self._by_address: dict[Symbol, Base] = {}

    def of(self, value: Value) -> Pointer:
        pointer = self._pointers.get(value)
        if pointer is None:
            evaluator = self._evaluator
            found = evaluator.memory.resolve(value)
            pointer = self._pointers.get(found)
            if pointer is None:
                witness = witness_for(found) or witness_for(value)
                evaluator.depth += 1
                meter.spent += 40
                pointer = None if evaluator.too_deep else self._evaluate(found, witness)
                evaluator.depth -= 1
                pointer = pointer or evaluator.objects.opaque(found, witness)
                if isinstance(found, Undefined):
                    return pointer
                pointer = self._pointers.setdefault(found, pointer)
            self._pointers[value] = pointer
        return pointer

    def address(self, pointer: Pointer) -> Linear:
        if pointer.base.kind is Kind.NULL:
            return pointer.offset
        return self._arithmetic.select(is_live(pointer), self._live_address(pointer), ZERO)

    def _live_address(self, pointer: Pointer) -> Linear:
        base = pointer.base
        if base.selector is not None:
            return (
                self._arithmetic.choose(base.selector, [self._live_address(arm) for arm in base.arms])
                + pointer.offset
            )
        if base.kind is Kind.NULL:
            return pointer.offset
        (symbol,) = base.address.terms
        self._by_address[symbol] = base
        return base.address + pointer.offset

    def distance(self, first: Pointer, second: Pointer) -> Linear:
        """C defines it, like order, only within one object; so neither pointer is null unless both are."""
        if first.base is second.base:
            return first.offset - second.offset
        if first.base.kind is Kind.NULL or second.base.kind is Kind.NULL:
            return self.address(first) - self.address(second)
        return self._live_address(first) - self._live_address(second)

    def equal(self, first: Pointer, second: Pointer) -> Formula:
        if _is_function(second) and first.offset == ZERO:
            if _is_function(first):
                return TRUE if first.base is second.base else FALSE
            if selector := first.base.selector:
                arms = enumerate(first.base.arms)
                return any_of(all_of([selector.takes(way), self.equal(arm, second)]) for way, arm in arms)
        if first.base is second.base and first.live == second.live == ONE:
            return is_zero(first.offset - second.offset)
        if first.base.kind is Kind.NULL or second.base.kind is Kind.NULL:
            null, other = (first, second) if first.base.kind is Kind.NULL else (second, first)
            if null.offset == ZERO:
                return is_null(other)
        same = is_zero(self.distance(first, second))
        if first.base is second.base and first.live == second.live and first.base.kind is not Kind.MERGED:
            return same
        return any_of(
            [all_of([is_null(first), is_null(second)]), all_of([is_live(first), is_live(second), same])]
        )

    def room(self, pointer: Pointer) -> Bounds:
        """The valid offsets from the pointer itself. A null pointer is no bounds matter, so all are."""
        arithmetic = self._arithmetic
        low, high = pointer.base.bounds
        for member in pointer.members:
            low, high = (
                arithmetic.maximum(low, member.bounds.low),
                arithmetic.minimum(high, member.bounds.high),
            )
        live = is_live(pointer)
        return Bounds(
            arithmetic.select(live, low - pointer.offset, constant(-HUGE)),
            arithmetic.select(live, high - pointer.offset, constant(HUGE)),
        )

    def _evaluate(self, value: Value, witness: Value | None) -> Pointer | None:
        evaluator = self._evaluator
        if isinstance(value, GetElementPointer):
            return self._step(self.of(value.base), value) if isinstance(value.type, PointerType) else None
        if isinstance(value, GlobalOffset) and value.room:
            return evaluator.objects.opaque(value, value)
        if isinstance(value, GlobalOffset):
            return replace(self.of(value.base), offset=constant(value.offset))
        if isinstance(value, Select):
            selector = self._arithmetic.selector(evaluator.conditions.holds(value.operands[0], True))
            arms = [self.of(arm) for arm in value.operands[1:]]
            return self.merge(value, witness, selector, arms)
        if isinstance(value, Phi | MemoryPhi):
            if not evaluator.paths.can_tell_ways(value.block):
                return None
            in_loop = value.block in evaluator.flow.loops
            return evaluator.loops.pointer(value, witness) if in_loop else self.on_entry(value, witness)
        if isinstance(value, Cast) and value.op is CastOp.INT_TO_PTR:
            return self._from_integer(value.operands[0])
        if isinstance(value, Contents) and (
            entry := table_pointer(value, evaluator) or constructed(value, evaluator)
        ):
            return entry
        if isinstance(value, Call) and (
            result := evaluator.calls.derived_pointer(value) or allocated_through(value, evaluator)
        ):
            return result
        return evaluator.objects.at(value, witness)

    def on_entry(self, phi: Phi | MemoryPhi, witness: Value | None) -> Pointer:
        """The phi's value when control comes from outside any loop that it heads."""
        evaluator = self._evaluator
        arms = [
            self.of(evaluator.memory.incoming(phi, source)) for source in evaluator.paths.ways_into(phi.block)
        ]
        return (
            arms[0] if len(arms) == 1 else self.merge(phi, witness, evaluator.paths.selector(phi.block), arms)
        )

    def _step(self, pointer: Pointer, step: GetElementPointer) -> Pointer:
        view = self._evaluator.integers.view
        large = self._evaluator.objects.may_be_large(pointer.base)
        move = displacement(step)
        indices = [self._index(each.value, large) for each in move.indices]
        members = pointer.members
        if members and isinstance(step.source, StructType):
            members = tuple(member for member in members if _could_hold(member, pointer.offset, step.source))
        for array in entered_arrays(step):
            start = array.start.added_to(pointer.offset, indices)
            members += (Member(Bounds(start, start + array.type.size), step),)
        if row := variable_row(step):
            members += (Member(Bounds(pointer.offset, pointer.offset + view(row[0], False) * row[1]), step),)
        typed = max(pointer.typed, typed_size(step)) if pointer.offset == ZERO else pointer.typed
        offset = move.added_to(pointer.offset, indices)
        if large and step.offset < 0 and offset.interval()[1] < 0:
            # Clang spells a constant index into the upper half as a negative one.
            wrapped = offset + (1 << 8 * step.type.size)
            offset = wrapped if (pointer.base.bounds.high - wrapped).interval()[0] >= 0 else offset
        return Pointer(pointer.base, offset, pointer.live, members, typed)

    def _index(self, index: Value, in_large_object: bool) -> Linear:
        """Addresses wrap, so an index as wide as they are may be read either way. The upper half needs it unsigned."""
        integers = self._evaluator.integers
        either_way = in_large_object and index.type is self._evaluator.layout.address
        return integers.natural(index) if either_way else integers.view(index, True)

    def _from_integer(self, integer: Value) -> Pointer | None:
        if not isinstance(integer.type, IntType) or integer.type is not self._evaluator.layout.address:
            return None
        form = self._evaluator.integers.raw(integer)
        addresses = [symbol for symbol in form.terms if symbol in self._by_address]
        if len(addresses) != 1 or form.terms[addresses[0]] != 1:
            return None
        offset = self._arithmetic.wrap(form - addresses[0].form, integer.type.bits, True)
        return Pointer(self._by_address[addresses[0]], offset)

    def merge(
        self, value: Value, witness: Value | None, selector: Selector, arms: Sequence[Pointer]
    ) -> Pointer:
        def choose(part: Callable[[Pointer], Linear]) -> Linear:
            return self._arithmetic.choose(selector, [part(arm) for arm in arms])

        live = choose(lambda arm: arm.live)
        real = [arm for arm in arms if arm.base.kind is not Kind.NULL]
        if not real:
            return replace(arms[0], offset=choose(lambda arm: arm.offset))
        first = real[0]
        if all(arm.base is first.base and _bounds_of(arm) == _bounds_of(first) for arm in real):
            offset = choose(lambda arm: arm.offset)
            return Pointer(first.base, offset, live, first.members, min(arm.typed for arm in real))

        def bounds() -> Bounds:
            return Bounds(choose(lambda arm: self.room(arm).low), choose(lambda arm: self.room(arm).high))

        return Pointer(Base(value, Kind.MERGED, bounds, witness, selector, arms), live=live)


def _is_function(pointer: Pointer) -> bool:
    function = pointer.base.value
    defined = isinstance(function, Function) and bool(function.blocks) and not function.replaceable
    return defined and pointer.offset == ZERO and pointer.live == ONE


def _bounds_of(pointer: Pointer) -> list[Bounds]:
    return [member.bounds for member in pointer.members]


def _could_hold(member: Member, offset: Linear, struct: StructType) -> bool:
    """False when the pointer has stepped back to the member's container, or may be cast to it."""
    least, most = (offset - member.bounds.low).interval()
    array = member.step.base
    is_first = not (isinstance(array, GetElementPointer) and selected_member(array) and array.offset)
    return (
        member.is_made_of(struct)
        or (member.can_hold(struct.size) and most >= 0)
        or (least >= 0 and not is_first)
    )
