"""Whether an instruction may change a cell: by the alias oracle, then by addresses, then on trust.

On trust means as well-typed C behaves: a struct field changes only through that field, and unseen code
changes only what it is handed. An answer that needs it sets `relied`, and can support no `safe`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from passes.analysis.addresses import is_by_byte_distance
from passes.analysis.alias.oracle import Span
from passes.analysis.effects import written_spans
from passes.analysis.linkage import may_be_one
from passes.analysis.markers import DummyWrite, Elapse, SideEffect, module_value
from passes.analysis.memory.cells import EVERYWHERE, Cell, Contents, MemoryPhi, Place
from passes.analysis.program import Program
from passes.ir.instructions import Alloca, Call, Instruction, Load, MemoryAccess, Store
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, Global, GlobalVariable, Value
from solver.effort import meter


class Clobbers:
    def __init__(self, program: Program, trusting: bool, place_of: Callable[[Value], Place]) -> None:
        self._program = program
        self._oracle = program.oracle
        self._trusting = trusting
        self._place_of = place_of
        self._spans: dict[Instruction, list[Span] | None] = {}
        self.relied = False

    def spans(self, instruction: Instruction) -> list[Span] | None:
        if instruction not in self._spans:
            self._spans[instruction] = written_spans(instruction, self._program.module, self._program.library)
        return self._spans[instruction]

    def is_fresh(self, value: Value) -> bool:
        """Whether the value is the address of memory that this very instruction allocates."""
        if isinstance(value, Call):
            model = self._program.library.lookup(value)
            return model is not None and model.allocates is not None
        return isinstance(value, Alloca)

    def may_change(self, writer: Instruction, cell: Cell, stable: bool) -> bool:
        """`stable` says that the cell's address is computed from the same values as when the writer ran."""
        meter.spent += 8
        root = cell.place.root
        if self._trusting and type(writer) is Store and cell.field is not None:
            written = self._program.fields.at(writer.operands[0])
            if written not in (None, cell.field) and cell.field not in self._program.writers.hit_by(writer):
                self.relied = True
                return False
        if writer is root and self.is_fresh(root):
            return True
        if isinstance(root, GlobalVariable) and root.constant:
            return False
        if isinstance(writer, Elapse):
            stays = self._trusting and not isinstance(root, Global)
            self.relied |= stays
            return not stays
        if isinstance(writer, DummyWrite):
            return self._trusting and self._is_handed(writer.operands[0], cell)
        if isinstance(writer, SideEffect):
            return any(self._effect_may_change(effect, cell) for effect in writer.effects)
        spans = self.spans(writer)
        if spans is None:
            return self._call_may_change(writer, cell, writer.operands)
        return any(self.span_may_change(writer, span, cell, stable) for span in spans)

    def _effect_may_change(self, effect: Instruction, cell: Cell) -> bool:
        spans = self.spans(effect)
        if spans is None:
            return self._call_may_change(effect, cell, (), same_call=False)
        return any(
            self._oracle.may_alias(span, _span_of(cell)) and not self._trusted_apart(effect, span, cell)
            for span in spans
        )

    def span_may_change(self, writer: Instruction, span: Span, cell: Cell, stable: bool) -> bool:
        same_call = not writer.frames and _is_own(cell.pointer)
        if not self._oracle.may_alias(
            Span(module_value(span.pointer), span.length), _span_of(cell), same_call
        ):
            return False
        written, place = self._place_of(span.pointer), cell.place
        if (
            isinstance(writer, MemoryAccess)
            and writer.accessed.size > 1
            and is_by_byte_distance(span.pointer)
        ):
            written = written._replace(window=EVERYWHERE)
        if written.root is place.root:
            if stable and (distance := written.distance_from(place)) is not None:
                before = span.length is not None and distance + span.length <= 0
                if before or (cell.length is not None and distance >= cell.length):
                    return False
                if span.length is not None and cell.length is not None:
                    return True
            if stable or isinstance(place.root, Argument | Global | Alloca):
                first, second = written.touched(span.length), place.touched(cell.length)
                if first.end <= second.start or second.end <= first.start:
                    return False
            by_field = isinstance(writer, MemoryAccess) and cell.field is not None
            return not (by_field and self._trusted_apart(writer, span, cell))
        if self._distinct(written.root, place.root) or self._distinct(place.root, written.root):
            return False
        if not same_call:
            roots = (
                Span(_nameable(written.root, span.pointer), None),
                Span(_nameable(place.root, cell.pointer), None),
            )
            if not self._oracle.may_alias(*roots, all(_is_own(root.pointer) for root in roots)):
                return False
        return not self._trusted_apart(writer, span, cell)

    def _distinct(self, first: Value, second: Value) -> bool:
        if isinstance(first, Global):
            return isinstance(second, Global) and not may_be_one(first, second)
        if not self.is_fresh(first):
            return False
        older = isinstance(second, Argument | Global) or (
            isinstance(second, Contents) and second.state is None
        )
        return older or self.is_fresh(second)

    def _trusted_apart(self, writer: Instruction, span: Span, cell: Cell) -> bool:
        if not self._trusting:
            return False
        fields, writers = self._program.fields, self._program.writers
        field = fields.at(span.pointer) if isinstance(writer, MemoryAccess) else None
        if cell.field is not None:
            apart = field is not cell.field and cell.field not in writers.hit_by(writer)
        elif field is not None:
            apart = field not in writers.pointees.behind(_span_of(cell))
        else:
            alike = isinstance(writer, MemoryAccess) and writer.accessed is cell.type and not cell.unit
            apart = _is_from_outside(cell.place.root) and not alike
            apart = apart and not self._roots(span.pointer) & self._roots(cell.pointer)
        self.relied |= apart
        return apart

    def _call_may_change(
        self, writer: Instruction, cell: Cell, operands: Sequence[Value], same_call: bool = True
    ) -> bool:
        call = writer.original or writer
        if isinstance(call, MemoryAccess):
            own, target = Span(call.pointer, call.accessed.store_size), _span_of(cell)
            updates = not isinstance(call, Load) and self._oracle.may_alias(own, target)
            return updates or self._oracle.others_may_write(target)
        if not isinstance(call, Call) or (isinstance(call.callee, Function) and call.callee.returns_twice):
            return True
        same_call = same_call and not writer.frames and _is_own(cell.pointer)
        if not self._oracle.may_write(call, _span_of(cell), same_call):
            return False
        root = cell.place.root
        nameable = root is not cell.pointer and not isinstance(root, Contents | MemoryPhi)
        if nameable and not same_call and not self._oracle.may_write(call, Span(module_value(root), None)):
            return False
        if not self._trusting:
            return True
        changes = self._is_meant_to_change(call, cell, operands)
        self.relied |= not changes
        return changes

    def _is_meant_to_change(self, call: Call, cell: Cell, operands: Sequence[Value]) -> bool:
        program, root = self._program, cell.place.root
        fields, targets = program.fields, self._oracle.targets(call)
        callees = program.calls.run_by(call)
        if cell.field is None:
            if not isinstance(root, Argument) or any(self._is_handed(each, cell) for each in operands):
                return True
            roots, named = self._roots(cell.pointer), fields.overwritten_by(_span_of(cell))
            return any(fields.written_into[x] & roots or fields.writes[x] & named for x in callees)
        unseen = targets.outside or not all(target.blocks for target in targets.functions)
        handed = unseen and any(self._is_handed(each, cell) for each in operands)
        if handed or (unseen and isinstance(root, Global)) or cell.field in program.writers.hit_by(call):
            return True
        nameable = program.writers.of(cell.field).nameable
        return nameable or any(fields.writes[each] & cell.field.bit for each in callees)

    def _roots(self, pointer: Value) -> int:
        return self._program.flow.roots(module_value(pointer))

    def _is_handed(self, operand: Value, cell: Cell) -> bool:
        if not isinstance(operand.type, PointerType):
            return False
        place = self._place_of(operand)
        if place.root is not cell.place.root:
            return False
        touched = cell.place.touched(cell.length)
        return place.window.start < touched.end and touched.start < place.window.end


def _nameable(root: Value, pointer: Value) -> Value:
    """A value of the module that points into the root's object."""
    return module_value(pointer if isinstance(root, Contents | MemoryPhi) else root)


def _is_own(value: Value) -> bool:
    return not (isinstance(value, Instruction) and value.frames)


def _is_from_outside(root: Value) -> bool:
    return isinstance(root, Argument | Contents)


def _span_of(cell: Cell) -> Span:
    return Span(module_value(cell.pointer), cell.length if cell.exact else None)
