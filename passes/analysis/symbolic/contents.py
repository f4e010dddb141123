"""Evaluates a load that no store explains: whether it reads input or state, and which field invariants bound it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from passes.analysis.invariants import Invariant, Quantity
from passes.analysis.markers import DummyWrite, SideEffect
from passes.analysis.memory.cells import Cell, Contents, MemoryPhi, Place, State
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.library_tables import library_result
from passes.analysis.symbolic.tables import table_integer
from passes.analysis.symbolic.terms.pointers import is_null
from passes.analysis.symbolic.terms.unknowns import Number, Source, Unknown
from passes.ir.arithmetic import bits_of, type_range
from passes.ir.instructions import Call, ExtractValue, Store
from passes.ir.types import IntType, PointerType
from passes.ir.values import Argument, ConstantInt, Global, GlobalVariable, Value
from passes.limits import MAX_TERMINATOR_STORES
from passes.models.model import WHOLE_ENTRY, FormatStyle
from solver.formula import Formula, all_of, any_of, non_negative, within
from solver.linear import Linear, constant


class ContentsOfMemory:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._memory = evaluator.memory

    def integer(self, contents: Contents, signed: bool) -> Number:
        evaluator, cell = self._evaluator, contents.cell
        if (entry := table_integer(contents, signed, evaluator)) is not None:
            return Number(entry.form, signed)
        if (result := library_result(contents, WHOLE_ENTRY, evaluator)) is not None:
            return Number(result.form, True)
        low, high = type_range(bits_of(contents), signed)
        symbol = Unknown(
            low, high, contents, self.source_of(contents), lambda: self._address_parts(cell.place)
        )
        symbol.supplier = self.supplier_of(contents)
        if cell.field and (held := evaluator.program.ranges.of(cell.field, signed, trusting=True)):
            symbol.usual = within(symbol.form, *held)
        if self.has_invariants(contents):
            self._narrow_by_invariants(symbol, contents, signed)
            symbol.constrain = lambda: self.invariants_of(contents)
        elif cell.exact and cell.field is None:
            symbol.constrain = lambda: evaluator.strings.about_character(contents, symbol.form)
        return Number(symbol.form, signed)

    def source_of(self, value: Value) -> Source:
        if isinstance(value, Contents):
            return self.source_in(value.cell, value.state)
        if isinstance(value, Call) and self._evaluator.calls.model(value):
            return Source.LIBRARY
        return Source.PARAMETER if isinstance(value, Argument) else Source.LOST

    def source_in(self, cell: Cell, state: State) -> Source:
        memory, root = self._memory, cell.place.root
        for _ in range(MAX_TERMINATOR_STORES):
            # Cutting a buffer short with a terminator leaves the rest of it what it was.
            if not (
                isinstance(state, Store) and isinstance(state.value, ConstantInt) and not state.value.unsigned
            ):
                break
            state = memory.state_before(cell, state)
        base = self._evaluator.pointers.of(root).base if not isinstance(root, MemoryPhi) else None
        if base and base.text_length is not None and self._evaluator.strings.is_untouched(root, state):
            return Source.INPUT
        if state is None:
            return Source.STATE if _is_found_at_entry(root) else Source.LOST
        return self._written_by(state, cell) if isinstance(state, Call) else Source.LOST

    def _written_by(self, call: Call, cell: Cell) -> Source:
        memory, model = self._memory, self._evaluator.calls.model(call)
        if model is None:
            return Source.LOST
        arguments, root = call.arguments, cell.place.root

        def is_target(position: int) -> bool:
            target = call if position < 0 else arguments[position]
            return isinstance(target.type, PointerType) and memory.place(target).root is root

        scanned = range(len(model.parameters), len(arguments))
        scans = model.format is not None and model.format.style is FormatStyle.SCAN
        if any(map(is_target, [*model.inputs, *(scanned if scans else ())])):
            return Source.INPUT
        if model.copies and is_target(model.copies.target):
            source = arguments[model.copies.source]
            anywhere = Place(memory.place(source).root, 0, ((call, 1),), memory.place(source).window)
            copied = memory.cell(anywhere, cell.type, source, False)
            if self.source_in(copied, memory.state_before(copied, call)) is Source.INPUT:
                return Source.INPUT
        return Source.LOST

    def is_known_text(self, symbol: Unknown) -> bool:
        """Whether it is a character of a string whose length is a constant."""
        plain = isinstance(symbol.value, Contents) and not symbol.is_length
        found = (
            self._evaluator.strings.terminator_for(symbol.value)
            if plain and isinstance(symbol.value, Contents)
            else None
        )
        return found is not None and not found[1].terms

    def supplier_of(self, value: Value) -> Call | None:
        writer = value.state if isinstance(value, Contents) else value
        writer = writer.operands[0] if isinstance(writer, ExtractValue) else writer
        return writer if isinstance(writer, Call) and not self._evaluator.calls.model(writer) else None

    def _address_parts(self, place: Place) -> Sequence[Linear]:
        evaluator = self._evaluator
        return [
            evaluator.integers.raw(index)
            if isinstance(index.type, IntType)
            else evaluator.pointers.of(index).offset
            for index, _ in place.indices
            if isinstance(index.type, IntType | PointerType)
        ]

    def has_invariants(self, contents: Contents) -> bool:
        return bool(self._applicable(contents))

    def _applicable(self, contents: Contents) -> list[Invariant]:
        """Invariants hold between calls, so not after a store of this function that may have hit the field."""
        invariants, field, state = self._evaluator.program.invariants, contents.cell.field, contents.state
        if field is None or (isinstance(state, Call) and not self.supplier_of(contents)):
            return []
        at_boundary = (
            state is None or isinstance(state, SideEffect | DummyWrite) or self.supplier_of(contents)
        )
        between_calls = at_boundary and not self._is_suspended(contents)
        return [
            invariant
            for invariant in invariants.about(field)
            if invariant in invariants.proven
            or (self._evaluator.trusting and (between_calls or len(invariant.terms) == 1))
        ]

    def _is_suspended(self, contents: Contents) -> bool:
        program, state, field = self._evaluator.program, contents.state, contents.cell.field
        suspending = program.invariants.suspending
        if not suspending or field is None:
            return False
        if isinstance(state, Call | SideEffect):
            calls = state.effects if isinstance(state, SideEffect) else (state,)
            around = {each.callee.name for each in calls if isinstance(each, Call)}
        else:
            around = {self._evaluator.function.name}
        related = program.invariants.related(field)
        return any(each.name in around and program.fields.stored[each] & related for each in suspending)

    def _narrow_by_invariants(self, symbol: Unknown, contents: Contents, signed: bool) -> None:
        for invariant in self._applicable(contents):
            (quantity, weight), *others = invariant.terms
            if not others and quantity.signed == signed:
                self._note_reliance(invariant)
                if weight > 0:
                    symbol.low = min(max(symbol.low, -(invariant.constant // weight)), symbol.high)
                else:
                    symbol.high = max(min(symbol.high, invariant.constant // -weight), symbol.low)

    def invariants_of(self, contents: Contents) -> Formula:
        invariants = self._applicable(contents)
        for invariant in invariants:
            self._note_reliance(invariant)

        def read(quantity: Quantity) -> Value:
            cell = self.sibling(contents.cell, quantity)
            return self._memory.value_in(cell, self._memory.state_after(cell, contents.state))

        return all_of(self.instance(invariant, read) for invariant in invariants)

    def _note_reliance(self, invariant: Invariant) -> None:
        if invariant not in self._evaluator.program.invariants.proven:
            self._evaluator.rely()

    def instance(self, invariant: Invariant, read: Callable[[Quantity], Value]) -> Formula:
        form, excuses = self.measure(invariant, read)
        return any_of([*excuses, non_negative(form)])

    def measure(
        self, invariant: Invariant, read: Callable[[Quantity], Value]
    ) -> tuple[Linear, list[Formula]]:
        """The form that the invariant keeps non-negative, and the conditions under which it says nothing."""
        evaluator = self._evaluator
        form, excuses = constant(invariant.constant), []
        for quantity, weight in invariant.terms:
            value = read(quantity)
            if isinstance(value.type, PointerType):
                pointer = evaluator.pointers.of(value)
                excuses.append(is_null(pointer))
                form = form.plus(pointer.base.bounds.high - pointer.offset, weight)
            else:
                form = form.plus(evaluator.integers.view(value, quantity.signed), weight)
        return form, excuses

    def sibling(self, cell: Cell, quantity: Quantity) -> Cell:
        """The cell of another field of the same struct, or of another global."""
        field, own = quantity.field, cell.field
        assert own is not None
        if field is own:
            return cell
        if isinstance(field.owner, GlobalVariable):
            return self._memory.cell(Place(field.owner), field.type, field.owner, True, field)
        return self._memory.cell(
            cell.place.moved(field.offset - own.offset), field.type, cell.pointer, False, field
        )


def _is_found_at_entry(root: Value) -> bool:
    while isinstance(root, Contents) and root.state is None:
        root = root.cell.place.root
    return isinstance(root, Argument | Global)
