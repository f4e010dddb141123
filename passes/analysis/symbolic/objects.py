"""Evaluates a pointer that derives from no other: the bounds of a variable, an allocation, `argv` or a parameter."""

from __future__ import annotations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.summaries.parameters import Parameter
from passes.analysis.symbolic.terms.pointers import Base, Bounds, Kind, Pointer
from passes.analysis.symbolic.terms.unknowns import HUGE, USUAL_STRING_LIMIT, Source, Unknown
from passes.ir.arithmetic import bits_of
from passes.ir.instructions import Alloca, Call, Store
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType
from passes.ir.values import Argument, GlobalVariable, Value, Zero
from passes.models.model import RESULT, Extent
from solver.formula import TRUE, Formula, all_of, any_of, implies, non_negative
from solver.linear import ONE, ZERO, Linear, constant

LARGEST_OBJECT = 1 << 56
"""No machine can address more."""
SMALL_ADDRESS_BITS = 16
"""With more, no allocator gives half of the address space in one block."""


class Objects:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        bits = evaluator.layout.address.bits
        self.half = min((1 << bits - 1) - 1, LARGEST_OBJECT)
        """Offsets up to here read the same signed and unsigned."""
        self.largest = (1 << bits) - 1 if bits <= SMALL_ADDRESS_BITS else self.half
        """Of an object whose size is worked out at run time."""

    def can_exist(self, base: Base) -> Formula:
        size = base.bounds.high
        is_variable = not size.terms and isinstance(base.value, Alloca | GlobalVariable)
        return TRUE if is_variable else non_negative(-size + self.largest)

    def may_be_large(self, base: Base) -> bool:
        """Whether it may fill more than half of the address space."""
        if base.kind is not Kind.ALLOCATED or self.half == LARGEST_OBJECT:
            return False
        size = base.bounds.high
        return size.interval()[1] > self.half and (self.largest > self.half or not size.terms)

    def at(self, value: Value, witness: Value | None) -> Pointer:
        """The pointer that a value is when it derives from no other."""
        evaluator = self._evaluator
        if isinstance(value, Zero):
            return Pointer(Base(value, Kind.NULL, lambda: Bounds(ZERO, ZERO)), live=ZERO)
        if isinstance(value, Alloca):
            size = evaluator.integers.view(value.count, False) * value.allocated.size
            return Pointer(_allocated(value, size))
        if isinstance(value, GlobalVariable) and has_known_size(value):
            return Pointer(_allocated(value, constant(value.content_type.size)), live=self._linked(value))
        if isinstance(value, Argument) and value.by_value is not None:
            return Pointer(_allocated(value, constant(value.by_value.size)))
        if isinstance(value, Argument) and (count := self._argument_count(value)) is not None:
            return Pointer(_allocated(value, (count + 1) * value.type.size))
        found = self._from_call(value) if isinstance(value, Call) else None
        if isinstance(value, Contents):
            found = self._from_memory(value)
        return found or self.opaque(value, witness)

    def opaque(self, value: Value, witness: Value | None) -> Pointer:
        evaluator = self._evaluator
        source = evaluator.contents.source_of(value)

        def bounds() -> Bounds:
            before, after = self.certain_room(witness)
            low = Unknown(-HUGE, -before, value, source)
            high = Unknown(after, HUGE, value, source)
            low.supplier = high.supplier = evaluator.contents.supplier_of(value)
            if base.hopeful and isinstance(value, Contents):
                evaluator.rely()
                low.high, high.high = min(low.high, 0), max(high.low, self.largest)
                high.constrain = lambda: evaluator.contents.invariants_of(value)
            return Bounds(low.form, high.form)

        base = Base(value, Kind.OPAQUE, bounds, witness)
        base.hopeful = isinstance(value, Contents) and evaluator.contents.has_invariants(value)
        live = self._linked(value) if isinstance(value, Function) else self.flag(value, source)
        return Pointer(base, live=live)

    def certain_room(self, witness: Value | None) -> tuple[int, int]:
        """Bytes that are valid before and after a value of the module, whatever unseen code does."""
        extent = None if witness is None else self._evaluator.program.extent(witness)
        if extent is None or extent.outside:
            return -HUGE, -HUGE
        return min(extent.before, HUGE - 1), min(extent.after, HUGE - 1)

    def flag(self, value: Value, source: Source) -> Linear:
        symbol = Unknown(0, 1, value, source)
        symbol.supplier = self._evaluator.contents.supplier_of(value)
        return symbol.form

    def parameter(self, argument: Argument, signed: bool) -> Unknown:
        if self.is_argc(argument):
            count = Unknown(int(self._on_trust()), (1 << bits_of(argument) - 1) - 1, argument, Source.INPUT)
            count.usual = non_negative(count.form - 1)
            return count
        return Parameter(argument, signed, self._evaluator)

    def is_argc(self, argument: Argument) -> bool:
        main, calls = argument.function, self._evaluator.program.calls
        is_entry = main.name == "main" and main.exported
        is_entry = is_entry and not (calls.callers.get(main) or calls.possible_callers(main))
        return (
            is_entry
            and argument.index == 0
            and isinstance(argument.type, IntType)
            and argument.type.size == self._evaluator.layout.int_size
        )

    def _argument_count(self, argument: Value) -> Linear | None:
        """`argc`, if the value is `argv`."""
        if not isinstance(argument, Argument) or argument.index != 1:
            return None
        count = argument.function.arguments[0]
        return self._evaluator.integers.view(count, True) if self.is_argc(count) else None

    def _linked(self, value: GlobalVariable | Function) -> Linear:
        defined = value.blocks if isinstance(value, Function) else value.initializer
        return self.flag(value, Source.LIBRARY) if value.replaceable and not defined else ONE

    def _from_call(self, call: Call) -> Pointer | None:
        evaluator = self._evaluator
        model = evaluator.calls.model(call)
        if model and model.extent:
            base = self._from_extent(call, call, model.extent)
        elif (size := evaluator.program.library.allocated_size(call)) is not None:
            base = _allocated(call, evaluator.calls.amount(size, call, call.arguments, model))
        elif model and model.returns_static and RESULT in model.inputs:
            base = self._outside_string(call)
        else:
            return None
        return self.if_it_fits(base, call)

    def if_it_fits(self, base: Base, call: Call) -> Pointer:
        live = Unknown(0, 1, call, Source.LIBRARY)
        live.supplier = self._evaluator.contents.supplier_of(call)
        live.constrain = lambda: implies(
            non_negative(live.form - 1), non_negative(-base.bounds.high + self.largest)
        )
        return Pointer(base, live=live.form)

    def _from_extent(self, value: Value, call: Call, extent: Extent) -> Base:
        calls = self._evaluator.calls
        end = calls.amount(extent.end, call, call.arguments, calls.model(call))
        return Base(value, Kind.ALLOCATED, lambda: Bounds(constant(extent.start), end))

    def _from_memory(self, contents: Contents) -> Pointer | None:
        evaluator = self._evaluator
        place, writer = contents.cell.place, contents.state
        if (count := self._argument_count(place.root)) is not None and (
            writer is None or self._is_kept(contents)
        ):
            return self._argument(contents, count)
        holder = evaluator.calls.model(place.root) if isinstance(place.root, Call) else None
        if holder and holder.pointee_extent and isinstance(place.root, Call):
            return Pointer(self._from_extent(contents, place.root, holder.pointee_extent))
        model = evaluator.calls.model(writer) if isinstance(writer, Call) else None
        for store in model.stores if model else ():
            assert isinstance(writer, Call)
            if evaluator.memory.place(writer.arguments[store.target]).distance_from(place) != 0:
                continue
            stored = None
            if store.into is not None:
                stored = evaluator.calls.stopped_in(writer, store.into, contents)
            elif store.size is not None:
                size = evaluator.calls.amount(store.size, writer, writer.arguments, model)
                stored = self.if_it_fits(_allocated(contents, size), writer)
            return stored and evaluator.calls.unless_it_fails(writer, store, stored, contents)
        return None

    def _is_kept(self, argument: Contents) -> bool:
        """On trust, only a call that is handed `argv`, as `getopt` is, moves its entries; and the null stays last."""
        program = self._evaluator.program
        roots = program.flow.roots(argument.cell.place.root)
        stores = (each for each in program.writers.unnamed if isinstance(each.instruction, Store))
        moved = any(program.flow.roots(each.span.pointer) & roots for each in stores)
        return not isinstance(argument.state, Store) and not moved and self._on_trust()

    def _on_trust(self) -> bool:
        if self._evaluator.trusting:
            self._evaluator.rely()
        return self._evaluator.trusting

    def _argument(self, entry: Contents, count: Linear) -> Pointer:
        live = Unknown(0, 1, entry, Source.LIBRARY)
        if entry.cell.exact:
            before_end = non_negative(
                count * entry.type.size - self._evaluator.pointers.of(entry.cell.pointer).offset - 1
            )
            live.constrain = lambda: all_of(
                [
                    implies(before_end, non_negative(live.form - 1)),
                    any_of([before_end, non_negative(-live.form)]),
                ]
            )
        return Pointer(self._outside_string(entry), live=live.form)

    def _outside_string(self, value: Value) -> Base:
        length = Unknown(0, self.largest - 1, value, Source.INPUT)
        length.is_length = True
        length.usual = non_negative(-length.form + USUAL_STRING_LIMIT)
        base = _allocated(value, length.form + 1)
        base.text_length = length
        return base


def _allocated(value: Value, size: Linear) -> Base:
    return Base(value, Kind.ALLOCATED, lambda: Bounds(ZERO, size))


def has_known_size(variable: GlobalVariable) -> bool:
    """Of one that is only declared here, an array's length is believed, and no other type.

    Another file may give a struct's trailing array more elements, and `extern char start;` may be a linker's symbol.
    """
    type = variable.content_type
    believed = variable.initializer is not None or (isinstance(type, ArrayType) and type.count > 1)
    return type.size > 0 and believed
